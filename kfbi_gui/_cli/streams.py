"""Standard output and error, when whatever reads them may go away."""

import io
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any, TextIO

from solver_core._processes import pipe_errors


@contextmanager
def standard_streams() -> Iterator[None]:
    """Within this, printing to a closed pipe raises BrokenPipeError on every system."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    usual = sys.stdout, sys.stderr
    sys.stdout, sys.stderr = (stream and _Pipe(stream) for stream in usual)
    try:
        try:
            yield
        finally:
            if sys.stdout:
                with suppress(OSError):  # a pipe that broke is noted, and a full disk was reported
                    sys.stdout.flush()
    finally:
        for stream in sys.stdout, sys.stderr:
            if isinstance(stream, _Pipe) and stream.broken:
                with suppress(OSError):  # or Python would try to flush it again as it exits
                    stream.close()
        sys.stdout, sys.stderr = usual


class _Pipe:
    def __init__(self, stream: TextIO) -> None:
        self._stream = stream
        self.broken = False

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        with self._watching():
            return self._stream.write(text)

    def flush(self) -> None:
        with self._watching():
            self._stream.flush()

    @contextmanager
    def _watching(self) -> Iterator[None]:
        try:
            with pipe_errors():
                yield
        except BrokenPipeError:
            self.broken = True
            raise

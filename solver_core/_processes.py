"""Child processes, which never import from the folder that the user is in, and their pipes."""

import errno
import multiprocessing
import multiprocessing.util
import os
import pickle
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from multiprocessing.context import SpawnContext
from typing import IO, Any

_SAFE_PATH = "-P"


def usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def module_command(module: str) -> list[str]:
    """The command line that runs one of our modules as a program."""
    return [sys.executable, _SAFE_PATH, "-m", module]


@cache
def spawn_context() -> SpawnContext:
    """Fresh processes for `multiprocessing`: forking one with Qt or solver threads is not safe.

    It starts its workers and its resource tracker with `python -c`, and has no public way to add
    a flag. PYTHONSAFEPATH will not do, since children inherit the -E that pipx gives to scripts.
    """
    util: Any = multiprocessing.util
    inherited = util._args_from_interpreter_flags
    util._args_from_interpreter_flags = lambda: [*inherited(), _SAFE_PATH]
    return multiprocessing.get_context("spawn")


@contextmanager
def pipe_errors() -> Iterator[None]:
    """Around a write to a pipe. Windows reports a closed one as an invalid argument."""
    try:
        yield
    except OSError as error:
        if error.errno == errno.EINVAL:
            raise BrokenPipeError(errno.EPIPE, "Broken pipe") from error
        raise


class LivePickler(pickle.Pickler):
    """For states that another thread is using, which may cache a property of one at any moment."""

    def __init__(self, file: IO[bytes]) -> None:
        super().__init__(file, pickle.HIGHEST_PROTOCOL)

    def reducer_override(self, value: Any) -> Any:
        if type(value).__module__.startswith("solver_core."):
            reduced = value.__reduce_ex__(pickle.HIGHEST_PROTOCOL)
            return tuple(part.copy() if isinstance(part, dict) else part for part in reduced)
        return NotImplemented

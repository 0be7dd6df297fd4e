"""What every format's reader is given, and what it returns."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from typing import BinaryIO, Literal, NamedTuple

from solver_core import _files
from solver_core._arrays import Floats
from solver_core._errors import SceneError
from solver_core._outlines import limits

YAxis = Literal["auto", "up", "down"]

Sides = Literal["straight", "smooth", "pixels", "shaded"]
"""What joins the points: straight lines, a curve through them, or a curve near them, from which
they stray by the steps of whole pixels or by the smaller ripple of a shaded edge."""


class Outline(NamedTuple):
    points: Floats
    holes: tuple[Floats, ...] = ()
    sides: Sides = "straight"
    name: str = ""
    number: int = 0
    """What the user picks it by: its label in a label image, or else its place in the file."""
    pixel: float = 1.0
    """The side of the pixels that it was traced on, which a large picture's are averaged into."""


class Contents(NamedTuple):
    outlines: list[Outline]
    y_axis: Literal["up", "down"]
    y_is_guessed: bool = False
    are_objects: bool = False
    """Whether each outline marks an object of its own, so that two which touch stay two."""
    may_turn_over: bool = True
    """Whether the user may overrule `y_axis`."""


@dataclass
class Source:
    """An open file, with a record of what reading it has found."""

    file: BinaryIO
    suffix: str
    frame: int | None = None
    """The frame asked for; after `choose_frame`, the one that was read."""
    frames: Sequence[int] = ()
    remarks: list[str] = field(default_factory=list)

    def head(self, size: int) -> bytes:
        self.file.seek(0)
        start = self.file.read(size)
        self.file.seek(0)
        return start

    @cached_property
    def data(self) -> bytes:
        """All of the file. Pictures and arrays may be larger, and are read a frame at a time."""
        data = self.head(_files.MAX_FILE_BYTES + 1)
        if len(data) > _files.MAX_FILE_BYTES:
            raise SceneError(_files.TOO_LARGE)
        return data

    @cached_property
    def text(self) -> str:
        # Only digits and keywords matter, and every legacy code page agrees on those.
        return _files.decode(self.data, fallback="cp1252")

    def choose_frame(self, frames: Sequence[int]) -> int:
        """The frame to read, out of the numbers that the file gives its frames, in order."""
        limits.check(len(frames), limits.MAX_FRAMES, "frames")
        self.frames = frames
        if self.frame is None:
            self.frame = frames[0]
            if len(frames) > 1:
                self.remarks.append(f"The file has {len(frames)} frames, and the first was read.")
        elif self.frame not in frames:
            known = f"{frames[0]} to {frames[-1]}" if len(frames) > 1 else f"only frame {frames[0]}"
            raise SceneError(f"there is no frame {self.frame}; the file has {known}")
        return self.frame

    def left_out(self, what: str, count: int) -> None:
        if count:
            self.remarks.append(f"{what} were left out: {count}.")


@contextmanager
def refusing_damage(cause: str) -> Iterator[None]:
    """Wraps a call into a library, which fails on a damaged file in more ways than it documents."""
    try:
        yield
    except (SceneError, ImportError):
        raise
    except RecursionError:
        raise SceneError("the file is nested too deeply, or refers to itself") from None
    except Exception as error:
        raise SceneError(cause) from error

"""Opens an outline file of any supported kind, and lists the outlines in it."""

import io
from collections.abc import Sequence
from pathlib import Path
from typing import BinaryIO, NamedTuple

import numpy as np

from solver_core import _files
from solver_core._arrays import Floats
from solver_core._errors import SceneError
from solver_core._outlines import limits
from solver_core._outlines.formats import FORMATS
from solver_core._outlines.source import Outline, Source, YAxis

SUFFIXES = tuple(dict.fromkeys(suffix for one in FORMATS for suffix in one.SUFFIXES))

_Y_GUESSES: dict[YAxis, tuple[YAxis, str]] = {
    "down": ("up", "The coordinates look like pixels, so y was taken to run downward."),
    "up": ("down", "The y axis was taken to run upward; in the pixels of an image it does not."),
}


class Pasted(NamedTuple):
    """The content of a file that is not on disk."""

    name: str
    data: bytes


class Catalogue(NamedTuple):
    """What one frame of a file holds."""

    outlines: list[Outline]
    """Numbered, in the file's own units, and with y upward."""
    remarks: tuple[str, ...]
    """Every guess that was made and everything that was left out, for the user to check."""
    other_y_axis: YAxis | None
    """Where the direction of y was a guess, the one to ask for if it was wrong."""
    is_turned_over: bool
    """Whether y runs downward in the file."""
    may_turn_over: bool
    """Whether the format leaves the direction of y open."""
    are_objects: bool
    frames: Sequence[int]
    frame: int


def read_outlines(
    file: Path | Pasted, y_axis: YAxis = "auto", frame: int | None = None
) -> Catalogue:
    """`y_axis` overrules the direction of y that the format implies. Raises `SceneError`."""
    try:
        with _opened(file) as stream:
            source = Source(stream, Path(file.name).suffix.lower(), frame)
            contents = next(one for one in FORMATS if one.recognises(source)).read(source)
    except OSError as error:
        raise SceneError(f"cannot read it: {error.strerror}") from None
    frame = source.choose_frame(source.frames or [1])
    limits.check(len(contents.outlines), limits.MAX_OUTLINES, "outlines")
    other = None
    if y_axis == "auto" and contents.y_is_guessed:
        other, remark = _Y_GUESSES[contents.y_axis]
        source.remarks.append(remark)
    if y_axis == "auto" or not contents.may_turn_over:
        y_axis = contents.y_axis
    flip: Floats = np.array([1.0, -1.0 if y_axis == "down" else 1.0])
    outlines = [
        outline._replace(
            points=outline.points * flip,
            holes=tuple(hole * flip for hole in outline.holes),
            name="".join(filter(str.isprintable, outline.name[:80])),
            number=outline.number or place,
        )
        for place, outline in enumerate(contents.outlines, 1)
    ]
    return Catalogue(
        outlines,
        remarks=tuple(dict.fromkeys(source.remarks)),
        other_y_axis=other,
        is_turned_over=y_axis == "down",
        may_turn_over=contents.may_turn_over,
        are_objects=contents.are_objects,
        frames=source.frames,
        frame=frame,
    )


def _opened(file: Path | Pasted) -> BinaryIO:
    if isinstance(file, Pasted):
        return io.BytesIO(file.data)
    # A pipe cannot be read twice, and what is no file at all gets its reason.
    return file.open("rb") if file.is_file() else io.BytesIO(_files.read_bytes(file))

"""File names that the window proposes."""

import os
import re
from itertools import count
from pathlib import Path

from kfbi_gui._export.request import FORMATS, FRAME_NUMBER, Format, numbered

_LONGEST_STEM = 60
_MARK = "-####"


def stem_for(title: str) -> str:
    return "-".join(re.findall(r"\w+", title.lower()))[:_LONGEST_STEM] or "scene"


def with_format(path: Path, chosen: Format) -> Path:
    """The name changed as little as makes it one of the chosen format."""
    has_ending = path.suffix.lower() in {entry.suffix for entry in FORMATS.values()}
    stem = path.stem if has_ending else path.name
    if chosen.name == "frames" and not FRAME_NUMBER.search(stem):
        stem += _MARK
    elif chosen.name != "frames" and FRAME_NUMBER.search(stem):
        stem = FRAME_NUMBER.sub("", stem).strip("-_ ") or "scene"
    return path.with_name(
        stem + (path.suffix if path.suffix.lower() == chosen.suffix else chosen.suffix)
    )


def unused(path: Path) -> Path:
    """`path`, or else the first of name-2, name-3, ... that would replace nothing."""
    stem = path.stem.removesuffix(_MARK)
    mark = path.stem.removeprefix(stem)
    names = (path.with_stem(f"{stem}-{n}{mark}") if n > 1 else path for n in count(1))
    return next(name for name in names if not os.path.lexists(numbered(name, 0) if mark else name))

"""Decides which columns of a table are x and y."""

import re

import numpy as np

from solver_core._arrays import Floats
from solver_core._errors import SceneError

_UNIT = re.compile(r"\(.*\)|\[.*\]")
_FILLERS = "coord|coords|coordinate|coordinates|pos|position|point|points|px|pixel|pixels"
_AXIS = re.compile(rf"(?:(?:{_FILLERS})[\W_]*)?([xyz])(?:[\W_]*(?:{_FILLERS}|[cmuµμn]?m|c|in))?")
_POLAR = {"theta", "θ", "angle", "phi"}, {"r", "radius", "rho"}


def titles_of(cells: list[str], width: int) -> list[str] | None:
    """A heading for each of `width` columns, if these cells can be that."""
    if len(cells) > width:  # white space has cut the units off their names
        cells = [cell for cell in cells if not _UNIT.fullmatch(cell)]
    if len(cells) == width - 1 and width > 2 and all(cells):  # no heading over the row numbers
        cells = ["", *cells]
    return cells if len(cells) == width else None


def named_columns(titles: list[str]) -> tuple[int, int] | None:
    """The columns called x and y, in any case and with any unit. An airfoil's z is its y."""
    plain = [_UNIT.sub("", title[:60]).strip().lower().replace("points:0", "x") for title in titles]
    plain = [title.replace("points:1", "y") for title in plain]
    axes = [match[1] if (match := _AXIS.fullmatch(title)) else "" for title in plain]
    second = "y" if "y" in axes else "z"
    if "x" not in axes or second not in axes:
        if all(names.intersection(plain) for names in _POLAR):
            raise SceneError("the columns are a radius and an angle; convert them to x and y")
        return None
    for axis in ("x", second):
        if axes.count(axis) > 1:
            raise SceneError(f"several columns are called {axis}; keep one pair of x and y")
    return axes.index("x"), axes.index(second)


def coordinate_columns(table: Floats) -> tuple[int, int]:
    """Without names: the two columns that go there and back, as those of a closed outline must."""
    if len(table) < 3:
        raise SceneError("an outline needs at least 3 points, each on a line of its own")
    if table.shape[1] == 2:
        return 0, 1
    kept = [k for k, column in enumerate(table.T) if not _is_label(column)]
    if len(kept) != 2:
        raise SceneError(
            f"there are {table.shape[1]} columns of numbers and it is not clear which are x and y "
            "(commas used both between numbers and inside them also do this); "
            "add a first line that names the columns"
        )
    return kept[0], kept[1]


def _is_label(column: Floats) -> bool:
    """Row numbers, times, loop numbers and constants never turn back, except to start again."""
    steps = np.diff(column)
    counts = (steps == 1) | ((column[1:] == column[0]) & (column[0] in (0, 1)))
    return bool((steps >= 0).all() or (steps <= 0).all() or (counts.all() and len(column) > 5))

"""Decides which columns of a table are x and y."""

import re

import numpy as np

from solver_core._arrays import Floats
from solver_core._errors import SceneError

_UNIT = re.compile(r"\(.*\)|\[.*\]")
_FILLERS = "coord|coords|coordinate|coordinates|pos|position|point|points|px|pixel|pixels"
_AXIS = re.compile(rf"(?:(?:{_FILLERS})[\W_]*)?([xyz])(?:[\W_]*(?:{_FILLERS}|[cmuµμn]?m|c|in))?")
_PARAVIEW = {"Points:0": "x", "Points:1": "y"}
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
    plain = [_UNIT.sub("", title[:60]).strip() for title in titles]
    for find_axis in (_axis_named, _axis_mentioned):
        axes = list(map(find_axis, plain))
        second = "y" if "y" in axes else "z"
        if "x" in axes and second in axes:
            if axes.count("x") > 1 or axes.count(second) > 1:
                raise SceneError("several columns could be x or y; keep one pair of them")
            return axes.index("x"), axes.index(second)
    if all(names.intersection(map(str.lower, plain)) for names in _POLAR):
        raise SceneError("the columns are a radius and an angle; convert them to x and y")
    return None


def _axis_named(title: str) -> str:
    match = _AXIS.fullmatch(title.lower())
    return match[1] if match else _PARAVIEW.get(title, "")


def _axis_mentioned(title: str) -> str:
    """The axis in a longer name, such as x_outline, edgeX or X1."""
    words = re.findall("[A-Z]?[a-z]+|[A-Z]+", title)
    axes = {"x", "y", "z"}.intersection(map(str.lower, words))
    return axes.pop() if len(axes) == 1 else ""


def coordinate_columns(table: Floats) -> tuple[int, int]:
    """Without names: the two columns that go there and back, as those of a closed outline must."""
    if len(table) < 3:
        raise SceneError("an outline needs at least 3 points, each on a line of its own")
    if table.shape[1] == 2:
        return 0, 1
    kept = [k for k, column in enumerate(table.T) if not _is_counter(column)]
    if len(kept) > 2:  # times and loop numbers never turn back
        kept = [k for k in kept if np.diff(table[:, k]).min() < 0 < np.diff(table[:, k]).max()]
    if len(kept) != 2:
        raise SceneError(
            f"there are {table.shape[1]} columns of numbers and it is not clear which are x and y "
            "(commas used both between numbers and inside them also do this); "
            "add a first line that names the columns"
        )
    return kept[0], kept[1]


def _is_counter(column: Floats) -> bool:
    """A constant, or row numbers, which may start again with each loop."""
    steps = np.diff(column)
    restarts = (column[1:] == column[0]) & (column[0] in (0, 1)) & (steps <= -2)
    return bool(((steps == 1) | restarts).all() or not steps.any())

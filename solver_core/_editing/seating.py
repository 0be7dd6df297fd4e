"""Finding a place in the box for a typed shape."""

from dataclasses import replace

import numpy as np

from solver_core._arrays import Floats
from solver_core._editing.arrangement import Arrangement
from solver_core._editing.room import Tight
from solver_core._editing.tracing import rounded
from solver_core._outlines import polylines
from solver_core._scene.shapes import Shape

_SMALLEST = 12  # cells across
_SHRINK = 0.85


def fitted(now: Arrangement, shape: Shape, curve: Floats) -> Shape:
    """The shape, whose outline is `curve`, as near as there is room to where it is written.

    It keeps its size unless that has no room, or is too small for the grid.
    """
    grid, room = now.grid, now.room()
    left, right, bottom, top = grid.extent
    size, side = polylines.size(curve), min(right - left, top - bottom)
    scale = 1.0
    if not min(_SMALLEST * grid.h, side / 2) <= size <= max(right - left, top - bottom):
        scale = side / 2 / size
    middle = np.array([left + right, bottom + top]) / 2
    while scale == 1 or scale * size >= min(_SMALLEST * grid.h, side / 4):
        scale = float(f"{scale:.2g}")
        shift = room.nearest_shift(curve * scale + middle)
        if shift is not None:
            return replace(shape, center=rounded(middle + shift, grid.h), scale=scale)
        scale *= _SHRINK
    raise Tight("there is no room for it among the other bodies")

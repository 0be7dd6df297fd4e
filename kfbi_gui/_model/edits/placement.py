"""Finding a place in the box for a typed shape."""

from dataclasses import replace

import numpy as np

from kfbi_gui._model.edits.arrangement import Arrangement
from kfbi_gui._model.edits.clearance import DoesNotFit
from kfbi_gui._model.edits.curves import rounded
from solver_core._arrays import Floats
from solver_core._outlines import polylines
from solver_core._scene import Shape

_SMALLEST = 12  # cells across
_SHRINK = 0.85  # between the sizes that are tried


def fitted(now: Arrangement, shape: Shape, curve: Floats) -> Shape:
    """The shape, whose outline is `curve`, as near to the middle of the view as there is room.

    It keeps its size unless that has no room, or is too small for the grid.
    """
    grid, room = now.grid, now.free_space()
    left, right, bottom, top = now.scene.view.window or grid.extent
    size, side = polylines.size(curve), min(right - left, top - bottom)
    scale = 1.0
    if not _SMALLEST * grid.h <= size <= max(right - left, top - bottom):
        scale = max(side / 2, _SMALLEST * grid.h) / size
    middle = np.array([left + right, bottom + top]) / 2
    scales = []
    while scale * size >= _SHRINK * _SMALLEST * grid.h:
        scales.append(float(f"{scale:.2g}"))
        scale *= _SHRINK
    for window in dict.fromkeys([now.scene.view.window, None]):
        for scale in scales:
            shift = room.nearest_shift(curve * scale + middle, window, now.containers)
            if shift is not None:
                return replace(shape, center=rounded(middle + shift, grid.h), scale=scale)
    raise DoesNotFit("there is no room for it among the other bodies")

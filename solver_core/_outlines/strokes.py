"""The region that a stroke of the mouse was meant to enclose. All lengths here are in cells."""

import numpy as np
import shapely

from solver_core._arrays import Floats
from solver_core._outlines import polylines, rounding

_JITTER = 8.0  # the wavelength below which a wobble is taken for an unsteady hand
_END_SHARE = 0.3  # of the stroke at each end, where an overshoot is looked for
_WASTE = 0.45  # cutting off a length of stroke is worth closing a gap of this much of it
_SCRIBBLE = 40  # times its size: a longer stroke is shading, not an outline


def stroke_region(stroke: Floats) -> rounding.Region:
    """Closes the stroke, drops its overshoot and its jitter, and fills every loop that it makes."""
    if len(stroke) > 2 and polylines.length(stroke) > _SCRIBBLE * polylines.size(stroke):
        return shapely.LineString(stroke).convex_hull.buffer(0)
    points = polylines.distinct(_without_overshoot(stroke))
    if len(points) < 3:
        return shapely.Polygon()
    # Twice, because jitter lengthens the path and so hides from the first pass.
    for _ in range(2):
        points = polylines.filtered(polylines.evenly(points, rounding.SPACING), _JITTER, 4)
        if polylines.size(points) < rounding.SPACING:  # the whole loop was jitter
            return shapely.Polygon()
    return rounding.enclosed(points)


def _without_overshoot(stroke: Floats) -> Floats:
    """The part between the two places, one near each end, that are best joined."""
    along = polylines.arclengths(stroke)[:-1]
    waste = np.linspace(0, _END_SHARE * along[-1], 200)

    def at(distances: Floats) -> Floats:
        return np.column_stack([np.interp(distances, along, column) for column in stroke.T])

    heads, tails = at(waste), at(along[-1] - waste)
    cost = np.linalg.norm(heads[:, None] - tails, axis=2) + _WASTE * (waste[:, None] + waste)
    head, tail = np.unravel_index(cost.argmin(), cost.shape)
    between = (along > waste[head]) & (along < along[-1] - waste[tail])
    return np.vstack([heads[head], stroke[between], tails[tail]])

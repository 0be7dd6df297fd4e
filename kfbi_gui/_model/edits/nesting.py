"""Which bodies lie within which."""

from collections.abc import Mapping

import numpy as np
import shapely

from solver_core._arrays import Bools, Floats
from solver_core._grid import Grid


def encloses(curve: Floats, points: Floats, grid: Grid) -> Bools:
    """Whether each point, or its nearest periodic image, lies within the curve."""
    middle = (curve.min(axis=0) + curve.max(axis=0)) / 2
    x, y = (middle + grid.nearest_image(points - middle)).T
    return np.asarray(shapely.contains_xy(shapely.Polygon(curve), x, y))


def nesting(curves: Mapping[str, Floats], grid: Grid) -> set[tuple[str, str]]:
    """Pairs of an outer body and one within it, at any depth. The curves must not cross."""
    names, points = list(curves), np.array([curve[0] for curve in curves.values()])
    return {
        (outer, names[index])
        for outer, curve in curves.items()
        for index in np.flatnonzero(encloses(curve, points, grid))
        if names[index] != outer
    }


def crossed_by(stroke: Floats, curves: Mapping[str, Floats], grid: Grid) -> list[Floats]:
    """The curves that a closed stroke neither stays within nor goes round."""
    if len(stroke) < 3:
        return []
    return [
        curve
        for curve in curves.values()
        if not (encloses(curve, stroke, grid).all() or encloses(stroke, curve, grid).all())
    ]

"""Which bodies lie within which."""

from collections.abc import Mapping

import numpy as np
import shapely

from solver_core._arrays import Bools, Floats
from solver_core._grid import Grid


def encloses(curve: Floats, points: Floats, grid: Grid) -> Bools:
    """Whether each point, or its nearest periodic image, lies within the curve."""
    low, high = np.array([(along.min(), along.max()) for along in curve.T]).T
    images = (low + high) / 2 + grid.nearest_image(points - (low + high) / 2)
    inside = ((low < images) & (images < high)).all(axis=1)
    if inside.any():
        inside[inside] = shapely.contains_xy(shapely.polygons(curve), *images[inside].T)
    return np.asarray(inside)


def nesting(curves: Mapping[str, Floats], grid: Grid) -> set[tuple[str, str]]:
    """Pairs of an outer body and one within it, at any depth. The curves must not cross."""
    names, points = list(curves), np.array([curve[0] for curve in curves.values()])
    pairs = set()
    for own, (outer, curve) in enumerate(curves.items()):
        others = np.delete(np.arange(len(names)), own)
        pairs |= {(outer, names[n]) for n in others[encloses(curve, points[others], grid)]}
    return pairs


def crossed_by(stroke: Floats, curves: Mapping[str, Floats], grid: Grid) -> list[Floats]:
    """The curves that a closed stroke neither stays within nor goes round."""
    if len(stroke) < 3:
        return []
    return [
        curve
        for curve in curves.values()
        if not (encloses(curve, stroke, grid).all() or encloses(stroke, curve, grid).all())
    ]

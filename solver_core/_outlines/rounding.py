"""Rounds a region to what a grid can resolve. All lengths here are in cells."""

import numpy as np
import shapely

from solver_core._arrays import Floats
from solver_core._outlines import polylines

RADIUS = 3.0
"""The radius of curvature that rounding gives to a corner."""

SPACING = 0.5
"""Between the points of a rounded outline."""

_ROUNDS = 5


def is_resolved(points: Floats, radius: float) -> bool:
    """Whether an evenly spaced outline has no bend below `radius`, and no neck below twice that."""
    spacing = polylines.length(points) / len(points)
    if np.abs(polylines.turns(points)).max() > spacing / radius:
        return False
    if not shapely.LinearRing(points).is_simple:
        return False
    # With gentle bends, points that are near in the plane but far along the curve form a neck.
    dots = shapely.points(points[::2])
    first, second = shapely.STRtree(dots).query(dots, "dwithin", distance=1.9 * radius)
    apart = np.abs(first - second)
    return bool(np.minimum(apart, len(dots) - apart).max() * 2 * spacing < np.pi * radius + 1)


def rounded(region: shapely.Geometry) -> Floats | None:
    """A smooth counter-clockwise outline of the region, or None if it is too small for one.

    Corners and thin spikes are cut, narrow bays and holes are filled, and necks are widened.
    """
    region = region.simplify(0.02)
    for attempt in range(_ROUNDS):
        radius = RADIUS * 1.08 ** (attempt + 1)
        piece = _largest(_opened(_closed(region, radius), radius))
        if piece is None:
            return None
        points = polylines.evenly(shapely.get_coordinates(piece.exterior), SPACING / 2)
        points = polylines.evenly(polylines.filtered(points, 7.0 + attempt, 4), SPACING / 8)
        points = polylines.filtered(polylines.evenly(points, SPACING), 3.0, 8)
        if is_resolved(points, 0.85 * RADIUS):
            return points if polylines.area(points) > 0 else points[::-1]
        region = shapely.make_valid(shapely.Polygon(points), method="structure")
    return None


def _closed(region: shapely.Geometry, radius: float) -> shapely.Geometry:
    return _filled(_filled(region.buffer(radius)).buffer(-radius))


def _opened(region: shapely.Geometry, radius: float) -> shapely.Geometry:
    """What a disc can sweep inside the region, once the necks have been widened to let it by."""
    core = region.buffer(-radius)
    cores = shapely.get_parts(core)
    if len(cores) > 1:
        lobes = shapely.buffer(cores, 1.05 * radius)
        slivers = shapely.get_parts(region.difference(shapely.union_all(lobes)))
        touching, _ = shapely.STRtree(lobes).query(slivers, "dwithin", distance=0.01)
        necks = slivers[np.bincount(touching, minlength=len(slivers)) > 1]
        region = _closed(shapely.union_all([region, *map(_widened, necks)]), radius)
        core = region.buffer(-radius)
    return core.buffer(radius)


def _widened(neck: shapely.Geometry) -> shapely.Geometry:
    return neck.buffer(1.2 * RADIUS)


def _filled(region: shapely.Geometry) -> shapely.Geometry:
    return shapely.union_all(shapely.polygons(shapely.get_exterior_ring(shapely.get_parts(region))))


def _largest(region: shapely.Geometry) -> shapely.Polygon | None:
    pieces = [piece for piece in shapely.get_parts(region) if piece.area > 0]
    return max(pieces, key=lambda piece: piece.area, default=None)


def change(first: Floats, second: Floats) -> float:
    """The farthest that a point of either outline lies from the other."""

    def farthest(points: Floats, other: Floats) -> float:
        from scipy.spatial import KDTree

        return float(KDTree(polylines.evenly(other, 0.2)).query(points)[0].max())

    return max(farthest(first, second), farthest(second, first))

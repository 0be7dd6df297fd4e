"""Cuts and joins of dense curves. Their corners are left for `reshaped` to round."""

import math

import numpy as np
import shapely

from solver_core._arrays import Floats
from solver_core._dynamics.contact.gaps import INSIDE, gaps_within
from solver_core._dynamics.contact.reshaping import DENSE
from solver_core._geometry.curve import Curve
from solver_core._outlines import polylines

NECK = 1.8
"""A drop breaks where it is thinner than this."""

TOUCH = 1.8
"""Drops of one material join across a gap narrower than this."""

_SMALLEST_PIECE = math.pi * 2.6**2  # a neck that would cut off less is widened instead
_CUT = 1.2  # taken from each side of a neck, so that the new ends start clear of each other
_LARGEST_PORE = 0.05  # of the area: twice the pore between three equal drops
_FILLET = 1.3  # the radius of the two bends beside a new bridge


def cut_at_neck(ring: Curve) -> list[tuple[Curve, float]]:
    """The two sides of the thinnest neck, with their shares of the area, the larger first.

    There are none if no neck is too thin, or if each would leave a piece too small for the grid.
    """
    necks, count = gaps_within(ring, INSIDE), len(ring)
    if necks is None:
        return []
    here = np.flatnonzero(necks.widths < NECK)
    there = necks.across[here].round().astype(np.int64) % count
    starts, ends = np.minimum(here, there), np.maximum(here, there)
    z = (ring.markers - ring.markers[0]) @ (1, 1j)
    swept = np.concatenate([[0.0], (z.conj() * np.roll(z, -1)).imag.cumsum()])
    shares = (swept[ends] - swept[starts] + (z[ends].conj() * z[starts]).imag) / swept[-1]
    large = np.minimum(shares, 1 - shares) * ring.area >= _SMALLEST_PIECE
    if not large.any():
        return []
    best = int(np.where(large, necks.widths[here], math.inf).argmin())
    start, end, margin = starts[best], ends[best], round(_CUT / DENSE)
    pieces = []
    for first, last, share in ((start, end, shares[best]), (end, start + count, 1 - shares[best])):
        points = ring.markers[np.arange(first + margin, last - margin + 1) % count]
        pieces.append((_ring(points, ring.markers[0]), float(share)))
    return sorted(pieces, key=lambda piece: -piece[1])


def joined(first: Curve, second: Curve) -> tuple[Curve, float] | None:
    """One curve round both, bridged where they are closest, and the area of their overlap.

    A small pore between them is filled. None if they would shut in more than that.
    """
    parts = [shapely.Polygon(curve.markers) for curve in (first, second)]
    both, link = shapely.union_all(parts), shapely.shortest_line(*parts)
    bridged = both.union(link.buffer(_FILLET))
    fillets = shapely.get_parts(bridged.buffer(_FILLET).buffer(-_FILLET).difference(bridged))
    near = [
        fillet for fillet in fillets if fillet.area > 0.01 and fillet.distance(link) < 2 * _FILLET
    ]
    if parts[0].intersects(parts[1]):
        near = [fillet for fillet in fillets if shapely.dwithin(fillet, parts, 0.1).all()]
    whole = shapely.union_all([bridged, *shapely.buffer(near, 0.01)])
    if not isinstance(whole, shapely.Polygon):
        return None
    filled = shapely.Polygon(whole.exterior)
    if filled.area - whole.area > _LARGEST_PORE * whole.area:
        return None
    overlap = parts[0].area + parts[1].area - both.area
    return _outline(filled, first.markers[0]), overlap if parts[0].intersects(parts[1]) else 0.0


def trimmed(ring: Curve, window: Floats) -> list[Curve]:
    """The parts within (left, bottom, right, top) that the grid can hold, the largest first."""
    parts = shapely.get_parts(shapely.Polygon(ring.markers).intersection(shapely.box(*window)))
    kept = sorted((p for p in parts if p.area >= _SMALLEST_PIECE), key=lambda part: -part.area)
    return [_outline(part, ring.markers[0]) for part in kept]


def _outline(polygon: shapely.Polygon, origin: Floats) -> Curve:
    points = shapely.get_coordinates(polygon.exterior)[:-1]
    return _ring(points if polylines.area(points) > 0 else points[::-1], origin)


def _ring(points: Floats, origin: Floats) -> Curve:
    """A dense curve along a polygon, which starts as near to `origin` as it can."""
    points = np.roll(points, -np.hypot(*(points - origin).T).argmin(), axis=0)
    return Curve(polylines.evenly(points, DENSE, least=16))

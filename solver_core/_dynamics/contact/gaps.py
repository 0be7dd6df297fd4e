"""The gaps between curves, across a curve's own necks and folds, and to the walls."""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from solver_core._arrays import Bools, Floats, Ints
from solver_core._geometry.curve import Curve, dot
from solver_core._jit import kernel

REACH = 3.5
"""Gaps wider than this are all reported as this."""

BULGE = 0.5
"""How far a curve may stand out between its markers."""

OUTSIDE, INSIDE = 1, -1

# Two points of one curve face each other if both normals lie within 25° of the line between
# them. Past that the gap is lengthened gradually, so that the film's pressure stays continuous.
_FACING, _PENALTY = 0.9, 8.0
_SAMPLE_SPACING = 0.45  # a gap of one cell is then measured to 2.5%


@dataclass(frozen=True, eq=False)
class Box:
    """The edges of the grid, along x and along y."""

    size: tuple[int, int]
    walled: tuple[bool, bool] = (True, True)
    periodic: tuple[bool, bool] = (False, False)
    outflow: tuple[Bools, ...] = ()
    """Whether fluid leaves through each cell of the left, bottom, right and top walls."""

    @property
    def is_open(self) -> bool:
        return not any(self.walled + self.periodic)

    def wall_gaps(self, points: Floats) -> Floats:
        """The distances to the left, bottom, right and top walls, of shape (points, 4)."""
        gaps = np.hstack([points, self.size - points])
        return np.where(self.walled * 2, gaps, math.inf)

    def exits(self, points: Floats) -> Bools:
        """Whether fluid leaves through each wall opposite each point, of shape (points, 4)."""
        exits = np.zeros((len(points), 4), dtype=bool)
        for wall, cells in enumerate(self.outflow):
            exits[:, wall] = cells.take(points[:, 1 - wall % 2].astype(np.int64), mode="clip")
        return exits

    def images(self, first: Floats, second: Floats) -> list[Floats]:
        """The shifts by whole periods that bring the second bounding box near the first."""
        ranges = []
        for axis in range(2):
            low = first[0, axis] - second[1, axis] - REACH
            high = first[1, axis] - second[0, axis] + REACH
            if self.periodic[axis]:
                period = self.size[axis]
                counts = range(math.ceil(low / period), math.floor(high / period) + 1)
                ranges.append([period * count for count in counts])
            else:
                ranges.append([0] * bool(low <= 0 <= high))
        return [np.array(shift, dtype=np.float64) for shift in itertools.product(*ranges)]


@dataclass(frozen=True)
class Gaps:
    """From each marker of a curve to a surface that faces it."""

    widths: Floats
    across: Floats
    """The parameter of the point opposite."""
    side: int
    """The side of the curve on which the gaps lie."""


def bounds(markers: Floats) -> Floats:
    """The lower and upper corners of a box round a curve, which may bulge between its markers."""
    lines = markers.T.copy()  # far quicker to reduce along
    return np.array([lines.min(axis=1) - BULGE, lines.max(axis=1) + BULGE])


def neighbours(extents: Sequence[Floats], box: Box) -> Iterator[tuple[int, int, Floats]]:
    """Pairs of curves, given by their `bounds`, that may be within reach.

    Each comes once, with the shift of the second. A curve meets its own periodic images too.
    """
    # Most pairs are far apart along an axis that does not wrap, and are ruled out all at once.
    corners = np.reshape(extents, (-1, 2, 2))
    is_apart = (corners[:, None, 0] - corners[:, 1] - REACH > 0) & ~np.array(box.periodic)
    is_near = ~(is_apart | is_apart.transpose(1, 0, 2)).any(axis=2)
    for first, second in np.argwhere(np.triu(is_near, 0 if any(box.periodic) else 1)).tolist():
        for shift in box.images(extents[first], extents[second]):
            if first != second or tuple(shift) > (0, 0):
                yield first, second, shift


def gaps_between(curve: Curve, other: Curve, shift: Floats) -> Gaps | None:
    """To `other` moved by `shift`, or None if that is out of reach."""
    parameters, stride = _samples(other)
    points = other.at(parameters) + shift
    widths, nearest = _nearest(curve.markers, curve.normals, points, points, stride, 0)
    closest = int(widths.argmin())
    if widths[closest] >= REACH:
        return None
    facing = dot(points[nearest] - curve.markers, curve.normals) / np.maximum(widths, 1e-9)
    side = OUTSIDE if facing[closest] >= 0 else INSIDE
    # The far side of a thin body may be within reach as well, but is turned away.
    widths = np.minimum(widths + 4 * np.maximum(0.3 - side * facing, 0), REACH)
    return Gaps(widths, parameters[nearest], side)


def gaps_within(curve: Curve, side: int) -> Gaps:
    """Across the curve's own folds (OUTSIDE) or necks (INSIDE)."""
    if side == OUTSIDE and curve.curvature.min() > 0:  # a convex curve has no folds
        return Gaps(np.full(len(curve), REACH), np.zeros(len(curve)), side)
    parameters, stride = _samples(curve)
    points, tangents = curve.at(parameters), curve.at(parameters, 1)
    widths, nearest = _nearest(curve.markers, curve.normals, points, tangents, stride, side)
    return Gaps(widths, parameters[nearest], side)


def _samples(curve: Curve) -> tuple[Floats, float]:
    """Closely spaced parameters, and a bound on the distance between their points."""
    widest = curve.spacing_range[1]
    factor = math.ceil(widest / _SAMPLE_SPACING)
    return np.arange(factor * len(curve)) / factor, 1.1 * widest / factor


@kernel
def _nearest(
    markers: Floats, normals: Floats, points: Floats, tangents: Floats, stride: float, side: int
) -> tuple[Floats, Ints]:
    """Each marker's nearest point within reach. With a `side`, the nearest that faces it."""
    widths, nearest = np.full(len(markers), REACH), np.zeros(len(markers), np.int64)
    for m in range(len(markers)):
        n = 0
        while n < len(points):
            dx, dy = points[n, 0] - markers[m, 0], points[n, 1] - markers[m, 1]
            distance = math.sqrt(dx * dx + dy * dy)
            if distance < widths[m]:
                width = distance
                if side:
                    here = dx * normals[m, 0] + dy * normals[m, 1]
                    there = dy * tangents[n, 0] - dx * tangents[n, 1]
                    there /= math.hypot(tangents[n, 0], tangents[n, 1])
                    facing = min(side * here, side * there) / max(distance, 1e-3)
                    width += _PENALTY * max(_FACING - facing, 0.0)
                if width < widths[m]:
                    widths[m], nearest[m] = width, n
            n += 1 + int(max(distance - widths[m], 0.0) / stride)
    return widths, nearest

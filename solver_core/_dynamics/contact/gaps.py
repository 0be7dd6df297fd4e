"""The gaps between curves, across a curve's own necks and folds, and to the walls."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from solver_core._arrays import Floats, Ints
from solver_core._dynamics.contact.box import Box
from solver_core._geometry.curve import Curve, dot
from solver_core._geometry.distance import nearby_pairs
from solver_core._jit import kernel

REACH = 3.5
"""Gaps wider than this are all reported as this."""

BULGE = 0.5
"""How far a curve may stand out between its markers."""

OUTSIDE, INSIDE = 1, -1

_NEAR = REACH + 2 * BULGE  # between the bounds of two curves' markers
# Two points of one curve face each other if both normals lie within 25° of the line between
# them. Past that the gap is lengthened gradually, so that the film's pressure stays continuous.
_FACING, _PENALTY = 0.9, 8.0
_SAMPLE_SPACING = 0.45  # a gap of one cell is then measured to 2.5%


@dataclass(frozen=True)
class Gaps:
    """From each marker of a curve to a surface that faces it."""

    widths: Floats
    across: Floats
    """The parameter of the point opposite."""
    side: int
    """The side of the curve on which the gaps lie."""


def neighbours(curves: Sequence[Curve], box: Box) -> Iterator[tuple[int, int, Floats]]:
    """Pairs of curves that may be within reach.

    Each comes once, with the shift of the second. A curve meets its own periodic images too.
    """
    for n, m in nearby_pairs(curves, _NEAR, box.periods):
        for shift in box.image_shifts(curves[n], curves[m], _NEAR):
            if n != m or tuple(shift) > (0, 0):
                yield n, m, shift


def surroundings(curve: Curve, others: Sequence[Curve], box: Box) -> Iterator[tuple[Curve, Floats]]:
    """The curves that may be within reach of one, its own periodic images too, with shifts."""
    for other in (curve, *others):
        for shift in box.image_shifts(curve, other, _NEAR):
            if other is not curve or shift.any():
                yield other, shift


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

"""Distances from points to curves, and between parts of curves."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from solver_core._arrays import Floats, Ints
from solver_core._geometry.curve import Curve, dot
from solver_core._jit import kernel


@kernel
def _nearest_markers(markers: Floats, stride: float, points: Floats) -> Ints:
    """`stride` bounds the distance between neighbours, so far stretches can be skipped."""
    nearest = np.zeros(len(points), np.int64)
    best = 0
    for n in range(len(points)):
        x, y = points[n, 0], points[n, 1]
        least = math.sqrt((markers[best, 0] - x) ** 2 + (markers[best, 1] - y) ** 2)
        m = 0
        while m < len(markers):
            distance = math.sqrt((markers[m, 0] - x) ** 2 + (markers[m, 1] - y) ** 2)
            if distance < least:
                best, least = m, distance
            m += 1 + int((distance - least) / stride)
        nearest[n] = best
    return nearest


def locate(curve: Curve, points: Floats) -> tuple[Floats, Floats]:
    """Signed distances (negative inside) and the parameters of the closest points.

    Both are exact within about a marker spacing of the curve, and rough farther off.
    """
    stride = 1.05 * curve.spacing_range[1]
    nearest = _nearest_markers(curve.markers, stride, np.ascontiguousarray(points))
    offsets, parameters = points - curve.markers[nearest], nearest.astype(np.float64)
    distances = np.hypot(offsets[:, 0], offsets[:, 1])
    distances = np.copysign(distances, dot(offsets, curve.normals[nearest]))
    near = np.flatnonzero(np.abs(distances) < 1.2 * stride)
    if len(near):
        distances[near], parameters[near] = _project(curve, points[near], parameters[near])
    return distances, parameters


def _project(curve: Curve, points: Floats, parameters: Floats) -> tuple[Floats, Floats]:
    """Gauss-Newton, which converges fastest for the points that lie closest."""
    for _ in range(4):
        offsets, direction = points - curve.at(parameters), curve.at(parameters, 1)
        squared_speed = dot(direction, direction)
        parameters = parameters + np.clip(dot(offsets, direction) / squared_speed, -0.6, 0.6)
    across = offsets[:, 0] * direction[:, 1] - offsets[:, 1] * direction[:, 0]
    return across / np.sqrt(squared_speed), parameters


def nearby_pairs(
    curves: Sequence[Curve], reach: float, periods: tuple[float, float]
) -> Iterator[tuple[int, int]]:
    """In order, the pairs whose bounds come within `reach`, directly or across a periodic seam.

    A curve is paired with itself only across a seam. A period is 0 along an axis that has none.
    """
    width, height = periods
    for n, curve in enumerate(curves):
        left, bottom, right, top = curve.bounds
        left, bottom, right, top = left - reach, bottom - reach, right + reach, top + reach
        if 0 < width <= right - left - reach or 0 < height <= top - bottom - reach:
            yield n, n
        for m in range(n + 1, len(curves)):
            x0, y0, x1, y1 = curves[m].bounds
            if _spans(left - x1, right - x0, width) and _spans(bottom - y1, top - y0, height):
                yield n, m


def _spans(low: float, high: float, period: float) -> bool:
    """Whether a multiple of `period` lies from `low` to `high`."""
    return -low % period <= high - low if period else low <= 0 <= high


@kernel
def closest_approach(
    first: Floats, second: Floats, stride: float, reach: float, fold: int
) -> tuple[float, int, int]:
    """The least distance below `reach` between two rings of points, and the pair that has it.

    For a ring against itself, pairs within `fold` places of each other are left out.
    """
    least, pair = reach, (-1, -1)
    for i in range(len(first)):
        j, stop = (i + fold, min(len(second), len(second) + i - fold)) if fold else (0, len(second))
        while j < stop:
            distance = math.sqrt(
                (first[i, 0] - second[j, 0]) ** 2 + (first[i, 1] - second[j, 1]) ** 2
            )
            if distance < least:
                least, pair = distance, (i, j)
            j += 1 + int((distance - least) / stride)
    return least, pair[0], pair[1]

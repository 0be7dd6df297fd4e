"""Closed polylines: arrays of shape (n, 2) whose last point joins the first."""

import math

import numpy as np
import shapely

from solver_core._arrays import Floats
from solver_core._errors import SceneError

_LONGEST = 100  # times the outline's size; beyond it, testing for crossings takes quadratic time
_MANY = 4096


def size(points: Floats) -> float:
    """The longer side of the bounding box."""
    x, y = points.T  # quicker than reducing along the first axis
    return float(max(x.max() - x.min(), y.max() - y.min()))


def chords(points: Floats) -> Floats:
    """The distance from each point to the next."""
    return np.asarray(np.hypot(*(np.roll(points, -1, axis=0) - points).T))


def arclengths(points: Floats) -> Floats:
    """From the first point to each, and last all the way round."""
    return np.concatenate([[0.0], chords(points).cumsum()])


def length(points: Floats) -> float:
    return float(chords(points).sum())


def area(points: Floats) -> float:
    """Positive for a counter-clockwise outline."""
    x, y = (points - points[0]).T
    return float((x * np.roll(y, -1) - y * np.roll(x, -1)).sum()) / 2


def turns(points: Floats) -> Floats:
    """The angle through which the outline turns left at each point."""
    ahead = (np.roll(points, -1, axis=0) - points) @ (1, 1j)
    return np.asarray(np.angle(ahead * np.roll(ahead, 1).conj()))


def distinct(points: Floats) -> Floats:
    """Without points that repeat the one before, or the first one at the end."""
    if len(points) < 2:
        return points
    tiny = 1e-9 * size(points)
    points = points.compress(np.append(True, chords(points)[:-1] > tiny), axis=0)
    closes = len(points) > 1 and math.dist(points[0], points[-1]) <= tiny
    return points[:-1] if closes else points


def evenly(points: Floats, spacing: float, least: int = 32) -> Floats:
    """Points at equal distances along the outline, no more than `spacing` apart."""
    along = arclengths(points)
    count = max(math.ceil(along[-1] / spacing - 1e-6), least)
    targets = np.arange(count) * along[-1] / count
    closed = np.vstack([points, points[:1]])
    return np.column_stack([np.interp(targets, along, column) for column in closed.T])


def without_fuzz(points: Floats) -> Floats:
    """Averages away the fuzz of a very dense, noisy outline; refuses one that is still tangled."""
    if len(points) > 2 * _MANY and length(points) > 20 * size(points):
        starts = np.arange(0, len(points), len(points) // _MANY)
        counts = np.diff(starts, append=len(points))
        points = distinct(np.add.reduceat(points, starts) / counts[:, None])
    check_length(points)
    return points


def is_flat(points: Floats) -> bool:
    """Whether the points lie on one line, as far as any grid could tell."""
    hull = shapely.LineString((points - points[0]) / size(points)).convex_hull
    return hull.area < 1e-6


def is_simple(points: Floats) -> bool:
    """Whether the outline neither crosses nor touches itself."""
    points = distinct(points)
    return len(points) > 2 and shapely.LinearRing(without_fuzz(points)).is_simple


def check_length(points: Floats) -> None:
    if length(points) > _LONGEST * size(points):
        raise SceneError(
            f"the outline is too tangled: it is over {_LONGEST} times as long as it is wide"
        )


def filtered(points: Floats, wavelength: float, order: int) -> Floats:
    """Evenly spaced points without the waves much shorter than `wavelength`.

    The higher the `order`, the less longer waves are touched, and the more a corner rings.
    """
    ratios = np.arange(len(points) // 2 + 1) * wavelength / length(points)
    gains = np.exp(-(np.minimum(ratios, 10.0) ** order))
    return np.fft.irfft(np.fft.rfft(points, axis=0) * gains[:, None], len(points), axis=0)

"""Finds the closed loops in a list of points."""

import math

import numpy as np
import shapely

from solver_core._arrays import Floats
from solver_core._errors import SceneError
from solver_core._outlines import polylines, rounding
from solver_core._outlines.fitting import interpolated, restored

MAX_LOOPS = 1000
_DETAIL = 2000  # points across a loop, once it has been interpolated


def find_loops(points: Floats, breaks: list[int], remarks: list[str]) -> list[Floats]:
    """Dense polylines. `breaks` are hints only: people also leave blank rows within a loop."""
    points = _without_counts(points, remarks)
    if len(polylines.distinct(points)) < 3:
        raise SceneError("an outline needs at least 3 different points")
    loops = _two_surfaces(points) or _at_breaks(points, breaks, remarks) or _at_returns(points)
    if len(loops) > 1:
        remarks.append(f"The points were read as {len(loops)} separate loops.")
    return [_dense(loop, remarks) for loop in loops]


def _without_counts(points: Floats, remarks: list[str]) -> Floats:
    """Drops a first row that is no point: Lednicer's two counts, or a table's own size."""
    first, rest = points[0], points[1:]
    if len(rest) < 6 or (first % 1).any() or (first < 0).any():
        return points
    longest = polylines.chords(rest)[:-1].max()
    apart = min(math.dist(first, rest[0]), math.dist(first, rest[-1]))
    if first.sum() == len(rest) and first.min() > 2 and _two_surfaces(rest):
        return rest
    if apart > 3 * longest and tuple(first) in ((0, 1), (len(rest), 2)):
        remarks.append(f"The first row, {first[0]:g} {first[1]:g}, was taken for a heading.")
        return rest
    if apart > 3 * polylines.size(rest) and first.min() > 2:
        if first.sum() == len(rest):
            return rest
        raise SceneError(
            f"the first row announces {first[0]:g} + {first[1]:g} points, but {len(rest)} follow"
        )
    return points


def _two_surfaces(points: Floats) -> list[Floats]:
    """One loop from two runs between the same ends, as in Lednicer's layout of an airfoil."""
    chords = polylines.chords(points)[:-1]
    cut = int(chords.argmax()) + 1
    upper, lower = points[:cut], points[cut:]
    if min(len(upper), len(lower)) < 3 or chords[cut - 1] < 1.5 * np.delete(chords, cut - 1).max():
        return []
    gaps = math.dist(upper[0], lower[0]), math.dist(upper[-1], lower[-1])
    reach = min(math.dist(run[0], run[-1]) for run in (upper, lower))
    return [np.vstack([upper[::-1], lower])] if max(gaps) < 0.1 * reach else []


def _at_breaks(points: Floats, breaks: list[int], remarks: list[str]) -> list[Floats]:
    """The blocks between breaks, each joined to the next until it has come back to its start."""
    if not breaks or len(breaks) > MAX_LOOPS or np.diff([0, *breaks, len(points)]).max() < 3:
        return []
    first, *others = np.split(points, breaks)
    if _is_loop(first) and all(_is_line_within(block, first) for block in others):
        remarks.append("Open lines inside the outline, such as a camber line, were left out.")
        return [first]
    starts = [0]
    for place in breaks:
        block = points[starts[-1] : place]
        if len(block) >= 3 and len(points) - place >= 3 and _is_loop(block):
            starts.append(place)
    loops = np.split(points, starts[1:])
    if len(loops) == 1 or not _is_loop(loops[-1]):
        return []
    if _is_simple(points) and polylines.length(points) < sum(map(polylines.length, loops)):
        remarks.append(
            "The points make one outline, so the gaps between the rows were passed over. "
            "If they are separate loops, end each with its first point."
        )
        return []
    return loops


def _is_loop(points: Floats) -> bool:
    """Whether the gap from the last point to the first is like the other sides."""
    chords = polylines.chords(points)
    has_area = abs(polylines.area(points)) > 1e-4 * polylines.size(points) ** 2
    return bool(has_area and chords[-1] <= max(1.5 * chords[:-1].max(), 0.05 * chords.sum()))


def _is_line_within(points: Floats, loop: Floats) -> bool:
    """Whether they make an open line, in the bounding box of a loop that needs no more points."""
    margin = 0.01 * polylines.size(loop)
    boxed = (points >= loop.min(axis=0) - margin) & (points <= loop.max(axis=0) + margin)
    is_long = math.dist(points[0], points[-1]) > 0.5 * polylines.size(loop)
    closes = polylines.chords(loop)[-1] <= margin
    return bool(boxed.all() and is_long and closes and not _is_loop(points))


def _at_returns(points: Floats) -> list[Floats]:
    """With nothing between them, loops show by coming back to their start and then leaping."""
    points = points[np.concatenate([[True], polylines.chords(points)[:-1] > 0])]
    steps, size = polylines.chords(points), polylines.size(points)
    starts = [0]
    while len(starts) <= MAX_LOOPS:
        start = starts[-1]
        ends = np.arange(start + 3, len(points) - 3)
        gaps = np.hypot(*(points[ends] - points[start]).T)
        usual = 1.5 * np.maximum(steps[ends - 1], steps[start])
        leaps = (gaps <= usual) & (steps[ends] > usual) & (ends >= start + 5)
        leaps &= steps[ends] > 0.01 * size
        found = ends[leaps | (gaps <= 1e-9 * size)][:20]
        end = next((e for e in found if _encloses_much(points[start : e + 1], size)), None)
        if end is None:
            break
        starts.append(int(end) + 1)
    loops = np.split(points, starts[1:])
    return loops if _is_loop(loops[-1]) and _encloses_much(loops[-1], size) else [points]


def _encloses_much(points: Floats, size: float) -> bool:
    return abs(polylines.area(points)) > 1e-5 * size**2


def _is_simple(points: Floats) -> bool:
    points = polylines.distinct(points)
    return len(points) > 2 and shapely.LinearRing(polylines.manageable(points)).is_simple


def _dense(loop: Floats, remarks: list[str]) -> Floats:
    chords, size = polylines.chords(loop), polylines.size(loop)
    if chords[-1] > max(5 * chords[:-1].max(), 0.1 * size):
        remarks.append("An outline was open; its ends were joined by a straight line.")
    listed, loop = loop, polylines.distinct(restored(loop))
    if len(loop) < 3 or polylines.is_flat(loop):
        raise SceneError("the points lie on a line and enclose no area")
    loop = polylines.manageable(loop)
    if not _is_simple(loop):
        # A slip of the digitiser loses little; points in the wrong order lose much.
        coarse = polylines.filtered(polylines.evenly(loop, size / 300), size / 30, 2)
        region = rounding.enclosed(coarse)
        windings = abs(polylines.area(coarse)) / max(region.area, 1e-9 * size**2)
        if not 0.95 < windings < 1.05 or polylines.length(coarse) > 1.5 * region.length:
            raise SceneError(
                "the outline crosses itself; list the points in order around it, "
                "with a blank line between separate loops"
            )
        remarks.append("An outline crossed itself slightly, and was mended there.")
    curve = interpolated(loop, size / _DETAIL)
    if abs(polylines.area(curve) - polylines.area(listed)) > 0.05 * abs(polylines.area(curve)):
        remarks.append(
            "The few points of an outline were joined by a smooth curve; "
            "for straight sides, list more points along them."
        )
    return curve

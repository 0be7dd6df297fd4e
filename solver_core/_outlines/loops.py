"""Finds the closed loops in a list of points."""

import itertools
import math

import numpy as np

from solver_core._arrays import Floats
from solver_core._errors import SceneError
from solver_core._outlines import limits, polylines
from solver_core._outlines.source import Source

_MANY_LOOPS = 100  # more blocks than this that all close are not one outline by chance
# Dense, noisy points leap and close little loops by chance. Unlike an outline, they turn back.
_NOISY_TURN = math.radians(100)
_LEAP = 2.5  # times the steps before and after it


def find_loops(points: Floats, breaks: list[int], source: Source) -> list[Floats]:
    """`breaks` are hints only: people also leave blank rows within a loop."""
    count, points = len(points), _without_counts(points, source.remarks)
    breaks = [place - count + len(points) for place in breaks if place > count - len(points)]
    if len(polylines.distinct(points)) < 3:
        raise SceneError("an outline needs at least 3 different points")
    loops = (
        _two_surfaces(points)
        or _with_lines_within(points, breaks, source.remarks)
        or _among_open_lines(points, breaks, source)
        or _at_breaks(points, breaks, source.remarks)
        or _at_returns(points)
    )
    if len(loops) > 1:
        source.remarks.append(f"The points were read as {len(loops)} separate loops.")
    for loop in loops:
        sides = polylines.chords(loop)
        if sides[-1] > max(_LEAP * sides[:-1].max(), 0.02 * polylines.size(loop)):
            source.remarks.append("An outline was open; its ends were joined by a straight line.")
    return loops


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


def _with_lines_within(points: Floats, breaks: list[int], remarks: list[str]) -> list[Floats]:
    first, *others = np.split(points, breaks)
    is_loop = others and len(first) > 2 and _is_loop(first)
    if is_loop and all(_is_line_within(block, first) for block in others):
        remarks.append("Open lines inside the outline, such as a camber line, were left out.")
        return [first]
    return []


def _among_open_lines(points: Floats, breaks: list[int], source: Source) -> list[Floats]:
    """The loops of a list that also holds walls or fibres; nothing, if it holds none of those."""
    leaps = _leaps(points)
    is_noise = np.quantile(np.abs(polylines.turns(points)), 0.75) > _NOISY_TURN
    if is_noise or len(leaps) + len(breaks) > limits.MAX_OUTLINES:
        return []
    blocks = np.split(points, sorted({*leaps, *breaks, *_ends_of_fine_loops(points)}))
    loops, lines, strays = [], 0, 0
    for is_closed, group in itertools.groupby(blocks, _closes_tightly):
        if is_closed:
            loops += [loop for block in group for loop in _at_returns(block)]
            continue
        rest = np.vstack(list(group))
        if len(rest) == len(points):
            return []
        for run in np.split(rest, _leaps(rest)):
            parts = _at_returns(run) if len(run) > 2 else [run]
            if len(run) > 2 and _is_loop(parts[-1]):
                loops += parts
            else:
                lines, strays = lines + (len(run) > 1), strays + (len(run) == 1)
    source.left_out("Open lines", lines)
    source.left_out("Points that lie on no outline", strays)
    return loops if lines or strays else []


def _ends_of_fine_loops(points: Floats) -> set[int]:
    """Where loops begin and end beside lines of few points, whose own steps look like leaps."""
    cuts = [0, *_leaps(points, np.minimum), len(points)]
    if len(cuts) > limits.MAX_OUTLINES:
        return set()
    steps = np.concatenate([[np.inf], polylines.chords(points)[:-1], [np.inf]])  # to each point
    ends = set()
    for start, stop in itertools.pairwise(cuts):
        is_apart = min(steps[start], steps[stop]) > _LEAP * steps[start + 1 : stop].max(initial=0)
        if is_apart and _closes_tightly(points[start:stop]):
            ends |= {start, stop}
    return ends - {0, len(points)}


def _leaps(points: Floats, usual: np.ufunc = np.maximum) -> list[int]:
    """The points that lie far further from the one before than the `usual` of the steps beside."""
    steps = polylines.chords(points)[:-1]
    moves = np.flatnonzero(steps)
    beside = np.pad(steps[moves], 1, "reflect") if len(moves) > 1 else np.zeros(len(moves) + 2)
    is_leap = beside[1:-1] > _LEAP * usual(beside[:-2], beside[2:])
    is_leap &= beside[1:-1] > 0.01 * polylines.size(points)
    return [int(place) + 1 for place in moves[is_leap]]


def _closes_tightly(points: Floats) -> bool:
    """Whether they end on their first point, or as near it as their own spacing."""
    if len(points) < 4 or not _is_loop(points):
        return False
    sides = polylines.chords(points)
    is_near = len(points) > 5 and sides[-1] <= 1.5 * max(sides[0], sides[-2])
    return bool(sides[-1] <= 1e-9 * sides.sum() or (is_near and polylines.is_simple(points)))


def _at_breaks(points: Floats, breaks: list[int], remarks: list[str]) -> list[Floats]:
    """The blocks between breaks, each joined to the next until it has come back to its start."""
    if not breaks or np.diff([0, *breaks, len(points)]).max() < 3:
        return []
    starts, misses = [0], 0
    for place in breaks:
        block = points[starts[-1] : place]
        if len(block) >= 3 and len(points) - place >= 3 and _is_loop(block):
            starts.append(place)
            misses = 0
        elif (misses := misses + 1) > _MANY_LOOPS:  # the breaks mean nothing
            return []
    loops = np.split(points, starts[1:])
    if len(loops) == 1 or not _is_loop(loops[-1]):
        return []
    is_shorter = polylines.length(points) < sum(map(polylines.length, loops))
    if is_shorter and len(loops) < _MANY_LOOPS and polylines.is_simple(points):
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
    span = 256  # doubled until it holds a return, so that many loops take no quadratic time
    while len(starts) <= limits.MAX_OUTLINES:
        start = starts[-1]
        ends = np.arange(start + 3, min(start + span, len(points) - 3))
        gaps = np.hypot(*(points[ends] - points[start]).T)
        usual = 1.5 * np.maximum(steps[ends - 1], steps[start])
        leaps = (gaps <= usual) & (steps[ends] > usual) & (ends >= start + 5)
        leaps &= steps[ends] > 0.01 * size
        found = ends[leaps | (gaps <= 1e-9 * size)][:20]
        end = next((e for e in found if _encloses_much(points[start : e + 1], size)), None)
        if end is not None:
            starts.append(int(end) + 1)
            span = 256
        elif start + span < len(points):
            span *= 2
        else:
            break
    loops = np.split(points, starts[1:])
    return loops if _is_loop(loops[-1]) and _encloses_much(loops[-1], size) else [points]


def _encloses_much(points: Floats, size: float) -> bool:
    return abs(polylines.area(points)) > 1e-5 * size**2

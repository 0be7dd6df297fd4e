"""Joins lines into loops, since CAD programs draw an outline piece by piece."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from solver_core._arrays import Floats
from solver_core._outlines import polylines
from solver_core._outlines.source import Source

# Ends are joined from the nearest up, so that short pieces are not swallowed by a long reach.
# These are shares of the drawing's size; the first is only rounding, and passes without a word.
SAME_POINT = 1e-7
_REACHES = (SAME_POINT, 2e-4, 2e-3, 2e-2)
_WIDEST_GAP = 0.2  # of its own size, between the ends of a line that is meant as a loop
GAP_CLOSED = "A gap in an outline was closed with a straight line."

Lines = NDArray[Any]


def closed_loops(pieces: Sequence[Floats], source: Source) -> list[Floats]:
    """The loops that the pieces make. Gaps that are closed and lines left over are reported."""
    pieces = [piece for piece in pieces if len(piece) > 1 and polylines.size(piece) > 0]
    if not pieces:
        return []
    size = polylines.size(np.vstack(pieces))
    loops = [piece for piece in pieces if _gap(piece) <= SAME_POINT]
    rest = np.array([shapely.LineString(piece) for piece in pieces if _gap(piece) > SAME_POINT])
    for reach in _REACHES:
        if not len(rest):
            break
        found, rest = _rings(_joined(rest, reach * size, bridge=reach > SAME_POINT))
        if found and reach > SAME_POINT:
            source.remarks.append(GAP_CLOSED)
        loops += found
    left = [shapely.get_coordinates(line) for line in rest]
    nearly = [line for line in left if _gap(line) < _WIDEST_GAP and not polylines.is_flat(line)]
    if nearly:
        source.remarks.append(GAP_CLOSED)
    kept = [loop for loop in loops + nearly if not polylines.is_flat(loop)]
    source.left_out("Open lines", len(left) + len(loops) - len(kept))
    return [polylines.distinct(loop) for loop in kept]


def _gap(line: Floats) -> float:
    return math.dist(line[0], line[-1]) / polylines.size(line)


def _joined(lines: Lines, reach: float, bridge: bool) -> Lines:
    """With ends that lie within reach brought together, or with `bridge` joined by a new line."""
    from scipy.spatial import KDTree

    points, owners = shapely.get_coordinates(lines, return_index=True)
    firsts = np.flatnonzero(np.diff(owners, prepend=-1))
    tips = np.concatenate([firsts, np.append(firsts[1:], len(points)) - 1])
    ends, which, uses = np.unique(points[tips], axis=0, return_inverse=True, return_counts=True)
    if bridge:
        loose = ends[uses == 1]
        if len(loose) < 2:
            return lines
        distances, nearest = (np.asarray(found)[:, 1] for found in KDTree(loose).query(loose, 2))
        own = np.arange(len(loose))
        pairs = (distances <= reach) & (nearest[nearest] == own) & (own < nearest)
        bridges = np.stack([loose[pairs], loose[nearest[pairs]]], axis=1)
        return np.append(lines, np.asarray(shapely.linestrings(bridges)))
    near = KDTree(ends).query(ends, 8, distance_upper_bound=reach)[1]
    points[tips] = ends[np.min(near, axis=1)[which.ravel()]]
    return np.asarray(shapely.linestrings(points, indices=owners))


def _rings(lines: Lines) -> tuple[list[Floats], Lines]:
    """The loops among lines that share their ends exactly, and the lines that are in none."""
    once = {line.wkb: line for line in shapely.normalize(lines) if line.length > 0}
    merged = _merged(list(once.values()))
    is_loop = shapely.is_closed(merged)
    # Where three lines meet, as at a centre line or a shared wall, merging stops.
    faces, cuts, dangles, crossing = shapely.polygonize_full(merged[~is_loop])
    borders = shapely.get_exterior_ring(shapely.get_parts(faces))
    loops = [*merged[is_loop], *borders, *shapely.get_parts(crossing)]
    rest = _merged([*shapely.get_parts(cuts), *shapely.get_parts(dangles)])
    return [shapely.get_coordinates(loop) for loop in loops], rest


def _merged(lines: list[shapely.LineString]) -> Lines:
    return np.asarray(shapely.get_parts(shapely.line_merge(shapely.MultiLineString(lines))))

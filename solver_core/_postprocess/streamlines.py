"""Evenly spaced streamlines, after Jobard and Lefer.

Each new line starts one spacing away from those already drawn, and ends where it comes within
about half a spacing of one. All lengths here are in lattice cells.
"""

import math
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

import numpy as np

from solver_core._arrays import Floats
from solver_core._grid.edges import NEITHER, Axes
from solver_core._jit import kernel
from solver_core._postprocess.lattice import Lattice

_Periods = tuple[float, float]
"""Along x and y; 0 for an axis that does not wrap."""

_STEP = 0.6
_MOST_STEPS = 1500
_CLOSEST = 0.5  # of the spacing: where a line gives way to its neighbour
_KEPT = 0.7  # of the spacing: the room that a seed of the previous picture needs to survive
_SHORTEST = 2.0  # spacings
_MOST_TURNING = 3 * math.pi  # a line that just fails to close would spiral on, and fill its eddy


@dataclass(frozen=True, eq=False)
class Streamlines:
    """Polylines that run with the flow, and the points from which they were grown."""

    lines: tuple[Floats, ...]
    seeds: Floats


def even_streamlines(
    lattice: Lattice, across: int = 26, seeds: Floats | None = None, wraps: Axes = NEITHER
) -> Streamlines:
    """About `across` lines over the longer side of the window.

    Given the `seeds` of the previous picture, lines move with the flow instead of jumping about.
    Along an axis that `wraps`, a line that leaves the window goes on from the other side.
    """
    rows, columns = lattice.u.shape
    spacing = max(rows, columns) / across
    room = np.full((rows, columns), 2 * spacing)  # the distance to the nearest line
    tried = (lattice.u == 0) & (lattice.v == 0)  # no line starts in an obstacle
    periods = (columns - 1.0) * wraps[0], (rows - 1.0) * wraps[1]
    lines: list[Floats] = []
    used: list[tuple[int, int]] = []

    def grow(column: int, row: int) -> None:
        tried[max(row - 1, 0) : row + 2, max(column - 1, 0) : column + 2] = True
        line = _trace(lattice.u, lattice.v, room, float(column), float(row), spacing, periods)
        if len(line):
            lines.extend(lattice.from_cells(piece) for piece in _pieces(line, periods))
            used.append((column, row))

    if seeds is not None:
        for column, row in np.rint(lattice.to_cells(seeds)).astype(int).tolist():
            if 0 <= row < rows and 0 <= column < columns and room[row, column] > _KEPT * spacing:
                grow(column, row)

    free = np.arange(room.size)
    while len(free := free[~tried.ravel()[free] & (room.ravel()[free] >= spacing)]):
        merit = room.ravel()[free] + _remoteness(rows, columns)[free]
        row, column = divmod(int(free[merit.argmin()]), columns)
        grow(column, row)
    starts = np.array(used, dtype=float).reshape(-1, 2)
    return Streamlines(tuple(lines), lattice.from_cells(starts))


@lru_cache(maxsize=2)
def _remoteness(rows: int, columns: int) -> Floats:
    """A slight penalty, so that the most central of equally good places is taken."""
    down, along = np.indices((rows, columns)).reshape(2, -1)
    return np.asarray(1e-3 * np.hypot(down - rows / 2, along - columns / 2))


def _pieces(line: Floats, periods: _Periods) -> list[Floats]:
    """A line cut at the seams and moved into the window. Each piece runs just past its seams."""
    if not any(periods):
        return [line]
    shifts = np.floor(line / [period or np.inf for period in periods]) * periods
    cuts = np.flatnonzero(np.diff(shifts, axis=0).any(axis=1)) + 1
    spans = pairwise([0, *cuts.tolist(), len(line)])
    pieces = (line[max(start - 1, 0) : stop + 1] - shifts[start] for start, stop in spans)
    return [piece for piece in pieces if len(piece) > 2]


@kernel
def _wrapped(x: float, period: float) -> float:
    return x - period * math.floor(x / period) if period else x


@kernel
def _bilinear(values: Floats, x: float, y: float, periods: _Periods) -> float:
    x, y = _wrapped(x, periods[0]), _wrapped(y, periods[1])
    i = min(max(int(x), 0), values.shape[1] - 2)
    j = min(max(int(y), 0), values.shape[0] - 2)
    s, t = x - i, y - j
    below: float = values[j, i] + s * (values[j, i + 1] - values[j, i])
    above: float = values[j + 1, i] + s * (values[j + 1, i + 1] - values[j + 1, i])
    return below + t * (above - below)


@kernel
def _stride(
    u: Floats, v: Floats, x: float, y: float, length: float, periods: _Periods
) -> tuple[float, float]:
    """A move of the given length along the flow, or none where the fluid is at rest."""
    a, b = _bilinear(u, x, y, periods), _bilinear(v, x, y, periods)
    speed = math.sqrt(a * a + b * b)
    return (a / speed * length, b / speed * length) if speed > 0 else (0.0, 0.0)


@kernel
def _trace(
    u: Floats, v: Floats, room: Floats, x0: float, y0: float, spacing: float, periods: _Periods
) -> Floats:
    """The line through a seed, entered in `room`; or no points if it is too short to draw."""
    rows, columns = u.shape
    line = np.empty((2 * _MOST_STEPS + 3, 2))
    first = last = _MOST_STEPS + 1
    line[first, 0], line[first, 1] = x0, y0
    closed, turning = False, 0.0
    for way in (1, -1):
        x, y, index, step = x0, y0, _MOST_STEPS + 1, way * _STEP
        for count in range(0 if closed else _MOST_STEPS):
            a1, b1 = _stride(u, v, x, y, step, periods)
            a2, b2 = _stride(u, v, x + a1 / 2, y + b1 / 2, step, periods)
            a3, b3 = _stride(u, v, x + a2 / 2, y + b2 / 2, step, periods)
            a4, b4 = _stride(u, v, x + a3, y + b3, step, periods)
            turning += way * (a1 * b4 - b1 * a4) / _STEP**2
            if a1 * a4 + b1 * b4 <= 0 or abs(turning) > _MOST_TURNING:  # stagnant, or spiralling
                break
            x += (a1 + 2 * a2 + 2 * a3 + a4) / 6
            y += (b1 + 2 * b2 + 2 * b3 + b4) / 6
            if _bilinear(room, x, y, periods) < _CLOSEST * spacing:
                break
            # The seed's nearest periodic image.
            x1 = x + periods[0] / 2 - _wrapped(x - x0 + periods[0] / 2, periods[0])
            y1 = y + periods[1] / 2 - _wrapped(y - y0 + periods[1] / 2, periods[1])
            closed = way == 1 and count > 4 and (x - x1) ** 2 + (y - y1) ** 2 < (1.2 * _STEP) ** 2
            index += way
            line[index, 0], line[index, 1] = (x1, y1) if closed else (x, y)
            first, last = min(first, index), max(last, index)
            # A line that has gone once round without closing would wind on and fill the window.
            other = first if way == 1 else last
            along_x = (
                abs(x - line[other, 0]) < periods[0] + 1 if periods[0] else 0 <= x <= columns - 1
            )
            along_y = abs(y - line[other, 1]) < periods[1] + 1 if periods[1] else 0 <= y <= rows - 1
            if closed or not (along_x and along_y):
                break

    if (last - first) * _STEP < _SHORTEST * spacing:
        return line[:0]
    reach = int(spacing) + 2
    for index in range(first, last + 1):
        x, y = _wrapped(line[index, 0], periods[0]), _wrapped(line[index, 1], periods[1])
        left = max(int(x) - reach, 0)
        for j in range(max(int(y) - reach, 0), min(int(y) + reach + 2, rows)):
            for n in range(min(int(x) + reach + 2, columns) - left):
                distance = math.sqrt((left + n - x) ** 2 + (j - y) ** 2)
                room[j, left + n] = distance if distance < room[j, left + n] else room[j, left + n]
    return line[first : last + 1]

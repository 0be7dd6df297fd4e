"""Bicubic interpolation of grid functions, with first derivatives.

Stencils shift inwards at the edge of a grid, so any point of the box can be reached, and wrap
round a periodic seam.
"""

import math

import numpy as np

from solver_core._arrays import Floats, Ints
from solver_core._grid.edges import NEITHER, Axes
from solver_core._grid.mac import OFFSETS, TIE, P, U, V
from solver_core._jit import kernel

_Four = tuple[float, float, float, float]
_Indices = tuple[int, int, int, int]


@kernel
def _first_node(position: float, nodes: int) -> int:
    return max(min(math.floor(position + TIE) - 1, nodes - 4), 0)


@kernel
def cubic_weights(t: float) -> tuple[_Four, _Four]:
    """The cubic Lagrange polynomials on 0, 1, 2, 3 at t, and their derivatives."""
    a, b, c, d = t, t - 1, t - 2, t - 3
    values = (-b * c * d / 6, a * c * d / 2, -a * b * d / 2, a * b * c / 6)
    slopes = (
        -(c * d + b * d + b * c) / 6,
        (c * d + a * d + a * c) / 2,
        -(b * d + a * d + a * b) / 2,
        (b * c + a * c + a * b) / 6,
    )
    return values, slopes


@kernel
def _stencil(position: float, nodes: int, period: int) -> tuple[_Indices, _Indices, _Four, _Four]:
    """Along one axis: four nodes, how many periods away each is, and their `cubic_weights`."""
    if not period:
        i = _first_node(position, nodes)
        values, slopes = cubic_weights(position - i)
        return (i, i + 1, i + 2, i + 3), (0, 0, 0, 0), values, slopes
    i = math.floor(position + TIE) - 1
    values, slopes = cubic_weights(position - i)
    turns, a = divmod(i, period)
    b, c, d = int(a + 1 >= period), int(a + 2 >= period), int(a + 3 >= period)
    indices = (a, a + 1 - b * period, a + 2 - c * period, a + 3 - d * period)
    return indices, (turns, turns + b, turns + c, turns + d), values, slopes


def interpolate(
    values: Floats, points: Floats, wraps: Axes = NEITHER, rise: tuple[float, float] = (0.0, 0.0)
) -> Floats:
    """Value, x derivative and y derivative of each family, of shape (points, 3, 3).

    Along a periodic axis a point may lie anywhere, and the pressure gains `rise` in each period.
    """
    return _interpolate(values, points, wraps, rise)


@kernel
def _interpolate(values: Floats, points: Floats, wraps: Axes, rise: tuple[float, float]) -> Floats:
    nx, ny = values.shape[1] - 1, values.shape[2] - 1
    result = np.empty((len(points), 3, 3))
    for n in range(len(points)):
        for family in range(3):
            x, y = points[n, 0] - OFFSETS[family, 0], points[n, 1] - OFFSETS[family, 1]
            columns, x_turns, wx, sx = _stencil(x, nx + (family == U), nx * wraps[0])
            rows, y_turns, wy, sy = _stencil(y, ny + (family == V), ny * wraps[1])
            value = d_dx = d_dy = 0.0
            for a in range(4):
                level = slope = 0.0
                for b in range(4):
                    # Unsigned, which spares the test for an index counted from the end.
                    node = values[family, np.uint64(columns[a]), np.uint64(rows[b])]
                    level, slope = level + wy[b] * node, slope + sy[b] * node
                value, d_dx, d_dy = (
                    value + wx[a] * level,
                    d_dx + sx[a] * level,
                    d_dy + wx[a] * slope,
                )
            if family == P and (wraps[0] or wraps[1]):
                for a in range(4):
                    along_x, along_y = rise[0] * x_turns[a], rise[1] * y_turns[a]
                    value += wx[a] * along_x + wy[a] * along_y
                    d_dx, d_dy = d_dx + sx[a] * along_x, d_dy + sy[a] * along_y
            result[n, family, 0], result[n, family, 1], result[n, family, 2] = value, d_dx, d_dy
    return result


@kernel
def trace_stencils(points: Floats, corner: tuple[int, int], nx: int, ny: int) -> tuple[Ints, Ints]:
    """The stencils of points in a grid of `nx` by `ny` cells that starts at `corner`.

    Returns the first column and row of each, of shape (points, 3, 2), and all their nodes in order.
    """
    corners = np.empty((len(points), 3, 2), np.int64)
    seen = np.zeros((3, nx + 1, ny + 1), np.bool_)
    nodes, count = np.empty((48 * len(points), 3), np.int64), 0
    column, row = corner
    for family in range(3):
        for n in range(len(points)):
            i = _first_node(points[n, 0] - column - OFFSETS[family, 0], nx + (family == U))
            j = _first_node(points[n, 1] - row - OFFSETS[family, 1], ny + (family == V))
            corners[n, family, 0], corners[n, family, 1] = i + column, j + row
            for a in range(4):
                for b in range(4):
                    seen[family, i + a, j + b] = True
        for i in range(nx + 1):
            for j in range(ny + 1):
                if seen[family, i, j]:
                    nodes[count, 0], nodes[count, 1], nodes[count, 2] = family, i + column, j + row
                    count += 1
    return corners, nodes[:count]

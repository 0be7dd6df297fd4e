"""Bicubic interpolation of grid functions, with first derivatives.

Stencils shift inwards at the edge of a grid, so any point of the box can be reached, and wrap
round a periodic seam.
"""

import math

import numpy as np

from solver_core._arrays import Floats, Ints
from solver_core._grid.edges import Axes
from solver_core._grid.mac import OFFSETS, TIE, Grid, P, U, V
from solver_core._jit import kernel

_Pair = tuple[float, float]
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


def interpolate(grid: Grid, values: Floats, points: Floats, gradient: _Pair = (0.0, 0.0)) -> Floats:
    """Value, x derivative and y derivative of each family, of shape (points, 3, 3).

    Along a periodic axis a point may lie anywhere, and the pressure has the mean `gradient`. Past
    any other edge the field is held, because a cubic would run away.
    """
    (width, height), points = grid.periods, np.array(points, np.float64, order="C")
    origin, rise = (float(grid.x0), float(grid.y0)), (gradient[0] * width, gradient[1] * height)
    return _interpolate(values, points, origin, float(grid.h), grid.edges.wraps, rise)


@kernel
def _interpolate(
    values: Floats, points: Floats, origin: _Pair, h: float, wraps: Axes, rise: _Pair
) -> Floats:
    nx, ny = values.shape[1] - 1, values.shape[2] - 1
    result = np.empty((len(points), 3, 3))
    for n in range(len(points)):
        column, row = (points[n, 0] - origin[0]) / h, (points[n, 1] - origin[1]) / h
        column = column if wraps[0] else min(max(column, 0.0), float(nx))
        row = row if wraps[1] else min(max(row, 0.0), float(ny))
        for family in range(3):
            x, y = column - OFFSETS[family, 0], row - OFFSETS[family, 1]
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
            result[n, family, 0] = value
            result[n, family, 1], result[n, family, 2] = d_dx / h, d_dy / h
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

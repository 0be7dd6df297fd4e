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
def _weights(t: float) -> tuple[_Four, _Four]:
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
    """Along one axis: four nodes, how many periods away each is, and their `_weights`."""
    if not period:
        i = _first_node(position, nodes)
        values, slopes = _weights(position - i)
        return (i, i + 1, i + 2, i + 3), (0, 0, 0, 0), values, slopes
    i = math.floor(position + TIE) - 1
    values, slopes = _weights(position - i)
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
def trace_stencils(points: Floats, tangents: Floats, nx: int, ny: int) -> tuple[Ints, Floats, Ints]:
    """How to read velocity (x, y) and unit-viscosity traction (tangential, normal) on a curve.

    Returns the first column and row of each point's stencils, of shape (points, 3, 2); the weights
    of their nodes, of shape (points, 4, 48); and all those nodes, once each.
    """
    corners = np.empty((len(points), 3, 2), np.int64)
    weights = np.empty((len(points), 4, 48))
    seen = np.zeros((3, nx + 1, ny + 1), np.bool_)
    nodes, count = np.empty((48 * len(points), 3), np.int64), 0
    for n in range(len(points)):
        tx, ty = tangents[n, 0], tangents[n, 1]
        cosine, sine = tx * tx - ty * ty, 2 * tx * ty
        for family in range(3):
            x, y = points[n, 0] - OFFSETS[family, 0], points[n, 1] - OFFSETS[family, 1]
            i, j = _first_node(x, nx + (family == U)), _first_node(y, ny + (family == V))
            corners[n, family, 0], corners[n, family, 1] = i, j
            wx, sx = _weights(x - i)
            wy, sy = _weights(y - j)
            is_u, is_v, is_p = family == U, family == V, family == P
            for a in range(4):
                for b in range(4):
                    value, d_dx, d_dy = wx[a] * wy[b], sx[a] * wy[b], wx[a] * sy[b]
                    stretch, shear = is_u * d_dx - is_v * d_dy, is_u * d_dy + is_v * d_dx
                    k = 16 * family + 4 * a + b
                    weights[n, 0, k] = is_u * value
                    weights[n, 1, k] = is_v * value
                    weights[n, 2, k] = stretch * sine - shear * cosine
                    weights[n, 3, k] = -stretch * cosine - shear * sine - is_p * value
                    if not seen[family, i + a, j + b]:
                        seen[family, i + a, j + b] = True
                        nodes[count, 0], nodes[count, 1], nodes[count, 2] = family, i + a, j + b
                        count += 1
    return corners, weights, nodes[:count]

"""Where a curve meets the grid: the nodes inside it, the band around it and its irregular nodes.

Everything here depends on the geometry alone. Nodes are rows of (family, column, row), counted
from the corner of the band's own window.
"""

import math
from collections.abc import Sequence

import numpy as np

from solver_core._arrays import Bools, Floats, Ints
from solver_core._geometry.curve import Curve
from solver_core._grid.mac import OFFSETS, TIE, Grid, P, U, V, overlap
from solver_core._jit import kernel

REACH = 4
"""Cells from a marker, along each axis, within which its patch may stand for the jump."""

_Cubic = tuple[float, ...]
_NEIGHBOURS = 3  # markers on either side that lie on the same stretch of curve

# The MAC operator off its diagonal. For each family of equation: family, column and row offsets
# and weight of each neighbour. The diagonal never crosses the curve, so c² does not appear.
_LAPLACIAN = [(-1, 0, 1), (1, 0, 1), (0, -1, 1), (0, 1, 1)]
_STENCILS = np.array(
    [
        [*((U, *entry) for entry in _LAPLACIAN), (P, 0, 0, -1), (P, -1, 0, 1)],
        [*((V, *entry) for entry in _LAPLACIAN), (P, 0, 0, -1), (P, 0, -1, 1)],
        [(U, 1, 0, 1), (U, 0, 0, -1), (V, 0, 1, 1), (V, 0, 0, -1), (P, 0, 0, 0), (P, 0, 0, 0)],
    ]
)


class Band:
    """A curve, given in the units of `grid`, and the nodes of a window around it."""

    def __init__(self, curve: Curve, grid: Grid) -> None:
        self.curve = curve
        low = np.floor(curve.markers.min(axis=0) + TIE).astype(np.int64) - (REACH + 1)
        high = np.ceil(curve.markers.max(axis=0) - TIE).astype(np.int64) + (REACH + 1)
        self.corner: Ints = low
        self.window = grid.window(*low.tolist(), *(high - low).tolist())
        self.markers: Floats = curve.markers - low
        # A node very near the curve may fall on either side: both sides' fields extend past it.
        self.inside = _fill(curve.refined(2) - low, self.window.nx, self.window.ny)
        self.owners = _nearest_markers(self.markers, self.window.nx, self.window.ny)
        self.irregular, self._terms = _commutator(self.inside, self.owners)

    def nodes(self, where: Bools | None = None) -> Ints:
        """The nodes of the band, or those of them that a mask of the window picks."""
        in_band = self.owners >= 0
        return np.ascontiguousarray(np.argwhere(in_band if where is None else in_band & where))

    def irregular_from(self, corner: Ints | int = 0) -> Ints:
        """The irregular nodes, counted from `corner` of the whole grid instead."""
        nodes = self.irregular.copy()
        nodes[:, 1:] += self.corner - corner
        return nodes

    def corrections(self, coefficients: Floats) -> Floats:
        """(Lχ - χL)v̂ at the irregular nodes, for the patches with these coefficients."""
        return _corrections(
            self._terms, len(self.irregular), self.markers, self.curve.tangents, coefficients
        )

    def outer_trace(
        self, values: Floats, corner: Ints, stencils: tuple[Ints, Floats], coefficients: Floats
    ) -> Floats:
        """Interpolate a grid function to the markers, from outside, by `trace_stencils`."""
        patches = self.markers, self.curve.tangents, coefficients
        shift = self.corner - corner
        return _outer_trace(values, shift, *stencils, self.inside, self.owners, *patches)

    def add_jump(
        self, values: Floats, corner: Ints, nodes: Ints, coefficients: Floats, sign: float
    ) -> None:
        """Add `sign` times the jump at `nodes` to a grid function whose corner is `corner`."""
        tangents, shift = self.curve.tangents, self.corner - corner
        _add_jump(values, shift, nodes, self.owners, self.markers, tangents, coefficients, sign)


def outside_nodes(box: Grid, bands: Sequence[Band]) -> Bools:
    """The nodes of `box` that lie in none of the bands' curves."""
    outside = np.ones(box.shape, dtype=bool)
    for band in bands:
        here, there = overlap(box, band.window)
        outside[here] &= ~band.inside[there]
    return outside


@kernel
def _fill(polygon: Floats, nx: int, ny: int) -> Bools:
    """Which nodes lie inside, by the parity of the crossings below each one."""
    inside = np.zeros((3, nx + 1, ny + 1), np.bool_)
    for family in range(3):
        ox, oy = OFFSETS[family, 0], OFFSETS[family, 1]
        for n in range(len(polygon)):
            x0, y0, x1, y1 = polygon[n - 1, 0], polygon[n - 1, 1], polygon[n, 0], polygon[n, 1]
            for i in range(math.ceil(min(x0, x1) - ox), math.ceil(max(x0, x1) - ox)):
                j = math.ceil(y0 + (i + ox - x0) * (y1 - y0) / (x1 - x0) - oy - TIE)
                inside[family, i, j] = not inside[family, i, j]
        for i in range(nx + 1):
            state = False
            for j in range(ny + 1):
                state = state != inside[family, i, j]
                inside[family, i, j] = state
    return inside


@kernel
def _nearest_markers(markers: Floats, nx: int, ny: int) -> Ints:
    """The nearest marker to each node of the band, and -1 elsewhere."""
    owners = np.full((3, nx + 1, ny + 1), -1)
    least = np.full((3, nx + 1, ny + 1), np.inf)
    for family in range(3):
        for m in range(len(markers)):
            x, y = markers[m, 0] - OFFSETS[family, 0], markers[m, 1] - OFFSETS[family, 1]
            left, bottom = int(x + TIE) - REACH + 1, int(y + TIE) - REACH + 1
            for i in range(left, left + 2 * REACH):
                for j in range(bottom, bottom + 2 * REACH):
                    distance = (i - x) ** 2 + (j - y) ** 2
                    if distance < least[family, i, j] - TIE:
                        least[family, i, j], owners[family, i, j] = distance, m
    return owners


@kernel
def _commutator(inside: Bools, owners: Ints) -> tuple[Ints, Ints]:
    """The irregular nodes and the terms of their corrections.

    A term is (irregular node, weight, family, column, row, marker).
    """
    band = 0
    for owner in owners.ravel():
        band += int(owner >= 0)
    irregular = np.empty((band, 3), np.int64)
    terms = np.empty((6 * band, 6), np.int64)
    rows = count = 0
    for i in range(1, owners.shape[1] - 1):
        for family in range(3):
            for j in range(1, owners.shape[2] - 1):
                if owners[family, i, j] < 0:
                    continue
                here, before = inside[family, i, j], count
                for n in range(6):
                    kind = _STENCILS[family, n, 0]
                    a, b = i + _STENCILS[family, n, 1], j + _STENCILS[family, n, 2]
                    if inside[kind, a, b] != here:
                        weight = -_STENCILS[family, n, 3] if here else _STENCILS[family, n, 3]
                        terms[count, 0], terms[count, 1], terms[count, 2] = rows, weight, kind
                        terms[count, 3], terms[count, 4], terms[count, 5] = a, b, owners[kind, a, b]
                        count += 1
                if count > before:
                    irregular[rows, 0], irregular[rows, 1], irregular[rows, 2] = family, i, j
                    rows += 1
    return irregular[:rows], terms[:count]


@kernel
def _polynomial(family: int, m: int, tangents: Floats, c: Floats) -> _Cubic:
    """The coefficients of one family's jump in the patch of marker `m`."""
    tx, ty = tangents[m, 0], tangents[m, 1]
    a, b = (tx, ty) if family == U else (ty, -tx) if family == V else (1.0, 0.0)
    k = P if family == P else 0
    return (
        a * c[m, k, 0] + b * c[m, 1, 0],
        a * c[m, k, 1] + b * c[m, 1, 1],
        a * c[m, k, 2] + b * c[m, 1, 2],
        a * c[m, k, 3] + b * c[m, 1, 3],
        a * c[m, k, 4] + b * c[m, 1, 4],
        a * c[m, k, 5] + b * c[m, 1, 5],
        a * c[m, k, 6] + b * c[m, 1, 6],
        a * c[m, k, 7] + b * c[m, 1, 7],
        a * c[m, k, 8] + b * c[m, 1, 8],
        a * c[m, k, 9] + b * c[m, 1, 9],
    )


@kernel
def _horner(c: _Cubic, dx: float, dy: float, tx: float, ty: float) -> float:
    """A patch at an offset from its marker, whose tangent is given."""
    x, y = dx * tx + dy * ty, dx * ty - dy * tx
    along = c[0] + x * (c[1] + x * (c[3] + x * c[6]))
    return along + y * (c[2] + x * (c[4] + x * c[7]) + y * (c[5] + x * c[8] + y * c[9]))


@kernel
def _jump(
    family: int, i: int, j: int, m: int, markers: Floats, tangents: Floats, c: Floats
) -> float:
    """The patch of marker `m` at a node."""
    dx, dy = i + OFFSETS[family, 0] - markers[m, 0], j + OFFSETS[family, 1] - markers[m, 1]
    return _horner(_polynomial(family, m, tangents, c), dx, dy, tangents[m, 0], tangents[m, 1])


@kernel
def _corrections(
    terms: Ints, count: int, markers: Floats, tangents: Floats, coefficients: Floats
) -> Floats:
    result = np.zeros(count)
    for n in range(len(terms)):
        family, i, j, m = terms[n, 2], terms[n, 3], terms[n, 4], terms[n, 5]
        result[terms[n, 0]] += terms[n, 1] * _jump(family, i, j, m, markers, tangents, coefficients)
    return result


@kernel
def _outer_trace(
    values: Floats,
    shift: Ints,
    corners: Ints,
    weights: Floats,
    inside: Bools,
    owners: Ints,
    markers: Floats,
    tangents: Floats,
    coefficients: Floats,
) -> Floats:
    """A marker's own patch continues the outer field through its whole stencil.

    Switching patches within a stencil would be as accurate, but doubles GMRES's iterations.
    """
    count = len(markers)
    trace, stencil = np.zeros((count, 4)), np.empty(48)
    for m in range(count):
        tx, ty = tangents[m, 0], tangents[m, 1]
        for family in range(3):
            patch = _polynomial(family, m, tangents, coefficients)
            x, y = markers[m, 0] - OFFSETS[family, 0], markers[m, 1] - OFFSETS[family, 1]
            for n in range(16):
                column, row = corners[m, family, 0] + n // 4, corners[m, family, 1] + n % 4
                i, j = column - shift[0], row - shift[1]
                value, own = values[family, column, row], inside[family, i, j]
                owner = owners[family, i, j]
                if _NEIGHBOURS < abs(owner - m) < count - _NEIGHBOURS:
                    # The stencil reaches the far side of a neck or a fold, and its jump.
                    far = _jump(family, i, j, owner, markers, tangents, coefficients)
                    through_neck = (i - x) * ty < (j - y) * tx
                    value += (int(through_neck) - int(own)) * far
                    own = through_neck
                stencil[16 * family + n] = value - own * _horner(patch, i - x, j - y, tx, ty)
        for k in range(4):
            total = 0.0
            for n in range(48):
                total += weights[m, k, n] * stencil[n]
            trace[m, k] = total
    return trace


@kernel
def _add_jump(
    values: Floats,
    shift: Ints,
    nodes: Ints,
    owners: Ints,
    markers: Floats,
    tangents: Floats,
    coefficients: Floats,
    sign: float,
) -> None:
    for n in range(len(nodes)):
        family, i, j = nodes[n, 0], nodes[n, 1], nodes[n, 2]
        jump = _jump(family, i, j, owners[family, i, j], markers, tangents, coefficients)
        values[family, i + shift[0], j + shift[1]] += sign * jump

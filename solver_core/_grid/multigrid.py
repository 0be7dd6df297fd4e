"""The paper's geometric multigrid, with distributive Gauss-Seidel smoothing.

Each level halves the cell counts, rounding up, so any grid can be coarsened; coarse cells may then
be slightly oblong. W-cycles keep the count of cycles independent of the grid.
"""

import numpy as np
import scipy.sparse as sparse

from solver_core._arrays import Floats, Ints
from solver_core._errors import RunStopped
from solver_core._grid.box import Load
from solver_core._grid.edges import NEITHER, Axes
from solver_core._grid.mac import P, U, V, unknowns
from solver_core._grid.matrix import SparseLU
from solver_core._grid.mean_flow import mean_flow
from solver_core._jit import kernel

_Operator = tuple[float, float, float, Axes]
"""c², the cell's width and height, and the periodic axes."""

_COARSEST = 12
_SWEEPS = 3
_TOLERANCE = 1e-12
_MAX_CYCLES = 60


class MultigridSolver:
    def __init__(self, nx: int, ny: int, c2: float, wraps: Axes = NEITHER) -> None:
        self._finest = _Level(nx, ny, c2, 1.0, 1.0, wraps)
        self._unknowns = unknowns(nx, ny, wraps)
        self._profiles = {
            axis: np.expand_dims(mean_flow(across, c2, not all(wraps)).profile, axis)
            for axis, across in ((U, ny), (V, nx))
            if wraps[axis]
        }
        self.nbytes = 2**20 + self._unknowns.nbytes

    def solve(self, load: Load | None, nodes: Ints, values: Floats) -> Floats:
        rhs = np.zeros(self._unknowns.shape) if load is None else load.values * self._unknowns
        np.add.at(rhs, tuple(nodes.T), values)
        return self.iterate(rhs)[0]

    def solve_at(self, load: Load | None, nodes: Ints, values: Floats, targets: Ints) -> Floats:
        return self.solve(load, nodes, values)

    def iterate(self, rhs: Floats) -> tuple[Floats, int]:
        """The solution, and the number of cycles that it took."""
        rhs = rhs.copy()
        rhs[P, :-1, :-1] -= rhs[P, :-1, :-1].mean()
        for axis, profile in self._profiles.items():  # the gradient that stops the mean flow
            rhs[axis, :-1, :-1] -= (rhs[axis, :-1, :-1] * profile).mean()
        solution, size = np.zeros_like(rhs), np.abs(rhs).max()
        for cycles in range(_MAX_CYCLES):
            residual = self._finest.residual(solution, rhs)
            # Rounding in a large solution bounds what the residual can reach.
            noise = 1e-14 * np.abs(solution).max()
            if not np.abs(residual).max() > _TOLERANCE * size + noise:
                solution[P, :-1, :-1] -= solution[P, :-1, :-1].mean()
                for axis, profile in self._profiles.items():
                    solution[axis, :-1, :-1] -= solution[axis, :-1, :-1].mean() * profile
                return solution, cycles
            self._finest.cycle(solution, rhs)
        raise RunStopped(f"Multigrid did not converge in {_MAX_CYCLES} cycles", remedy="rewind")


class _Level:
    def __init__(self, nx: int, ny: int, c2: float, hx: float, hy: float, wraps: Axes) -> None:
        self._operator = (float(c2), hx, hy, wraps)
        self._coarser: _Level | SparseLU
        if min(nx, ny) <= _COARSEST:
            # With no wall and no drag a uniform flow is free. Far too little drag to slow the
            # longest wave's convergence makes the matrix regular.
            least = 1e-3 / max(nx * hx, ny * hy) ** 2 if all(wraps) else 0.0
            self._coarser = SparseLU(nx, ny, max(c2, least), hx, hy, wraps)
            return
        mx, my = (nx + 1) // 2, (ny + 1) // 2
        self._coarser = _Level(mx, my, c2, hx * nx / mx, hy * ny / my, wraps)
        x_faces, x_cells, x_flat = _weights(nx, mx, wraps[0])
        y_faces, y_cells, y_flat = _weights(ny, my, wraps[1])
        self._prolong = [(x_faces, y_cells), (x_cells, y_faces), (x_flat, y_flat)]
        self._restrict = [
            (x.T.tocsr() * (mx / nx), y.T.tocsr() * (my / ny)) for x, y in self._prolong
        ]

    def residual(self, solution: Floats, rhs: Floats) -> Floats:
        return _residual(solution, rhs, self._operator)

    def cycle(self, solution: Floats, rhs: Floats) -> None:
        if isinstance(self._coarser, SparseLU):
            solution += self._coarser.solve(self.residual(solution, rhs))
            return
        _smooth(solution, rhs, self._operator)
        coarse_rhs = _transfer(self._restrict, self.residual(solution, rhs))
        correction = np.zeros_like(coarse_rhs)
        for _ in range(2):
            self._coarser.cycle(correction, coarse_rhs)
        solution += _transfer(self._prolong, correction)
        _smooth(solution, rhs, self._operator)


def _transfer(factors: list[tuple[sparse.csr_array, sparse.csr_array]], values: Floats) -> Floats:
    return np.array([x @ (y @ part.T).T for (x, y), part in zip(factors, values, strict=True)])


def _weights(
    fine: int, coarse: int, wraps: bool
) -> tuple[sparse.csr_array, sparse.csr_array, sparse.csr_array]:
    """Prolongation along one axis: linear on faces, linear on cells, and constant on cells."""
    ratio = coarse / fine
    i, j = np.arange(fine + 1)[:, None], np.arange(coarse + 1)

    def hat(offsets: Floats) -> Floats:
        return np.asarray(np.maximum(1 - np.abs(offsets), 0))

    position = (i + 0.5) * ratio - 0.5
    faces, cells = hat(i * ratio - j), hat(position - j)
    if wraps:
        faces[:, 0] += faces[:, -1]
        cells[:, 0] += cells[:, -1]
        cells[:, -2:-1] += hat(position + 1)
    else:
        faces[:, 0] = 0
        # No slip: the ghost value beyond each wall is minus its mirror image.
        cells[:, :1] -= hat(position + 1)
        cells[:, -2] -= cells[:, -1]
    flat = np.maximum(np.minimum((i + 1) * ratio, j + 1) - np.maximum(i * ratio, j), 0) / ratio
    for weights in (faces, cells, flat):
        weights[-1] = weights[:, -1] = 0
    return sparse.csr_array(faces), sparse.csr_array(cells), sparse.csr_array(flat)


@kernel
def _neighbours(i: int, n: int, wraps: bool) -> tuple[int, int]:
    """Past a wall both are index n, which holds a zero."""
    before = i - 1 if i > 0 else n - wraps
    return before, 0 if wraps and i == n - 1 else i + 1


@kernel
def _momentum(w: Floats, family: int, i: int, j: int, operator: _Operator) -> tuple[float, float]:
    """A momentum equation's left-hand side and its diagonal."""
    c2, hx, hy, wraps = operator
    nx, ny = w.shape[1] - 1, w.shape[2] - 1
    (west, east), (south, north) = _neighbours(i, nx, wraps[0]), _neighbours(j, ny, wraps[1])
    ax, ay = 1 / hx**2, 1 / hy**2
    diagonal = -2 * ax - 2 * ay - c2
    if family == U:
        gradient = (w[P, i, j] - w[P, west, j]) / hx
        diagonal -= ay if south == ny or north == ny else 0.0
    else:
        gradient = (w[P, i, j] - w[P, i, south]) / hy
        diagonal -= ax if west == nx or east == nx else 0.0
    across_x = w[family, west, j] + w[family, east, j]
    across_y = w[family, i, south] + w[family, i, north]
    return ax * across_x + ay * across_y + diagonal * w[family, i, j] - gradient, diagonal


@kernel
def _divergence(w: Floats, i: int, j: int, east: int, north: int, hx: float, hy: float) -> float:
    return float((w[U, east, j] - w[U, i, j]) / hx + (w[V, i, north] - w[V, i, j]) / hy)


@kernel
def _first_unknown(family: int, wraps: Axes) -> tuple[int, int]:
    return int(family == U and not wraps[0]), int(family == V and not wraps[1])


@kernel
def _residual(w: Floats, rhs: Floats, operator: _Operator) -> Floats:
    _, hx, hy, wraps = operator
    nx, ny = w.shape[1] - 1, w.shape[2] - 1
    result = np.zeros(w.shape)
    for family in range(2):
        column, row = _first_unknown(family, wraps)
        for i in range(column, nx):
            for j in range(row, ny):
                result[family, i, j] = rhs[family, i, j] - _momentum(w, family, i, j, operator)[0]
    for i in range(nx):
        for j in range(ny):
            east, north = _neighbours(i, nx, wraps[0])[1], _neighbours(j, ny, wraps[1])[1]
            result[P, i, j] = rhs[P, i, j] - _divergence(w, i, j, east, north, hx, hy)
    return result


@kernel
def _smooth(w: Floats, rhs: Floats, operator: _Operator) -> None:
    """Relax momentum; then mend each cell's divergence in a way that leaves momentum as it is."""
    c2, hx, hy, wraps = operator
    nx, ny = w.shape[1] - 1, w.shape[2] - 1
    for _ in range(_SWEEPS):
        for family in range(2):
            column, row = _first_unknown(family, wraps)
            for colour in range(2):
                for i in range(column, nx):
                    for j in range(row + (i + colour) % 2, ny, 2):
                        value, diagonal = _momentum(w, family, i, j, operator)
                        w[family, i, j] += (rhs[family, i, j] - value) / diagonal
        for i in range(nx):
            west, east = _neighbours(i, nx, wraps[0])
            left, right = (west < nx) / hx, (east < nx) / hx
            for j in range(ny):
                south, north = _neighbours(j, ny, wraps[1])
                below, above = (south < ny) / hy, (north < ny) / hy
                weight = (left + right) / hx + (below + above) / hy
                delta = (rhs[P, i, j] - _divergence(w, i, j, east, north, hx, hy)) / weight
                w[U, i, j] -= left * delta
                w[U, east, j] += right * delta
                w[V, i, j] -= below * delta
                w[V, i, north] += above * delta
                w[P, i, j] += (weight + c2) * delta
                w[P, west, j] -= left / hx * delta
                w[P, east, j] -= right / hx * delta
                w[P, i, south] -= below / hy * delta
                w[P, i, north] -= above / hy * delta

"""The paper's geometric multigrid, with distributive Gauss-Seidel smoothing.

Each level halves the cell counts, rounding up, so any grid can be coarsened; coarse cells may then
be slightly oblong. W-cycles keep the count of cycles independent of the grid.
"""

import numpy as np
import scipy.sparse as sparse

from solver_core._arrays import Floats, Ints
from solver_core._errors import RunStopped
from solver_core._grid.box import Load
from solver_core._grid.mac import P, U, V
from solver_core._grid.matrix import SparseLU, unknowns
from solver_core._jit import kernel

_COARSEST = 12
_SWEEPS = 3
_TOLERANCE = 1e-12
_MAX_CYCLES = 60


class MultigridSolver:
    def __init__(self, nx: int, ny: int, c2: float) -> None:
        self._finest = _Level(nx, ny, c2, 1.0, 1.0)
        self._unknowns = unknowns(nx, ny)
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
        solution, size = np.zeros_like(rhs), np.abs(rhs).max()
        for cycles in range(_MAX_CYCLES):
            residual = self._finest.residual(solution, rhs)
            # Rounding in a large solution bounds what the residual can reach.
            noise = 1e-14 * np.abs(solution).max()
            if not np.abs(residual).max() > _TOLERANCE * size + noise:
                solution[P, :-1, :-1] -= solution[P, :-1, :-1].mean()
                return solution, cycles
            self._finest.cycle(solution, rhs)
        raise RunStopped(f"Multigrid did not converge in {_MAX_CYCLES} cycles", remedy="rewind")


class _Level:
    def __init__(self, nx: int, ny: int, c2: float, hx: float, hy: float) -> None:
        self._operator = (c2, hx, hy)
        self._coarser: _Level | SparseLU
        if min(nx, ny) <= _COARSEST:
            self._coarser = SparseLU(nx, ny, c2, hx, hy)
            return
        mx, my = (nx + 1) // 2, (ny + 1) // 2
        self._coarser = _Level(mx, my, c2, hx * nx / mx, hy * ny / my)
        (x_faces, x_cells, x_flat), (y_faces, y_cells, y_flat) = _weights(nx, mx), _weights(ny, my)
        self._prolong = [(x_faces, y_cells), (x_cells, y_faces), (x_flat, y_flat)]
        self._restrict = [
            (x.T.tocsr() * (mx / nx), y.T.tocsr() * (my / ny)) for x, y in self._prolong
        ]

    def residual(self, solution: Floats, rhs: Floats) -> Floats:
        return _residual(solution, rhs, *self._operator)

    def cycle(self, solution: Floats, rhs: Floats) -> None:
        if isinstance(self._coarser, SparseLU):
            solution += self._coarser.solve(self.residual(solution, rhs))
            return
        _smooth(solution, rhs, *self._operator)
        coarse_rhs = _transfer(self._restrict, self.residual(solution, rhs))
        correction = np.zeros_like(coarse_rhs)
        for _ in range(2):
            self._coarser.cycle(correction, coarse_rhs)
        solution += _transfer(self._prolong, correction)
        _smooth(solution, rhs, *self._operator)


def _transfer(factors: list[tuple[sparse.csr_array, sparse.csr_array]], values: Floats) -> Floats:
    return np.array([x @ (y @ part.T).T for (x, y), part in zip(factors, values, strict=True)])


def _weights(fine: int, coarse: int) -> tuple[sparse.csr_array, sparse.csr_array, sparse.csr_array]:
    """Prolongation along one axis: linear on faces, linear on cells, and constant on cells."""
    ratio = coarse / fine
    i, j = np.arange(fine + 1)[:, None], np.arange(coarse + 1)

    def hat(offsets: Floats) -> Floats:
        return np.asarray(np.maximum(1 - np.abs(offsets), 0))

    faces = hat(i * ratio - j)
    faces[:, [0, -1]] = 0
    position = (i + 0.5) * ratio - 0.5
    cells = hat(position - j)
    # No slip: the ghost value beyond each wall is minus its mirror image.
    cells[:, :1] -= hat(position + 1)
    cells[:, -2] -= cells[:, -1]
    flat = np.maximum(np.minimum((i + 1) * ratio, j + 1) - np.maximum(i * ratio, j), 0) / ratio
    for weights in (cells, flat):
        weights[-1] = weights[:, -1] = 0
    return sparse.csr_array(faces), sparse.csr_array(cells), sparse.csr_array(flat)


@kernel
def _momentum(
    w: Floats, family: int, i: int, j: int, c2: float, hx: float, hy: float
) -> tuple[float, float]:
    """A momentum equation's left-hand side and its diagonal. Index -1 reads an unused zero."""
    ax, ay = 1 / hx**2, 1 / hy**2
    diagonal = -2 * ax - 2 * ay - c2
    if family == U:
        gradient = (w[P, i, j] - w[P, i - 1, j]) / hx
        diagonal -= ay if j == 0 or j == w.shape[2] - 2 else 0.0
    else:
        gradient = (w[P, i, j] - w[P, i, j - 1]) / hy
        diagonal -= ax if i == 0 or i == w.shape[1] - 2 else 0.0
    across_x = w[family, i - 1, j] + w[family, i + 1, j]
    across_y = w[family, i, j - 1] + w[family, i, j + 1]
    return ax * across_x + ay * across_y + diagonal * w[family, i, j] - gradient, diagonal


@kernel
def _divergence(w: Floats, i: int, j: int, hx: float, hy: float) -> float:
    return float((w[U, i + 1, j] - w[U, i, j]) / hx + (w[V, i, j + 1] - w[V, i, j]) / hy)


@kernel
def _residual(w: Floats, rhs: Floats, c2: float, hx: float, hy: float) -> Floats:
    nx, ny = w.shape[1] - 1, w.shape[2] - 1
    result = np.zeros(w.shape)
    for family in range(2):
        for i in range(1 - family, nx):
            for j in range(family, ny):
                result[family, i, j] = rhs[family, i, j] - _momentum(w, family, i, j, c2, hx, hy)[0]
    for i in range(nx):
        for j in range(ny):
            result[P, i, j] = rhs[P, i, j] - _divergence(w, i, j, hx, hy)
    return result


@kernel
def _smooth(w: Floats, rhs: Floats, c2: float, hx: float, hy: float) -> None:
    """Relax momentum; then mend each cell's divergence in a way that leaves momentum as it is."""
    nx, ny = w.shape[1] - 1, w.shape[2] - 1
    for _ in range(_SWEEPS):
        for family in range(2):
            for colour in range(2):
                for i in range(1 - family, nx):
                    for j in range(family + (i + colour) % 2, ny, 2):
                        value, diagonal = _momentum(w, family, i, j, c2, hx, hy)
                        w[family, i, j] += (rhs[family, i, j] - value) / diagonal
        for i in range(nx):
            left, right = (i > 0) / hx, (i < nx - 1) / hx
            for j in range(ny):
                below, above = (j > 0) / hy, (j < ny - 1) / hy
                weight = (left + right) / hx + (below + above) / hy
                delta = (rhs[P, i, j] - _divergence(w, i, j, hx, hy)) / weight
                w[U, i, j] -= left * delta
                w[U, i + 1, j] += right * delta
                w[V, i, j] -= below * delta
                w[V, i, j + 1] += above * delta
                w[P, i, j] += (weight + c2) * delta
                w[P, i - 1, j] -= left / hx * delta
                w[P, i + 1, j] -= right / hx * delta
                w[P, i, j - 1] -= below / hy * delta
                w[P, i, j + 1] -= above / hy * delta

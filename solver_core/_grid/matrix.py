"""The MAC operator as a sparse matrix, over the `unknowns` of a grid function, in their order."""

import numpy as np
import scipy.sparse as sparse
from scipy.sparse.linalg import splu

from solver_core._arrays import Floats
from solver_core._grid.edges import NEITHER, Axes
from solver_core._grid.mac import unknowns


def mac_matrix(
    nx: int, ny: int, c2: float, hx: float = 1.0, hy: float = 1.0, wraps: Axes = NEITHER
) -> sparse.csr_array:
    dx, x_faces, x_cells = _along_axis(nx, hx, wraps[0])
    dy, y_faces, y_cells = _along_axis(ny, hy, wraps[1])
    laplacian = sparse.block_diag(
        [sparse.kronsum(y_cells, x_faces), sparse.kronsum(y_faces, x_cells)]
    )
    viscous = laplacian - c2 * sparse.eye_array(laplacian.shape[0])
    divergence = sparse.hstack(
        [sparse.kron(dx, sparse.eye_array(ny)), sparse.kron(sparse.eye_array(nx), dy)]
    )
    return sparse.csr_array(sparse.block_array([[viscous, divergence.T], [divergence, None]]))


class SparseLU:
    """SciPy's sparse LU of the MAC system, with the last cell's pressure pinned."""

    def __init__(
        self, nx: int, ny: int, c2: float, hx: float = 1.0, hy: float = 1.0, wraps: Axes = NEITHER
    ) -> None:
        self._unknowns = unknowns(nx, ny, wraps)
        self._factors = splu(mac_matrix(nx, ny, c2, hx, hy, wraps)[:-1, :-1].tocsc())

    def solve(self, rhs: Floats) -> Floats:
        """The divergence in `rhs` must have zero mean."""
        solution = np.zeros_like(rhs)
        solution[self._unknowns] = np.append(self._factors.solve(rhs[self._unknowns][:-1]), 0.0)
        return solution


def _along_axis(
    n: int, h: float, wraps: bool
) -> tuple[sparse.csr_array, sparse.csr_array, sparse.csr_array]:
    """The difference from inner faces to cells, and the second differences on faces and cells."""
    no_slip = np.zeros(n)
    if wraps:
        following = sparse.eye_array(n, k=1) + sparse.eye_array(n, k=1 - n)
        d = sparse.csr_array(following - sparse.eye_array(n)) / h
    else:
        d = sparse.csr_array(sparse.eye_array(n, n - 1) - sparse.eye_array(n, n - 1, k=-1)) / h
        no_slip[[0, -1]] = 2 / h**2
    on_faces, on_cells = -d.T @ d, -d @ d.T - sparse.diags_array(no_slip)
    return sparse.csr_array(d), sparse.csr_array(on_faces), sparse.csr_array(on_cells)

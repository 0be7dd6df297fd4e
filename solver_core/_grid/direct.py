"""The direct box solver: sine and cosine modes in y, tridiagonal sweeps in x.

With free-slip walls the modes decouple. No slip differs only on the diagonal, at the tangential
nodes next to the walls, so a capacitance (Woodbury) correction makes the solution exact.
"""

import threading

import numpy as np
import scipy.fft
from cachetools import LRUCache, cached

from solver_core._arrays import Floats, Ints
from solver_core._grid import sweeps
from solver_core._grid.box import Load
from solver_core._grid.mac import P, U, V


class DirectSolver:
    def __init__(self, nx: int, ny: int, c2: float) -> None:
        self._nx, self._ny, self._c2 = nx, ny, c2
        self._symbols = _symbols(ny)
        self._bases = _bases(ny)
        self._poisson = sweeps.inverse_pivots(self._symbols**2, nx, 1.0)
        self._helmholtz = sweeps.inverse_pivots(self._symbols**2 + c2, nx - 1, 0.0)
        self._walls = (_edge_modes(ny), _bases(nx)[V], *_capacitance(nx, ny, c2))
        self.nbytes = sum(a.nbytes for a in (self._poisson, self._helmholtz, *self._walls))

    def solve(self, load: Load | None, nodes: Ints, values: Floats) -> Floats:
        nx, ny = self._nx, self._ny
        modes = self._solve_modes(load, nodes, values, 0, nx)
        result = np.zeros((3, nx + 1, ny + 1))
        # In place, since the modes are scratch and fresh memory is slow to touch.
        result[::P, :, :ny] = scipy.fft.idct(modes[::P], norm="ortho", overwrite_x=True)
        result[P, nx] = 0.0
        sines = modes[V, :nx, 1:]
        result[V, :nx, 1:ny] = scipy.fft.idst(sines, type=1, norm="ortho", overwrite_x=True)
        return result

    def solve_at(self, load: Load | None, nodes: Ints, values: Floats, targets: Ints) -> Floats:
        columns = targets[:, 1]
        stop = min(int(columns.max()) + 1, self._nx)
        modes = self._solve_modes(load, nodes, values, int(columns.min()), stop)
        result = _scratch.arrays(self._nx, self._ny)[2]
        sweeps.gather(modes, self._bases, targets, result)
        return result

    def _solve_modes(
        self, load: Load | None, nodes: Ints, values: Floats, first: int, stop: int
    ) -> Floats:
        rhs, out, _ = _scratch.arrays(self._nx, self._ny)
        if load is None:
            rhs.fill(0.0)
        else:
            np.copyto(rhs, self._modes_of(load))
        sweeps.scatter(rhs, self._bases, nodes, values)
        sweeps.free_slip(rhs, out, self._symbols, self._c2, self._poisson, self._helmholtz)
        sweeps.no_slip_forces(rhs, out, self._symbols, *self._walls)
        sweeps.free_slip(rhs, out, self._symbols, self._c2, self._poisson, self._helmholtz)
        sweeps.continuity(rhs, out, self._symbols, first, stop)
        return out

    def _modes_of(self, load: Load) -> Floats:
        if load.modes is None:
            nx, ny, values = self._nx, self._ny, load.values
            modes = np.zeros((3, nx + 1, ny))
            modes[U, 1:nx] = scipy.fft.dct(values[U, 1:nx, :ny], norm="ortho")
            modes[P, :nx] = scipy.fft.dct(values[P, :nx, :ny], norm="ortho")
            modes[V, :nx, 1:] = scipy.fft.dst(values[V, :nx, 1:ny], type=1, norm="ortho")
            load.modes = modes
        return load.modes


class _Scratch(threading.local):
    """Each thread's work arrays: fresh ones would cost more in page faults than the solve."""

    def __init__(self) -> None:
        self._buffer = np.zeros(0)

    def arrays(self, nx: int, ny: int) -> tuple[Floats, Floats, Floats]:
        """Two modal arrays and a grid function."""
        modal, nodal = 3 * (nx + 1) * ny, 3 * (nx + 1) * (ny + 1)
        if len(self._buffer) < 2 * modal + nodal:
            self._buffer = np.zeros(2 * modal + nodal)
        rhs, out = self._buffer[: 2 * modal].reshape(2, 3, nx + 1, ny)
        return rhs, out, self._buffer[2 * modal : 2 * modal + nodal].reshape(3, nx + 1, ny + 1)


_scratch = _Scratch()


def _symbols(n: int) -> Floats:
    """What a first difference multiplies each mode by."""
    return 2 * np.sin(np.pi * np.arange(n) / (2 * n))


@cached(LRUCache(100e6, getsizeof=lambda bases: bases.nbytes), lock=threading.Lock())
def _bases(n: int) -> Floats:
    """Orthonormal cosines at cell centres and sines at faces, indexed by kind, node and mode."""
    bases = np.zeros((2, n + 1, n))
    cosines, sines = bases[0, :n], bases[1, 1:n, 1:]
    np.fill_diagonal(cosines, 1.0)
    np.fill_diagonal(sines, 1.0)
    cosines[:] = scipy.fft.dct(cosines, norm="ortho", overwrite_x=True)
    sines[:] = scipy.fft.dst(sines, type=1, norm="ortho", overwrite_x=True)
    return bases


def _edge_modes(n: int) -> Floats:
    """The modes of the normalised sum and difference of the first and last cells."""
    return np.asarray(np.sqrt(2) * _bases(n)[0, 0] * (np.arange(n) % 2 == [[0], [1]]))


def _capacitance(nx: int, ny: int, c2: float) -> tuple[Floats, Floats, Floats]:
    """Factor I - 2EᵀL⁻¹E, where E picks the tangential nodes next to the walls.

    In modes along the walls each wall's own part is diagonal, and the mirrors of the box split
    the rest into four blocks, [[diagonal, coupling], [couplingᵀ, ...]].
    """
    sx, sy = _symbols(nx), _symbols(ny)
    x_edge, y_edge = _edge_modes(nx).sum(axis=0) * sx, _edge_modes(ny).sum(axis=0) * sy
    rows, size = (nx + 1) // 2, (ny + 1) // 2
    coupling, schur = np.zeros((4, rows, size)), np.zeros((4, size, size))
    diagonal = np.empty((2, nx))
    for block, (x_parity, y_parity) in enumerate(np.ndindex(2, 2)):
        ex, ey = x_edge[x_parity::2], y_edge[y_parity::2]
        laplacian = sx[x_parity::2, None] ** 2 + sy[y_parity::2] ** 2
        if block == 0:
            laplacian[0, 0] = np.inf
        green = 2 / (laplacian * (laplacian + c2))
        diagonal[y_parity, x_parity::2] = level = 1 + green @ ey**2
        coupling[block, : len(ex), : len(ey)] = cross = green * np.outer(-ex, ey)
        cross /= np.sqrt(level)[:, None]
        complement = np.diag(1 + ex**2 @ green) - cross.T @ cross
        schur[block, : len(ey), : len(ey)] = np.linalg.inv(complement)
    return coupling, schur, diagonal

"""The direct box solver: modes in y, tridiagonal sweeps in x.

With free-slip walls the modes decouple. No slip differs only on the diagonal, at the tangential
nodes next to the walls, so a capacitance (Woodbury) correction makes the solution exact.
"""

import threading
from abc import ABC, abstractmethod

import numpy as np
from scipy.linalg import lapack

from solver_core._arrays import Floats, Ints, aligned_zeros
from solver_core._grid import sweeps
from solver_core._grid.box import Load
from solver_core._grid.mac import V
from solver_core._grid.modes import Modes, wall_modes


class ModalSolver(ABC):
    """The transforms to and from modes, which are the same for every kind of edge."""

    nbytes: int

    def __init__(self, nx: int, ny: int, c2: float, modes: Modes) -> None:
        self._nx, self._ny, self._c2 = nx, ny, c2
        self._modes, self._symbols = modes, modes.symbols

    def solve(self, load: Load | None, nodes: Ints, values: Floats) -> Floats:
        return self._modes.synthesise(self._solve_modes(load, nodes, values, 0, self._nx))

    def solve_at(self, load: Load | None, nodes: Ints, values: Floats, targets: Ints) -> Floats:
        first, last = sweeps.column_range(targets)
        modes = self._solve_modes(load, nodes, values, first, min(last + 1, self._nx))
        result = _scratch.arrays(self._nx, self._ny)[2]
        sweeps.gather(modes, self._modes.bases, targets, result)
        return result

    @abstractmethod
    def _sweep(self, rhs: Floats, out: Floats, first: int, stop: int) -> None:
        """Solve in modes, spoiling `rhs`. v is wanted in the columns from `first` up to `stop`."""

    def _solve_modes(
        self, load: Load | None, nodes: Ints, values: Floats, first: int, stop: int
    ) -> Floats:
        rhs, out, _ = _scratch.arrays(self._nx, self._ny)
        if load is None:
            rhs.fill(0.0)
        else:
            if load.modes is None:
                load.modes = self._modes.analyse(load.values)
            np.copyto(rhs, load.modes)
        sweeps.scatter(rhs, self._modes.bases, nodes, values)
        self._sweep(rhs, out, first, stop)
        return out


class DirectSolver(ModalSolver):
    """Walls on all four sides."""

    def __init__(self, nx: int, ny: int, c2: float) -> None:
        across, along = wall_modes(ny), wall_modes(nx)
        super().__init__(nx, ny, c2, across)
        self._pivots = free_slip_pivots(nx, self._symbols, c2)
        self._walls = (across.next_to_walls(), along.bases[V], *_capacitance(nx, ny, c2))
        self.nbytes = sum(a.nbytes for a in (*self._pivots, *self._walls))

    def _sweep(self, rhs: Floats, out: Floats, first: int, stop: int) -> None:
        sweeps.free_slip(rhs, out, self._symbols, self._c2, *self._pivots)
        sweeps.no_slip_forces(rhs, out, self._symbols, *self._walls)
        sweeps.free_slip(rhs, out, self._symbols, self._c2, *self._pivots)
        sweeps.continuity(rhs, out, self._symbols, first, stop)


def free_slip_pivots(nx: int, symbols: Floats, c2: float) -> tuple[Floats, Floats]:
    """The factors of the pressure's Poisson equation and of u's Helmholtz equation."""
    poisson = sweeps.inverse_pivots(symbols**2, nx, 1.0)
    return poisson, sweeps.inverse_pivots(symbols**2 + c2, nx - 1, 0.0)


class _Scratch(threading.local):
    """Each thread's work arrays: fresh ones would cost more in page faults than the solve."""

    def __init__(self) -> None:
        self._buffer = np.zeros(0)
        self._views: dict[tuple[int, int], tuple[Floats, Floats, Floats]] = {}

    def arrays(self, nx: int, ny: int) -> tuple[Floats, Floats, Floats]:
        """Two modal arrays and a grid function."""
        if views := self._views.get((nx, ny)):
            return views
        modal, nodal = 3 * (nx + 1) * ny, 3 * (nx + 1) * (ny + 1)
        if len(self._buffer) < 2 * modal + nodal:
            self._buffer, self._views = aligned_zeros(2 * modal + nodal), {}
        rhs, out = self._buffer[: 2 * modal].reshape(2, 3, nx + 1, ny)
        result = self._buffer[2 * modal : 2 * modal + nodal].reshape(3, nx + 1, ny + 1)
        return self._views.setdefault((nx, ny), (rhs, out, result))


_scratch = _Scratch()


def _capacitance(nx: int, ny: int, c2: float) -> tuple[Floats, Floats, Floats]:
    """Factor I - 2EᵀL⁻¹E, where E picks the tangential nodes next to the walls.

    In modes along the walls each wall's own part is diagonal, and the mirrors of the box split
    the rest into four blocks, [[diagonal, coupling], [couplingᵀ, ...]].
    """
    sx, sy = wall_modes(nx).symbols, wall_modes(ny).symbols
    x_edge, y_edge = (2**0.5 * wall_modes(n).bases[0, 0] * s for n, s in ((nx, sx), (ny, sy)))
    rows, size = (nx + 1) // 2, (ny + 1) // 2
    coupling, schur = np.zeros((4, rows, size)), np.zeros((4, size, size))
    diagonal = np.empty((2, nx))
    for block, (x_parity, y_parity) in enumerate(((0, 0), (0, 1), (1, 0), (1, 1))):
        ex, ey = x_edge[x_parity::2], y_edge[y_parity::2]
        laplacian = sx[x_parity::2, None] ** 2 + sy[y_parity::2] ** 2
        if block == 0:
            laplacian[0, 0] = np.inf
        green = 2 / (laplacian * (laplacian + c2))
        diagonal[y_parity, x_parity::2] = level = 1 + green @ ey**2
        coupling[block, : len(ex), : len(ey)] = cross = green * (-ex[:, None] * ey)
        cross *= level[:, None] ** -0.5
        complement = np.diag(1 + ex**2 @ green) - cross.T @ cross
        root, _ = lapack.dtrtri(lapack.dpotrf(complement.T, overwrite_a=True)[0], overwrite_c=True)
        schur[block, : len(ey), : len(ey)] = root @ root.T
    return coupling, schur, diagonal

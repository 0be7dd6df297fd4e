"""The direct box solvers for periodic edges.

As between four walls, they use modes in y and sweeps in x, so a solve costs about the same.
Along a periodic axis the walls' capacitance matrix is diagonal in Fourier modes.
"""

import numpy as np

from solver_core._arrays import Floats
from solver_core._grid import cyclic_sweeps, sweeps
from solver_core._grid.direct import ModalSolver, free_slip_pivots
from solver_core._grid.mac import V
from solver_core._grid.mean_flow import mean_flow
from solver_core._grid.modes import periodic_modes, wall_modes


class PeriodicXSolver(ModalSolver):
    """Walls at the bottom and top."""

    def __init__(self, nx: int, ny: int, c2: float) -> None:
        modes = wall_modes(ny)
        super().__init__(nx, ny, c2, modes)
        self._factors = cyclic_sweeps.factors(nx, self._symbols, c2)
        self._edge = modes.next_to_walls()
        laplacian = (2 * np.sin(np.pi * np.arange(nx) / nx))[:, None] ** 2 + self._symbols**2
        laplacian[0, 0] = np.inf
        diagonal = 1 + (self._edge * self._symbols) ** 2 @ (2 / (laplacian * (laplacian + c2))).T
        self._circulants = np.tile(np.fft.ifft(2 / diagonal).real, 2)
        self.nbytes = self._factors.nbytes + self._edge.nbytes + self._circulants.nbytes

    def _sweep(self, rhs: Floats, out: Floats, first: int, stop: int) -> None:
        cyclic_sweeps.free_slip(rhs, out, self._symbols, self._c2, self._factors)
        cyclic_sweeps.no_slip_forces(rhs, out, self._edge, self._circulants)
        cyclic_sweeps.free_slip(rhs, out, self._symbols, self._c2, self._factors)
        sweeps.continuity(rhs, out, self._symbols, first, stop)


class PeriodicYSolver(ModalSolver):
    """Walls on the left and right."""

    def __init__(self, nx: int, ny: int, c2: float) -> None:
        super().__init__(nx, ny, c2, periodic_modes(ny))
        self._pivots = free_slip_pivots(nx, self._symbols, c2)
        self._green = mean_flow(nx, c2, True).green()
        # The slip at the near wall and at the far one, under a unit force at the near one.
        force, response = np.zeros((2, 3, nx + 1, ny))
        force[V, 0] = 1.0
        self._free_slip(force, response)
        sweeps.continuity(force, response, self._symbols, 0, nx)
        near, far = response[V, 0], response[V, nx - 1]
        even, odd = 1 / (1 - 2 * (near + far)), 1 / (1 - 2 * (near - far))
        self._inverse_capacitance = np.array([even + odd, even - odd])
        self.nbytes = sum(a.nbytes for a in (*self._pivots, self._green))

    def _free_slip(self, rhs: Floats, out: Floats) -> None:
        sweeps.free_slip(rhs, out, self._symbols, self._c2, *self._pivots)

    def _sweep(self, rhs: Floats, out: Floats, first: int, stop: int) -> None:
        self._free_slip(rhs, out)
        cyclic_sweeps.side_forces(rhs, out, self._symbols, self._inverse_capacitance)
        self._free_slip(rhs, out)
        sweeps.continuity(rhs, out, self._symbols, first, stop)
        out[V, :-1, 0] = self._green @ rhs[V, :-1, 0]


class DoublyPeriodicSolver(ModalSolver):
    def __init__(self, nx: int, ny: int, c2: float) -> None:
        super().__init__(nx, ny, c2, periodic_modes(ny))
        self._factors = cyclic_sweeps.factors(nx, self._symbols, c2)
        self._green = mean_flow(nx, c2, False).green()
        self.nbytes = self._factors.nbytes + self._green.nbytes

    def _sweep(self, rhs: Floats, out: Floats, first: int, stop: int) -> None:
        cyclic_sweeps.free_slip(rhs, out, self._symbols, self._c2, self._factors)
        sweeps.continuity(rhs, out, self._symbols, first, stop)
        out[V, :-1, 0] = self._green @ rhs[V, :-1, 0]

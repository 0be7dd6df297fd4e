"""The constant-coefficient problem in a box, and what a solver for it offers.

In grid units, with no slip on the walls:  Δu - c²u - ∇p = f,  ∇·u = g.
The mean of g is dropped, so that a solution exists, and p has zero mean.
"""

from dataclasses import dataclass, field
from typing import Protocol

import numpy as np

from solver_core._arrays import Floats, Ints, VectorField
from solver_core._grid.mac import Grid, P, U, V


@dataclass(eq=False)
class Load:
    """The part of a right-hand side that fills the box."""

    values: Floats
    modes: Floats | None = field(default=None, repr=False)
    """Kept by the direct solver, since one load serves many solves."""


class BoxSolver(Protocol):
    """Right-hand sides are a load plus `values` at `nodes`, rows of (family, column, row)."""

    nbytes: int

    def solve(self, load: Load | None, nodes: Ints, values: Floats) -> Floats:
        """The solution everywhere, with zero on the walls."""

    def solve_at(self, load: Load | None, nodes: Ints, values: Floats, targets: Ints) -> Floats:
        """A grid function that holds the solution at `targets`, until this thread's next solve."""


@dataclass(frozen=True)
class Walls:
    """A wall velocity as the grid sees it."""

    load: Load | None
    """None for walls at rest."""
    sides: Floats
    """The x velocity on the left and right walls, of shape (2, ny)."""
    ends: Floats
    """The y velocity on the bottom and top walls, of shape (nx, 2)."""

    @classmethod
    def sample(cls, grid: Grid, velocity: VectorField) -> "Walls":
        nx, ny = grid.nx, grid.ny
        # Every half cell, so that both the faces and the corners between them are met.
        x, y = np.arange(2 * nx + 1) / 2, np.arange(2 * ny + 1) / 2
        columns = np.concatenate([x, x, np.zeros_like(y), np.full_like(y, nx)])
        rows = np.concatenate([np.zeros_like(x), np.full_like(x, ny), y, y])
        samples = velocity(grid.from_cells(np.column_stack([columns, rows])))
        level = samples[: 2 * len(x)].reshape(2, -1, 2).transpose(1, 0, 2)
        upright = samples[2 * len(x) :].reshape(2, -1, 2)
        sides, ends = upright[:, 1::2, 0], level[1::2, :, 1]

        values = np.zeros(grid.shape)
        values[U, [1, nx - 1], :ny] -= sides
        values[V][:nx, [1, ny - 1]] -= ends
        values[P, [0, nx - 1], :ny] += sides * [[1], [-1]]
        values[P][:nx, [0, ny - 1]] += ends * [1, -1]
        # The ghost value beyond a wall is twice the wall's, less the value inside.
        values[U][1:nx, [0, ny - 1]] -= 2 * level[2:-1:2, :, 0]
        values[V, [0, nx - 1], 1:ny] -= 2 * upright[:, 2:-1:2, 1]
        return cls(Load(values) if samples.any() else None, sides, ends)

    def fluxes(self) -> tuple[float, float]:
        """The net outflow in grid units, and the gross flow against which to judge it."""
        net = np.diff(self.sides, axis=0).sum() + np.diff(self.ends, axis=1).sum()
        rounding = 1e-7 * np.abs(self.load.values).sum() if self.load else 0.0
        return float(net), float(np.abs(self.sides).sum() + np.abs(self.ends).sum() + rounding)

    def outflow_near(self, point: Floats, axis: int) -> bool:
        """Whether fluid leaves through the wall across `axis` nearest to a point in grid units."""
        normal = self.ends.T if axis else self.sides
        is_far_wall = point[axis] > (self.sides.shape[1] if axis else len(self.ends)) / 2
        along = min(max(int(point[1 - axis]), 0), normal.shape[1] - 1)
        outward = normal[1, along] if is_far_wall else -normal[0, along]
        return bool(outward > 1e-3 * self.fluxes()[1] / normal.size)

    def impose(self, solution: Floats) -> None:
        solution[U, [0, -1], :-1] = self.sides
        solution[V][:-1, [0, -1]] = self.ends

"""The flow beyond the grid of an open box."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from solver_core._arrays import Bools, Floats, VectorField
from solver_core._grid.mac import Grid, P
from solver_core._kfbi.free_space import FreeSpacePotential
from solver_core._kfbi.region import Region

_DIFFERENCE = 1e-5  # of a point's distance: central differences are then good to 1e-10


@dataclass(frozen=True)
class Exterior:
    grid: Grid
    """The scene's box, in whose cells `potential` is given."""
    near: Region
    """The surrounding fluid, on a window that holds that box and every body."""
    far_flow: VectorField
    weight: tuple[float, float]
    potential: FreeSpacePotential

    def holds(self, points: Floats) -> Bools:
        window = self.near.window
        cells = window.to_cells(points)
        return np.asarray(((cells < -1e-3) | (cells > (window.nx + 1e-3, window.ny + 1e-3))).any(1))

    def interpolate(self, points: Floats, with_slopes: bool) -> Floats:
        """As `Region.interpolate`. Slopes cost four times as much as values, and may be left 0."""
        table = np.zeros((len(points), 3, 3))
        table[:, :, 0] = self._values(points)
        table[:, P, 0] += self._pressure_level
        steps = _DIFFERENCE * np.hypot(*(points - self.grid.center).T)[:, None]
        for axis, unit in enumerate(np.eye(2) if with_slopes else ()):
            change = self._values(points + steps * unit) - self._values(points - steps * unit)
            table[:, :, 1 + axis] = change / (2 * steps)
        return table

    def _values(self, points: Floats) -> Floats:
        values, far = self.potential(self.grid.to_cells(points)), self.far_flow(points)
        values[:, :P] += far
        values[:, P] *= self.near.viscosity / self.grid.h
        # With drag the far flow is uniform.
        values[:, P] += ((self.weight - self.near.drag * far) * (points - self.grid.center)).sum(1)
        return values

    @cached_property
    def _pressure_level(self) -> float:
        """What joins the pressure to the grid's, on average round its edge."""
        window = self.near.window
        shares, ends = np.meshgrid((np.arange(8) + 0.5) / 8, [0.0, 1.0])
        ring = np.column_stack([shares.ravel(), ends.ravel()])
        points = window.from_cells(np.vstack([ring, ring[:, ::-1]]) * (window.nx, window.ny))
        return float((self.near.interpolate(points)[:, P, 0] - self._values(points)[:, P]).mean())

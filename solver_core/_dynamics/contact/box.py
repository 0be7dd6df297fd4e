"""The box as contact sees it: its walls, where fluid leaves through them, and its periods."""

import itertools
import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from solver_core._arrays import Bools, Floats
from solver_core._formulas.formula import VectorFormula
from solver_core._geometry.curve import Curve
from solver_core._grid.mac import Grid
from solver_core._kinds import Container
from solver_core._scene.setup import Setup

_LEAST_OUTFLOW = 1e-3  # of the walls' greatest speed


@dataclass(frozen=True, eq=False)
class Box:
    """The edges of the grid, along x and along y."""

    size: tuple[int, int]
    walled: tuple[bool, bool] = (True, True)
    periodic: tuple[bool, bool] = (False, False)
    outflow: tuple[Bools, ...] = ()
    """Whether fluid leaves through each cell of the left, bottom, right and top walls."""

    @property
    def is_open(self) -> bool:
        return not any(self.walled + self.periodic)

    def wall_gaps(self, points: Floats) -> Floats:
        """The distances to the left, bottom, right and top walls, of shape (points, 4)."""
        gaps = np.concatenate([points, self.size - points], axis=1)
        return gaps if all(self.walled) else np.where(self.walled * 2, gaps, math.inf)

    def exits(self, points: Floats) -> Bools:
        """Whether fluid leaves through each wall opposite each point, of shape (points, 4)."""
        exits = np.zeros((len(points), 4), dtype=bool)
        for wall, cells in enumerate(self.outflow):
            exits[:, wall] = cells.take(points[:, 1 - wall % 2].astype(np.int64), mode="clip")
        return exits

    @property
    def periods(self) -> tuple[float, float]:
        """0 along an axis that does not wrap."""
        return self.size[0] * self.periodic[0], self.size[1] * self.periodic[1]

    def is_near_a_wall(self, curve: Curve, reach: float) -> bool:
        """Whether any marker is."""
        (left, bottom, right, top), (width, height) = curve.bounds, self.size
        near_side = self.walled[0] and min(left, width - right) < reach
        return near_side or (self.walled[1] and min(bottom, height - top) < reach)

    def image_shifts(self, first: Curve, second: Curve, reach: float) -> list[Floats]:
        """The whole periods, if any, that bring the second's bounds within reach of the first's."""
        ranges = []
        for axis, period in enumerate(self.periods):
            low = first.bounds[axis] - second.bounds[axis + 2] - reach
            high = first.bounds[axis + 2] - second.bounds[axis] + reach
            if period:
                counts = range(math.ceil(low / period), math.floor(high / period) + 1)
                ranges.append([period * count for count in counts])
            else:
                ranges.append([0] * (low <= 0 <= high))
        return [np.array(shift, dtype=np.float64) for shift in itertools.product(*ranges)]


def box_of(setup: Setup, time: float) -> Box:
    if any(isinstance(body.kind, Container) for body in setup.bodies):
        return Box((setup.grid.nx, setup.grid.ny), walled=(False, False))  # only a frame, then
    return _box(setup.grid, setup.walls, time if setup.walls.uses_time else 0.0)


@lru_cache(maxsize=4)
def _box(grid: Grid, walls: VectorFormula, time: float) -> Box:
    velocities = [walls(wall_points(grid, wall), time) for wall in range(4)]
    least = _LEAST_OUTFLOW * largest(np.vstack(velocities))
    outwards = [u[:, wall % 2] * (1 if wall // 2 else -1) for wall, u in enumerate(velocities)]
    outflow = tuple(speed > least for speed in outwards) if np.hstack(outwards).any() else ()
    return Box((grid.nx, grid.ny), grid.edges.walls, grid.edges.wraps, outflow)


def wall_points(grid: Grid, wall: int) -> Floats:
    """The middle of each cell's face on the left, bottom, right or top wall."""
    size, axis = (grid.nx, grid.ny), wall % 2
    cells = np.full((size[1 - axis], 2), float(size[axis] * (wall // 2)))
    cells[:, 1 - axis] = np.arange(len(cells)) + 0.5
    return grid.from_cells(cells)


def largest(vectors: Floats) -> float:
    """The greatest finite length."""
    lengths = np.hypot(*vectors.T)
    return float(lengths.max(initial=0.0, where=np.isfinite(lengths)))

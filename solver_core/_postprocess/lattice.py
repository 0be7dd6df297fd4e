"""A velocity field sampled on a regular lattice over a window."""

import math
from dataclasses import dataclass

import numpy as np

from solver_core._arrays import Bools, Floats, VectorField
from solver_core._grid.edges import Axes
from solver_core._grid.mac import Grid

Extent = tuple[float, float, float, float]
"""Left, right, bottom, top."""


def proportioned(window: Extent, longest: int) -> tuple[int, int]:
    """Columns and rows of nearly square cells, `longest` of them along the longer side."""
    width, height = window[1] - window[0], window[3] - window[2]
    side = max(width, height) / longest
    return max(2, round(width / side)), max(2, round(height / side))


def longer_side(window: Extent) -> float:
    return max(window[1] - window[0], window[3] - window[2])


def within(points: Floats, window: Extent) -> Bools:
    x, y = points[..., 0], points[..., 1]
    return (window[0] <= x) & (x <= window[1]) & (window[2] <= y) & (y <= window[3])


def endless(window: Extent, axes: Axes) -> Extent:
    """The window, continued without end along these axes."""
    left, right, bottom, top = window
    x, y = (math.inf if is_endless else 0.0 for is_endless in axes)
    return left - x, right + x, bottom - y, top + y


def fluid_extent(grid: Grid) -> Extent:
    """Where a flow can be read: the box, and beyond any edge that is not a wall."""
    walled_x, walled_y = grid.edges.walls
    return endless(grid.extent, (not walled_x, not walled_y))


def closed_axes(window: Extent, grid: Grid) -> Axes:
    """The axes along which a window is one whole period, so that what leaves it comes back."""
    (left, right, bottom, top), (along_x, along_y) = window, grid.periods
    return math.isclose(right - left, along_x), math.isclose(top - bottom, along_y)


def wrapped(points: Floats, window: Extent, wraps: Axes) -> Floats:
    """Brought back into the window along the axes that wrap."""
    if not any(wraps):
        return points
    size = np.subtract(window[1::2], window[::2])
    return np.asarray(points - np.floor((points - window[::2]) / size) * size * wraps)


def clamped(points: Floats, window: Extent) -> Floats:
    return np.clip(points, window[::2], window[1::2])


@dataclass(frozen=True, eq=False)
class Lattice:
    """Velocities `u` and `v`, in lattice cells per unit time, indexed by row and column."""

    window: Extent
    spacing: Floats
    u: Floats
    v: Floats

    @classmethod
    def sample(cls, velocity: VectorField, window: Extent, cells: int = 112) -> "Lattice":
        columns, rows = proportioned(window, cells)
        x = np.linspace(window[0], window[1], columns + 1)
        y = np.linspace(window[2], window[3], rows + 1)
        spacing = np.array([x[1] - x[0], y[1] - y[0]])
        points = np.stack(np.meshgrid(x, y), axis=-1)
        u, v = (velocity(points.reshape(-1, 2)) / spacing).T
        return cls(window, spacing, *(c.reshape(rows + 1, columns + 1).copy() for c in (u, v)))

    def to_cells(self, points: Floats) -> Floats:
        return (points - self.window[::2]) / self.spacing

    def from_cells(self, points: Floats) -> Floats:
        return points * self.spacing + self.window[::2]

"""One fluid's velocity and pressure on a window of the grid, continued past the fluid's edge."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from solver_core._arrays import Floats
from solver_core._grid.interpolation import interpolate
from solver_core._grid.mac import Grid, P, overlap


@dataclass(frozen=True)
class Region:
    window: Grid
    values: Floats
    viscosity: float
    drag: float
    gradient: tuple[float, float] = (0.0, 0.0)
    """The pressure's mean gradient along the window's periodic axes; `values` includes it."""
    is_solid: bool = False
    """A solid moves rigidly, and its pressure is given as 0."""

    def interpolate(self, points: Floats) -> Floats:
        """Value, x derivative and y derivative of u, v and p, of shape (points, 3, 3)."""
        return interpolate(self.window, self.values, points, self.gradient)

    def velocity(self, points: Floats) -> Floats:
        return self.interpolate(points)[:, :P, 0]

    def on(self, window: Grid) -> Floats:
        """The values on another window of the same cells, and 0 where there are none. Read only."""
        if window.shape == self.window.shape and self.window.corner_of(window) == (0, 0):
            return self.values
        result = np.zeros(window.shape)
        for image in self.window.images(self.window, window):
            here, there = overlap(image, window)
            result[there] = self.values[here]
            if any(self.gradient):
                result[there][P] += np.dot(self.gradient, self.window.offset_of(image))
        return result

    def clipped(self, box: Grid) -> "Region":
        """The part inside the box or its periodic images."""
        window = box.clip(self.window)
        if (window.nx, window.ny) == (self.window.nx, self.window.ny):
            return self
        return replace(self, window=window, values=self.on(window))


def tilt_pressure(values: Floats, window: Grid, gradient: ArrayLike, origin: ArrayLike) -> None:
    """Add to a grid function the pressure with a uniform gradient that is 0 at `origin`."""
    along_x, along_y = np.asarray(gradient).tolist()
    if along_x or along_y:
        x, y = np.subtract((window.x0, window.y0), origin) + window.h / 2
        values[P] += along_x * (x + window.h * np.arange(window.nx + 1)[:, None])
        values[P] += along_y * (y + window.h * np.arange(window.ny + 1))

"""One fluid's velocity and pressure on a window of the grid, continued past the fluid's edge."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from solver_core._arrays import Floats
from solver_core._geometry.curve import dot
from solver_core._grid.interpolation import interpolate
from solver_core._grid.mac import Grid, P, overlap
from solver_core._kfbi.band import Band


@dataclass(frozen=True)
class Region:
    window: Grid
    values: Floats
    viscosity: float
    drag: float

    def interpolate(self, points: Floats) -> Floats:
        """Value, x derivative and y derivative of u, v and p, of shape (points, 3, 3)."""
        # Past the window the field is held, because a cubic would run away.
        cells = np.clip(self.window.to_cells(points), 0, (self.window.nx, self.window.ny))
        cells = np.ascontiguousarray(cells)
        result = interpolate(self.values, cells)
        result[:, :, 1:] /= self.window.h
        return result

    def velocity(self, points: Floats) -> Floats:
        return self.interpolate(points)[:, :P, 0]

    def clipped(self, box: Grid) -> "Region":
        """The part inside the box."""
        (_, columns, rows), there = overlap(box, self.window)
        nx, ny = columns.stop - columns.start - 1, rows.stop - rows.start - 1
        window = box.window(columns.start, rows.start, nx, ny)
        return replace(self, window=window, values=np.ascontiguousarray(self.values[there]))


def level_pressure(regions: Sequence[Region], bands: Sequence[Band]) -> None:
    """Shift the pressure to zero mean over the box, counting cut cells by their fractions."""
    outer = regions[0]
    box = outer.window
    total = outer.values[P, :-1, :-1].sum()
    for region, band in zip(regions[1:], bands, strict=True):
        fractions = _inside_fractions(band)[overlap(region.window, band.window)[1][1:]]
        jump = region.values[P] - outer.values[overlap(box, region.window)[0]][P]
        cut = (fractions > 0) & (fractions < 1)
        missing_area = band.curve.area - fractions.sum()
        total += (fractions * jump).sum() + missing_area * jump[cut].mean()
    for region in regions:
        region.values[P] -= total / (box.nx * box.ny)


def _inside_fractions(band: Band) -> Floats:
    curve = band.curve
    near = band.owners[P] >= 0
    owners = band.owners[P][near]
    offsets = np.argwhere(near) + 0.5 - band.markers[owners]
    along = dot(offsets, curve.tangents[owners])
    height = dot(offsets, curve.normals[owners]) + curve.curvature[owners] * along**2 / 2
    fractions: Floats = band.inside[P].astype(np.float64)
    fractions[near] = np.where(np.abs(height) < 0.5, 0.5 - height, fractions[near])
    return fractions

"""A flow's scalar fields at the cell centres, for pictures."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from solver_core._arrays import Bools
from solver_core._grid.mac import Grid, P, U, V, overlap
from solver_core._kfbi.flow import Flow
from solver_core._kfbi.quantities import Values, quantity
from solver_core._kfbi.region import Region


@dataclass(frozen=True)
class Raster:
    values: NDArray[np.float32]
    """Rows run along y and columns along x."""
    extent: tuple[float, float, float, float]
    """Left, right, bottom, top."""
    own: Bools
    """The cells that really lie in the region; values are smooth for about three cells more."""
    region: int = 0
    """0 for the surrounding fluid, and k + 1 for body k."""


def flow_rasters(flow: Flow, name: str) -> tuple[Raster, ...]:
    """The surrounding fluid's raster, then one for each part of a body that shows in the box."""
    grid, outer = flow.grid, flow._regions[0].clipped(flow.grid)
    rasters = [_raster(_at_centres(outer, name), grid, flow._outside[P, :-1, :-1], 0)]
    for label, (region, band) in enumerate(zip(flow._regions[1:], flow._bands, strict=True), 1):
        values = _at_centres(region, name)
        own = band.inside[overlap(region.window, band.window)[1]][P, :-1, :-1]
        for image in grid.images(region.window, grid):
            (_, columns, rows), (_, *there) = overlap(grid, image)
            cells = tuple(slice(part.start, part.stop - 1) for part in there)
            if min(own[cells].shape) < 2 or not own[cells].any():
                continue
            rise = flow.pressure_gradient @ region.window.offset_of(image) * (name == "pressure")
            window = grid.window(columns.start, rows.start, *own[cells].shape)
            rasters.append(_raster(values[cells] + rise, window, own[cells], label))
    return tuple(rasters)


def merged_raster(flow: Flow, name: str) -> Raster:
    """One raster of the whole box, each cell from its own region."""
    whole, *bodies = flow_rasters(flow, name)
    for raster in bodies:
        column, row = flow.grid.to_cells(np.array(raster.extent[::2])).round().astype(int)
        rows, columns = raster.own.shape
        part = whole.values[row : row + rows, column : column + columns]
        part[raster.own] = raster.values[raster.own]
    return Raster(whole.values, whole.extent, np.ones_like(whole.own))


def _raster(values: Values, window: Grid, own: Bools, region: int) -> Raster:
    transposed = np.ascontiguousarray(values.T, dtype=np.float32)
    return Raster(transposed, window.extent, np.ascontiguousarray(own.T), region)


def _at_centres(region: Region, name: str) -> Values:
    h, values = region.window.h, region.values
    faces = {
        U: (values[U, :-1, :-1], values[U, 1:, :-1]),
        V: (values[V, :-1, :-1], values[V, :-1, 1:]),
    }

    def read(family: int, derivative: int) -> Values:
        if family == P:
            return values[P, :-1, :-1]
        before, after = faces[family]
        if derivative == family + 1:
            return (after - before) / h
        mean = (before + after) / 2
        return np.gradient(mean, h, axis=derivative - 1, edge_order=2) if derivative else mean

    return quantity(name, read, region.viscosity, region.drag)

"""A flow's scalar fields at the cell centres, for pictures."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from solver_core._arrays import Bools
from solver_core._grid.mac import P, U, V, overlap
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


def flow_rasters(flow: Flow, name: str) -> tuple[Raster, ...]:
    """The surrounding fluid's raster, then each body's."""
    masks = [flow._outside]
    for region, band in zip(flow._regions[1:], flow._bands, strict=True):
        masks.append(band.inside[overlap(region.window, band.window)[1]])
    return tuple(
        Raster(
            np.ascontiguousarray(_at_centres(region, name).T, dtype=np.float32),
            region.window.extent,
            np.ascontiguousarray(mask[P, :-1, :-1].T),
        )
        for region, mask in zip(flow._regions, masks, strict=True)
    )


def merged_raster(flow: Flow, name: str) -> Raster:
    """One raster of the whole box, each cell from its own region."""
    whole, *bodies = flow_rasters(flow, name)
    for raster, region in zip(bodies, flow._regions[1:], strict=True):
        _, columns, rows = overlap(flow.grid, region.window)[0]
        part = whole.values[rows.start : rows.stop - 1, columns.start : columns.stop - 1]
        part[raster.own] = raster.values[raster.own]
    return Raster(whole.values, whole.extent, np.ones_like(whole.own))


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

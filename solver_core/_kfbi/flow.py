"""A solved flow, readable at any point of the box."""

from collections.abc import Iterator
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from solver_core._arrays import Bools, Floats, Ints
from solver_core._geometry.distance import signed_distance
from solver_core._grid.mac import Grid, P
from solver_core._kfbi.band import Band, outside_nodes
from solver_core._kfbi.patches import Collocation
from solver_core._kfbi.quantities import quantity as read_quantity
from solver_core._kfbi.region import Region

Side = Literal["inside", "outside"] | None

_SIDE_REACH = 0.5  # cells


class Flow:
    """Velocity and pressure at one instant, accurate up to and on the interfaces.

    `points` has shape (n, 2). For points within half a cell of an interface, `side` picks the
    "inside" or "outside" value; left out, each point gets that of the side it lies on.
    """

    def __init__(
        self, regions: tuple[Region, ...], bands: tuple[Band, ...], collocation: Collocation
    ) -> None:
        self._regions, self._bands, self._collocation = regions, bands, collocation

    @property
    def grid(self) -> Grid:
        return self._regions[0].window

    def velocity(self, points: ArrayLike, side: Side = None) -> Floats:
        """Shape (n, 2)."""
        checked = self._checked(points)
        result = np.empty_like(checked)
        for region, chosen in self._partition(checked, side):
            result[chosen] = region.velocity(checked[chosen])
        return result

    def pressure(self, points: ArrayLike, side: Side = None) -> Floats:
        """Shape (n,). The pressure has zero mean over the box."""
        return self.sample("pressure", points, side)

    def sample(self, quantity: str, points: ArrayLike, side: Side = None) -> Floats:
        """One of pressure, speed, u, v, vorticity, strain_rate and dissipation; shape (n,)."""
        checked = self._checked(points)
        result = np.empty(len(checked))
        for region, chosen in self._partition(checked, side):
            result[chosen] = _sample(region, quantity, checked[chosen])
        return result

    def region(self, points: ArrayLike) -> Ints:
        """0 for a point in the surrounding fluid, and k + 1 for one in body k."""
        return self._labels(self._checked(points), None)

    @cached_property
    def _outside(self) -> Bools:
        """The nodes that lie in the surrounding fluid."""
        return outside_nodes(self.grid, self._bands)

    def _partition(self, points: Floats, side: Side) -> Iterator[tuple[Region, Ints]]:
        labels = self._labels(points, side)
        for label, region in enumerate(self._regions):
            chosen = np.flatnonzero(labels == label)
            if len(chosen) or label == 0:
                yield region, chosen

    def _labels(self, points: Floats, side: Side) -> Ints:
        if side not in (None, "inside", "outside"):
            raise ValueError(f"side must be 'inside' or 'outside', not {side!r}")
        edge = {None: 0.0, "inside": _SIDE_REACH, "outside": -_SIDE_REACH}[side]
        cells = self.grid.to_cells(points)
        columns, rows = cells.T.astype(np.int64)
        labels = np.zeros(len(points), np.int64)
        for label, band in enumerate(self._bands, start=1):
            i, j = columns - band.corner[0], rows - band.corner[1]
            held = np.flatnonzero((i >= 0) & (i < band.window.nx) & (j >= 0) & (j < band.window.ny))
            i, j = i[held], j[held]
            inside, near = band.inside[P, i, j], band.owners[P, i, j] >= 0
            inside[near] = signed_distance(band.curve, cells[held[near]]) < edge
            labels[held[inside]] = label
        return labels

    def _checked(self, points: ArrayLike) -> Floats:
        array = np.asarray(points, dtype=np.float64)
        if array.shape in ((2,), (0,)):
            array = array.reshape(-1, 2)
        if array.ndim != 2 or array.shape[1] != 2:
            raise ValueError(f"points must have shape (n, 2), not {array.shape}")
        left, right, bottom, top = self.grid.extent
        x, y, slack = array[:, 0], array[:, 1], 1e-3 * self.grid.h
        within = (x > left - slack) & (x < right + slack) & (y > bottom - slack) & (y < top + slack)
        if not within.all():
            x, y = array[np.argmin(within)]
            raise ValueError(f"the point ({x:g}, {y:g}) is outside the box")
        return array


def _sample(region: Region, name: str, points: Floats) -> Floats:
    table = region.interpolate(points)
    values = read_quantity(name, lambda f, d: table[:, f, d], region.viscosity, region.drag)
    return np.asarray(values, dtype=np.float64)

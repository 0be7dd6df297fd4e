"""A solved flow, readable at any point of the box."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from solver_core._arrays import Bools, Floats, Ints
from solver_core._geometry import spline
from solver_core._geometry.distance import locate
from solver_core._grid.mac import Grid, P, overlap
from solver_core._kfbi.band import Band, outside_nodes
from solver_core._kfbi.patches import Collocation
from solver_core._kfbi.quantities import quantity as read_quantity
from solver_core._kfbi.region import Region

Side = Literal["inside", "outside"] | None

_SIDE_REACH = 0.5  # cells
_ANCHOR_REACH = 1.5


@dataclass(frozen=True)
class InterfaceValues:
    """A body's interface, and the velocity that the integral equation found on either side."""

    band: Band
    outer_velocity: Floats
    inner_velocity: Floats


@dataclass(frozen=True)
class _NearPoints:
    indices: Ints
    distances: Floats
    parameters: Floats


class Flow:
    """Velocity and pressure at one instant, accurate up to and on the interfaces.

    `points` has shape (n, 2). For points within half a cell of an interface, `side` picks the
    "inside" or "outside" value; left out, each point gets that of the side it lies on.
    """

    def __init__(
        self,
        regions: tuple[Region, ...],
        interfaces: tuple[InterfaceValues, ...],
        collocation: Collocation,
        warnings: tuple[str, ...],
    ) -> None:
        self._regions, self._interfaces, self._collocation = regions, interfaces, collocation
        self._bands = tuple(interface.band for interface in interfaces)
        self.warnings = warnings
        """What the grid resolves poorly, if anything."""

    @property
    def grid(self) -> Grid:
        return self._regions[0].window

    def velocity(self, points: ArrayLike, side: Side = None) -> Floats:
        """Shape (n, 2)."""
        return np.ascontiguousarray(self._interpolate(points, side)[0][:, :P, 0])

    def pressure(self, points: ArrayLike, side: Side = None) -> Floats:
        """Shape (n,). The pressure has zero mean over the box."""
        return self.sample("pressure", points, side)

    def sample(self, quantity: str, points: ArrayLike, side: Side = None) -> Floats:
        """One of pressure, speed, u, v, vorticity, strain_rate and dissipation; shape (n,)."""
        table, labels = self._interpolate(points, side)
        viscosity, drag = np.array([(r.viscosity, r.drag) for r in self._regions])[labels].T
        values = read_quantity(quantity, lambda f, d: table[:, f, d], viscosity, drag)
        return np.array(values, dtype=np.float64)

    def region(self, points: ArrayLike) -> Ints:
        """0 for a point in the surrounding fluid, and k + 1 for one in body k."""
        return self._locate(self._checked(points), None)[0]

    @cached_property
    def _outside(self) -> Bools:
        """The nodes that lie in the surrounding fluid."""
        return outside_nodes(self.grid, self._bands)

    def _merged(self) -> Region:
        """One grid function of the whole box, each node from its own region."""
        values = self._regions[0].values.copy()
        for region, band in zip(self._regions[1:], self._bands, strict=True):
            inside = band.inside[overlap(region.window, band.window)[1]]
            values[overlap(self.grid, region.window)[0]][inside] = region.values[inside]
        return replace(self._regions[0], values=values)

    def _interpolate(self, points: ArrayLike, side: Side) -> tuple[Floats, Ints]:
        """As `Region.interpolate`, each point from its own region; and those regions."""
        checked = self._checked(points)
        labels, near = self._locate(checked, side)
        table = self._regions[0].interpolate(checked)
        for label, close in near.items():
            chosen = np.flatnonzero(labels == label)
            table[chosen] = self._regions[label].interpolate(checked[chosen])
            if len(close.indices):
                table[close.indices, :P, 0] += self._anchoring(label, close, labels[close.indices])
        return table, labels

    def _anchoring(self, label: int, near: _NearPoints, labels: Ints) -> Floats:
        """What brings the velocity near a curve to the integral equation's on it.

        The thinner fluid's field magnifies the error of its continuation by the viscosity ratio.
        """
        interface, result = self._interfaces[label - 1], np.zeros((len(labels), 2))
        for side, velocity in ((0, interface.outer_velocity), (label, interface.inner_velocity)):
            parameters = near.parameters[labels == side]
            feet = self.grid.from_cells(interface.band.curve.at(parameters))
            misfit = spline.interpolate(velocity, parameters) - self._regions[side].velocity(feet)
            result[labels == side] = misfit
        return result * (1 - np.abs(near.distances[:, None]) / _ANCHOR_REACH) ** 2

    def _locate(self, points: Floats, side: Side) -> tuple[Ints, dict[int, _NearPoints]]:
        """Each point's region, and for each body that has points about it, those near its curve."""
        if side not in (None, "inside", "outside"):
            raise ValueError(f"side must be 'inside' or 'outside', not {side!r}")
        edge = {None: 0.0, "inside": _SIDE_REACH, "outside": -_SIDE_REACH}[side]
        cells = self.grid.to_cells(points)
        columns, rows = cells.T.astype(np.int64)
        labels, found = np.zeros(len(points), np.int64), {}
        for label, band in enumerate(self._bands, start=1):
            i, j = columns - band.corner[0], rows - band.corner[1]
            held = np.flatnonzero((i >= 0) & (i < band.window.nx) & (j >= 0) & (j < band.window.ny))
            if not len(held):
                continue
            i, j = i[held], j[held]
            inside, in_band = band.inside[P, i, j], band.owners[P, i, j] >= 0
            distances, parameters = locate(band.curve, cells[held[in_band]])
            inside[in_band] = distances < edge
            labels[held[inside]] = label
            near = np.abs(distances) < _ANCHOR_REACH
            found[label] = _NearPoints(held[in_band][near], distances[near], parameters[near])
        return labels, found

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

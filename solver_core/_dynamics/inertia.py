"""Unsteady Stokes flow: backward Euler turns inertia into more drag and a force."""

from dataclasses import dataclass, replace

import numpy as np

from solver_core._arrays import Floats
from solver_core._grid.mac import Grid, P, U, V
from solver_core._kfbi.flow import Flow
from solver_core._kfbi.forces import Force
from solver_core._kfbi.problem import Phase
from solver_core._kfbi.region import Region


@dataclass(frozen=True)
class Inertia:
    """The velocity that the fluid had before a backward Euler step of length `span`.

    A step shorter than `span` goes `fraction` of the way to that step's result. Solving for the
    short step itself would make a drag layer too thin for the grid.
    """

    before: tuple[Region, ...]
    """The surrounding fluid, then each body; empty for fluid at rest."""
    whole: Region | None
    """The same with each node from its own fluid. As a force, a field continued past an interface
    would feed its extrapolation back into itself, and grow."""
    span: float
    fraction: float
    peak_speed: float = 0.0

    @classmethod
    def at_rest(cls, span: float) -> "Inertia":
        return cls((), None, span, 0.0)

    @property
    def nbytes(self) -> int:
        return sum(region.values.nbytes for region in (*self.before, self.whole) if region)

    def acting_on(self, phase: Phase, density: float) -> Phase:
        rate = density / self.span
        force = phase.force
        if self.whole:
            force = replace(force or Force(), velocity=self.whole, rate=rate)
        return replace(phase, drag=phase.drag + rate, force=force)

    def blend(self, velocity: Floats, points: Floats, region: int) -> Floats:
        """The velocity at `points` after the step, given the full step's."""
        if self.fraction == 1:
            return velocity
        earlier = self.before[region].velocity(points) if self.before else 0.0
        return earlier + self.fraction * (velocity - earlier)

    def settle(self, flow: Flow, density: float) -> Flow:
        """The flow after the step, given the full step's."""
        regions = []
        for n, region in enumerate(flow._regions):
            if self.fraction != 1:
                earlier = np.zeros_like(region.values)
                if self.before:
                    earlier = _resampled(self.before[n], region.window)
                region.values[:P] += (1 - self.fraction) * (earlier - region.values)[:P]
            regions.append(replace(region, drag=max(region.drag - density / self.span, 0.0)))
        return Flow(tuple(regions), flow._interfaces, flow._collocation, flow.warnings)

    def from_edited(self, flow: Flow, grid: Grid, bodies: int) -> "Inertia":
        """For a scene whose bodies or grid were edited: every region starts from `flow`."""
        whole = flow._merged()
        whole = replace(whole, window=grid, values=_resampled(whole, grid))
        return replace(self, before=(whole,) * (bodies + 1), whole=whole)


def _resampled(region: Region, window: Grid) -> Floats:
    if window == region.window:
        return region.values
    values = np.zeros(window.shape)
    for family in (U, V):
        nodes = window.nodes(family)
        columns, rows, _ = nodes.shape
        samples = region.velocity(nodes.reshape(-1, 2))[:, family]
        values[family, :columns, :rows] = samples.reshape(columns, rows)
    return values

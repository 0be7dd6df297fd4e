"""The integral equations of all bodies together: assembled, solved, and turned into a flow."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from itertools import accumulate, pairwise, zip_longest

import numpy as np

from solver_core._arrays import Floats
from solver_core._errors import Cancelled, RunStopped
from solver_core._geometry.curve import Curve
from solver_core._grid.mac import Grid, P
from solver_core._kfbi.band import Band
from solver_core._kfbi.boxes.base import MeanStresses
from solver_core._kfbi.consistency import leaks
from solver_core._kfbi.couplings.base import Interface
from solver_core._kfbi.couplings.choice import choose_coupling
from solver_core._kfbi.exterior import Exterior
from solver_core._kfbi.flow import Flow, InterfaceValues
from solver_core._kfbi.forces import Force, Sources
from solver_core._kfbi.gmres import gmres
from solver_core._kfbi.paradox import refuse_net_force
from solver_core._kfbi.potential import Method, Potential
from solver_core._kfbi.problem import Inclusion, Phase, Problem
from solver_core._kfbi.region import Region, level_pressure, tilt_pressure

Cancel = Callable[[], bool] | None

PAPER_TOLERANCE = 1e-8

_MAX_ITERATIONS = 300  # ten times what the hardest resolved scenes take
# A resting drop's unknowns are rounding noise; its pressure jump then sets the scale.
_NEGLIGIBLE = 1e-3
# A slow body's motion is found to this share of itself, which is below the grid's error, as far as
# rounding allows.
_SLOW_MOTION, _ROUNDING = 1e-3, 1e-13


@dataclass(frozen=True)
class Solution:
    densities: tuple[Floats, ...]
    """Each body's unknowns, as scaled for GMRES."""
    velocities: tuple[Floats, ...]
    """At each body's markers, on the outer side."""
    iterations: int
    leaks: tuple[float, ...] = ()
    """For each body, the speed at which fluid is lost at its curve, over the speed of the flow."""
    means: MeanStresses = field(default_factory=MeanStresses)


def cold_tolerance(grid: Grid) -> float:
    """For a solve that starts from zero: far below the grid's own error, at any size."""
    return min(0.01 / max(grid.nx, grid.ny) ** 2, 1e-6)


class IntegralEquations:
    def __init__(self, problem: Problem, method: Method) -> None:
        self._problem, self._method = problem, method
        grid, fluid = problem.grid, problem.fluid
        self._stress_unit = fluid.viscosity / grid.h
        self._c2 = c2 = fluid.screening(grid.h)
        self._couplings = [
            choose_coupling(self._interface(inclusion), c2, method)
            for inclusion in problem.inclusions
        ]
        self._bands = [coupling.body.band for coupling in self._couplings]
        forces = [coupling.outer_force for coupling in self._couplings]
        sources = Sources(self._force(fluid), forces, problem.walls)
        self._outer = Potential(grid, np.zeros(2, np.int64), c2, self._bands, sources, method)
        self._shapes = [(len(c.body.data), c.width) for c in self._couplings]
        self._data = [coupling.body.data for coupling in self._couplings]
        self._no_data = [np.zeros_like(data) for data in self._data]

    def solve(
        self, tolerance: float, guess: Sequence[Floats | None] = (), cancel: Cancel = None
    ) -> Solution:
        if not self._couplings:
            return Solution((), (), 0, means=self._mean_stresses([]))

        def equations(unknowns: Floats, with_sources: bool) -> tuple[Floats, Floats]:
            if cancel and cancel():
                raise Cancelled
            return self._evaluate(_split(unknowns, self._shapes), with_sources)

        start = _join([_fitted(*pair) for pair in zip_longest(guess, self._shapes)])
        slowness = max(coupling.slowness for coupling in self._couplings)
        tolerance = min(tolerance, max(_SLOW_MOTION / slowness, _ROUNDING))
        root = gmres(equations, start, tolerance, self._floor(), _MAX_ITERATIONS)
        if not (root.converged and np.isfinite(root.product).all()):
            raise self._failure(root.residual, root.iterations)
        products = _split(root.product, 2 * [data.shape for data in self._data])
        surfaces, traces = products[: len(self._data)], products[len(self._data) :]
        densities, means = _split(root.unknowns.copy(), self._shapes), MeanStresses()
        if self._problem.grid.edges.is_periodic:
            means = self._mean_stresses(self._jumps(self._physical(densities), self._data))
        elif self._problem.grid.edges.is_open and not self._c2:
            jumps = self._jumps(self._physical(densities), self._data)
            refuse_net_force(self._problem, self._couplings, jumps)
        return Solution(
            densities,
            tuple(surface[:, :2].copy() for surface in surfaces),
            root.iterations,
            leaks([coupling.body for coupling in self._couplings], surfaces, traces, self._c2),
            means,
        )

    def flow(
        self, densities: Sequence[Floats], velocities: Sequence[Floats], warnings: tuple[str, ...]
    ) -> Flow:
        """The field everywhere, which costs a few times as much as an iteration."""
        problem, box = self._problem, self._outer.box
        grid, fluid = problem.grid, problem.fluid
        densities = self._physical(densities)
        jumps = self._jumps(densities, self._data)
        outer, inside = self._outer.fields(jumps)
        gradient = self._mean_stresses(jumps).gradient
        regions = [replace(self._region(box.window, outer, fluid, 0.0), gradient=gradient)]
        # The potential counts the mean gradient's pressure from each body's own centroid.
        slope = np.subtract(gradient, np.multiply(fluid.weight, grid.edges.wraps))
        for n, (coupling, body) in enumerate(zip(self._couplings, problem.inclusions, strict=True)):
            values = coupling.inner_field(densities[n], inside[n])
            level = float(slope @ (body.curve.centroid - grid.center)) / self._stress_unit
            pressure = coupling.body.pressure + level
            region = self._region(self._bands[n].window, values, body.phase, pressure)
            regions.append(region.clipped(box.window))
        level_pressure(regions, self._bands, grid)
        interfaces = tuple(
            InterfaceValues(band, velocity, velocity + data[:, :2])
            for band, velocity, data in zip(self._bands, velocities, self._data, strict=True)
        )
        beyond, far_flow = box.beyond(jumps), problem.walls.velocity
        exterior = Exterior(grid, regions[0], far_flow, fluid.weight, beyond) if beyond else None
        return Flow(tuple(regions), interfaces, self._method.collocation, warnings, exterior)

    def _mean_stresses(self, jumps: Sequence[Floats]) -> MeanStresses:
        """In physical units. Along a periodic axis the gradient also bears the fluid's weight."""
        grid, fluid = self._problem.grid, self._problem.fluid
        means = self._outer.mean_stresses(jumps)
        gradient = np.multiply(means.gradient, self._stress_unit / grid.h)
        x, y = (gradient + np.multiply(fluid.weight, grid.edges.wraps) + 0.0).tolist()
        return MeanStresses((x, y), means.viscosity and means.viscosity * fluid.viscosity)

    def _physical(self, unknowns: Sequence[Floats]) -> list[Floats]:
        return [coupling.density(unknowns[n]) for n, coupling in enumerate(self._couplings)]

    def _jumps(self, densities: Sequence[Floats], data: Sequence[Floats]) -> list[Floats]:
        return [c.outer_jumps(densities[n], data[n]) for n, c in enumerate(self._couplings)]

    def _evaluate(self, densities: Sequence[Floats], with_sources: bool) -> tuple[Floats, Floats]:
        densities = self._physical(densities)
        data = self._data if with_sources else self._no_data
        jumps = self._jumps(densities, data)
        traces = self._outer.traces(jumps, with_sources)
        balances = [
            coupling.balance(densities[n], data[n], jumps[n], traces[n], with_sources)
            for n, coupling in enumerate(self._couplings)
        ]
        return _join([b[0] for b in balances]), _join([*(b[1] for b in balances), *traces])

    def _interface(self, inclusion: Inclusion) -> Interface:
        """Scale a body to grid units, and take out the pressure that moves no fluid."""
        grid, fluid = self._problem.grid, self._problem.fluid
        curve, phase = inclusion.curve, inclusion.phase
        data = np.zeros((len(curve), 4))
        if inclusion.velocity_jump is not None:
            data[:, :2] = inclusion.velocity_jump
        data[:, 2:] = inclusion.traction_jump
        if phase.weight != fluid.weight:
            data[:, 3] += (curve.markers - grid.center) @ np.subtract(phase.weight, fluid.weight)
        data[:, 2:] /= self._stress_unit
        pressure = -curve.mean(data[:, 3])
        data[:, 3] += pressure
        return Interface(
            grid,
            Band(Curve(grid.to_cells(curve.markers)), grid),
            phase.viscosity / fluid.viscosity,
            phase.screening(grid.h),
            self._force(phase),
            data,
            pressure,
            inclusion.tension,
            alone=len(self._problem.inclusions) == 1,
        )

    def _force(self, phase: Phase) -> Force | None:
        """F in grid units."""
        return phase.force and phase.force.times(-self._problem.grid.h / self._stress_unit)

    def _region(self, window: Grid, values: Floats, phase: Phase, pressure: float) -> Region:
        values[P] += pressure
        values[P] *= self._stress_unit
        tilt_pressure(values, window, phase.weight, self._problem.grid.center)
        return Region(window, values, phase.viscosity, phase.drag)

    def _floor(self) -> float:
        return _NEGLIGIBLE * max(
            abs(c.body.pressure) * c.length_scale / (1 + c.body.ratio) for c in self._couplings
        )

    def _failure(self, residual: Floats, iterations: int) -> RunStopped:
        misfits = [np.abs(part).sum(axis=1) for part in _split(residual, self._shapes)]
        markers = np.vstack([inclusion.curve.markers for inclusion in self._problem.inclusions])
        x, y = markers[np.argmax(np.concatenate(misfits))].tolist()
        return RunStopped(
            f"GMRES did not converge in {iterations} iterations: the grid is too coarse for "
            "these shapes and coefficients",
            (x, y),
        )


def _fitted(guess: Floats | None, shape: tuple[int, int]) -> Floats:
    """A body's first guess. It may lack the tension's column; any other misfit is no guess."""
    fitted = np.zeros(shape)
    if guess is not None and guess.shape in (shape, (shape[0], shape[1] // 2 * 2)):
        fitted[:, : guess.shape[1]] = guess
    return fitted


def _split(vector: Floats, shapes: Sequence[tuple[int, ...]]) -> tuple[Floats, ...]:
    ends = pairwise(accumulate((rows * columns for rows, columns in shapes), initial=0))
    return tuple(vector[a:b].reshape(shape) for (a, b), shape in zip(ends, shapes, strict=True))


def _join(parts: Sequence[Floats]) -> Floats:
    return np.concatenate(parts, axis=None)

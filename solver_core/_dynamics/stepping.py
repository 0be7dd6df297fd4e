"""Time stepping, as pure functions from state to state.

Each takes `cancel`, which is polled between GMRES iterations, and may raise RunStopped.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from solver_core._arrays import Floats
from solver_core._dynamics import resolution
from solver_core._dynamics.body import BodyState
from solver_core._dynamics.contour import Contour
from solver_core._dynamics.inertia import Inertia
from solver_core._dynamics.instant import pose
from solver_core._dynamics.state import State, latest_equations
from solver_core._dynamics.step_size import inertia_after, plan_step, resolved_step, spanning
from solver_core._errors import RunStopped
from solver_core._geometry import spline
from solver_core._grid.solvers import BoxSolverName
from solver_core._kfbi.equations import Cancel, IntegralEquations, cold_tolerance
from solver_core._kfbi.potential import Formulation, Method
from solver_core._scene.model import Scene
from solver_core._scene.repositioning import carried_curves
from solver_core._scene.setup import Setup, resolve

_STEP_TOLERANCE = 1e-5
_ATTEMPTS = 12
_SHORTER_STEPS = "time.step is too long to be stable and accurate, so shorter steps were taken"


def start(
    scene: Scene,
    *,
    formulation: Formulation = "auto",
    box_solver: BoxSolverName = "direct",
    cancel: Cancel = None,
) -> State:
    """The scene at t = 0. An unsteady flow starts from rest."""
    method = Method(formulation, box_solver)
    return _rebuilt(
        State(scene, resolve(scene), method, 0.0, 0, (), 0, (), (), None), scene, cancel
    )


def update(state: State, scene: Scene, *, cancel: Cancel = None) -> State:
    """The same moment in an edited scene. Bodies whose shape was not edited stay as they are."""
    setup = resolve(scene)
    if _physics(setup) == _physics(state.setup):
        return replace(state, scene=scene, setup=setup)
    return _rebuilt(state, scene, cancel)


def step(state: State, until: float | None = None, *, cancel: Cancel = None) -> State:
    """One step, cut short if it would pass `until`, and shortened if it goes wrong."""
    remaining = math.inf if until is None else until - state.time
    if remaining <= 0:
        return state
    inertia = inertia_after(state, state.compute_flow()) if state.inertia else None
    plan = plan_step(state, inertia)
    planned = plan.length
    for _ in range(_ATTEMPTS):
        lands = remaining <= planned * (1 + 1e-9)
        length = remaining if lands else planned
        time = until if lands and until is not None else state.time + length
        if time == state.time:
            break
        inertia = inertia and spanning(inertia, state.setup, planned, length)
        tolerance = plan.tolerance if planned > plan.shortest else math.inf
        after, error = _runge_kutta(state, time, inertia, tolerance, cancel)
        suggestion = plan.following(length, error)
        if after is None:
            planned = max(suggestion, length / 10, plan.shortest)
            continue
        warnings = after.warnings
        if planned < (state.setup.step or 0):
            warnings = _merged(warnings, [_SHORTER_STEPS])
        # A sliver of a step says little about the next whole one.
        next_step = suggestion if length > planned / 2 else planned
        return replace(after, next_step=next_step, warnings=warnings)
    raise RunStopped(
        f"No time step is short enough to follow the motion at t = {state.time:.4g}",
        remedy="rewind",
    )


def advance(state: State, time: float, *, cancel: Cancel = None) -> State:
    """The state at exactly `time`."""
    while state.time < time:
        state = step(state, time, cancel=cancel)
    return state


def glance(state: State, time: float, *, cancel: Cancel = None) -> State:
    """As `step`, but part of a step costs one solve instead of two: for frames that fly by.

    The last step's acceleration stands in for the midpoint stage, which is still second order.
    """
    length = time - state.time
    if state.inertia or not state.accelerations or length >= plan_step(state, None).length:
        return step(state, time, cancel=cancel)
    contours = [
        body._contour.moved(length * body._motion + length**2 / 2 * acceleration)
        for body, acceleration in zip(state.bodies, state.accelerations, strict=True)
    ]
    areas = [body._initial_area for body in state.bodies]
    guess = _extrapolated(state.densities, state.trends, length)
    after = replace(state, time=time, steps=state.steps + 1)
    return _solved(after, contours, areas, guess, _STEP_TOLERANCE, cancel)


def _runge_kutta(
    state: State, time: float, inertia: Inertia | None, tolerance: float, cancel: Cancel
) -> tuple[State | None, float]:
    """The state at `time`, or None if the step's error, also returned, is above `tolerance`.

    This is the midpoint rule. With inertia it is Heun's, since backward Euler gives the velocity
    only at the end of the step.
    """
    length, reach = time - state.time, 1.0 if inertia else 0.5
    areas = [body._initial_area for body in state.bodies]
    first = _motion(state)
    trial = [c.moved(reach * length * u) for c, u in zip(state.contours, first, strict=True)]
    guess = _extrapolated(state.densities, state.trends, reach * length)
    stage = replace(state, time=state.time + reach * length, inertia=inertia)
    stage = _solved(stage, trial, areas, guess, _STEP_TOLERANCE, cancel)

    changes = [(b - a) * length / (2 * reach) for a, b in zip(first, _motion(stage), strict=True)]
    error = max((float(np.abs(c).max()) for c in changes), default=0.0) / state.setup.grid.h
    if error > tolerance:
        return None, error

    contours, carried = [], []
    for n, body in enumerate(state.setup.bodies):
        contour = state.contours[n].moved(length * first[n] + changes[n])
        earlier, density = state.densities[n], stage.densities[n]
        same_equation = earlier.shape == density.shape  # inertia's drag can change the choice
        trend = (density - earlier) / (reach * length) if same_equation else 0 * density
        fields = [density + (1 - reach) * length * trend, trend, 2 * changes[n] / length / length]
        if contour.needs_respacing(state.setup.grid.h):
            contour, places = contour.respaced(state.setup.grid.h, body.elasticity > 0)
            fields = [spline.interpolate(field, places) for field in fields]
        contours.append(contour)
        carried.append(fields)
    starts, trends, accelerations = (tuple(fields[k] for fields in carried) for k in range(3))
    after = replace(
        state,
        time=time,
        steps=state.steps + 1,
        inertia=inertia,
        trends=trends,
        accelerations=accelerations,
    )
    return _solved(after, contours, areas, starts, _STEP_TOLERANCE, cancel), error


def _solved(
    state: State,
    contours: Sequence[Contour],
    initial_areas: Sequence[float],
    guess: Sequence[Floats] | None,
    tolerance: float,
    cancel: Cancel,
) -> State:
    """`state` with its bodies at `contours`, and the flow on them found."""
    setup, inertia = state.setup, state.inertia
    problem = pose(setup, contours, state.time, inertia)
    warnings = resolution.inspect(problem, [body.name for body in setup.bodies], state.method)
    equations = IntegralEquations(problem, state.method)
    solution = equations.solve(tolerance, guess, cancel)
    latest_equations.keep(solution.densities, equations)
    bodies = []
    for n, (body, contour) in enumerate(zip(setup.bodies, contours, strict=True)):
        warnings += resolution.inspect_area(body.name, contour.curve, initial_areas[n])
        velocity = solution.velocities[n]
        if inertia:
            velocity = inertia.blend(velocity, contour.curve.markers, n + 1)
        bodies.append(BodyState(body, contour, initial_areas[n], velocity))
    return replace(
        state,
        bodies=tuple(bodies),
        densities=solution.densities,
        iterations=solution.iterations,
        warnings=_merged(state.warnings, warnings),
    )


def _rebuilt(state: State, scene: Scene, cancel: Cancel) -> State:
    setup = resolve(scene)
    h = setup.grid.h
    evolved = {body._setup.outline.key: body for body in state.bodies if state.steps}
    named = {body.name: body for body in evolved.values()}
    carried = carried_curves(state.scene, {n: body.outline for n, body in named.items()}, scene)
    contours, areas = [], []
    for body in setup.bodies:
        kept = evolved.get(body.outline.key)
        if kept is None and body.name in carried:
            kept = named[body.name]._carried_to(carried[body.name])
        contour = kept._contour if kept else Contour.along(body.outline, h)
        if kept and contour.needs_respacing(h):
            contour, _ = contour.respaced(h, body.elasticity > 0)
        contours.append(contour)
        areas.append(kept._initial_area if kept else contour.curve.area)
    if evolved and len(contours) > 1:
        resolution.refuse_nesting([c.curve for c in contours], [b.name for b in setup.bodies])

    inertia = None
    if setup.density:
        inertia = Inertia.at_rest(max(setup.step or 0, resolved_step(setup)))
        same_curves = list(map(id, contours)) == list(map(id, state.contours))
        if state.steps and state.inertia and same_curves and setup.grid == state.setup.grid:
            inertia = state.inertia
        elif state.steps:
            inertia = inertia.from_edited(state.compute_flow(), setup.grid, len(contours))
    fresh = State(
        scene, setup, state.method, state.time, state.steps, (), 0, setup.warnings, (), inertia
    )
    return _solved(fresh, contours, areas, None, cold_tolerance(setup.grid), cancel)


def _physics(setup: Setup) -> object:
    bodies = [(body, body.outline.key) for body in setup.bodies]
    return setup.grid, setup.walls, setup.fluid, setup.density, setup.step, bodies


def _motion(state: State) -> list[Floats]:
    return [body._motion for body in state.bodies]


def _extrapolated(
    densities: Sequence[Floats], trends: Sequence[Floats] | None, interval: float
) -> list[Floats]:
    if trends is None:
        return list(densities)
    return [density + interval * trend for density, trend in zip(densities, trends, strict=True)]


def _merged(earlier: tuple[str, ...], warnings: Sequence[str]) -> tuple[str, ...]:
    return tuple(dict.fromkeys([*earlier, *warnings]))

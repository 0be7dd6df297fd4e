"""Finding the flow on bodies that have been placed."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from solver_core._dynamics import resolution
from solver_core._dynamics.body import BodyState, SolidState
from solver_core._dynamics.contact.acting import with_film
from solver_core._dynamics.contact.events import CONTACT_NOTE
from solver_core._dynamics.contact.setting import has_tip, is_viscous, kind_of
from solver_core._dynamics.placed import PlacedBody
from solver_core._dynamics.posing import pose
from solver_core._dynamics.solids import solid_motion
from solver_core._dynamics.state import State, latest_equations
from solver_core._kfbi.equations import Cancel, IntegralEquations, Solution
from solver_core._kfbi.problem import Problem
from solver_core._kinds import Solid

_WARM_TOLERANCE = 1e-5  # of GMRES within a run: a tenth of the error that a step aims for


def solved(
    state: State,
    bodies: Sequence[PlacedBody],
    cancel: Cancel,
    tolerance: float = _WARM_TOLERANCE,
    unmoved: bool = False,
) -> State:
    """`state` with these bodies in place of its own.

    `unmoved` promises that they differ from its own only in what their surfaces exert.
    """
    bodies = with_film(state, bodies)
    problem = pose(state.setup, bodies, state.time, state.inertia)
    names, modelled = [body.name for body in bodies], _modelled(state, bodies)
    warnings = resolution.inspect(problem, names, state.method, modelled)
    if any(body.film is not None for body in bodies):
        warnings.append(CONTACT_NOTE)
    like = latest_equations.of(state.bodies) if unmoved else None
    equations = IntegralEquations(problem, state.method, like)
    guess = [body.warm_start.density if body.warm_start else None for body in bodies]
    solution = equations.solve(tolerance, guess, cancel)
    leaks = list(solution.leaks)
    if CONTACT_NOTE in (*state.warnings, *warnings):
        # That has told of the error at tips, which stays local unless the body is viscous.
        h, fluid = state.setup.grid.h, state.setup.fluid
        tips = [has_tip(body, h) and not is_viscous(body, fluid) for body in bodies]
        leaks = [0.0 if tip else leak for tip, leak in zip(tips, leaks, strict=True)]
    warnings += resolution.inspect_leaks(names, leaks)
    found = []
    for n, body in enumerate(bodies):
        warnings += resolution.inspect_area(body.name, body.contour.curve, body.initial_area)
        found.append(_body_state(state, bodies, problem, solution, n))
        if body.setup.surface.may_be_floored and found[-1]._stresses.floored:
            warnings.append(f"The tension of '{body.name}' would be negative, and is held at 0")
    state = replace(
        state, bodies=tuple(found), iterations=solution.iterations, means=solution.means
    )
    latest_equations.keep(state.bodies, equations)
    return with_warnings(state, warnings)


def _body_state(
    state: State, bodies: Sequence[PlacedBody], problem: Problem, solution: Solution, n: int
) -> BodyState:
    body, inclusion = bodies[n], problem.inclusions[n]
    density, velocity = solution.densities[n], solution.velocities[n]
    share = state.inertia.fraction if state.inertia else 1.0
    tension = inclusion.tension.tension(density[:, -1]) if inclusion.tension else 0.0
    around = (
        state.setup.fluid if inclusion.parent is None else bodies[inclusion.parent].setup.medium
    )
    found = BodyState(
        body, state.time, density, share * velocity, solution.loads[n], around, tension
    )
    if isinstance(kind := body.setup.kind, Solid):
        motion = solid_motion(inclusion, body, kind, velocity, state.time, share)
        return SolidState(found, kind, motion)
    return found


def _modelled(state: State, bodies: Sequence[PlacedBody]) -> list[bool]:
    """Whether the models of contact look after each body."""
    return [state.setup.contact != "stop" and kind_of(body) != "held" for body in bodies]


def with_warnings(state: State, warnings: Iterable[str]) -> State:
    merged = tuple(dict.fromkeys([*state.warnings, *warnings]))
    return state if merged == state.warnings else replace(state, warnings=merged)

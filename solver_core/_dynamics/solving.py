"""Finding the flow on bodies that have been placed."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from solver_core._dynamics import resolution
from solver_core._dynamics.body import BodyState
from solver_core._dynamics.placed import PlacedBody
from solver_core._dynamics.posing import pose
from solver_core._dynamics.state import State, latest_equations
from solver_core._kfbi.equations import Cancel, IntegralEquations

_WARM_TOLERANCE = 1e-5  # of GMRES within a run: a tenth of the error that a step aims for


def solved(
    state: State, bodies: Sequence[PlacedBody], cancel: Cancel, tolerance: float = _WARM_TOLERANCE
) -> State:
    """`state` with these bodies in place of its own."""
    problem = pose(state.setup, bodies, state.time, state.inertia)
    names = [body.name for body in bodies]
    warnings = resolution.inspect(problem, names, state.method)
    equations = IntegralEquations(problem, state.method)
    guess = [body.warm_start.density if body.warm_start else np.zeros(0) for body in bodies]
    solution = equations.solve(tolerance, guess, cancel)
    warnings += resolution.inspect_leaks(names, solution.leaks)
    found = []
    for n, body in enumerate(bodies):
        warnings += resolution.inspect_area(body.name, body.contour.curve, body.initial_area)
        velocity = solution.velocities[n]
        if state.inertia:
            velocity = state.inertia.fraction * velocity
        found.append(BodyState(body, solution.densities[n], velocity))
    state = replace(state, bodies=tuple(found), iterations=solution.iterations)
    latest_equations.keep(state.bodies, equations)
    return with_warnings(state, warnings)


def with_warnings(state: State, warnings: Iterable[str]) -> State:
    return replace(state, warnings=tuple(dict.fromkeys([*state.warnings, *warnings])))

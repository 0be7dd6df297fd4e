"""Time stepping, as pure functions from state to state.

Each takes `cancel`, which is polled between GMRES iterations, and may raise RunStopped.
"""

import math
from dataclasses import replace

import numpy as np

from solver_core._dynamics.advection import carries_dye
from solver_core._dynamics.inertia import Inertia, Past
from solver_core._dynamics.solving import solved, with_warnings
from solver_core._dynamics.state import State
from solver_core._dynamics.step_size import inertia_for, lag_warnings, plan_step
from solver_core._errors import RunStopped
from solver_core._kfbi.equations import Cancel

_ATTEMPTS = 12
_SHORTER_STEPS = "time.step is too long to be stable and accurate, so shorter steps were taken"


@carries_dye
def step(state: State, until: float | None = None, *, cancel: Cancel = None) -> State:
    """One step, cut short if it would pass `until`, and shortened if it goes wrong."""
    remaining = math.inf if until is None else until - state.time
    if remaining <= 0:
        return state
    past = Past(state.compute_flow()._merged(), state.inertia) if state.inertia else None
    if past:
        state = with_warnings(state, lag_warnings(past, state.setup, state.time))
    plan = plan_step(state, past)
    planned = plan.length
    for _ in range(_ATTEMPTS):
        lands = remaining <= planned * (1 + 1e-9)
        length = remaining if lands else planned
        time = until if lands and until is not None else state.time + length
        if time == state.time:
            break
        inertia = inertia_for(past, state.setup, planned, length) if past else None
        tolerance = plan.tolerance if planned > plan.shortest else math.inf
        after, error = _runge_kutta(state, time, inertia, tolerance, cancel)
        suggestion = plan.following(length, error)
        if after is None:
            planned = max(suggestion, length / 10, plan.shortest)
            continue
        if planned < (state.setup.step or 0):
            after = with_warnings(after, [_SHORTER_STEPS])
        # A sliver of a step says little about the next whole one.
        return replace(after, next_step=suggestion if length > planned / 2 else planned)
    raise RunStopped(
        f"No time step is short enough to follow the motion at t = {state.time:.4g}",
        remedy="rewind",
    )


def advance(state: State, time: float, *, cancel: Cancel = None) -> State:
    """The state at exactly `time`."""
    while state.time < time:
        state = step(state, time, cancel=cancel)
    return state


@carries_dye
def dense_output(state: State, time: float, *, cancel: Cancel = None) -> State:
    """As `step`, but the state between two steps costs one solve instead of two.

    The last step's acceleration stands in for the second stage, which is still second order.
    """
    dt = time - state.time
    moved = [
        body._moved(dt * body._rate + dt**2 / 2 * body._placed.acceleration, dt)
        for body in state.bodies
        if body._placed.acceleration is not None
    ]
    if state.inertia or len(moved) < len(state.bodies) or dt >= plan_step(state, None).length:
        return step(state, time, cancel=cancel)
    return solved(replace(state, time=time, steps=state.steps + 1), moved, cancel)


def _runge_kutta(
    state: State, time: float, inertia: Inertia | None, tolerance: float, cancel: Cancel
) -> tuple[State | None, float]:
    """The state at `time`, or None if the step's error, also returned, is above `tolerance`.

    This is the midpoint rule. With inertia it is Heun's, since backward Euler gives the velocity
    only at the end of the step.
    """
    dt, h = time - state.time, state.setup.grid.h
    lead = dt if inertia else dt / 2
    predicted = [body._moved(lead * body._rate, lead) for body in state.bodies]
    stage = solved(replace(state, time=state.time + lead, inertia=inertia), predicted, cancel)
    pairs = list(zip(state.bodies, stage.bodies, strict=True))
    accelerations = [(staged._rate - body._rate) / lead for body, staged in pairs]
    error = dt**2 / 2 * max((float(np.abs(a).max()) for a in accelerations), default=0.0) / h
    if error > tolerance:
        return None, error
    bodies = [
        body._guided_by(staged, lead, a).moved(dt * body._rate + dt**2 / 2 * a, dt).respaced(h)
        for (body, staged), a in zip(pairs, accelerations, strict=True)
    ]
    after = replace(state, time=time, steps=state.steps + 1, inertia=inertia)
    return solved(after, bodies, cancel), error

"""Moving dye through a time step. It never changes the step, or anything else in the run."""

import math
import threading
from dataclasses import replace
from functools import wraps
from typing import Any, Protocol, TypeVar, cast

import numpy as np
from cachetools import LRUCache

from solver_core._arrays import Floats, VectorField
from solver_core._dynamics.dye import moved_to, vertices
from solver_core._dynamics.state import State
from solver_core._errors import RunStopped
from solver_core._kfbi.equations import Cancel

# Cells by which a vertex may leave a straight path in one Runge-Kutta step.
_BEND = 0.25
_MOST_SUBSTEPS = 32
# Cells by which the flow at the two ends of an interval may disagree on where a vertex goes.
# A sudden reversal within the interval then misplaces dye by no more than half of this.
_UNSTEADINESS = 0.25
_MOST_HALVINGS = 7


class _Step(Protocol):
    def __call__(self, state: State, time: float, /, *, cancel: Cancel = None) -> State: ...


_AnyStep = TypeVar("_AnyStep", bound=_Step)


class _Recent(threading.local):
    """A step starts from the flow at which the last one ended, in each of four compared runs."""

    def __init__(self) -> None:
        self.velocities: LRUCache[State, VectorField] = LRUCache(8)


_recent = _Recent()


def carries_dye(step: _AnyStep) -> _AnyStep:
    """Makes a function that steps the bodies move the dye too."""

    @wraps(step)
    def with_dye(state: State, *args: Any, **options: Any) -> State:
        points = vertices(state.dye)
        if not len(points):
            return step(state, *args, **options)
        clear = replace(state, dye=())
        after = step(clear, *args, **options)
        if after is clear:
            return state
        last = _velocity(after)
        first = _recent.velocities.get(state) or _velocity(state)

        def moved(
            points: Floats, ends: tuple[float, float], u: VectorField, v: VectorField, depth: int
        ) -> Floats:
            """The run's step suits the bodies. Forcing may change too fast in it for the dye."""
            dt, middle = ends[1] - ends[0], sum(ends) / 2
            if depth and np.abs(v(points) - u(points)).max() * dt > _UNSTEADINESS * h:
                try:
                    between = step(clear, middle, **options)
                except RunStopped:
                    between = clear
                if between.time == middle:
                    w = _velocity(between)
                    points = moved(points, (ends[0], middle), u, w, depth - 1)
                    return moved(points, (middle, ends[1]), w, v, depth - 1)
            return _runge_kutta(points, dt, u, v, h)

        h, depth = state.setup.grid.h, _MOST_HALVINGS * state.setup.is_forced_in_time
        points = moved(points, (state.time, after.time), first, last, depth)
        after = replace(after, dye=moved_to(state.dye, _near_the_box(points, state), h))
        _recent.velocities[state], _recent.velocities[after] = first, last
        return after

    return cast(_AnyStep, with_dye)


def _runge_kutta(
    points: Floats, duration: float, first: VectorField, last: VectorField, h: float
) -> Floats:
    """The classical fourth-order scheme, in a flow that changes linearly from first to last."""

    def velocity(at: Floats, share: float) -> Floats:
        if share in (0, 1):
            return last(at) if share else first(at)
        return (1 - share) * first(at) + share * last(at)

    k1 = first(points)
    bend = float(np.abs(last(points + duration * k1) - k1).max()) * duration / (2 * h)
    count = min(math.ceil(math.sqrt(bend / _BEND)) or 1, _MOST_SUBSTEPS)
    dt = duration / count
    for n in range(count):
        k1 = velocity(points, n / count) if n else k1
        k2 = velocity(points + dt / 2 * k1, (n + 0.5) / count)
        k3 = velocity(points + dt / 2 * k2, (n + 0.5) / count)
        k4 = velocity(points + dt * k3, (n + 1) / count)
        points = points + dt / 6 * (k1 + 2 * k2 + 2 * k3 + k4)
    return points


def _velocity(state: State) -> VectorField:
    """Beyond a wall, dye follows the imposed flow's formula, and so may come back."""
    flow, setup, time = state.compute_flow(), state.setup, state.time
    walled, extent = np.array(setup.grid.edges.walls), np.array(setup.grid.extent)
    low, high = np.where(walled, extent[::2], -np.inf), np.where(walled, extent[1::2], np.inf)

    def velocity(points: Floats) -> Floats:
        inside = points.clip(low, high)
        result = flow.velocity(inside)
        if len(beyond := np.flatnonzero((inside != points).any(axis=1))):
            imposed = setup.walls(points[beyond], time) - setup.walls(inside[beyond], time)
            # A formula that is tame in the box may be wild outside it.
            limit = 10 * np.abs(result).max()
            result[beyond] += np.nan_to_num(imposed).clip(-limit, limit)
        return result

    return velocity


def _near_the_box(points: Floats, state: State) -> Floats:
    """Dye that has left the box is followed for one more box length."""
    grid = state.setup.grid
    reach = np.where(grid.edges.wraps, np.inf, 1.5 * grid.h * np.array([grid.nx, grid.ny]))
    return np.asarray(points.clip(grid.center - reach, grid.center + reach))

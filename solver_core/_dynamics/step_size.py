"""The choice of time step. Every bound is a ratio of the scene's own scales, so units drop out."""

import math
from dataclasses import dataclass, replace

import numpy as np

from solver_core._arrays import Floats
from solver_core._dynamics.inertia import Inertia
from solver_core._dynamics.resolution import resolved_viscosity
from solver_core._dynamics.state import State
from solver_core._grid.mac import P
from solver_core._kfbi.flow import Flow
from solver_core._scene.setup import Setup

_ERROR = 5e-4  # between an Euler step and the second-order one, over √(body radius × cell)
_STABLE = 0.65  # of (μ₊ + μ₋)Δs/T; the shortest wave decays in no less than 0.37 of that
_INERTIAL = 0.25  # of √(ρΔs³/T), about a sixth of the shortest capillary wave's period
_TRAVEL = 1.0  # cells that a marker may move
_FIRST_TRAVEL = 0.25
_SHORTEST = 0.05  # of the longest safe step
_FEWEST_STEPS = 50  # to the scene's end, for scenes in which nothing else sets a time scale
_FIELD_CHANGE = 0.02  # of the highest r.m.s. speed so far, in one step of an unsteady flow
_NOISE = 0.001
_LENIENCE = 50  # on the error of a step that was not chosen for accuracy


@dataclass(frozen=True)
class StepPlan:
    length: float
    target: float
    """The error to aim for, in cells."""
    tolerance: float
    """The error beyond which the step is taken again."""
    shortest: float = 0.0
    """A step this short stands, whatever its error."""

    def following(self, taken: float, error: float) -> float:
        """The step to try after one of length `taken` that had this error."""
        return taken * min(2.0, math.sqrt(self.target / error) if error else math.inf)


def plan_step(state: State, inertia: Inertia | None) -> StepPlan:
    """`inertia` is that of the coming step, in an unsteady flow."""
    setup = state.setup
    crossing = _cell_crossing_time(state)
    radius = min((math.sqrt(body.area / math.pi) for body in state.bodies), default=math.inf)
    target = _ERROR * math.sqrt(radius / setup.grid.h)
    lenient = _LENIENCE * target
    if setup.step is not None:
        length = min(setup.step, _stable_step(state), 2 * _TRAVEL * crossing)
        return StepPlan(min(length, state.next_step or math.inf), lenient, 3 * lenient)
    horizon = max(setup.end, state.time) / _FEWEST_STEPS
    accurate = state.next_step or min(_FIRST_TRAVEL * crossing, horizon / 4)
    safe = min(_stable_step(state), _TRAVEL * crossing, horizon)
    if inertia is None:
        # Under steady forcing, a call for far shorter steps comes from the grid's noise.
        shortest = 0.0 if setup.is_forced_in_time else _SHORTEST * safe
        return StepPlan(max(min(accurate, safe), shortest), target, 3 * target, shortest)
    accurate = max(min(accurate, _field_step(state.inertia, inertia, setup)), resolved_step(setup))
    return StepPlan(_on_ladder(min(accurate, safe), setup), target, 3 * lenient)


def shortest_span(setup: Setup) -> float:
    """The backward Euler step in which momentum diffuses one cell in the most viscous fluid."""
    return setup.density * setup.grid.h**2 / max(_viscosities(setup))


def inertia_after(state: State, flow: Flow) -> Inertia:
    """For a step from an unsteady state; `spanning` then fits it to the step's length."""
    whole = flow._merged()
    peak = max(_rms(whole.values[:P]), state.inertia.peak_speed if state.inertia else 0.0)
    return Inertia(flow._regions, whole, span=0.0, fraction=0.0, peak_speed=peak)


def spanning(inertia: Inertia, setup: Setup, planned: float, length: float) -> Inertia:
    span = max(planned, shortest_span(setup))
    return replace(inertia, span=span, fraction=length / span)


def _viscosities(setup: Setup) -> list[float]:
    return [setup.fluid.viscosity, *(body.medium.viscosity for body in setup.bodies)]


def _stable_step(state: State) -> float:
    setup, longest = state.setup, math.inf
    for body, contour in ((placed.setup, placed.contour) for placed in state.placed):
        load = float((body.surface.stiffness(contour) / contour.curve.spacing).max())
        if load and body.kind.deforms:
            sides = (body.medium, setup.fluid)
            viscosity = sum(resolved_viscosity(m.viscosity, m.drag, setup.grid.h) for m in sides)
            inertial = _INERTIAL * contour.curve.spacing.min() * math.sqrt(setup.density / load)
            longest = min(longest, max(_STABLE * viscosity / load, float(inertial)))
    return longest


def _cell_crossing_time(state: State) -> float:
    speeds = (np.hypot(*body._rate.T).max() for body in state.bodies)
    speed = float(max(speeds, default=0.0))
    return state.setup.grid.h / speed if speed else math.inf


def resolved_step(setup: Setup) -> float:
    """Shorter steps would make the thinnest fluid's drag layer less than a cell thick."""
    contrast = max(_viscosities(setup)) / min(_viscosities(setup))
    return shortest_span(setup) * 2.0 ** min(math.ceil(math.log2(contrast) - 0.5), 4)


def _on_ladder(length: float, setup: Setup) -> float:
    """Each new step needs new box factors, so steps come from a small set."""
    shortest = shortest_span(setup)
    return shortest * math.exp2(math.floor(2 * math.log2(length / shortest) + 1e-9) / 2)


def _field_step(last: Inertia | None, now: Inertia, setup: Setup) -> float:
    """The step in which the field, changing as in the last one, changes by a set share."""
    if not (last and last.fraction and now.whole):
        return 0.0
    earlier = last.whole.values if last.whole else np.zeros_like(now.whole.values)
    change = _rms(now.whole.values[:P] - earlier[:P])
    # The currents that grid error stirs up about a resting drop are not worth following.
    noise = (
        _NOISE
        * float(np.ptp(now.whole.values[P, :-1, :-1]))
        * setup.grid.h
        / max(_viscosities(setup))
    )
    allowed = _FIELD_CHANGE * max(now.peak_speed, noise)
    return allowed * last.span * last.fraction / change if change else math.inf


def _rms(values: Floats) -> float:
    return math.sqrt(np.mean(values**2))

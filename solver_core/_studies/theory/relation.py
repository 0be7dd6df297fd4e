"""A theory that predicts one number of each state, from the state alone."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from weakref import WeakKeyDictionary

import numpy as np

from solver_core._arrays import Floats
from solver_core._dynamics.state import State
from solver_core._studies.theory.overlay import Overlay, compare_values, dashes

_DASH = 0.02  # of the axis: half the width of the mark that each visited value leaves


@dataclass(frozen=True)
class Reading:
    """`misfit` says why there is no prediction at all, and `remark` why it may be poor."""

    measured: float = math.nan
    predicted: float = math.nan
    argument: float = math.nan
    curve: Callable[[Floats], Floats] | None = None
    """The prediction as a function of the argument."""
    misfit: str = ""
    remark: str = ""


@dataclass(frozen=True)
class Relation:
    """Plotted against time, or against its argument if that has a label and a span."""

    title: str
    read: Callable[[State], Reading]
    noise: float = 0.0
    x_label: str = ""
    span: tuple[float, float] = (0.0, 1.0)
    _readings: WeakKeyDictionary[State, Reading] = field(default_factory=WeakKeyDictionary)

    def overlay(self, states: Sequence[State], state: State, until: float) -> Overlay:
        now = self._reading(state)
        if now.misfit:
            return Overlay(self.title, remark=now.misfit)
        difference, summary = compare_values(now.measured, now.predicted, self.noise)
        overlay = Overlay(self.title, difference=difference, summary=summary, remark=now.remark)
        earlier = [*(each for each in states if each.time < state.time), state]
        if now.curve:
            return self._against_argument(overlay, earlier, now.curve)
        run = [*earlier, *(each for each in states if each.time > state.time)]
        readings, times = list(map(self._reading, run)), np.array([each.time for each in run])
        measured, predicted = np.array([(each.measured, each.predicted) for each in readings]).T
        span = float(times[0]), max(float(times[-1]), until)
        return replace(
            overlay, x=times, measured=measured, theory_x=times, predicted=predicted, span=span
        )

    def _against_argument(
        self, overlay: Overlay, states: Sequence[State], curve: Callable[[Floats], Floats]
    ) -> Overlay:
        readings = [each for each in map(self._reading, states) if not each.misfit]
        low, high = self.span[0], max(self.span[1], *(each.argument for each in readings))
        x, measured = dashes([(r.argument, r.measured) for r in readings], _DASH * (high - low))
        axis = np.linspace(low, high, 101)[1:]
        return replace(
            overlay,
            x_label=self.x_label,
            against_time=False,
            x=x,
            measured=measured,
            theory_x=axis,
            predicted=curve(axis),
            span=(low, high),
        )

    def _reading(self, state: State) -> Reading:
        if state not in self._readings:
            self._readings[state] = self.read(state) if state.bodies else Reading(misfit="No body.")
        return self._readings[state]


class Relations:
    """The plots of one theory."""

    def __init__(self, *relations: Relation) -> None:
        self._relations = relations

    def overlays(self, states: Sequence[State], state: State, until: float) -> tuple[Overlay, ...]:
        return tuple(relation.overlay(states, state, until) for relation in self._relations)

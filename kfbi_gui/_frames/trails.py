"""Earlier outlines and the paths of tracked markers."""

import math

import numpy as np

from solver_core._arrays import Floats
from solver_core._dynamics import History, Series, State

_GHOSTS_IN_A_RUN = 8
_MOST_GHOSTS = 12
_MOST_OUTLINES = 72  # in all ghosts together, to keep a frame quick to draw
_TRAIL_STEPS = 1500


def ghosts(state: State, history: History, end: float) -> tuple[tuple[Floats, ...], ...]:
    """The outlines at evenly spaced earlier times, oldest first."""
    interval = end / _GHOSTS_IN_A_RUN
    elapsed = state.time - history.start
    if interval <= 0 or elapsed <= 0:
        return ()
    most = min(max(_MOST_OUTLINES // max(len(state.bodies), 1), 1), _MOST_GHOSTS)
    while elapsed > most * interval:
        interval *= 2
    times = history.start + interval * np.arange(math.ceil(elapsed / interval))
    return tuple(
        tuple(body.smooth_outline for body in history.state_before(time).bodies) for time in times
    )


def marker_trails(state: State, series: Series) -> tuple[Floats, ...]:
    """The path of each body's tracked marker, up to where it is now."""
    count = int(np.searchsorted(series.time, state.time))
    recent = slice(max(count - _TRAIL_STEPS, 0), count)
    trails = []
    for body in state.bodies:
        if measures := series.bodies.get(body.name):
            path = np.column_stack([measures["marker_x"][recent], measures["marker_y"][recent]])
            trails.append(np.vstack([path[np.isfinite(path[:, 0])], [body.marker]]))
    return tuple(trails)

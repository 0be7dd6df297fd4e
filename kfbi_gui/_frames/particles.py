"""Tracer particles that keep in step with a timeline."""

from bisect import bisect_right

from solver_core._arrays import Floats
from solver_core._dynamics import History, State
from solver_core._kfbi import Flow
from solver_core._postprocess import Extent, Track, approach, carry, longer_side, scatter

_TRAIL = 0.07  # of the window, for the fastest particles
_STRIDE = 0.05  # of the window: how far particles go on the strength of two flows
_MOST_CELLS = 500_000  # of the flows that may be rebuilt to catch up after a jump in time


def physics(state: State) -> object:
    """Equal for states whose scenes differ in nothing that moves the fluid."""
    scene = state.scene
    return scene.parameters, scene.domain, scene.fluid, scene.bodies, scene.pull


class Particles:
    """One panel's tracers. Going back in time finds them where they were.

    They are scattered afresh when the window changes, or after a jump too long to follow.
    """

    def __init__(self) -> None:
        self._track: Track | None = None
        self._window: Extent | None = None
        self._periods: list[tuple[float, object]] = []  # the physics, and when it was first seen
        self._leading: tuple[float, Flow] | None = None  # the flow at the end of the track

    def trails(
        self, state: State, flow: Flow, history: History | None, window: Extent, speed: float
    ) -> Floats:
        crossing_time = longer_side(window) / speed
        track = self._track
        if track is not None and window == self._window and state.time >= self._periods[0][0]:
            self._drop_superseded(track, state)
            if state.time > track.last.time:
                track = self._caught_up(track, state, flow, history, window, crossing_time)
        else:
            track = None
        if track is None:
            elapsed = min(state.time, _TRAIL * crossing_time)
            track = Track(
                *approach(scatter(window, state.time), elapsed, flow.velocity, flow.grid.extent)
            )
            self._periods = [(state.time, physics(state))]
        if state.time == track.last.time:
            self._leading = state.time, flow
        self._track, self._window = track, window
        return track.trails(state.time, _TRAIL * crossing_time)

    def _drop_superseded(self, track: Track, state: State) -> None:
        """Forget positions recorded after an edit made at an earlier time."""
        count = bisect_right(self._periods, state.time, key=lambda period: period[0])
        now = physics(state)
        # A change is noticed a frame late, so the period that follows may already have begun.
        if all(now != known for _, known in self._periods[count - 1 : count + 1]):
            track.forget_after(state.time)
            self._periods[count:] = [(state.time, now)]

    def _caught_up(
        self,
        track: Track,
        state: State,
        flow: Flow,
        history: History | None,
        window: Extent,
        crossing_time: float,
    ) -> Track | None:
        begin, grid = track.last.time, flow.grid
        pieces = int((state.time - begin) / (_STRIDE * crossing_time)) + 1
        affordable = max(_MOST_CELLS // (grid.nx * grid.ny), 2)
        if pieces > 4 * affordable:
            return None
        pieces = min(pieces, affordable)
        earlier = flow
        if self._leading and self._leading[0] == begin:
            earlier = self._leading[1]
        elif history is not None and pieces > 1:
            earlier = history.state_before(begin).compute_flow()
        for piece in range(1, pieces + 1):
            stop = state
            if piece < pieces and history is not None:
                stop = history.state_before(begin + (state.time - begin) * piece / pieces)
            if stop.time > track.last.time and stop.setup.grid.extent == grid.extent:
                later = flow if stop is state else stop.compute_flow()
                before = earlier if earlier.grid.extent == grid.extent else later
                track.append(
                    carry(
                        track.last, stop.time, before.velocity, later.velocity, window, grid.extent
                    )
                )
                earlier = later
        return track

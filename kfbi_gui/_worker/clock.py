"""Which simulated time the next frame should show, and when to pause."""

import math
from time import perf_counter

from solver_core._scene import Scene

# Playback makes up a delay of this many seconds. It loses any more, rather than leaping.
LONGEST_TICK = 0.25
# Seconds. A little short of a screen's, so that each of its refreshes finds a new frame.
FRAME_INTERVAL = 1 / 63


class Clock:
    def __init__(self, scene: Scene) -> None:
        self.speed = 1.0
        self.looping = False
        self.restart(scene)
        self.resume()

    def rate(self, scene: Scene) -> float:
        """Simulated time per second. A scene in unusual units is made to last ten seconds."""
        natural = scene.lesson.speed
        if natural == 1 and self.end > 0 and not 0.1 <= self.end <= 1000:
            natural = self.end / 10
        return self.speed * natural

    def restart(self, scene: Scene) -> None:
        self.pause_at = self.end = scene.setting("time.end")

    def resume(self) -> None:
        self.resumed_at = self._ticked = perf_counter()
        self._next_tick, self._due = self._ticked + FRAME_INTERVAL, 0.0

    def until_tick(self) -> float:
        """The seconds to wait for the next frame. A late one is made up for by the next few."""
        return max(self._next_tick - perf_counter(), 0.0)

    def tick(self, scene: Scene, time: float) -> float:
        """The time that follows `time`, by the wall clock, even if the last frame fell short."""
        now = perf_counter()
        elapsed, self._ticked = now - self._ticked, now
        self._next_tick = max(self._next_tick + FRAME_INTERVAL, now)
        rate = self.rate(scene)
        later = min(max(time, self._due) + rate * elapsed, time + rate * LONGEST_TICK)
        self._due = min(later, max(self.pause_at, time))
        return self._due

    def set_looping(self, looping: bool, reached: float) -> None:
        self.looping = looping
        if looping and math.isinf(self.pause_at):
            self.pause_at = max(self.end, reached)

    def carry_on(self, time: float) -> None:
        """Having been asked to play at or past the end, never pause again."""
        if time >= self.pause_at and not self.looping:
            self.pause_at = math.inf

    def postpone_pause(self, time: float) -> None:
        """Leave time to see the effect of an edit."""
        if not self.looping:
            self.pause_at = max(self.pause_at, time + self.end)

    def follow_end(self, scene: Scene, time: float) -> None:
        if scene.setting("time.end") != self.end:
            self.restart(scene)
            self.carry_on(time)

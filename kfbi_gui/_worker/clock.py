"""Which simulated time the next frame should show."""

import math
from time import perf_counter

from solver_core._scene.model import Scene

# A slower frame than this loses the excess, rather than making the picture leap.
LONGEST_TICK = 0.25


class Clock:
    def __init__(self, scene: Scene) -> None:
        self.speed = 1.0
        self.looping = False
        self.pause_at = scene.setting("time.end")
        self._ticked = perf_counter()

    def rate(self, scene: Scene) -> float:
        """Simulated time per second. A scene in unusual units is made to last ten seconds."""
        natural, end = scene.lesson.speed, scene.setting("time.end")
        if natural == 1 and end > 0 and not 0.1 <= end <= 1000:
            natural = end / 10
        return self.speed * natural

    def resume(self) -> None:
        self._ticked = perf_counter()

    def since_tick(self) -> float:
        return perf_counter() - self._ticked

    def tick(self, scene: Scene, time: float) -> float:
        """The time that follows `time`, by the wall clock."""
        now = perf_counter()
        elapsed, self._ticked = now - self._ticked, now
        later = time + self.rate(scene) * min(elapsed, LONGEST_TICK)
        return min(later, max(self.pause_at, time))

    def carry_on(self, time: float) -> None:
        """Having been asked to play at or past the end, never pause again."""
        if time >= self.pause_at and not self.looping:
            self.pause_at = math.inf

"""Pending requests to the worker; a newer one replaces an older one of its kind."""

import math
from dataclasses import dataclass

from kfbi_gui._worker.runs import ChangeKind, Request, Result


@dataclass(frozen=True, eq=False)
class PendingChange:
    """With no time, it happens at the moment on screen. A failed one waits to be tried again."""

    kind: ChangeKind
    time: float | None = None
    failed: bool = False


class PendingRequests:
    def __init__(self) -> None:
        self.change: PendingChange | None = PendingChange("open", 0.0)
        self.goal: float | None = None
        """The time to go to. Infinity asks for one more step."""
        self.redraw = False
        self.edited_at = 0.0
        self._sent: PendingChange | None = None

    @property
    def has_unsolved_change(self) -> bool:
        return self.change is not None and not self.change.failed

    @property
    def is_empty(self) -> bool:
        return not (self.has_unsolved_change or self.redraw or self.goal is not None)

    @property
    def jump_time(self) -> float | None:
        """The time of an unsolved change that does not happen at the moment on screen."""
        return self.change.time if self.change and not self.change.failed else None

    def destination(self, shown: float) -> float:
        """The time that the picture will show once it has caught up."""
        if self.goal is not None and math.isfinite(self.goal):
            return self.goal
        return shown if self.jump_time is None else self.jump_time

    def restart(self, afresh: bool) -> None:
        opening = afresh or (self.change is not None and self.change.kind == "open")
        self.change, self.goal = PendingChange("open" if opening else "restart", 0.0), None

    def edit(self, back_to: float | None) -> None:
        """The scene has changed: at the moment on screen, or `back_to` an earlier one."""
        change, jump = self.change, self.jump_time
        times = [time for time in (jump, back_to) if time is not None]
        if change and change.kind in ("open", "restart"):
            self.change = PendingChange(change.kind, 0.0)
        else:
            self.change = PendingChange("restore", min(times)) if times else PendingChange("edit")
        self.goal = None

    def take(self, shown: float, target: float) -> tuple[ChangeKind | None, float]:
        """The change, if any, that lies on the way to `target`, and its time."""
        change, self.redraw = self.change, False
        time = shown if change is None or change.time is None else change.time
        self._sent = None if change and change.failed and target < time else change
        return (self._sent.kind, time) if self._sent else (None, shown)

    def settle(self, request: Request, result: Result | None) -> None:
        """Remove what a request has completed. With no result, it ended in an error."""
        if self._sent:
            self.edited_at = request.since
            failed = result is None or result.change_failed
            if self.change is self._sent:
                self.change = (
                    PendingChange(self._sent.kind, request.since, True) if failed else None
                )
            elif not failed:
                self.change = PendingChange("edit")  # later edits build on this one
        if result is None:
            self.goal, self.redraw = None, False
        elif self.goal is not None:
            arrived = result.time >= request.target or math.isinf(request.target)
            out_of_reach = result.stop is not None and self.goal >= result.time
            if out_of_reach or (arrived and self.goal == request.target):
                self.goal = None

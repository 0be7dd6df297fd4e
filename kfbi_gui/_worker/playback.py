"""Playback: keeps the picture in step with the document and the clock.

At most one request is with the solver. Whatever is asked meanwhile is merged into the next one,
so stale requests are never queued.
"""

import math
from dataclasses import dataclass, replace

from PyQt6.QtCore import QObject, Qt, QTimer, pyqtSignal

from kfbi_gui._frames.frame import Frame
from kfbi_gui._model.comparison import Comparison
from kfbi_gui._model.document import Document, Moment
from kfbi_gui._model.presentation import presented_like, same_shapes
from kfbi_gui._worker.clock import Clock
from kfbi_gui._worker.runs import Change, ChangeKind, Request, Result
from kfbi_gui._worker.solver_thread import SolverThread
from solver_core._dynamics.history import History
from solver_core._errors import RunStopped, SceneError
from solver_core._scene.model import Scene

FRAME_INTERVAL = 1 / 60

# Seconds of stepping after which a frame is shown anyway: playing, after an edit, and seeking.
PLAY_PATIENCE, EDIT_PATIENCE, SEEK_PATIENCE = 0.03, 0.025, 0.1

# A drag lets each solve finish, to show something. Once it rests this long, a stale one is dropped.
REST_MS = 250
SLOW_MS = 500


@dataclass(frozen=True, eq=False)
class _Pending:
    """A change of scene that the picture does not show yet. With no time, it happens now."""

    kind: ChangeKind
    time: float | None = None
    failed: bool = False


class Playback(QObject):
    frames_changed = pyqtSignal()
    playing_changed = pyqtSignal(bool)
    trouble_changed = pyqtSignal()
    comparison_changed = pyqtSignal(str)
    """Carries the reason, if the comparison had to end."""
    reached_end = pyqtSignal()
    slow_changed = pyqtSignal(bool)
    compiling = pyqtSignal(float)
    crashed = pyqtSignal(object)

    def __init__(self, document: Document, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.frames: tuple[Frame, ...] = ()
        self.histories: tuple[History, ...] = ()
        self.time = 0.0
        self.playing = False
        self.trouble: RunStopped | None = None
        self.comparison: Comparison | None = None
        self.clock = Clock(document.scene)

        self._document = document
        self._end = document.scene.setting("time.end")
        self._presented = document.scene
        self._run = 0
        self._edited_at = 0.0
        self._pending: _Pending | None = _Pending("open", 0.0)
        self._goal: float | None = None
        self._outdated = False
        self._held = False
        self._interrupted = False  # paused by the end or by trouble, not by the user
        self._closed = False

        self._request: Request | None = None
        self._request_pending: _Pending | None = None
        self._request_is_tick = False
        self._abandoned = False

        self._dispatcher = self._timer()
        self._dispatcher.timeout.connect(self._dispatch)
        self._rest = self._timer()
        self._rest.timeout.connect(self._abandon)
        self._slow = self._timer()
        self._slow.timeout.connect(lambda: self.slow_changed.emit(True))
        self._solver = SolverThread(self)
        self._solver.answered.connect(self._receive, Qt.ConnectionType.QueuedConnection)  # type: ignore[call-arg]
        self._solver.compiling.connect(self.compiling)
        document.replaced.connect(self._open)
        document.physics_changed.connect(self._edit)
        document.changed.connect(self._follow_presentation)
        self._schedule()

    @property
    def speed(self) -> float:
        return self.clock.speed

    @property
    def reached(self) -> float:
        """How far the run has been computed."""
        return max(self.time, min((history.end for history in self.histories), default=0.0))

    @property
    def busy(self) -> bool:
        return not self._closed and (self._request is not None or self._has_wishes())

    @property
    def edit_failed(self) -> bool:
        """Whether the trouble is that the latest scene could not be solved at all."""
        return self._pending is not None and self._pending.failed

    def play(self) -> None:
        self.clock.carry_on(self._destination())
        self._set_playing(True)

    def pause(self) -> None:
        self._set_playing(False)

    def hold(self) -> None:
        """Stop the clock for the length of a drag. Edits and seeks still show."""
        self._held = True
        self._stop_ticking()

    def release(self) -> None:
        self._held = False
        if self.playing:
            self.clock.carry_on(self._destination())
        self.clock.resume()
        self._schedule()

    def seek(self, time: float) -> None:
        """Show another moment, computing the run that far if need be."""
        self._goal = max(time, 0.0)
        self._interrupted = False
        self._supersede()

    def step_forward(self) -> None:
        self.pause()
        now = self._destination()
        self.seek(min((time for time in self._step_times() if time > now), default=math.inf))

    def step_back(self) -> None:
        self.pause()
        now = self._destination()
        self.seek(max((time for time in self._step_times() if time < now), default=0.0))

    def restart(self) -> None:
        """Run the scene from t = 0, with every edit made so far."""
        opening = self._pending is not None and self._pending.kind == "open"
        self._begin("open" if opening else "restart")

    def set_speed(self, speed: float) -> None:
        self.clock.speed = speed

    def set_looping(self, looping: bool) -> None:
        self.clock.looping = looping
        if looping and math.isinf(self.clock.pause_at):
            self.clock.pause_at = max(self._end, self.reached)

    def compare(self, comparison: Comparison | None) -> None:
        """Restart with one panel for each value, or raise SceneError and change nothing."""
        if comparison:
            comparison.scenes(self._document.latest)
        self.comparison = comparison
        self._begin("open")
        self.comparison_changed.emit("")

    def refresh(self) -> None:
        self._outdated = True
        self._schedule()

    def shut_down(self) -> None:
        self._closed = True
        for timer in (self._dispatcher, self._rest, self._slow):
            timer.stop()
        self._solver.stop_and_wait()

    def _open(self) -> None:
        self.clock.speed = 1.0
        self.compare(None)

    def _begin(self, kind: ChangeKind) -> None:
        self._run += 1
        self._pending, self._goal = _Pending(kind, 0.0), None
        self.clock.pause_at = self._end = self._document.latest.setting("time.end")
        self._document.show_moment(Moment(self._run))
        self._abandon()
        self._resume_if_interrupted()

    def _edit(self, moment: Moment | None) -> None:
        pending = self._pending
        if pending and pending.kind in ("open", "restart"):
            self._pending = _Pending(pending.kind, 0.0)
        elif moment and moment.run == self._run and moment.time <= self.reached:
            earlier = pending.time if pending and pending.time is not None else math.inf
            self._pending = _Pending("restore", min(moment.time, earlier))
            self._abandon()
        elif pending and pending.kind == "restore" and not pending.failed:
            self._pending = replace(pending)
        else:
            self._pending = _Pending("edit")
        if self._goal is not None or (self._request and not self._request.change):
            self._abandon()  # the edit was made to the moment on screen
        self._goal = None
        now = self._destination()
        reshaped = not same_shapes(self._presented, self._document.scene)
        if not self.clock.looping and (reshaped or now >= self.clock.pause_at):
            self.clock.pause_at = max(self.clock.pause_at, now + self._end)  # time to see it act
        self._resume_if_interrupted()
        self._supersede()

    def _follow_presentation(self) -> None:
        scene, presented = self._document.scene, self._presented
        if (end := self._document.latest.setting("time.end")) != self._end:
            self._end = self.clock.pause_at = end
            self.clock.carry_on(self._destination())
        if presented_like(scene, presented) != scene:
            self.refresh()

    def _destination(self) -> float:
        """The time that the picture will show once it has caught up."""
        if self._goal is not None and math.isfinite(self._goal):
            return self._goal
        pending = self._pending
        return self.time if not pending or pending.failed or pending.time is None else pending.time

    def _resume_if_interrupted(self) -> None:
        if self._interrupted:
            self._set_playing(True)

    def _set_playing(self, playing: bool, interrupted: bool = False) -> None:
        self._interrupted = interrupted
        if playing == self.playing:
            return
        self.playing = playing
        if playing:
            self.clock.resume()
            self._schedule()
        else:
            self._stop_ticking()
        self.playing_changed.emit(playing)

    def _stop_ticking(self) -> None:
        if self._request_is_tick:
            self._abandon()

    def _supersede(self) -> None:
        if self._request and self._request_is_tick and not self._request.change:
            self._abandon()
        elif self._request:
            self._rest.start(REST_MS)
        self._schedule()

    def _abandon(self) -> None:
        if self._request:
            self._abandoned = self._outdated = True
            self._solver.cancel()
        self._schedule()

    def _is_ticking(self) -> bool:
        return self.playing and not self._held and self._goal is None

    def _has_wishes(self) -> bool:
        unsolved = self._pending is not None and not self._pending.failed
        return unsolved or self._outdated or self._goal is not None

    def _schedule(self) -> None:
        if self._closed or self._request:
            return
        if self._has_wishes():
            self._dispatcher.start(0)
        elif self._is_ticking():
            self._dispatcher.start(int(1000 * max(FRAME_INTERVAL - self.clock.since_tick(), 0)))

    def _dispatch(self) -> None:
        ticking = self._is_ticking()
        if self._closed or self._request or not (ticking or self._has_wishes()):
            return
        pending = self._pending
        if pending and not pending.failed and not self._comparison_holds():
            return
        since = self.time
        if pending and pending.time is not None and not pending.failed:
            since = pending.time
            ticking = False
        if ticking:
            target, patience = self.clock.tick(self._document.scene, since), PLAY_PATIENCE
        else:
            target = since if self._goal is None else self._goal
            patience = SEEK_PATIENCE if math.isfinite(target) else 0.0
        if pending and pending.failed and pending.time is not None:
            if target < pending.time:
                pending = None
            else:
                since = pending.time
        self._presented = self._document.scene
        request = Request(since, target, patience, self._presented)
        if pending:
            request = replace(request, change=self._change(pending.kind), patience=EDIT_PATIENCE)
        self._request, self._request_pending = request, pending
        self._request_is_tick, self._abandoned, self._outdated = ticking, False, False
        self._slow.start(SLOW_MS)
        self._solver.submit(request)

    def _comparison_holds(self) -> bool:
        try:
            self._change("edit")
        except SceneError as error:
            self.comparison = None
            self._begin("open")
            self.comparison_changed.emit(str(error))
            return False
        return True

    def _change(self, kind: ChangeKind) -> Change:
        scene = self._document.latest
        if self.comparison:
            return Change(kind, self.comparison.scenes(scene), self.comparison.labels(scene))
        return Change(kind, (scene,), ("",))

    def _receive(self, answer: Result | Exception | None) -> None:
        request, self._request = self._request, None
        if self._closed or request is None:
            return
        self._rest.stop()
        if not self._slow.isActive():
            self.slow_changed.emit(False)
        self._slow.stop()
        if isinstance(answer, Exception):
            self._settle(request, failed=True)
            self._goal, self._outdated = None, False
            self._set_playing(False)
            self.crashed.emit(answer)
        elif answer and not self._abandoned:
            self._show(request, answer)
        self._schedule()

    def _settle(self, request: Request, failed: bool) -> None:
        """Record what became of the request's change, unless a newer one has taken its place."""
        if request.change:
            self._edited_at = request.since
            if self._pending and self._pending is self._request_pending:
                kind = self._pending.kind
                self._pending = _Pending(kind, request.since, failed=True) if failed else None

    def _show(self, request: Request, result: Result) -> None:
        self.time, self.frames, self.histories = result.time, result.frames, result.histories
        self._settle(request, result.change_failed)
        arrived = result.time >= request.target or math.isinf(request.target)
        if result.stop or (arrived and self._goal == request.target):
            self._goal = None
        if not self._request_is_tick:
            self.clock.resume()
        superseded = self._pending is not None and not self._pending.failed
        earlier = None if superseded else self._earlier_scene()
        self._document.show_moment(Moment(self._run, self.time), earlier)
        if not superseded:
            self._follow_outcome(request, result)
        if self.playing and self.clock.since_tick() >= FRAME_INTERVAL:
            self._dispatch()  # the solver works on the next frame while this one is drawn
        self.frames_changed.emit()

    def _follow_outcome(self, request: Request, result: Result) -> None:
        moved = request.change is not None or request.target != request.since
        if result.stop or (moved and self.trouble):
            self.trouble = result.stop
            self.trouble_changed.emit()
        if result.stop:
            self._set_playing(False, interrupted=self.playing or self._interrupted)
        elif self._is_ticking() and self.time >= self.clock.pause_at:
            if self.clock.looping:
                self._goal = 0.0
            elif self._request_is_tick:
                self._set_playing(False, interrupted=True)
                self.reached_end.emit()
            else:
                self.clock.carry_on(self.time)

    def _earlier_scene(self) -> Scene | None:
        if not self.frames or self.time >= self._edited_at:
            return None
        scene = self.frames[0].state.scene
        if self.comparison:
            return self.comparison.common_scene(scene, self._document.latest)
        return scene

    def _step_times(self) -> list[float]:
        if self._pending and not self._pending.failed:
            known = self._destination()  # what follows the change is about to be dropped
        else:
            known = math.inf
        times = (state.time for history in self.histories[:1] for state in history.states())
        return [time for time in times if time <= known]

    def _timer(self) -> QTimer:
        timer = QTimer(self)
        timer.setSingleShot(True)
        timer.setTimerType(Qt.TimerType.PreciseTimer)
        return timer

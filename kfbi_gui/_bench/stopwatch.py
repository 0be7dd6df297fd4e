"""Timers and event filters that time the real window."""

from collections.abc import Callable
from time import perf_counter

from PyQt6.QtCore import QEvent, QEventLoop, QObject, Qt, QTimer
from PyQt6.QtWidgets import QWidget

LONGEST_WAIT = 300.0


def wait(seconds: float) -> None:
    """Run the event loop, with no other waking of it."""
    loop = QEventLoop()
    QTimer.singleShot(round(1000 * seconds), Qt.TimerType.PreciseTimer, loop.quit)
    loop.exec()


def wait_until(done: Callable[[], object]) -> None:
    deadline = perf_counter() + LONGEST_WAIT
    while not done():
        if perf_counter() > deadline:
            raise TimeoutError("the window did not respond")
        wait(0.002)


class Heartbeat(QObject):
    """Finds the longest time for which the event loop did not turn."""

    def __init__(self) -> None:
        super().__init__()
        self._longest = 0.0
        self._last = perf_counter()
        self._timer = QTimer(self)
        self._timer.setTimerType(Qt.TimerType.PreciseTimer)
        self._timer.timeout.connect(self._beat)
        self._timer.start(5)

    def stop(self) -> float:
        self._timer.stop()
        self._beat()
        return self._longest

    def _beat(self) -> None:
        now = perf_counter()
        self._longest, self._last = max(self._longest, now - self._last), now


class Paints(QObject):
    """Records what `subject` returns at each painting of a widget."""

    def __init__(self, widget: QWidget, subject: Callable[[], object] = lambda: None) -> None:
        super().__init__()
        self.seen: list[object] = []
        self._subject = subject
        widget.installEventFilter(self)

    def eventFilter(self, watched: QObject | None, event: QEvent | None) -> bool:
        if event is not None and event.type() == QEvent.Type.Paint:
            self.seen.append(self._subject())
        return False

"""The thread that calls the solver. It sleeps until it is given a request."""

import queue
import threading
from collections.abc import Callable

from PyQt6.QtCore import QObject, Qt, QTimer, pyqtSignal
from threadpoolctl import threadpool_limits

from kfbi_gui._worker.kernels import prepare_kernels
from kfbi_gui._worker.runs import Request, Result, Runs
from solver_core._errors import Cancelled

# A drag lets each solve finish, to show something. Once it rests this long, a stale one is dropped.
REST_MS = 250
SLOW_MS = 500


class SolverThread(QObject):
    """Takes one request at a time, and answers each exactly once."""

    answered = pyqtSignal(object, object)
    """The request, and its Result, an unexpected exception, or None if it was abandoned."""
    slow_changed = pyqtSignal(bool)
    compiling = pyqtSignal(float)
    _finished = pyqtSignal(object)

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.request: Request | None = None
        self._requests: queue.SimpleQueue[Request | None] = queue.SimpleQueue()
        self._abandoned = threading.Event()
        self._stopping = threading.Event()
        self._rest = single_shot(self, self.abandon)
        self._slow = single_shot(self, lambda: self.slow_changed.emit(True))
        self._finished.connect(self._answer)
        self._thread = threading.Thread(target=self._serve, name="solver", daemon=True)
        self._thread.start()

    def submit(self, request: Request) -> None:
        self.request = request
        self._abandoned.clear()
        self._slow.start(SLOW_MS)
        self._requests.put(request)

    def abandon(self) -> None:
        self._abandoned.set()

    def abandon_at_rest(self) -> None:
        """Abandon the request once these calls stop coming, if it is still running then."""
        if self.request:
            self._rest.start(REST_MS)

    def stop_and_wait(self) -> None:
        self._stopping.set()
        # A timer that outlived its owner would call into freed objects.
        self._slow.stop()
        self._rest.stop()
        self.abandon()
        self._requests.put(None)
        self._thread.join()

    def _answer(self, answer: Result | Exception | None) -> None:
        request, self.request = self.request, None
        if not self._slow.isActive():
            self.slow_changed.emit(False)
        self._slow.stop()
        self._rest.stop()
        if isinstance(answer, Result) and self._abandoned.is_set():
            answer = None
        if not self._stopping.is_set():
            self.answered.emit(request, answer)

    def _serve(self) -> None:
        runs = Runs()
        prepared = False
        while (request := self._requests.get()) and not self._stopping.is_set():
            try:
                if not prepared:
                    prepared = True
                    prepare_kernels(self.compiling.emit, self._stopping.is_set)
                    threadpool_limits(1)  # idle BLAS threads spin on the core that draws
                self._finished.emit(runs.serve(request, self._abandoned.is_set))
            except Cancelled:
                self._finished.emit(None)
            except Exception as error:
                self._finished.emit(error)
        runs.close()


def single_shot(parent: QObject, run: Callable[[], object]) -> QTimer:
    timer = QTimer(parent)
    timer.setSingleShot(True)
    timer.setTimerType(Qt.TimerType.PreciseTimer)
    timer.timeout.connect(run)
    return timer

"""The thread that calls the solver. It sleeps until it is given a request."""

import queue
import threading

from PyQt6.QtCore import QObject, pyqtSignal
from threadpoolctl import threadpool_limits

from kfbi_gui._worker.kernels import prepare_kernels
from kfbi_gui._worker.runs import Request, Runs
from solver_core._errors import Cancelled


class SolverThread(QObject):
    """Takes one request at a time, and answers each exactly once."""

    answered = pyqtSignal(object)
    """Carries a Result, an unexpected exception, or None if the request was cancelled."""
    compiling = pyqtSignal(float)

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._requests: queue.SimpleQueue[Request | None] = queue.SimpleQueue()
        self._cancelled = threading.Event()
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._serve, name="solver", daemon=True)
        self._thread.start()

    def submit(self, request: Request) -> None:
        self._cancelled.clear()
        self._requests.put(request)

    def cancel(self) -> None:
        self._cancelled.set()

    def stop_and_wait(self) -> None:
        self._stopping.set()
        self._cancelled.set()
        self._requests.put(None)
        self._thread.join()

    def _serve(self) -> None:
        runs = Runs()
        prepared = False
        while (request := self._requests.get()) and not self._stopping.is_set():
            try:
                if not prepared:
                    prepared = True
                    prepare_kernels(self.compiling.emit, self._stopping.is_set)
                    threadpool_limits(1)  # idle BLAS threads spin on the core that draws
                self.answered.emit(runs.serve(request, self._cancelled.is_set))
            except Cancelled:
                self.answered.emit(None)
            except Exception as error:
                self.answered.emit(error)

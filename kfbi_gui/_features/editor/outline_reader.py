"""Reads outline files off the GUI thread: a long one takes seconds."""

from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor

from PyQt6.QtCore import QObject, Qt, pyqtSignal
from PyQt6.QtGui import QGuiApplication

from solver_core._scene import Imported

Receiver = Callable[[Future[Imported]], None]


class OutlineReader(QObject):
    """One file at a time; a newer one takes the place of the one being read."""

    _finished = pyqtSignal(object)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._pool = ThreadPoolExecutor(1, "outline reader")
        self._wanted: tuple[Future[Imported], Receiver] | None = None
        self._finished.connect(self._deliver)

    @property
    def busy(self) -> bool:
        return self._wanted is not None

    def read(self, job: Callable[[], Imported], receiver: Receiver) -> None:
        """`receiver` is called on the GUI thread, unless the job is abandoned first."""
        self.abandon()
        future = self._pool.submit(job)
        self._wanted = future, receiver
        QGuiApplication.setOverrideCursor(Qt.CursorShape.BusyCursor)
        future.add_done_callback(self._finished.emit)

    def abandon(self) -> None:
        if self._wanted:
            (future, _), self._wanted = self._wanted, None
            future.cancel()
            QGuiApplication.restoreOverrideCursor()

    def shut_down(self) -> None:
        self.abandon()
        self._pool.shutdown()

    def _deliver(self, future: Future[Imported]) -> None:
        if self._wanted and self._wanted[0] is future:
            receiver = self._wanted[1]
            self.abandon()
            receiver(future)

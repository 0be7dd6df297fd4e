"""Files dropped on the application, which are only ever taken as copies.

Windows Explorer deletes a file once its drop has been accepted as a move, which Shift proposes.
"""

from collections.abc import Callable
from pathlib import Path

from PyQt6.QtCore import QEvent, QObject, Qt, QTimer
from PyQt6.QtGui import QDropEvent, QWindow
from PyQt6.QtWidgets import QApplication, QWidget


class FileDrops(QObject):
    """Hands a file dropped anywhere on `window` to `load`. Dialogs refuse files.

    It watches native windows, which see a drag before their widgets do: any text field would
    take a file's name as text, with whatever action was proposed.
    """

    def __init__(self, window: QWidget, load: Callable[[Path], object]) -> None:
        super().__init__(window)
        self._window, self._load = window, load
        window.setAcceptDrops(True)
        window.installEventFilter(self)
        application = QApplication.instance()
        assert isinstance(application, QApplication)
        application.focusWindowChanged.connect(self._watch)

    def eventFilter(self, watched: QObject | None, event: QEvent | None) -> bool:
        if watched is self._window and event and event.type() == QEvent.Type.Show:
            self._watch(self._window.windowHandle())
        if not isinstance(event, QDropEvent) or not (data := event.mimeData()):
            return False
        files = [Path(url.toLocalFile()) for url in data.urls() if url.isLocalFile()]
        if not files:
            return False
        ours = watched in (self._window, self._window.windowHandle())
        can_copy = event.possibleActions() & Qt.DropAction.CopyAction
        if ours and can_copy and QApplication.activeModalWidget() is None:
            event.setDropAction(Qt.DropAction.CopyAction)
            event.accept()
            if event.type() == QEvent.Type.Drop:
                # Later, so that the file manager is not kept waiting by a question of ours.
                QTimer.singleShot(0, lambda: self._load(files[0]))
        else:
            event.ignore()
        return True

    def _watch(self, window: QWindow | None) -> None:
        if window is not None:
            window.installEventFilter(self)

"""Starts the application."""

import gc
import signal
import socket
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from PyQt6 import sip
from PyQt6.QtCore import QSocketNotifier
from PyQt6.QtWidgets import QApplication

from kfbi_gui._window.about import NAME, application_icon
from kfbi_gui._window.main_window import MainWindow
from solver_core._scene import DEFAULT_LESSON, Scene, lesson_path

# Each call from Qt into Python may wait this long for the solver thread to give up the GIL.
# A frame makes hundreds of them, so the default of 5 ms would be felt.
SWITCH_INTERVAL = 0.0002


def run(scene: Scene | None = None, path: Path | None = None) -> int:
    """Show `scene`, or the first lesson, until the user quits. `path` is the scene's own file."""
    application = create_application()
    with running_window(scene, path), _quitting_on_signals():
        return application.exec()


def create_application() -> QApplication:
    existing = QApplication.instance()
    application = existing if isinstance(existing, QApplication) else QApplication(["kfbi"])
    application.setApplicationName(NAME)
    application.setWindowIcon(application_icon())
    sys.setswitchinterval(SWITCH_INTERVAL)
    return application


@contextmanager
def running_window(scene: Scene | None = None, path: Path | None = None) -> Iterator[MainWindow]:
    """The window, shown and playing. If it was never closed, its autosave is kept."""
    window = MainWindow(scene or Scene.load(lesson_path(DEFAULT_LESSON)), path and path.absolute())

    def freeze_libraries() -> None:
        """A full collection would otherwise pause the window to search through Numba's objects."""
        window.playback.frames_changed.disconnect(freeze_libraries)
        gc.freeze()

    gc.freeze()
    window.playback.frames_changed.connect(freeze_libraries)
    with window.errors.catching_everything():
        try:
            window.restore_geometry()
            window.show()
            window.playback.play()
            yield window
        finally:
            window.shut_down(keep_autosave=True)
            sip.delete(window)  # now, while Python can still run its widgets' code


@contextmanager
def _quitting_on_signals() -> Iterator[None]:
    """Python sees a signal only when it runs, so the signal wakes Qt's loop through a socket."""
    sender, receiver = socket.socketpair()
    sender.setblocking(False)
    notifier = QSocketNotifier(sip.voidptr(receiver.fileno()), QSocketNotifier.Type.Read)
    notifier.activated.connect(lambda: receiver.recv(64))
    wakeup = signal.set_wakeup_fd(sender.fileno())
    handlers = {
        number: signal.signal(number, lambda number, _: QApplication.exit(128 + number))
        for number in (signal.SIGINT, signal.SIGTERM)
    }
    with sender, receiver:
        try:
            yield
        finally:
            notifier.setEnabled(False)
            signal.set_wakeup_fd(wakeup)
            for number, handler in handlers.items():
                signal.signal(number, handler)

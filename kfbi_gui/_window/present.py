"""Present: the full screen, large text, thick lines, and only the lesson's sliders."""

from PyQt6 import sip
from PyQt6.QtCore import QObject, Qt, pyqtSignal
from PyQt6.QtGui import QFont, QPainter, QPaintEvent, QPen
from PyQt6.QtWidgets import QApplication, QFocusFrame, QMainWindow, QSlider, QWidget

from kfbi_gui._window.actions import make_action

# The screen is treated as this many pixels high, so a projector of any resolution looks alike.
NOMINAL_HEIGHT = 500


class Presenter(QObject):
    changed = pyqtSignal(bool)

    def __init__(self, window: QMainWindow) -> None:
        super().__init__(window)
        self.scale = 1.0
        self._window = window
        self._state = window.windowState()
        self.action = make_action(
            window,
            "&Present",
            self._follow_action,
            "F5",
            "F11",
            tip="Full screen, for a projector",
            picture="present",
            checkable=True,
        )
        self.leave_action = make_action(window, "Leave (Esc)", self.action.trigger, "Escape")
        self.leave_action.setEnabled(False)
        window.addAction(self.leave_action)
        self._ring: _FocusRing | None = None
        application = QApplication.instance()
        assert isinstance(application, QApplication)
        application.focusChanged.connect(self._ring_focus)

    @property
    def presenting(self) -> bool:
        return self.action.isChecked()

    def font(self) -> QFont:
        if not self.presenting:
            return QFont()
        font = QApplication.font()
        font.setPointSizeF(font.pointSizeF() * self.scale)
        return font

    def _follow_action(self) -> None:
        window, presenting = self._window, self.presenting
        screen = window.screen()
        height = screen.size().height() if screen else NOMINAL_HEIGHT
        self.scale = min(max(height / NOMINAL_HEIGHT, 1.25), 3.0) if presenting else 1.0
        self.leave_action.setEnabled(presenting)
        if presenting:
            self._state = window.windowState() & ~Qt.WindowState.WindowFullScreen
            window.setWindowState(self._state | Qt.WindowState.WindowFullScreen)
        self.changed.emit(presenting)
        if not presenting:
            window.setWindowState(self._state)
        self._ring_focus(None, window.focusWidget())

    def _ring_focus(self, _: QWidget | None, focus: QWidget | None) -> None:
        if self._ring is not None and not sip.isdeleted(self._ring):
            self._ring.setWidget(None)
            self._ring.deleteLater()
        self._ring = None
        if self.presenting and isinstance(focus, QSlider) and focus.window() is self._window:
            self._ring = _FocusRing(focus.parentWidget())
            self._ring.setWidget(focus)


class _FocusRing(QFocusFrame):
    """Shows which slider the arrow keys will move. The style's own hint is too faint to project."""

    def paintEvent(self, event: QPaintEvent | None) -> None:
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(QPen(self.palette().highlight(), 2))
            painter.drawRoundedRect(self.rect().adjusted(3, 3, -3, -3), 5, 5)

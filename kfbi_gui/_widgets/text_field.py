"""A one-line field with no Apply button, and the line of text that says what is wrong."""

import html
from collections.abc import Callable

from PyQt6.QtCore import QEvent, Qt, pyqtSignal
from PyQt6.QtGui import QColor, QKeyEvent, QKeySequence, QPalette
from PyQt6.QtWidgets import QLabel, QLineEdit, QWidget


class TextField(QLineEdit):
    """Commits on Enter or on leaving, and only what was typed. Esc takes the typing back."""

    committed = pyqtSignal(str)

    def __init__(self, name: str, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self._shown = ""
        self.setAccessibleName(name)
        self.editingFinished.connect(self._commit)

    def show_text(self, text: str) -> None:
        """Follow the model, without disturbing someone who is typing."""
        if self.isModified() and text == self._shown:
            return
        self._shown = text
        if text != self.text():
            self.setText(text)
            self.setCursorPosition(0)

    def usual_width(self) -> int:
        """The width that a number needs."""
        return self.fontMetrics().horizontalAdvance("0.0000000")

    def _commit(self) -> None:
        if self.isModified():
            self.setModified(False)
            self._shown = self.text()
            self.committed.emit(self._shown)

    def event(self, event: QEvent | None) -> bool:
        if isinstance(event, QKeyEvent) and event.type() == QEvent.Type.ShortcutOverride:
            keys = QKeySequence.StandardKey
            if not self.isModified() and (event.matches(keys.Undo) or event.matches(keys.Redo)):
                # What was typed is now an edit of the scene, so the window's Undo is meant.
                event.ignore()
                return False
            if self.isModified() and event.key() == Qt.Key.Key_Escape:
                event.accept()
                return True
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent | None) -> None:
        # While there is typing, these keys are about it, and must not also close a dialog.
        key = event.key() if event is not None and self.isModified() else None
        if key == Qt.Key.Key_Escape:
            self.setText(self._shown)
        elif key in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self._commit()
        else:
            super().keyPressEvent(event)


def problem_colour(palette: QPalette) -> QColor:
    return QColor("#ff9a8c" if palette.window().color().lightness() < 128 else "#b3261e")


class ProblemLabel(QLabel):
    """Says why an entry was refused, beside the entry. Hidden while there is nothing to say."""

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self._remedy: Callable[[], object] | None = None
        self.setWordWrap(True)
        self.setMinimumWidth(1)
        self.hide()
        self.linkActivated.connect(self._accept)

    def say(self, text: str) -> None:
        if not text and not self.text():
            return
        self._remedy = None
        palette = self.palette()
        palette.setColor(QPalette.ColorRole.WindowText, problem_colour(palette))
        self.setPalette(palette)
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setTextInteractionFlags(Qt.TextInteractionFlag.NoTextInteraction)
        self.setText(text)
        self.setVisible(bool(text))

    def offer(self, label: str, remedy: Callable[[], object]) -> None:
        """Add a link to what was just said."""
        self._remedy = remedy
        flags = Qt.TextInteractionFlag
        self.setTextInteractionFlags(flags.LinksAccessibleByMouse | flags.LinksAccessibleByKeyboard)
        self.setTextFormat(Qt.TextFormat.RichText)
        self.setText(f'{html.escape(self.text())} <a href="#">{html.escape(label)}</a>')

    def _accept(self) -> None:
        if self._remedy:
            self._remedy()

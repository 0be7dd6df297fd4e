"""Markdown from a scene file, which may come from a stranger: it loads and opens nothing."""

import math

from PyQt6.QtCore import QSizeF, Qt, QUrl
from PyQt6.QtGui import QImage, QTextCharFormat, QTextCursor, QTextDocument
from PyQt6.QtWidgets import QFrame, QTextEdit, QWidget

_FEATURES = (
    QTextDocument.MarkdownFeature.MarkdownDialectGitHub
    | QTextDocument.MarkdownFeature.MarkdownNoHTML
)
_LONGEST = 20_000  # characters: laying out more would stall the window


class _OfflineDocument(QTextDocument):
    def loadResource(self, kind: int, name: QUrl) -> QImage:
        """Given nothing, Qt would go on to open `name` by itself; so give it a blank."""
        blank = QImage(1, 1, QImage.Format.Format_ARGB32)
        blank.fill(Qt.GlobalColor.transparent)
        return blank


class LessonText(QTextEdit):
    """As tall as its text, so that only the panel around it scrolls."""

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self._notes = ""
        self._page = _OfflineDocument(self)
        self._page.setDocumentMargin(0)
        self._page.setUndoRedoEnabled(False)
        self._page.setDefaultFont(self.font())
        self.setDocument(self._page)
        self.setReadOnly(True)
        self.setAccessibleName("Lesson text")
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.NoContextMenu)
        self.setTextInteractionFlags(Qt.TextInteractionFlag.NoTextInteraction)
        self.setAcceptDrops(False)
        if viewport := self.viewport():
            viewport.setAutoFillBackground(False)
        if layout := self._page.documentLayout():
            layout.documentSizeChanged.connect(self._fit_height)

    def show_notes(self, notes: str) -> None:
        if notes == self._notes:
            return
        self._notes = notes
        shown = notes if len(notes) <= _LONGEST else notes[:_LONGEST] + " …"
        self._page.setMarkdown(shown, _FEATURES)
        self._unlink()

    def _fit_height(self, size: QSizeF) -> None:
        self.setFixedHeight(math.ceil(size.height()))

    def _unlink(self) -> None:
        """Links lead nowhere, so they should not look like links."""
        links = []
        block = self._page.begin()
        while block.isValid():
            runs = (run for run in block.textFormats() if run.format.isAnchor())
            links += [(block.position() + run.start, run.length) for run in runs]
            block = block.next()
        cursor = QTextCursor(self._page)
        for start, length in links:
            cursor.setPosition(start)
            cursor.setPosition(start + length, QTextCursor.MoveMode.KeepAnchor)
            cursor.setCharFormat(QTextCharFormat())

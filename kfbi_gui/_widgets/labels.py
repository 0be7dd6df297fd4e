"""A label for text that changes with every frame."""

import math

from PyQt6.QtCore import QSize, Qt
from PyQt6.QtGui import QPainter, QPaintEvent
from PyQt6.QtWidgets import QSizePolicy, QWidget


class LiveLabel(QWidget):
    """As wide as `sample`, whatever it says, so that new text never disturbs the layout.

    With no sample it takes the room that is left. The text is plain, and elided to fit.
    """

    def __init__(self, name: str, sample: str = "") -> None:
        super().__init__()
        self._text = ""
        self._sample = sample
        self.setAccessibleName(name)
        policy = QSizePolicy.Policy
        self.setSizePolicy(policy.Maximum if sample else policy.Expanding, policy.Preferred)

    def text(self) -> str:
        return self._text

    def set_text(self, text: str) -> None:
        if text != self._text:
            self._text = text
            self.setAccessibleDescription(text)
            self.update()

    def sizeHint(self) -> QSize:
        metrics = self.fontMetrics()
        return QSize(metrics.horizontalAdvance(self._sample) + 8, metrics.height())

    def paintEvent(self, event: QPaintEvent | None) -> None:
        area = self.rect().adjusted(4, 0, 0, 0)
        text = self.fontMetrics().elidedText(self._text, Qt.TextElideMode.ElideRight, area.width())
        with QPainter(self) as painter:
            painter.drawText(area, Qt.AlignmentFlag.AlignVCenter, text)


def clock_text(time: float, duration: float) -> str:
    """The time, to about a thousandth of the scene's duration."""
    if not 1e-3 <= duration < 1e6:
        return f"t = {time:.3e}"
    return f"t = {time:.{max(0, 3 - math.floor(math.log10(2.5 * duration)))}f}"

"""pyqtgraph's axes and view box, with this program's numbers and use of the mouse."""

from typing import Any

import numpy as np
import pyqtgraph as pg
from numpy.typing import ArrayLike
from PyQt6.QtCore import QPointF, QRectF, Qt, pyqtSignal

from kfbi_gui._render.drawing import colour, font, pen, text_width
from kfbi_gui._render.theme import Theme
from kfbi_gui._render.ticks import Ticks, log_ticks, ticks
from solver_core._arrays import Floats

_MOST_DECADES = 300  # either side of 1, within what a double can hold


class NumberAxis(pg.AxisItem):  # type: ignore[misc]
    """A linear or logarithmic axis. Items are placed at the `position` of their values."""

    def __init__(self, side: str) -> None:
        self.logarithmic = False
        self._spacing = 60.0  # pixels between labels, at least
        self._labels: list[str] = []
        super().__init__(side)
        self.enableAutoSIPrefix(False)

    def position(self, values: ArrayLike) -> Floats:
        """A logarithmic axis shows a value's size, and has no place for 0."""
        numbers = np.asarray(values, dtype=float)
        if not self.logarithmic:
            return numbers
        return np.asarray(np.log10(np.abs(np.where(numbers == 0, np.nan, numbers))))

    def value(self, position: float) -> float:
        if not self.logarithmic:
            return position
        return float(10.0 ** np.clip(position, -_MOST_DECADES, _MOST_DECADES))

    def set_look(self, theme: Theme, scale: float) -> None:
        upright = self.orientation != "bottom"
        self._spacing = (24 if upright else 64) * scale
        self.setStyle(tickFont=font(10 * scale), tickLength=3, hideOverlappingLabels=False)
        self.setPen(pen(theme.muted, 1))
        self.setTickPen(pen(theme.muted, 1))
        self.setTextPen(colour(theme.muted))
        self.picture = None

    def label_width(self, length: float) -> float:
        face = self.style["tickFont"]
        if self._tickLevels:
            labels = [label for _, label in self._tickLevels[0]]
        else:
            marks = self._marks(self.range[0], self.range[1], length)
            labels = [label + marks.factor for label in marks.labels]
        return max((text_width(label, face) for label in labels), default=0.0)

    def boundingRect(self) -> QRectF:
        """pyqtgraph leaves out a label that pokes beyond this, as those at the ends do."""
        return QRectF(super().boundingRect()).adjusted(0, -self._spacing / 2, 0, self._spacing / 2)

    def tickValues(self, low: float, high: float, length: float) -> list[tuple[float, Any]]:
        marks = self._marks(low, high, length)
        pairs = zip(marks.values, marks.labels, strict=True)
        self._labels = [label + marks.factor if value else "0" for value, label in pairs]
        return [(high - low, self.position(marks.values).tolist())]

    def tickStrings(self, values: Any, scale: float, spacing: float) -> list[str]:
        return self._labels

    def _marks(self, low: float, high: float, length: float) -> Ticks:
        low, high = self.value(low), self.value(high)
        if not high - low > 1e-13 * max(abs(low), abs(high), 1e-280):
            return Ticks([], [], "")
        count = min(max(length / self._spacing, 2), 12)
        return (log_ticks if self.logarithmic else ticks)(low, high, count)


class PlotBox(pg.ViewBox):  # type: ignore[misc]
    """The wheel zooms and a drag pans. While `scrubs`, a left drag is a row of clicks instead."""

    clicked = pyqtSignal(QPointF)
    double_clicked = pyqtSignal()

    def __init__(self) -> None:
        super().__init__(enableMenu=False, defaultPadding=0)
        self.scrubs = False
        self.disableAutoRange()

    def add(self, item: Any) -> Any:
        """An item that is only looked at: the mouse goes through it."""
        item.mouseClickEvent = lambda event: event.ignore()
        self.addItem(item, ignoreBounds=True)
        return item

    def mouseClickEvent(self, event: Any) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            event.accept()
            if event.double():
                self.double_clicked.emit()
            else:
                self.clicked.emit(self.mapSceneToView(event.scenePos()))

    def mouseDragEvent(self, event: Any, axis: int | None = None) -> None:
        if self.scrubs and event.button() == Qt.MouseButton.LeftButton:
            event.accept()
            self.clicked.emit(self.mapSceneToView(event.scenePos()))
        else:
            super().mouseDragEvent(event, axis)

    def keyPressEvent(self, event: Any) -> None:
        event.ignore()

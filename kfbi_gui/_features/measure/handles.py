"""Invisible drag handles on the probes and the ends of the line cut."""

from typing import Any

import pyqtgraph as pg
from PyQt6.QtCore import QRectF, Qt, pyqtSignal
from PyQt6.QtGui import QPainter

from kfbi_gui._render.drawing import pen
from kfbi_gui._render.stage import HANDLE_HEIGHT

_RADIUS = 11  # pixels


class Handle(pg.GraphicsObject):  # type: ignore[misc]
    dragged = pyqtSignal(object, object)
    """The point, and a token that stays the same through one drag."""
    dismissed = pyqtSignal()

    def __init__(self, tooltip: str) -> None:
        super().__init__()
        self._lit = False
        self._gesture = object()
        self.setFlag(self.GraphicsItemFlag.ItemIgnoresTransformations)
        self.setZValue(HANDLE_HEIGHT)
        self.setAcceptHoverEvents(True)
        self.setCursor(Qt.CursorShape.SizeAllCursor)
        self.setToolTip(tooltip)

    def boundingRect(self) -> QRectF:
        return QRectF(-_RADIUS, -_RADIUS, 2 * _RADIUS, 2 * _RADIUS)

    def paint(self, painter: QPainter, *_: object) -> None:
        if self._lit:
            for stroke in (pen("#000000", 3, 0.5), pen("#ffffff", 1.5)):
                painter.setPen(stroke)
                painter.drawEllipse(self.boundingRect().adjusted(2, 2, -2, -2))

    def hoverEvent(self, event: Any) -> None:
        lit = not event.isExit() and event.acceptDrags(Qt.MouseButton.LeftButton)
        if lit != self._lit:
            self._lit = lit
            self.update()

    def mouseDragEvent(self, event: Any) -> None:
        if event.button() != Qt.MouseButton.LeftButton:
            return
        event.accept()
        if event.isStart():
            self._gesture = object()
        point = self.getViewBox().mapSceneToView(event.scenePos())
        self.dragged.emit((point.x(), point.y()), self._gesture)

    def mouseClickEvent(self, event: Any) -> None:
        if event.button() == Qt.MouseButton.RightButton or event.double():
            event.accept()
            self.dismissed.emit()

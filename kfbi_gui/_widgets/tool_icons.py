"""The tools' icons, drawn on demand so that they suit any palette and pixel ratio."""

from collections.abc import Callable

from PyQt6.QtCore import QPointF, QRect, QRectF, QSize, Qt
from PyQt6.QtGui import (
    QGuiApplication,
    QIcon,
    QIconEngine,
    QPainter,
    QPainterPath,
    QPalette,
    QPen,
    QPixmap,
    QPolygonF,
)

from solver_core._arrays import Floats

Drawing = Callable[[QPainter], None]
"""Draws in a square of side 24 with the painter's pen."""


class DrawnIcon(QIconEngine):
    def __init__(self, drawing: Drawing) -> None:
        super().__init__()
        self._drawing = drawing

    def clone(self) -> QIconEngine:
        return DrawnIcon(self._drawing)

    def paint(
        self, painter: QPainter | None, rect: QRect, mode: QIcon.Mode, state: QIcon.State
    ) -> None:
        if painter is None:
            return
        groups = QPalette.ColorGroup
        group = groups.Disabled if mode == QIcon.Mode.Disabled else groups.Active
        pen = QPen(QGuiApplication.palette().color(group, QPalette.ColorRole.WindowText), 1.7)
        pen.setCapStyle(Qt.PenCapStyle.RoundCap)
        pen.setJoinStyle(Qt.PenJoinStyle.RoundJoin)
        painter.save()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.translate(rect.topLeft())
        painter.scale(rect.width() / 24, rect.height() / 24)
        painter.setPen(pen)
        painter.setBrush(Qt.BrushStyle.NoBrush)
        self._drawing(painter)
        painter.restore()

    def pixmap(self, size: QSize, mode: QIcon.Mode, state: QIcon.State) -> QPixmap:
        pixmap = QPixmap(size)
        pixmap.fill(Qt.GlobalColor.transparent)
        if not pixmap.isNull():
            with QPainter(pixmap) as painter:
                self.paint(painter, pixmap.rect(), mode, state)
        return pixmap


def _dots(painter: QPainter, *places: tuple[float, float]) -> None:
    painter.setBrush(painter.pen().color())
    for x, y in places:
        painter.drawEllipse(QPointF(x, y), 1.3, 1.3)


def _select(painter: QPainter) -> None:
    corners = (6, 3), (19, 14), (13.2, 14.6), (16, 20.2), (13.4, 21.4), (10.6, 15.8), (6, 19.6)
    painter.drawPolygon(QPolygonF([QPointF(x, y) for x, y in corners]))


def _freehand(painter: QPainter) -> None:
    path = QPainterPath(QPointF(8.5, 5))
    path.cubicTo(2, 4, 1.5, 10, 4.5, 12.5)
    path.cubicTo(6.5, 14.5, 2.5, 19, 6.5, 20.7)
    path.cubicTo(10, 22, 11, 18, 14, 19)
    path.cubicTo(19, 21, 22, 18, 20.5, 13.5)
    painter.drawPath(path)
    pencil = (11, 13.5), (12, 9.6), (18.8, 2.8), (21.7, 5.7), (14.9, 12.5)
    painter.drawPolygon(QPolygonF([QPointF(x, y) for x, y in pencil]))


def _curve(painter: QPainter) -> None:
    path = QPainterPath(QPointF(6, 5.5))
    path.cubicTo(10, 3.5, 11.5, 9, 15, 8)
    path.cubicTo(21, 6, 23, 14, 19, 18)
    path.cubicTo(15, 22, 8, 21, 5, 16.5)
    path.cubicTo(2.5, 13, 2, 7.5, 6, 5.5)
    painter.drawPath(path)
    _dots(painter, (6, 5.5), (15, 8), (19, 18), (5, 16.5))


def _circle(painter: QPainter) -> None:
    painter.drawEllipse(QPointF(12, 12), 8.8, 8.8)


def _ellipse(painter: QPainter) -> None:
    painter.translate(12, 12)
    painter.rotate(-30)
    painter.drawEllipse(QRectF(-10.5, -6, 21, 12))


def _formula(painter: QPainter) -> None:
    path = QPainterPath(QPointF(2.5, 20.5))
    path.cubicTo(9.5, 23, 5.5, 1, 13, 3.8)
    painter.drawPath(path)
    for ends in (4.5, 9.5, 11.5, 9.5), (14, 12, 21, 20), (21, 12, 14, 20):
        painter.drawLine(QPointF(*ends[:2]), QPointF(*ends[2:]))


def _import(painter: QPainter) -> None:
    for line in (
        ((4, 14), (4, 20), (20, 20), (20, 14)),
        ((12, 3.5), (12, 15)),
        ((7.5, 10.5), (12, 15), (16.5, 10.5)),
    ):
        painter.drawPolyline(QPolygonF([QPointF(x, y) for x, y in line]))


_DRAWINGS: dict[str, Drawing] = {
    "select": _select,
    "freehand": _freehand,
    "curve": _curve,
    "circle": _circle,
    "ellipse": _ellipse,
    "formula": _formula,
    "import": _import,
}


def shape_icon(curve: Floats) -> QIcon:
    """For a curve within the square of side 2 about the origin."""
    polygon = QPolygonF([QPointF(12 + 11 * x, 12 - 11 * y) for x, y in curve[::4].tolist()])

    def draw(painter: QPainter) -> None:
        painter.setPen(QPen(painter.pen().color(), 1.0))
        painter.drawPolygon(polygon)

    return QIcon(DrawnIcon(draw))


def tool_icon(name: str) -> QIcon:
    return QIcon(DrawnIcon(_DRAWINGS[name]))

"""The window's icons, in the same style as the drawing tools'."""

from itertools import pairwise

from PyQt6.QtCore import QPointF, QRectF
from PyQt6.QtGui import QIcon, QPainter, QPolygonF

from kfbi_gui._widgets.tool_icons import Drawing, DrawnIcon


def _lines(painter: QPainter, *points: tuple[float, float]) -> None:
    for start, end in pairwise(points):
        painter.drawLine(QPointF(*start), QPointF(*end))


def _solid(painter: QPainter, *corners: tuple[float, float]) -> None:
    painter.setBrush(painter.pen().color())
    painter.drawPolygon(QPolygonF([QPointF(*corner) for corner in corners]))


def _mirrored(drawing: Drawing) -> Drawing:
    def draw(painter: QPainter) -> None:
        painter.translate(24, 0)
        painter.scale(-1, 1)
        drawing(painter)

    return draw


def _play(painter: QPainter) -> None:
    _solid(painter, (7.5, 4.5), (19.5, 12), (7.5, 19.5))


def _pause(painter: QPainter) -> None:
    for x in (6.5, 14.5):
        _solid(painter, (x, 5), (x + 3, 5), (x + 3, 19), (x, 19))


def _step(painter: QPainter) -> None:
    _lines(painter, (17, 6.5), (17, 17.5))
    _solid(painter, (7, 7), (14, 12), (7, 17))


def _restart(painter: QPainter) -> None:
    painter.drawArc(QRectF(4.5, 4.5, 15, 15), 190 * 16, 315 * 16)
    _lines(painter, (4.8, 3.8), (4.8, 8.8), (9.8, 8.8))


def _loop(painter: QPainter) -> None:
    for _ in range(2):
        painter.drawArc(QRectF(4, 7, 8, 8), 90 * 16, 90 * 16)
        _lines(painter, (8, 7), (19.5, 7))
        _lines(painter, (16.5, 4), (19.5, 7), (16.5, 10))
        painter.translate(24, 24)
        painter.rotate(180)


def _lessons(painter: QPainter) -> None:
    for x in (3.5, 13.5):
        for y in (3.5, 13.5):
            painter.drawRoundedRect(QRectF(x, y, 7, 7), 1.5, 1.5)


def _compare(painter: QPainter) -> None:
    painter.drawRoundedRect(QRectF(2.5, 5, 19, 14), 2, 2)
    for x in (8.8, 15.2):
        _lines(painter, (x, 5), (x, 19))


def _present(painter: QPainter) -> None:
    painter.drawRoundedRect(QRectF(3, 4, 18, 12), 2, 2)
    _lines(painter, (8, 20.5), (12, 16), (16, 20.5))


def _film(painter: QPainter) -> None:
    painter.drawRoundedRect(QRectF(2.5, 6.5, 13.5, 11), 2, 2)
    _lines(painter, (16, 10.5), (21.5, 7.5), (21.5, 16.5), (16, 13.5))


def _probe(painter: QPainter) -> None:
    painter.drawEllipse(QPointF(12, 12), 5.5, 5.5)
    for near, far in (8.5, 3), (15.5, 21):
        _lines(painter, (12, near), (12, far))
        _lines(painter, (near, 12), (far, 12))


def _cut(painter: QPainter) -> None:
    _lines(painter, (7, 17), (17, 7))
    for centre in (5.2, 18.8), (18.8, 5.2):
        painter.drawEllipse(QPointF(*centre), 2.3, 2.3)


def _close(painter: QPainter) -> None:
    _lines(painter, (7, 7), (17, 17))
    _lines(painter, (17, 7), (7, 17))


_DRAWINGS: dict[str, Drawing] = {
    "play": _play,
    "pause": _pause,
    "forward": _step,
    "back": _mirrored(_step),
    "restart": _restart,
    "loop": _loop,
    "lessons": _lessons,
    "compare": _compare,
    "present": _present,
    "film": _film,
    "probe": _probe,
    "cut": _cut,
    "close": _close,
}


def icon(name: str) -> QIcon:
    return QIcon(DrawnIcon(_DRAWINGS[name]))

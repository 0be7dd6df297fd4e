"""Pens, text and NumPy arrays for QPainter."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray
from PyQt6 import sip
from PyQt6.QtCore import QLineF, QPointF, QRectF, Qt
from PyQt6.QtGui import (
    QColor,
    QFont,
    QFontMetricsF,
    QImage,
    QPaintEngine,
    QPainter,
    QPainterPath,
    QPen,
    QPolygonF,
)

from solver_core._arrays import Floats

LEFT, CENTRE, RIGHT = 0.0, 0.5, 1.0


@lru_cache(maxsize=512)
def colour(name: str, opacity: float = 1.0) -> QColor:
    """Like `pen`, the result is shared: copy it before changing it."""
    result = QColor(name)
    result.setAlphaF(opacity)
    return result


@lru_cache(maxsize=512)
def pen(name: str, width: float, opacity: float = 1.0, dashes: tuple[float, ...] = ()) -> QPen:
    # Round caps and joins cost ten times as much, and do not show on lines this thin.
    result = QPen(colour(name, opacity), width, cap=Qt.PenCapStyle.FlatCap)
    if dashes:
        result.setDashPattern(dashes)
    return result


@contextmanager
def saved(painter: QPainter) -> Iterator[None]:
    painter.save()
    try:
        yield
    finally:
        painter.restore()


def is_raster(painter: QPainter) -> bool:
    engine = painter.paintEngine()
    return engine is None or engine.type() == QPaintEngine.Type.Raster


def clip(painter: QPainter, rect: QRectF, path: QPainterPath | None = None) -> None:
    """Replace the clip by `rect`, or by the part of `path` within it.

    Qt's SVG writer turns nested clips into staircases, and does not undo them on `restore`.
    """
    if path is None and is_raster(painter):
        painter.setClipRect(rect)
        return
    whole = QPainterPath()
    whole.addRect(rect)
    if path is not None and not rect.contains(path.controlPointRect()):
        path = path.intersected(whole)
    painter.setClipPath(whole if path is None else path)


def polygon(points: Floats) -> QPolygonF:
    result = QPolygonF()
    result.resize(len(points))
    if len(points):
        _fill(result.data(), points)
    return result


def thinned(points: Floats) -> Floats:
    """Without the points that change nothing on the screen. Jumps and peaks stay."""
    if len(points) < 100:
        return points
    cells = np.floor(points / 3)
    moves = (cells[1:] != cells[:-1]).any(axis=1)
    leaps = np.abs(np.diff(points[:, 1])) > 3
    keep = np.concatenate([[True], moves])
    keep[:-1] |= leaps
    keep[-1] = True
    return points.compress(keep, axis=0)


def enclosed(loop: Floats) -> QPainterPath:
    path = QPainterPath()
    path.addPolygon(polygon(loop))
    path.closeSubpath()
    return path


def packed(kind: type, rows: Floats) -> Any:
    """Qt's own array of a structure of doubles, without a Python object for each row."""
    result = cast(Any, sip.array)(kind, len(rows))
    _fill(sip.voidptr(result, rows.size * 8), rows)
    return result


def _fill(memory: Any, rows: Floats) -> None:
    memory.setsize(rows.size * 8)
    np.frombuffer(memory, np.float64).reshape(rows.shape)[:] = rows


def draw_segments(painter: QPainter, starts: Floats, ends: Floats, overlap: float = 0) -> None:
    """Each goes `overlap` pixels past its end."""
    if overlap:
        steps = ends - starts
        ends = ends + steps * (overlap / np.maximum(np.hypot(*steps.T), 1e-9))[:, None]
    if len(starts):
        painter.drawLines(packed(QLineF, np.hstack([starts, ends])))


def coloured(levels: NDArray[np.uint8], table: list[int]) -> QImage:
    """An image whose top row is the last row of `levels`."""
    rows, columns = levels.shape
    data = levels[::-1].tobytes()
    image = QImage(data, columns, rows, columns, QImage.Format.Format_Indexed8)
    image.setColorTable(table)
    opaque = table[0] >> 24 == 0xFF
    return image.convertToFormat(
        QImage.Format.Format_RGB32 if opaque else QImage.Format.Format_ARGB32_Premultiplied
    )


def font(size: float, bold: bool = False) -> QFont:
    """Sized in the painter's own units, so that it is the same on a screen and on paper."""
    result = QFont()
    result.setPixelSize(max(round(size), 1))
    result.setBold(bold)
    result.setHintingPreference(QFont.HintingPreference.PreferVerticalHinting)
    return result


def text_width(text: str, face: QFont) -> float:
    return QFontMetricsF(face).horizontalAdvance(text)


def draw_text(
    painter: QPainter, x: float, y: float, text: str, anchor: float = LEFT, room: float = 0
) -> float:
    """One line of plain text, its middle at height `y`, shortened to `room`. Returns its width."""
    metrics = QFontMetricsF(painter.font())
    text = " ".join(text.splitlines())
    if room:
        text = metrics.elidedText(text, Qt.TextElideMode.ElideRight, room)
    width = metrics.horizontalAdvance(text)
    painter.drawText(QPointF(x - anchor * width, y + metrics.capHeight() / 2), text)
    return width

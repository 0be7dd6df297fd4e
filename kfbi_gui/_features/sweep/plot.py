"""The results of a sweep as a curve or a map, in which each run can be picked."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from PyQt6.QtCore import QLineF, QPointF, QRectF, QSize, Qt, pyqtSignal
from PyQt6.QtGui import QColor, QKeyEvent, QLinearGradient, QMouseEvent, QPainter, QPaintEvent
from PyQt6.QtWidgets import QWidget

from kfbi_gui._render.colours import BLACK, WHITE, palette_for
from kfbi_gui._render.drawing import colour, pen, saved
from kfbi_gui._render.theme import LIGHT
from kfbi_gui._render.ticks import number, ticks

_Align = Qt.AlignmentFlag
_CLICK_REACH = 24  # pixels


@dataclass(frozen=True)
class PlotAxis:
    """Its values are evenly spaced, on a linear or a logarithmic scale, and are drawn so."""

    title: str
    values: tuple[float, ...]


class SweepPlot(QWidget):
    """Runs are numbered with the last axis changing fastest."""

    pointed = pyqtSignal(int)
    """The run under the mouse or reached with the arrow keys; -1 for none."""
    picked = pyqtSignal(int)

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.theme = LIGHT
        self.current = -1
        self._axes: Sequence[PlotAxis] = ()
        self._title = ""
        self._values: Sequence[float] = ()
        self._stopped: Sequence[bool] = ()
        self.setAccessibleName("Sweep results")
        self.setAccessibleDescription("The arrow keys move between runs, and Enter opens one.")
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setMouseTracking(True)
        self.setMinimumSize(360, 220)

    def sizeHint(self) -> QSize:
        return QSize(720, 400)

    def show_results(
        self, axes: Sequence[PlotAxis], title: str, values: Sequence[float], stopped: Sequence[bool]
    ) -> None:
        """`values` is NaN for a run with no result; one that `stopped` early gets a cross."""
        if axes != self._axes:
            self.current = -1
        self._axes, self._title, self._values, self._stopped = axes, title, values, stopped
        self.update()

    def position_of(self, run: int) -> QPointF:
        return self._position(run, self._limits())

    def mouseMoveEvent(self, event: QMouseEvent | None) -> None:
        if event is not None:
            self._point_at(self._run_at(event.position()))

    def mouseReleaseEvent(self, event: QMouseEvent | None) -> None:
        if event is not None and event.button() == Qt.MouseButton.LeftButton:
            self._point_at(self._run_at(event.position()))
            if self.current >= 0:
                self.picked.emit(self.current)

    def keyPressEvent(self, event: QKeyEvent | None) -> None:
        key, rows = event.key() if event else 0, self._rows
        moves: dict[int, int] = {
            Qt.Key.Key_Left: -rows,
            Qt.Key.Key_Right: rows,
            Qt.Key.Key_Up: 1,
            Qt.Key.Key_Down: -1,
        }
        if key in moves and self._values:
            run = self.current + moves[key] if self.current >= 0 else 0
            self._point_at(run if 0 <= run < len(self._values) else self.current)
        elif key in (Qt.Key.Key_Return, Qt.Key.Key_Enter) and self.current >= 0:
            self.picked.emit(self.current)
        else:
            super().keyPressEvent(event)

    def paintEvent(self, event: QPaintEvent | None) -> None:
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.fillRect(self.rect(), colour(self.theme.background))
            if not self._axes:
                hint = "Choose what to vary, and press Start."
                self._write(painter, QRectF(self.rect()).center(), hint)
                return
            limits = self._limits()
            self._paint_axes(painter)
            (self._paint_map if self._is_map else self._paint_curve)(painter, limits)
            self._paint_marks(painter, limits)

    @property
    def _is_map(self) -> bool:
        return len(self._axes) == 2

    @property
    def _rows(self) -> int:
        return len(self._axes[1].values) if self._is_map else 1

    @property
    def _area(self) -> QRectF:
        line = self.fontMetrics().height()
        right = 6 * line if self._is_map else line
        return QRectF(self.rect()).adjusted(5 * line, 2.4 * line, -right, -3.2 * line)

    def _limits(self) -> tuple[float, float]:
        """Of the finished runs. A run that stopped early has a value from another time."""
        known = [self._values[run] for run in self._finished()] or [0.0, 1.0]
        low, high = min(known), max(known)
        least = 1e-3 * max(abs(low), abs(high), 1e-6)
        margin = max(0.0 if self._is_map else 0.08 * (high - low), least - (high - low) / 2)
        return low - margin, high + margin

    def _finished(self) -> list[int]:
        pairs = enumerate(zip(self._values, self._stopped, strict=True))
        return [run for run, (value, stopped) in pairs if math.isfinite(value) and not stopped]

    def _cell(self, run: int) -> QRectF:
        area, (column, row) = self._area, divmod(run, self._rows)
        width, height = area.width() / len(self._axes[0].values), area.height() / self._rows
        return QRectF(
            area.left() + column * width, area.bottom() - (row + 1) * height, width, height
        )

    def _height_of(self, value: float, limits: tuple[float, float]) -> float:
        return self._area.bottom() - _fraction(value, limits) * self._area.height()

    def _position(self, run: int, limits: tuple[float, float]) -> QPointF:
        centre, value = self._cell(run).center(), self._values[run]
        if not self._is_map:
            has_value = math.isfinite(value) and not self._stopped[run]
            centre.setY(self._height_of(value if has_value else limits[0], limits))
        return centre

    def _run_at(self, place: QPointF) -> int:
        reach = 0 if self._is_map else _CLICK_REACH
        cells = (self._cell(run).adjusted(0, -reach, 0, reach) for run in range(len(self._values)))
        return next((run for run, cell in enumerate(cells) if cell.contains(place)), -1)

    def _point_at(self, run: int) -> None:
        if run != self.current:
            self.current = run
            shapes = Qt.CursorShape
            self.setCursor(shapes.PointingHandCursor if run >= 0 else shapes.ArrowCursor)
            self.pointed.emit(run)
            self.update()

    def _paint_axes(self, painter: QPainter) -> None:
        area, line = self._area, self.fontMetrics().height()
        across = self._axes[0]
        for k in _labelled(across, area.width() / (4.5 * line)):
            place = QPointF(self._cell(k * self._rows).center().x(), area.bottom() + line)
            self._write(painter, place, number(across.values[k]))
        self._write(painter, QPointF(area.center().x(), area.bottom() + 2.3 * line), across.title)
        if not self._is_map:
            return
        upward = self._axes[1]
        for k in _labelled(upward, area.height() / (1.5 * line)):
            place = QPointF(area.left() - 8, self._cell(k).center().y())
            self._write(painter, place, number(upward.values[k]), _Align.AlignRight)
        with saved(painter):
            painter.translate(line, area.center().y())
            painter.rotate(-90)
            self._write(painter, QPointF(), upward.title)

    def _paint_scale(self, painter: QPainter, limits: tuple[float, float], rules: QRectF) -> None:
        """Labels go on the outer side of `rules`, across which each value gets a line."""
        scale = ticks(*limits, self._area.height() / 50)
        x = rules.right() + 4 if self._is_map else rules.left() - 8
        side = _Align.AlignLeft if self._is_map else _Align.AlignRight
        for value, label in zip(scale.values, scale.labels, strict=True):
            y = self._height_of(value, limits)
            painter.setPen(pen(self.theme.muted if self._is_map else self.theme.rule, 1))
            painter.drawLine(QLineF(rules.left(), y, rules.right(), y))
            self._write(painter, QPointF(x, y), label, side)
        place = QPointF(self._area.left(), self._area.top() / 2)
        title = f"{self._title}  {scale.factor}"
        self._write(painter, place, title, _Align.AlignLeft, self.theme.text)

    def _paint_curve(self, painter: QPainter, limits: tuple[float, float]) -> None:
        self._paint_scale(painter, limits, self._area)
        points = {run: self._position(run, limits) for run in self._finished()}
        painter.setPen(pen(self.theme.accent, 2))
        painter.setBrush(colour(self.theme.accent))
        for run, point in points.items():
            painter.drawLine(point, points.get(run + 1, point))
            painter.drawEllipse(point, 3.5, 3.5)

    def _paint_map(self, painter: QPainter, limits: tuple[float, float]) -> None:
        table, area = palette_for("speed", self.theme).table, self._area
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
        painter.fillRect(area, colour(self.theme.rule, 0.5))
        for run in self._finished():
            shade = QColor(table[round(255 * _fraction(self._values[run], limits))])
            painter.fillRect(self._cell(run), shade)
            self._write_value(painter, run, WHITE if shade.lightnessF() < 0.42 else BLACK)
        bar = QRectF(area.right() + 14, area.top(), 14, area.height())
        gradient = QLinearGradient(bar.bottomLeft(), bar.topLeft())
        gradient.setStops([(level / 255, QColor(table[level])) for level in range(0, 256, 15)])
        painter.fillRect(bar, gradient)
        self._paint_scale(painter, limits, QRectF(bar.right(), 0, 3, 0))
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)

    def _write_value(self, painter: QPainter, run: int, ink: str) -> None:
        cell, text, metrics = self._cell(run), number(self._values[run]), self.fontMetrics()
        if cell.width() > metrics.horizontalAdvance(text) + 8 and cell.height() > metrics.height():
            self._write(painter, cell.center(), text, ink=ink)

    def _paint_marks(self, painter: QPainter, limits: tuple[float, float]) -> None:
        painter.setBrush(Qt.BrushStyle.NoBrush)
        painter.setPen(pen(self.theme.warning, 2))
        for run in np.flatnonzero(self._stopped).tolist():
            centre = self._position(run, limits)
            for arm in (QPointF(5, 5), QPointF(5, -5)):
                painter.drawLine(centre - arm, centre + arm)
        if self.current >= 0:
            painter.setPen(pen(self.theme.text, 2))
            if self._is_map:
                painter.drawRect(self._cell(self.current))
            else:
                painter.drawEllipse(self._position(self.current, limits), 9, 9)

    def _write(
        self,
        painter: QPainter,
        place: QPointF,
        text: str,
        side: Qt.AlignmentFlag = _Align.AlignHCenter,
        ink: str = "",
    ) -> None:
        painter.setPen(colour(ink or self.theme.muted))
        flags = side | _Align.AlignVCenter | Qt.TextFlag.TextDontClip
        painter.drawText(QRectF(place, place), flags, text)


def _fraction(value: float, limits: tuple[float, float]) -> float:
    return (value - limits[0]) / (limits[1] - limits[0])


def _labelled(axis: PlotAxis, room: float) -> range:
    return range(0, len(axis.values), math.ceil(len(axis.values) / max(room, 1)))

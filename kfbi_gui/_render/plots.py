"""The live plots."""

from collections.abc import Sequence
from html import escape
from time import perf_counter

from PyQt6.QtCore import QEvent, QRectF, QSize, Qt, QTimer, pyqtSignal
from PyQt6.QtGui import QMouseEvent, QPainter, QPaintEvent
from PyQt6.QtWidgets import QWidget

from kfbi_gui._frames.chart import Chart
from kfbi_gui._frames.frame import Frame, shared_charts
from kfbi_gui._render.chart_painter import Axes, paint_chart
from kfbi_gui._render.drawing import colour
from kfbi_gui._render.glyphs import StampedGlyphs
from kfbi_gui._render.layout import tiles
from kfbi_gui._render.theme import LIGHT, Theme

# A curve grows by only a few pixels between paintings, and the picture needs the processor more.
_SHORTEST_REST_MS, _LONGEST_REST_MS = 50, 150
_SHARE_OF_TIME = 0.07


class Plots(QWidget):
    """The charts that the frames carry. Clicking or dragging on one chooses a time."""

    time_chosen = pyqtSignal(float)

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.charts: list[Chart] = []
        self._theme, self._scale = LIGHT, 1.0
        self._time_axes: list[Axes] = []
        self._dragged: Axes | None = None
        self._behind = False
        self._rest_ms = _SHORTEST_REST_MS
        self._rest = QTimer(self)
        self._rest.setSingleShot(True)
        self._rest.timeout.connect(self._catch_up)
        self.setAccessibleName("Plots")
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setMinimumHeight(100)

    def show_frames(self, frames: Sequence[Frame]) -> None:
        self.charts = shared_charts(frames)
        self._behind = True
        if not self._rest.isActive():
            self._catch_up()

    def set_theme(self, theme: Theme) -> None:
        self._theme = theme
        self.update()

    def set_scale(self, scale: float) -> None:
        self._scale = scale
        self.setMinimumHeight(round(100 * scale))
        self.updateGeometry()
        self.update()

    def sizeHint(self) -> QSize:
        return QSize(round(480 * self._scale), round(80 + 90 * self._scale))

    def paintEvent(self, event: QPaintEvent | None) -> None:
        theme, scale, began = self._theme, self._scale, perf_counter()
        area = QRectF(self.rect()).adjusted(8 * scale, 4 * scale, -8 * scale, -2 * scale)
        self._time_axes = []
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), colour(theme.background))
            places = tiles(area, len(self.charts), 10 * scale)
            for rect, chart in zip(places, self.charts, strict=True):
                axes = paint_chart(painter, rect, chart, theme, scale, StampedGlyphs())
                if chart.cursor is not None:
                    self._time_axes.append(axes)
        fair = round(1000 * (perf_counter() - began) / _SHARE_OF_TIME)
        self._rest_ms = min(max(fair, _SHORTEST_REST_MS), _LONGEST_REST_MS)

    def event(self, event: QEvent | None) -> bool:
        if event and event.type() == QEvent.Type.ToolTip:
            # All that a small plot has no room for.
            lines = [
                f"{chart.title}, {curve.label}: {curve.note}".replace(", :", ":")
                for chart in self.charts
                for curve in chart.curves
                if curve.note
            ]
            lines += dict.fromkeys(text for chart in self.charts for text in chart.warnings)
            self.setToolTip("".join(f"<p>{escape(line)}</p>" for line in lines))
        return super().event(event)

    def mousePressEvent(self, event: QMouseEvent | None) -> None:
        if event and event.button() == Qt.MouseButton.LeftButton:
            hit = (axes for axes in self._time_axes if axes.rect.contains(event.position()))
            self._dragged = next(hit, None)
            self.mouseMoveEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent | None) -> None:
        if event and self._dragged:
            self.time_chosen.emit(self._dragged.x_at(event.position().x()))

    def mouseReleaseEvent(self, event: QMouseEvent | None) -> None:
        self._dragged = None

    def _catch_up(self) -> None:
        if self._behind:
            self._behind = False
            self.update()
            self._rest.start(self._rest_ms)

"""The slider along which a run is scrubbed."""

from PyQt6.QtCore import QPointF, QSignalBlocker, QSize, Qt
from PyQt6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent, QPen
from PyQt6.QtWidgets import QSlider

from kfbi_gui._model.document import Document
from kfbi_gui._worker.playback import Playback

POSITIONS = 10_000


class Timeline(QSlider):
    """Spans the scene's duration, or the run once that is longer. The computed part is tinted."""

    def __init__(self, document: Document, playback: Playback) -> None:
        super().__init__(Qt.Orientation.Horizontal)
        self.span = 1.0
        self._document = document
        self._playback = playback
        self.setRange(0, POSITIONS)
        self.setSingleStep(POSITIONS // 100)
        self.setPageStep(POSITIONS // 10)
        self.setAccessibleName("Timeline")
        self.setToolTip("Drag to any moment. Change something there to carry on differently.")
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.valueChanged.connect(lambda value: playback.seek(self.span * value / POSITIONS))
        self.sliderPressed.connect(playback.hold)
        self.sliderReleased.connect(playback.release)
        playback.frames_changed.connect(self._follow)
        document.changed.connect(self._follow)
        self._follow()

    def sizeHint(self) -> QSize:
        return QSize(200, round(1.8 * self.fontMetrics().height()))

    def minimumSizeHint(self) -> QSize:
        return QSize(60, self.sizeHint().height())

    def mousePressEvent(self, event: QMouseEvent | None) -> None:
        if event is not None and event.button() == Qt.MouseButton.LeftButton:
            self.setSliderDown(True)
            self.mouseMoveEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent | None) -> None:
        if event is not None and self.isSliderDown():
            left, right = self._place(0).x(), self._place(1).x()
            self.setValue(round(POSITIONS * (event.position().x() - left) / (right - left)))

    def mouseReleaseEvent(self, event: QMouseEvent | None) -> None:
        if event is not None and event.button() == Qt.MouseButton.LeftButton:
            self.setSliderDown(False)
            if not self._playback.busy:
                self._follow()

    def paintEvent(self, event: QPaintEvent | None) -> None:
        palette = self.palette()
        accent = palette.highlight().color()
        tint = QColor(accent)
        tint.setAlphaF(0.35)
        radius = self.fontMetrics().height() * 0.42
        tracks = (
            (palette.mid().color(), 1.0),
            (tint, self._playback.reached / self.span),
            (accent, self._playback.time / self.span),
        )
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            for colour, share in tracks:
                painter.setPen(QPen(colour, 0.7 * radius, cap=Qt.PenCapStyle.RoundCap))
                painter.drawLine(self._place(0), self._place(min(share, 1)))
            handle = self._place(self.value() / POSITIONS)
            painter.setPen(Qt.PenStyle.NoPen)
            if self.hasFocus():
                painter.setBrush(tint)
                painter.drawEllipse(handle, 1.7 * radius, 1.7 * radius)
            painter.setBrush(accent)
            painter.drawEllipse(handle, radius, radius)

    def _place(self, share: float) -> QPointF:
        margin = 0.75 * self.fontMetrics().height()
        return QPointF(margin + share * (self.width() - 2 * margin), self.height() / 2)

    def _follow(self) -> None:
        if not self.isSliderDown():
            self.span = max(self._document.scene.setting("time.end"), self._playback.reached) or 1.0
            with QSignalBlocker(self):
                self.setValue(round(POSITIONS * min(self._playback.time / self.span, 1)))
        self.update()

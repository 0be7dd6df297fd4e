"""A painter that works around three faults in the way Qt writes SVG and PDF."""

from typing import Any

from PyQt6.QtCore import QRectF, Qt
from PyQt6.QtGui import QPainter, QPainterPath

from kfbi_gui._render.drawing import saved

_REPLACE = Qt.ClipOperation.ReplaceClip


class VectorPainter(QPainter):
    def setClipPath(self, path: QPainterPath, operation: Qt.ClipOperation = _REPLACE) -> None:
        """Left to intersect two clips, Qt rounds the result to a staircase of whole pixels."""
        if operation == Qt.ClipOperation.IntersectClip and self.hasClipping():
            path = path.intersected(self.clipPath())
        super().setClipPath(path)

    def setClipRect(self, rect: Any, operation: Any = _REPLACE) -> None:  # type: ignore[override]
        path = QPainterPath()
        path.addRect(QRectF(rect))
        self.setClipPath(path, operation)

    def restore(self) -> None:
        """SVG goes on with the inner clip unless it is told the outer one again."""
        super().restore()
        if self.hasClipping():
            self.setClipPath(self.clipPath())

    def drawImage(self, *arguments: Any, **options: Any) -> None:
        """PDF makes an image as translucent as the current brush."""
        with saved(self):
            self.setBrush(Qt.GlobalColor.black)
            super().drawImage(*arguments, **options)

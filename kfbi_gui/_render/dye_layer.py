"""The layer of passive dye."""

from PyQt6.QtCore import Qt
from PyQt6.QtGui import QPainter, QPainterPath

from kfbi_gui._frames.frame import Frame
from kfbi_gui._render.canvas import Canvas
from kfbi_gui._render.colours import DYES
from kfbi_gui._render.drawing import colour, pen, polygon, saved

_OPACITY = 0.8  # the field shows through


def paint_dye(canvas: Canvas, frame: Frame) -> None:
    for shape in frame.dye:
        rings = [canvas.clipped(canvas.pixels(ring)) for ring in shape.rings]
        path = QPainterPath()
        path.setFillRule(Qt.FillRule.WindingFill)
        for ring in rings:
            path.addPolygon(polygon(ring))
            path.closeSubpath()
        ink, opacity = DYES[shape.colour], _OPACITY * shape.opacity
        # Antialiasing a fill of many filaments costs 16 times as much. A hairline smooths its
        # edge instead, and keeps a filament visible when it is thinner than a pixel.
        with saved(canvas.painter):
            canvas.painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
            canvas.painter.fillPath(path, colour(ink, opacity))
        canvas.glyphs.lines(canvas.painter, pen(ink, 1.0, 0.8 * opacity), rings, closed=True)

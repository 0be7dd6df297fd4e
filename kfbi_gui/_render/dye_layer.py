"""The layer of passive dye."""

from PyQt6.QtCore import Qt
from PyQt6.QtGui import QPainterPath

from kfbi_gui._frames.frame import Frame
from kfbi_gui._render.canvas import Canvas
from kfbi_gui._render.colours import DYES
from kfbi_gui._render.drawing import colour, pen, polygon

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
        canvas.painter.fillPath(path, colour(ink, opacity))
        # A hairline keeps a filament visible when it is thinner than a pixel.
        canvas.glyphs.lines(canvas.painter, pen(ink, 1.0, 0.6 * opacity), rings, closed=True)

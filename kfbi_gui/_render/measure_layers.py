"""Probes, the line cut, and the ring round a place of trouble."""

import numpy as np
from PyQt6.QtCore import QPointF, Qt

from kfbi_gui._frames.frame import Frame
from kfbi_gui._render.canvas import Canvas
from kfbi_gui._render.colours import WHITE
from kfbi_gui._render.drawing import pen
from kfbi_gui._render.glyphs import DotStyle
from kfbi_gui._render.ticks import number

_MOST_TAGS = 8
_ALARM = "#ff2d2d"


def paint_cut(canvas: Canvas, frame: Frame) -> None:
    if frame.view.cut is None:
        return
    ends = frame.cut_ends
    pixels, palette = canvas.pixels(ends), canvas.palette
    canvas.stroke([pixels], 1.3, closed=False)
    canvas.dots(DotStyle(palette.halo, palette.ink, 3.5 * canvas.scale, 2 * canvas.scale), ends)
    for (x, y), name, shown in zip(pixels, "AB", canvas.shows(pixels, 1), strict=True):
        if shown:
            canvas.tag(x, y, [name])


def paint_probes(canvas: Canvas, frame: Frame) -> None:
    if not frame.probes:
        return
    points = np.array([(probe.x, probe.y) for probe in frame.probes])
    pixels = canvas.pixels(points)
    shown = np.flatnonzero(canvas.shows(pixels, 1))
    speed_noise, pressure_noise = frame.sizes.noise("speed"), frame.sizes.noise("pressure")
    if len(shown) <= _MOST_TAGS and canvas.size > 250 * canvas.scale:
        for index in shown:
            probe = frame.probes[index]
            velocity = f"({number(probe.u, speed_noise)}, {number(probe.v, speed_noise)})"
            in_solid = np.isnan(probe.pressure)
            pressure = "solid" if in_solid else f"p = {number(probe.pressure, pressure_noise)}"
            lines = [pressure, f"u = {velocity}"]
            canvas.tag(pixels[index, 0], pixels[index, 1], lines)
    style = DotStyle(canvas.theme.accent, WHITE, 3.8 * canvas.scale, 1.8 * canvas.scale)
    canvas.dots(style, points)


def paint_trouble(canvas: Canvas, place: tuple[float, float]) -> None:
    x, y = canvas.pixels(np.array(place))
    canvas.painter.setBrush(Qt.BrushStyle.NoBrush)
    for stroke in (pen(WHITE, 6 * canvas.scale, 0.9), pen(_ALARM, 3 * canvas.scale)):
        canvas.painter.setPen(stroke)
        canvas.painter.drawEllipse(QPointF(x, y), 20 * canvas.scale, 20 * canvas.scale)

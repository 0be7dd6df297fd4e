"""Layers that show the fluid's motion: arrows, streamlines and tracers."""

import numpy as np

from kfbi_gui._frames.frame import Frame
from kfbi_gui._render.canvas import Canvas
from kfbi_gui._render.colours import Palette
from kfbi_gui._render.drawing import colour, draw_segments, pen, polygon
from kfbi_gui._render.glyphs import ArrowStyle, DotStyle
from solver_core._arrays import Bools, Floats

_SHORTEST_ARROW = 0.06  # of the full length
_STILL = 0.3  # pixels: a shorter piece of a tracer's trail is not drawn


def arrow_style(full_length: float, palette: Palette, scale: float) -> ArrowStyle:
    length = max(round(full_length), 1)
    width = round(min(1.5 * scale, max(length / 14, 0.8)), 1)
    return ArrowStyle(palette.ink, palette.halo, length, width, 0.85, 1.3 * palette.halo_opacity)


def paint_arrows(canvas: Canvas, frame: Frame) -> None:
    if frame.arrows:
        shown, vectors = arrow_vectors(frame.arrows.vectors / frame.arrows.unit)
        style = arrow_style(canvas.arrow_length(frame.arrows.share), canvas.palette, canvas.scale)
        middles = canvas.pixels(frame.arrows.points[shown])
        canvas.glyphs.arrows(canvas.painter, style, middles, vectors)


def arrow_vectors(vectors: Floats) -> tuple[Bools, Floats]:
    """Which arrows are long enough to see, and those as they lie on the screen, of size up to 1."""
    sizes = np.hypot(*vectors.T)
    shown = sizes > _SHORTEST_ARROW
    return shown, vectors[shown] * (1, -1) / np.maximum(sizes[shown], 1)[:, None]


def paint_streamlines(canvas: Canvas, frame: Frame) -> None:
    if not frame.streamlines:
        return
    painter, palette = canvas.painter, canvas.palette
    scale = min(canvas.scale, canvas.size / 450)
    lines = [canvas.pixels(line) for line in frame.streamlines]
    shapes = [np.vstack([line[:-1:2], line[-1:]]) for line in lines]
    for stroke in (
        pen(palette.halo, 2.6 * scale, palette.halo_opacity),
        pen(palette.ink, scale, 0.85),
    ):
        canvas.glyphs.lines(painter, stroke, shapes)
    painter.setPen(pen(palette.halo, 0.8 * scale, 0.3))
    painter.setBrush(colour(palette.ink, 0.9))
    head = scale * np.array([(4.5, 0), (-4, 3), (-2.2, 0), (-4, -3)])
    for line in lines:
        middle = len(line) // 2
        heading = line[middle + 1] - line[middle - 1]
        if not heading.any():  # it turns back on itself at a point of rest
            continue
        a, b = heading / np.hypot(*heading)
        painter.drawPolygon(polygon(line[middle] + head @ np.array([[a, b], [-b, a]])))


def paint_tracers(canvas: Canvas, frame: Frame) -> None:
    if frame.tracers is None:
        return
    palette, scale = canvas.palette, min(canvas.scale, canvas.size / 450)
    strength = 0.55 if frame.arrows else 1.0  # so as not to be mistaken for the arrows
    moments = canvas.pixels(frame.tracers)
    for age in range(1, len(moments)):
        newer, older = moments[age - 1], moments[age]
        moved = np.abs(newer - older).max(axis=1) > _STILL
        freshness = 1 - (age - 0.5) / (len(moments) - 1)
        canvas.painter.setPen(pen(palette.ink, scale, 0.75 * strength * freshness))
        draw_segments(canvas.painter, newer[moved], older[moved])
    radius, edge = round(1.5 * scale, 1), round(0.7 * scale, 1)
    style = DotStyle(palette.ink, palette.halo, radius, edge, 0.45 * strength, strength)
    canvas.dots(style, frame.tracers[0])

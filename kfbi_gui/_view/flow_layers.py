"""Layers that show the fluid."""

import numpy as np

from kfbi_gui._frames.frame import Frame, Shading
from kfbi_gui._frames.shading import cells_showing
from kfbi_gui._view.canvas import Canvas
from kfbi_gui._view.colours import Palette, veil_table
from kfbi_gui._view.drawing import colour, coloured, draw_segments, pen, polygon, saved
from kfbi_gui._view.glyphs import ArrowStyle, DotStyle
from solver_core._arrays import Bools, Floats
from solver_core._tracing.lattice import Extent

_SHORTEST_ARROW = 0.06  # of the full length
_STILL = 0.3  # pixels: a shorter piece of a tracer's trail is not drawn


def paint_field(canvas: Canvas, frame: Frame) -> None:
    """Each body's values lie over the fluid's, cut off at its curve, so jumps are sharp."""
    if not frame.shadings:
        return
    _paint_shading(canvas, frame.shadings[0], frame.window, canvas.palette.table)
    for body, shading in zip(frame.state.bodies, frame.shadings[1:], strict=True):
        with saved(canvas.painter):
            canvas.clip_to(body.smooth_outline)
            _paint_shading(canvas, shading, frame.window, canvas.palette.table)


def paint_texture(canvas: Canvas, frame: Frame) -> None:
    if frame.texture:
        _paint_shading(canvas, frame.texture, frame.window, veil_table(canvas.palette))


def _paint_shading(
    canvas: Canvas, shading: Shading, frame_window: Extent, table: list[int]
) -> None:
    if shading.close_up and canvas.window == frame_window:
        shading = shading.close_up
    left, right, bottom, top = shading.extent
    width, height = (right - left) / shading.levels.shape[1], (top - bottom) / len(shading.levels)
    near = np.add(canvas.window, (-width, width, -height, height))
    rows, columns = cells_showing(shading.extent, shading.levels.shape, tuple(near))
    levels = shading.levels[rows, columns]
    if not levels.size:
        return
    area = canvas.area(
        (
            left + columns.start * width,
            left + columns.stop * width,
            bottom + rows.start * height,
            bottom + rows.stop * height,
        )
    )
    stride = max(int(1 / (width * canvas.magnification)), 1)
    image = coloured(levels[stride // 2 :: stride, stride // 2 :: stride], table)
    if not image.isNull():
        canvas.draw_image(area, image)


def arrow_style(full_length: float, palette: Palette, scale: float) -> ArrowStyle:
    length = max(round(full_length), 1)
    width = round(min(1.5 * scale, max(length / 14, 0.8)), 1)
    return ArrowStyle(palette.ink, palette.halo, length, width, opacity=0.82)


def paint_arrows(canvas: Canvas, frame: Frame) -> None:
    if frame.arrows:
        shown, vectors = arrow_vectors(frame.arrows.vectors / frame.arrows.unit)
        style = arrow_style(frame.arrows.share * canvas.rect.width(), canvas.palette, canvas.scale)
        middles = canvas.pixels(frame.arrows.points[shown])
        canvas.glyphs.arrows(canvas.painter, style, middles, vectors)


def arrow_vectors(vectors: Floats) -> tuple[Bools, Floats]:
    """Which arrows are long enough to see, and those as they lie on the screen, of size up to 1."""
    sizes = np.hypot(*vectors.T)
    shown = sizes > _SHORTEST_ARROW
    return shown, vectors[shown] * (1, -1) / np.maximum(sizes[shown], 1)[:, None]


def paint_streamlines(canvas: Canvas, frame: Frame) -> None:
    painter, palette = canvas.painter, canvas.palette
    scale = min(canvas.scale, canvas.size / 450)
    lines = [canvas.pixels(line) for line in frame.streamlines]
    shapes = [np.vstack([line[:-1:2], line[-1:]]) for line in lines]
    for stroke in (pen(palette.halo, 2.6 * scale, 0.28), pen(palette.ink, scale, 0.85)):
        for shape in shapes:
            canvas.glyphs.line(painter, stroke, shape)
    painter.setPen(pen(palette.halo, 0.8 * scale, 0.3))
    painter.setBrush(colour(palette.ink, 0.9))
    head = scale * np.array([(4.5, 0), (-4, 3), (-2.2, 0), (-4, -3)])
    for line in lines:
        middle = len(line) // 2
        heading = line[middle + 1] - line[middle - 1]
        a, b = heading / np.hypot(*heading)
        painter.drawPolygon(polygon(line[middle] + head @ np.array([[a, b], [-b, a]])))


def paint_tracers(canvas: Canvas, frame: Frame) -> None:
    if frame.tracers is None:
        return
    palette, scale = canvas.palette, min(canvas.scale, canvas.size / 450)
    moments = canvas.pixels(frame.tracers)
    for age in range(1, len(moments)):
        newer, older = moments[age - 1], moments[age]
        moved = np.abs(newer - older).max(axis=1) > _STILL
        freshness = 1 - (age - 0.5) / (len(moments) - 1)
        canvas.painter.setPen(pen(palette.ink, scale, 0.75 * freshness))
        draw_segments(canvas.painter, newer[moved], older[moved])
    style = DotStyle(palette.ink, palette.halo, round(1.5 * scale, 1), round(0.7 * scale, 1), 0.45)
    canvas.dots(style, frame.tracers[0])

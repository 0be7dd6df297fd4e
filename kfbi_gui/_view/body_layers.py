"""Layers that show the interfaces, now and earlier."""

from itertools import pairwise

import numpy as np

from kfbi_gui._frames.frame import Frame
from kfbi_gui._view.canvas import Canvas
from kfbi_gui._view.colours import BLACK, FORCE, TRACKED, palette_for
from kfbi_gui._view.drawing import colour, pen, polygon
from kfbi_gui._view.flow_layers import arrow_vectors
from kfbi_gui._view.glyphs import ArrowStyle, DotStyle
from solver_core._arrays import Floats

_TRAIL_SHADES = 8
_TENSION_SHADES = 63


def paint_tint(canvas: Canvas, frame: Frame) -> None:
    """With no field, a wash of colour tells the bodies from the fluid."""
    if not frame.shadings and "interface" in frame.view.layers:
        for index, body in enumerate(frame.state.bodies):
            wash = colour(canvas.theme.series_colour(index), 0.22)
            canvas.painter.fillPath(canvas.path(body.smooth_outline), wash)


def paint_ghosts(canvas: Canvas, frame: Frame) -> None:
    for index, outlines in enumerate(frame.ghosts):
        opacity = 0.3 + 0.4 * (index + 1) / len(frame.ghosts)
        for outline in outlines:
            canvas.stroke(canvas.loop(outline), 1.0, opacity)


def paint_interfaces(canvas: Canvas, frame: Frame) -> None:
    if "interface" in frame.view.layers:
        for body in frame.state.bodies:
            canvas.stroke(canvas.loop(body.smooth_outline), 1.8)


def paint_tension(canvas: Canvas, frame: Frame) -> None:
    if frame.tension_limits is None:
        return
    low, high = frame.tension_limits
    table = palette_for("tension", canvas.theme).table
    for body in frame.state.bodies:
        canvas.stroke(canvas.loop(body.smooth_outline), 7.0)
        points = canvas.pixels(body.smooth_outline)
        count, markers = len(points), len(body.tension)
        places = (np.arange(count) + 0.5) * markers / count
        tension = np.interp(places, np.arange(markers), body.tension, period=markers)
        shades = np.rint(((tension - low) / (high - low)).clip(0, 1) * _TENSION_SHADES).astype(int)
        ring = np.vstack([points, points[:2]])
        for first, last in pairwise([0, *np.flatnonzero(np.diff(shades)) + 1, count]):
            piece = ring[first : last + 2]  # overlapping the next, so that no seam shows
            if canvas.shows(piece, canvas.size).any():
                shade = table[shades[first] * 254 // _TENSION_SHADES]
                canvas.painter.setPen(pen(f"#{shade:08x}", 5.4 * canvas.scale))
                canvas.painter.drawPolyline(polygon(piece))


def force_style(full_length: float, scale: float) -> ArrowStyle:
    length = max(round(full_length), 1)
    return ArrowStyle(FORCE, BLACK, length, round(min(2.2 * scale, length / 14), 1), edge=0.9)


def paint_forces(canvas: Canvas, frame: Frame) -> None:
    if frame.forces:
        shown, vectors = arrow_vectors(frame.forces.vectors / frame.forces.unit)
        style = force_style(frame.forces.share * canvas.rect.width(), canvas.scale)
        middles = canvas.pixels(frame.forces.points[shown]) + vectors * style.length / 2
        near = canvas.shows(middles, style.length)
        canvas.glyphs.arrows(canvas.painter, style, middles[near], vectors[near])


def paint_markers(canvas: Canvas, frame: Frame) -> None:
    """Every marker where there is room; else every second, fourth, and so on."""
    if "markers" not in frame.view.layers:
        return
    palette = canvas.palette
    for body in frame.state.bodies:
        gap = body.perimeter / len(body.outline) * canvas.magnification
        stride = 2 ** max(int(np.ceil(np.log2(7.5 * canvas.scale / gap))), 0)
        last = len(body.outline) - stride // 2
        roomy = frame.flow.grid.h * canvas.magnification > 16 * canvas.scale
        radius = (2.4 if roomy else 1.2) * canvas.scale
        style = DotStyle(palette.halo, palette.ink, radius, 1.1 * canvas.scale)
        canvas.dots(style, body.outline[:last:stride])


def paint_trails(canvas: Canvas, frame: Frame) -> None:
    for trail in frame.trails:
        points = canvas.pixels(trail)
        ends = np.unique(np.linspace(0, len(points) - 1, _TRAIL_SHADES + 1).round().astype(int))
        for first, last in pairwise(ends):
            opacity = 0.35 + 0.65 * last / ends[-1]
            shape = polygon(points[first : last + 1])
            for stroke in (
                pen(BLACK, 3.8 * canvas.scale, 0.5 * opacity),
                pen(TRACKED, 2.2 * canvas.scale, opacity),
            ):
                canvas.painter.setPen(stroke)
                canvas.painter.drawPolyline(shape)


def paint_tracked(canvas: Canvas, frame: Frame) -> None:
    if "tracked" in frame.view.layers and frame.state.bodies:
        markers: Floats = np.array([body.marker for body in frame.state.bodies])
        canvas.dots(DotStyle(TRACKED, BLACK, 4.6 * canvas.scale, 1.4 * canvas.scale), markers)

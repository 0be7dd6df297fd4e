"""Arrows, dots and lines: drawn as exact shapes in stills, and by short cuts in motion.

Hundreds of small antialiased shapes cost several times the rest of a frame. Copying them from a
sheet, on which each variant was drawn once by the same function, costs a tenth of that.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from PyQt6.QtCore import QPointF, Qt
from PyQt6.QtGui import QPainter, QPen, QPixmap

from kfbi_gui._render.drawing import colour, draw_segments, packed, pen, polygon, saved
from solver_core._arrays import Floats, Ints

_DIRECTIONS, _LENGTHS = 96, 16
_PHASES = 4  # positions of a dot within a pixel, each way
_SHEET_COLUMNS = 32
_ARROW_SHEETS, _DOT_SHEETS = 2, 32  # kept; those of arrows take megabytes
_LONGEST_STAMP = 96
_WIDEST_UNJOINED = 10


@dataclass(frozen=True)
class ArrowStyle:
    ink: str
    halo: str
    length: float
    width: float
    opacity: float = 1.0
    edge: float = 0.4
    """The opacity of the halo."""

    def draw(self, painter: QPainter, middle: Floats, vector: Floats) -> None:
        """`vector` is a share of the full length. Short arrows are also slimmer."""
        size = math.hypot(*vector)
        half = size * self.length / 2
        shaft = self.width / 2 * min(1.0, 0.55 + size)
        head = min(5 * self.width, 1.45 * half)
        barb, neck = max(0.4 * head, shaft), half - 0.88 * head
        side = [(-half, shaft / 2), (neck, shaft), (half - head, barb)]
        outline = np.array([*side, (half, 0), *((x, -y) for x, y in reversed(side))])
        a, b = vector / size
        shape = polygon(middle + outline @ np.array([[a, b], [-b, a]]))
        painter.setPen(pen(self.halo, self.width, self.edge * self.opacity))
        painter.setBrush(Qt.BrushStyle.NoBrush)
        painter.drawPolygon(shape)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(colour(self.ink, self.opacity))
        painter.drawPolygon(shape)


@dataclass(frozen=True)
class DotStyle:
    fill: str
    edge: str
    radius: float
    edge_width: float
    edge_opacity: float = 1.0
    opacity: float = 1.0

    def draw(self, painter: QPainter, x: float, y: float) -> None:
        painter.setPen(Qt.PenStyle.NoPen)
        outer = self.radius + self.edge_width
        painter.setBrush(colour(self.edge, self.edge_opacity if self.edge_width else 0))
        painter.drawEllipse(QPointF(x, y), outer, outer)
        painter.setBrush(colour(self.fill, self.opacity))
        painter.drawEllipse(QPointF(x, y), self.radius, self.radius)


class Glyphs:
    """Draws each glyph as a shape, on any device and in any thread."""

    unnoticed_block = 0.0
    """The size in pixels up to which the cells of a smooth field need no interpolation."""

    def lines(
        self, painter: QPainter, stroke: QPen, lines: Sequence[Floats], closed: bool = False
    ) -> None:
        painter.setPen(stroke)
        painter.setBrush(Qt.BrushStyle.NoBrush)
        for points in lines:
            (painter.drawPolygon if closed else painter.drawPolyline)(polygon(points))

    def arrows(
        self, painter: QPainter, style: ArrowStyle, middles: Floats, vectors: Floats
    ) -> None:
        for middle, vector in zip(middles, vectors, strict=True):
            style.draw(painter, middle, vector)

    def dots(self, painter: QPainter, style: DotStyle, points: Floats) -> None:
        for x, y in points.tolist():
            style.draw(painter, x, y)


class StampedGlyphs(Glyphs):
    """For the main thread, with a painter whose units are the device's own pixels."""

    def __init__(self, unnoticed_block: float = 3.0) -> None:
        self.unnoticed_block = unnoticed_block
        self._arrow_sheet = lru_cache(_ARROW_SHEETS)(_SpriteSheet)
        self._dot_sheet = lru_cache(_DOT_SHEETS)(_SpriteSheet)

    def lines(
        self, painter: QPainter, stroke: QPen, lines: Sequence[Floats], closed: bool = False
    ) -> None:
        """Straight pieces one by one: Qt draws those several times faster than a joined line."""
        plain = stroke.style() == Qt.PenStyle.SolidLine and 1 < stroke.widthF() < _WIDEST_UNJOINED
        if not (plain and lines):
            super().lines(painter, stroke, lines, closed)
            return
        starts = np.concatenate(lines if closed else [points[:-1] for points in lines])
        ends = np.concatenate([part for line in lines for part in (line[1:], line[: int(closed)])])
        painter.setPen(stroke)
        # An overlap hides the seams, but would show through a translucent pen.
        draw_segments(painter, starts, ends, overlap=0.5 * stroke.color().alphaF() ** 4)

    def arrows(
        self, painter: QPainter, style: ArrowStyle, middles: Floats, vectors: Floats
    ) -> None:
        if style.length > _LONGEST_STAMP:
            super().arrows(painter, style, middles, vectors)
            return

        def draw(sheet: QPainter, centre: Floats, variant: int) -> None:
            length, direction = divmod(variant, _DIRECTIONS)
            angle, size = direction * math.tau / _DIRECTIONS, (length + 1) / _LENGTHS
            style.draw(sheet, centre, size * np.array([math.cos(angle), math.sin(angle)]))

        x, y = vectors.T
        directions = np.rint(np.arctan2(y, x) * (_DIRECTIONS / math.tau)).astype(np.int64)
        lengths = np.rint(np.hypot(x, y) * _LENGTHS).astype(np.int64).clip(1, _LENGTHS)
        margin = 3 * style.width + 1
        sheet = self._arrow_sheet(style, style.length / 2 + margin, _DIRECTIONS * _LENGTHS)
        reach = np.minimum(np.ceil(np.abs(vectors) * style.length / 2 + margin), sheet.reach)
        variants = (lengths - 1) * _DIRECTIONS + directions % _DIRECTIONS
        sheet.stamp(painter, np.rint(middles), reach, variants, draw)

    def dots(self, painter: QPainter, style: DotStyle, points: Floats) -> None:
        def draw(sheet: QPainter, centre: Floats, variant: int) -> None:
            style.draw(sheet, *(centre + np.array(divmod(variant, _PHASES)) / _PHASES))

        pixels, phases = np.divmod(np.rint(points * _PHASES).astype(np.int64), _PHASES)
        sheet = self._dot_sheet(style, style.radius + style.edge_width + 1, _PHASES**2)
        variants = phases[:, 0] * _PHASES + phases[:, 1]
        sheet.stamp(painter, pixels.astype(float), sheet.reach, variants, draw)


class _SpriteSheet:
    """A square cell for each variant of a glyph, filled in when first needed."""

    def __init__(self, style: ArrowStyle | DotStyle, reach: float, variants: int) -> None:
        self.style = style
        self.reach = reach = math.ceil(reach)
        rows, columns = np.divmod(np.arange(variants), _SHEET_COLUMNS)
        self._centres = (2 * np.column_stack([columns, rows]) + 1.0) * reach
        self._drawn = np.zeros(variants, dtype=bool)
        self._pixmap = QPixmap(*(int(edge) + reach for edge in self._centres.max(axis=0)))
        self._pixmap.fill(Qt.GlobalColor.transparent)

    def stamp(
        self,
        painter: QPainter,
        pixels: Floats,
        reach: Floats | int,
        variants: Ints,
        draw: Callable[[QPainter, Floats, int], None],
    ) -> None:
        if not len(variants):
            return
        if not self._drawn[variants].all():
            with QPainter(self._pixmap) as sheet:
                sheet.setRenderHint(QPainter.RenderHint.Antialiasing)
                for variant in np.unique(variants[~self._drawn[variants]]).tolist():
                    draw(sheet, self._centres[variant], variant)
            self._drawn[variants] = True
        fragments = np.empty((len(variants), 10))
        fragments[:, :2] = pixels
        fragments[:, 2:4] = self._centres[variants] - reach
        fragments[:, 4:6] = 2 * reach
        fragments[:, 6:] = 1, 1, 0, 1  # no scaling, no rotation, opaque
        with saved(painter):
            painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
            painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform, False)
            painter.drawPixmapFragments(packed(QPainter.PixmapFragment, fragments), self._pixmap)

"""Frames as pixels, PNG, SVG or PDF, painted by the code that paints the window."""

import html
import re
import sys
from collections.abc import Sequence
from functools import cache

import numpy as np
from numpy.typing import NDArray
from PyQt6.QtCore import QBuffer, QCoreApplication, QMarginsF, QRect, QSize, QSizeF
from PyQt6.QtGui import (
    QFont,
    QFontDatabase,
    QFontInfo,
    QGuiApplication,
    QImage,
    QPageSize,
    QPaintDevice,
    QPainter,
    QPdfWriter,
)
from PyQt6.QtSvg import QSvgGenerator

from kfbi_gui._export.request import Request
from kfbi_gui._export.vector_painter import VectorPainter
from kfbi_gui._frames.frame import Frame
from kfbi_gui._render.picture import Look, paint_picture, render_image, scale_for
from kfbi_gui._render.theme import THEMES

_PIXELS_PER_INCH, _POINTS_PER_INCH = 96, 72
_ILLEGAL_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


@cache
def _application() -> QCoreApplication:
    # Windows always has its own platform to hand, and no fonts on the offscreen one.
    platform = "windows" if sys.platform == "win32" else "offscreen"
    return QGuiApplication.instance() or QGuiApplication(["kfbi", "-platform", platform])


def look_for(request: Request) -> Look:
    return Look(
        theme=THEMES[request.theme],
        scale=scale_for(*request.frame_size),
        title=request.title,
        clock=request.clock,
        colour_bar=request.colour_bar,
        plots=request.plots,
    )


class PictureWriter:
    """Renders frames at the size, and with the look, that a request asks for."""

    def __init__(self, request: Request) -> None:
        _application()
        self._width, self._height = request.frame_size
        self._look = look_for(request)

    @property
    def has_fonts(self) -> bool:
        return bool(QFontDatabase.families())

    def pixels(self, frames: Sequence[Frame]) -> NDArray[np.uint8]:
        image = self._image(frames).convertToFormat(QImage.Format.Format_RGB888)
        bits = image.constBits()
        assert bits is not None
        rows = np.frombuffer(bits.asstring(image.sizeInBytes()), np.uint8).reshape(self._height, -1)
        return rows[:, : 3 * self._width].reshape(self._height, self._width, 3)

    # Qt hides a failure to write a file, so these three paint into memory.

    def png(self, frames: Sequence[Frame]) -> bytes:
        buffer = QBuffer()
        self._image(frames).save(buffer, "PNG")
        return buffer.data().data()

    def svg(self, frames: Sequence[Frame]) -> bytes:
        buffer = QBuffer()
        drawing = QSvgGenerator(QSvgGenerator.SvgVersion.Svg11)  # the default cannot clip
        drawing.setOutputDevice(buffer)
        drawing.setResolution(_PIXELS_PER_INCH)
        drawing.setSize(QSize(self._width, self._height))
        drawing.setViewBox(QRect(0, 0, self._width, self._height))
        drawing.setTitle(self._look.title)
        drawing.setDescription("Made with KFBI Studio")
        self._paint(drawing, frames)
        text = _ILLEGAL_IN_XML.sub(" ", buffer.data().data().decode())
        # Qt writes its own alias for the font, which other programs replace with Times.
        families = html.escape(f"'{QFontInfo(QFont()).family()}', sans-serif")
        return re.sub('font-family="[^"]*"', lambda _: f'font-family="{families}"', text).encode()

    def pdf(self, frames: Sequence[Frame]) -> bytes:
        buffer = QBuffer()
        buffer.open(QBuffer.OpenModeFlag.WriteOnly)
        drawing = QPdfWriter(buffer)
        points = QSizeF(self._width, self._height) * (_POINTS_PER_INCH / _PIXELS_PER_INCH)
        exactly = QPageSize.SizeMatchPolicy.ExactMatch
        drawing.setPageSize(QPageSize(points, QPageSize.Unit.Point, "", exactly))
        drawing.setPageMargins(QMarginsF())
        drawing.setResolution(_PIXELS_PER_INCH)
        drawing.setTitle(self._look.title)
        drawing.setCreator("KFBI Studio")
        self._paint(drawing, frames)
        return buffer.data().data()

    def _image(self, frames: Sequence[Frame]) -> QImage:
        return render_image(frames, self._width, self._height, self._look)

    def _paint(self, device: QPaintDevice, frames: Sequence[Frame]) -> None:
        with VectorPainter(device) as painter:
            painter.setRenderHint(QPainter.RenderHint.LosslessImageRendering)
            paint_picture(painter, QSizeF(self._width, self._height), frames, self._look)

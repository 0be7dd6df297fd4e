"""Small scenes with known answers, and ways to look at their pictures."""

from functools import cache

import numpy as np
from PyQt6.QtCore import QSizeF
from PyQt6.QtGui import QImage

from kfbi_gui._frames.maker import FrameMaker
from kfbi_gui._render.picture import Look, layout_for, render_image
from solver_core._dynamics.history import record
from solver_core._dynamics.starting import start
from solver_core._scene.model import View
from solver_core._scene.scene import Scene

RADIUS, TENSION = 0.8, 2.0

LAPLACE = f"""
domain.cells = 32
[[body]]
name = "drop"
shape = {{ kind = "circle", radius = {RADIUS} }}
tension = {TENSION}
"""
SHEARED = """
parameters.ratio = { value = 3, min = 0.1, max = 10 }
domain = { cells = 40, walls = ["y", "0"] }
time.end = 1
[[body]]
name = "drop"
shape = { kind = "circle", radius = 0.8 }
viscosity = "ratio"
tension = 1
elasticity = 1
[[dye]]
points = [[-1, 1.2], [-1, 1.6]]
width = 0.3
"""
SPINNING = """
parameters.spin = { value = 1, min = -2, max = 2 }
domain = { cells = 32, walls = ["-spin * y", "spin * x"] }
time = { end = 2, step = 0.05 }
[[body]]
name = "drop"
shape = { kind = "ellipse", a = 0.9, b = 0.6 }
"""
"""Rigid rotation at one radian per unit time."""

BARE = Look(colour_bar=False, axes=False)


@cache
def first_state(text, **settings):
    return start(Scene.loads(text).with_settings(**settings))


@cache
def run(text, until=1.0, label="", **settings):
    history, stopped = record(Scene.loads(text).with_settings(**settings), until, label=label)
    assert stopped is None
    return history


def still(text, **view):
    return FrameMaker().make([first_state(text)], (), View(**view))


def pixels(image):
    """Red, green and blue by row and column."""
    image = image.convertToFormat(QImage.Format.Format_RGBA8888)
    data = np.frombuffer(image.constBits().asstring(image.sizeInBytes()), np.uint8)
    return data.reshape(image.height(), image.width(), 4)[..., :3].astype(int)


def picture(frames, size=400, look=BARE):
    return pixels(render_image(frames, size, size, look))


def places(frames, size=400, look=BARE):
    """The physical x and y of each pixel's centre."""
    window = frames[0].window
    rect = layout_for(QSizeF(size, size), frames, window, look).panels[0]
    rows, columns = np.indices((size, size)) + 0.5
    x = window[0] + (columns - rect.left()) / rect.width() * (window[1] - window[0])
    y = window[3] - (rows - rect.top()) / rect.height() * (window[3] - window[2])
    return x, y


def rgb(argb):
    return np.array([argb >> 16 & 255, argb >> 8 & 255, argb & 255])

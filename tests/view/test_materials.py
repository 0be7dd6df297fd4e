"""Viscosity and drag as colour fields."""

import math
from dataclasses import replace

import numpy as np
import pytest

from kfbi_gui._features.measure.controller import values_at
from kfbi_gui._frames.materials import decades
from kfbi_gui._render.colours import palette_for
from kfbi_gui._render.legends import legends_of
from kfbi_gui._render.theme import LIGHT
from solver_core import Scene, SceneError
from solver_core._scene import View, resolve
from tests.view.scenes import picture, places, rgb, still

PAIR = """
domain.cells = 48
[[body]]
shape = { kind = "circle", radius = 0.6, center = [-1, 0] }
viscosity = 0.1
drag = 1
[[body]]
shape = { kind = "circle", radius = 0.6, center = [1, 0] }
viscosity = 1000
drag = 100
"""


@pytest.mark.parametrize(
    ("field", "limits", "levels", "reading"),
    [("viscosity", (0.1, 1000), (1, 64, 254), "μ = 0.1"), ("drag", (1, 100), (1, 0, 254), "κ = 1")],
)
def test_each_region_has_the_colour_of_its_logarithm(qapp, field, limits, levels, reading):
    (frame,) = frames = still(PAIR, field=field, layers=())
    assert frame.limits == pytest.approx(limits)
    assert legends_of(frame)[0].has_zero == (field == "drag")
    assert reading in values_at(frame, (-1, 0))
    (x, y), pixels = places(frames), picture(frames)
    table = np.array(palette_for(field, LIGHT).table)
    for centre, level in zip((-1, 0, 1), levels, strict=True):
        assert (pixels[np.hypot(x - centre, y) < 0.3] == rgb(table[level])).all()


def test_solids_are_beyond_the_scale_and_a_container_is_solid_outside(qapp):
    frames = still(
        """
        domain.cells = 64
        [[body]]
        shape = { kind = "circle", radius = 1.6 }
        solid = true
        container = true
        [[body]]
        shape = { kind = "circle", radius = 0.6 }
        solid = true
        """,
        field="viscosity",
        layers=(),
    )
    assert frames[0].limits == pytest.approx((0.1, 10))
    assert legends_of(frames[0])[0].has_solid
    readings = [values_at(frames[0], (x, 0)) for x in (0, 1.1, 1.8)]
    assert ["μ = 1" in reading for reading in readings] == [False, True, False]
    radius, pixels = np.hypot(*places(frames)), picture(frames)
    middle = rgb(np.array(palette_for("viscosity", LIGHT).table)[127])
    assert np.abs(pixels[np.abs(radius - 1.1) < 0.3] - middle).max() <= 1
    for solid in radius < 0.5, radius > 1.7:
        assert np.ptp(pixels[solid], axis=1).max() < 30  # grey


@pytest.mark.parametrize(
    ("values", "limits"),
    [([1], (0.1, 10)), ([0], (0.1, 10)), ([1, 0.5], (0.1, 10)), ([1, 300, math.inf], (1, 1000))],
)
def test_the_scale_has_whole_decades(values, limits):
    assert decades(values) == pytest.approx(limits)


def test_a_logarithmic_scale_cannot_be_locked_at_zero():
    with pytest.raises(SceneError, match="logarithmic"):
        resolve(replace(Scene(), view=View(field="drag", limits=(0, 1))))

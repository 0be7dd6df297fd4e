"""Solids, containers, nested bodies, net forces and surfactant in the picture."""

import numpy as np
import pytest
from PyQt6.QtGui import QColor
from scipy.ndimage import gaussian_filter

from kfbi_gui._features.measure.controller import values_at
from kfbi_gui._frames.maker import FrameMaker
from kfbi_gui._render.colours import SOLID, SOLID_HATCH, palette_for
from kfbi_gui._render.legends import legends_of
from kfbi_gui._render.theme import LIGHT
from solver_core._postprocess.cut import line_cut
from solver_core._scene.model import View
from tests.view.scenes import picture, places, rgb, run, still

pytestmark = pytest.mark.usefixtures("qapp")

COUETTE = """
domain.cells = 48
[[body]]
shape = { kind = "circle", radius = 0.7 }
solid = true
fixed = true
spin = 1
[[body]]
shape = { kind = "circle", radius = 1.6 }
container = true
[[dye]]
points = [[-2, 0], [2, 0]]
width = 0.4
"""
NESTED = """
domain.cells = 48
[[body]]
shape = { kind = "circle", radius = 0.5 }
tension = 1
[[body]]
shape = { kind = "circle", radius = 1.25 }
tension = 5
"""
"""The pressure rises by 4 across the outer drop, and by 2 more across the inner one."""


def test_solids_cover_the_flow_and_take_no_part_in_its_scales():
    frames = still(COUETTE, field="speed", layers=("arrows", "tracers", "dye", "streamlines"))
    shown, radii = picture(frames), np.hypot(*places(frames))
    low, high = (np.array(QColor(name).getRgb()[:3]) for name in (SOLID_HATCH, SOLID))
    is_grey = ((shown >= low - 1) & (shown <= high + 1)).all(axis=2)
    assert is_grey[(radii < 0.67) | (radii > 1.63)].all()
    assert is_grey[(radii > 0.73) & (radii < 1.57)].mean() < 0.05  # the edges of marks are grey
    arrows = np.hypot(*frames[0].arrows.points.T)
    assert arrows.min() > 0.7 and arrows.max() < 1.6
    assert "p =" not in values_at(frames[0], (0.1, 0)) and "p =" in values_at(frames[0], (1, 0))
    assert "solid" in values_at(frames[0], (1.9, 0))


@pytest.mark.parametrize("time", [0.0, 0.5])
def test_the_hatching_turns_with_a_solid(time):
    frames = FrameMaker().make([run(COUETTE, 0.5).state_at(time)], (), View("none", ()))
    red = picture(frames)[..., 0].astype(float)
    down, right = (gaussian_filter(red, 2, order) for order in ((1, 0), (0, 1)))
    across = ((right - 1j * down)[np.hypot(*places(frames)) < 0.6] ** 2).sum()
    assert np.angle(-across) / 2 == pytest.approx(np.pi / 4 + time, abs=0.06)


def test_nested_bodies_show_their_own_pressure_whatever_their_order():
    frames = still(NESTED, layers=("interface",), limits=(-6, 6))
    shown, radii = picture(frames), np.hypot(*places(frames))
    outside = -np.pi * (4 * 1.25**2 + 2 * 0.5**2) / 16
    table = palette_for("pressure", LIGHT).table
    for low, high, rise in (0, 0.45, 6), (0.55, 1.2, 4), (1.3, 2, 0):
        exact = rgb(table[round(254 * (outside + rise + 6) / 12)])
        assert np.abs(shown - exact)[(radii > low) & (radii < high)].max() <= 3

    outlines = [body.smooth_outline for body in frames[0].state.bodies]
    cut = line_cut(frames[0].flow, outlines, np.array([0.0, 0.01]), np.array([2.0, 0.01]))
    jumps = np.abs(np.diff(cut.pressure)) > 0.05
    assert np.diff(cut.pressure)[jumps] == pytest.approx([-2, -4], abs=0.01)
    assert not np.diff(cut.distance)[jumps].any()


def test_a_line_cut_has_no_pressure_in_solids_and_shades_them():
    (frame,) = still(COUETTE)
    outlines = [body.smooth_outline for body in frame.state.bodies]
    cut = line_cut(frame.flow, outlines, np.zeros(2), np.array([1.2, 1.6]))
    assert np.ravel(cut.inside) == pytest.approx([0, 0.7, 1.6, 2], abs=1e-3)
    assert cut.distance[np.isfinite(cut.pressure)][[0, -1]] == pytest.approx([0.7, 1.6], abs=1e-3)


def test_the_net_force_arrow_balances_a_weight_and_is_absent_without_one():
    text = 'domain.cells = 32\n[[body]]\nshape = { kind = "circle", radius = 0.6 }\ntension = 1\n'
    frames = still(text + "force = [0, -2]", field="none", layers=("net_force",))
    assert frames[0].net_forces.vectors[0] == pytest.approx((0, 0.72 * np.pi), abs=0.01)
    x, y = (each[picture(frames).sum(axis=2) < 300] for each in places(frames))
    assert np.abs(x).max() < 0.15 and y.min() > -0.03 and y.max() > 0.3
    assert picture(still(text, field="none", layers=("net_force",))).min() == 255


def test_surfactant_colours_the_outline_unless_tension_does():
    text = 'domain = { cells = 32, walls = ["x / 2", "-y / 2"] }\n[[body]]\ntension = 3\n'
    text += 'shape = { kind = "circle", radius = 0.8 }\nsurfactant = 0.2'
    state = run(text, 0.5).state_at(0.5)
    frames = FrameMaker().make([state], (), View("none", ("interface",)))
    (legend,), (body,) = legends_of(frames[0]), state.bodies
    assert legend.quantity == "concentration"
    (low, high), shown, (x, y) = legend.limits, picture(frames), places(frames)
    for index in (body.concentration.argmin(), body.concentration.argmax()):
        level = round(254 * (body.concentration[index] - low) / (high - low))
        pixel = np.hypot(x - body.outline[index, 0], y - body.outline[index, 1]).argmin()
        exact = rgb(palette_for("concentration", LIGHT).table[level])
        assert np.abs(shown.reshape(-1, 3)[pixel] - exact).max() <= 6
    (frame,) = FrameMaker().make([state], (), View("none", ("interface", "tension")))
    assert [legend.quantity for legend in legends_of(frame)] == ["tension"]


def test_dye_is_drawn_across_a_periodic_seam():
    text = 'domain = { cells = 32, edges = "periodic-x", walls = ["1", "0"] }\ntime.end = 20\n'
    history = run(text + "[[dye]]\npoints = [[0, 0]]\nwidth = 1.6", 14.2)
    frames = FrameMaker().make([history.state_at(14.2)], (), View("none", ("dye",)))
    shown, (x, y) = picture(frames), places(frames)
    radii = np.hypot((x - 14.2 + 2) % 4 - 2, y)
    is_dyed = shown[..., 0] - shown[..., 1] > 100
    assert is_dyed[(radii < 0.77) & (np.abs(x) < 1.95)].all() and not is_dyed[radii > 0.83].any()

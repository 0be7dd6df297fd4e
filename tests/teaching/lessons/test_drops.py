"""The lessons on drops do what their texts say."""

import math

import numpy as np
import pytest

from solver_core import Scene
from solver_core._dynamics.starting import start
from tests.teaching.runs import body_at, lesson, measures, played, theory_at, value_at, whole_run


def test_settles_near_the_capillary_number():
    history = whole_run("drop-in-shear")
    drop = history.states()[-1].bodies[0]
    assert drop.deformation == pytest.approx(value_at(history, "deformation", 4), abs=1e-3)
    assert drop.deformation == pytest.approx(0.1985359, abs=2e-4)  # as in `open-shear-drop`
    assert 30 < drop.tilt < 45
    assert abs(theory_at(history, history.end)[0].difference) < 0.04
    doubled = body_at("drop-in-shear", 1.5, shear=2, tension=10, cells=96)
    assert doubled.deformation == pytest.approx(drop.deformation, abs=1e-3)
    viscous = body_at("drop-in-shear", 8, ratio=10, cells=64)
    assert viscous.deformation < 0.7 * drop.deformation
    assert viscous.tilt < drop.tilt - 10


def test_the_jump_is_tension_over_radius():
    def jump(state):
        inside, outside = state.compute_flow().pressure([(0.1, 0), (1.7, 1.2)])
        return inside - outside

    history = whole_run("laplace-pressure")
    last = history.states()[-1]
    assert jump(last) == pytest.approx(1, abs=1e-5)
    assert np.abs(last.bodies[0].marker_velocity).max() < 1e-6
    for name, value, expected in [
        ("radius", 0.5, 2),
        ("tension", 2, 2),
        ("ratio", 0.001, 1),
        ("ratio", 1000, 1),
    ]:
        state = start(lesson("laplace-pressure", **{name: value}))
        assert jump(state) == pytest.approx(expected, abs=1e-4)


def test_ripples_decay_at_the_stated_rate():
    history = whole_run("relaxing-drop")
    drops = [history.state_at(time).bodies[0] for time in (1, 3)]
    heights = [np.ptp(np.hypot(*(drop.smooth_outline - drop.centroid).T)) for drop in drops]
    assert math.log(heights[0] / heights[1]) / 2 == pytest.approx(3 / 4, rel=0.03)
    for settings, rate in [({"lobes": 5}, 5 / 4), ({"tension": 2}, 3 / 2), ({"ratio": 3}, 3 / 8)]:
        short = played(lesson("relaxing-drop", **settings), 0.05)
        assert theory_at(short, 0.05)[1].measured[-1] == pytest.approx(rate, rel=0.05)


def test_the_bubble_is_faster():
    def speeds(**settings):
        bubble, drop = start(lesson("bubble-and-drop", **settings)).bodies
        return np.array([bubble.velocity[1], -drop.velocity[1]])

    history = whole_run("bubble-and-drop")
    bubble, drop = (measures(history, k)["centroid_y"] for k in (0, 1))
    assert bubble[-1] - bubble[0] > 1.3 * (drop[0] - drop[-1]) > 0
    scene = Scene.load("bubble-and-drop")
    rising, sinking = speeds(ratio=scene.setting("bubble.viscosity"))
    assert rising == pytest.approx(sinking, rel=1e-3)
    assert speeds(gravity=2 * scene.setting("gravity")) == pytest.approx(2 * speeds(), rel=1e-3)


def test_they_pass_and_leave_further_apart():
    history = whole_run("passing-drops")
    upper, lower = measures(history, 0), measures(history, 1)
    ahead = upper["centroid_x"] - lower["centroid_x"]
    across = upper["centroid_y"] - lower["centroid_y"]
    assert ahead[-1] > -ahead[0] > 0
    assert across[-1] > 1.2 * across[0]
    assert upper["deformation"].max() > 1.1 * upper["deformation"][-1]
    assert body_at("passing-drops", 8, offset=0.4, cells=64).velocity[0] < 0

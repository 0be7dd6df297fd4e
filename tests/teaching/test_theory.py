"""Theory beside a run: following the sliders, and knowing its own range."""

import math
from dataclasses import replace

import numpy as np
import pytest

from kfbi_gui._model.edits.edges import with_edges
from solver_core._dynamics.starting import start, update
from solver_core._scene.model import Body
from solver_core._scene.shapes import Circle, Ellipse
from solver_core._studies.theory.catalogue import THEORIES, compare_with_theory
from tests.teaching.runs import first_theory, lesson, played, theory_at


def carry_on(history, scene, until):
    history.append(update(history.states()[-1], scene))
    while history.end < until:
        history.step_toward(until)


def with_body(scene, **changes):
    return replace(scene, bodies=(replace(scene.bodies[0], **changes),))


def with_walls(scene, *walls):
    return replace(scene, domain=replace(scene.domain, walls=walls))


def walled(name, half_width, **settings):
    """A lesson in a square box with walls."""
    scene, span = lesson(name), (-half_width, half_width)
    domain = replace(scene.domain, x=span, y=span, edges="walls")
    return replace(scene, domain=domain).with_settings(**settings)


def test_prediction_follows_a_slider_moved_in_mid_run():
    scene = lesson("relaxing-drop", cells=112)
    history = played(scene, 0.4)
    carry_on(history, scene.with_settings(tension=3), 0.8)
    height, rate = theory_at(history, 0.8, until=2)
    radius = math.sqrt(history.states()[0].bodies[0].area / math.pi)
    times = height.theory_x
    exposure = np.minimum(times, 0.4) + 3 * np.maximum(times - 0.4, 0)
    expected = height.measured[0] * np.exp(-0.75 / radius * exposure)
    assert height.predicted == pytest.approx(expected, rel=1e-3)
    assert times[-1] == pytest.approx(2)
    assert abs(height.difference) < 0.05
    assert abs(rate.difference) < 0.03
    assert "theory 0.748" in theory_at(history, 0.2)[1].summary


def test_prediction_starts_afresh_from_an_edited_shape():
    scene = lesson("relaxing-drop", cells=112)
    history = played(scene, 0.4)
    carry_on(history, scene.with_settings(lobes=4), 0.5)
    height, rate = theory_at(history, 0.4)
    assert height.difference == pytest.approx(0, abs=1e-12)
    assert rate.predicted[-1] == pytest.approx(1, rel=0.01)


@pytest.mark.parametrize("walls", [("x / 4", "-y / 4"), ("0.5 sin(3t) y", "0"), ("0", "-x / 2")])
def test_drop_theory_holds_in_other_linear_flows(walls):
    history = played(with_walls(lesson("drop-in-shear"), *walls), 0.6)
    deformation, tilt = theory_at(history, 0.6)
    assert not deformation.remark
    assert abs(deformation.difference) < 0.07
    assert abs(tilt.difference) < 1


@pytest.mark.parametrize(
    ("name", "radius", "changes", "box_ratio"),
    [
        ("inclusion-in-strain", 0.5, {"ratio": 0.1}, 0.8641),
        ("inclusion-in-strain", 0.25, {"ratio": 5}, 1.0339),
        ("porous-body", 0.5, {"inside": 100, "outside": 10}, 1.1245),
        ("porous-body", 0.25, {"inside": 10, "outside": 100}, 0.9907),
    ],
)
def test_difference_is_the_known_effect_of_the_walls(name, radius, changes, box_ratio):
    """The ratios are from spectral boundary integrals in the same box."""
    scene = with_body(walled(name, 2, cells=256, **changes), shape=Circle(radius))
    overlay = first_theory(scene)
    assert overlay.difference == pytest.approx(box_ratio - 1, abs=2e-3)
    assert ("walls" in overlay.remark) == (abs(box_ratio - 1) > 0.1)


@pytest.mark.parametrize("edges", ["walls", "periodic-x", "open"])
def test_only_open_edges_leave_the_theory_alone_in_a_tight_box(edges):
    scene = lesson("drop-in-shear", cells=64)
    assert (first_theory(with_edges(scene, edges)).remark != "") == (edges != "open")


@pytest.mark.parametrize(
    ("edges", "settings", "words"),
    [
        ("walls", {}, "periodic channel"),
        ("periodic-x", {"radius": 0.6}, "less than 8%"),
        ("periodic-x", {"drop2.tension": 0}, "keeps round"),
        ("periodic-x", {"drop3.drag": 1}, "without drag"),
    ],
)
def test_the_range_of_the_emulsions_theory(edges, settings, words):
    scene = with_edges(lesson("emulsion-viscosity", cells=96, **settings), edges)
    assert words in first_theory(scene).remark


def test_laplace_law_of_a_membrane():
    scene = with_body(lesson("laplace-pressure", cells=48), elasticity=2, rest_length=math.pi)
    overlay = first_theory(scene)
    assert "theory 2.00" in overlay.summary
    assert overlay.measured == pytest.approx(overlay.predicted, abs=1e-4)


@pytest.mark.parametrize(
    ("name", "settings", "words"),
    [
        ("drop-in-shear", {"shear": 2}, "capillary number"),
        ("drop-in-shear", {"drop.tension": 0}, "capillary number"),
        ("drop-in-shear", {"fluid.drag": 1}, "without drag"),
        ("drop-in-shear", {"fluid.density": 1}, "without inertia"),
        ("drop-in-shear", {"drop.elasticity": 1}, "no membrane"),
        ("tumbling-ellipse", {"ratio": 3}, "ratio of 100"),
        ("tumbling-ellipse", {"aspect": 1}, "no long axis"),
        ("inclusion-in-strain", {"radius": 2}, "walls"),
        ("porous-body", {"outside": 0}, "no drag outside"),
    ],
)
def test_leaving_the_range_with_a_setting(name, settings, words):
    overlay = first_theory(walled(name, 8, cells=96, **settings))
    assert words in overlay.remark


def test_scenes_that_no_longer_fit():
    drop, laplace = walled("drop-in-shear", 7, cells=96), lesson("laplace-pressure", cells=48)
    neighbour = Body(Circle(1, center=(4, 0)))
    scenes = {
        "evenly": with_walls(drop, "1 - y^2 / 49", "0"),
        "walls are too near": with_body(drop, shape=Circle(2), tension=20),
        "one body": replace(drop, bodies=(*drop.bodies, neighbour)),
        "body forces": with_body(drop, force=("0", "-1")),
        "free to move": with_body(drop, fixed=True),
        "needs a body": replace(drop, bodies=()),
        "Unknown theory": replace(drop, lesson=replace(drop.lesson, theory="taylor")),
        "for a circle": with_body(laplace, shape=Ellipse(1.2, 0.8)),
        "still walls": with_walls(laplace, "y", "0"),
        "too tall": with_body(lesson("relaxing-drop", cells=112), shape=Ellipse(1.5, 0.7)),
    }
    for words, scene in scenes.items():
        overlay = first_theory(scene)
        assert words in overlay.remark
        if overlay.remark.startswith("No theory"):
            assert not np.isfinite(overlay.predicted).any()


@pytest.mark.parametrize("name", THEORIES)
@pytest.mark.parametrize("walls", [("0", "0"), ("1", "0"), ("y", "0")])
def test_any_theory_copes_with_a_long_body_beside_a_wall(name, walls):
    scene = with_walls(lesson("laplace-pressure", cells=64), *walls)
    scene = with_body(scene, shape=Ellipse(1.4, 0.4, center=(0, 1.3)))
    for drag in (0, 1):
        state = start(scene.with_settings(**{"fluid.drag": drag}))
        overlays = compare_with_theory(name, (), state, state.compute_flow(), 1.0)
        assert overlays
        assert all(overlay.remark for overlay in overlays)

"""Drawing, picking and dragging bodies within bodies."""

import numpy as np
import pytest
from PyQt6.QtCore import Qt

from kfbi_gui._model.comparison import Comparison
from kfbi_gui._model.edits.slider_choice import free_settings
from solver_core import Scene
from solver_core._dynamics import start
from tests.editor.desk import loop
from tests.editor.test_kinds import choose

CELL = """
domain.cells = 64
[[body]]
name = "cell"
shape = { kind = "circle", radius = 1.1, center = [-0.4, 0] }
tension = 5
"""
NUCLEUS = '[[body]]\nname = "nucleus"\nshape = { kind = "circle", radius = 0.3 }\nsolid = true\n'


def opened(desk, text):
    desk.document.replace(Scene.loads(text))
    desk.settle()
    return desk


def centres(desk):
    desk.playback.pause()
    return np.array([desk.seen(n).centroid for n in range(len(desk.scene.bodies))])


@pytest.mark.parametrize(
    ("key", "points"),
    [
        (Qt.Key.Key_F, loop((-0.4, 0), 0.45)),
        (Qt.Key.Key_C, [(-0.4, 0), (0, 0)]),
        (Qt.Key.Key_E, [(-0.9, -0.3), (0.1, 0.3)]),
    ],
)
def test_a_drawing_tool_draws_inside_a_body(desk, key, points):
    opened(desk, CELL).key(key)
    desk.stroke(points)
    assert centres(desk) == pytest.approx(np.array([(-0.4, 0), (-0.4, 0)]), abs=0.02)
    assert desk.playback.frames[0].flow.region([(-0.4, 0), (-1.3, 0)]).tolist() == [2, 1]


def test_a_loop_round_a_body_can_become_its_container(desk):
    opened(desk, "domain.cells = 64\n" + NUCLEUS).key(Qt.Key.Key_F)
    desk.stroke(loop((0, 0), 1.65))
    desk.playback.pause()
    choose(desk, "container")
    desk.key(Qt.Key.Key_V)
    desk.click((0.9, 0))
    assert not desk.editor.bench.selected
    desk.drag((1.8, 1.2), (1.8, 1.3))
    assert centres(desk) == pytest.approx(np.array([(0, 0.1), (0, 0.1)]), abs=0.02)
    desk.click((0, 0.1))
    desk.editor.duplicate_action.trigger()
    assert np.hypot(*(centres(desk)[2] - (0, 0.1))) < 1.35
    desk.key(Qt.Key.Key_C)
    desk.drag((-1.6, -1.6), (-1.4, -1.6))
    assert "outside the container" in desk.notice[0]


def test_a_drag_takes_the_innermost_body_and_all_within_it(desk):
    opened(desk, CELL + NUCLEUS).drag((0, 0), (-0.4, 0.3))
    assert centres(desk) == pytest.approx(np.array([(-0.4, 0), (-0.4, 0.3)]), abs=0.02)
    desk.drag((-0.4, -0.6), (0, -0.6))
    assert centres(desk) == pytest.approx(np.array([(0, 0), (0, 0.3)]), abs=0.02)
    for _ in range(6):
        desk.key(Qt.Key.Key_BracketLeft)
    assert centres(desk) == pytest.approx(np.array([(0, 0), (-0.3, 0)]), abs=0.02)
    desk.stroke([(-0.3, 0), (1.4, 1.4)])
    assert "would leave “cell”" in desk.notice[0]


def test_a_body_drawn_inside_one_that_has_moved_also_starts_inside_it(desk):
    opened(desk, 'domain.walls = ["1", "0"]' + CELL.replace("1.1", "0.7").replace("-0.4", "-1"))
    desk.run_to(1.8)
    desk.key(Qt.Key.Key_C)
    desk.drag((0.8, 0), (1.1, 0))
    desk.playback.pause()
    outer, inner = start(desk.scene).bodies
    assert outer.centroid == pytest.approx(inner.centroid, abs=0.03)


def test_solids_are_left_out_of_ratios_and_settings():
    scene = Scene.loads(CELL + NUCLEUS)
    assert [panel.bodies[0].viscosity for panel in Comparison().scenes(scene)] == [0.1, 1, 10]
    assert not [name for name in free_settings(scene) if name.startswith("nucleus")]


def test_a_fixed_solid_can_be_towed_and_set_free(desk):
    opened(desk, "domain.cells = 64\n" + NUCLEUS + "fixed = true\nforce = [0, -9]")
    switch, row = desk.inspector.body.kind.controls["solid", "velocity"]
    switch.click()
    desk.enter(row.fields[0], "0.5")
    assert desk.seen().velocity == pytest.approx((0.5, 0))
    switch.click()
    assert desk.seen().velocity[1] < -0.05 and not row.isVisible()

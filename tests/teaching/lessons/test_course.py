"""What holds for the lessons as a whole."""

from pathlib import Path

import numpy as np
import pytest

from solver_core import Scene
from solver_core._dynamics.starting import start
from solver_core._scene.library import lesson_names
from solver_core._studies.theory.catalogue import THEORIES


@pytest.mark.parametrize("name", lesson_names())
def test_lesson_is_complete(name):
    scene = Scene.load(name)
    assert scene.notes.startswith(f"**{scene.lesson.summary}**")
    assert all(part in scene.notes for part in ("**Try**", "**Expect**", "**Why.**"))
    assert (scene.lesson.speed < 1) == ("slower than real time" in scene.notes)
    assert 2 <= len(scene.lesson.sliders) <= 3
    assert bool(scene.lesson.theory) == ("theory" in scene.view.plots)
    claims = Path(__file__).with_name(f"test_{scene.lesson.group.replace('-', '_')}.py")
    assert f'whole_run("{name}")' in claims.read_text("utf-8")


def test_every_theory_has_a_lesson():
    assert {Scene.load(name).lesson.theory for name in lesson_names()} == {"", *THEORIES}


@pytest.mark.parametrize(
    ("name", "half_width"),
    [("drop-in-shear", 7), ("relaxing-drop", 7), ("porous-body", 6), ("tumbling-ellipse", 8)],
)
def test_a_lesson_in_a_tight_open_box_answers_far_beyond_it(name, half_width):
    state = start(Scene.load(name))
    corners = half_width * np.array([(1.0, 1), (-1, 1), (-1, -1), (1, -1)])
    far = state.setup.walls(corners, 0.0)
    assert state.compute_flow().velocity(corners) == pytest.approx(far, abs=0.15)

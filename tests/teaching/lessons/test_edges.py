"""The lessons on channels and emulsions do what their texts say."""

import numpy as np
import pytest

from solver_core._dynamics.starting import update
from tests.teaching.runs import body_at, first_theory, lesson, theory_at, value_at, whole_run


def test_it_drifts_to_the_middle_unless_it_is_stiff():
    history = whole_run("migrating-drop")
    heights = [value_at(history, "centroid_y", time) for time in np.linspace(0, history.end, 5)]
    assert 0 < heights[-1] < 0.5 * heights[0]
    assert (np.diff(heights) < 0).all()
    assert (np.diff(heights, 2) > 0).all()
    stiff = body_at("migrating-drop", 2, tension=10)
    drift = heights[0] - value_at(history, "centroid_y", 2)
    assert 0 < heights[0] - stiff.centroid[1] < 0.5 * drift


def test_bubbles_thicken_half_as_much_as_solids():
    history = whole_run("emulsion-viscosity")
    assert abs(theory_at(history, history.end)[0].difference) < 0.05
    scene, dragged = history.states()[-1].scene, history.copy()
    for ratio in (0.01, 0.1, 10, 100):
        dragged.append(update(dragged.states()[-1], scene.with_settings(ratio=ratio)))
        dragged.step_toward(dragged.end + 0.01)
    overlay = theory_at(dragged, dragged.end)[0]
    assert overlay.x[2::3] == pytest.approx([0, -2, -1, 1, 2])
    assert overlay.measured[::3] == pytest.approx([1.5, 1.01, 1.09, 1.91, 1.99], rel=0.05)
    assert first_theory(lesson("emulsion-viscosity", ratio=0.01)).measured[0] < -1.5


def test_the_core_is_stretched_across_the_shell():
    history = whole_run("compound-drop")
    shell, core = theory_at(history, history.end)
    assert abs(shell.difference) < 0.02 and abs(core.difference) < 0.06
    assert core.measured[-1] < 0 < history.states()[-1].capillary_number < shell.measured[-1]

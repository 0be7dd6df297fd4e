import numpy as np
import pytest

from kfbi_gui._model.sliders import with_value
from solver_core._dynamics import history as history_module
from solver_core._dynamics.history import History, record
from solver_core._dynamics.simulation import Simulation
from solver_core._dynamics.starting import start, update
from solver_core._scene.scene import Scene


def times(history):
    return [state.time for state in history.states()]


def run_on(history, until):
    while history.end < until:
        history.step_toward(until)


def test_a_recording_is_the_run_of_a_simulation(small_scene):
    history, stop = record(small_scene, 0.5)
    simulation = Simulation(small_scene)
    simulation.advance_to(0.5)
    assert stop is None
    assert history.series().time[-1] == 0.5
    assert history.series().bodies["drop"]["deformation"][-1] == simulation.bodies[0].deformation


def test_the_frames_asked_for_do_not_alter_the_steps(small_scene):
    watched = History()
    watched.append(start(small_scene))
    for time in np.linspace(0, 0.4, 41)[1:]:
        run_on(watched, time)
        assert watched.end == time
    unwatched, _ = record(small_scene, 0.4)
    assert times(watched) == times(unwatched)
    np.testing.assert_array_equal(
        watched.state_at(0.4).bodies[0].outline, unwatched.state_at(0.4).bodies[0].outline
    )


def test_a_moment_between_steps_lies_on_the_exact_path():
    scene = Scene.loads("""
        [domain]
        cells = 32
        walls = ["-y", "x"]
        [[body]]
        shape = { kind = "circle", radius = 0.8 }
    """)
    history, _ = record(scene, 0.5)
    time = (times(history)[-3] + times(history)[-2]) / 2
    marker = history.state_at(time).bodies[0].marker
    np.testing.assert_allclose(marker, 0.8 * np.array([np.cos(time), np.sin(time)]), atol=1e-3)


def test_carrying_on_from_earlier_drops_what_followed_but_not_from_a_copy(small_scene):
    history, _ = record(small_scene, 0.5)
    copy = history.copy()
    history.append(update(history.state_at(0.2), with_value(small_scene, "ratio", 9)))
    assert history.end == history.series().time[-1] == 0.2
    assert history.state_at(0.19).scene.setting("ratio") == 2
    assert history.state_at(5).scene.setting("ratio") == 9
    assert copy.end == 0.5


def test_a_body_is_nan_while_it_is_absent(small_scene):
    history, _ = record(Scene(domain=small_scene.domain), 0.1)
    history.append(update(history.state_at(0.1), small_scene))
    area = history.series().bodies["drop"]["area"]
    assert np.isnan(area[:-1]).all()
    assert area[-1] == pytest.approx(np.pi * 0.7**2, rel=1e-4)


def test_a_thinned_history_stays_in_budget_and_replays_the_same_run(small_scene):
    first = start(small_scene)
    thinned, whole = History(budget_bytes=12 * first.nbytes), History()
    for history in (thinned, whole):
        history.append(first)
        run_on(history, 0.5)
        history.append(update(history.state_at(0.5), with_value(small_scene, "ratio", 0.2)))
        run_on(history, 1.5)
    assert thinned.nbytes <= thinned.budget_bytes < whole.nbytes / 1.5
    assert {0, 0.5, 1.5} <= set(times(thinned))
    assert list(thinned.series().time) == times(thinned)
    for time in (0.3, 0.49, 0.51, 1.2):
        replayed, played = thinned.state_at(time), whole.state_at(time)
        assert replayed.bodies[0].deformation == pytest.approx(played.bodies[0].deformation)


def test_memory_is_bounded_even_if_the_scene_changes_at_every_step(small_scene, monkeypatch):
    monkeypatch.setattr(history_module, "MOST_STATES", 8)
    history = History()
    history.append(start(small_scene))
    for step in range(20):
        history.append(update(history.step_toward(), with_value(small_scene, "ratio", 3 + step)))
        assert len(history) <= 8
    assert history.start == 0
    assert history.state_at(history.end).scene.setting("ratio") == 22

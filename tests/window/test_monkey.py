"""Random actions on the real window, 500 to each.

KFBI_MONKEY_WINDOWS=40 makes a long run of it, and KFBI_MONKEY_SEED picks other sequences.
"""

import multiprocessing
import os
import threading

import numpy as np
import pytest
from PyQt6 import sip

from kfbi_gui._model.presentation import same_physics
from kfbi_gui._widgets.banner import Topic
from kfbi_gui._window.main_window import MainWindow
from tests.conftest import PATIENCE_MS
from tests.window.driving import set_value
from tests.window.monkey import WEIGHTS, Monkey

WINDOWS, ACTIONS_EACH = int(os.environ.get("KFBI_MONKEY_WINDOWS", "2")), 500
FIRST_SEED = WINDOWS * int(os.environ.get("KFBI_MONKEY_SEED", "0"))


def come_to_rest(qtbot, playback):
    def has_stopped():
        playback.pause()  # each time, as a restart can put the time sought out of reach again
        return not playback.busy

    qtbot.waitUntil(has_stopped, timeout=PATIENCE_MS)


def check_agreement(window):
    playback, document = window.playback, window.document
    assert playback.frames or playback.trouble
    for frame in playback.frames:
        assert frame.time == pytest.approx(playback.time)
        assert all(np.isfinite(body.outline).all() for body in frame.state.bodies)
    if playback.frames and not playback.edit_failed:
        assert playback.frames[0].view == document.scene.view
        scenes = playback.comparison.scenes(document.scene) if playback.comparison else ()
        assert len(playback.frames) == max(len(scenes), 1)
        assert same_physics(playback.frames[0].state.scene, (*scenes, document.scene)[0])


@pytest.mark.no_qt_log
@pytest.mark.parametrize("seed", range(FIRST_SEED, FIRST_SEED + WINDOWS))
def test_no_sequence_of_actions_breaks_the_window(qtbot, small_scene, settle, tmp_path, seed):
    threads = set(threading.enumerate())
    monkey = Monkey(seed, tmp_path)
    window = monkey.window = MainWindow(small_scene)
    try:
        window.resize(900, 560)
        window.show()
        settle(window.playback)
        for count in range(1, ACTIONS_EACH + 1):
            monkey.act()
            assert Topic.ERROR not in window.banner.notices, window.errors.details
            if count % 25 == 0:
                come_to_rest(qtbot, window.playback)
                check_agreement(window)
        window.files.open_scene(small_scene)
        settle(window.playback)
        monkey.cancel_export()
        set_value(window.document, "cells", 384)
        qtbot.wait(monkey.random.randint(1, 40))
        assert window.close()
    finally:
        monkey.stop()
        window.shut_down()
        sip.delete(window)
    assert set(threading.enumerate()) <= threads
    assert not multiprocessing.active_children()
    assert {path.name for path in tmp_path.iterdir()} <= {"monkey.toml"}
    assert monkey.done["exports started"]
    assert all(monkey.done[name] for name, weight in WEIGHTS.items() if weight > 1)

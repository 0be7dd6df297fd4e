"""Steps taken by another process are the steps that would have been taken here."""

import time

import numpy as np
import pytest

from kfbi_gui._worker import lookahead
from kfbi_gui._worker.lookahead import Lookahead
from solver_core import RunStopped
from solver_core._dynamics import History, start


def started(scene, **settings):
    run = History()
    run.append(start(scene.with_settings(**settings)))
    return run


def play(helper, runs, times):
    for moment in times:
        while min(run.end for run in runs) < moment:
            helper.follow(runs)
            helper.step_toward(helper.choose(runs, moment), moment, in_passing=True)


def test_runs_are_the_same_with_help_and_outlive_the_helper(small_scene, monkeypatch):
    monkeypatch.setattr(lookahead, "PATIENCE", 0)
    monkeypatch.setattr(lookahead, "usable_cores", lambda: 2)
    helped, alone = ([started(small_scene, ratio=r) for r in (0.5, 5)] for _ in range(2))
    helper, times = Lookahead(), np.linspace(0.1, 1.5, 15)
    try:
        helper.follow(helped)
        while not helper._following:
            assert helper._feeder.is_alive()
            time.sleep(0.05)
        play(helper, helped, times[:10])
        assert helper.steps_received > 0
        with pytest.raises(RunStopped, match="cannot resolve"):
            play(helper, [started(small_scene, **{"drop.tension": 0})], [30])
        child = helper._process._child
        child.kill()
        play(helper, helped, times[10:])
    finally:
        helper.close()
    assert child.returncode is not None
    for ours, theirs in zip(helped, alone, strict=True):
        for moment in times:
            while theirs.end < moment:
                theirs.step_toward(moment, in_passing=True)
        assert ours.series().time == pytest.approx(theirs.series().time, abs=1e-9)
        outlines = [run.states()[-1].bodies[0].outline for run in (ours, theirs)]
        assert outlines[0] == pytest.approx(outlines[1], abs=1e-9)
        assert len({(id(state.scene), id(state.setup)) for state in ours.states()}) == 1

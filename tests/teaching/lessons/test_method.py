"""The lessons on the method do what their texts say."""

import math

import numpy as np
import pytest

from solver_core._dynamics.starting import start
from solver_core._postprocess.sketch import method_sketch
from tests.teaching.runs import body_at, lesson, marker_turn, measures, value_at, whole_run


def test_the_work_lives_on_the_curve():
    whole_run("how-it-works")
    coarse, fine = (start(lesson("how-it-works", cells=cells)) for cells in (40, 80))
    counts = [sum(map(len, method_sketch(s.compute_flow()).irregular)) for s in (coarse, fine)]
    assert counts[1] / counts[0] == pytest.approx(2, rel=0.1)
    assert 0 < fine.iterations <= coarse.iterations + 2
    assert start(lesson("how-it-works", ratio=1)).iterations == 0


def test_the_flower_becomes_a_circle():
    history = whole_run("example-3")
    last = history.states()[-1]
    assert np.hypot(*last.bodies[0].outline.T) == pytest.approx(math.sqrt(1.02), abs=2e-3)
    assert (np.diff(measures(history)["energy"]) < 1e-7).all()
    inside, outside = last.compute_flow().pressure([(0, 0), (1.5, 1.5)])
    assert inside - outside == pytest.approx(1, abs=0.01)
    changes = {"flower.elasticity": 2}, {}, {"fluid.drag": 100}
    stiff, plain, dragged = (body_at("example-3", 0.1, cells=80, **c).perimeter for c in changes)
    assert stiff < plain < dragged


def test_the_flow_builds_up_and_a_stiff_membrane_overshoots():
    history = whole_run("example-4")
    speeds = [np.abs(state.bodies[0].marker_velocity).max() for state in history.states()]
    assert speeds[0] == 0
    assert speeds[1] < max(speeds)
    run = measures(history)
    assert run["deformation"][-1] < 0.05 * run["deformation"][0]
    stiff = body_at("example-4", 0.7, cells=64, **{"membrane.elasticity": 10})
    assert stiff.deformation > 0.1 * run["deformation"][0]
    assert abs(stiff.tilt - run["tilt"][0]) == pytest.approx(90, abs=15)


def test_the_membrane_tank_treads():
    history = whole_run("example-5-half")
    run, turn = measures(history), marker_turn(history)
    late = run["time"] > 3
    assert np.ptp(run["deformation"][late]) < 0.15 * run["deformation"].max()
    assert (np.diff(turn[late]) < 0).all()
    travel = math.degrees(turn[late][0] - turn[-1])
    assert travel > 90
    assert np.ptp(run["tilt"][late]) < 0.1 * travel


def test_a_runny_capsule_stretches_soonest_and_furthest():
    history = whole_run("example-5-tenth")
    others = (body_at("example-5-tenth", 1, ratio=ratio, cells=96) for ratio in (0.5, 10))
    half, ten = (body.deformation for body in others)
    assert value_at(history, "deformation", 1) > half + 0.02 > ten + 0.2
    assert marker_turn(history)[-1] < -math.pi / 2

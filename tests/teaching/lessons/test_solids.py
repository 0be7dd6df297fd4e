"""The lessons on solids and swimmers do what their texts say."""

import pytest

from solver_core._dynamics.starting import start
from tests.teaching.runs import (
    body_at,
    first_theory,
    lesson,
    measures,
    theory_at,
    value_at,
    whole_run,
)


def test_the_drag_follows_faxen():
    def drag(**settings):
        assert abs(first_theory(lesson("drag-in-a-channel", **settings)).difference) < 0.01
        return start(lesson("drag-in-a-channel", **settings)).bodies[0].net_force[0]

    history = whole_run("drag-in-a-channel")
    thin, middle, thick = (drag(size=size) for size in (0.1, 0.2, 0.4))
    assert 1.7 < middle / thin < 2
    assert thick / middle == pytest.approx(3, rel=0.01)
    assert drag(size=0.2, speed=2, **{"fluid.viscosity": 3}) == pytest.approx(6 * middle)
    assert abs(theory_at(history, 10)[0].difference) < 0.003


def test_it_falls_with_the_area_fraction_and_has_no_direction():
    def permeability(**settings):
        overlay = first_theory(lesson("permeability", **settings))
        assert not overlay.remark and abs(overlay.difference) < 0.005
        return overlay.measured[0]

    history = whole_run("permeability")
    assert permeability(fraction=0.05) > 30 * permeability(fraction=0.5)
    assert permeability(fraction=0.02) > permeability(fraction=0.35)
    for direction in (0, 45):
        at_first = theory_at(history, 0)[0].measured[0]
        assert permeability(direction=direction) == pytest.approx(at_first, rel=1e-3)


def test_it_glides_without_turning():
    history = whole_run("falling-rod")
    run = measures(history)
    assert (run["velocity_x"] < 0.2 * run["velocity_y"]).all() and (run["velocity_y"] < 0).all()
    assert run["tilt"] == pytest.approx(45, abs=0.3)
    level, upright, disc = (
        start(lesson("falling-rod", **settings)).bodies[0].velocity
        for settings in ({"tilt": 0}, {"tilt": 90}, {"thickness": 1})
    )
    assert [level[0], upright[0], disc[0]] == pytest.approx([0, 0, 0], abs=2e-3)
    assert upright[1] < 1.4 * level[1]


def test_the_speed_is_half_of_the_first_mode():
    history = whole_run("pushers-and-pullers")
    assert measures(history)["velocity_x"] == pytest.approx(0.5, rel=2e-3)
    for stir in (-3, 0, 3):
        scene = lesson("pushers-and-pullers", stir=stir)
        overlay = first_theory(scene)
        assert abs(overlay.difference) < 2e-3
        assert overlay.measured == pytest.approx(overlay.predicted, abs=0.015)
        inward = -start(scene).compute_flow().velocity([(-2, 1.9)])[0, 1]
        assert round(inward, 2) * stir < 0 or not stir


def test_the_drop_stays_and_stretches_unless_the_rollers_agree():
    history = whole_run("four-roll-mill")
    drop = history.states()[-1].bodies[0]
    assert drop.deformation > 0.25
    assert (*drop.centroid, drop.tilt) == pytest.approx((0, 0, 0), abs=1e-3)
    slower = body_at("four-roll-mill", 1, speed=0.3, cells=96)
    assert 2 * slower.deformation == pytest.approx(value_at(history, "deformation", 1), rel=0.05)
    turning = body_at("four-roll-mill", 1, balance=-1, cells=96)
    assert turning.deformation < 1e-3 < abs(turning.spin)

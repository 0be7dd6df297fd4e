"""The lessons on slow flow do what their texts say."""

import math

import numpy as np
import pytest
import shapely

from solver_core._dynamics.starting import start
from tests.teaching.runs import (
    body_at,
    first_theory,
    lesson,
    measures,
    played,
    theory_at,
    value_at,
    whole_run,
)


def test_the_blob_returns_unless_it_has_tension():
    history = whole_run("reversibility")
    first, *_, last = (state.bodies[0] for state in history.states())
    assert measures(history)["deformation"].max() > 0.4
    for returned in (last, body_at("reversibility", 8, ratio=10, cells=80)):
        x, y = returned.outline.T
        radius = 0.75 + 0.12 * np.cos(3 * (np.arctan2(y, x) - math.pi / 2))
        assert np.hypot(x, y) == pytest.approx(radius, abs=2e-3)
        assert returned.marker == pytest.approx(first.marker, abs=2e-3)
    assert body_at("reversibility", 8, tension=0.2, cells=80).deformation > 100 * last.deformation


def test_the_strain_inside_is_uniform():
    whole_run("inclusion-in-strain")
    inside = np.array([(0, 0), (0.7, 0), (0.4, -0.5), (-0.1, 0.8)])
    for ratio, radius in [(5, 1), (0.001, 1), (1, 1), (1000, 1), (5, 0.5)]:
        flow = start(lesson("inclusion-in-strain", ratio=ratio, radius=radius)).compute_flow()
        rates = flow.sample("strain_rate", radius * inside)
        assert rates == pytest.approx(2 / (1 + ratio), rel=0.01)
        assert np.ptp(rates) < 0.01 * rates.mean()


def test_it_tumbles_by_jefferys_law():
    history = whole_run("tumbling-ellipse")
    run = measures(history)
    turned = -np.unwrap(run["tilt"], period=180)
    assert np.interp(180, turned, run["time"]) == pytest.approx(2.5 * math.pi, rel=0.005)
    rate = np.gradient(turned, run["time"])
    assert 4 < rate.max() / rate.min() < 5
    assert np.ptp(run["deformation"]) < 0.005
    runny = body_at("tumbling-ellipse", 1.5, ratio=10)
    assert abs(runny.deformation - run["deformation"][0]) > 0.015
    assert abs(runny.tilt - value_at(history, "tilt", 1.5)) > 5


def test_the_flow_tends_to_darcys():
    def profile(**settings):
        flow = start(lesson("porous-body", **settings)).compute_flow()
        return flow.velocity([(0, 0), (0, 0.6)])[:, 0]

    history = whole_run("porous-body")
    assert abs(theory_at(history, 0)[0].difference) < 0.002
    stokes, darcy = profile(), profile(viscosity=0.05)
    assert np.ptp(darcy) < 0.1 * np.ptp(stokes)
    assert darcy == pytest.approx(0.4, rel=0.1)
    assert (np.abs(darcy - 0.4) < np.abs(stokes - 0.4)).all()
    assert (profile(inside=1) > 1).all()
    assert not first_theory(lesson("porous-body", viscosity=0.05)).remark


def test_the_dye_returns_to_well_within_a_cell():
    history = whole_run("unmixing")
    first, smeared, last = (history.state_at(time) for time in (0, 5, 10))
    for patches in zip(first.dye, smeared.dye, last.dye, strict=True):
        before, between, after = (shapely.LinearRing(patch.rings[0]) for patch in patches)
        assert between.length > 8 * before.length
        assert shapely.hausdorff_distance(before, after) < 0.2 * first.setup.grid.h
    assert abs(theory_at(history, 2.5)[0].difference) < 1e-3
    aside = played(lesson("unmixing", offset=0.4), 0.2)
    assert abs(theory_at(aside, 0.2)[0].difference) < 2e-3

"""Extreme viscosities and drags, the thresholds between equations, and the check for leaks."""

import itertools
import math
from pathlib import Path

import numpy as np
import pytest

from solver_core import Scene, Simulation, solve
from solver_core._kfbi.couplings import two_potentials
from tests.solver.scenes import body, ring, scene

POST = Scene.load(Path(__file__).parent / "faults" / "solid-post.toml")
BEAN = 'kind = "polar", r = "0.48 + 0.06cos(2t + 1) + 0.03sin(3t)", center = [0.013, 0.05]'
OUTSIDE = np.vstack([ring(0.75), ring(1.0) * (1.4, 0.6)])
DRIVES = {
    "inflow": ({}, '["1.5(1 - y^2)", "0"]'),
    "tension": ({"tension": 1}, '["0", "0"]'),
    "weight": ({"force": [0, -1]}, '["0", "0"]'),
    "stirring": ({"force": ["3y", "2 + x^2"]}, '["0", "0"]'),
}


def channel(drive, ratio, c2=0.0, outer_c2=0.0, cells=64):
    fields, walls = DRIVES[drive]
    bean = body(BEAN, viscosity=ratio, drag=ratio * c2, **fields)
    box = "y = [-1, 1]"
    return solve(scene(bean, cells=cells, walls=walls, fluid=f"drag = {outer_c2}", domain=box))


def flux(flow):
    y = (np.arange(400) + 0.5) / 200 - 1
    return 2 * flow.velocity(np.column_stack([0 * y, y]))[:, 0].mean()


def difference(flow, other):
    exact = other.velocity(OUTSIDE)
    return np.abs(flow.velocity(OUTSIDE) - exact).max() / np.abs(exact).max()


@pytest.mark.parametrize("cells", [128, 256])
def test_a_viscous_porous_post_turns_the_flow_aside(cells):
    flow = solve(POST.with_settings(cells=cells))
    assert flow.velocity([(0, 0.75)])[0, 0] == pytest.approx(2.93, abs=0.01)
    assert flow.pressure([(-1.5, 0)])[0] == pytest.approx(48.8, rel=0.005)
    assert flow.warnings == ()


@pytest.mark.parametrize("ratio", [1e-6, 0.1, 4.9, 5.1, 100, 1e4, 1e8])
def test_flux_is_kept_at_any_drag(ratio):
    for c2, outer_c2 in itertools.product([0, 1e-3, 10, 100, 1000], [0, 10, 1000]):
        flow = channel("inflow", ratio, c2, outer_c2, cells=128)
        assert flux(flow) == pytest.approx(2, rel=0.005), (c2, outer_c2)
        assert flow.warnings == ()


@pytest.mark.parametrize("side", ["c2", "outer_c2"])
@pytest.mark.parametrize(("layer", "warns"), [(0.99, True), (1.01, False)])
def test_a_layer_too_thin_to_keep_the_flux_is_warned_of(side, layer, warns):
    flow = channel("inflow", 1e8, cells=128, **{side: (32 / layer) ** 2})
    assert any("drag layer" in warning for warning in flow.warnings) == warns
    assert flux(flow) == pytest.approx(2, rel=0.005)


@pytest.mark.parametrize("drive", ["tension", "weight", "stirring"])
@pytest.mark.parametrize("ratio", [1e-6, 1e4, 1e8])
def test_a_body_driven_from_within_converges_however_slow_it_is(drive, ratio):
    for c2, outer_c2 in [(0, 0), (1e-3, 0), (30, 0), (30, 30)]:
        coarse, fine = (channel(drive, ratio, c2, outer_c2, cells) for cells in (64, 128))
        assert difference(coarse, fine) < 0.02, (c2, outer_c2)
        assert coarse.warnings == ()


@pytest.mark.parametrize("drive", DRIVES)
@pytest.mark.parametrize(
    ("below", "above"),
    [
        ((0.09999,), (0.10001,)),
        ((0.9999,), (1,)),
        ((1,), (1.0001,)),
        ((4.9999, 3), (5.0001, 3)),
        ((9.9999,), (10.0001,)),
        ((9.9999, 10, 10), (10.0001, 10, 10)),
        ((3, 10, 10), (3, 10.001, 10)),
        ((1e6, 0), (1e6, 1e-12)),
    ],
)
def test_the_flow_does_not_jump_between_equations(drive, below, above):
    assert difference(*(channel(drive, *side, cells=128) for side in (below, above))) < 0.005


@pytest.mark.parametrize("drive", ["inflow", "tension"])
def test_the_flow_does_not_jump_where_bettis_identity_is_dropped(drive, monkeypatch):
    flows = []
    for limit in (0, math.inf):
        monkeypatch.setattr(two_potentials, "_HELD_BY_DRAG", limit)
        flows.append(channel(drive, 1e6, 12.5, cells=128))
    assert 0 < difference(*flows) < 0.005


@pytest.mark.parametrize("viscosity", [1e4, 1e6])
def test_equations_that_lose_fluid_are_caught(viscosity, monkeypatch):
    """Without their special care for rigid motions, the direct equations are nearly singular."""
    monkeypatch.setattr(two_potentials, "_NEARLY_RIGID", math.inf)
    post = POST.with_settings(**{"post.viscosity": viscosity, "post.drag": 100 * viscosity})
    flow = solve(post)
    assert flux(flow) < 1.8
    assert "Fluid leaks at the surface of 'post'" in flow.warnings[0]
    assert Simulation(post).warnings == flow.warnings

"""Bending, inextensibility and the linearly implicit step."""

import math

import numpy as np
import pytest

from solver_core import Scene, SceneError, Simulation, solve
from solver_core._dynamics.history import record
from tests.solver.scenes import SHEAR, body, circle, ellipse, order, reference, scene

OPEN = 'edges = "open"'
TIGHT = f"{OPEN}\nx = [-1.6, 1.6]\ny = [-1.6, 1.6]"

# A few times the measured errors, all far inside the references' own tolerances.
MEASURED = {"deformation": 1e-4, "tilt": 0.03, "centroid": 4e-4, "marker": 1.5e-3}
MEASURED |= {"perimeter": 1.5e-4, "area_error": 1e-5}
MOST_STEPS = {
    "vesicle-relaxing": 250,
    "vesicle-tank-treading": 450,
    "vesicle-tumbling": 450,
    "stiff-capsule": 250,
    "surfactant-in-strain": 150,
}


def run(scene, time, **options):
    simulation = Simulation(scene, **options)
    simulation.advance_to(time)
    return simulation


def vesicle(a=1.32, b=0.6, bending=0.1, **fields):
    return ellipse(a, b, bending=bending, inextensible=True, **fields)


def rippled(waves, **fields):
    return body(f'kind = "polar", r = "1 + {waves}"', **fields)


def ripple(body, mode):
    x, y = (body.smooth_outline - body.centroid).T
    angle = np.arctan2(y, x)
    modes = np.cos(np.outer(angle, range(9)))
    return np.linalg.lstsq(modes, np.hypot(x, y))[0][mode]


def decay_rate(scene, measure, time):
    simulation = Simulation(scene)
    first = measure(simulation.bodies[0])
    simulation.advance_to(time)
    return math.log(first / measure(simulation.bodies[0])) / time


@pytest.mark.parametrize("name", MOST_STEPS)
def test_against_spectral_boundary_integrals(name):
    start, answer = reference(f"membranes/{name}")
    simulation = Simulation(start)
    for state in answer["states"]:
        simulation.advance_to(state["time"])
        for key, value in (state | {"area_error": 0}).items():
            if key != "time":
                tolerance = min(answer["tolerances"][key], MEASURED[key])
                assert getattr(simulation.bodies[0], key) == pytest.approx(value, abs=tolerance)
    assert simulation.steps <= MOST_STEPS[name]
    assert simulation.warnings == ()


@pytest.mark.parametrize("ratio", [0.1, 5])
@pytest.mark.parametrize(
    ("law", "mode", "restoring"),
    [
        ({"tension": 2}, 3, 2),
        ({"bending": 0.5}, 2, 0.5 * (4 - 1.5)),
        ({"bending": 0.1, "tension": 1}, 6, 1 + 0.1 * (36 - 1.5)),
        ({"elasticity": 100, "rest_length": 0.98 * math.tau}, 3, 2),
        ({"tension": 2, "surfactant": 0.4, "diffusivity": 1}, 3, 1.2),
    ],
)
def test_small_waves_of_shape(law, mode, restoring, ratio):
    rate = mode * restoring / (2 * (1 + ratio))
    wavy = rippled(f"0.003 cos({mode}θ)", viscosity=ratio, **law)
    start = scene(wavy, domain=TIGHT, time=f"end = {0.5 / rate}")
    assert decay_rate(start, lambda b: ripple(b, mode), 0.5 / rate) == pytest.approx(rate, rel=0.01)


@pytest.mark.parametrize("mode", [3, 5])
def test_small_waves_on_an_inextensible_membrane(mode):
    waves = f"0.02 cos(2θ) + 0.0002 cos({mode}θ)"
    rate = mode * (mode**2 - 4) * 0.1 / 4
    wavy = rippled(waves, bending=0.1, inextensible=True)
    start = scene(wavy, domain=TIGHT, time=f"end = {0.5 / rate}")
    assert decay_rate(start, lambda b: ripple(b, mode), 0.5 / rate) == pytest.approx(rate, rel=0.02)
    assert Simulation(start).bodies[0].tension.mean() == pytest.approx(-2.5 * 0.1, rel=0.05)


def test_a_small_wave_of_stretch():
    """A circle whose material is spread unevenly, in mode 3."""
    angle = "θ + 0.002 sin(3θ)"
    shape = f'kind = "parametric", x = "cos({angle})", y = "sin({angle})"'
    start = scene(body(shape, elasticity=4, viscosity=2), domain=TIGHT, time="end = 0.25")
    rate = decay_rate(start, lambda b: np.abs(np.fft.rfft(b.tension)[3]), 0.25)
    assert rate == pytest.approx(3 * 4 / (2 * 3), rel=0.01)


@pytest.mark.parametrize(("ratio", "tumbles"), [(4.2, False), (4.7, True)])
def test_the_ratio_at_which_a_vesicle_tumbles(ratio, tumbles):
    """Reduced area 0.8 and Ca = 10, for which the critical ratio is 4.44."""
    start = scene(vesicle(viscosity=ratio, bending=0.0982), walls=SHEAR, domain=TIGHT, cells=40)
    simulation, tilts = Simulation(start), []
    assert simulation.bodies[0].reduced_area == pytest.approx(0.8, abs=0.002)
    assert simulation._state.capillary_number == pytest.approx(10, rel=0.002)
    while simulation.time < 30 and min(tilts, default=0) > -45:
        simulation.step()
        tilts.append(simulation.bodies[0].tilt)
    if tumbles:
        assert tilts[-1] < -45
    else:
        assert tilts[-1] > 0
        assert np.ptp(tilts[-100:]) < 0.2


@pytest.mark.parametrize(
    "stiff",
    [vesicle(1.1, 0.6, bending=0.3), circle(1, elasticity=300, rest_length=6.2)],
    ids=["vesicle", "capsule"],
)
def test_the_implicit_step_is_second_order(stiff):
    """Explicit steps would have to be under 0.002."""

    def marker(step):
        simulation = run(scene(stiff, walls=SHEAR, cells=40, time=f"{step = }"), 0.96)
        assert simulation.steps == round(0.96 / step)
        return simulation.bodies[0].marker

    coarse, medium, fine = map(marker, (0.048, 0.024, 0.012))
    assert order(math.dist(coarse, medium), math.dist(medium, fine)) > 1.7


@pytest.mark.parametrize("tension", [1000, 1e5])
def test_a_stiff_drop_takes_no_more_steps_and_flows_as_a_round_one(tension):
    def sheared(tension):
        drop = circle(0.6, (0.1, 0), viscosity=5, tension=tension)
        return run(scene(drop, walls=SHEAR, domain=OPEN), 2)

    stiff = sheared(tension)
    assert stiff.steps <= 1.1 * sheared(10).steps
    found = stiff.bodies[0]
    arms = found.outline - found.centroid
    slip = -0.3 * (1 - np.cos(2 * np.arctan2(arms[:, 1], arms[:, 0])) / (1 + 5))
    exact = slip[:, None] * found._curve.tangents
    assert found.marker_velocity - found.velocity == pytest.approx(exact, abs=0.01)
    assert found.deformation == pytest.approx(0.6 / tension, abs=1e-5, rel=0.03)


def test_stiffness_slows_neither_sinking_nor_tumbling():
    def sunk(tension):
        return run(scene(circle(0.5, (0, 1), tension=tension, force=[0, -10])), 2).bodies[0]

    def turned(bending):
        start = scene(vesicle(viscosity=200, bending=bending), walls=SHEAR, domain=OPEN, cells=48)
        return run(start, 2).bodies[0]

    assert sunk(1e4).centroid == pytest.approx(sunk(100).centroid, abs=5e-3)
    assert turned(3000).tilt == pytest.approx(turned(300).tilt, abs=0.3)


@pytest.mark.parametrize(
    ("fields", "setting", "formulation"),
    [
        ({"viscosity": 0.01}, {}, "auto"),
        ({"viscosity": 1000}, {}, "auto"),
        ({"drag": 5}, {"fluid": "drag = 30"}, "auto"),
        ({}, {"fluid": "density = 1"}, "auto"),
        ({"elasticity": 5, "tension": 1, "surfactant": 0.3}, {}, "auto"),
        ({"center": (1.5, 0.5)}, {"domain": 'edges = "periodic-x"'}, "auto"),
        ({"viscosity": 3}, {}, "paper"),
    ],
)
def test_a_vesicle_keeps_its_lengths_with_everything_else(fields, setting, formulation):
    start = scene(vesicle(1.1, 0.6, **fields), walls=SHEAR, cells=48, **setting)
    perimeter = Simulation(start).bodies[0].perimeter
    found = run(start, 0.4, formulation=formulation).bodies[0]
    stretching = np.sum(
        found._curve.differentiate(found.marker_velocity) * found._curve.tangents, 1
    )
    assert np.abs(stretching).max() < 0.02  # of the shear rate
    assert found.perimeter == pytest.approx(perimeter, rel=1e-5)
    assert abs(found.area_error) < 1e-4


@pytest.mark.parametrize("ratio", [0.1, 1, 20])
def test_the_pressure_jump_holds_the_lagrange_tension(ratio):
    """At rest, Δp = Tκ - B(κ'' + κ³/2) all round."""
    start = scene(vesicle(1.1, 0.7, bending=1, viscosity=ratio), domain=TIGHT, cells=48)
    simulation = run(start, 2 + ratio / 2)
    found = simulation.bodies[0]
    inside, outside = simulation.flow.pressure([(0, 0), (1.4, 1.4)])
    load = -np.sum(found.force * found._curve.normals, axis=1)
    assert load == pytest.approx(inside - outside, rel=0.03)
    assert inside < outside


def test_a_round_vesicle_rests_and_in_shear_turns_like_a_solid():
    def round_one(walls):
        start = scene(
            circle(1, bending=0.1, inextensible=True), walls=walls, domain=TIGHT, cells=40
        )
        return run(start, 1).bodies[0]

    assert np.abs(round_one('["0", "0"]').marker_velocity).max() < 1e-4
    sheared = round_one(SHEAR)
    assert sheared.deformation < 0.015
    assert np.hypot(*sheared.marker_velocity.T) == pytest.approx(0.5, abs=0.02)


def test_a_vesicle_is_saved_and_replayed():
    start = Scene.loads(scene(vesicle(1.1, 0.6), walls=SHEAR, cells=32).dumps())
    history, _ = record(start, 0.3)
    middle = history.states()[3].time + 1e-3
    replayed = history.state_at(middle).bodies[0]
    assert replayed.outline == pytest.approx(run(start, middle).bodies[0].outline, abs=1e-9)
    assert solve(start).velocity([(0, 0.3)])[0, 0] > 0


def test_a_fixed_body_cannot_be_inextensible():
    with pytest.raises(SceneError, match="inextensible"):
        scene(circle(fixed=True, inextensible=True))

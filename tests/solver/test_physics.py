"""Closed forms and symmetries of the steady flow, across the range of contrasts."""

import numpy as np
import pytest

from solver_core import Flow, SceneError, Simulation, solve
from tests.solver.scenes import SHEAR, body, circle, ellipse, order, ring, scene

RATIOS = [0.001, 1, 1000]
POINTS = np.vstack([ring(0.3), ring(1.2), ring(1.9)])


@pytest.mark.parametrize("ratio", RATIOS)
@pytest.mark.parametrize("drag", [0, 0.1])
def test_laplace_pressure(ratio, drag):
    center = (0.213, -0.11)
    flow = solve(scene(circle(0.5, center, viscosity=ratio, drag=drag, tension=2)))
    outside, rim = -np.pi * 0.5 * 2 / 16, ring(0.5, center=center)
    assert flow.pressure(rim, "outside") == pytest.approx(outside, abs=1e-4)
    assert flow.pressure(rim, "inside") == pytest.approx(outside + 4, abs=1e-4)
    assert flow.pressure(ring(0.5 - 1e-6, center=center)) == pytest.approx(outside + 4, abs=1e-4)
    assert flow.pressure(ring(0.5 + 1e-6, center=center)) == pytest.approx(outside, abs=1e-4)
    assert np.abs(flow.velocity(POINTS)).max() < 1e-5


def test_membrane_pressure_and_weight_add_up():
    membrane = circle(1, elasticity=3, rest_length=np.pi, viscosity=0.01, force=[0, -2])
    flow = solve(scene(membrane, fluid="force = [0, -2]"))
    inside, outside = flow.pressure([(0, 0.5), (0, -1.5)])
    assert inside - outside == pytest.approx(3 * (1 - 0.5) - 2 * 2, abs=1e-5)
    assert np.abs(flow.velocity(POINTS)).max() < 1e-6


def inclusion_in_strain(points, ratio):
    """A circle of radius 1 in u = (x, -y), unbounded."""
    z, beta = points @ (1, 1j), (ratio - 1) / (ratio + 1)
    r, turn = np.abs(z), z / np.abs(z)
    radial = (r - 2 * beta / r + beta / r**3) * (turn**2).real
    around = -(r - beta / r**3) * (turn**2).imag
    w = np.where(r < 1, 2 / (1 + ratio) * z.conj(), (radial + 1j * around) * turn)
    return np.column_stack([w.real, w.imag]), np.where(r < 1, 0, -4 * beta * (z**-2).real)


@pytest.mark.parametrize("ratio", [0.001, 0.1, 10, 1000])
@pytest.mark.parametrize("drag", [0, 1e-9], ids=["one density", "direct equations"])
def test_inclusion_in_strain_converges_right_up_to_the_interface(ratio, drag):
    points = np.vstack([ring(r) for r in (0.4, 0.97, 0.9999, 1.0001, 1.03, 1.6)])
    velocity, pressure = inclusion_in_strain(points, ratio)
    errors = []
    for cells in (96, 192):
        flow = solve(
            scene(circle(1, viscosity=ratio, drag=drag), cells=cells),
            wall_velocity=lambda p: inclusion_in_strain(p, ratio)[0],
        )
        errors.append(flow.velocity(points) - velocity)
    assert np.abs(errors[0]).max() < 2e-3
    assert order(*map(np.linalg.norm, errors)) > 1.6
    assert flow.pressure(points) == pytest.approx(pressure, abs=0.03)
    strain_rate = flow.sample("strain_rate", [(0.1, 0.2)])
    assert strain_rate == pytest.approx(4 / (1 + ratio), rel=0.005)


@pytest.mark.parametrize("fields", [{"viscosity": r} for r in RATIOS] + [{"drag": 30}])
def test_a_shift_by_a_fraction_of_a_cell_changes_little(fields):
    """The box moves instead of the body, with the walls of the first flow's own velocity."""
    drop = ellipse(0.7, 0.5, angle=20, tension=1, **fields)
    first = solve(scene(drop, walls=SHEAR, cells=128))
    box = "x = [-1.489, 1.511]\ny = [-1.517, 1.483]"
    second = solve(scene(drop, domain=box, cells=96), wall_velocity=first.velocity)
    points = np.vstack([ring(0.3), ring(0.6), ring(1.2)])
    assert second.velocity(points) == pytest.approx(first.velocity(points), abs=2e-3)


BEAN = 'kind = "polar", r = "0.8 + 0.12cos(2t) + 0.06sin(3t + 1)", center = [0.2, 0.1]'


@pytest.mark.parametrize(
    ("fields", "walls"),
    [
        ({"viscosity": 1000, "tension": 1}, '["0", "0"]'),
        ({"viscosity": 1000, "drag": 20, "elasticity": 1}, '["0", "0"]'),
        ({"viscosity": 1000, "drag": 1, "force": [0, "x"]}, '["x", "-y"]'),
        ({"viscosity": 0.001, "drag": 0.5}, '["x", "-y"]'),
    ],
)
def test_extreme_ratios_do_not_magnify_the_grids_error(fields, walls):
    """Errors are measured against the flow's own size, however slowly a stiff body relaxes."""
    coarse, fine = (solve(scene(body(BEAN, **fields), walls=walls, cells=n)) for n in (96, 288))
    points = np.vstack([ring(0.3), ring(1.4)])
    for read in (Flow.velocity, Flow.pressure):
        exact = read(fine, points)
        assert read(coarse, points) == pytest.approx(exact, abs=0.005 * np.abs(exact).max())


def test_a_stiff_ellipse_with_drag_tumbles_at_jefferys_rate():
    a, b, angle = 0.35, 0.2, np.radians(30)
    stiff = ellipse(a, b, angle=30, viscosity=1000, drag=1e-6)
    flow = solve(scene(stiff, walls=SHEAR, cells=160))
    rate = -(a**2 * np.sin(angle) ** 2 + b**2 * np.cos(angle) ** 2) / (a**2 + b**2)
    assert flow.sample("vorticity", [(0, 0)]) / 2 == pytest.approx(rate, rel=0.02)


@pytest.mark.parametrize("ratio", RATIOS)
def test_reversing_the_direction_changes_nothing(ratio):
    flows = []
    for sign in ("", "-"):
        shape = f'kind = "parametric", x = "0.8cos(t) + 0.1cos(2t)", y = "{sign}0.6sin(t)"'
        flows.append(solve(scene(body(shape, viscosity=ratio, elasticity=1), walls=SHEAR)))
    assert flows[0].velocity(POINTS) == pytest.approx(flows[1].velocity(POINTS), abs=1e-6)
    assert flows[0].pressure(POINTS) == pytest.approx(flows[1].pressure(POINTS), abs=1e-5)


@pytest.mark.parametrize("density", [0, 1])
def test_rescaling_all_units_changes_nothing(density):
    def run(length, time, viscosity):
        stress, inertia = viscosity / time, density * viscosity * time / length**2
        drop = ellipse(
            0.81 * length,
            0.52 * length,
            viscosity=0.2 * viscosity,
            drag=3 * viscosity / length**2,
            tension=stress * length,
            elasticity=0.5 * stress,
            force=[0, -stress / length],
        )
        simulation = Simulation(
            scene(
                drop,
                cells=40,
                walls=f'["y / {time}", "0"]',
                domain=f"x = [{-2 * length}, {2 * length}]\ny = [{-2 * length}, {2 * length}]",
                fluid=f"viscosity = {viscosity}\ndensity = {inertia}",
                time=f"end = {4 * time}",
            )
        )
        simulation.advance_to(0.3 * time)
        pressure = simulation.flow.pressure(POINTS * length) / stress
        return simulation.steps, np.append(simulation.bodies[0].outline / length, pressure)

    (steps, plain), (scaled_steps, scaled) = run(1, 1, 1), run(1e-6, 250.0, 1e-3)
    assert scaled_steps == steps
    assert scaled == pytest.approx(plain, abs=1e-6)


def test_channel_flow_in_a_rectangle_without_bodies():
    flow = solve(scene(walls='["1 - y^2", "0"]', domain="x = [0, 6]\ny = [-1, 1]", cells=96))
    points = np.array([(1, 0.5), (3, -0.99), (6, 0.2), (0, 1)])
    exact = np.column_stack([1 - points[:, 1] ** 2, 0 * points[:, 1]])
    assert flow.velocity(points) == pytest.approx(exact, abs=2e-3)
    assert flow.pressure([(2, 0), (4.5, 0.3)]) == pytest.approx([2, -3], abs=0.01)
    assert flow.sample("vorticity", [(3, 0.5)]) == pytest.approx(1, abs=0.01)
    assert flow.sample("dissipation", [(3, 0.5)]) == pytest.approx(1, abs=0.01)


def test_bodies_two_cells_apart_are_corrected_for_each_other():
    pair = circle(0.6, (-0.66, 0.02), viscosity=4), circle(0.6, (0.66, 0), viscosity=0.5, drag=2)
    coarse, fine = (solve(scene(*pair, walls=SHEAR, cells=cells)) for cells in (64, 256))
    points = [(0, 0), (-0.05, 0.1), (0.07, -0.1), (-0.1, 0.02), (0, 0.3)]
    assert coarse.velocity(points) == pytest.approx(fine.velocity(points), abs=3e-3)
    assert "the gap between" in coarse.warnings[0]


def test_a_drag_layer_too_thin_for_the_grid_gives_darcy_flow_and_a_warning():
    porous = circle(0.3, drag=1e8, fixed=True)
    flow = solve(scene(porous, walls='["1", "0"]', fluid="drag = 1e7", cells=192))
    assert flow.velocity([(0, 0)])[0] == pytest.approx([2 / 11, 0], abs=0.025)
    assert "drag layer" in flow.warnings[0]


def test_given_data_for_one_named_body():
    """A rigid rotation inside, and rest outside."""
    pair = scene(circle(0.5, (-1, 0), name="left"), circle(0.5, (1, 0), name="right", viscosity=7))
    flow = solve(
        pair,
        velocity_jump={"right": lambda p, _: (p - (1, 0))[:, ::-1] * (-1, 1)},
        traction_jump={"left": lambda _, normals: -3 * normals},
    )
    velocity = flow.velocity([(1.2, 0), (-1, 0.1), (0, 0)])
    assert velocity == pytest.approx(np.array([[0, 0.2], [0, 0], [0, 0]]), abs=1e-7)
    assert flow.velocity([(1.5, 0)], "inside")[0] == pytest.approx([0, 0.5], abs=1e-6)
    assert flow.velocity([(1.5, 0)], "outside")[0] == pytest.approx([0, 0], abs=1e-6)
    assert np.diff(flow.pressure([(0, 0), (-1, 0)])) == pytest.approx(3)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ({"wall_velocity": lambda p: p}, "net flux"),
        ({"velocity_jump": lambda _, normals: normals}, "net flux"),
        ({"force_outside": lambda p: p[:, 0]}, "force_outside: returned shape"),
        ({"force_inside": lambda p: p * np.nan}, "force_inside: is not finite"),
        ({"traction_jump": {"nobody": lambda p, _: p}}, "no body is named 'nobody'"),
    ],
)
def test_bad_given_data_is_named(data, message):
    with pytest.raises(SceneError, match=message):
        solve(scene(circle(), cells=32), **data)


def test_bad_questions_to_a_flow_are_named():
    flow = solve(scene(circle(), cells=32))
    assert flow.velocity([]).shape == (0, 2)
    for ask, message in [
        (lambda: flow.velocity([(2.1, 0)]), "outside the box"),
        (lambda: flow.velocity([(np.nan, 0)]), "outside the box"),
        (lambda: flow.pressure([1, 2, 3]), "shape"),
        (lambda: flow.pressure([(0, 0)], "left"), "side"),
        (lambda: flow.sample("heat", [(0, 0)]), "unknown quantity"),
        (lambda: solve(scene(), formulation="other"), "formulation"),
    ]:
        with pytest.raises(ValueError, match=message):
            ask()

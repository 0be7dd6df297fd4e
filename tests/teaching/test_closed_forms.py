"""The closed forms against published limits, independently computed figures and their own ODEs."""

import cmath
import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from solver_core._studies.theory import closed_forms
from solver_core._studies.theory.closed_forms import PorousCircle

SHEAR = {"strain": 0.5j, "vorticity": -1.0}


def test_laplace_pressure_jumps_by_tension_over_radius_and_has_zero_mean():
    inside, outside = closed_forms.laplace_pressures(tension=1, radius=0.5, box_area=16)
    assert inside - outside == pytest.approx(2)
    assert inside * math.pi / 4 + outside * (16 - math.pi / 4) == pytest.approx(0, abs=1e-14)


@pytest.mark.parametrize(
    ("capillary", "ratio", "time", "deformation", "tilt"),
    [
        (0.02, 0.1, 1, 0.02000, 44.37),
        (0.02, 1, 1, 0.01998, 43.85),
        (0.02, 5, 1, 0.01985, 41.58),
        (0.2, 0.1, 4, 0.19533, 38.80),
        (0.2, 1, 4, 0.18570, 34.10),
        (0.2, 5, 4, 0.13107, 19.15),
    ],
)
def test_drop_in_shear(capillary, ratio, time, deformation, tilt):
    decay = closed_forms.decay_rate(2, 0.5 / capillary, 0.5, 1 + ratio)
    shape = closed_forms.drop_shape(0j, time, ratio=ratio, decay=decay, **SHEAR)
    assert abs(shape) == pytest.approx(deformation, abs=6e-6)
    assert math.degrees(cmath.phase(shape)) / 2 == pytest.approx(tilt, abs=6e-3)


def test_a_drop_without_tension_stretches_at_the_inclusions_rate():
    shape = closed_forms.drop_shape(0j, 0.01, strain=1, vorticity=0, ratio=3, decay=0)
    assert shape == pytest.approx(0.01 * 0.5)


@pytest.mark.parametrize("ratio", [0.001, 0.1, 1, 5, 1000])
def test_inclusion_is_continuous_and_tends_to_the_far_flow(ratio):
    inner, outer, far = closed_forms.inclusion_outflow(np.array([1, 1 + 1e-9, -1e4]), ratio)
    assert inner == pytest.approx(2 / (1 + ratio))
    assert outer == pytest.approx(inner, abs=1e-8)
    assert far == pytest.approx(-1e4, rel=1e-7)


@pytest.mark.parametrize(
    ("radius", "viscosity", "drag_in", "drag_out", "mean"),
    [
        (0.5, 1, 100, 1, 0.12927),
        (0.25, 1, 100, 1, 0.27004),
        (0.5, 1, 100, 10, 0.33398),
        (0.25, 1, 100, 10, 0.47722),
        (0.5, 1, 1000, 100, 0.22860),
        (0.25, 1, 1000, 100, 0.27720),
        (0.5, 1, 10, 100, 1.60392),
        (0.25, 1, 10, 100, 1.40889),
        (0.5, 1e-14, 100, 10, 2 * 10 / 110),  # Darcy
    ],
)
def test_mean_velocity_in_a_porous_circle(radius, viscosity, drag_in, drag_out, mean):
    circle = PorousCircle.solve(radius, viscosity, drag_in, viscosity, drag_out)
    assert circle.mean == pytest.approx(mean, abs=6e-6)


@pytest.mark.parametrize("inside", [(1, 100), (5, 3), (0.1, 0), (1e-3, 1e4)])
def test_porous_profile_is_continuous_and_carries_the_mean_flux(inside):
    circle = PorousCircle.solve(0.5, *inside, 1, 10)
    within, beyond, far = circle.speed_across(np.array([1, 1 + 1e-12, 1e4]))
    assert within == pytest.approx(beyond, abs=1e-7)
    assert far == pytest.approx(1)
    points, weights = np.polynomial.legendre.leggauss(400)
    assert circle.speed_across(points) @ weights / 2 == pytest.approx(circle.mean, rel=1e-6)


@pytest.mark.parametrize("aspect", [1.5, 2, 3])
def test_jeffery_orbit_in_shear(aspect):
    half_turn = math.pi * (aspect + 1 / aspect)
    for time in half_turn * np.array([0.1, 0.45, 0.8, 1, 2.3]):
        expected = -math.atan(math.tan(time * aspect / (aspect**2 + 1)) / aspect)
        angle = closed_forms.jeffery_angle(0, time, aspect=aspect, **SHEAR)
        assert angle == pytest.approx(expected, abs=1e-12)


@pytest.mark.parametrize(("strain", "vorticity"), [(1, 0), (0.3 - 0.4j, 2), (0.5, 0.6), (0, 0)])
def test_jeffery_angle_in_any_linear_flow(strain, vorticity):
    def turning(_, angle):
        return vorticity / 2 + 0.6 * (strain * np.exp(-2j * angle)).imag

    expected = solve_ivp(turning, (0, 3), [0.4], rtol=1e-10, atol=1e-12).y[0, -1]
    angle = closed_forms.jeffery_angle(0.4, 3, strain, vorticity, aspect=2)
    assert math.sin(angle - expected) == pytest.approx(0, abs=1e-8)

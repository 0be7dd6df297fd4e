"""Solutions for one body in an unbounded plane.

`ratio` is the viscosity inside over that outside. A linear flow is given by its vorticity and its
complex strain, (u_x - v_y + i (u_y + v_x)) / 2, so that u + iv = strain z* + i vorticity z / 2.
"""

import cmath
import math
from dataclasses import dataclass

import numpy as np
from scipy.special import ive, kve

from solver_core._arrays import Floats

# Without drag inside, two terms of the porous solution grow without bound and cancel.
_LEAST_SCREENING = 1e-3


def laplace_pressures(tension: float, radius: float, box_area: float) -> tuple[float, float]:
    """Inside and outside a circle at rest, with zero mean over the box. Walls change nothing."""
    outside = -math.pi * radius * tension / box_area
    return outside + tension / radius, outside


def decay_rate(mode: int, tension: float, radius: float, viscosity_sum: float) -> float:
    """Of a small ripple cos(mode theta) on a circle."""
    return mode * tension / (2 * radius * viscosity_sum)


def drop_shape(
    shape: complex, time: float, strain: complex, vorticity: float, ratio: float, decay: float
) -> complex:
    """What D exp(2i tilt) becomes after `time`, to first order in the deformation D."""
    rate = complex(decay, -vorticity)
    memory = cmath.exp(-rate * time)
    exposure = (1 - memory) / rate if abs(rate * time) > 1e-8 else time
    return shape * memory + 2 * strain / (1 + ratio) * exposure


def jeffery_angle(
    angle: float, time: float, strain: complex, vorticity: float, aspect: float
) -> float:
    """What the angle of a rigid ellipse's long axis becomes after `time`, within ±π/2."""
    stretch = strain * (aspect**2 - 1) / (aspect**2 + 1)
    axis = cmath.exp(1j * angle)
    turning = stretch * axis.conjugate() + 0.5j * vorticity * axis
    growth = cmath.sqrt(abs(stretch) ** 2 - vorticity**2 / 4)
    axis += turning * (cmath.tanh(growth * time) / growth if growth else time)
    return cmath.phase(axis**2) / 2


def inclusion_strain(ratio: float) -> float:
    """The uniform strain rate inside a circle, over that far away."""
    return 2 / (1 + ratio)


def inclusion_outflow(distance: Floats, ratio: float) -> Floats:
    """Velocity along the axis of stretching, over strain rate times radius; distance in radii."""
    contrast = (ratio - 1) / (ratio + 1)
    r = np.where(np.abs(distance) > 1, distance, 1.0)
    outside = r - contrast * (2 / r - 1 / r**3)
    return np.where(np.abs(distance) > 1, outside, inclusion_strain(ratio) * distance)


@dataclass(frozen=True)
class PorousCircle:
    """A Brinkman circle in a unit stream through another Brinkman medium.

    The stream function is f(r) sin(theta), with r in radii, and

        f = (mean - inner_layer) r + inner_layer I1(a r) / I1(a)     inside,
        f = r + dipole / r + outer_layer K1(b r) / K1(b)             outside.
    """

    a: float
    b: float
    mean: float
    dipole: float
    inner_layer: float
    outer_layer: float

    @staticmethod
    def solve(
        radius: float, viscosity_in: float, drag_in: float, viscosity_out: float, drag_out: float
    ) -> "PorousCircle":
        """Match velocity and traction on the circle. There is no solution without `drag_out`."""
        a = max(radius * math.sqrt(drag_in / viscosity_in), _LEAST_SCREENING)
        b = radius * math.sqrt(drag_out / viscosity_out)
        inner_drag, outer_drag = viscosity_in * a**2, viscosity_out * b**2
        inner_slope = a * float(ive(2, a) / ive(1, a))
        stiffness = inner_drag / inner_slope + 2 * (viscosity_out - viscosity_in)
        coupling = b * float(kve(0, b) / kve(1, b)) + outer_drag / stiffness
        contrast = inner_drag / outer_drag
        mean = (2 * coupling + 4) / ((1 + contrast) * coupling + 4)
        outer_layer = mean * (1 + contrast) / 2 - 1
        inner_layer = outer_drag * outer_layer / (stiffness * inner_slope)
        return PorousCircle(a, b, mean, mean * (1 - contrast) / 2, inner_layer, outer_layer)

    def speed_across(self, distance: Floats) -> Floats:
        """The velocity, f'(r), on the line through the centre at right angles to the stream."""
        a, b = self.a, self.b
        r = np.minimum(np.abs(distance), 1.0)
        layer = a * (ive(0, a * r) + ive(2, a * r)) / (2 * ive(1, a)) * np.exp(a * (r - 1))
        inside = self.mean + self.inner_layer * (layer - 1)
        r = np.maximum(np.abs(distance), 1.0)
        layer = b * (kve(0, b * r) + kve(2, b * r)) / (2 * kve(1, b)) * np.exp(b * (1 - r))
        outside = 1 - self.dipole / r**2 - self.outer_layer * layer
        return np.asarray(np.where(np.abs(distance) > 1, outside, inside), dtype=np.float64)

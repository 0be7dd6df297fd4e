"""How far a solved flow is from what must hold of any flow, whatever equations gave it.

GMRES only drives a combination of conditions to zero. If that combination is nearly singular, each
condition can be far from met, and the flow is then wrong with nothing else to show for it.
"""

import math
from collections.abc import Sequence

import numpy as np

from solver_core._arrays import Floats
from solver_core._geometry.curve import dot
from solver_core._kfbi.couplings.base import Interface

# Of a body's radius: a wall shear stress τ stands for a speed τR/4μ nearby, as in a channel whose
# width is that radius.
_SHEARED_DEPTH = 0.25
# Of the speed that the given traction would cause if none of it were a pressure. The grid stirs up
# currents of a thousandth of that about a resting drop, and they obey no law.
_STILL = 0.02


def leaks(
    bodies: Sequence[Interface], surfaces: Sequence[Floats], remainders: Sequence[Floats]
) -> tuple[float, ...]:
    """For each body, the speed at which fluid is lost at its curve, over the speed of the flow.

    `surfaces` are the velocity and traction that the equations found on each curve. `remainders`
    are the velocities that a potential has there on the side where it should vanish.
    """
    speed = max(_speed(body, surface) for body, surface in zip(bodies, surfaces, strict=True))
    return tuple(
        _leak(body, surface, remainder) / speed if speed else 0.0
        for body, surface, remainder in zip(bodies, surfaces, remainders, strict=True)
    )


def _leak(body: Interface, surface: Floats, remainder: Floats) -> float:
    curve = body.band.curve
    net_outflow = curve.mean(dot(surface[:, :2] + body.data[:, :2], curve.normals))
    return max(math.sqrt(curve.mean(dot(remainder, remainder))), abs(net_outflow))


def _speed(body: Interface, surface: Floats) -> float:
    """Of the flow on and near a curve, which a body at rest shows only by the stress on it."""
    radius = math.sqrt(body.band.curve.area / math.pi)
    depth = 1 / (1 / (_SHEARED_DEPTH * radius) + math.sqrt(body.outer_c2))
    u, v, shear, _ = np.abs(surface).max(axis=0)
    given = (np.abs(body.data[:, 2:]).max() + abs(body.pressure)) / (1 + body.ratio)
    return float(max(u, v, depth * shear, _STILL * depth * given))

"""The film: a pressure between surfaces that face each other across a narrow gap.

It acts along each surface's normal, as a disjoining pressure does, so drops can rest on it
without being stirred.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from solver_core._arrays import Floats
from solver_core._dynamics.contact.body import ContactBody
from solver_core._dynamics.contact.box import Box
from solver_core._dynamics.contact.gaps import (
    INSIDE,
    OUTSIDE,
    REACH,
    Gaps,
    gaps_between,
    gaps_within,
    neighbours,
)
from solver_core._geometry.curve import Curve, dot

_CORE = 1.0  # the gap at which the pressure would be infinite: the least that the stencils allow
_BEARING = 0.4  # per cell of radius: a heavy solid then rests on a sharp corner at a gap of 1.7
_SOFTENING = 0.15  # keeps it finite, at 12 times the film's strength


def pressure(gaps: Floats) -> Floats:
    """In units of the film's strength. It and its slope vanish at the film's reach."""
    depth = REACH - np.minimum(gaps, REACH)
    return np.asarray(depth**2 / (REACH * np.maximum(gaps - _CORE, _SOFTENING)))


@dataclass(frozen=True)
class _Push:
    """Force per length at the markers of one curve."""

    curve: Curve
    pressure: Floats
    traction: Floats

    @classmethod
    def across(cls, curve: Curve, gaps: Gaps, strength: float) -> "_Push":
        load = strength * pressure(gaps.widths)
        return cls(curve, load, -gaps.side * load[:, None] * curve.normals)


def film_tractions(bodies: Sequence[ContactBody], box: Box, drive: float) -> list[Floats | None]:
    """The film's force per length (x, y) on each surface, or None where it does not act.

    Its strength is `drive`, the stress that presses bodies together, plus the stress with which
    the softer of two surfaces resists being flattened.
    """
    tractions: list[Floats | None] = [None] * len(bodies)

    def add(index: int, traction: Floats) -> None:
        if traction.any() and bodies[index].yields:
            earlier = tractions[index]
            tractions[index] = traction if earlier is None else earlier + traction

    for n, body in enumerate(bodies):
        curve, strength = body.curve, _strength(drive, body)
        if box.is_near_a_wall(curve, REACH):
            load = pressure(box.wall_gaps(curve.markers))
            facing = -curve.normals @ np.array([[1.0, 0, -1, 0], [0, 1, 0, -1]])
            load = (load * np.clip(3 * facing, 0, 1) * ~box.exits(curve.markers)).sum(axis=1)
            add(n, -strength * load[:, None] * curve.normals)
        # Across a drop's neck there is no film: it breaks instead.
        for side in {"drop": [OUTSIDE], "membrane": [OUTSIDE, INSIDE]}.get(body.kind, []):
            push = _Push.across(curve, gaps_within(curve, side), strength)
            if push.pressure.any():
                add(n, _balanced([push], [np.zeros(2)])[0])

    for n, m, shift in neighbours([body.curve for body in bodies], box):
        first, second = bodies[n], bodies[m]
        if (n != m and first.joins(second)) or not (first.yields or second.yields):
            continue
        here = gaps_between(first.curve, second.curve, shift)
        there = here and gaps_between(second.curve, first.curve, -shift)
        if here and there:
            strength = _strength(drive, first, second)
            pushes = [
                _Push.across(first.curve, here, strength),
                _Push.across(second.curve, there, strength),
            ]
            if any(push.pressure.any() for push in pushes):
                on_first, on_second = _balanced(pushes, [np.zeros(2), shift])
                add(n, on_first)
                add(m, on_second)
    return tractions


def _strength(drive: float, *sides: ContactBody) -> float:
    firmnesses = [side.firmness for side in sides if side.firmness is not None]
    if firmnesses:
        return drive + min(firmnesses)
    # Rigid bodies cannot flatten, so a few cells may have to bear the whole of a load.
    areas = [side.curve.area for side in sides if side.yields]
    return drive * max(_BEARING * math.sqrt(max(areas, default=0.0) / math.pi), 1.0)


def _balanced(pushes: Sequence[_Push], shifts: Sequence[Floats]) -> list[Floats]:
    """The tractions less their net force and torque, taken off in proportion to the pressure.

    The two sides of a gap differ in length where it curves, so equal pressures do not cancel.
    """
    points = np.vstack([p.curve.markers + shift for p, shift in zip(pushes, shifts, strict=True)])
    spacing = np.concatenate([push.curve.spacing for push in pushes])
    load = np.concatenate([push.pressure for push in pushes])
    traction = np.vstack([push.traction for push in pushes])
    weights = load * spacing
    arms = points - weights @ points / weights.sum()
    turning = arms[:, ::-1] * (-1.0, 1.0)
    force = spacing @ traction / weights.sum()
    torque = spacing @ dot(traction, turning) / (weights @ (dot(arms, arms) + 1e-12))
    traction -= load[:, None] * (force + torque * turning)
    return np.split(traction, np.cumsum([len(push.curve) for push in pushes[:-1]], dtype=int))

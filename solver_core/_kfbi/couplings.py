"""The boundary integral equations, one body at a time.

One outer potential W, with the surrounding fluid's coefficients, is the flow outside all bodies.
A coupling says what W jumps by across its body, and what must then hold on the curve.
Lengths are in cells and viscosities are relative to the surrounding fluid's. Jumps and traces
have the columns (velocity x, velocity y, tangential traction, normal traction).
"""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np

from solver_core._arrays import Floats
from solver_core._geometry.curve import dot
from solver_core._grid.mac import Grid, P
from solver_core._kfbi.band import Band
from solver_core._kfbi.forces import Force
from solver_core._kfbi.potential import Method, Potential, Sources
from solver_core._kfbi.rigid import RigidMotions

_NEARLY_RIGID, _VERY_VISCOUS = 5, 10  # viscosity ratios


@dataclass(frozen=True)
class Interface:
    """A body as the equations see it."""

    grid: Grid
    band: Band
    ratio: float
    c2: float
    force: Force | None
    data: Floats
    """The given jumps g₁ and g₂."""
    alone: bool


class Coupling(ABC):
    """A density has `width` numbers to a marker; `data` is the given jumps, or zero."""

    width: ClassVar[int]

    def __init__(self, body: Interface, method: Method) -> None:
        self.body, self._method = body, method
        self._curve, self._ratio = body.band.curve, body.ratio
        self._radius = math.sqrt(self._curve.area / math.pi)
        # Tractions times this length are as large as velocities, so one norm serves both.
        self.lever = self._radius / (1 + 0.25 * math.sqrt(body.c2) * self._radius)

    @property
    def outer_force(self) -> Force | None:
        """The force in W's equation inside the body."""
        return None

    @abstractmethod
    def density(self, unknowns: Floats) -> Floats:
        """The preconditioner: it scales GMRES's unknowns so that the operator is near 1."""

    @abstractmethod
    def outer_jumps(self, density: Floats, data: Floats) -> Floats: ...

    @abstractmethod
    def balance(
        self, density: Floats, data: Floats, jumps: Floats, trace: Floats, driven: bool
    ) -> tuple[Floats, Floats]:
        """The residual and the velocity just outside, given W's jumps and its outer trace."""

    @abstractmethod
    def inner_field(self, density: Floats, outer_inside: Floats) -> Floats:
        """Velocity and pressure in the body, given W continued from inside it."""

    def _force_over_ratio(self) -> Force | None:
        return self.body.force and self.body.force.times(1 / self._ratio)

    def _velocity_from(self, unknowns: Floats) -> Floats:
        """A viscous body resists all motions but the rigid ones, as far as its drag allows."""
        velocity = unknowns * (2 / (1 + self._ratio))
        if self._ratio > 1:
            drag = min(self.body.c2 * self._radius**2 / 8, 0.5)
            gain = 1 / (1 + (self._ratio - 1) * drag) - 2 / (1 + self._ratio)
            velocity += self._rigid.combine(gain * self._rigid.amplitudes(unknowns))
        return velocity

    @cached_property
    def _rigid(self) -> RigidMotions:
        return RigidMotions(self._curve)


class VelocityEquation(Coupling):
    """Equal c², for a body at least as viscous as its surroundings: W is λu inside."""

    width = 2

    @property
    def outer_force(self) -> Force | None:
        return self.body.force

    def density(self, unknowns: Floats) -> Floats:
        return self._velocity_from(unknowns)

    def outer_jumps(self, density: Floats, data: Floats) -> Floats:
        jumps = data.copy()
        jumps[:, :2] = (self._ratio - 1) * density + self._ratio * data[:, :2]
        return jumps

    def balance(
        self, density: Floats, data: Floats, jumps: Floats, trace: Floats, driven: bool
    ) -> tuple[Floats, Floats]:
        return density - trace[:, :2], density

    def inner_field(self, density: Floats, outer_inside: Floats) -> Floats:
        outer_inside[:P] /= self._ratio
        return outer_inside


class UniformFluid(VelocityEquation):
    """The same coefficients on both sides: the jumps are known, and nothing is left to solve."""

    width = 0

    def outer_jumps(self, density: Floats, data: Floats) -> Floats:
        return data

    def balance(
        self, density: Floats, data: Floats, jumps: Floats, trace: Floats, driven: bool
    ) -> tuple[Floats, Floats]:
        return density, trace[:, :2]


class _SingleLayer(Coupling):
    """The paper's equations, whose last two unknowns are the density ψ of a single layer."""

    def _pressure_shift(self, density: Floats) -> float:
        """ψ = n moves no fluid, so its amplitude is free to carry the body's pressure constant."""
        if self._method.formulation == "paper" and self.body.alone:
            return 0.0
        return -0.5 * self._curve.mean(density[:, -1])


class TractionEquation(_SingleLayer):
    """Equal c², the paper's one-density equation: W is u on both sides."""

    width = 2

    @property
    def outer_force(self) -> Force | None:
        return self._force_over_ratio()

    def density(self, unknowns: Floats) -> Floats:
        return unknowns / self.lever

    def outer_jumps(self, density: Floats, data: Floats) -> Floats:
        return np.concatenate([data[:, :2], density], axis=1)

    def balance(
        self, density: Floats, data: Floats, jumps: Floats, trace: Floats, driven: bool
    ) -> tuple[Floats, Floats]:
        residual = self._ratio * jumps[:, 2:] + (self._ratio - 1) * trace[:, 2:] - data[:, 2:]
        residual[:, 1] -= self._pressure_shift(density)
        return residual * (2 * self.lever / (1 + self._ratio)), trace[:, :2]

    def inner_field(self, density: Floats, outer_inside: Floats) -> Floats:
        outer_inside[P] = self._ratio * outer_inside[P] + self._pressure_shift(density)
        return outer_inside


class _WithInnerPotential(Coupling):
    """A second potential V, with the body's own coefficients, is the flow inside it."""

    width = 4

    @cached_property
    def _inner(self) -> Potential:
        band = self.body.band
        column, row, nx, ny = self._inner_box()
        box = self.body.grid.window(column, row, nx, ny)
        sources = Sources(None, [self._force_over_ratio()])
        return Potential(box, np.array([column, row]), self.body.c2, [band], sources, self._method)

    @abstractmethod
    def _inner_box(self) -> tuple[int, int, int, int]: ...


class TwoDensityEquations(_SingleLayer, _WithInnerPotential):
    """The paper's system for any coefficients: V is a double layer and W a single layer."""

    def _inner_box(self) -> tuple[int, int, int, int]:
        return 0, 0, self.body.grid.nx, self.body.grid.ny

    def density(self, unknowns: Floats) -> Floats:
        return unknowns / (1, 1, self.lever, self.lever)

    def outer_jumps(self, density: Floats, data: Floats) -> Floats:
        return density * (0, 0, 1, 1)

    def balance(
        self, density: Floats, data: Floats, jumps: Floats, trace: Floats, driven: bool
    ) -> tuple[Floats, Floats]:
        inner_jumps = density * (1, 1, 0, 0)
        (beyond,) = self._inner.traces([inner_jumps], driven)
        residual = (beyond + inner_jumps) * (1, 1, self._ratio, self._ratio) - trace - data
        residual[:, 3] -= self._pressure_shift(density)
        return residual * (1, 1, self.lever, self.lever), trace[:, :2]

    def inner_field(self, density: Floats, outer_inside: Floats) -> Floats:
        _, (field,) = self._inner.fields([density * (1, 1, 0, 0)])
        field[P] = self._ratio * field[P] + self._pressure_shift(density)
        return field


class DirectEquations(_WithInnerPotential):
    """Any coefficients. The unknowns are the velocity and traction on the curve.

    V must vanish outside the body and W inside it. The two conditions are combined so that their
    hypersingular parts cancel.
    """

    def _inner_box(self) -> tuple[int, int, int, int]:
        # V vanishes outside, so any box will do; few sizes keep the factors in the cache.
        window, corner = self.body.band.window, self.body.band.corner
        margin = max(window.nx, window.ny) // 4
        nx, ny = (-(-(n + margin) // 16) * 16 for n in (window.nx, window.ny))
        return corner[0] - (nx - window.nx) // 2, corner[1] - (ny - window.ny) // 2, nx, ny

    def density(self, unknowns: Floats) -> Floats:
        ratio = self._ratio
        density = unknowns * (2 * ratio / (1 + ratio) / self.lever)
        density[:, :2] = self._velocity_from(unknowns[:, :2])
        if ratio < 1:  # a bubble's pressure is as large as that around it, however small λ is
            density[:, 3] += (1 - ratio) * self._curve.mean(unknowns[:, 3]) / self.lever
        return density

    def outer_jumps(self, density: Floats, data: Floats) -> Floats:
        jumps = -density
        jumps[:, 2:] += data[:, 2:] / (1 + self._ratio)
        return jumps

    def _inner_jumps(self, outer_jumps: Floats, data: Floats) -> Floats:
        return (data - outer_jumps) * (1, 1, 1 / self._ratio, 1 / self._ratio)

    def balance(
        self, density: Floats, data: Floats, jumps: Floats, trace: Floats, driven: bool
    ) -> tuple[Floats, Floats]:
        inner_jumps = self._inner_jumps(jumps, data)
        (beyond,) = self._inner.traces([inner_jumps], driven)
        beyond[:, 3] -= self._curve.mean(beyond[:, 3])  # V's pressure constant is ours to choose
        residual = -(trace + jumps + beyond * (self._ratio, self._ratio, 1, 1))
        if self._floats_freely:
            self._balance_rigid_motions(residual, inner_jumps, beyond)
        residual[:, 2:] *= self.lever
        # Without this, bubbles trade area: hardly anything else in the equations resists it.
        normals = self._curve.normals
        residual[:, :2] += normals * self._curve.mean(dot(inner_jumps, normals))
        return residual, -jumps[:, :2]

    @cached_property
    def _floats_freely(self) -> bool:
        """Whether viscosity keeps the body nearly rigid, and its drag does not hold it still."""
        if self._ratio <= _NEARLY_RIGID:
            return False
        return bool(self.body.c2 * dot(self._rigid.arms, self._rigid.arms).max() < 4)

    @cached_property
    def _betti(self) -> Floats:
        return self._rigid.balance(self.body.c2)

    def _balance_rigid_motions(self, residual: Floats, inner_jumps: Floats, beyond: Floats) -> None:
        """Let W alone decide the rigid velocity, and the inside alone the net force and torque.

        Mixed as the other modes are, the two sides' errors would be magnified by λ.
        """
        rigid, curve = self._rigid, self._curve
        residual[:, :2] += self._ratio * rigid.part_of(beyond[:, :2])
        if self.body.force:  # the identity would need the force's integral over the body
            imbalance = -rigid.amplitudes(curve.from_local(beyond[:, 2:]))
        else:
            imbalance = self._betti @ inner_jumps.ravel()
        change = self._ratio / 2 * imbalance - rigid.amplitudes(curve.from_local(residual[:, 2:]))
        residual[:, 2:] += curve.to_local(rigid.combine(change))

    def inner_field(self, density: Floats, outer_inside: Floats) -> Floats:
        data = self.body.data
        jumps = [self._inner_jumps(self.outer_jumps(density, data), data)]
        (beyond,) = self._inner.traces(jumps, True)
        _, (field,) = self._inner.fields(jumps)
        field[P] = self._ratio * (field[P] + self._curve.mean(beyond[:, 3]))
        return field


def choose_coupling(body: Interface, outer_c2: float, method: Method) -> Coupling:
    paper = method.formulation == "paper"
    if body.c2 != outer_c2:
        return (TwoDensityEquations if paper else DirectEquations)(body, method)
    if paper or body.ratio < 1:
        return TractionEquation(body, method)
    # Driven from within, a very viscous body is λ times slower than the errors in a single W.
    if body.ratio > _VERY_VISCOUS and (body.force or body.data.any()):
        return DirectEquations(body, method)
    return (UniformFluid if body.ratio == 1 else VelocityEquation)(body, method)

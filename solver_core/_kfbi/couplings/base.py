"""What every coupling shares."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

from solver_core._arrays import Floats
from solver_core._grid.mac import Grid
from solver_core._kfbi.band import Band
from solver_core._kfbi.forces import Force
from solver_core._kfbi.potential import Method
from solver_core._kfbi.rigid import RigidMotions
from solver_core._kfbi.stretching import TensionEquation

# A circle's single layer turns a traction into R/4 times that velocity in its smoothest straining
# mode. Drag caps that length at about 1/c.
_LAYER_OVER_RADIUS = 0.25
# Moving rigidly at U, a circle with slight drag has the mean squared arm R²/2 and the double layer
# c²r²U/4, which is c²R²U/8. With strong drag the double layer is local, and tends to U/2.
_RIGID_DRAG, _LOCAL_LIMIT = 1 / 8, 1 / 2


@dataclass(frozen=True)
class Interface:
    """A body as the equations see it."""

    grid: Grid
    band: Band
    ratio: float
    c2: float
    force: Force | None
    data: Floats
    """The given jumps g₁ and g₂, without `pressure`."""
    pressure: float
    """The mean jump in pressure, which moves no fluid."""
    tension: TensionEquation | None
    alone: bool


class Coupling(ABC):
    """A density has `width` numbers to a marker; `data` is the given jumps, or zero."""

    width: ClassVar[int]

    def __init__(self, body: Interface, method: Method) -> None:
        self.body, self._method = body, method
        self._curve, self._ratio = body.band.curve, body.ratio
        self._radius = math.sqrt(self._curve.area / math.pi)
        # Tractions times this length are as large as velocities, so one norm serves both.
        screened = 1 + _LAYER_OVER_RADIUS * math.sqrt(body.c2) * self._radius
        self.length_scale = self._radius / screened

    @property
    def slowness(self) -> float:
        """The factor by which the body's motion may be smaller than its residual at the start."""
        return 1.0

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
        self, density: Floats, data: Floats, jumps: Floats, trace: Floats, with_sources: bool
    ) -> tuple[Floats, Floats]:
        """Given W's jumps and outer trace: the residual, and the flow's own outer trace."""

    @abstractmethod
    def inner_field(self, density: Floats, outer_inside: Floats) -> Floats:
        """Velocity and pressure in the body, given W continued from inside it."""

    def _force_over_ratio(self) -> Force | None:
        return self.body.force and self.body.force.times(1 / self._ratio)

    def _velocity_from(self, unknowns: Floats) -> Floats:
        """A viscous body resists all motions but the rigid ones, as far as its drag allows."""
        velocity = unknowns * (2 / (1 + self._ratio))
        if self._ratio > 1:
            drag = min(self.body.c2 * self._radius**2 * _RIGID_DRAG, _LOCAL_LIMIT)
            gain = 1 / (1 + (self._ratio - 1) * drag) - 2 / (1 + self._ratio)
            velocity += self._rigid.combine(gain * self._rigid.amplitudes(unknowns))
        return velocity

    @cached_property
    def _rigid(self) -> RigidMotions:
        return RigidMotions(self._curve)


class SingleLayer(Coupling):
    """The paper's equations, whose last two unknowns are the density ψ of a single layer."""

    def _pressure_shift(self, density: Floats) -> float:
        """ψ = n moves no fluid, so its amplitude is free to carry the body's pressure constant."""
        if self._method.formulation == "paper" and self.body.alone:
            return 0.0
        return -0.5 * self._curve.mean(density[:, -1])

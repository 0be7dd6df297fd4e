"""Bodies with the surrounding fluid's c², for which W serves on both sides."""

import numpy as np

from solver_core._arrays import Floats
from solver_core._grid.mac import P
from solver_core._kfbi.couplings.base import Coupling, SingleLayer
from solver_core._kfbi.forces import Force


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
        self, density: Floats, data: Floats, jumps: Floats, trace: Floats, with_sources: bool
    ) -> tuple[Floats, Floats]:
        return density - trace[:, :2], np.concatenate([density, trace[:, 2:]], axis=1)

    def inner_field(self, density: Floats, outer_inside: Floats) -> Floats:
        outer_inside[:P] /= self._ratio
        return outer_inside


class UniformFluid(VelocityEquation):
    """The same coefficients on both sides: the jumps are known, and nothing is left to solve."""

    width = 0

    def outer_jumps(self, density: Floats, data: Floats) -> Floats:
        return data

    def balance(
        self, density: Floats, data: Floats, jumps: Floats, trace: Floats, with_sources: bool
    ) -> tuple[Floats, Floats]:
        return density, trace


class TractionEquation(SingleLayer):
    """Equal c², the paper's one-density equation: W is u on both sides."""

    width = 2

    @property
    def outer_force(self) -> Force | None:
        return self._force_over_ratio()

    def density(self, unknowns: Floats) -> Floats:
        return unknowns / self.length_scale

    def outer_jumps(self, density: Floats, data: Floats) -> Floats:
        return np.concatenate([data[:, :2], density], axis=1)

    def balance(
        self, density: Floats, data: Floats, jumps: Floats, trace: Floats, with_sources: bool
    ) -> tuple[Floats, Floats]:
        residual = self._ratio * jumps[:, 2:] + (self._ratio - 1) * trace[:, 2:] - data[:, 2:]
        residual[:, 1] -= self._pressure_shift(density)
        return residual * (2 * self.length_scale / (1 + self._ratio)), trace

    def inner_field(self, density: Floats, outer_inside: Floats) -> Floats:
        outer_inside[P] = self._ratio * outer_inside[P] + self._pressure_shift(density)
        return outer_inside

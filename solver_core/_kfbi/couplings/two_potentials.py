"""Bodies of any coefficients, which get a potential of their own."""

from functools import cached_property

import numpy as np

from solver_core._arrays import Floats
from solver_core._geometry.curve import dot
from solver_core._grid.mac import P
from solver_core._kfbi.couplings.base import Coupling, SingleLayer
from solver_core._kfbi.forces import Sources
from solver_core._kfbi.potential import Potential

# The viscosity ratio above which treating the rigid motions apart is the more accurate.
_NEARLY_RIGID = 5
# (c × the longest arm)². Beyond it the body's drag holds it against the grid's error in the net
# force, while Betti's swirl grows exponentially and would weigh the tips alone.
_HELD_BY_DRAG = 4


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

    def _inner_box(self) -> tuple[int, int, int, int]:
        # Only V inside the body matters, so any box will do; few sizes keep the factors cached.
        window, corner = self.body.band.window, self.body.band.corner
        margin = max(window.nx, window.ny) // 4
        nx, ny = (-(-(n + margin) // 16) * 16 for n in (window.nx, window.ny))
        return corner[0] - (nx - window.nx) // 2, corner[1] - (ny - window.ny) // 2, nx, ny


class TwoDensityEquations(SingleLayer, _WithInnerPotential):
    """The paper's system for any coefficients: V is a double layer and W a single layer."""

    def _inner_box(self) -> tuple[int, int, int, int]:
        grid = self.body.grid  # the paper's choice, but only walls keep a body inside it
        return (0, 0, grid.nx, grid.ny) if all(grid.edges.walls) else super()._inner_box()

    def density(self, unknowns: Floats) -> Floats:
        return unknowns / (1, 1, self.length_scale, self.length_scale)

    def outer_jumps(self, density: Floats, data: Floats) -> Floats:
        return density * (0, 0, 1, 1)

    def balance(
        self, density: Floats, data: Floats, jumps: Floats, trace: Floats, with_sources: bool
    ) -> tuple[Floats, Floats]:
        inner_jumps = density * (1, 1, 0, 0)
        (beyond,) = self._inner.traces([inner_jumps], with_sources)
        residual = (beyond + inner_jumps) * (1, 1, self._ratio, self._ratio) - trace - data
        residual[:, 3] -= self._pressure_shift(density)
        return residual * (1, 1, self.length_scale, self.length_scale), trace

    def inner_field(self, density: Floats, outer_inside: Floats) -> Floats:
        _, (field,) = self._inner.fields([density * (1, 1, 0, 0)])
        field[P] = self._ratio * field[P] + self._pressure_shift(density)
        return field


class DirectEquations(_WithInnerPotential):
    """Any coefficients. The unknowns are the velocity and traction on the curve.

    V must vanish outside the body and W inside it. The two conditions are combined so that their
    hypersingular parts cancel.
    """

    def density(self, unknowns: Floats) -> Floats:
        ratio = self._ratio
        density = unknowns * (2 * ratio / (1 + ratio) / self.length_scale)
        density[:, :2] = self._velocity_from(unknowns[:, :2])
        if ratio < 1:  # a bubble's pressure is as large as that around it, however small λ is
            density[:, 3] += (1 - ratio) * self._curve.mean(unknowns[:, 3]) / self.length_scale
        return density

    def outer_jumps(self, density: Floats, data: Floats) -> Floats:
        jumps = -density
        jumps[:, 2:] += data[:, 2:] / (1 + self._ratio)
        return jumps

    def _inner_jumps(self, outer_jumps: Floats, data: Floats) -> Floats:
        return (data - outer_jumps) * (1, 1, 1 / self._ratio, 1 / self._ratio)

    def balance(
        self, density: Floats, data: Floats, jumps: Floats, trace: Floats, with_sources: bool
    ) -> tuple[Floats, Floats]:
        inner_jumps = self._inner_jumps(jumps, data)
        (beyond,) = self._inner.traces([inner_jumps], with_sources)
        beyond[:, 3] -= self._curve.mean(beyond[:, 3])  # V's pressure constant is ours to choose
        residual = -(trace + jumps + beyond * (self._ratio, self._ratio, 1, 1))
        if self._ratio > _NEARLY_RIGID:
            self._balance_rigid_motions(residual, inner_jumps, beyond)
        residual[:, 2:] *= self.length_scale
        # Without this, bubbles trade area: hardly anything else in the equations resists it.
        normals = self._curve.normals
        residual[:, :2] += normals * self._curve.mean(dot(inner_jumps, normals))
        return residual, -jumps

    @property
    def slowness(self) -> float:
        """Driven from within, a viscous body deforms λ times slower than it could move rigidly."""
        return max(self._ratio, 1.0) if self.body.force or self.body.data.any() else 1.0

    @cached_property
    def _betti(self) -> Floats | None:
        """None where it does not serve: with a force it would need an integral over the body."""
        arms = self._rigid.arms
        if self.body.force or self.body.c2 * dot(arms, arms).max() >= _HELD_BY_DRAG:
            return None
        return self._rigid.balance(self.body.c2)

    def _balance_rigid_motions(self, residual: Floats, inner_jumps: Floats, beyond: Floats) -> None:
        """Let W alone decide the rigid velocity, and the inside alone the net force and torque.

        Mixed as the other modes are, they would let W keep a rigid motion inside the body, which
        only terms of order 1/λ resist. The fluid would then flow into the body and be lost.
        """
        rigid, curve = self._rigid, self._curve
        residual[:, :2] += self._ratio * rigid.part_of(beyond[:, :2])
        if self._betti is None:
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

"""Potentials: solutions of the constant-coefficient interface problem, by the corrected MAC scheme.

In grid units:  Δv - c²v - ∇q = F and ∇·v = 0 off the curves, with given jumps in velocity and
traction across them (inside minus outside) and a given velocity on the walls.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from solver_core._arrays import Bools, Floats, Ints, VectorField
from solver_core._grid import interpolation
from solver_core._grid.box import Load, Walls
from solver_core._grid.mac import Grid, P, U, V, overlap
from solver_core._grid.solvers import BoxSolverName, box_solver
from solver_core._kfbi.band import Band, outside_nodes
from solver_core._kfbi.patches import CUBIC, QUADRATIC, Collocation, Patches

Formulation = Literal["auto", "paper"]


@dataclass(frozen=True)
class Method:
    formulation: Formulation = "auto"
    box_solver: BoxSolverName = "direct"

    def __post_init__(self) -> None:
        if self.formulation not in ("auto", "paper"):
            raise ValueError(f"formulation must be 'auto' or 'paper', not {self.formulation!r}")
        if self.box_solver not in ("direct", "multigrid"):
            raise ValueError(f"box_solver must be 'direct' or 'multigrid', not {self.box_solver!r}")

    @property
    def collocation(self) -> Collocation:
        return QUADRATIC if self.formulation == "paper" else CUBIC


@dataclass(frozen=True)
class Force:
    """F in grid units: `scale` times a field of physical points."""

    field: VectorField
    scale: float

    def __call__(self, points: Floats) -> Floats:
        return self.scale * self.field(points)


@dataclass(frozen=True)
class Sources:
    """What drives a potential besides its jumps."""

    outside: Force | None
    inside: Sequence[Force | None]
    walls: Walls | None = None


class Potential:
    """The potential of some curves in `box`, a window of the bands' grid that starts at `corner`.

    It is affine in the jumps. With `driven` false the sources are left out, and it is linear.
    """

    def __init__(
        self,
        box: Grid,
        corner: Ints,
        c2: float,
        bands: Sequence[Band],
        sources: Sources,
        method: Method,
    ) -> None:
        self._box, self._corner, self._bands, self._walls = box, corner, bands, sources.walls
        self._solver = box_solver(method.box_solver, box.nx, box.ny, c2)
        self._patches = [Patches(band.curve, method.collocation, c2) for band in bands]
        self._markers = [band.curve.markers - corner for band in bands]
        no_nodes = np.zeros((0, 3), np.int64)
        self._irregular = np.concatenate(
            [no_nodes, *(band.irregular + (0, *(band.corner - corner)) for band in bands)]
        )
        stencils = (interpolation.stencil_nodes(m, box.nx, box.ny) for m in self._markers)
        # The first node is the corner cell, where an inner potential's pressure is pinned.
        self._targets = np.concatenate([[(P, 0, 0)], *stencils])
        self._load = self._volume_load(sources)
        self._force_jumps = [
            self._force_jump(patches, inside, sources.outside)
            for patches, inside in zip(self._patches, sources.inside, strict=True)
        ]

    def traces(self, jumps: Sequence[Floats], driven: bool) -> tuple[list[Floats], float]:
        """Each curve's outer trace, laid out like its jumps, and the pressure in the corner."""
        coefficients, corrections = self._correct(jumps, driven)
        load = self._load if driven else None
        values = self._solver.solve_at(load, self._irregular, corrections, self._targets)
        self._extend_outside(values, coefficients, driven)
        traces = [
            interpolation.traces(values, markers, band.curve.tangents)
            for markers, band in zip(self._markers, self._bands, strict=True)
        ]
        return traces, values[P, 0, 0]

    def fields(self, jumps: Sequence[Floats]) -> tuple[Floats, list[Floats]]:
        """The outer field in the box and each inner field in its band's window.

        Each continues smoothly through the band on the other side of its curve.
        """
        coefficients, corrections = self._correct(jumps, True)
        outer = self._solver.solve(self._load, self._irregular, corrections)
        self._extend_outside(outer, coefficients, True)
        inner = []
        for band, patches in zip(self._bands, coefficients, strict=True):
            values = np.zeros(band.window.shape)
            here, there = overlap(self._box, band.window)
            values[there] = outer[here]
            nodes = np.ascontiguousarray(np.argwhere(band.owners >= 0))
            band.add_jump(values, band.corner, nodes, patches, 1.0)
            inner.append(values)
        return outer, inner

    def _correct(self, jumps: Sequence[Floats], driven: bool) -> tuple[list[Floats], Floats]:
        coefficients = [
            patches.solve(jump, force if driven else None)
            for patches, jump, force in zip(self._patches, jumps, self._force_jumps, strict=True)
        ]
        parts = [band.corrections(c) for band, c in zip(self._bands, coefficients, strict=True)]
        return coefficients, np.concatenate(parts) if parts else np.zeros(0)

    def _extend_outside(self, values: Floats, coefficients: Sequence[Floats], driven: bool) -> None:
        if driven and self._walls:
            self._walls.impose(values)
        else:
            values[U, 0] = values[U, -1] = values[V, :, 0] = values[V, :, -1] = 0.0
        for band, patches in zip(self._bands, coefficients, strict=True):
            band.add_jump(values, self._corner, band.ghosts, patches, -1.0)

    def _volume_load(self, sources: Sources) -> Load | None:
        if sources.outside is None and not any(sources.inside):
            return sources.walls.load if sources.walls else None
        values, outside = np.zeros(self._box.shape), outside_nodes(self._box, self._bands)
        outside[U, [0, -1]] = outside[U, :, -1] = outside[V, :, [0, -1]] = outside[V, -1] = False
        for band, force in zip(self._bands, sources.inside, strict=True):
            if force:
                self._sample(force, ~outside_nodes(self._box, [band]), values)
        if sources.outside:
            self._sample(sources.outside, outside, values)
        return Load(values + sources.walls.load.values if sources.walls else values)

    def _sample(self, force: Force, where: Bools, values: Floats) -> None:
        for family in (U, V):
            points = self._box.positions(family, where[family])
            values[family][where[family]] = force(points)[:, family]

    def _force_jump(
        self, patches: Patches, inside: Force | None, outside: Force | None
    ) -> Floats | None:
        if inside is None and outside is None:
            return None
        points = self._box.from_cells(patches.momentum_points() - self._corner)
        return np.asarray((inside(points) if inside else 0) - (outside(points) if outside else 0))

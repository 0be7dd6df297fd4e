"""Potentials: solutions of the constant-coefficient interface problem, by the corrected MAC scheme.

In grid units:  Δv - c²v - ∇q = F and ∇·v = 0 off the curves, with given jumps in velocity and
traction across them (inside minus outside) and a given velocity on the walls.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from solver_core._arrays import Bools, Floats, Ints
from solver_core._grid.box import Load, Walls
from solver_core._grid.interpolation import trace_stencils
from solver_core._grid.mac import Grid, U, V, overlap
from solver_core._grid.solvers import BoxSolverName, box_solver
from solver_core._kfbi.band import Band, outside_nodes
from solver_core._kfbi.correction import Correction
from solver_core._kfbi.forces import Force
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
class Sources:
    """What drives a potential besides its jumps."""

    outside: Force | None
    inside: Sequence[Force | None]
    walls: Walls | None = None


class Potential:
    """The potential of some curves in `box`, a window of the bands' grid that starts at `corner`.

    It is affine in the jumps. With `with_sources` false the sources are left out, and it is linear.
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
        self._irregular = np.concatenate(
            [np.zeros((0, 3), np.int64), *(band.irregular_from(corner) for band in bands)]
        )
        self._load = self._volume_load(sources)
        self._force_jumps = [
            self._force_jump(patches, inside, sources.outside)
            for patches, inside in zip(self._patches, sources.inside, strict=True)
        ]

    @cached_property
    def _trace_stencils(
        self,
    ) -> tuple[list[tuple[Ints, Floats]], Ints, list[list[tuple[int, Bools]]]]:
        """Each curve's trace stencils, all their nodes, and the other bodies' nodes near each."""
        box = self._box
        stencils = [
            trace_stencils(band.curve.markers - self._corner, band.curve.tangents, box.nx, box.ny)
            for band in self._bands
        ]
        targets = np.concatenate([nodes for _, _, nodes in stencils])
        overlaps = [_overlapping_nodes(band, self._bands) for band in self._bands]
        return [stencil[:2] for stencil in stencils], targets, overlaps

    def traces(self, jumps: Sequence[Floats], with_sources: bool) -> list[Floats]:
        """Each curve's outer trace, laid out like its jumps."""
        corrections, rhs = self._correct(jumps, with_sources)
        stencils, targets, overlaps = self._trace_stencils
        load = self._load if with_sources else None
        values = self._solver.solve_at(load, self._irregular, rhs, targets)
        self._set_walls(values, with_sources)
        traces = []
        for n, correction in enumerate(corrections):
            for other, nodes in overlaps[n]:
                corrections[other].add_to(values, self._corner, nodes, -1.0)
            traces.append(correction.outer_trace(values, self._corner, stencils[n]))
            for other, nodes in overlaps[n]:
                corrections[other].add_to(values, self._corner, nodes, 1.0)
        return traces

    def fields(self, jumps: Sequence[Floats]) -> tuple[Floats, list[Floats]]:
        """The outer field in the box and each inner field in its band's window.

        Each continues smoothly through the band on the other side of its curve.
        """
        corrections, rhs = self._correct(jumps, True)
        outer = self._solver.solve(self._load, self._irregular, rhs)
        self._set_walls(outer, True)
        for correction in corrections:
            correction.add_to(outer, self._corner, correction.band.inside, -1.0)
        inner = []
        for band, correction in zip(self._bands, corrections, strict=True):
            values = np.zeros(band.window.shape)
            here, there = overlap(self._box, band.window)
            values[there] = outer[here]
            correction.add_to(values, band.corner, band.owners >= 0, 1.0)
            inner.append(values)
        return outer, inner

    def _correct(
        self, jumps: Sequence[Floats], with_sources: bool
    ) -> tuple[list[Correction], Floats]:
        """The correction functions, and what they add to the irregular nodes' equations."""
        corrections = [
            Correction(
                band,
                self._patches[n].solve(jumps[n], self._force_jumps[n] if with_sources else None),
            )
            for n, band in enumerate(self._bands)
        ]
        parts = [correction.commutator() for correction in corrections]
        return corrections, np.concatenate(parts) if parts else np.zeros(0)

    def _set_walls(self, values: Floats, with_sources: bool) -> None:
        if with_sources and self._walls:
            self._walls.impose(values)
        else:
            values[U, 0] = values[U, -1] = values[V, :, 0] = values[V, :, -1] = 0.0

    def _volume_load(self, sources: Sources) -> Load | None:
        walls = sources.walls.load if sources.walls else None
        if sources.outside is None and not any(sources.inside):
            return walls
        values, outside = np.zeros(self._box.shape), outside_nodes(self._box, self._bands)
        outside[U, [0, -1]] = outside[U, :, -1] = outside[V, :, [0, -1]] = outside[V, -1] = False
        for band, force in zip(self._bands, sources.inside, strict=True):
            if force:
                force.add_to(values, self._box, ~outside_nodes(self._box, [band]))
        if sources.outside:
            sources.outside.add_to(values, self._box, outside)
        return Load(values + walls.values if walls else values)

    def _force_jump(
        self, patches: Patches, inside: Force | None, outside: Force | None
    ) -> Floats | None:
        if inside is None and outside is None:
            return None
        points = self._box.from_cells(patches.momentum_points() - self._corner)
        return np.asarray(
            (inside.at(points) if inside else 0) - (outside.at(points) if outside else 0)
        )


def _overlapping_nodes(band: Band, bands: Sequence[Band]) -> list[tuple[int, Bools]]:
    """The nodes inside other bodies that lie within `band`: their jumps must be taken off too."""
    found = []
    for n, other in enumerate(bands):
        if other is band:
            continue
        here, there = overlap(band.window, other.window)
        shared = (band.owners[here] >= 0) & other.inside[there]
        if shared.any():
            where = np.zeros_like(other.inside)
            where[there] = shared
            found.append((n, where))
    return found

"""A box in unbounded fluid.

Its edge is given the far flow plus the potential's own free-space value, which is linear in the
jumps. The edge is only a device, so the window grows until it is well clear of every curve.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from solver_core._arrays import Floats, Ints, VectorField
from solver_core._errors import RunStopped
from solver_core._grid.box import Load
from solver_core._grid.mac import Grid, P, V
from solver_core._grid.solvers import BoxSolverName
from solver_core._jit import kernel
from solver_core._kfbi.band import Band
from solver_core._kfbi.boxes.base import Box
from solver_core._kfbi.forces import Sources
from solver_core._kfbi.free_space import FreeSpacePotential, Layers

# The least gap between a curve and the edge, in cells and as a share of the box. At 8 cells the
# trapezoid rule over the markers is exact to 1e-10; the share bounds the number of samples.
_LEAST_GAP, _GAP_SHARE = 8, 1 / 12
# The edge's velocity is interpolated through six samples, of which there are this many times N^⅓
# in a length of its gap. That error then falls as 1/N², and was measured at a tenth of the grid's.
_SAMPLES_PER_GAP, _ORDER = 1.0, 6


class OpenBox(Box):
    def __init__(
        self,
        window: Grid,
        corner: Ints,
        c2: float,
        bands: Sequence[Band],
        sources: Sources,
        solver: BoxSolverName,
    ) -> None:
        size = max(window.nx, window.ny)
        growth, gaps = _growth(window, corner, bands)
        left, bottom, right, top = growth
        nx, ny = left + window.nx + right, bottom + window.ny + top
        grown = window.window(-left, -bottom, nx, ny)
        super().__init__(grown, corner - (left, bottom), c2, bands, sources, solver)
        # Few different counts, so that the edge's stencils stay in the cache.
        per_gap = _SAMPLES_PER_GAP * size ** (1 / 3)
        sides = (ny, gaps[0]), (ny, gaps[2]), (nx, gaps[1]), (nx, gaps[3])
        counts = (max(4 * math.ceil(length * per_gap / gap / 4), 8) for length, gap in sides)
        self._edge = _edge(nx, ny, tuple(counts))
        self._nodes = np.concatenate([self._irregular, self._edge.nodes])
        self._layers = Layers(bands, sources.inside, c2, size)

    def solve(
        self, jumps: Sequence[Floats], corrections: Floats, with_sources: bool, targets: Ints | None
    ) -> Floats:
        samples = self._of_jumps(np.concatenate([np.zeros(0), *jumps], axis=None))
        if with_sources:
            samples += self._of_sources
        edge = self._edge
        terms = _interpolated(samples.ravel(), edge.first_samples, edge.weights)
        load = self._whole_load if with_sources else None
        values = self._solve(load, self._nodes, np.concatenate([corrections, terms]), targets)
        if targets is None:
            values[tuple(edge.faces.T)] = -terms[: len(edge.faces)]
        return values

    def beyond(self, jumps: Sequence[Floats]) -> FreeSpacePotential:
        return FreeSpacePotential(self._layers, np.concatenate([np.zeros(0), *jumps], axis=None))

    @cached_property
    def _of_jumps(self) -> Callable[[Floats], Floats]:
        return self._layers.velocity_at(self._edge.points + self.corner)

    @cached_property
    def _of_sources(self) -> Floats | float:
        walls = self._sources.walls
        velocity = _far_flow(walls.velocity, self.window, self._edge) if walls else 0.0
        if not any(self._sources.inside):
            return velocity
        return velocity + self._layers.of_forces(self._edge.points + self.corner)[:, :P]

    @cached_property
    def _whole_load(self) -> Load | None:
        return self._load(None)


def _growth(box: Grid, corner: Ints, bands: Sequence[Band]) -> tuple[list[int], list[float]]:
    """The cells to add at the left, bottom, right and top, and the gaps then left there."""
    size, (i, j) = max(box.nx, box.ny), corner.tolist()
    bounds = [band.curve.bounds for band in bands]
    to_sides = [(x0 - i, y0 - j, i + box.nx - x1, j + box.ny - y1) for x0, y0, x1, y1 in bounds]
    gaps = [min((each[side] for each in to_sides), default=size) for side in range(4)]
    if min(gaps) < -size:
        markers = np.concatenate([band.curve.markers - corner for band in bands])
        x, y = box.from_cells(markers[np.abs(markers - size / 2).max(axis=1).argmax()]).tolist()
        raise RunStopped("A body reaches too far beyond the open edge to follow", (x, y), "rewind")
    least = max(_LEAST_GAP, math.ceil(_GAP_SHARE * size))
    growth = [least * max(math.ceil(1 - gap / least), 0) for gap in gaps]
    return growth, [gap + more for gap, more in zip(gaps, growth, strict=True)]


@dataclass(frozen=True, eq=False)
class _Edge:
    """How the velocity at a few points of the edge enters the equations of the nodes beside it."""

    points: Floats
    nodes: Ints
    first_samples: Ints
    """For each node, where its stencil starts among the points' interleaved components."""
    weights: Floats
    faces: Ints
    """The nodes on the edge. The first terms are minus the velocity at these."""


@lru_cache(maxsize=16)
def _edge(nx: int, ny: int, counts: tuple[int, ...]) -> _Edge:
    """`counts` are the intervals between samples on the left, right, bottom and top."""
    points, faces, normal_terms, other_terms = [], [], [], []
    taken = 0
    for (axis, is_far), count in zip(np.ndindex(2, 2), counts, strict=True):
        n, length = (ny, nx) if axis == V else (nx, ny)
        order = slice(None, None, -1 if axis == V else 1)
        stations = np.linspace(0, length, count + 1)
        points.append(np.column_stack([np.full(count + 1, n * is_far), stations][order]))
        cells, corners, beside = np.arange(length), np.arange(1, length), (n - 1) * is_far
        # As in `Walls.sample`: normal momentum, continuity, and the ghost of tangential momentum.
        terms = []
        for family, line, along, offset, component, factor in (
            (axis, n - 1 if is_far else 1, cells, 0.5, axis, -1),
            (P, beside, cells, 0.5, axis, -1 if is_far else 1),
            (1 - axis, beside, corners, 0.0, 1 - axis, -2),
        ):
            first, weights = _lagrange((along + offset) * count / length, count)
            nodes = np.column_stack([0 * along + family, *[0 * along + line, along][order]])
            terms.append((nodes, 2 * (taken + first) + component, factor * weights))
        faces.append(np.column_stack([0 * cells + axis, *[0 * cells + n * is_far, cells][order]]))
        normal_terms += terms[:1]
        other_terms += terms[1:]
        taken += count + 1
    nodes, first, weights = map(np.concatenate, zip(*normal_terms, *other_terms, strict=True))
    return _Edge(np.concatenate(points), nodes, first, weights, np.concatenate(faces))


@lru_cache(maxsize=16)
def _far_flow(velocity: VectorField, window: Grid, edge: _Edge) -> Floats:
    return velocity(window.from_cells(edge.points))


def _lagrange(positions: Floats, count: int) -> tuple[Ints, Floats]:
    """The first node and the weights that interpolate among the nodes 0 to `count`."""
    first = np.clip(positions.astype(np.int64) - (_ORDER // 2 - 1), 0, count + 1 - _ORDER)
    nodes = np.arange(_ORDER) - (_ORDER - 1) / 2
    offsets = positions - first + nodes[0]
    return first, np.vander(offsets, _ORDER) @ np.linalg.inv(np.vander(nodes, _ORDER))


@kernel
def _interpolated(samples: Floats, first: Ints, weights: Floats) -> Floats:
    result = np.zeros(len(first))
    for n in range(len(first)):
        total, start = 0.0, max(first[n], 0)
        for k in range(_ORDER):
            total += weights[n, k] * samples[start + 2 * k]
        result[n] = total
    return result

"""Reading a potential's outer trace on one curve from the solution in the box."""

from collections.abc import Iterator, Sequence

import numpy as np

from solver_core._arrays import Bools, Floats, Ints
from solver_core._grid.interpolation import trace_stencils
from solver_core._grid.mac import Grid, overlap
from solver_core._jit import kernel
from solver_core._kfbi.band import Band
from solver_core._kfbi.boxes.base import Box
from solver_core._kfbi.correction import Correction


class TraceReader:
    """It works on a copy in the band's own window, where a curve is apart from its own images."""

    def __init__(self, index: int, bands: Sequence[Band], box: Box, enclosed: bool) -> None:
        band = bands[index]
        reachable = box.window.clip(band.window)
        first = band.window.corner_of(reachable)
        corners, weights, nodes = trace_stencils(
            band.markers - first, band.curve.tangents, reachable.nx, reachable.ny
        )
        if any(first):
            corners += first
            nodes[:, 1:] += first
        self._index, self._stencils, self._nodes = index, (corners, weights), nodes
        self.targets = box.nodes(band, nodes)
        """The nodes of the box that are read."""
        self._overlaps = list(_overlapping_nodes(band, bands, box.window, enclosed))
        self._copy = np.zeros(band.window.shape)

    def read(self, values: Floats, corrections: Sequence[Correction]) -> Floats:
        _copy_nodes(values, self.targets, self._copy, self._nodes)
        for other, corner, nodes, sign in self._overlaps:
            corrections[other].add_to(self._copy, corner, nodes, sign)
        return corrections[self._index].outer_trace(self._copy, self._stencils)


def _overlapping_nodes(
    band: Band, bands: Sequence[Band], box: Grid, enclosed: bool
) -> Iterator[tuple[int, tuple[int, int], Bools, float]]:
    """The nodes of `band` across other curves or periodic images, whose jumps must be undone.

    Each result is a body, where its image's window starts in `band`'s, the nodes in that image, and
    the sign to give the jump. If `enclosed`, it is the outside of the first curve that is across.
    """
    for n, other in enumerate(bands):
        across, sign = (~other.inside, 1.0) if enclosed and n == 0 else (other.inside, -1.0)
        for image in box.images(other.window, band.window):
            corner = band.window.corner_of(image)
            if other is band and corner == (0, 0):
                continue
            here, there = overlap(band.window, image)
            shared = (band.owners[here] >= 0) & across[there]
            if shared.any():
                where = np.zeros_like(other.inside)
                where[there] = shared
                yield n, corner, where, sign


@kernel
def _copy_nodes(source: Floats, source_nodes: Ints, copy: Floats, nodes: Ints) -> None:
    for n in range(len(nodes)):
        value = source[source_nodes[n, 0], source_nodes[n, 1], source_nodes[n, 2]]
        copy[nodes[n, 0], nodes[n, 1], nodes[n, 2]] = value

"""The staggered (MAC) grid.

A grid function is one array of shape (3, nx + 1, ny + 1), indexed by family, column and row.
Entries past the end of a family's own range are unused. The solver works in grid units, in which
cells have side 1 and the lower left corner is the origin.
"""

from dataclasses import dataclass

import numpy as np

from solver_core._arrays import Bools, Floats

U, V, P = range(3)
"""The node families: x velocity on upright faces, y velocity on level faces, pressure in cells."""

OFFSETS = np.array([[0.0, 0.5], [0.5, 0.0], [0.5, 0.5]])
"""Where node (0, 0) of each family lies, in grid units."""

TIE = 1e-7
"""Cells within which a tie is always broken the same way, so that rounding cannot decide it."""


@dataclass(frozen=True)
class Grid:
    """`nx` by `ny` square cells of side `h`, with the lower left corner at (`x0`, `y0`)."""

    x0: float
    y0: float
    h: float
    nx: int
    ny: int

    @property
    def extent(self) -> tuple[float, float, float, float]:
        """Left, right, bottom, top."""
        return self.x0, self.x0 + self.nx * self.h, self.y0, self.y0 + self.ny * self.h

    @property
    def center(self) -> tuple[float, float]:
        return self.x0 + self.nx * self.h / 2, self.y0 + self.ny * self.h / 2

    @property
    def shape(self) -> tuple[int, int, int]:
        return 3, self.nx + 1, self.ny + 1

    def counts(self, family: int) -> tuple[int, int]:
        """The columns and rows of a family, nodes on the walls included."""
        return self.nx + (family == U), self.ny + (family == V)

    def nodes(self, family: int) -> Floats:
        """The positions of a family's nodes, of shape (columns, rows, 2)."""
        counts = self.counts(family)
        return self.positions(family, np.ones(counts, dtype=bool)).reshape(*counts, 2)

    def positions(self, family: int, where: Bools) -> Floats:
        """The positions of the nodes of a family that a mask picks, of shape (n, 2)."""
        x = self.x0 + self.h * (np.arange(where.shape[0]) + OFFSETS[family, 0])
        y = self.y0 + self.h * (np.arange(where.shape[1]) + OFFSETS[family, 1])
        return np.array([np.repeat(x, where.sum(axis=1)), np.tile(y, (len(x), 1))[where]]).T

    def to_cells(self, points: Floats) -> Floats:
        return (points - (self.x0, self.y0)) / self.h

    def from_cells(self, points: Floats) -> Floats:
        return points * self.h + (self.x0, self.y0)

    def window(self, column: int, row: int, nx: int, ny: int) -> "Grid":
        """The grid of the same cells whose first cell is (`column`, `row`)."""
        return Grid(self.x0 + column * self.h, self.y0 + row * self.h, self.h, nx, ny)


_Part = tuple[slice, slice, slice]


def overlap(first: Grid, second: Grid) -> tuple[_Part, _Part]:
    """Where two windows of one grid share nodes, as an index into a grid function of each."""
    i, j = round((second.x0 - first.x0) / first.h), round((second.y0 - first.y0) / first.h)
    left, right = max(i, 0), max(min(first.nx, i + second.nx) + 1, i, 0)
    bottom, top = max(j, 0), max(min(first.ny, j + second.ny) + 1, j, 0)
    return (
        (slice(None), slice(left, right), slice(bottom, top)),
        (slice(None), slice(left - i, right - i), slice(bottom - j, top - j)),
    )

"""The staggered (MAC) grid.

A grid function is one array of shape (3, nx + 1, ny + 1), indexed by family, column and row.
Entries past the end of a family's own range are unused. The solver works in grid units, in which
cells have side 1 and the lower left corner is the origin.
"""

from dataclasses import dataclass

import numpy as np

from solver_core._arrays import Floats

U, V, P = range(3)
"""The node families: x velocity on upright faces, y velocity on level faces, pressure in cells."""

OFFSETS = np.array([[0.0, 0.5], [0.5, 0.0], [0.5, 0.5]])
"""Where node (0, 0) of each family lies, in grid units."""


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
    def shape(self) -> tuple[int, int, int]:
        return 3, self.nx + 1, self.ny + 1

    def counts(self, family: int) -> tuple[int, int]:
        """The columns and rows of a family, nodes on the walls included."""
        return self.nx + (family == U), self.ny + (family == V)

    def nodes(self, family: int) -> Floats:
        """The positions of a family's nodes, of shape (columns, rows, 2)."""
        indices = np.moveaxis(np.indices(self.counts(family)), 0, -1)
        return self.from_cells(indices + OFFSETS[family])

    def to_cells(self, points: Floats) -> Floats:
        return (points - (self.x0, self.y0)) / self.h

    def from_cells(self, points: Floats) -> Floats:
        return points * self.h + (self.x0, self.y0)

    def window(self, column: int, row: int, nx: int, ny: int) -> "Grid":
        """The grid of the same cells whose first cell is (`column`, `row`)."""
        return Grid(self.x0 + column * self.h, self.y0 + row * self.h, self.h, nx, ny)

"""The kinds of edge that a box can have.

Each kind is solved by a class of its own in `_kfbi/boxes`.
"""

from dataclasses import dataclass

Axes = tuple[bool, bool]
"""Something true or false of x and of y."""

NEITHER: Axes = (False, False)


@dataclass(frozen=True)
class Edges:
    """The two sides across an axis are both walls, both a periodic seam, or both open."""

    name: str
    """The value of `domain.edges` in a scene file."""
    label: str
    walls: Axes = NEITHER
    wraps: Axes = NEITHER

    @property
    def is_periodic(self) -> bool:
        return self.wraps[0] or self.wraps[1]

    @property
    def is_open(self) -> bool:
        return not (self.is_periodic or any(self.walls))


WALLS = Edges("walls", "Walls", walls=(True, True))
PERIODIC_X = Edges("periodic-x", "Periodic in x", walls=(False, True), wraps=(True, False))
PERIODIC_Y = Edges("periodic-y", "Periodic in y", walls=(True, False), wraps=(False, True))
PERIODIC = Edges("periodic", "Periodic in both", wraps=(True, True))
OPEN = Edges("open", "Open")

EDGES = {edges.name: edges for edges in (WALLS, PERIODIC_X, PERIODIC_Y, PERIODIC, OPEN)}

"""The class that solves each kind of edge."""

from solver_core._grid import edges
from solver_core._kfbi.boxes.base import Box
from solver_core._kfbi.boxes.open import OpenBox
from solver_core._kfbi.boxes.periodic import PeriodicBox
from solver_core._kfbi.boxes.walled import WalledBox

BOXES: dict[edges.Edges, type[Box]] = {
    edges.WALLS: WalledBox,
    edges.PERIODIC_X: PeriodicBox,
    edges.PERIODIC_Y: PeriodicBox,
    edges.PERIODIC: PeriodicBox,
    edges.OPEN: OpenBox,
}

"""Kinds of body: what tells each from the others, and how it moves. Each kind is one file."""

from solver_core._kinds.capsule import Capsule
from solver_core._kinds.drop import Drop
from solver_core._kinds.kind import Kind, Scales
from solver_core._kinds.porous import Porous
from solver_core._kinds.solid import Container, Solid
from solver_core._kinds.vesicle import Vesicle, reduced_area

__all__ = ["KINDS", "Container", "Kind", "Scales", "Solid", "reduced_area"]

# A body is of the last kind that describes it.
KINDS: tuple[type[Kind], ...] = (
    Drop,
    Capsule,
    Vesicle,
    Porous,
    Solid,
    Container,
)

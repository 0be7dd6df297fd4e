"""A body as contact sees it: a curve in cells, and what may be done to it."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Literal

from solver_core._geometry.curve import Curve

Kind = Literal["drop", "membrane", "solid", "held"]
"""A drop may be reshaped, cut and joined, a membrane only reshaped, and a solid only moved.
A held body is fixed, or moves as it is told."""


@dataclass(frozen=True, eq=False)
class ContactBody:
    curve: Curve
    kind: Kind = "drop"
    firmness: float | None = 0.0
    """The stress with which it resists being flattened; None if it cannot be."""
    material: Hashable = None
    """Equal for drops that merge when they touch, and None for a body that never does."""
    parent: int | None = None
    """The index of the body that it lies in."""
    is_viscous: bool = False
    has_merged: bool = False

    @property
    def needs_fillets(self) -> bool:
        """Whether its hollows are kept wide. A viscous drop hinges wildly at a sharp new neck."""
        return self.is_viscous and self.has_merged

    @property
    def yields(self) -> bool:
        return self.kind != "held"

    @property
    def is_soft(self) -> bool:
        return self.kind in ("drop", "membrane")

    def joins(self, other: "ContactBody") -> bool:
        return self.material is not None and (self.material, self.parent) == (
            other.material,
            other.parent,
        )

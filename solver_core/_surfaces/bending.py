"""Resistance to bending, with the energy (B/2) ∮ κ² ds."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated

from solver_core._keys import Coefficient
from solver_core._surfaces.law import Stresses, SurfaceLaw

if TYPE_CHECKING:
    from solver_core._geometry.contour import Contour

_TOOLTIP = "Resists bending, which keeps a slack membrane from wrinkling."


@dataclass(frozen=True)
class Bending(SurfaceLaw):
    is_membrane = True

    bending: Annotated[float, Coefficient("Bending stiffness", "B", _TOOLTIP, 1e-4, 10)] = 0.0

    def add_to(self, stresses: Stresses, contour: "Contour", time: float) -> None:
        curve = contour.curve
        curvature = curve.curvature
        stresses.pressure += self.bending * (curve.differentiate(curvature, 2) + curvature**3 / 2)
        stresses.rigidity += self.bending
        stresses.energy += self.bending * curvature**2 / 2

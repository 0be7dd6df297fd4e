"""The paper's elastic membrane: T = T₀ (|∂X/∂θ| - L₀/2π)."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated

from solver_core._keys import Coefficient
from solver_core._surfaces.law import Stresses, SurfaceLaw

if TYPE_CHECKING:
    from solver_core._geometry.contour import Contour

_STIFFNESS = "How fast the membrane's tension grows with stretch."
_SLACK = "The perimeter at which the membrane is slack."


@dataclass(frozen=True)
class Elasticity(SurfaceLaw):
    is_membrane = True
    is_elastic = True

    elasticity: Annotated[float, Coefficient("Elasticity", "T₀", _STIFFNESS, 0.01, 100)] = 0.0
    rest_length: Annotated[float, Coefficient("Rest length", "L₀", _SLACK, 0, 10, log=False)] = 0.0

    def add_to(self, stresses: Stresses, contour: "Contour", time: float) -> None:
        extension = contour.stretch - self.rest_length / math.tau
        stresses.tension += self.elasticity * extension
        stresses.stiffness += self.elasticity * contour.stretch
        stresses.energy += self.elasticity * extension**2 / (2 * contour.stretch)

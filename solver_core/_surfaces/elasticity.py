"""The paper's elastic membrane: T = T₀ (|∂X/∂θ| - L₀/2π)."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated

from solver_core._arrays import Floats
from solver_core._keys import Coefficient
from solver_core._surfaces.law import SurfaceLaw

if TYPE_CHECKING:
    from solver_core._geometry.contour import Contour

_STIFFNESS = "How fast the membrane's tension grows with stretch."
_SLACK = "The perimeter at which the membrane is slack."


@dataclass(frozen=True)
class Elasticity(SurfaceLaw):
    title = "Elastic membrane"
    is_membrane = True

    elasticity: Annotated[float, Coefficient("Elasticity", "T₀", _STIFFNESS, 0.01, 100)] = 0.0
    rest_length: Annotated[float, Coefficient("Rest length", "L₀", _SLACK, 0, 10, log=False)] = 0.0

    def add_tension(self, contour: "Contour", tension: Floats) -> Floats:
        return tension + self.elasticity * self._extension(contour)

    def stiffness(self, contour: "Contour") -> Floats:
        return self.elasticity * contour.stretch

    def energy(self, contour: "Contour") -> float:
        return self.elasticity * float(contour.material @ self._extension(contour) ** 2) / 2

    def _extension(self, contour: "Contour") -> Floats:
        return contour.stretch - self.rest_length / math.tau

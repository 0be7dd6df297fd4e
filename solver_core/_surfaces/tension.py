"""Surface tension, which may vary with place and time."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated

from solver_core._formulas.formula import Formula
from solver_core._keys import Coefficient
from solver_core._surfaces.law import Stresses, SurfaceLaw

if TYPE_CHECKING:
    from solver_core._geometry.contour import Contour

_TOOLTIP = "Pulls the outline towards a circle. A formula of x, y and t drives a Marangoni flow."


@dataclass(frozen=True)
class Tension(SurfaceLaw):
    tension: Annotated[
        float | Formula, Coefficient("Surface tension", "T", _TOOLTIP, 0.01, 100)
    ] = 0.0

    def add_to(self, stresses: Stresses, contour: "Contour", time: float) -> None:
        if isinstance(self.tension, Formula):
            x, y = contour.curve.markers.T
            stresses.tension += self.tension(x, y, time)
            stresses.floor_tension()
        else:
            stresses.tension += self.tension
        stresses.energy += stresses.tension

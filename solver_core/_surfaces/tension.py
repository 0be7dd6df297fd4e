"""Surface tension."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated

from solver_core._arrays import Floats
from solver_core._keys import Coefficient
from solver_core._surfaces.law import SurfaceLaw

if TYPE_CHECKING:
    from solver_core._geometry.contour import Contour


@dataclass(frozen=True)
class Tension(SurfaceLaw):
    title = "Surface tension"

    tension: Annotated[
        float, Coefficient("Surface tension", "T", "Pulls the outline towards a circle.", 0.01, 100)
    ] = 0.0

    def add_tension(self, contour: "Contour", tension: Floats) -> Floats:
        return tension + self.tension

    def energy(self, contour: "Contour") -> float:
        return self.tension * contour.curve.length

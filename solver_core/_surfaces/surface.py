"""A body's surface: all its laws together."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from solver_core._arrays import Floats
from solver_core._surfaces.law import SurfaceLaw

if TYPE_CHECKING:
    from solver_core._geometry.contour import Contour


@dataclass(frozen=True)
class Surface:
    laws: tuple[SurfaceLaw, ...]

    @cached_property
    def acting(self) -> tuple[SurfaceLaw, ...]:
        return tuple(law for law in self.laws if law.acts)

    @property
    def is_membrane(self) -> bool:
        return any(law.is_membrane for law in self.acting)

    def tension(self, contour: "Contour") -> Floats:
        tension = np.zeros(len(contour.curve))
        for law in self.acting:
            tension = law.add_tension(contour, tension)
        return tension

    def traction_jump(self, contour: "Contour") -> Floats:
        """∂(Tτ)/∂s at the markers, in tangential and normal components."""
        tension = self.tension(contour)
        jump = np.zeros((len(tension), 2))
        if np.ptp(tension):
            jump[:, 0] = contour.curve.differentiate(tension)
        jump[:, 1] = -tension * contour.curve.curvature
        return jump

    def stiffness(self, contour: "Contour") -> Floats:
        """The tension that the shortest waves feel, whether they bend the curve or stretch it."""
        stretching = sum(law.stiffness(contour) for law in self.acting)
        return np.maximum(np.abs(self.tension(contour)), stretching)

    def energy(self, contour: "Contour") -> float:
        return float(sum(law.energy(contour) for law in self.acting))

"""What a surface law may do."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

from solver_core._arrays import Floats

if TYPE_CHECKING:  # it would import Numba
    from solver_core._geometry.contour import Contour


@dataclass(frozen=True)
class SurfaceLaw:
    """A law's fields are keys of `[[body]]`. It acts unless its first one is 0."""

    title: ClassVar[str]
    """The heading of its controls."""
    is_membrane: ClassVar[bool] = False
    """Whether the surface is a solid sheet, which remembers its material and cannot break."""

    @property
    def acts(self) -> bool:
        return bool(next(iter(vars(self).values())))

    def add_tension(self, contour: "Contour", tension: Floats) -> Floats:
        """The tension at the markers, given that of the laws before this one."""
        return tension

    def stiffness(self, contour: "Contour") -> Floats | float:
        """dT/d(ln length), which the time step must know."""
        return 0.0

    def energy(self, contour: "Contour") -> float:
        return 0.0

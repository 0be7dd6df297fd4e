"""What every kind of body shares."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar

from solver_core._arrays import Floats
from solver_core._surfaces import Surface

if TYPE_CHECKING:  # it would import Numba
    from solver_core._geometry.contour import Contour


@dataclass(frozen=True)
class Kind:
    """A kind's fields are keys of `[[body]]`. Unless it says otherwise, it follows the fluid."""

    name: ClassVar[str]
    deforms: ClassVar[bool] = True

    @classmethod
    def describes(cls, body: Any, surface: Surface) -> bool:
        """Whether a body, as it is written in a scene, is of this kind."""
        return True

    @property
    def is_free(self) -> bool:
        """Whether a force can move the body."""
        return self.deforms

    def rate(self, contour: "Contour", velocity: Floats) -> Floats:
        """How fast the body's coordinates change, given the fluid's velocity at its markers.

        No fluid enters a body, so any net flux is the grid's error, and is left out.
        """
        curve = contour.curve
        return velocity - curve.mean(curve.to_local(velocity)[:, 1]) * curve.normals

    def moved(self, contour: "Contour", change: Floats) -> "Contour":
        """After a change in the coordinates that `rate` speaks of."""
        return contour.moved(change)

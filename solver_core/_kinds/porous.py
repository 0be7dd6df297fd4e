"""A fixed outline that the fluid passes through."""

from typing import TYPE_CHECKING, Any

from solver_core._arrays import Floats
from solver_core._kinds.kind import Kind
from solver_core._surfaces import Surface

if TYPE_CHECKING:
    from solver_core._geometry.contour import Contour


class Porous(Kind):
    name = "porous"
    deforms = False

    @classmethod
    def describes(cls, body: Any, surface: Surface) -> bool:
        return bool(body.fixed)

    def rate(self, contour: "Contour", velocity: Floats) -> Floats:
        return 0 * velocity

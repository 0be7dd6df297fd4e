"""What every kind of body shares."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar

from solver_core._arrays import Floats
from solver_core._formulas.formula import Formula
from solver_core._surfaces import Surface, SurfaceLaw

if TYPE_CHECKING:  # it would import Numba
    from solver_core._geometry.contour import Contour


@dataclass(frozen=True)
class Scales:
    """A body's radius, the fluid round it, and the rate at which it should relax."""

    radius: float
    viscosity: float = 1.0
    drag: float = 0.0
    rate: float = 1.0

    @property
    def tension(self) -> float:
        """The slowest wave on a drop as viscous as the fluid decays at the rate T / (2 μ R)."""
        return 2 * self.viscosity * self.radius * self.rate


@dataclass(frozen=True)
class Kind:
    """A kind's fields are keys of `[[body]]`. Unless it says otherwise, it follows the fluid."""

    name: ClassVar[str]
    summary: ClassVar[str] = ""
    deforms: ClassVar[bool] = True
    holds_fluid: ClassVar[bool] = True
    main_keys: ClassVar[tuple[str, ...]] = ()
    """Those whose controls are in sight when the kind is chosen."""
    exclusive_keys: ClassVar[tuple[str, ...]] = ()
    """Giving one of these takes the others away."""
    captions: ClassVar[dict[str, tuple[str, str]]] = {}
    """The label and tooltip of each of its keys that is not a coefficient."""

    @classmethod
    def describes(cls, body: Any, surface: Surface) -> bool:
        """Whether a body, as it is written in a scene, is of this kind."""
        return True

    @classmethod
    def typical_keys(cls, scales: Scales) -> dict[str, Any]:
        """Values that make a plain body one of this kind."""
        return {}

    @classmethod
    def suits(cls, law: type[SurfaceLaw]) -> bool:
        """Whether to offer a law's controls."""
        return cls.deforms

    @classmethod
    def remark(cls, area: float, perimeter: float) -> str:
        """A figure to show beside the choice of kind."""
        return ""

    @property
    def formulas(self) -> dict[str, Formula]:
        """Those of its keys that are formulas of time."""
        return {}

    @property
    def is_free(self) -> bool:
        """Whether a force can move the body."""
        return self.deforms

    def given_speed(self, radius: float, time: float) -> float:
        """About how fast the surface of a body of this radius is made to move."""
        return 0.0

    def rate(self, contour: "Contour", velocity: Floats) -> Floats:
        """How fast the body's coordinates change, given the fluid's velocity at its markers.

        No fluid enters a body, so any net flux is the grid's error, and is left out.
        """
        curve = contour.curve
        return velocity - curve.mean(curve.to_local(velocity)[:, 1]) * curve.normals

    def moved(self, contour: "Contour", change: Floats) -> "Contour":
        """After a change in the coordinates that `rate` speaks of."""
        return contour.moved(change)

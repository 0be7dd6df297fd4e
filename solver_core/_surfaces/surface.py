"""A body's surface: all its laws together."""

from dataclasses import dataclass
from functools import cached_property, partial
from typing import TYPE_CHECKING

from solver_core._formulas.formula import Formula
from solver_core._surfaces.law import Move, Stresses, SurfaceLaw

if TYPE_CHECKING:
    from solver_core._geometry.contour import Contour


@dataclass(frozen=True)
class Surface:
    laws: tuple[SurfaceLaw, ...]

    @cached_property
    def acting(self) -> tuple[SurfaceLaw, ...]:
        return tuple(law for law in self.laws if law.acts)

    @cached_property
    def is_membrane(self) -> bool:
        return any(law.is_membrane for law in self.acting)

    @cached_property
    def is_elastic(self) -> bool:
        return any(law.is_elastic for law in self.acting)

    @cached_property
    def is_inextensible(self) -> bool:
        return any(law.is_inextensible for law in self.acting)

    @property
    def formulas(self) -> dict[str, Formula]:
        """The keys that vary with place or time."""
        values = (entry for law in self.acting for entry in vars(law).items())
        return {key: value for key, value in values if isinstance(value, Formula)}

    def stresses(self, contour: "Contour", time: float) -> Stresses:
        stresses = Stresses(len(contour.curve))
        for law in self.acting:
            law.add_to(stresses, contour, time)
        return stresses

    def prepared(self, contour: "Contour") -> "Contour":
        for law in self.laws:
            contour = law.prepared(contour)
        return contour

    def moved(self, contour: "Contour", move: Move, interval: float) -> "Contour":
        for law in self.acting:
            move = partial(law.moved, move=move, interval=interval)
        return move(contour)

"""A fluid inside an inextensible membrane."""

from typing import Any

from solver_core._kinds.kind import Kind
from solver_core._surfaces import Surface


class Vesicle(Kind):
    name = "vesicle"

    @classmethod
    def describes(cls, body: Any, surface: Surface) -> bool:
        return surface.is_inextensible

"""A fluid inside a membrane."""

from typing import Any

from solver_core._kinds.kind import Kind
from solver_core._surfaces import Surface


class Capsule(Kind):
    name = "capsule"

    @classmethod
    def describes(cls, body: Any, surface: Surface) -> bool:
        return surface.is_membrane

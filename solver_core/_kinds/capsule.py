"""A fluid inside a membrane."""

import math
from typing import Any

from solver_core._kinds.kind import Kind, Scales
from solver_core._surfaces import Surface


class Capsule(Kind):
    name = "capsule"
    summary = "A fluid inside an elastic membrane."
    main_keys = ("viscosity", "elasticity", "rest_length")

    @classmethod
    def describes(cls, body: Any, surface: Surface) -> bool:
        return surface.is_membrane

    @classmethod
    def typical_keys(cls, scales: Scales) -> dict[str, Any]:
        """Stretched even when it is round, since a slack membrane wrinkles."""
        extension = 0.3 * scales.radius
        return {
            "elasticity": scales.tension / extension,
            "rest_length": math.tau * (scales.radius - extension),
        }

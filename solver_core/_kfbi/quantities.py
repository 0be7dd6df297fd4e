"""The scalar fields that can be read from a flow."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from solver_core._grid.mac import P, U, V

Values = NDArray[np.floating[Any]]
Reader = Callable[[int, int], Values]
"""Gives a family's value (0), x derivative (1) or y derivative (2) at some places."""


def quantity(name: str, read: Reader, viscosity: Values | float, drag: Values | float) -> Values:
    def squared_speed() -> Values:
        return read(U, 0) ** 2 + read(V, 0) ** 2

    def squared_strain_rate() -> Values:
        """2 D:D, which is γ² in simple shear."""
        return (read(U, 1) - read(V, 2)) ** 2 + (read(U, 2) + read(V, 1)) ** 2

    formulas: dict[str, Callable[[], Values]] = {
        "pressure": lambda: read(P, 0),
        "speed": lambda: np.sqrt(squared_speed()),
        "u": lambda: read(U, 0),
        "v": lambda: read(V, 0),
        "vorticity": lambda: read(V, 1) - read(U, 2),
        "strain_rate": lambda: np.sqrt(squared_strain_rate()),
        "dissipation": lambda: viscosity * squared_strain_rate() + drag * squared_speed(),
    }
    if name not in formulas:
        raise ValueError(f"unknown quantity {name!r}; choose from {', '.join(formulas)}")
    return formulas[name]()

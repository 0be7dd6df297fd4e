"""The formulas of θ that describe a shape."""

import numpy as np

from solver_core._errors import SceneError
from solver_core._formulas.formula import SHAPE, bind, parameters_used
from solver_core._scene.shapes import Parametric, Polar, Shape, Value
from solver_core._scene.values import Parameters


def formulas_of(shape: Shape) -> dict[str, Value]:
    """The formulas of θ, by their keys."""
    if isinstance(shape, Polar):
        return {"r": shape.r}
    return {"x": shape.x, "y": shape.y} if isinstance(shape, Parametric) else {}


def counts_waves(shape: Shape, values: Parameters, name: str) -> bool:
    """Whether the curve closes only for whole values of a parameter, like n in cos(n θ)."""

    def closes(formula: Value, value: float) -> bool:
        try:
            ends = bind(formula, SHAPE, {**values, name: value})(np.array([0, 2 * np.pi]))
        except SceneError:
            return False
        return bool(np.isclose(ends[0], ends[1]))

    using = (f for f in formulas_of(shape).values() if name in parameters_used(f, SHAPE, values))
    return any(closes(formula, 3.0) and not closes(formula, 3.37) for formula in using)

"""Adding, changing and removing the parameters that formulas use."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from solver_core._errors import SceneError
from solver_core._scene.formula import SHAPE, bind, parameters_used
from solver_core._scene.model import Parameter, Scene
from solver_core._scene.shapes import Parametric, Polar, Shape, Value
from solver_core._scene.values import Parameters


def fresh_parameter(name: str, value: float = 1.0) -> Parameter:
    return Parameter(name, value, 0.0, 2 * value)


def with_parameters(scene: Scene, parameters: Iterable[Parameter]) -> Scene:
    """Each takes the place of its namesake, or else joins the end of the list."""
    merged = {parameter.name: parameter for parameter in (*scene.parameters, *parameters)}
    return replace(scene, parameters=tuple(merged.values()))


def without_parameter(scene: Scene, name: str) -> Scene:
    kept = tuple(parameter for parameter in scene.parameters if parameter.name != name)
    sliders = tuple(slider for slider in scene.lesson.sliders if slider != name)
    return replace(scene, parameters=kept, lesson=replace(scene.lesson, sliders=sliders))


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

"""Adding, changing and removing the parameters that formulas use."""

from collections.abc import Iterable, Iterator
from dataclasses import fields, is_dataclass, replace

import numpy as np

from solver_core._errors import SceneError
from solver_core._formulas.formula import FIELD, SHAPE, bind, parameters_used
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


def idle_parameters(scene: Scene) -> set[str]:
    """Those that no formula uses, as after the body that they described has gone."""
    names = [parameter.name for parameter in scene.parameters]
    formulas = set(
        _formulas_in((scene.domain, scene.fluid, scene.time, scene.bodies, scene.probes))
    )
    return set(names).difference(*(parameters_used(f, FIELD + SHAPE, names) for f in formulas))


def _formulas_in(part: object) -> Iterator[str]:
    if isinstance(part, str):
        yield part
    elif isinstance(part, tuple):
        for item in part:
            yield from _formulas_in(item)
    elif is_dataclass(part):
        for field in fields(part):
            if field.name not in ("name", "points"):
                yield from _formulas_in(getattr(part, field.name))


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

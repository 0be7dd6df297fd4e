"""Adding, changing and removing the parameters that formulas use."""

from collections.abc import Iterable
from dataclasses import replace

from solver_core._scene.model import Parameter, Scene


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

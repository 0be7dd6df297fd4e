"""The numbers of a scene by name, as `--set`, sliders and sweeps use them."""

from collections.abc import Mapping
from dataclasses import replace
from numbers import Real
from typing import Any

from solver_core._errors import SceneError
from solver_core._formulas.names import hint, spelled
from solver_core._scene import values
from solver_core._scene.model import Scene
from solver_core._scene.setup import parameter_values, resolve
from solver_core._scene.shapes import Value

_BODY_KEYS = ("viscosity", "drag", "tension", "elasticity", "rest_length")
_SCENE_KEYS = ("fluid.viscosity", "fluid.drag", "fluid.density", "time.end", "time.step", "cells")


def known_settings(scene: Scene) -> list[str]:
    return [
        *(parameter.name for parameter in scene.parameters),
        *(f"{body.name}.{key}" for body in scene.bodies for key in _BODY_KEYS),
        *_SCENE_KEYS,
    ]


def find_setting(scene: Scene, name: str) -> str:
    """The scene's own spelling of a setting's name. Raises `SceneError` if there is none."""
    known = known_settings(scene)
    if name in known:
        return name
    synonyms = {spelled(choice): choice for choice in known} | {"domain.cells": "cells"}
    if spelled(name) not in synonyms:
        raise SceneError(f"the scene has no such setting; {hint(name, known)}", name[:80])
    return synonyms[spelled(name)]


def setting(scene: Scene, name: str) -> float:
    name = find_setting(scene, name)
    parameters = parameter_values(scene)
    if name in parameters:
        return parameters[name]
    owner, _, key = name.rpartition(".")
    parts = {"": scene.domain, "fluid": scene.fluid, "time": scene.time}
    part = parts.get(owner) or next(body for body in scene.bodies if body.name == owner)
    value = getattr(part, key)
    return 0.0 if value is None else values.finite(name, value, parameters)


def with_settings(scene: Scene, settings: Mapping[str, Value]) -> Scene:
    for name, value in settings.items():
        name = find_setting(scene, name)
        scene = _with_setting(scene, name, _plain(name, value))
    resolve(scene)
    return scene


def check_until(scene: Scene, until: float | None) -> None:
    """Walls and forces hold up to a time past the scene's end. Raises `SceneError`.

    The end itself stays, because it bounds the step: a run is the same wherever it stops.
    """
    if until is not None and until > resolve(scene).end:
        with_settings(scene, {"time.end": until})


def _plain(name: str, value: object) -> Value:
    """NumPy's numbers, and numbers given as text, become Python's."""
    if isinstance(value, bool) or not isinstance(value, str | Real):
        raise SceneError(f"must be a number or a formula, not {type(value).__name__}", name)
    try:
        return float(value)
    except OverflowError:
        raise SceneError("the number is too large", name) from None
    except ValueError:
        return str(value)


def _with_setting(scene: Scene, name: str, value: Value) -> Scene:
    owner, _, key = name.rpartition(".")
    change: dict[str, Any] = {key: value}
    if name == "cells":
        whole = isinstance(value, float) and value.is_integer()
        change = {key: int(value) if whole else value}
        return replace(scene, domain=replace(scene.domain, **change))
    if owner == "fluid":
        return replace(scene, fluid=replace(scene.fluid, **change))
    if owner == "time":
        change = {key: None} if key == "step" and value == 0 else change
        return replace(scene, time=replace(scene.time, **change))
    if owner:
        bodies = (replace(body, **change) if body.name == owner else body for body in scene.bodies)
        return replace(scene, bodies=tuple(bodies))
    number = values.finite(name, value, parameter_values(scene))
    parameters = (replace(p, value=number) if p.name == name else p for p in scene.parameters)
    return replace(scene, parameters=tuple(parameters))

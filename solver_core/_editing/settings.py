"""What each setting of a scene is called, the range of its slider, and how to change it."""

from dataclasses import dataclass, replace
from typing import Any

from solver_core._errors import SceneError
from solver_core._scene.model import Parameter, Scene
from solver_core._scene.shape_formulas import counts_waves
from solver_core._scene.shapes import Value


@dataclass(frozen=True)
class Setting:
    """With `zero`, a logarithmic slider also reaches exactly 0."""

    label: str
    symbol: str
    tooltip: str
    low: float
    high: float
    log: bool = True
    zero: bool = False
    whole: bool = False


_DRAG = "Resistance of a porous medium to flow through it. At 0 this is Stokes flow."
_OF_SCENE = {
    "fluid.viscosity": Setting(
        "Viscosity outside", "μ", "How strongly the surrounding fluid resists shear.", 1e-3, 1e3
    ),
    "fluid.drag": Setting("Drag outside", "κ", _DRAG, 0.01, 1e4, zero=True),
    "fluid.density": Setting(
        "Density",
        "ρ",
        "Of all the fluids. Above 0 they take time to respond.",
        0.01,
        100,
        zero=True,
    ),
    "time.end": Setting("End time", "", "Where playback pauses and a film ends.", 0.1, 100),
    "time.step": Setting(
        "Time step (0: automatic)",
        "Δt",
        "At 0 the step is chosen automatically.",
        1e-4,
        0.5,
        zero=True,
    ),
    "cells": Setting(
        "Cells across", "N", "More cells resolve finer shapes, and take longer.", 32, 512
    ),
}
_OF_BODY = {
    "viscosity": Setting(
        "Viscosity inside", "μ", "Low for a bubble, high for a nearly rigid body.", 1e-3, 1e3
    ),
    "drag": Setting("Drag inside", "κ", _DRAG, 0.01, 1e4, zero=True),
    "tension": Setting(
        "Surface tension", "T", "Pulls the outline towards a circle.", 0.01, 100, zero=True
    ),
    "elasticity": Setting(
        "Elasticity", "T₀", "How fast the membrane's tension grows with stretch.", 0.01, 100,
        zero=True,
    ),
    "rest_length": Setting(
        "Rest length", "L₀", "The perimeter at which the membrane is slack.", 0, 10,
        log=False,
    ),
}  # fmt: skip


def setting_names(scene: Scene) -> list[str]:
    of_bodies = [f"{body.name}.{key}" for body in scene.bodies for key in _OF_BODY]
    return [*(parameter.name for parameter in scene.parameters), *of_bodies, *_OF_SCENE]


def written(scene: Scene, name: str) -> Value:
    """The setting as it stands in the scene: a number or a formula."""
    if parameter := _parameter(scene, name):
        return parameter.value
    owner, key = _locate(scene, name)
    value: Value | None = getattr(owner, key)
    return 0.0 if value is None else value


def driver(scene: Scene, name: str) -> Parameter | None:
    """The parameter that the setting is, or whose bare name it is written as."""
    value = written(scene, name)
    return _parameter(scene, value.strip() if isinstance(value, str) else name)


def is_derived(scene: Scene, name: str) -> bool:
    """Whether it is a formula such as "2 ratio", which a slider would cut off from `ratio`."""
    is_formula = isinstance(written(scene, name), str)
    return is_formula and bool(scene.parameters) and not driver(scene, name)


def describe(scene: Scene, name: str) -> Setting:
    if own := _parameter(scene, name):
        tooltip = f"The parameter “{name}”, which any formula may use."
        symbol = name if own.label and len(name) <= 3 else ""
        values = {parameter.name: parameter.value for parameter in scene.parameters}
        whole = any(counts_waves(body.shape, values, name) for body in scene.bodies)
        return Setting(own.label or name, symbol, tooltip, own.min, own.max, own.log, whole=whole)
    owner, key = _locate(scene, name)
    setting = _OF_SCENE.get(name) or _OF_BODY[key]
    if name not in _OF_SCENE and len(scene.bodies) > 1:
        setting = replace(setting, label=f"{setting.label.removesuffix(' inside')} of {owner.name}")
    if linked := driver(scene, name):
        tooltip = f"{setting.tooltip} Moves the parameter “{linked.name}”."
        zero = setting.zero and linked.log
        return replace(
            setting, tooltip=tooltip, low=linked.min, high=linked.max, log=linked.log, zero=zero
        )
    return setting


def with_value(scene: Scene, name: str, value: Value) -> Scene:
    """The scene with one setting changed, not yet validated.

    A number given to a setting that is written as a bare parameter goes to that parameter.
    """
    if not isinstance(value, str) and (linked := driver(scene, name)):
        moved = replace(linked, value=float(value))
        return replace(
            scene, parameters=tuple(moved if p is linked else p for p in scene.parameters)
        )
    if _parameter(scene, name):
        raise SceneError("a parameter must be a number", name)
    if name == "cells":
        cells = value if isinstance(value, str) else round(value)
        return replace(scene, domain=replace(scene.domain, cells=cells))
    owner, key = _locate(scene, name)
    changed = replace(owner, **{key: None if name == "time.step" and value == 0 else value})
    if name in _OF_SCENE:
        return replace(scene, **{name.partition(".")[0]: changed})
    return replace(scene, bodies=tuple(changed if b is owner else b for b in scene.bodies))


def _parameter(scene: Scene, name: str) -> Parameter | None:
    return next((parameter for parameter in scene.parameters if parameter.name == name), None)


def _locate(scene: Scene, name: str) -> tuple[Any, str]:
    """The part of the scene that holds a setting, and the setting's key in it."""
    owner, _, key = name.rpartition(".")
    if name in _OF_SCENE:
        return getattr(scene, owner or "domain"), key
    for body in scene.bodies:
        if body.name == owner and key in _OF_BODY:
            return body, key
    raise SceneError("the scene has no such setting", name)

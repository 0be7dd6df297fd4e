"""Which settings to offer beside a lesson's text, and for comparing and sweeping."""

from kfbi_gui._model.edits.parameters import idle_parameters
from kfbi_gui._model.sliders import driver, is_derived
from solver_core._scene import Scene, setting_names

_MOST_PARAMETERS = 5


def free_settings(scene: Scene) -> list[str]:
    """Those that change something, each once: a coefficient is left to its parameter."""
    live = {parameter.name for parameter in scene.parameters} - idle_parameters(scene)
    return [name for name in setting_names(scene) if name in live or not driver(scene, name)]


def lesson_sliders(scene: Scene) -> tuple[str, ...]:
    """The lesson's own; failing that the parameters, or else the usual coefficients."""
    live = set(setting_names(scene)) - idle_parameters(scene)
    own = [name for name in scene.lesson.sliders if name in live]
    parameters = [parameter.name for parameter in scene.parameters if parameter.name in live]
    usual = [f"{body.name}.{key}" for body in scene.bodies[:1] for key in ("viscosity", "tension")]
    return tuple(own or parameters[:_MOST_PARAMETERS] or ("fluid.viscosity", *usual))


def other_coefficients(scene: Scene) -> tuple[str, ...]:
    """Viscosity and drag on each side of the first body, and its tension, if not yet offered."""
    names = ["fluid.viscosity", "fluid.drag"]
    for body in scene.bodies[:1]:
        names = [f"{body.name}.viscosity", names[0], f"{body.name}.drag", names[1]]
        names += [] if body.fixed else [f"{body.name}.tension"]
    moved = {driver(scene, name) or name for name in lesson_sliders(scene)}
    return tuple(
        name
        for name in names
        if (driver(scene, name) or name) not in moved and not is_derived(scene, name)
    )

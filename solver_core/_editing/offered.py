"""The settings that get a slider beside a lesson's text."""

from solver_core._editing.settings import driver, is_derived, setting_names
from solver_core._scene.model import Scene

_MOST_PARAMETERS = 5


def lesson_sliders(scene: Scene) -> tuple[str, ...]:
    """The lesson's own; failing that the parameters, or else the usual coefficients."""
    parameters = tuple(parameter.name for parameter in scene.parameters[:_MOST_PARAMETERS])
    usual = [f"{body.name}.{key}" for body in scene.bodies[:1] for key in ("viscosity", "tension")]
    return scene.lesson.sliders or parameters or ("fluid.viscosity", *usual)


def other_coefficients(scene: Scene) -> tuple[str, ...]:
    """Viscosity and drag on each side of the first body, and its tension, if not yet offered."""
    names = ["fluid.viscosity", "fluid.drag"]
    for body in scene.bodies[:1]:
        names = [f"{body.name}.viscosity", names[0], f"{body.name}.drag", names[1]]
        names += [] if body.fixed else [f"{body.name}.tension"]
    own = set(lesson_sliders(scene)).intersection(setting_names(scene))
    moved = {driver(scene, name) or name for name in own}
    return tuple(
        name
        for name in names
        if (driver(scene, name) or name) not in moved and not is_derived(scene, name)
    )

"""The scene: immutable values that mirror a scene file and keep its formulas as typed."""

import itertools
import os
from dataclasses import dataclass, replace

from solver_core._scene.shapes import Pair, Point, Shape, Value

FORMAT = 1

QUANTITIES = ("pressure", "speed", "u", "v", "vorticity", "strain_rate", "dissipation")
LAYERS = (
    "arrows",
    "streamlines",
    "tracers",
    "texture",
    "interface",
    "markers",
    "tracked",
    "trail",
    "tension",
    "forces",
    "ghosts",
    "grid",
    "irregular",
    "patch",
)
MEASURES = (
    "deformation",
    "tilt",
    "area",
    "area_error",
    "energy",
    "centroid_x",
    "centroid_y",
    "marker_x",
    "marker_y",
    "velocity_x",
    "velocity_y",
)
PLOTS = (*MEASURES, "iterations", "theory")


@dataclass(frozen=True)
class Parameter:
    """A name for formulas to use. `min` and `max` are the ends of its slider."""

    name: str
    value: float
    min: float
    max: float
    log: bool = False
    label: str = ""


@dataclass(frozen=True)
class Domain:
    x: Pair = (-2.0, 2.0)
    y: Pair = (-2.0, 2.0)
    cells: int | str = 128
    walls: Pair = ("0", "0")


@dataclass(frozen=True)
class Fluid:
    viscosity: Value = 1.0
    drag: Value = 0.0
    density: Value = 0.0
    force: Pair = ("0", "0")


@dataclass(frozen=True)
class Timing:
    end: Value = 4.0
    step: Value | None = None


@dataclass(frozen=True)
class Body:
    shape: Shape
    name: str = ""
    viscosity: Value = 1.0
    drag: Value = 0.0
    tension: Value = 0.0
    elasticity: Value = 0.0
    rest_length: Value = 0.0
    force: Pair = ("0", "0")
    fixed: bool = False


@dataclass(frozen=True)
class View:
    field: str = "pressure"
    layers: tuple[str, ...] = ("arrows", "interface", "markers", "tracked")
    limits: tuple[float, float] | None = None
    window: tuple[float, float, float, float] | None = None
    plots: tuple[str, ...] = ("deformation",)
    cut: tuple[Point, Point] | None = None


@dataclass(frozen=True)
class Lesson:
    sliders: tuple[str, ...] = ()
    theory: str = ""
    speed: float = 1.0
    order: int = 0
    summary: str = ""


@dataclass(frozen=True)
class Scene:
    """A box of fluid, the bodies in it, and how to show them."""

    title: str = ""
    notes: str = ""
    probes: tuple[Pair, ...] = ()
    parameters: tuple[Parameter, ...] = ()
    domain: Domain = Domain()
    fluid: Fluid = Fluid()
    time: Timing = Timing()
    bodies: tuple[Body, ...] = ()
    view: View = View()
    lesson: Lesson = Lesson()

    def __post_init__(self) -> None:
        if not all(body.name for body in self.bodies):
            object.__setattr__(self, "bodies", _named(self.bodies))

    # The modules that do the work import this one, so each method imports its own.

    @staticmethod
    def load(source: str | os.PathLike[str]) -> "Scene":
        """Read and validate a scene file or a built-in lesson. Raises `SceneError`."""
        from solver_core._scene.reading import load

        return load(source)

    @staticmethod
    def loads(text: str) -> "Scene":
        """Read and validate the text of a scene file. Raises `SceneError`."""
        from solver_core._scene.reading import loads

        return loads(text)

    def dumps(self) -> str:
        """The text of a scene file that reads back as this very scene."""
        from solver_core._scene.writing import dumps

        return dumps(self)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a scene file. If that fails with `OSError`, an existing file is untouched."""
        from solver_core._scene.writing import save

        save(self, path)

    def with_settings(self, /, **settings: Value) -> "Scene":
        """A validated copy with other values.

        A setting is `cells`, a parameter, or a dotted name such as `fluid.drag`, `time.end` or
        `drop.viscosity`, where `drop` is the name of a body.
        """
        from solver_core._scene.settings import with_settings

        return with_settings(self, settings)

    def setting(self, name: str) -> float:
        """The value of a setting as a number. An automatic `time.step` is 0."""
        from solver_core._scene.settings import setting

        return setting(self, name)


def _named(bodies: tuple[Body, ...]) -> tuple[Body, ...]:
    """Call each nameless body after its place in the list, or the next free number."""
    taken = {body.name for body in bodies}
    named = []
    for place, body in enumerate(bodies, 1):
        if not body.name:
            free = (f"body{n}" for n in itertools.count(place) if f"body{n}" not in taken)
            body = replace(body, name=next(free))
            taken.add(body.name)
        named.append(body)
    return tuple(named)

"""Two-phase Stokes and Brinkman flow by the kernel-free boundary integral method.

The names in `__all__` are public and stay. Every module below this one is private.
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _TYPE_CHECKING

if _TYPE_CHECKING:
    from solver_core._dynamics.simulation import Simulation, solve
    from solver_core._errors import RunStopped, SceneError
    from solver_core._kfbi.flow import Flow
    from solver_core._scene.model import Scene

__all__ = ["Flow", "RunStopped", "Scene", "SceneError", "Simulation", "solve"]

# Imported on first use, so that the window and the commands that solve nothing start quickly.
_HOMES = {
    "Flow": "_kfbi.flow",
    "RunStopped": "_errors",
    "Scene": "_scene.model",
    "SceneError": "_errors",
    "Simulation": "_dynamics.simulation",
    "solve": "_dynamics.simulation",
}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(_import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__

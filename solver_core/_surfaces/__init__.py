"""Surface laws: the forces that an interface exerts on the fluid. Each law is one file."""

from solver_core._surfaces.elasticity import Elasticity
from solver_core._surfaces.law import SurfaceLaw
from solver_core._surfaces.surface import Surface
from solver_core._surfaces.tension import Tension

__all__ = ["LAWS", "Surface", "SurfaceLaw"]

LAWS: tuple[type[SurfaceLaw], ...] = (
    Tension,
    Elasticity,
)

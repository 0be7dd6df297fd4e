"""Surface laws: the forces that an interface exerts on the fluid. Each law is one file."""

from solver_core._surfaces.bending import Bending
from solver_core._surfaces.elasticity import Elasticity
from solver_core._surfaces.inextensible import Inextensible
from solver_core._surfaces.law import Stresses, SurfaceLaw
from solver_core._surfaces.surface import Surface
from solver_core._surfaces.surfactant import Surfactant
from solver_core._surfaces.tension import Tension

__all__ = ["LAWS", "Stresses", "Surface", "SurfaceLaw"]

LAWS: tuple[type[SurfaceLaw], ...] = (
    Tension,
    Surfactant,
    Elasticity,
    Bending,
    Inextensible,
)

"""Which equation suits a body."""

from solver_core._kfbi.couplings.base import Coupling, Interface
from solver_core._kfbi.couplings.one_potential import (
    TractionEquation,
    UniformFluid,
    VelocityEquation,
)
from solver_core._kfbi.couplings.two_potentials import DirectEquations, TwoDensityEquations
from solver_core._kfbi.potential import Method

_VERY_VISCOUS = 10  # viscosity ratio


def choose_coupling(body: Interface, outer_c2: float, method: Method) -> Coupling:
    paper = method.formulation == "paper"
    if body.c2 != outer_c2:
        return (TwoDensityEquations if paper else DirectEquations)(body, method)
    if paper or body.ratio < 1:
        return TractionEquation(body, method)
    # Driven from within, a very viscous body is λ times slower than the errors in a single W.
    if body.ratio > _VERY_VISCOUS and (body.force or body.data.any()):
        return DirectEquations(body, method)
    return (UniformFluid if body.ratio == 1 else VelocityEquation)(body, method)

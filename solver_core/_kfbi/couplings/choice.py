"""Which equation suits a body."""

from solver_core._kfbi.couplings.base import Coupling, Interface
from solver_core._kfbi.couplings.membrane import WithTension
from solver_core._kfbi.couplings.one_potential import (
    TractionEquation,
    UniformFluid,
    VelocityEquation,
)
from solver_core._kfbi.couplings.two_potentials import DirectEquations, TwoDensityEquations
from solver_core._kfbi.potential import Method

# The viscosity ratio, or its inverse, at which one potential has lost the lead that its lower cost
# gives it: its errors, which grow with the contrast, are there up to twice the direct equations'.
_HIGH_CONTRAST = 10


def choose_coupling(body: Interface, outer_c2: float, method: Method) -> Coupling:
    coupling = _of_the_fluids(body, outer_c2, method)
    return WithTension(coupling, body.tension) if body.tension else coupling


def _of_the_fluids(body: Interface, outer_c2: float, method: Method) -> Coupling:
    same_c2 = body.c2 == outer_c2
    if method.formulation == "paper":
        return (TractionEquation if same_c2 else TwoDensityEquations)(body, method)
    if not same_c2 or _one_potential_magnifies_errors(body):
        return DirectEquations(body, method)
    if body.ratio < 1:
        return TractionEquation(body, method)
    return (UniformFluid if body.ratio == 1 else VelocityEquation)(body, method)


def _one_potential_magnifies_errors(body: Interface) -> bool:
    """Whether a single W would be far larger on one side than the flow on the other."""
    if body.ratio > _HIGH_CONTRAST:  # driven or braked from within, it is λ times slower than W
        return bool(body.force or body.c2 or body.tension or body.data.any())
    # A force stirs a bubble 1/λ times faster than the fluid around it.
    return body.ratio < 1 / _HIGH_CONTRAST and body.force is not None

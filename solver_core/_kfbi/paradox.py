"""Stokes' paradox: in an unbounded plane without drag, a net force gives no steady flow."""

from collections.abc import Sequence

import numpy as np

from solver_core._arrays import Floats
from solver_core._errors import STOKES_PARADOX, RunStopped
from solver_core._kfbi.couplings.base import Coupling
from solver_core._kfbi.free_space import Layers
from solver_core._kfbi.problem import Problem

# Of the forces that should cancel. Areas and tractions on a coarse grid are good to about this.
_BALANCE = 0.01


def refuse_net_force(
    problem: Problem, couplings: Sequence[Coupling], jumps: Sequence[Floats]
) -> None:
    """`jumps` are those of the outer potential, which is the flow outside all bodies."""
    h, fluid = problem.grid.h, problem.fluid
    forces, doubt = np.zeros((len(couplings), 2)), 0.0
    for n, (inclusion, coupling) in enumerate(zip(problem.inclusions, couplings, strict=True)):
        body, curve = coupling.body, coupling.body.band.curve
        if inclusion.parent is not None:
            continue
        if body.c2 or body.force or body.nested or (body.solid and body.solid.velocity):
            _, pushes = Layers([body.band], [coupling.outer_force], 0.0, 1.0).point_forces
            tractions = curve.from_local(jumps[n][:, 2:]) * curve.spacing[:, None]
            parts = np.vstack([pushes, tractions])
            # The mean pressure is no force, but it sets the size of the grid's errors.
            doubt += _BALANCE**2 * abs(body.pressure) * curve.length
        else:  # a free body passes on its weight and no more
            excess = np.subtract(inclusion.phase.weight, fluid.weight)
            parts = excess[None] * (curve.area * h * h / fluid.viscosity)
        forces[n] = parts.sum(axis=0)
        doubt += _BALANCE * np.hypot(*parts.T).sum()
    if np.hypot(*forces.sum(axis=0)) > doubt:
        x, y = problem.inclusions[np.hypot(*forces.T).argmax()].curve.centroid.tolist()
        raise RunStopped(f"The bodies push on the fluid, and {STOKES_PARADOX}", (x, y), "edges")

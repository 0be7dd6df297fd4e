"""The force of an interface on the fluid: constant tension plus the paper's elastic law."""

import math

import numpy as np

from solver_core._arrays import Floats
from solver_core._dynamics.contour import Contour
from solver_core._scene.setup import BodySetup


def _extension(body: BodySetup, contour: Contour) -> Floats:
    return contour.stretch - body.rest_length / math.tau


def tension(body: BodySetup, contour: Contour) -> Floats:
    return body.tension + body.elasticity * _extension(body, contour)


def traction_jump(body: BodySetup, contour: Contour) -> Floats:
    """∂(Tτ)/∂s at the markers, in tangential and normal components."""
    pull = tension(body, contour)
    jump = np.zeros((len(pull), 2))
    if body.elasticity:
        jump[:, 0] = contour.curve.differentiate(pull)
    jump[:, 1] = -pull * contour.curve.curvature
    return jump


def energy(body: BodySetup, contour: Contour) -> float:
    elastic = contour.material @ _extension(body, contour) ** 2 / 2
    return body.tension * contour.curve.length + body.elasticity * float(elastic)


def stiffness(body: BodySetup, contour: Contour) -> Floats:
    """The tension that the shortest waves feel, whether they bend the curve or stretch it."""
    return np.maximum(np.abs(tension(body, contour)), body.elasticity * contour.stretch)

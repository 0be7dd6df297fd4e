"""The exact solutions of the paper's Examples 1 and 2."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from solver_core._arrays import Floats

_Pair = tuple[Floats, Floats]


@dataclass(frozen=True)
class Jet:
    """A flow and its derivatives at some points."""

    velocity: _Pair
    gradient: tuple[_Pair, _Pair]
    """The x and y derivatives of u, then of v."""
    laplacian: _Pair
    pressure: Floats
    pressure_gradient: _Pair


@dataclass(frozen=True)
class ExactFlow:
    jet: Callable[[Floats, Floats], Jet]
    viscosity: float
    drag: float

    def velocity(self, points: Floats) -> Floats:
        return np.column_stack(self.jet(*points.T).velocity)

    def force(self, points: Floats) -> Floats:
        """The body force that makes this flow a solution."""
        jet = self.jet(*points.T)
        resisted = self.drag * np.array(jet.velocity) - self.viscosity * np.array(jet.laplacian)
        return np.asarray((resisted + jet.pressure_gradient).T)

    def traction(self, points: Floats, normals: Floats) -> Floats:
        jet = self.jet(*points.T)
        gradient = np.array(jet.gradient)
        strain = np.einsum("ijn,nj->ni", gradient + gradient.transpose(1, 0, 2), normals)
        return np.asarray(self.viscosity * strain - jet.pressure[:, None] * normals)


def outside(x: Floats, y: Floats) -> Jet:
    r = np.hypot(x, y)
    r3 = r**3
    return Jet(
        (y / r - 0.75 * y, -x / r + x * (3 + x * x) / 4),
        ((-x * y / r3, x * x / r3 - 0.75), (0.75 * (1 + x * x) - y * y / r3, x * y / r3)),
        (-y / r3, x / r3 + 1.5 * x),
        y * x * (0.375 - 0.75 * x * x),
        (y * (0.375 - 2.25 * x * x), x * (0.375 - 0.75 * x * x)),
    )


def inside_example_1(x: Floats, y: Floats) -> Jet:
    zero = np.zeros_like(x)
    return Jet(
        (y * (x * x + y * y) / 4, -x * y * y / 4),
        ((x * y / 2, (x * x + 3 * y * y) / 4), (-y * y / 4, -x * y / 2)),
        (2 * y, -x / 2),
        zero + 5,
        (zero, zero),
    )


def inside_example_2(x: Floats, y: Floats) -> Jet:
    sx, cx, sy, cy = np.sin(x), np.cos(x), np.sin(y), np.cos(y)
    return Jet(
        (sx * cy, -cx * sy),
        ((cx * cy, -sx * sy), (sx * sy, -cx * cy)),
        (-2 * sx * cy, 2 * cx * sy),
        sx * sy,
        (cx * sy, sx * cy),
    )

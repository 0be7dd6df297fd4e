"""The local Cauchy problem, solved by collocation on one polynomial patch at each marker.

A patch is written in its marker's frame: ξ along the tangent and η along the normal, in cells.
The momentum and divergence points are fixed in that frame, so their equations are eliminated once
for all markers. What is left for each marker is a small square system for the interface data.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from solver_core._arrays import Floats
from solver_core._geometry import spline
from solver_core._geometry.curve import Curve
from solver_core._jit import kernel

POWERS = np.array([(n - j, j) for n in range(4) for j in range(n + 1)])
"""The monomials ξ^i η^j, in the order in which coefficients are stored."""

_DEGREES = POWERS.sum(axis=1) + np.array([[0], [0], [1]])  # pressure counts as a derivative
_SHARP_RADIUS, _QUADRATIC_RADIUS = 2.3, 1.3  # of curvature, in cells


@dataclass(frozen=True)
class Collocation:
    """Points on the curve are in marker spacings from the centre; points off it are in cells."""

    degree: int
    dirichlet: tuple[float, ...]
    traction: tuple[float, ...]
    momentum: tuple[tuple[float, float], ...]
    divergence: tuple[tuple[float, float], ...]


# Points on the curve stay short of the neighbouring markers, where modes would grow in time.
QUADRATIC = Collocation(
    degree=2,
    dirichlet=(-0.25, 0.0, 0.25),
    traction=(-0.15, 0.15),
    momentum=((0.0, 0.0),),
    divergence=((-0.7, -0.4), (0.7, -0.4), (0.0, 0.8)),
)
"""The paper's minimal choice: 15 equations for 15 unknowns."""

CUBIC = Collocation(
    degree=3,
    dirichlet=(-0.75, -0.29, 0.29, 0.75),
    traction=(-0.6, 0.0, 0.6),
    momentum=((-0.175, -0.1), (0.175, -0.1), (0.0, 0.2)),
    divergence=((-0.7, -0.4), (0.7, -0.4), (0.0, 0.8), (-0.7, 0.5), (0.7, 0.5), (0.0, -0.8)),
)
"""The same construction one degree up: 26 equations."""


class Patches:
    """The collocation systems of one curve in grid units, inverted."""

    def __init__(self, curve: Curve, collocation: Collocation, c2: float) -> None:
        self._curve, self._collocation = curve, collocation
        self._basis, tables = _reduced_basis(collocation, c2)
        offsets, self._damping = np.array(collocation.dirichlet + collocation.traction), None
        if collocation.degree == 3 and np.abs(curve.curvature).max() * _SHARP_RADIUS > 1:
            shrinkage, self._damping = _limiter(curve)
            offsets = offsets * shrinkage
        self._parameters = (curve.indices[:, None] + offsets).ravel()
        self._inverses = _invert_systems(
            curve.markers,
            curve.tangents,
            curve.at(self._parameters),
            curve.at(self._parameters, 1),
            len(collocation.dirichlet),
            tables,
        )
        self._no_forces = np.zeros((len(curve), 0))

    def momentum_points(self) -> Floats:
        return place(self._curve, self._collocation.momentum).reshape(-1, 2)

    def solve(self, jumps: Floats, forces: Floats | None) -> Floats:
        """The coefficients of each patch, of shape (markers, 3, monomials).

        `jumps` holds at each marker the velocity jump (x, y) and the traction jump (tangential,
        normal). `forces` is the jump in F at `momentum_points`.
        """
        if forces is None:
            local = self._no_forces
        else:
            frames = np.stack([self._curve.tangents, self._curve.normals], axis=2)
            local = (forces.reshape(len(jumps), -1, 2) @ frames).reshape(len(jumps), -1)
        samples = spline.evaluate(spline.fit(jumps), self._parameters, 0)
        dirichlet_count = len(self._collocation.dirichlet)
        coefficients = _apply_inverses(self._inverses, self._basis, samples, local, dirichlet_count)
        return coefficients if self._damping is None else coefficients * self._damping


def _limiter(curve: Curve) -> tuple[Floats, Floats]:
    """Factors for each patch's collocation points and for its coefficients.

    Round a sharp bend a cubic extrapolates so badly that the integral equation can turn singular.
    There the points draw in, and the patch fades to a quadratic.
    """
    bends = np.abs(curve.curvature)
    bends = np.max([np.roll(bends, -1), bends, np.roll(bends, 1)], axis=0)
    radii = 1 / np.maximum(bends, 1 / _SHARP_RADIUS)[:, None]
    fade = np.minimum((_SHARP_RADIUS - radii) / (_SHARP_RADIUS - _QUADRATIC_RADIUS), 1)
    return radii / _SHARP_RADIUS, 1 - fade[:, None] * (_DEGREES >= 3)


def place(curve: Curve, points: tuple[tuple[float, float], ...]) -> Floats:
    """Points given in each marker's frame, of shape (markers, points, 2)."""
    frames = np.stack([curve.tangents, curve.normals], axis=1)
    return np.asarray(curve.markers[:, None] + np.array(points) @ frames)


@lru_cache(maxsize=128)
def _reduced_basis(collocation: Collocation, c2: float) -> tuple[Floats, Floats]:
    """Polynomials (u, v, p) that meet the momentum and divergence equations at their points.

    The first ones have no force; each of the rest has a unit force at one momentum point.
    Returns their coefficients, and those of their u, v, σξξ, σξη and σηη.
    """
    size = len(POWERS)
    lowers = POWERS[None, :, None] - np.eye(2, dtype=int)[:, None, None] == POWERS
    dx, dy = (lowers.all(axis=3) * POWERS.T[:, :, None]).transpose(0, 2, 1)
    u, v, p = np.eye(3 * size)[:, _DEGREES.ravel() <= collocation.degree].reshape(3, size, -1)

    def at(points: tuple[tuple[float, float], ...], polynomial: Floats) -> Floats:
        return np.asarray(np.prod(np.array(points)[:, None] ** POWERS, axis=2) @ polynomial)

    helmholtz = dx @ dx + dy @ dy - c2 * np.eye(size)
    momentum = np.stack(
        [at(collocation.momentum, helmholtz @ w - d @ p) for w, d in ((u, dx), (v, dy))], axis=1
    ).reshape(-1, u.shape[1])
    equations = np.vstack([momentum, at(collocation.divergence, dx @ u + dy @ v)])
    null_space = np.linalg.svd(equations)[2][len(equations) :].T
    basis = np.hstack([null_space, np.linalg.pinv(equations)[:, : len(momentum)]])

    fields = np.stack([u, v, 2 * dx @ u - p, dy @ u + dx @ v, 2 * dy @ v - p]) @ basis
    return np.ascontiguousarray((np.vstack([u, v, p]) @ basis).T), fields


@kernel
def _invert_systems(
    markers: Floats,
    tangents: Floats,
    points: Floats,
    directions: Floats,
    dirichlet_count: int,
    tables: Floats,
) -> Floats:
    """For each marker, the map from its data and forces to the amplitudes of the free basis."""
    count, width = len(markers), tables.shape[2]
    per_marker = len(points) // count
    size = 2 * per_marker
    inverses = np.zeros((count, size, width))
    swaps, factors, pivot_row = np.zeros(size, np.int64), np.zeros(size), np.zeros(width)
    for m in range(count):
        a, tx, ty = inverses[m], tangents[m, 0], tangents[m, 1]
        for q in range(per_marker):
            n = m * per_marker + q
            dx, dy = points[n, 0] - markers[m, 0], points[n, 1] - markers[m, 1]
            x, y = dx * tx + dy * ty, dx * ty - dy * tx
            monomials = (1.0, x, y, x * x, x * y, y * y, x**3, x * x * y, x * y * y, y**3)
            if q < dirichlet_count:
                for k in range(width):
                    along = across = 0.0
                    for j in range(10):
                        along += monomials[j] * tables[0, j, k]
                        across += monomials[j] * tables[1, j, k]
                    a[2 * q, k], a[2 * q + 1, k] = (
                        along * tx + across * ty,
                        along * ty - across * tx,
                    )
                continue
            # The tangent here is (c, s) in the patch's frame, and the normal is (-s, c).
            speed = np.hypot(directions[n, 0], directions[n, 1])
            c = (directions[n, 0] * tx + directions[n, 1] * ty) / speed
            s = (directions[n, 0] * ty - directions[n, 1] * tx) / speed
            for k in range(width):
                xx = xy = yy = 0.0
                for j in range(6):
                    xx += monomials[j] * tables[2, j, k]
                    xy += monomials[j] * tables[3, j, k]
                    yy += monomials[j] * tables[4, j, k]
                a[2 * q, k] = c * s * (yy - xx) + (c * c - s * s) * xy
                a[2 * q + 1, k] = s * s * xx - 2 * c * s * xy + c * c * yy

        # Gauss-Jordan in place, with partial pivoting; the force columns are carried along.
        for j in range(size):
            best = j
            for i in range(j + 1, size):
                if abs(a[i, j]) > abs(a[best, j]):
                    best = i
            swaps[j] = best
            scale, a[best, j] = 1 / a[best, j], 1.0
            for k in range(width):
                pivot_row[k] = a[best, k] * scale
            for k in range(width):
                a[best, k] = a[j, k]
            for i in range(size):
                factors[i], a[i, j] = a[i, j], 0.0
            for i in range(size):
                factor = factors[i]
                for k in range(width):
                    a[i, k] -= factor * pivot_row[k]
            for k in range(width):
                a[j, k] = pivot_row[k]
        for j in range(size - 1, -1, -1):
            for i in range(size):
                a[i, j], a[i, swaps[j]] = a[i, swaps[j]], a[i, j]
    return inverses


@kernel
def _apply_inverses(
    inverses: Floats, basis: Floats, samples: Floats, forces: Floats, dirichlet_count: int
) -> Floats:
    count, size, width = inverses.shape
    coefficients, data = np.zeros((count, basis.shape[1])), np.zeros(width)
    for m in range(count):
        for q in range(size // 2):
            column = 0 if q < dirichlet_count else 2
            data[2 * q] = samples[m * size // 2 + q, column]
            data[2 * q + 1] = samples[m * size // 2 + q, column + 1]
        for j in range(forces.shape[1]):
            data[size + j] = -forces[m, j]
        for j in range(size + forces.shape[1]):
            amplitude = -data[j]
            if j < size:
                amplitude = 0.0
                for k in range(width):
                    amplitude += inverses[m, j, k] * data[k]
            for k in range(basis.shape[1]):
                coefficients[m, k] += amplitude * basis[j, k]
    return coefficients.reshape(count, 3, len(POWERS))

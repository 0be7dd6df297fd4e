"""Potentials in unbounded fluid, summed directly: accurate a few cells or more from their curves.

In grid units, the velocity at r e from a unit point force is (A I + B e eᵀ) times that force, and
the pressure is its component along e over 2πr. With z = cr,

    2πA = K₀(z) + K₁(z)/z - 1/z²,    2πB = 2/z² - K₂(z),    2πC = z K₁(z),

where C gives the derivatives: rA' = B - C and rB' = C - 2B. A traction jump Ψ acts as a force,
and a velocity jump Φ as the force dipole nΦᵀ + Φnᵀ together with a sink Φ·n.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
from scipy.special import k0, k1

from solver_core._arrays import Floats
from solver_core._geometry.curve import dot
from solver_core._grid.mac import P
from solver_core._jit import kernel
from solver_core._kfbi.band import Band
from solver_core._kfbi.forces import Force

_SMALL = 1e-3  # z below which the Bessel terms cancel too far, and their limit is good to 1e-5
_PAIRS = 200_000  # of points and sources at a time, which bounds the memory
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(16)  # enough for five waves along a ray
_SHARES = (_NODES + 1) / 2


class Layers:
    """Curves that carry jumps, and the forces F inside them.

    Without drag A is -ln(r/`length`)/4π. The length matters only if there is a net force.
    """

    def __init__(
        self, bands: Sequence[Band], forces: Sequence[Force | None], c2: float, length: float
    ) -> None:
        self._bands, self._forces, self._c2, self._length = bands, forces, c2, length
        curves, none = [band.curve for band in bands], np.zeros((0, 2))
        self._markers = np.concatenate([none, *(curve.markers for curve in curves)])
        self._normals = np.concatenate([none, *(c.normals * c.spacing[:, None] for c in curves)])

    def velocity_at(self, points: Floats) -> Callable[[Floats], Floats]:
        """The velocity at these points, of shape (points, 2), as a function of all the jumps."""
        _, radial = self._radial(points, self._markers)
        return partial(_velocity, points, self._markers.T.copy(), self._normals.T.copy(), radial)

    def of_jumps(self, points: Floats, jumps: Floats) -> Floats:
        """Velocity and pressure, of shape (points, 3)."""
        result = np.zeros((len(points), 3))
        normals, (phi, psi) = self._normals, jumps.reshape(-1, 2, 2).transpose(1, 0, 2)
        forces = psi[:, :1] * normals[:, ::-1] * (-1, 1) + psi[:, 1:] * normals
        sinks = (phi * normals).sum(axis=1)
        for part in _batches(len(points), len(normals)):
            result[part, :P] = self.velocity_at(points[part])(jumps)
            d = points[part, None] - self._markers
            r2 = (d * d).sum(axis=2)
            dipoles = 2 * sinks - 4 * (d * normals).sum(axis=2) * (d * phi).sum(axis=2) / r2
            terms = ((d * forces).sum(axis=2) + dipoles) / r2 + self._c2 * sinks * np.log(r2) / 2
            result[part, P] = terms.sum(axis=1) / (2 * np.pi)
        return result

    def of_forces(self, points: Floats) -> Floats:
        """Velocity and pressure, of shape (points, 3)."""
        result = np.zeros((len(points), 3))
        places, forces = self.point_forces
        for part in _batches(len(points), len(places)):
            r2, (a, b, _) = self._radial(points[part], places)
            d = points[part, None] - places
            along = (d * forces).sum(axis=2) / r2
            result[part, :P] = a @ forces + np.einsum("ij,ijk->ik", b * along, d)
            result[part, P] = along.sum(axis=1) / (2 * np.pi)
        return result

    @cached_property
    def point_forces(self) -> tuple[Floats, Floats]:
        """Where and how hard -F pushes, by Gauss's rule along the rays from each centroid.

        Where a ray leaves the body and enters it again, the signed weights cancel outside.
        """
        places, forces = [np.zeros((0, 2))], [np.zeros((0, 2))]
        for band, force in zip(self._bands, self._forces, strict=True):
            if force:
                curve = band.curve
                arms = curve.markers - curve.centroid
                points = (curve.centroid + _SHARES[:, None, None] * arms).reshape(-1, 2)
                areas = np.outer(_SHARES * _WEIGHTS / 2, dot(arms, curve.normals) * curve.spacing)
                values = force.at(band.window.from_cells(points - band.corner))
                places.append(points)
                forces.append(-areas.reshape(-1, 1) * values)
        return np.concatenate(places), np.concatenate(forces)

    def _radial(self, points: Floats, sources: Floats) -> tuple[Floats, Floats]:
        """r² for each point and source, and A, B and C there."""
        r2 = _squared_distances(points, sources.T.copy())
        radial = np.empty((3, *r2.shape))
        radial[1], radial[2] = 1 / (4 * np.pi), 1 / (2 * np.pi)
        if not self._c2:
            np.multiply(np.log(r2 / self._length**2), -1 / (8 * np.pi), out=radial[0])
            return r2, radial
        z = np.sqrt(self._c2 * r2)
        bessel, c = k0(z), z * k1(z)
        tail = np.where(z < _SMALL, -bessel / 2 - 0.25, (c - 1) / (z * z))
        radial[:] = bessel + tail, -bessel - 2 * tail, c
        return r2, radial / (2 * np.pi)


@dataclass(frozen=True)
class FreeSpacePotential:
    layers: Layers
    jumps: Floats

    def __call__(self, points: Floats) -> Floats:
        """Velocity and pressure, of shape (points, 3)."""
        return self.layers.of_jumps(points, self.jumps) + self.layers.of_forces(points)


def _batches(points: int, sources: int) -> list[slice]:
    if not sources:
        return []
    size = max(_PAIRS // sources, 1)
    return [slice(start, start + size) for start in range(0, points, size)]


# Sources come as a row of x and a row of y, so that the loops over them vectorise.


@kernel
def _squared_distances(points: Floats, sources: Floats) -> Floats:
    result = np.empty((len(points), sources.shape[1]))
    for n in range(len(points)):
        x, y = points[n, 0], points[n, 1]
        for m in range(sources.shape[1]):
            result[n, m] = (x - sources[0, m]) ** 2 + (y - sources[1, m]) ** 2
    return result


@kernel
def _velocity(
    points: Floats, markers: Floats, normals: Floats, radial: Floats, jumps: Floats
) -> Floats:
    """`normals` are scaled by the markers' spacing, and `jumps` has four numbers to a marker."""
    count = markers.shape[1]
    phi, force = np.empty((2, count)), np.empty((2, count))
    for m in range(count):
        phi[0, m], phi[1, m] = jumps[4 * m], jumps[4 * m + 1]
        force[0, m] = jumps[4 * m + 3] * normals[0, m] - jumps[4 * m + 2] * normals[1, m]
        force[1, m] = jumps[4 * m + 3] * normals[1, m] + jumps[4 * m + 2] * normals[0, m]
    result = np.empty((len(points), 2))
    for n in range(len(points)):
        x, y, u, v = points[n, 0], points[n, 1], 0.0, 0.0
        for m in range(count):
            dx, dy, nx, ny = x - markers[0, m], y - markers[1, m], normals[0, m], normals[1, m]
            a, b, c = radial[0, n, m], radial[1, n, m], radial[2, n, m]
            inverse = 1 / (dx * dx + dy * dy)
            d_n, d_phi = (dx * nx + dy * ny) * inverse, (dx * phi[0, m] + dy * phi[1, m]) * inverse
            sink = (2 * b - 1 / (2 * np.pi)) * (nx * phi[0, m] + ny * phi[1, m])
            outward = (b * (dx * force[0, m] + dy * force[1, m]) + sink) * inverse
            outward += 2 * (c - 4 * b) * d_n * d_phi
            u += outward * dx + a * force[0, m] + (2 * b - c) * (d_phi * nx + d_n * phi[0, m])
            v += outward * dy + a * force[1, m] + (2 * b - c) * (d_phi * ny + d_n * phi[1, m])
        result[n, 0], result[n, 1] = u, v
    return result

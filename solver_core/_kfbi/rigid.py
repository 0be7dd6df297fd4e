"""The rigid motions of a very viscous body, which only the balance of force and torque decides.

Whatever error the grid makes in that balance moves the body as a whole, while its true
deformation is λ times slower. So the balance is taken from an exact identity instead.
"""

import numpy as np
from scipy.special import hyp0f1

from solver_core._arrays import Floats
from solver_core._geometry.curve import Curve, dot


class RigidMotions:
    """Two translations and a rotation, orthonormal over the arclength of a curve."""

    def __init__(self, curve: Curve) -> None:
        self._curve = curve
        self._weights = curve.spacing / curve.length
        self.arms: Floats = curve.markers - self._weights @ curve.markers
        self._gyration = float(np.sqrt(self._weights @ dot(self.arms, self.arms)))
        modes = np.zeros((3, len(curve), 2))
        modes[0, :, 0] = modes[1, :, 1] = 1.0
        modes[2] = self.arms[:, ::-1] * (-1 / self._gyration, 1 / self._gyration)
        self._modes = modes
        self._duals = (modes * self._weights[:, None]).reshape(3, -1)

    def amplitudes(self, vectors: Floats) -> Floats:
        return np.asarray(self._duals @ vectors.ravel())

    def combine(self, amplitudes: Floats) -> Floats:
        return np.asarray(amplitudes @ self._modes.reshape(3, -1)).reshape(-1, 2)

    def part_of(self, vectors: Floats) -> Floats:
        return self.combine(self.amplitudes(vectors))

    def balance(self, c2: float) -> Floats:
        """Three rows that annihilate the velocity and traction of any unforced flow inside.

        They are Betti's identity, ∮ (t·z - u·σ(z)n) = 0, with the Brinkman flows z that become
        the rigid motions as c² → 0: uniform flow, and the swirl 2 I₁(cr)/c.
        """
        curve, arms, turn = self._curve, self.arms, self._modes[2]
        argument = c2 * dot(arms, arms)[:, None] / 4
        flows = [*self._modes[:2], hyp0f1(2, argument) * turn]
        shear = turn * dot(arms, curve.normals)[:, None] + arms * dot(turn, curve.normals)[:, None]
        tractions = [arms[:, :1] * curve.normals, arms[:, 1:] * curve.normals]
        tractions.append(hyp0f1(3, argument) / 4 * shear)
        rows = [
            np.hstack([-c2 * t, curve.to_local(z)]) for z, t in zip(flows, tractions, strict=True)
        ]
        return np.asarray(rows * self._weights[:, None]).reshape(3, -1)


def without_resultant(curve: Curve, traction: Floats) -> Floats:
    """A surface's own traction, less the net force and torque that are its quadrature's error.

    However small, they would move a very viscous body faster than the traction deforms it.
    """
    return traction - curve.to_local(RigidMotions(curve).part_of(curve.from_local(traction)))

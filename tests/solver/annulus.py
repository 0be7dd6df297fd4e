"""Closed forms for a cylinder of radius a in the middle of a container of radius b.

The viscosity is 1. `c2` is the drag, or iωρ for an oscillation.
"""

import numpy as np
from scipy.special import iv, ivp, kv, kvp


def force_per_velocity(a, b, c2):
    """The stream function is (A r + B/r + C I₁(cr) + D K₁(cr)) sin θ."""
    c = np.sqrt(c2 + 0j)

    def rows(r):
        return [
            [r, 1 / r, iv(1, c * r), kv(1, c * r)],
            [1, -1 / r**2, c * ivp(1, c * r), c * kvp(1, c * r)],
        ]

    dipole = np.linalg.solve(rows(a) + rows(b), [a, 1, 0, 0])[1]
    return np.pi * c2 * (a * a - 2 * dipole)


def torque_per_spin(a, b, c2):
    c = np.sqrt(c2 + 0j)
    swirl = np.linalg.solve([[iv(1, c * r), kv(1, c * r)] for r in (a, b)], [a, 0])
    return 2 * np.pi * a * a * (c * swirl @ [ivp(1, c * a), kvp(1, c * a)] - 1)

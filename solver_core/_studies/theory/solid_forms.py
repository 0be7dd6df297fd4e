"""Closed forms for solids, swimmers and compound drops in two-dimensional Stokes flow."""

import math

import numpy as np
from numpy.polynomial.polynomial import polyval
from numpy.typing import ArrayLike

from solver_core._arrays import Floats

FAXEN_LIMIT = 0.4
"""The widest cylinder for Faxén's series, which is 0.3% high there and 5% high at 0.5."""

# Sangani and Acrivos (1982), table 1: the drag F/μU on a cylinder of a square array.
_AREA_FRACTIONS = np.array([0.05, 0.1, 0.2, 0.3, 0.4, 0.5])
_ARRAY_DRAGS = np.array([15.56, 24.83, 51.53, 102.90, 217.89, 532.55])
ARRAY_LIMIT = float(_AREA_FRACTIONS[-1])


def faxen_drag(blockage: ArrayLike, towed: bool) -> Floats:
    """F/μU midway between two walls; `blockage` is the cylinder's share of the channel's width.

    It is towed at U through still fluid, or held in Poiseuille flow whose centre-line speed is U.
    """
    k = np.asarray(blockage, dtype=np.float64)
    if towed:
        mobility = polyval(k * k, [-0.9157, 1.7244, -1.7302, 2.4056, -4.5913]) - np.log(k)
    else:
        mobility = polyval(k * k, [-0.9156893, 1.26653975, -0.9180443, 1.877101, -4.66549])
        mobility -= polyval(k * k, [1, 0.5, 0.05464866, -0.2646297, 0.792986]) * np.log(k)
    return np.asarray(4 * np.pi / mobility)


def array_permeability(area_fraction: ArrayLike) -> Floats:
    """Of a square array of cylinders, over the area of a cell.

    This is Sangani and Acrivos' series below their table, and a polynomial through the table on it.
    """
    phi = np.asarray(area_fraction, dtype=np.float64)
    series = (polyval(phi, [-0.738, 1, -0.887, 2.038]) - np.log(phi) / 2) / (4 * np.pi)
    through = np.polyfit(np.sqrt(_AREA_FRACTIONS), -np.log(_ARRAY_DRAGS), len(_ARRAY_DRAGS) - 1)
    found = np.where(phi < _AREA_FRACTIONS[0], series, np.exp(np.polyval(through, np.sqrt(phi))))
    return np.where(phi <= ARRAY_LIMIT * (1 + 1e-6), found, np.nan)


def bearing_torque(a: float, b: float, offset: float) -> float:
    """Over μΩ, on a cylinder of radius `a` that spins in a fixed one of radius `b`; by Wannier."""
    if offset < 1e-4 * (b - a):  # its terms cancel, and differ from Couette's only by the square
        return -4 * math.pi * a * a * b * b / (b * b - a * a)
    d = (b * b - a * a - offset * offset) / (2 * offset)
    s, m = math.sqrt(d * d - a * a), a * a + b * b
    n = 2 * m * (math.asinh(s / a) - math.asinh(s / b)) - 4 * s * offset
    viscous = (a * a + d * offset) * (2 * (b * b - a * a) / n + b * b / (s * offset)) / m
    return -4 * math.pi * a * a * (viscous - 2 * d * offset / n)


def squirmer_axial_speed(distance: Floats, swimming: float, stirring: float) -> Floats:
    """Along the axis of a circle whose slip is B₁ sin θ + B₂ sin 2θ, at a distance in radii."""
    s = 1 / np.where(np.abs(distance) < 1, 1.0, distance)
    return np.asarray(swimming / 2 * s * s + stirring * (s**3 - s))


def compound_deformations(radii: float, shell: float, core: float) -> tuple[float, float]:
    """D/Ca of a concentric compound drop's two interfaces, steady in weak shear.

    `radii` is the inner over the outer; the viscosities are over that outside. A negative value is
    a stretch across the direction in which the flow stretches.
    """
    q = radii * radii
    n = shell**2 * (1 + q + q * q) + shell * (1 + core) * (1 - q * q) + core * (1 - q) ** 2
    n *= 1 - q
    outer = 1 + shell * q * (shell * (1 + q) + 2 * core * (1 - q)) / n
    return outer, -shell * (shell * (1 + q * q) + core * (1 - q * q)) / n

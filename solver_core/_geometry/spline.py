"""Periodic quintic splines through values at the integers 0, 1, ..., m - 1."""

import math

import numpy as np

from solver_core._arrays import Floats
from solver_core._jit import kernel

# Row r holds the coefficients of t**r in the six B-splines that reach into [0, 1).
_PIECES = (
    np.array(
        [
            [1, 26, 66, 26, 1, 0],
            [-5, -50, 0, 50, 5, 0],
            [10, 20, -60, 20, 10, 0],
            [-10, 20, 0, -20, 10, 0],
            [5, -20, 30, -20, 5, 0],
            [-1, 5, -10, 10, -5, 1],
        ]
    )
    / 120
)
_DIFFERENTIATE = np.diag(np.arange(1.0, 6), 1)
_DERIVATIVES = np.array([np.linalg.matrix_power(_DIFFERENTIATE, n) @ _PIECES for n in range(3)])

# The roots of z⁴ + 26z³ + 66z² + 26z + 1 inside the unit circle.
_POLES = tuple((w + math.sqrt(w * w - 4)) / 2 for w in (-13 + 105**0.5, -13 - 105**0.5))
_FILTER_MEMORY = 48  # terms after which a pole's powers are below rounding


@kernel
def fit(values: Floats) -> Floats:
    """The B-spline coefficients for each column of `values`, by recursive filtering."""
    count, columns = values.shape
    c = np.empty((count, columns))
    for k in range(columns):
        for i in range(count):
            c[i, k] = values[i, k]
        for z in _POLES:
            for first, stride in ((0, 1), (count - 1, -1)):
                total, power = 0.0, 1.0
                for n in range(min(count, _FILTER_MEMORY)):
                    total += power * c[(first - stride * (n + 1)) % count, k]
                    power *= z
                total *= (1 - z) / (1 - power)
                for n in range(count):
                    total = (1 - z) * c[first + stride * n, k] + z * total
                    c[first + stride * n, k] = total
    return c


@kernel
def evaluate(coefficients: Floats, parameters: Floats, derivative: int) -> Floats:
    """The spline, or its first or second derivative, at any parameters."""
    count, columns = coefficients.shape
    result = np.zeros((len(parameters), columns))
    for n in range(len(parameters)):
        knot = math.floor(parameters[n])
        t = parameters[n] - knot
        index = (knot - 2) % count
        for piece in range(6):
            weight = 0.0
            for power in range(5, -1, -1):
                weight = weight * t + _DERIVATIVES[derivative, power, piece]
            for k in range(columns):
                result[n, k] += weight * coefficients[index, k]
            index = index + 1 if index + 1 < count else 0
    return result


def interpolate(values: Floats, parameters: Floats) -> Floats:
    """Values of shape (m,) or (m, k), given at the markers, at other parameters."""
    columns = np.ascontiguousarray(values.reshape(len(values), -1))
    return evaluate(fit(columns), parameters, 0).reshape(len(parameters), *values.shape[1:])

"""A raster on finer cells, by cubic interpolation."""

import math
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from solver_core._arrays import Ints
from solver_core._jit import kernel

Singles = NDArray[np.float32]
Span = tuple[float, float]


def resample(values: Singles, columns: Span, rows: Span, step: float) -> Singles:
    """The part between these columns and rows, on cells about `step` wide. All are in old cells.

    `values` needs four cells each way.
    """
    across, upward = _cubic(*columns, step, values.shape[1]), _cubic(*rows, step, len(values))
    return _interpolate(np.ascontiguousarray(values, np.float32), *across, *upward)


@lru_cache(maxsize=16)
def _cubic(low: float, high: float, step: float, cells: int) -> tuple[Ints, Singles]:
    """The first of four cells and their Lagrange weights, for even places from `low` to `high`."""
    count = math.ceil((high - low) / step)
    places = low + (np.arange(count) + 0.5) * (high - low) / count - 0.5
    first = (np.floor(places).astype(np.int64) - 1).clip(0, cells - 4)
    a, b, c, d = places - first - np.arange(4)[:, None]
    weights = np.column_stack([-b * c * d / 6, a * c * d / 2, -a * b * d / 2, a * b * c / 6])
    return first, weights.astype(np.float32)


@kernel
def _interpolate(values: Singles, columns: Ints, wx: Singles, rows: Ints, wy: Singles) -> Singles:
    wide = np.empty((rows[-1] + 4 - rows[0], len(columns)), np.float32)
    for j in range(len(wide)):
        row = values[rows[0] + j]
        for i in range(len(columns)):
            n = columns[i]
            near = wx[i, 0] * row[n] + wx[i, 1] * row[n + 1]
            wide[j, i] = near + wx[i, 2] * row[n + 2] + wx[i, 3] * row[n + 3]
    result = np.zeros((len(rows), len(columns)), np.float32)
    for j in range(len(rows)):
        for k in range(4):
            weight, row = wy[j, k], wide[rows[j] - rows[0] + k]
            for i in range(len(columns)):
                result[j, i] += weight * row[i]
    return result

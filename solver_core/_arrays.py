"""Array types shared by the whole package."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]

VectorField = Callable[[Floats], Floats]
"""Maps points of shape (n, 2) to vectors of shape (n, 2)."""

_CACHE_LINE = 64  # bytes


def aligned_zeros(*shape: int) -> Floats:
    """Zeros that start on a cache line, so that vector loads do not straddle two."""
    size = math.prod(shape)
    spare = np.zeros(size + _CACHE_LINE // 8)
    start = -spare.ctypes.data % _CACHE_LINE // 8
    return spare[start : start + size].reshape(shape)

"""Array types shared by the whole package."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]

VectorField = Callable[[Floats], Floats]
"""Maps points of shape (n, 2) to vectors of shape (n, 2)."""

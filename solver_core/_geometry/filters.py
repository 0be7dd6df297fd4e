"""Filters on periodic values, as convolutions.

For as few values as a curve has markers, that is quicker than a pair of FFTs.
"""

import numpy as np
from numpy.typing import ArrayLike

from solver_core._arrays import Floats
from solver_core._jit import kernel


def response_of(gains: ArrayLike, count: int) -> Floats:
    """What `filtered` takes, to multiply each Fourier mode of `count` values by its gain.

    Each row of gains gives a row: the response to an impulse, backwards and over two periods.
    """
    response = np.fft.irfft(np.conj(gains), count)
    return np.concatenate([response, response], axis=-1)


def filtered(values: Floats, response: Floats) -> Floats:
    return _correlated(np.ascontiguousarray(values), response)


@kernel
def _correlated(values: Floats, response: Floats) -> Floats:
    count = len(values)
    result = np.empty(count)
    for n in range(count):
        total, start = 0.0, np.uint64(count - n)  # unsigned, or the loop is not vectorised
        for m in range(count):
            total += response[start + np.uint64(m)] * values[m]
        result[n] = total
    return result

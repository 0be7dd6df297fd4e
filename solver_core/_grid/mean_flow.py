"""The velocity along a periodic axis, averaged along that axis: a problem in one dimension.

Across n cells it obeys  u'' - c²u = f + G,  where G is the mean pressure gradient. The flow rate
is given, and G is its Lagrange multiplier.
"""

from functools import lru_cache

import numpy as np
import scipy.linalg

from solver_core._arrays import Floats


class MeanFlow:
    def __init__(self, n: int, c2: float, between_walls: bool) -> None:
        self._n, self._c2, self._between_walls = n, c2, between_walls
        self.profile: Floats = np.ones(n)
        """The flow of unit mean that a pressure gradient drives."""
        self.resistance = c2
        """Minus the gradient that drives it. A force f adds -mean(profile × f) to the gradient."""
        self.rise: Floats = np.zeros(n)
        """Between walls, u in the last cell less u in the first is the sum of this times f."""
        if between_walls:
            response = self._no_slip(np.ones(n))
            self.profile, self.resistance = response / response.mean(), -1 / float(response.mean())
            self.rise[[0, -1]] = -1, 1
            self.rise = self._no_slip(self.rise)

    def green(self) -> Floats:
        """The matrix from f to the u of zero mean."""
        n = self._n
        if self._between_walls:
            along_profile = np.outer(self.profile, self.profile / (n * self.resistance))
            return np.ascontiguousarray(self._no_slip(np.eye(n)) + along_profile)
        eigenvalues = -((2 * np.sin(np.pi * np.arange(n) / n)) ** 2) - self._c2
        eigenvalues[0] = np.inf
        return np.ascontiguousarray(scipy.linalg.circulant(np.fft.ifft(1 / eigenvalues).real))

    def _no_slip(self, force: Floats) -> Floats:
        bands = np.ones((3, self._n))
        bands[1] = -2 - self._c2
        bands[1, [0, -1]] -= 1
        return np.asarray(scipy.linalg.solve_banded((1, 1), bands, force))


@lru_cache(maxsize=32)
def mean_flow(n: int, c2: float, between_walls: bool) -> MeanFlow:
    return MeanFlow(n, c2, between_walls)

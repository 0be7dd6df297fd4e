"""Which of some curves, none of which cross, lie inside which."""

from collections.abc import Sequence

import numpy as np

from solver_core._geometry.curve import Curve
from solver_core._geometry.distance import locate


def parents(curves: Sequence[Curve]) -> list[int | None]:
    """For each curve, the smallest one that encloses it, if any."""
    found: list[int | None] = [None] * len(curves)
    if len(curves) < 2:
        return found
    bounds = np.array([curve.bounds for curve in curves])
    low, high = bounds[:, :2], bounds[:, 2:]
    boxed = ((low[:, None] < low) & (high < high[:, None])).all(axis=2)
    for outer, inner in sorted(np.argwhere(boxed).tolist(), key=lambda p: -curves[p[0]].area):
        if locate(curves[outer], curves[inner].markers[:1])[0][0] < 0:
            found[inner] = outer
    return found


def depths(parents: Sequence[int | None]) -> list[int]:
    """For each curve, how many enclose what lies just inside it."""

    def depth(n: int | None) -> int:
        return 0 if n is None else 1 + depth(parents[n])

    return [depth(n) for n in range(len(parents))]


def outermost_first(curves: Sequence[Curve]) -> list[int]:
    """An order in which each curve comes after those that enclose it."""
    return sorted(range(len(curves)), key=lambda n: -curves[n].area)

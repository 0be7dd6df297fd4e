"""The flow along a straight line, taken from both sides wherever it crosses an interface."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from solver_core._arrays import Floats
from solver_core._kfbi.flow import Flow
from solver_core._postprocess.lattice import clamped

_SAMPLES = 240


@dataclass(frozen=True, eq=False)
class Cut:
    """Values by distance from the start. Each crossing appears twice, once from either side."""

    distance: Floats
    pressure: Floats
    velocity: Floats
    inside: tuple[tuple[float, float], ...]
    """The stretches that lie within a body."""


def line_cut(flow: Flow, outlines: list[Floats], start: Floats, end: Floats) -> Cut:
    """`outlines` are the bodies' closed curves, as fine polygons."""
    length = float(np.hypot(*(end - start)))

    def points_at(shares: Floats) -> Floats:
        return clamped(start + shares[:, None] * (end - start), flow.grid.extent)

    crossings = [share for outline in outlines for share in _crossings(outline, start, end)]
    distance, pressure, velocity, inside = [], [], [], []
    for low, high in pairwise(sorted({0.0, 1.0, *crossings})):
        shares = np.linspace(low, high, 3 + int(_SAMPLES * (high - low)))
        points = points_at(shares)
        in_body = flow.region(points_at(np.array([(low + high) / 2])))[0] > 0
        distance.append(shares * length)
        pressure.append(flow.pressure(points, "inside" if in_body else "outside"))
        velocity.append(flow.velocity(points, "inside" if in_body else "outside"))
        if in_body:
            inside.append((low * length, high * length))
    return Cut(
        np.concatenate(distance), np.concatenate(pressure), np.concatenate(velocity), tuple(inside)
    )


def _crossings(outline: Floats, start: Floats, end: Floats) -> list[float]:
    """The shares of the way from `start` to `end` at which a closed polygon is crossed."""
    a, b = end - start
    along, aside = (np.vstack([outline, outline[:1]]) - start).dot([[a, -b], [b, a]]).T
    edges = np.flatnonzero((aside[:-1] > 0) != (aside[1:] > 0))
    weight = aside[edges] / (aside[edges] - aside[edges + 1])
    shares = (along[edges] + weight * (along[edges + 1] - along[edges])) / (a * a + b * b)
    return [float(share) for share in shares if 0 < share < 1]

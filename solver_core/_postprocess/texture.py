"""Line-integral convolution: noise smeared along the streamlines."""

import math
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from solver_core._jit import kernel
from solver_core._postprocess.lattice import Lattice, proportioned

Singles = NDArray[np.float32]

# Grains to a step, and steps each way. Short steps fill the gaps that the long ones leave.
_PASSES = ((0.6, 4), (2.0, 8))


def flow_texture(lattice: Lattice, pixels: int = 480, grains: int = 400) -> Singles:
    """An image of zero mean and unit deviation, indexed by row (upward) and column.

    It has `pixels` along the longer side, and streaks of which `grains` would fill that side.
    """
    columns, rows = proportioned(lattice.window, pixels)
    fastest = max(np.abs(lattice.u).max(), np.abs(lattice.v).max()) or 1.0
    u, v = (_enlarged(component / fastest, rows, columns) for component in (lattice.u, lattice.v))
    speed = np.sqrt(u * u + v * v)
    stride = np.divide(pixels / grains, speed, out=np.zeros_like(speed), where=speed > 0)
    moves = np.stack([u * stride, v * stride], axis=-1)
    image = _noise(*proportioned(lattice.window, grains), rows, columns)
    for length, steps in _PASSES:
        image = _convolve(moves, image, length, steps)
    image -= image.mean()
    image /= image.std()
    return image


def _enlarged(values: NDArray[np.floating], rows: int, columns: int) -> Singles:
    """Values on the nodes of a lattice, interpolated to the centres of an image's pixels."""
    result = values.astype(np.float32)
    for count in (columns, rows):
        result = result.T
        place = (np.arange(count) + 0.5) * (len(result) - 1) / count
        node = place.astype(int)
        weight = (place - node).astype(np.float32)[:, None]
        result = result[node] * (1 - weight) + result[node + 1] * weight
    return np.ascontiguousarray(result)


@lru_cache(maxsize=2)
def _noise(grain_columns: int, grain_rows: int, rows: int, columns: int) -> Singles:
    # The same noise in every frame, or the picture would sparkle.
    grains = np.random.default_rng(0).uniform(-1, 1, (grain_rows + 1, grain_columns + 1))
    return _enlarged(grains, rows, columns)


@kernel
def _convolve(moves: Singles, noise: Singles, length: float, steps: int) -> Singles:
    rows, columns = noise.shape
    image = np.empty((rows, columns), np.float32)
    x, y = np.empty(columns, np.float32), np.empty(columns, np.float32)
    right, top, zero = np.float32(columns - 1), np.float32(rows - 1), np.float32(0)
    for row in range(rows):
        for column in range(columns):
            image[row, column] = -noise[row, column]  # both ways count the starting pixel
        for way in (np.float32(length), np.float32(-length)):
            for column in range(columns):
                x[column], y[column] = column + 0.5, row + 0.5
            # A whole row takes each step together, so that the look-ups overlap in time.
            for step in range(steps):
                weight = np.float32(math.cos(step * math.pi / (2 * steps)))
                for column in range(columns):
                    i = np.uint32(min(max(x[column], zero), right))
                    j = np.uint32(min(max(y[column], zero), top))
                    image[row, column] += weight * noise[j, i]
                    x[column] += way * moves[j, i, 0]
                    y[column] += way * moves[j, i, 1]
    return image

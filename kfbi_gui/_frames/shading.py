"""Fields turned into places on a colour scale."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from kfbi_gui._frames.frame import Limits, Shading
from solver_core._kfbi.rasters import Raster
from solver_core._tracing.lattice import Extent

_MOST_SAMPLES = 96  # along a side
_IGNORED = 0.002  # of a region's cells, so that a singular corner cannot wash out the picture


def cells_showing(extent: Extent, shape: tuple[int, ...], window: Extent) -> tuple[slice, slice]:
    """The rows and columns of an image over `extent` that touch `window`."""

    def span(low: float, high: float, count: int, start: float, stop: float) -> slice:
        first = math.floor((start - low) / (high - low) * count)
        last = math.ceil((stop - low) / (high - low) * count)
        return slice(min(max(first, 0), count), min(max(last, 0), count))

    return span(*extent[2:], shape[0], *window[2:]), span(*extent[:2], shape[1], *window[:2])


def largest_shown(rasters: Sequence[Raster], window: Extent) -> float:
    """The largest size of a field within the window, a few outlying cells aside."""
    largest = 0.0
    for raster in rasters:
        cells = cells_showing(raster.extent, raster.values.shape, window)
        values, own = raster.values[cells], raster.own[cells]
        stride = max(values.shape) // _MOST_SAMPLES + 1
        sizes = np.abs(values[::stride, ::stride][own[::stride, ::stride]])
        if len(sizes):
            rank = int(len(sizes) * (1 - _IGNORED))
            largest = max(largest, float(np.partition(sizes, rank)[rank]))
    return largest


def shade(values: NDArray[np.floating], extent: Extent, limits: Limits) -> Shading:
    low, high = limits
    # With 255 steps the middle of the scale is the middle of a step, so zero has one colour.
    with np.errstate(over="ignore", invalid="ignore"):
        levels = (values - low) * (254 / (high - low)) + 0.5
        return Shading(np.clip(levels, 0, 254, out=levels).astype(np.uint8), extent)

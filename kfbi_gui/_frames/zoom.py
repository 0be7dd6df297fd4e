"""Zooming: the window is the part of the box that is shown."""

import numpy as np

from solver_core._arrays import Floats
from solver_core._postprocess import Extent, longer_side

_CLOSEST = 1e-3  # of the box
_ELBOW_ROOM = 1.6  # times the reach of what must stay in view


def fitted(window: Extent | None, box: Extent) -> Extent:
    """The window slid into the box, and cut down where it is larger."""
    if window is None:
        return box
    least = _CLOSEST * longer_side(box) / 10
    return (*_slid(window[:2], box[:2], least), *_slid(window[2:], box[2:], least))


def zoomed(
    window: Extent, box: Extent, factor: float, pivot: tuple[float, float], aspect: float
) -> Extent:
    """Magnified about `pivot`, and as near to `aspect` (width over height) as the box allows."""
    width, height = window[1] - window[0], window[3] - window[2]
    new_height = max(max(height, width / aspect) / factor, _CLOSEST * longer_side(box))
    factor = max(height, width / aspect) / new_height
    # The middle of the window stays in the middle of the screen as the window fills it out.
    x = pivot[0] + ((window[0] + window[1]) / 2 - pivot[0]) / factor
    y = pivot[1] + ((window[2] + window[3]) / 2 - pivot[1]) / factor
    half_width, half_height = new_height * aspect / 2, new_height / 2
    return fitted((x - half_width, x + half_width, y - half_height, y + half_height), box)


def panned(window: Extent, box: Extent, dx: float, dy: float) -> Extent:
    return fitted((window[0] + dx, window[1] + dx, window[2] + dy, window[3] + dy), box)


def trimmed(window: Extent, aspect: float, subject: Floats) -> Extent:
    """Cut down evenly at the sides towards `aspect`, leaving room round the `subject` points."""
    left, right, bottom, top = window
    middle, reach = (left + right) / 2, aspect * (top - bottom) / 2
    reach = max(reach, _ELBOW_ROOM * float(abs(subject[:, 0] - middle).max()))
    return (middle - reach, middle + reach, bottom, top) if middle + reach < right else window


def _slid(
    span: tuple[float, float], bounds: tuple[float, float], least: float
) -> tuple[float, float]:
    length = max(span[1] - span[0], least)
    if length >= (bounds[1] - bounds[0]) * (1 - 1e-9):
        return bounds
    if span[0] < bounds[0]:
        return bounds[0], bounds[0] + length
    if span[0] + length > bounds[1]:
        return bounds[1] - length, bounds[1]
    return span if span[1] - span[0] >= least else (span[0], span[0] + length)


def pressed_into(loop: Floats, low: Floats, high: Floats) -> Floats:
    """Clamped to a rectangle. Of a run of points along one side, only the ends are kept."""
    loop = loop.clip(low, high)
    loop = loop[(loop != np.roll(loop, 1, axis=0)).any(axis=1)]
    in_line = (np.roll(loop, 1, axis=0) == loop) & (np.roll(loop, -1, axis=0) == loop)
    kept: Floats = loop[~(in_line & ((loop == low) | (loop == high))).any(axis=1)]
    return kept

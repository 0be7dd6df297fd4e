"""The connected pieces of a label image, and the contours round them."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from contourpy import FillType, contour_generator
from numpy.typing import NDArray
from scipy import ndimage, sparse

from solver_core._arrays import Bools, Floats
from solver_core._errors import SceneError
from solver_core._outlines import limits, polylines
from solver_core._outlines.source import Outline, Source

Pixels = NDArray[Any]

CUT_OFF = "Shapes that run off the picture were closed along its edge."

_SPECK = 9  # pixels; anything smaller has no shape to speak of
_LARGEST_FIELD = 4_000_000  # pixels; a larger piece is averaged down before it is traced
_MARGIN = 8  # pixels round a piece, for the blur at its edge


class Piece(NamedTuple):
    label: Any
    window: tuple[slice, slice]
    """Its bounding box in the picture, with a margin."""
    inside: Bools
    """Over the window."""


def pieces_of(labels: Pixels, background: Any, source: Source) -> Iterator[Piece]:
    """The sets of pixels that share a label and touch, by their sides or corners."""
    starts, numbers, values = _numbered_runs(labels)
    lengths = np.diff(starts, append=labels.size)
    areas = np.bincount(numbers, lengths)
    is_object = values != background
    kept = is_object & (areas >= _SPECK)
    source.left_out("Specks of a few pixels", int((is_object & ~kept).sum()))
    count = int(kept.sum())
    limits.check(count, limits.MAX_OUTLINES, "separate shapes")
    renumbered = (np.cumsum(kept) * kept).astype(np.uint16)
    image = np.repeat(renumbered[numbers], lengths).reshape(labels.shape)
    windows = [
        tuple(slice(max(side.start - _MARGIN, 0), side.stop + _MARGIN) for side in box)
        for box in ndimage.find_objects(image)
    ]
    # Each piece is traced over its own box, so stripes and rings would take quadratic time.
    if sum(image[window].size for window in windows) > 20 * image.size + 4 * _LARGEST_FIELD:
        raise SceneError("the picture is a pattern of long, thin shapes rather than of objects")
    if any(edge.any() for edge in (image[0], image[-1], image[:, 0], image[:, -1])):
        source.remarks.append(CUT_OFF)
    for number, (label, (rows, columns)) in enumerate(zip(values[kept], windows, strict=True), 1):
        yield Piece(label, (rows, columns), image[rows, columns] == number)


def _numbered_runs(labels: Pixels) -> tuple[NDArray[Any], NDArray[Any], NDArray[Any]]:
    """Where each run of one label starts in the flat picture, its piece, and each piece's label.

    `ndimage.label` would need a pass over the picture for every label.
    """
    width, flat = labels.shape[1], labels.ravel()
    changes = np.ones(labels.shape, dtype=bool)
    np.not_equal(labels[:, 1:], labels[:, :-1], out=changes[:, 1:])
    if np.count_nonzero(changes) > limits.MAX_EDGE_PIXELS:
        raise SceneError("the picture is too noisy or too detailed; make a mask of it first")
    starts = np.flatnonzero(changes)
    values, links = flat[starts], []
    # Of two runs that touch, one starts straight or diagonally above or below part of the other.
    for step in (-width, width):
        for back in (0, 1):
            places = starts + step - back
            runs = np.flatnonzero((places >= 0) & (places < flat.size) & (starts % width >= back))
            runs = runs[flat[places[runs]] == values[runs]]
            links.append((runs, np.searchsorted(starts, places[runs], "right") - 1))
    first, second = np.hstack(links)
    graph = sparse.coo_array((np.ones(len(first), bool), (first, second)), (len(starts),) * 2)
    count, numbers = sparse.csgraph.connected_components(graph, directed=False)
    piece_values = np.empty(count, labels.dtype)
    piece_values[numbers] = values
    return starts, numbers, piece_values


def contours(field: Pixels, level: float, window: tuple[slice, slice]) -> list[Outline]:
    """The outlines of where a field lies above a positive level, in the picture's coordinates."""
    step = int(np.ceil(np.sqrt(field.size / _LARGEST_FIELD)))
    if step > 1:
        rows, columns = -(-np.array(field.shape) // step)
        whole = np.pad(field, [(0, -size % step) for size in field.shape])
        field = whole.reshape(rows, step, columns, step).mean(axis=(1, 3), dtype=np.float32)
    generator = contour_generator(z=np.pad(field, 1), fill_type=FillType.OuterOffset)
    origin = np.array([window[1].start, window[0].start])
    outlines = []
    polygons: Any = generator.filled(level, np.inf)
    for points, offsets in zip(*polygons, strict=True):
        rings: list[Floats] = np.split((points - 0.5) * step + origin, offsets[1:-1])
        outer, *holes = (ring[:-1] for ring in rings)
        if abs(polylines.area(outer)) > _SPECK / 2:
            holes = [hole for hole in holes if abs(polylines.area(hole)) > _SPECK / 2]
            outlines.append(Outline(outer, tuple(holes)))
    return outlines

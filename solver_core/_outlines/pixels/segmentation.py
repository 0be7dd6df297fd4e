"""Decides what in a picture is an object: by label where its edges are hard, else by contrast."""

import itertools
from typing import Any

import numpy as np

from solver_core._errors import SceneError
from solver_core._outlines import limits, polylines
from solver_core._outlines.pixels import shading
from solver_core._outlines.pixels.pieces import Pixels, contours, pieces_of
from solver_core._outlines.source import Contents, Outline, Source

# Of the pixels at an edge, the share that lie in a flat 2 × 2 block. It is about 1/2 where edges
# are anti-aliased, and over 0.9 in a label image with cells as small as 4 pixels in radius.
_HARD = 0.85
_MANY_LEVELS = 16
_WIDEST_LINE = 3.5  # pixels


def trace_picture(pixels: Pixels, source: Source) -> Contents:
    """`pixels` has shape (h, w) or (h, w, channels), with its first row at the top."""
    if pixels.ndim not in (2, 3) or pixels.dtype.kind not in "biuf" or min(pixels.shape[:2]) < 3:
        raise SceneError("this is not a flat picture of at least 3 by 3 pixels")
    pixels = _plain(pixels)
    keys = _keys(pixels)
    if keys.min() == keys.max():
        source.remarks.append("The picture is blank.")
        outlines = []
    elif _has_labels(keys, is_grey=pixels.ndim == 2):
        outlines = _labelled(keys, pixels.ndim == 2, source)
    else:
        outlines = shading.shaded_outlines(pixels, source)
    outlines = _without_frame(outlines, keys.size, source)
    shapes = [outline for outline in outlines if not _is_line(outline)]
    source.left_out("Open lines", len(outlines) - len(shapes))
    return Contents(shapes, "down", are_objects=True)


def _is_line(outline: Outline) -> bool:
    length = polylines.length(outline.points) / 2
    width = abs(polylines.area(outline.points)) / length
    return width < _WIDEST_LINE * outline.pixel and length > 25 * width


def _plain(pixels: Pixels) -> Pixels:
    """Finite grey levels, or 8-bit colours with an alpha channel only if some are not opaque."""
    if pixels.dtype.kind == "b":
        return np.asarray(pixels != 0).view(np.uint8)
    if pixels.dtype.kind == "f":
        with np.errstate(all="ignore"):
            pixels = pixels.astype(np.float32)
        pixels[np.isnan(pixels)] = 0
        pixels.clip(-1e15, 1e15, out=pixels)
    if pixels.ndim == 2:
        return pixels
    if pixels.shape[2] not in (3, 4):
        raise SceneError(f"the picture has {pixels.shape[2]} channels; save the one with the mask")
    if pixels.dtype != np.uint8:
        brightest = max(float(pixels.max()), 1e-15)
        pixels = (np.maximum(pixels, 0) * np.float32(255 / brightest)).round().astype(np.uint8)
    if pixels.shape[2] == 4 and pixels[..., 3].min() == 255:
        pixels = pixels[..., :3]
    is_grey = pixels.shape[2] == 3 and all((pixels[..., 0] == pixels[..., k]).all() for k in (1, 2))
    return pixels[..., 0] if is_grey else pixels


def _keys(pixels: Pixels) -> Pixels:
    """One number for each colour; 0 for all that are transparent."""
    if pixels.ndim == 2:
        return pixels
    channels = np.full((*pixels.shape[:2], 4), 255, np.uint8)
    channels[..., : pixels.shape[2]] = pixels
    keys = channels.view(np.uint32)[..., 0]
    keys[channels[..., 3] == 0] = 0
    return keys


def _has_labels(keys: Pixels, is_grey: bool) -> bool:
    if not ((keys != keys.min()) & (keys != keys.max())).any():
        return True
    across, down = keys[:, 1:] != keys[:, :-1], keys[1:] != keys[:-1]
    if np.count_nonzero(across) + np.count_nonzero(down) > 2 * limits.MAX_EDGE_PIXELS:
        return False
    block_is_flat = ~(across[1:] | across[:-1] | down[:, 1:])
    in_block = np.zeros(keys.shape, bool)
    for rows, columns in itertools.product((np.s_[1:], np.s_[:-1]), repeat=2):
        in_block[rows, columns] |= block_is_flat

    def beside_edges(image: Pixels) -> Pixels:
        """The pair of pixels at each change of value, in shape (2, changes)."""
        pairs = [image[:, 1:][across], image[:, :-1][across]], [image[1:][down], image[:-1][down]]
        return np.ascontiguousarray(np.hstack(pairs))

    values, is_flat = beside_edges(keys), beside_edges(in_block)
    channels = values[..., None] if is_grey else values[..., None].view(np.uint8)
    leaps = np.abs(np.subtract(*channels, dtype=np.float32)).max(axis=1)
    if min(is_flat.mean(), is_flat[:, leaps >= 0.1 * leaps.max()].mean()) < _HARD:
        return False
    if len(np.unique(values)) <= _MANY_LEVELS:
        return True
    if (leaps <= leaps.min()).mean() > 0.75:  # the flat terraces of a slow gradient
        return False
    # A magnified anti-aliased edge has flat blocks too, but two levels hold most of its picture.
    stride = 1 + keys.size // 4_000_000
    counts = np.sort(np.unique(keys[::stride], return_counts=True)[1])[:-1]
    return bool(counts[-1:].sum() < 0.6 * counts.sum())


def _labelled(keys: Pixels, is_grey: bool, source: Source) -> list[Outline]:
    pieces = [
        # Just under a half, so that pixels which touch by a corner stay joined.
        (piece.label, contours(piece.inside.view(np.uint8), 0.4999, piece.window))
        for piece in pieces_of(keys, _background(keys, is_grey, source), source)
    ]
    labels = {float(label) for label, _ in pieces}
    are_numbers = is_grey and len(labels) > 1 and all(n >= 1 and n % 1 == 0 for n in labels)
    if are_numbers:
        pieces.sort(key=lambda piece: piece[0])
    return [
        outline._replace(sides="pixels", number=int(label) if are_numbers else 0)
        for label, outlines in pieces
        for outline in outlines
    ]


def _background(keys: Pixels, is_grey: bool, source: Source) -> Any:
    """The value that most of the border has; but 0 is no label unless the border says it is."""
    values, counts = np.unique(shading.border(keys), return_counts=True)
    commonest, share = values[counts.argmax()], counts.max() / counts.sum()
    darkest, brightest = keys.min(), keys.max()
    is_two_tone = not ((keys != darkest) & (keys != brightest)).any()
    is_on_white = commonest == brightest == 255 and share > 0.5
    is_numbered = brightest == 1 if is_two_tone else not is_on_white
    if is_grey and is_numbered:
        # With no 0 and nothing else all round, cells fill the picture.
        return commonest if share > (0.5 if keys.all() else 0.9) else 0
    if not is_grey and darkest == 0:  # transparent
        return 0
    corners = keys[[0, 0, -1, -1], [0, -1, 0, -1]]
    if share < 0.9 and (corners == corners[0]).all():  # a shape that is cropped tightly
        return corners[0]
    if share < 0.7:
        source.remarks.append("The commonest colour at the edge was taken for the background.")
    return commonest


def _without_frame(outlines: list[Outline], pixel_count: int, source: Source) -> list[Outline]:
    """A line round a screenshot passes for its background, and the shapes for holes in a page."""
    for page in outlines:
        if page.holes and abs(polylines.area(page.points)) > 0.9 * pixel_count:
            source.remarks.append("A frame round the picture was left out.")
            return [Outline(hole, sides=page.sides, pixel=page.pixel) for hole in page.holes]
    return outlines

"""Traces shapes whose edges are shaded: anti-aliased, blurred, compressed or photographed.

A pixel on an edge is a mix of the shape and the background, so the edge lies where the contrast
with the background is half of that shape's own.
"""

import numpy as np
from scipy import ndimage

from solver_core._outlines.pixels.pieces import CUT_OFF, Piece, Pixels, contours, pieces_of
from solver_core._outlines.source import Outline, Source

_FAINTEST = 0.1  # of the strongest contrast; JPEG's ringing stays below it
_LARGEST = 16_000_000  # pixels; a larger picture is averaged down first
_ROUGH = 0.01  # of the strongest contrast: noise that is worth smoothing


def border(pixels: Pixels) -> Pixels:
    return np.concatenate([pixels[0], pixels[-1], pixels[:, 0], pixels[:, -1]])


def shaded_outlines(pixels: Pixels, source: Source) -> list[Outline]:
    step = int(np.ceil(np.sqrt(pixels.shape[0] * pixels.shape[1] / _LARGEST)))
    step = min(step, min(pixels.shape[:2]) // 3)
    return [
        Outline(step * one.points, tuple(step * hole for hole in one.holes), one.sides, pixel=step)
        for one in _outlines(_averaged(pixels, step), source)
    ]


def _outlines(pixels: Pixels, source: Source) -> list[Outline]:
    if pixels.ndim == 2 and _is_level_set(pixels):
        source.remarks.append("The values change sign, so the outline was traced where they are 0.")
        outside = np.sign(np.median(border(pixels))) or 1
        field = pixels / np.abs(pixels).max() * -outside + 1.0
        if border(field).max() > 1:
            source.remarks.append(CUT_OFF)
        return contours(field, 1.0, np.s_[0:, 0:])
    contrast = _contrast(pixels)
    noise = float(np.median(np.abs(np.diff(contrast[:: 1 + len(contrast) // 500], axis=1))))
    is_noisy = noise > _ROUGH * contrast.max()
    if is_noisy:
        contrast = _contrast(ndimage.gaussian_filter(pixels, 1.5, axes=(0, 1)))
    # Noise and uneven light both show along the border. Shapes may cover some of it.
    unevenness = 4 * float(np.percentile(border(contrast), 60))
    strongest = float(contrast.max())
    threshold = float(np.clip(unevenness, _FAINTEST * strongest, strongest / 2))
    if unevenness > strongest / 2:
        source.remarks.append("The background is uneven, so check the outline, or make a mask.")
    outlines = []
    for piece in pieces_of(contrast > threshold, False, source):
        outlines += _traced(contrast[piece.window], piece, threshold)
    return [outline._replace(sides="shaded") for outline in outlines]


def _averaged(pixels: Pixels, step: int) -> Pixels:
    rows, columns = np.array(pixels.shape[:2]) // step
    blocks = pixels[: rows * step, : columns * step].reshape(rows, step, columns, step, -1)
    means = blocks.mean(axis=(1, 3), dtype=np.float32) if step > 1 else pixels.astype(np.float32)
    return means.reshape(rows, columns, *pixels.shape[2:])


def _is_level_set(values: Pixels) -> bool:
    """Whether they have one sign along the border and clearly the other within, unlike noise."""
    edge = border(values)
    if not ((edge > 0).mean() > 0.9 or (edge < 0).mean() > 0.9):
        return False
    within = values * -np.sign(np.median(edge))
    return bool(within.max() > 0.01 * np.abs(edge).max())


def _contrast(pixels: Pixels) -> Pixels:
    """How far each pixel's colour is from the background's."""
    if pixels.ndim == 3 and pixels.shape[2] == 4:
        alpha, colours = pixels[..., 3], pixels[..., :3]
        opaque = colours[alpha > alpha.max() / 2]
        is_one_colour = not len(opaque) or np.ptp(opaque, axis=0).max() < 25
        if np.median(border(alpha)) < alpha.max() / 2 or is_one_colour:
            return np.asarray(alpha - alpha.min())
        pixels = 255 + (colours - 255) * (alpha[..., None] / 255)  # on white, as a viewer shows it
    edge, corners = border(pixels), pixels[[0, 0, -1, -1], [0, -1, 0, -1]]
    corners_agree = np.ptp(corners, axis=0).max() < 0.02 * np.ptp(pixels)
    is_plain = np.abs(edge - np.median(edge, axis=0)).mean() < 0.1 * np.ptp(pixels)
    is_cropped_tightly = corners_agree and not is_plain
    difference = pixels - (np.median(corners, axis=0) if is_cropped_tightly else _lighting(pixels))
    if pixels.ndim == 2:
        return np.asarray(np.abs(difference))
    return np.asarray(np.sqrt(np.einsum("ijk,ijk->ij", difference, difference)))


def _lighting(pixels: Pixels) -> Pixels:
    """The background, as the plane that fits most of the border: light seldom falls evenly."""
    edge = border(pixels)
    rows, columns = np.ix_(*(np.arange(size, dtype=np.float32) for size in pixels.shape[:2]))
    basis = [np.broadcast_to(term, pixels.shape[:2]) for term in (1, rows, columns)]
    terms = np.column_stack([border(term) for term in basis])
    fitted = np.median(edge, axis=0)
    for _ in range(4):
        misfits = np.abs(edge - fitted).reshape(len(edge), -1).sum(axis=1)
        kept = misfits <= 3 * np.median(misfits)
        plane = np.linalg.lstsq(terms[kept], edge[kept])[0].astype(np.float32)
        fitted = terms @ plane
    slopes = np.multiply.outer(rows, plane[1]) + np.multiply.outer(columns, plane[2])
    return np.asarray(plane[0] + slopes)


def _traced(contrast: Pixels, piece: Piece, threshold: float) -> list[Outline]:
    level = max(_plateau(contrast, piece) / 2, 0.8 * threshold)
    # Other pieces in the window are blanked, but not the faint rim of this one.
    own = np.where(piece.inside | (contrast <= threshold), contrast, 0)
    if level < threshold:
        own *= ndimage.binary_dilation(piece.inside, iterations=2)
    return contours(own, level, piece.window)


def _plateau(contrast: Pixels, piece: Piece) -> float:
    """The contrast of the piece away from its edges; of its faintest part, if it has several."""
    slopes = np.hypot(*np.gradient(contrast))[piece.inside]
    values = contrast[piece.inside]
    flat = values[slopes <= 0.15 * np.percentile(slopes, 99)]
    if len(flat) < 0.02 * len(values) + 1:
        return float(values.max())
    faintest = np.percentile(flat, 10, method="lower")
    return float(np.median(flat[(flat >= faintest) & (flat <= 1.5 * faintest)]))

"""Silhouettes, masks and label images, as PNG, TIFF, JPEG, BMP, GIF or WebP."""

import re
import warnings
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from solver_core._errors import SceneError
from solver_core._outlines import limits
from solver_core._outlines.source import Contents, Source, refusing_damage

if TYPE_CHECKING:
    from PIL.Image import Image

SUFFIXES = (".png", ".tif", ".tiff", ".jpg", ".jpeg", ".bmp", ".gif", ".webp")

_TIFF = rb"II[*+]\0|MM\0[*+]"
_OTHERS = rb"(?s)\x89PNG|\xff\xd8\xff|GIF8[79]a|BM....\0{4}|RIFF....WEBP"
# Pillow has more decoders, and some of those start other programs.
_DECODERS = ("PNG", "TIFF", "JPEG", "BMP", "GIF", "WEBP")
_BITS_PER_SAMPLE = 258
_DAMAGED = "the picture is damaged, cut short, or stored in a way that cannot be read"


def recognises(source: Source) -> bool:
    return bool(re.match(_OTHERS + b"|" + _TIFF, source.head(16)))


def read(source: Source) -> Contents:
    from solver_core._outlines.pixels.segmentation import trace_picture

    with refusing_damage(_DAMAGED), warnings.catch_warnings(action="ignore"):
        pixels = _decoded(source)
    return trace_picture(pixels, source)


def _decoded(source: Source) -> NDArray[Any]:
    from PIL import Image, ImageOps, UnidentifiedImageError

    try:
        image = Image.open(source.file, formats=_DECODERS)
    except Image.DecompressionBombError:
        raise SceneError(
            f"the file has more than the limit of {limits.MAX_PIXELS:,} pixels"
        ) from None
    except UnidentifiedImageError:
        if re.match(_TIFF, source.head(4)):
            return _wide_tiff(source)
        raise
    if _has_deep_colours(image):
        return _wide_tiff(source)
    limits.check(image.width * image.height, limits.MAX_PIXELS, "pixels")
    frames = range(1, _frame_count(image) + 1)
    index = source.choose_frame(frames) - 1
    if image.format != "TIFF":  # each frame of an animation is painted over those before
        work = (index + 1) * image.width * image.height
        limits.check(work, 10 * limits.MAX_PIXELS, "pixels up to that frame")
    image.seek(index)
    limits.check(image.width * image.height, limits.MAX_PIXELS, "pixels")
    ImageOps.exif_transpose(image, in_place=True)
    return _as_array(image)


def _has_deep_colours(image: "Image") -> bool:
    """Whether Pillow would keep only the high bytes of a TIFF that tifffile can read whole."""
    bits = getattr(image, "tag_v2", {}).get(_BITS_PER_SAMPLE, (8,))
    is_plain = image.info.get("compression") in ("raw", "tiff_adobe_deflate")
    return is_plain and image.mode == "RGB" and bits[0] > 8


def _frame_count(image: "Image") -> int:
    if image.format == "MPO":  # a photograph, with a preview or a depth map behind it
        return 1
    if image.format != "TIFF":
        return int(getattr(image, "n_frames", 1))
    count = 1
    try:  # by hand, since `n_frames` would follow a chain of any length
        while count <= limits.MAX_FRAMES:
            image.seek(count)
            count += 1
    except EOFError:
        pass
    return count


def _as_array(image: "Image") -> NDArray[Any]:
    """Grey levels or labels of shape (h, w), or colours of shape (h, w, 3 or 4)."""
    if image.mode.startswith(("I", "F")) or _palette_hides_labels(image):
        return np.asarray(image)
    mode = "RGBA" if image.has_transparency_data else "L" if image.mode in ("1", "L") else "RGB"
    return np.asarray(image if image.mode == mode else image.convert(mode))


def _palette_hides_labels(image: "Image") -> bool:
    """A palette that shows two labels alike is only a way of viewing them."""
    if image.mode != "P" or image.format == "GIF" or image.has_transparency_data:
        return False
    return len(image.convert("RGB").getcolors(256) or ()) < len(image.getcolors() or ())


def _wide_tiff(source: Source) -> NDArray[Any]:
    """One with 16-bit colours, or with 64 bits, which NumPy's default types are saved as."""
    import tifffile

    source.file.seek(0)
    # Pages, not series: a series may go on in other files.
    with tifffile.TiffFile(source.file, name="picture", is_ome=False) as tiff:
        count = sum(1 for _ in zip(range(limits.MAX_FRAMES + 1), tiff.pages, strict=False))
        page = tiff.pages[source.choose_frame(range(1, count + 1)) - 1]
        limits.check(max(page.size, int(np.prod(page.chunks))), limits.MAX_PIXELS, "pixels")
        pixels = page.asarray(maxworkers=1)
        return np.moveaxis(pixels, 0, -1) if page.axes == "SYX" else pixels

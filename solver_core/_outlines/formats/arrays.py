"""NumPy's .npy files: lists of points, masks, label images and stacks of them."""

import io
import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from solver_core._arrays import Ints
from solver_core._errors import SceneError
from solver_core._outlines import limits
from solver_core._outlines.formats.table.columns import coordinate_columns
from solver_core._outlines.point_lists import PointList, contents_of
from solver_core._outlines.source import Contents, Source, refusing_damage

SUFFIXES = (".npy",)

_DAMAGED = "this .npy file is damaged or cut short"
_WRONG_SHAPE = "the array has shape {}; it should be (n, 2), or a mask"
_MOST_COLUMNS = 4  # of a list of points; anything wider is a picture
_FEWEST_PIXELS = 8  # across a picture of fractions, which could otherwise be a wide table


class _Header(NamedTuple):
    shape: tuple[int, ...]
    by_columns: bool
    dtype: np.dtype[Any]


def recognises(source: Source) -> bool:
    return source.head(6) == b"\x93NUMPY"


def read(source: Source) -> Contents:
    header = _read_header(source)
    shape, dtype = header.shape, header.dtype
    has_colours = (
        len(shape) > 2 and shape[-1] in (3, 4) and dtype.kind in "uf" and shape[-3] > _MOST_COLUMNS
    )
    picture = shape[-3:] if has_colours else shape[-2:]
    fewest = _FEWEST_PIXELS if dtype.kind == "f" else _MOST_COLUMNS + 1
    if len(shape) < 2 or dtype.kind == "c" or min(picture[:2]) < fewest:
        limits.check(math.prod(shape) // 2, limits.MAX_VERTICES, "points")
        return contents_of(_points(_values(source, header, shape), source), source)

    from solver_core._outlines.pixels.segmentation import trace_picture

    limits.check(picture[0] * picture[1], limits.MAX_PIXELS, "pixels")
    count = math.prod(shape[: -len(picture)])
    limits.check(count, limits.MAX_FRAMES, "frames")
    index = source.choose_frame(range(1, count + 1)) - 1
    if header.by_columns and count > 1:  # its frames are interleaved
        limits.check(math.prod(shape), limits.MAX_PIXELS, "pixels")
        whole = _values(source, header, shape)
        return trace_picture(whole[np.unravel_index(index, shape[: -len(picture)])], source)
    source.file.seek(index * math.prod(picture) * dtype.itemsize, io.SEEK_CUR)
    return trace_picture(_values(source, header, picture), source)


def _read_header(source: Source) -> _Header:
    """By hand, because `np.load` would allocate whatever size the header claims."""
    file, npy = source.file, np.lib.format
    with refusing_damage(_DAMAGED):
        is_first_version = npy.read_magic(file) == (1, 0)
        parse = npy.read_array_header_1_0 if is_first_version else npy.read_array_header_2_0
        shape, by_columns, dtype = parse(file)
    if dtype.kind not in "biufc":
        raise SceneError(
            "the array must hold plain numbers; in place of Cellpose's _seg.npy, which is not "
            "safe to open, use its masks or outlines"
        )
    if min(shape, default=0) < 1:
        raise SceneError(_WRONG_SHAPE.format(shape))
    return _Header(tuple(n for n in shape if n > 1), by_columns, dtype)


def _values(source: Source, header: _Header, shape: tuple[int, ...]) -> NDArray[Any]:
    size, start = math.prod(shape) * header.dtype.itemsize, source.file.tell()
    if source.file.seek(0, io.SEEK_END) - start < size:
        raise SceneError(_DAMAGED)
    source.file.seek(start)
    flat = np.frombuffer(source.file.read(size), header.dtype)
    return flat.reshape(shape, order="F" if header.by_columns else "C")


def _points(array: NDArray[Any], source: Source) -> PointList:
    shape = array.shape
    if array.dtype.kind == "c":
        array = np.stack([array.real, array.imag], axis=-1)
    starts = []
    if array.ndim == 3 and 2 in array.shape[1:]:
        array = array if array.shape[2] == 2 else array.swapaxes(1, 2)
        starts = list(range(array.shape[1], array.size // 2, array.shape[1]))
        array = array.reshape(-1, 2)
    if array.ndim != 2 or min(array.shape) > _MOST_COLUMNS:
        raise SceneError(_WRONG_SHAPE.format(shape))
    with np.errstate(all="ignore"):
        table = np.array(array.T if array.shape[0] < array.shape[1] else array, dtype=np.float64)
    gaps = np.isnan(table).all(axis=1)
    before: Ints = np.cumsum(~gaps) - ~gaps  # the points before each row
    breaks = sorted({*before[gaps].tolist(), *before[starts].tolist()} - {0, int((~gaps).sum())})
    table = table[~gaps]
    if len(table) < 3 or not (np.abs(table) < 1e100).all():
        raise SceneError("the array must hold at least 3 points, all finite")
    return PointList(table[:, coordinate_columns(table)], breaks)

"""Opens an outline file of any supported kind."""

import io
import re
from pathlib import Path
from typing import Literal, NamedTuple

import numpy as np

from solver_core import _files
from solver_core._arrays import Floats
from solver_core._errors import SceneError
from solver_core._outlines import polylines
from solver_core._outlines.columns import coordinate_columns
from solver_core._outlines.loops import find_loops
from solver_core._outlines.tables import PointList, read_table

YAxis = Literal["auto", "up", "down"]

SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".xy", ".npy", ".vertex", ".svg")

_FEWEST_PIXELS = 20
_OF_AN_IMAGE = re.compile(r"(?i:\bpx\b|_px|pixel|imagej|fiji|\brow col|\baxis-0)|\bX Y\b")
_Y_GUESSES: dict[YAxis, tuple[YAxis, str]] = {
    "down": ("up", "The coordinates look like pixels, so y was taken to run downward."),
    "up": ("down", "The y axis was taken to run upward; in the pixels of an image it does not."),
}
_OTHER_FILES = {
    b"PK\x03\x04": "a workbook or an archive; save the points as CSV or .npy",
    b"\xd0\xcf\x11\xe0": "a workbook; save the points as CSV",
    b"Iout": "an ImageJ selection; use File > Save As > XY Coordinates there",
    b"\x89PNG": "a picture; trace it and save the outline as SVG",
    b"\xff\xd8\xff": "a picture; trace it and save the outline as SVG",
    b"%PDF": "a PDF; save the drawing as SVG",
    b"\x1f\x8b": "compressed; unpack it first",
}


class Outlines(NamedTuple):
    loops: list[Floats]
    """Dense closed polylines with y upward, together in a square of side 1 about the origin."""
    remarks: tuple[str, ...]
    """Every guess that was made, for the user to check."""
    other_y_axis: YAxis | None
    """Where the direction of y was a guess, the one to ask for if it was wrong."""


def read_outlines(path: Path, y_axis: YAxis = "auto") -> Outlines:
    """`y_axis` says which way y runs in a list of points. Raises `SceneError`."""
    remarks: list[str] = []
    loops, other_y_axis = _loops(_files.read_bytes(path), path.suffix.lower(), y_axis, remarks)
    placed = np.split(_in_unit_square(np.vstack(loops)), np.cumsum([*map(len, loops)])[:-1])
    return Outlines(placed, tuple(dict.fromkeys(remarks)), other_y_axis)


def _loops(
    data: bytes, suffix: str, y_axis: YAxis, remarks: list[str]
) -> tuple[list[Floats], YAxis | None]:
    for start, what in _OTHER_FILES.items():
        if data.startswith(start):
            raise SceneError(f"this file is {what}")
    if data.startswith(b"\x93NUMPY"):
        listed = _read_array(data)
    else:
        # Only digits matter, and every legacy code page agrees on those.
        text = _files.decode(data, fallback="cp1252")
        if suffix == ".svg" or re.search(r"<(\w+:)?svg[\s>]", text[:10_000]):
            from solver_core._outlines.svg import read_svg

            return read_svg(text, remarks), None
        listed = read_table(text, remarks)
    _check_points(listed, suffix, remarks)
    loops = find_loops(listed.points, listed.breaks, remarks)
    other = None
    if y_axis == "auto" and (y_axis := _guess_y_axis(listed, suffix)) in _Y_GUESSES:
        other, remark = _Y_GUESSES[y_axis]
        remarks.append(remark)
    return [loop * (1, -1 if y_axis == "down" else 1) for loop in loops], other


def _read_array(data: bytes) -> PointList:
    file = io.BytesIO(data)
    try:
        # By hand, because np.load would allocate whatever size the header claims.
        is_first_version = np.lib.format.read_magic(file) == (1, 0)
        formats = np.lib.format
        read = formats.read_array_header_1_0 if is_first_version else formats.read_array_header_2_0
        shape, by_columns, dtype = read(file)
        if dtype.kind not in "iufc":
            raise SceneError("the array must hold plain numbers")
        array = np.ndarray(shape, dtype, data, file.tell(), order="F" if by_columns else "C")
    except SceneError:
        raise
    except Exception as error:  # a damaged header fails in NumPy's parser in several ways
        raise SceneError("this .npy file is damaged or cut short") from error
    array = array.squeeze()
    if dtype.kind == "c":
        array = np.stack([array.real, array.imag], axis=-1)
    breaks = []
    if array.ndim == 3 and 2 in array.shape[1:] and array.size:
        array = array if array.shape[2] == 2 else array.swapaxes(1, 2)
        breaks = list(range(array.shape[1], array.size // 2, array.shape[1]))
        array = array.reshape(-1, 2)
    if array.ndim != 2 or not 2 <= min(array.shape) <= 4:
        raise SceneError(f"the array has shape {shape}; it should be (n, 2)")
    table = np.array(array.T if array.shape[0] < array.shape[1] else array, dtype=np.float64)
    gaps = np.isnan(table).all(axis=1)
    breaks = breaks or sorted(set(np.cumsum(~gaps)[gaps].tolist()) - {0, int((~gaps).sum())})
    table = table[~gaps]
    if len(table) < 3 or not np.isfinite(table).all():
        raise SceneError("the array must hold at least 3 points, all finite")
    return PointList(table[:, coordinate_columns(table)], breaks)


def _check_points(listed: PointList, suffix: str, remarks: list[str]) -> None:
    if not (np.abs(listed.points) < 1e100).all():
        raise SceneError("a coordinate is too large")
    if len(listed.points) < 3 or polylines.size(listed.points) < 1e-100:
        raise SceneError("an outline needs at least 3 different points")
    found = len(listed.points)
    if listed.counts and found not in (sum(listed.counts), sum(listed.counts[1:]), *listed.counts):
        announced = sum(listed.counts)
        if suffix == ".vertex" and len(polylines.distinct(listed.points)) != announced:
            raise SceneError(f"the file announces {announced} points but holds {found}")
        remarks.append(f"A line holds only the number {announced}, but {found} points were read.")


def _guess_y_axis(listed: PointList, suffix: str) -> YAxis:
    """Which way y runs in points that could be pixels; "auto" for any others."""
    points = listed.points
    if points.min() < 0 or polylines.size(points[1:]) < _FEWEST_PIXELS or suffix == ".vertex":
        return "auto"
    says_so = _OF_AN_IMAGE.search(listed.heading)
    has_units = re.search(r"\b[cmuμn]m\b|_[cmuμn]m\b", listed.heading)
    on_both_axes = not points.min(axis=0).any()  # as an airfoil in per cent of its chord is
    return "down" if says_so or (suffix == ".txt" and not has_units and not on_both_axes) else "up"


def _in_unit_square(points: Floats) -> Floats:
    if not 1e-100 < polylines.size(points) < 1e101:
        raise SceneError("the outline is too small or too large to measure")
    middle = (points.min(axis=0) + points.max(axis=0)) / 2
    return np.asarray((points - middle) / polylines.size(points))

"""ImageJ's selections: a .roi file, or the zip of them that its ROI Manager saves."""

import io
import logging
import zipfile
from collections.abc import Iterator
from pathlib import PurePosixPath
from typing import TYPE_CHECKING

import numpy as np
import shapely

from solver_core._arrays import Floats
from solver_core._errors import SceneError
from solver_core._outlines import curves, limits, lines, regions
from solver_core._outlines.source import Contents, Outline, Sides, Source, refusing_damage

if TYPE_CHECKING:
    from roifile import ImagejRoi

SUFFIXES = (".roi", ".zip")

_ROI, _ZIP = b"Iout", b"PK\x03\x04"
_MOVE, _CLOSE = 0, 4  # steps of a composite's path; 1 to 3 are Bézier curves of that degree


def recognises(source: Source) -> bool:
    return source.head(4) in (_ROI, _ZIP)


def read(source: Source) -> Contents:
    from roifile import ROI_SUBTYPE, ROI_TYPE, ImagejRoi

    logging.getLogger("roifile").setLevel(logging.ERROR)  # it warns of names and fonts
    rois = []
    for name, data in _members(source) if source.head(4) == _ZIP else [("", source.data)]:
        with refusing_damage(f"the ImageJ selection {name[:60]} is damaged".replace("  ", " ")):
            rois.append((name, ImagejRoi.frombytes(data)))
    frames = _frames([roi for _, roi in rois])
    frame = source.choose_frame(sorted(set(frames) - {0}) or [1])
    outlines, marks = [], 0
    open_lines: list[Floats] = []
    for number, (name, roi) in enumerate(rois, 1):
        if frames[number - 1] not in (0, frame):
            continue
        if roi.roitype in (ROI_TYPE.POLYLINE, ROI_TYPE.FREELINE):
            open_lines.append(_coordinates(roi))
        elif roi.subtype in (ROI_SUBTYPE.TEXT, ROI_SUBTYPE.IMAGE) or not (areas := _areas(roi)):
            marks += 1
        else:
            outlines += [area._replace(name=roi.name or name, number=number) for area in areas]
    source.left_out("Points, straight lines, text and other selections without an area", marks)
    for number, loop in enumerate(lines.closed_loops(open_lines, source), len(rois) + 1):
        outlines.append(Outline(loop, number=number))
    return Contents(outlines, "down", are_objects=True)


def _members(source: Source) -> list[tuple[str, bytes]]:
    """The selections in a zip. They are unpacked in memory, and their names are only names."""
    limits.check(source.data.count(b"PK\x01\x02"), limits.MAX_OUTLINES, "files in the archive")
    with refusing_damage("the archive is damaged, or locked with a password"):
        archive = zipfile.ZipFile(io.BytesIO(source.data))
        files = [
            member
            for member in archive.infolist()
            if not member.is_dir() and not PurePosixPath(member.filename).name.startswith(".")
        ]
        rois = [member for member in files if member.filename.lower().endswith(".roi")]
        if not rois:
            raise SceneError(
                "this file is a workbook, or an archive with no ImageJ selections; "
                "save the points as CSV or .npy"
            )
        unpacked = sum(member.file_size for member in rois)
        limits.check(unpacked, limits.MAX_UNPACKED_BYTES, "bytes when unpacked")
        # Other methods unpack a whole block at once, whatever size was asked for.
        if {member.compress_type for member in rois} - {zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED}:
            raise SceneError("the archive is not packed as ImageJ packs it; zip it again")
        source.left_out("Files in the archive that are not selections", len(files) - len(rois))
        return [
            (PurePosixPath(member.filename).stem, archive.open(member).read(member.file_size))
            for member in rois
        ]


def _frames(rois: list["ImagejRoi"]) -> list[int]:
    """The frame of each selection, or 0 for one that shows in all."""
    places = [(max(roi.t_position, 0), max(roi.z_position or roi.position, 0)) for roi in rois]
    times, slices = ({place[axis] for place in places} - {0} for axis in (0, 1))
    depth = max(slices, default=1)
    if len(times) > 1 and len(slices) > 1:  # counted through, as in the stack itself
        return [time and (time - 1) * depth + max(z, 1) for time, z in places]
    return [time if len(times) > 1 or not slices else z for time, z in places]


def _coordinates(roi: "ImagejRoi") -> Floats:
    return regions.checked(np.asarray(roi.coordinates()))


def _areas(roi: "ImagejRoi") -> list[Outline]:
    from roifile import ROI_OPTIONS, ROI_SUBTYPE, ROI_TYPE

    if roi.multi_coordinates is not None:
        region = regions.filled(list(_rings(roi.multi_coordinates)), even_odd=True)
        return [curves.marked_if_stepped(outline) for outline in regions.outlines_of(region)]
    if roi.roitype in (ROI_TYPE.RECT, ROI_TYPE.OVAL):
        box: tuple[float, ...] = roi.left, roi.top, roi.right - roi.left, roi.bottom - roi.top
        if roi.subpixelrect:
            box = roi.xd, roi.yd, roi.widthd, roi.heightd
        corner, size = regions.checked(np.reshape(box, (2, 2)))
        if roi.roitype == ROI_TYPE.OVAL:
            return [Outline(curves.ellipse(corner + size / 2, np.diag(size / 2)))]
        radii = np.clip(roi.rounded_rect_arc_size, 0, np.abs(size)) / 2
        return [Outline(curves.rectangle(corner, size, radii))]
    if roi.roitype not in (ROI_TYPE.POLYGON, ROI_TYPE.FREEHAND, ROI_TYPE.TRACED):
        return []
    points = _coordinates(roi)
    if len(points) < 3 or shapely.LineString(points).convex_hull.area == 0:
        return []
    is_curved = roi.options & ROI_OPTIONS.SPLINE_FIT or roi.subtype == ROI_SUBTYPE.ELLIPSE
    sides: Sides = "smooth" if is_curved else "straight"
    return [curves.marked_if_stepped(Outline(points, sides=sides))]


def _rings(path: "np.typing.NDArray[np.float32]") -> Iterator[Floats]:
    """The parts of a composite selection. roifile's own reading stops at the first curve."""
    ring: list[Floats] = []
    place = 0
    while place < len(path):
        step = path[place]
        count = {_MOVE: 1, 1: 1, 2: 2, 3: 3, _CLOSE: 0}.get(step)
        if count is None or place + 2 * count >= len(path) or (step != _MOVE and not ring):
            raise SceneError("a composite ImageJ selection is damaged")
        points = regions.checked(path[place + 1 : place + 1 + 2 * count].reshape(-1, 2))
        if step == _MOVE and ring:
            yield np.vstack(ring)
            ring = []
        if count:
            ring.append(curves.bezier(np.vstack([ring[-1][-1], points])) if count > 1 else points)
        place += 1 + 2 * count
    if ring:
        yield np.vstack(ring)

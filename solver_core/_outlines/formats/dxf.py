"""CAD drawings in DXF, as text or binary: what the model space shows, seen from above."""

import contextlib
import io
import logging
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from solver_core._arrays import Floats
from solver_core._errors import SceneError
from solver_core._outlines import curves, limits, lines, regions
from solver_core._outlines.source import Contents, Outline, Source, refusing_damage

SUFFIXES = (".dxf",)

_BINARY = b"AutoCAD Binary DXF"
_START = r"\s*(999\n.*\n\s*)*0[ \t]*\n *SECTION\s"
_CURVES = {"LINE", "CIRCLE", "ARC", "ELLIPSE", "SPLINE", "LWPOLYLINE", "POLYLINE"}
_AREAS = {"HATCH", "MPOLYGON", "SOLID", "TRACE"}
_CONTROL_POINT = 16  # the flag of a vertex that steers a spline-fitted polyline, and is not on it
_PER_SPAN = 24  # samples between two knots of a spline

Piece = tuple[Floats, str]
"""A line in space, of shape (n, 3), and its layer."""


def recognises(source: Source) -> bool:
    head = source.head(4000)
    start = head.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe").decode("latin-1")
    return head.startswith(_BINARY) or bool(re.match(_START, re.sub("\r+\n?", "\n", start)))


def read(source: Source) -> Contents:
    with refusing_damage("the DXF drawing is damaged or cut short"), np.errstate(all="ignore"):
        drawing = _Drawing(_load(source))
        pieces = drawing.visible_pieces()
    if drawing.passed_over:
        counts = ", ".join(f"{count} {kind}" for kind, count in drawing.passed_over.most_common(6))
        source.remarks.append(f"These entities were left out: {counts}.")
    flat = [regions.checked(points)[:, :2] for points, _ in pieces]
    if any(np.ptp(points[:, 2]) > 1e-6 * np.ptp(points, axis=0).max() for points, _ in pieces):
        source.remarks.append("The drawing is not flat, and was read as seen from above.")
    return Contents([Outline(loop) for loop in lines.closed_loops(flat, source)], "up")


def _load(source: Source) -> Any:
    with contextlib.redirect_stdout(io.StringIO()):  # it prints if it cannot keep its font cache
        from ezdxf.document import Drawing
        from ezdxf.lldxf.tagger import binary_tags_loader

    logging.getLogger("ezdxf").setLevel(logging.CRITICAL)  # it comments on fonts and handles
    if source.data.startswith(_BINARY):
        tags = list(binary_tags_loader(source.data))
        limits.check(sum(tag.code == 0 for tag in tags), limits.MAX_ENTITIES, "entities")
        return Drawing.load(iter(tags))
    rows = [row.strip() for row in source.text.lstrip().split("\n")]
    limits.check(rows[::2].count("0"), limits.MAX_ENTITIES, "entities")
    return Drawing.read(io.StringIO("\n".join(rows)))


class _Drawing:
    """Each block is sampled once, however often it is inserted."""

    def __init__(self, document: Any) -> None:
        self.document = document
        self.passed_over: Counter[str] = Counter()
        self._hidden = {
            layer.dxf.name.lower()
            for layer in document.layers
            if layer.is_off() or layer.is_frozen()
        }
        self._per_turn = curves.PER_TURN
        self._sizes: dict[str, int] = {}
        self._blocks: dict[str, list[Piece]] = {}

    def visible_pieces(self) -> list[Piece]:
        model = self.document.modelspace()
        size = self._size(model)
        limits.check(size, limits.MAX_ENTITIES, "entities, with its blocks' copies")
        self._per_turn = min(curves.PER_TURN, limits.MAX_VERTICES // (2 * size + 1))
        pieces = self._pieces(model)
        shown = [piece for piece in pieces if piece[1] not in self._hidden]
        if len(shown) < len(pieces):
            self.passed_over["on hidden layers"] += len(pieces) - len(shown)
        return shown

    def _block(self, insert: Any) -> Any:
        block = self.document.blocks.get(insert.dxf.name)
        if block is None:
            raise SceneError(f"the block {insert.dxf.name[:40]!r} is inserted but not defined")
        return block

    def _size(self, entities: Iterable[Any]) -> int:
        total = 0
        for entity in entities:
            if entity.dxftype() != "INSERT":
                total += 1
                continue
            if entity.dxf.name not in self._sizes:
                self._sizes[entity.dxf.name] = self._size(self._block(entity))
            copies = max(entity.dxf.row_count, 1) * max(entity.dxf.column_count, 1)
            total += copies * max(self._sizes[entity.dxf.name], 1)
        return total

    def _pieces(self, entities: Iterable[Any]) -> list[Piece]:
        pieces, vertices = [], 0
        for entity in entities:
            for piece in self._pieces_of(entity):
                pieces.append(piece)
                vertices += len(piece[0])
                limits.check(vertices, limits.MAX_VERTICES, "points along its curves")
        return pieces

    def _pieces_of(self, entity: Any) -> Iterator[Piece]:
        kind = entity.dxftype()
        is_mesh = kind == "POLYLINE" and (entity.is_polygon_mesh or entity.is_poly_face_mesh)
        if is_mesh or kind not in {"INSERT", *_CURVES, *_AREAS}:
            self.passed_over["meshes" if is_mesh else kind[:30]] += 1
        elif entity.dxf.invisible:
            self.passed_over["invisible"] += 1
        elif kind == "INSERT":
            yield from self._copies(entity)
        else:
            for points in _sampled(entity, self._per_turn):
                if len(points) > 1:
                    yield points, entity.dxf.layer.lower()

    def _copies(self, insert: Any) -> Iterator[Piece]:
        block, own_layer = self._block(insert), insert.dxf.layer.lower()
        if block.block.is_xref:
            self.passed_over["references to other files"] += 1
            return
        if block.name not in self._blocks:
            self._blocks[block.name] = self._pieces(block)
        for copy in insert.multi_insert() if insert.mcount > 1 else [insert]:
            matrix = np.array(list(copy.matrix44().rows()))
            for points, layer in self._blocks[block.name]:
                inherits = layer == "0" or own_layer in self._hidden - {"0"}
                yield points @ matrix[:3, :3] + matrix[3, :3], own_layer if inherits else layer


def _sampled(entity: Any, per_turn: int) -> list[Floats]:
    """The entity's lines in world coordinates. One that is closed ends on its first point."""
    from ezdxf import path

    kind = entity.dxftype()
    if kind == "LINE":
        return [_array([entity.dxf.start, entity.dxf.end])]
    if kind in ("CIRCLE", "ARC", "ELLIPSE"):
        return [_conic(entity, per_turn)]
    if kind == "SPLINE" and entity.closed and not len(entity.control_points):
        return [_through_fit_points(np.array(entity.fit_points, dtype=np.float64))]
    if kind == "SPLINE":
        spline = entity.construction_tool()
        knots = np.unique(spline.knots()[spline.degree : spline.count + 1])
        steps = int(np.clip(20_000 // len(knots), 2, _PER_SPAN * max(8 // len(knots), 1)))
        along = np.interp(np.arange((len(knots) - 1) * steps + 1) / steps, range(len(knots)), knots)
        return [_array(spline.points(along.tolist()))]
    if kind == "POLYLINE":
        entity.vertices[:] = [v for v in entity.vertices if not v.dxf.flags & _CONTROL_POINT]
    paths = path.from_hatch(entity) if kind in ("HATCH", "MPOLYGON") else [path.make_path(entity)]
    # Arcs come as a cubic for each quarter turn or less.
    return [_array(one.flattening(np.inf, segments=per_turn // 8)) for one in paths]


def _through_fit_points(points: Floats) -> Floats:
    """The closed cubic spline, which ezdxf would leave open."""
    from scipy.interpolate import CubicSpline

    ring = points[np.linalg.norm(points - np.roll(points, -1, axis=0), axis=1) > 0]
    ring = np.vstack([ring, ring[:1]])
    knots = np.append(0, np.linalg.norm(np.diff(ring, axis=0), axis=1).cumsum())
    along = np.linspace(0, knots[-1], min(_PER_SPAN * len(ring), 20_000))
    return np.asarray(CubicSpline(knots, ring, bc_type="periodic")(along))


def _conic(entity: Any, per_turn: int) -> Floats:
    from ezdxf.math import ConstructionEllipse

    if entity.dxftype() == "ELLIPSE":
        ellipse = entity.construction_tool()
    else:
        dxf = entity.dxf
        angles = (dxf.start_angle, dxf.end_angle) if entity.dxftype() == "ARC" else (0, 360)
        ellipse = ConstructionEllipse.from_arc(dxf.center, abs(dxf.radius), dxf.extrusion, *angles)
    axes = _array([ellipse.major_axis, ellipse.minor_axis])
    return curves.arc(
        np.array(ellipse.center.xyz), axes, ellipse.start_param, ellipse.param_span, per_turn
    )


def _array(points: Iterable[Any]) -> Floats:
    return np.array([point.xyz for point in points], dtype=np.float64).reshape(-1, 3)

"""Reads the visible shapes of an SVG drawing."""

import io
import re
from collections.abc import Iterator
from typing import Any, NamedTuple
from xml.etree import ElementTree

import numpy as np
import shapely
import svgelements
from scipy.spatial import KDTree

from solver_core._arrays import Floats
from solver_core._errors import SceneError
from solver_core._outlines import polylines
from solver_core._outlines.loops import MAX_LOOPS

_SVG = "{http://www.w3.org/2000/svg}"
_NEVER_DRAWN = ("mask", "marker", "symbol", "clipPath", "pattern")
_NOT_SHAPES = ("text", "image", "foreignObject")
_ELEMENT_COST = 200  # an element or a subpath takes as long to read as so many characters
_MAX_COST = 3_000_000
_CURVE_SAMPLES = 64
_SAME_END = 2e-4  # of the drawing's size


class _Path(NamedTuple):
    points: Floats
    closed: bool
    blank: bool = False
    """White or unfilled."""
    alone: bool = True
    """The only part of its shape, which therefore has no holes."""


def read_svg(text: str, remarks: list[str]) -> list[Floats]:
    """Dense polylines, with y upward."""
    try:
        root = ElementTree.fromstring(re.sub(r"\A\s*(<\?xml[^>]*>)?", "", text))
        _prepare(root, remarks)
        source = io.BytesIO(ElementTree.tostring(root))
        drawing = svgelements.SVG.parse(source, reify=False, on_error="raise")
        paths = [path for element in drawing.elements() for path in _subpaths(element)]
        page = float(drawing.width), float(drawing.height)
    except SceneError:
        raise
    except ElementTree.ParseError as error:
        raise SceneError(f"this is not a valid SVG file: {error}") from None
    except RecursionError:
        raise SceneError("the drawing is nested too deeply, or refers to itself") from None
    except Exception as error:  # svgelements fails in many ways on damaged attributes
        raise SceneError("the drawing has a damaged path, size or transform") from error
    if not all(np.isfinite(points).all() for points, *_ in paths):
        raise SceneError("the drawing has a coordinate that is not finite")
    paths = [path for path in paths if path.closed] + _joined([p for p in paths if not p.closed])
    loops = [path for path in paths if path.closed]
    if not loops:
        raise SceneError("the drawing has no closed shapes; convert text and strokes to paths")
    if len(loops) > MAX_LOOPS:
        raise SceneError(f"the drawing has more than the limit of {MAX_LOOPS:,} shapes")
    if len(loops) < len(paths):
        remarks.append("Open lines in the drawing were left out.")
    boxes = shapely.envelope([shapely.LineString(loop.points) for loop in loops])
    shapes = [loop for loop in loops if not _is_backdrop(loop, boxes, page)]
    if 0 < len(shapes) < len(loops):
        remarks.append("A rectangle round the drawing was taken for its background or frame.")
    return [loop.points * (1, -1) for loop in shapes or loops]


def _tag(element: ElementTree.Element) -> str:
    return element.tag.rpartition("}")[2]


def _prepare(root: ElementTree.Element, remarks: list[str]) -> None:
    """Hides what is never drawn by itself, and refuses a drawing whose copies would multiply."""
    if _tag(root) != "svg":
        raise SceneError("this is not an SVG drawing")
    if any(re.search("e[mx]|auto|v[wh]", root.get(side, "")) for side in ("width", "height")):
        root.attrib.pop("width", None)  # relative to a page that is not here
        root.attrib.pop("height", None)
    named = {element.get("id"): element for element in root.iter() if element.get("id")}
    costs: dict[ElementTree.Element, int] = {}

    def cost(element: ElementTree.Element) -> int:
        if element not in costs:
            parts = list(element)
            if (original := named.get(_link(element))) is not None:
                parts.append(original)
            data = element.get("d", "") + element.get("points", "")
            own = _ELEMENT_COST * max(data.lower().count("m"), 1) + len(data)
            costs[element] = own + sum(map(cost, parts))
        return costs[element]

    if cost(root) > _MAX_COST:
        raise SceneError("the drawing is too intricate; keep only the outlines to import")
    if any(_tag(element) in _NOT_SHAPES for element in root.iter()):
        remarks.append("Text and pictures in the drawing were left out.")
    elements = list(root.iter())
    for parent in elements:
        parent[:] = [
            _defined(child) if _tag(child) in _NEVER_DRAWN else child
            for child in parent
            if _tag(child) not in _NOT_SHAPES and (_tag(child) != "path" or child.get("d"))
        ]
    for element in elements:
        original = named.get(_link(element))
        if original is not None and _tag(original) == "symbol" and original.get("viewBox"):
            _stamp(element, original)


def _link(element: ElementTree.Element) -> str:
    """The id of what a <use> copies."""
    links = [value for key, value in element.items() if key.endswith("href")]
    return links[0][1:] if links and _tag(element) == "use" else ""


def _stamp(use: ElementTree.Element, symbol: ElementTree.Element) -> None:
    """svgelements ignores the viewBox of a symbol, but not that of the <svg> it stands for."""
    sides = {key: use.attrib.pop(key) for key in ("x", "y", "width", "height") if key in use.attrib}
    use.tag = _SVG + "g"
    ElementTree.SubElement(use, _SVG + "svg", symbol.attrib | sides).extend(symbol)


def _defined(element: ElementTree.Element) -> ElementTree.Element:
    definitions = ElementTree.Element(_SVG + "defs")
    definitions.append(element)
    return definitions


def _subpaths(element: Any) -> Iterator[_Path]:
    """Each part of a shape, where it lies on the page."""
    if not isinstance(element, svgelements.Shape):
        return
    style = element.values
    if style.get("visibility") in ("hidden", "collapse") or _is_zero(style.get("opacity")):
        return
    filled, stroked = (
        style.get(paint, "none") not in ("none", "transparent")
        and not _is_zero(style.get(f"{paint}-opacity"))
        for paint in ("fill", "stroke")
    )
    if not (filled or stroked):
        return
    matrix = element.transform
    linear = np.array([[matrix.a, matrix.b], [matrix.c, matrix.d]], dtype=np.float64)
    blank = not filled or element.fill == "white"
    runs = list(_runs(element.segments(transformed=False)))
    for pieces, closed in runs:
        with np.errstate(all="ignore"):
            points = np.array(pieces, dtype=np.float64) @ linear + (matrix.e, matrix.f)
            gap = polylines.chords(points)[-1]
            closed = closed or filled or gap < 0.2 * polylines.size(points)
            if np.isfinite(points).all() and closed:
                points = polylines.distinct(points)
        yield _Path(points, closed and len(points) > 2, blank, len(runs) == 1)


def _is_zero(opacity: str | None) -> bool:
    return re.fullmatch(r"\s*[0.]+%?\s*", str(opacity)) is not None


def _joined(lines: list[_Path]) -> list[_Path]:
    """Lines that meet end to end as one, since CAD programs draw an outline piece by piece."""
    pieces = [line.points for line in lines if polylines.size(line.points) > 0]
    if not pieces:
        return []
    ends = np.array([piece[end] for piece in pieces for end in (0, -1)])
    reach = _SAME_END * polylines.size(np.vstack(pieces))
    ends, places = np.unique(ends, axis=0, return_inverse=True)
    first = np.min(KDTree(ends).query(ends, 4, distance_upper_bound=reach)[1], axis=1)[places]
    snapped = [
        shapely.LineString([start, *piece[1:-1], stop])
        for piece, (start, stop) in zip(pieces, ends[first].reshape(-1, 2, 2), strict=True)
    ]
    merged = shapely.get_parts(shapely.line_merge(shapely.MultiLineString(snapped)))
    paths = [(polylines.distinct(shapely.get_coordinates(line)), line.is_closed) for line in merged]
    return [_Path(points, closed and len(points) > 2, blank=True) for points, closed in paths]


def _runs(segments: Any) -> Iterator[tuple[list[tuple[float, float]], bool]]:
    """Curves are sampled before they are transformed, so that a skewed arc comes out right."""
    samples = max(2, min(_CURVE_SAMPLES, 50_000 // max(len(segments), 1)))
    shares = np.linspace(0, 1, samples + 1)[1:]
    points: list[tuple[float, float]] = []
    for segment in segments:
        if isinstance(segment, svgelements.Move | svgelements.Close):
            if len(points) > 1:
                yield points, isinstance(segment, svgelements.Close)
            points = []
        if isinstance(segment, svgelements.Curve):
            points += [(x, y) for x, y in segment.npoint(shares)]
        else:
            points.append((segment.end.x, segment.end.y))
    if len(points) > 1:
        yield points, False


def _is_backdrop(loop: _Path, boxes: Any, page: tuple[float, float]) -> bool:
    """A rectangle, perhaps rounded, that fills the page, or is blank and holds another shape."""
    box, area = shapely.LineString(loop.points).envelope, abs(polylines.area(loop.points))
    if not loop.alone or area < 0.95 * box.area:
        return False
    holds_another = shapely.contains_properly(box, boxes).any()
    return bool(area > 0.95 * np.prod(page) or (loop.blank and holds_another))

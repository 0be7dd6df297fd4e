"""Reads the visible shapes of an SVG drawing."""

import io
import re
from collections.abc import Iterator
from typing import Any
from xml.etree import ElementTree

import numpy as np
import svgelements

from solver_core._arrays import Floats
from solver_core._errors import SceneError
from solver_core._outlines import polylines
from solver_core._outlines.loops import MAX_LOOPS

_SVG = "{http://www.w3.org/2000/svg}"
_NEVER_DRAWN = ("mask", "marker", "symbol", "clipPath", "pattern")
_NOT_SHAPES = ("text", "image", "foreignObject")
_ELEMENT_COST = 200  # an element takes as long to read as so many characters of a path
_MAX_COST = 3_000_000
_CURVE_SAMPLES = 64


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
    if not all(np.isfinite(points).all() for points, _ in paths):
        raise SceneError("the drawing has a coordinate that is not finite")
    loops = [points for points, closed in paths if closed and len(points) > 2]
    if not loops:
        raise SceneError("the drawing has no closed shapes; convert text and strokes to paths")
    if len(loops) > MAX_LOOPS:
        raise SceneError(f"the drawing has more than the limit of {MAX_LOOPS:,} shapes")
    if len(loops) < len(paths):
        remarks.append("Open lines in the drawing were left out.")
    shapes = [loop for loop in loops if not _is_page(loop, page)]
    if 0 < len(shapes) < len(loops):
        remarks.append("A rectangle that covers the page was taken for the background.")
    return [loop * (1, -1) for loop in shapes or loops]


def _tag(element: ElementTree.Element) -> str:
    return element.tag.rpartition("}")[2]


def _prepare(root: ElementTree.Element, remarks: list[str]) -> None:
    """Hides what is never drawn by itself, and refuses a drawing whose copies would multiply."""
    if _tag(root) != "svg":
        raise SceneError("this is not an SVG drawing")
    if any(re.search("e[mx]|auto|v[wh]", root.get(side, "")) for side in ("width", "height")):
        root.attrib.pop("width", None)  # relative to a page that is not here
        root.attrib.pop("height", None)
    named = {element.get("id"): element for element in root.iter()}
    costs: dict[ElementTree.Element, int] = {}

    def cost(element: ElementTree.Element) -> int:
        if element not in costs:
            parts = list(element)
            if _tag(element) == "use":
                links = [value for key, value in element.items() if key.endswith("href")]
                parts += [named[link[1:]] for link in links if link[1:] in named]
            own = _ELEMENT_COST + len(element.get("d", "")) + len(element.get("points", ""))
            costs[element] = own + sum(map(cost, parts))
        return costs[element]

    if cost(root) > _MAX_COST:
        raise SceneError("the drawing is too intricate; keep only the outlines to import")
    if any(_tag(element) in _NOT_SHAPES for element in root.iter()):
        remarks.append("Text and pictures in the drawing were left out.")
    for parent in list(root.iter()):
        parent[:] = [
            _defined(child) if _tag(child) in _NEVER_DRAWN else child
            for child in parent
            if _tag(child) not in _NOT_SHAPES
        ]


def _defined(element: ElementTree.Element) -> ElementTree.Element:
    definitions = ElementTree.Element(_SVG + "defs")
    definitions.append(element)
    return definitions


def _subpaths(element: Any) -> Iterator[tuple[Floats, bool]]:
    """The points of each part of a shape on the page, and whether they make a loop."""
    if not isinstance(element, svgelements.Shape):
        return
    style = element.values
    if style.get("visibility") in ("hidden", "collapse") or style.get("opacity") == "0":
        return
    filled, stroked = (style.get(paint, "none") != "none" for paint in ("fill", "stroke"))
    if not (filled or stroked):
        return
    matrix = element.transform
    linear = np.array([[matrix.a, matrix.b], [matrix.c, matrix.d]], dtype=np.float64)
    for pieces, closed in _runs(element.segments(transformed=False)):
        with np.errstate(all="ignore"):
            points = np.array(pieces, dtype=np.float64) @ linear + (matrix.e, matrix.f)
            gap = polylines.chords(points)[-1]
            closed = closed or filled or gap < 0.2 * polylines.size(points)
            yield polylines.distinct(points) if np.isfinite(points).all() else points, closed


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


def _is_page(loop: Floats, page: tuple[float, float]) -> bool:
    spans = np.ptp(loop, axis=0)
    return len(loop) == 4 and abs(polylines.area(loop)) > 0.98 * max(spans.prod(), np.prod(page))

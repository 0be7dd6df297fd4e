"""SVG's lengths, transforms and viewports, and the points along its shapes."""

import math
import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import svgelements

from solver_core._arrays import Floats
from solver_core._outlines import curves
from solver_core._outlines.formats.svg.styles import Style

SHAPES = ("path", "rect", "circle", "ellipse", "polygon", "polyline", "line")

_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_MEASURE = re.compile(rf"({_NUMBER})\s*?(%|[a-zA-Z]*)")
_FUNCTION = re.compile(r"([a-zA-Z3]++)\s*+\(([^()]*+)\)")
_PIXELS = {"": 1, "px": 1, "pt": 96 / 72, "pc": 16, "in": 96, "cm": 96 / 2.54, "mm": 96 / 25.4}
_PIXELS |= {"q": 96 / 101.6, "em": 16, "rem": 16, "ex": 8, "ch": 8}
_RADIANS = {"": math.pi / 180, "deg": math.pi / 180, "rad": 1, "grad": math.pi / 200}
_RADIANS |= {"turn": math.tau}
_PLACES = {"left": "0%", "top": "0%", "center": "50%", "right": "100%", "bottom": "100%"}
_CURVE_SAMPLES = 64


class Box(NamedTuple):
    x: float
    y: float
    width: float
    height: float


class Subpath(NamedTuple):
    points: Floats
    closed: bool


def length(text: str, whole: float) -> float:
    """In user units; `whole` is what 100% stands for."""
    measure = _MEASURE.fullmatch(text.strip())
    if not measure:
        raise ValueError(text)
    return float(measure[1]) * (whole / 100 if measure[2] == "%" else _PIXELS[measure[2].lower()])


def measured(style: Style, key: str, viewport: Box, default: str = "0") -> float:
    """An attribute that is a length. A percentage is of the viewport's side along its axis."""
    whole = math.hypot(viewport.width, viewport.height) / math.sqrt(2)
    if "x" in key or key == "width":
        whole = viewport.width
    elif "y" in key or key == "height":
        whole = viewport.height
    text = style.get(key, "auto")
    return length(default if text in ("auto", "") else text, whole)


def affine(a: float, b: float, c: float, d: float, e: float, f: float) -> Floats:
    """The matrix that SVG writes so, for row vectors (x, y, 1) on its left."""
    return np.array([[a, b, 0], [c, d, 0], [e, f, 1]], dtype=np.float64)


def shift(x: float, y: float) -> Floats:
    return affine(1, 0, 0, 1, x, y)


def transform_of(style: Style, box: Box) -> Floats:
    """`transform`, about `transform-origin`. Percentages in both refer to `box`."""
    matrix, text = np.eye(3), style.get("transform", "none")
    if _FUNCTION.sub("", text).strip(", \t\n") not in ("", "none"):
        raise ValueError(text)
    for name, arguments in _FUNCTION.findall(text):
        matrix = _step(name.lower(), _MEASURE.findall(arguments), box) @ matrix
    words = style.get("transform-origin", "0 0").lower().replace(",", " ").split()
    x, y = [*words, "center"][:2]
    if x in ("top", "bottom") or y in ("left", "right"):
        x, y = y, x
    left = box.x + length(_PLACES.get(x, x), box.width)
    top = box.y + length(_PLACES.get(y, y), box.height)
    return shift(-left, -top) @ matrix @ shift(left, top)


def _step(name: str, arguments: list[tuple[str, str]], box: Box) -> Floats:
    def along(place: int, whole: float) -> float:
        return length("".join(arguments[place]), whole) if place < len(arguments) else 0.0

    def angle(place: int = 0) -> float:
        return float(arguments[place][0]) * _RADIANS[arguments[place][1].lower()]

    match name, len(arguments):
        case "matrix", 6:
            return affine(*(along(place, 1) for place in range(6)))
        case "translate" | "translatex" | "translate3d", 1 | 2 | 3:
            return shift(along(0, box.width), along(1, box.height))
        case "translatey", 1:
            return shift(0, along(0, box.height))
        case "scale" | "scalex" | "scaley", 1 | 2:
            x, y = along(0, 1), along(-1, 1)
            return affine(1 if name == "scaley" else x, 0, 0, 1 if name == "scalex" else y, 0, 0)
        case "rotate" | "rotatez", 1 | 3:
            cos, sin, x, y = math.cos(angle()), math.sin(angle()), along(1, 1), along(2, 1)
            return shift(-x, -y) @ affine(cos, sin, -sin, cos, x, y)
        case "skewx" | "skew", count if count in (1, 2):
            return affine(1, math.tan(angle(1)) if count == 2 else 0, math.tan(angle()), 1, 0, 0)
        case "skewy", 1:
            return affine(1, math.tan(angle()), 0, 1, 0, 0)
    raise ValueError(name)


def view_box(style: Style) -> Box | None:
    numbers = [float(number) for number in re.findall(_NUMBER, style.get("viewBox", ""))]
    return Box(*numbers) if len(numbers) == 4 and min(numbers[2:]) > 0 else None


def fitting(view: Box, port: Box, style: Style) -> Floats:
    """The transform that shows `view` in `port`, by the rule in `preserveAspectRatio`."""
    rule = style.get("preserveAspectRatio", "")
    x, y = port.width / view.width, port.height / view.height
    if "none" not in rule:
        x = y = max(x, y) if "slice" in rule else min(x, y)
    across = 0 if "xMin" in rule else 1 if "xMax" in rule else 0.5
    down = 0 if "YMin" in rule else 1 if "YMax" in rule else 0.5
    left = port.x - x * view.x + across * (port.width - x * view.width)
    top = port.y - y * view.y + down * (port.height - y * view.height)
    return affine(x, 0, 0, y, left, top)


def subpaths(tag: str, style: Style, viewport: Box) -> list[Subpath]:
    """In the element's own coordinates, so that a skewed arc comes out right."""

    def pair(first: str, second: str) -> Floats:
        return np.array([measured(style, key, viewport) for key in (first, second)])

    if tag == "path":
        return list(_path(style.get("d", "")))
    if tag == "line":
        return [Subpath(np.array([pair("x1", "y1"), pair("x2", "y2")]), False)]
    if tag in ("polygon", "polyline"):
        if re.sub(_NUMBER, "", style.get("points", "")).strip(", \t\n"):
            raise ValueError(tag)
        numbers = np.array(re.findall(_NUMBER, style.get("points", "")), dtype=np.float64)
        return [Subpath(numbers.reshape(-1, 2), tag == "polygon")]
    given = [key for key in ("rx", "ry") if style.get(key, "auto") != "auto"] or ["rx"]
    radii = pair("r", "r") if tag == "circle" else pair(given[0], given[-1])
    size = pair("width", "height") if tag == "rect" else radii
    if size.min() <= 0:
        return []
    if tag == "rect":
        return [Subpath(curves.rectangle(pair("x", "y"), size, radii.clip(0, size / 2)), True)]
    return [Subpath(curves.ellipse(pair("cx", "cy"), np.diag(radii)), True)]


def _path(data: str) -> Iterator[Subpath]:
    data = re.sub(r"""^none$|^path\(\s*["']|["']\s*\)$""", "", data)
    if re.search(r"[^-+.,\d\seEmMzZlLhHvVcCsSqQtTaA]", data):
        raise ValueError(data)
    segments = svgelements.Path(data)
    samples = max(2, min(_CURVE_SAMPLES, 50_000 // max(len(segments), 1)))
    shares = np.linspace(0, 1, samples + 1)[1:]
    points: list[tuple[float, float]] = []
    for segment in segments:
        if isinstance(segment, svgelements.Move | svgelements.Close):
            if len(points) > 1:
                yield Subpath(np.array(points, float), isinstance(segment, svgelements.Close))
            points = []
        if isinstance(segment, svgelements.Curve):
            points += [(x, y) for x, y in segment.npoint(shares)]
        else:
            points.append((segment.end.x, segment.end.y))
    if len(points) > 1:
        yield Subpath(np.array(points, float), False)

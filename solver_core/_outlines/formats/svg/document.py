"""Parses an SVG file, within limits. Links are followed only to elements of the same file."""

import re
from dataclasses import dataclass
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from solver_core._errors import SceneError
from solver_core._outlines import limits
from solver_core._outlines.formats.svg import plots
from solver_core._outlines.formats.svg.styles import SHEET_NOT_READ, Style, declared_styles

_ELEMENT_COST = 200  # an element or a subpath takes as long to read as so many characters
MAX_COST = 3_000_000
TOO_INTRICATE = "the drawing is too intricate; keep only the outlines to import"


@dataclass(frozen=True)
class Document:
    root: Element
    named: dict[str, Element]
    styles: dict[Element, Style]
    """Each element's attributes, overruled by the style sheets and by its own style."""

    def referred_to(self, value: str) -> Element | None:
        """The element that `#id` or `url(#id)` stands for."""
        link = re.match(r"""(?:url\(\s*["']?)?#([^\s"')]+)""", value.strip())
        return self.named.get(link[1]) if link else None


def parse(text: str, remarks: list[str]) -> Document:
    if text.count("<") - text.count("</") > limits.MAX_ENTITIES:
        raise SceneError(TOO_INTRICATE)
    _check_entities(text)
    try:
        root = ElementTree.fromstring(re.sub(r"\A\s*(<\?xml\s[^>]*>)?", "", text))
    except ElementTree.ParseError as error:
        raise SceneError(f"this is not a valid SVG file: {error}") from None
    for element in root.iter():
        element.tag = element.tag.removeprefix("{http://www.w3.org/2000/svg}")
    if root.tag != "svg":
        raise SceneError("this is not an SVG drawing")
    # Of two elements with one id, the first counts.
    named = {name: one for one in reversed(list(root.iter())) if (name := one.get("id"))}
    plots.remove_decorations(root, remarks)
    _check_cost(root, named)
    if "<?xml-stylesheet" in text:
        remarks.append(SHEET_NOT_READ)
    return Document(root, named, declared_styles(root, remarks))


def link_of(element: Element) -> str:
    return element.get("href") or element.get("{http://www.w3.org/1999/xlink}href") or ""


def own_cost(element: Element) -> int:
    data = element.get("d", "") + element.get("points", "")
    return _ELEMENT_COST * max(data.lower().count("m"), 1) + len(data)


def _check_entities(text: str) -> None:
    """Illustrator abbreviates with XML entities; ones that hold others can grow without bound."""
    values = re.findall(r"""<!ENTITY\s[^"'>]*+("[^"]*+"|'[^']*+')""", text)
    expanded = max(map(len, values), default=0) * text.count("&")
    if (
        any("&" in value or "<" in value for value in values)
        or expanded > limits.MAX_UNPACKED_BYTES
    ):
        raise SceneError(TOO_INTRICATE)


def _check_cost(root: Element, named: dict[str, Element]) -> None:
    """Refuses a drawing whose copies would multiply, before any is made."""
    costs: dict[Element, int] = {}

    def cost(element: Element) -> int:
        if element not in costs:
            parts = list(element)
            if element.tag == "use" and (original := named.get(link_of(element)[1:])) is not None:
                parts.append(original)
            costs[element] = own_cost(element) + sum(map(cost, parts))
        return costs[element]

    if cost(root) > MAX_COST:
        raise SceneError(TOO_INTRICATE)

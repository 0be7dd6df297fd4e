"""SVG drawings, as a browser shows them."""

import re

import numpy as np

from solver_core._outlines.source import Contents, Source, refusing_damage

SUFFIXES = (".svg",)


def recognises(source: Source) -> bool:
    return source.suffix == ".svg" or bool(re.search(r"<(\w+:)?svg[\s>]", source.text[:100_000]))


def read(source: Source) -> Contents:
    from solver_core._outlines.formats.svg.document import parse
    from solver_core._outlines.formats.svg.page import outlines_on_page
    from solver_core._outlines.formats.svg.painter import Painter

    damaged = "the drawing has a damaged path, size or transform"
    with refusing_damage(damaged), np.errstate(all="ignore"):
        marks, page = Painter(parse(source.text, source.remarks), source.remarks).page()
        return Contents(outlines_on_page(marks, page, source), "down", may_turn_over=False)

"""From the marks on a page to outlines: what is background, what is cut off or painted over."""

import shapely

from solver_core._outlines import lines, regions
from solver_core._outlines.formats.svg.painter import Mark, clipped
from solver_core._outlines.formats.svg.styles import Paint
from solver_core._outlines.rounding import Region
from solver_core._outlines.source import Outline, Source

_WHITE = (1.0, 1.0, 1.0)
_UNSEEN = 0.01  # opacity
# Scripts and CAD programs often give a page that has little to do with their coordinates.
_LEAST_ON_PAGE = 0.45


def outlines_on_page(marks: list[Mark], page: Region | None, source: Source) -> list[Outline]:
    marks = [mark for mark in marks if max(mark.fill.opacity, mark.stroke.opacity) > _UNSEEN]
    strokes = [mark.shape for mark in marks if mark.shape.area == 0 and mark.stroke.opacity]
    pieces = [shapely.get_coordinates(part) for part in shapely.get_parts(strokes)]
    marks = [mark for mark in marks if mark.shape.area > 0]
    for loop in lines.closed_loops(pieces, source):
        marks.append(Mark(regions.filled([loop], even_odd=False), Paint(None, 0), Paint(None, 1)))
    if page is not None:
        marks = _on_page(marks, page, source)
    marks, paper = _without_backdrops(marks, page, source)
    marks = _painted_over(marks, paper, source)
    if any(mark.has_gap for mark in marks):
        source.remarks.append(lines.GAP_CLOSED)
    if not marks:
        source.remarks.append("To import lettering or strokes, convert text and strokes to paths.")
    return [
        one._replace(name=mark.name) for mark in marks for one in regions.outlines_of(mark.shape)
    ]


def _on_page(marks: list[Mark], page: Region, source: Source) -> list[Mark]:
    reaching = [
        mark for mark in marks if page.intersects(mark.shape) and not page.touches(mark.shape)
    ]
    cut = clipped(reaching, page)
    # A background that overhangs the page says nothing about it.
    whole, shown = (
        sum(mark.shape.area for mark in group if not mark.shape.covers(page))
        for group in (reaching, cut)
    )
    if marks and (shown < _LEAST_ON_PAGE * whole or not reaching):
        source.remarks.append("Most of the drawing lies off its page, so the page was ignored.")
        return marks
    source.left_out("Shapes that lie off the page", len(marks) - len(reaching))
    if shown < 0.999 * whole:
        source.remarks.append("Shapes were cut at the edge of the page, as a browser cuts them.")
    return cut


def _without_backdrops(
    marks: list[Mark], page: Region | None, source: Source
) -> tuple[list[Mark], tuple[float, ...] | None]:
    """The marks that are not a background or a frame, and the colour that lies behind them."""
    boxes = shapely.STRtree([mark.shape.envelope for mark in marks])
    kept, paper = [], Paint(_WHITE, 1.0)
    for mark in marks:
        box = mark.shape.envelope
        is_rectangle = mark.shape.area > 0.95 * box.area and not _has_holes(mark.shape)
        fills_page = page is not None and mark.shape.area > 0.95 * page.area
        is_blank = mark.fill.opacity <= _UNSEEN or mark.fill.colour == _WHITE
        if is_rectangle and fills_page:
            paper = mark.fill if mark.fill.opacity > 0.9 else paper
        elif not (is_rectangle and is_blank and len(boxes.query(box, "contains_properly"))):
            kept.append(mark)
    if 0 < len(kept) < len(marks):
        source.remarks.append(
            "A rectangle round the drawing was taken for its background or frame."
        )
    return kept or marks, paper.colour


def _has_holes(shape: Region) -> bool:
    return bool(shapely.get_num_interior_rings(shapely.get_parts(shape)).any())


def _painted_over(marks: list[Mark], paper: tuple[float, ...] | None, source: Source) -> list[Mark]:
    """A shape in the colour of the page, with no line round it, rubs out what it covers."""
    erases = [
        paper is not None
        and mark.fill.colour == paper
        and mark.fill.opacity > 0.9
        and (mark.stroke.opacity <= _UNSEEN or mark.stroke.colour == paper)
        for mark in marks
    ]
    tree = shapely.STRtree([mark.shape for mark in marks])
    shapes: list[Region] = [mark.shape for mark in marks]
    for place, mark in enumerate(marks):
        if not erases[place]:
            continue
        below = [k for k in tree.query(mark.shape, "intersects") if k < place and not erases[k]]
        for k in below:
            shapes[k] -= mark.shape
        if below:
            shapes[place] = shapely.Polygon()
            source.remarks.append("Shapes in the colour of the page were cut out of those beneath.")
    marks = [mark._replace(shape=shape) for mark, shape in zip(marks, shapes, strict=True)]
    return [mark for mark in marks if mark.shape.area > 0]

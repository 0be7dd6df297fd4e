import io

import ezdxf
import numpy as np
import pytest
import shapely

from solver_core import SceneError
from tests.outlines.samples import CIRCLE, EGG, SQUARE, TRIANGLE, TRUE_EGG, assert_same, traced

STADIUM = shapely.get_coordinates(shapely.LineString([(0, 0), (4, 0)]).buffer(1, quad_segs=100))
BULGES = [(0, -1, 0), (4, -1, 1), (4, 1, 0), (0, 1, 1)]
TURN = np.array([[0.8, 0.6], [-0.6, 0.8]])


def dxf(draw, version="R2010", binary=False):
    document = ezdxf.new(version)
    draw(document.modelspace())
    file = io.BytesIO() if binary else io.StringIO()
    document.write(file, "bin" if binary else "asc")
    return file.getvalue()


def lines_and_arcs(space, gap=0.0):
    space.add_arc((0, 0), 1, 90, 270)
    space.add_line((4 - gap, 1), (0, 1))
    space.add_line((0, -1), (4, -1))
    space.add_line((4, -1), (0, -1))  # drawn twice
    space.add_arc((-4, 0), 1, 90, 270, dxfattribs={"extrusion": (0, 0, -1)})  # mirrored


def blocks(space):
    inner, outer = space.doc.blocks.new("inner", base_point=(5, 5)), space.doc.blocks.new("outer")
    inner.add_circle((5, 5), 1)
    outer.add_blockref("inner", (0, 0), {"xscale": 2, "rotation": np.degrees(np.arctan(0.75))})
    space.add_blockref("outer", (0, 0), {"yscale": -1.5}).grid((1, 2), (0, 7))


def rational_circle(space):
    corners = [(1, 0), (1, 1), (0, 1), (-1, 1), (-1, 0), (-1, -1), (0, -1), (1, -1), (1, 0)]
    weights, knots = [1, 0.5**0.5] * 4 + [1], [0, 0, 0, 1, 1, 2, 2, 3, 3, 4, 4, 4]
    space.add_rational_spline(corners, weights, 2, knots)


def periodic_spline(space):
    space.add_spline().set_closed([(x, y, 0) for x, y in 2 * SQUARE], degree=2)


def clutter(space):
    space.add_lwpolyline(TRIANGLE, close=True)
    space.add_hatch().paths.add_polyline_path(TRIANGLE)
    space.add_text("A wedge")
    space.add_line((0, 0), (-9, 9))
    space.doc.layers.add("old").off()
    space.add_circle((50, 0), 9, {"layer": "old"})
    space.doc.paperspace().add_circle((0, 50), 9)


SHEARED = CIRCLE * (2, 1) @ TURN * (1, -1.5)
# A uniform quadratic B-spline joins the middles of its polygon's sides by parabolas.
CORNER = np.array([[t * (2 - t), 1 - t * t] for t in np.linspace(0, 1, 100)]) @ (1, 1j)
ROUNDED_SQUARE = np.outer([1, -1j, -1, 1j], CORNER).reshape(-1, 1).view(float)
DRAWINGS = {
    "circle": (lambda space: space.add_circle((3, 4), 2), [CIRCLE]),
    "ellipse": (lambda space: space.add_ellipse((1, 1), (4, 3), 0.5), [CIRCLE * (2, 1) @ TURN]),
    "bulges": (lambda space: space.add_lwpolyline(BULGES, "xyb", close=True), [STADIUM]),
    "old polyline": (lambda space: space.add_polyline2d(BULGES, "xyb", close=True), [STADIUM]),
    "square": (lambda space: space.add_lwpolyline(SQUARE, close=True), [SQUARE]),
    "lines and arcs": (lines_and_arcs, [STADIUM]),
    "fitted spline": (lambda space: space.add_spline([*EGG, EGG[0]]), [TRUE_EGG]),
    "closed spline": (lambda space: setattr(space.add_spline(EGG), "closed", True), [TRUE_EGG]),
    "periodic spline": (periodic_spline, [ROUNDED_SQUARE]),
    "rational spline": (rational_circle, [CIRCLE]),
    "blocks": (blocks, [SHEARED, np.add(SHEARED, (7, 0))]),
    "clutter": (clutter, [TRIANGLE]),
}


@pytest.mark.parametrize("name", DRAWINGS)
def test_drawings_keep_their_shape(saved, name):
    draw, expected = DRAWINGS[name]
    assert_same(traced(saved(dxf(draw), "part.dxf"))[0], expected)


BARE = "0\nSECTION\n2\nENTITIES\n0\nCIRCLE\n8\n0\n10\n0\n20\n0\n40\n5\n0\nENDSEC\n0\nEOF\n"


def test_old_binary_and_bare_files(saved):
    for content in (dxf(lines_and_arcs, "R12"), dxf(lines_and_arcs, binary=True)):
        loops, said = traced(saved(content))
        assert_same(loops, [STADIUM])
        assert not said
    assert_same(traced(saved(BARE.replace("\n", " \r\n")))[0], [CIRCLE])
    with pytest.raises(SceneError, match="cut short"):
        traced(saved(BARE[:-20]))


def test_what_is_left_out_or_closed_is_reported(saved):
    said = traced(saved(dxf(clutter)))[1]
    assert all(words in said for words in ("1 TEXT", "1 on hidden layers", "Open lines"))
    loops, said = traced(saved(dxf(lambda space: lines_and_arcs(space, 0.03))))
    assert_same(loops, [STADIUM])
    assert "gap" in said

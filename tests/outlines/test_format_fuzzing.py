"""A damaged file of any format gives sound bodies or a SceneError. See scene/test_fuzzing.py."""

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays

from solver_core import Scene, SceneError
from solver_core._outlines import Pasted, read_outlines
from solver_core._scene import ImportOptions, import_outlines, resolve
from tests.outlines.samples import npy, svg
from tests.outlines.test_annotations import ANNOTATIONS
from tests.outlines.test_dxf import DRAWINGS, dxf
from tests.outlines.test_import import EGGS
from tests.outlines.test_pictures import PICTURES
from tests.outlines.test_svg import DISC, PAINTED
from tests.scene.test_fuzzing import NUMBERS, damaged, fuzz

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def check(content, nested):
    data = content if isinstance(content, bytes) else content.encode()
    try:
        catalogue = read_outlines(Pasted("outline", data))
        options = ImportOptions(cells=64, nested=nested, largest=3)
        setup = resolve(import_outlines(catalogue, options, Scene()).scene)
    except SceneError as error:
        assert error.cause and "\n" not in str(error) and len(str(error)) < 600
    else:
        assert setup.bodies and not setup.warnings
        assert shapely.is_valid([body.outline.polygon for body in setup.bodies]).all()


def without_tables(drawing):
    """Most of a DXF file is settings, which damage would be wasted on."""
    return (
        drawing[drawing.index("  0\nSECTION\n  2\nBLOCKS") : drawing.rindex("  0\nSECTION")]
        + "0\nEOF"
    )


@st.composite
def overwritten(draw, samples):
    """A sample with a few bytes changed, most often in its header."""
    content = bytearray(draw(st.sampled_from(samples)))
    for _ in range(draw(st.integers(1, 3))):
        place = draw(
            st.integers(4, draw(st.sampled_from([min(len(content), 200), len(content)])) - 1)
        )
        content[place] = draw(st.sampled_from([0, 1, 2, 9, 57, 127, 128, 255]))
    return bytes(content)


FILES = [content for content, _ in (*ANNOTATIONS.values(), *PICTURES.values())]
WORDS = st.sampled_from([*NUMBERS, "", "x", ",", "\n", '"'])
POLYGONS = st.lists(st.tuples(st.integers(-4, 4), st.integers(-4, 4)), max_size=12).map(
    lambda points: "".join("\n" if x == 4 else f"{x} {y}\n" for x, y in points)
)
TEXTS = [
    POLYGONS,
    damaged([content for content in EGGS.values() if isinstance(content, str)], WORDS),
    damaged([content for content in FILES if isinstance(content, str)], WORDS),
    damaged([svg(DISC + content) for content in PAINTED.values()], WORDS),
    damaged([without_tables(dxf(draw)) for draw, _ in DRAWINGS.values()], WORDS),
]
BINARY = [content for content in (*FILES, *EGGS.values()) if isinstance(content, bytes)]
VALUES = [
    ("u1", st.integers(0, 255)),
    ("i8", st.sampled_from([0, 1, 2, -1, 2**62])),
    ("f8", st.sampled_from([0.0, 0.3, 1.0, -2.0, 1e308, np.nan, np.inf])),
]
ARRAYS = st.one_of(
    arrays(dtype, array_shapes(min_dims=2, max_dims=3, min_side=2), elements=elements)
    for dtype, elements in VALUES
)


@fuzz(220)
@given(st.one_of(TEXTS), st.booleans())
def test_damaged_text(content, nested):
    check(content, nested)


@fuzz(110)
@given(st.binary() | overwritten(BINARY), st.booleans())
def test_damaged_bytes(content, nested):
    check(content, nested)


@fuzz(40)
@given(ARRAYS, st.sampled_from([1, 5]), st.booleans())
def test_any_array(array, zoom, nested):
    check(npy(array.repeat(zoom, axis=0).repeat(zoom, axis=1)), nested)

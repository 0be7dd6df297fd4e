"""Shapes with known answers, and the comparison of what was imported with them."""

import io

import numpy as np
import shapely
import shapely.affinity

from solver_core._outlines.assembly import body_outlines
from solver_core._outlines.reading import read_outlines


def egg(count=60):
    """With no symmetry, so that a flip or a swap of the axes shows."""
    t = np.arange(count) * 2 * np.pi / count
    r = 1 + 0.2 * np.cos(t) + 0.15 * np.sin(3 * t) + 0.1 * np.sin(2 * t)
    return np.column_stack([1.5 * r * np.cos(t), r * np.sin(t)])


EGG, TRUE_EGG = egg(), egg(2000)
SQUARE = np.array([[0, 0], [1, 0], [1, 1], [0, 1]], float)


def rows(layout="{x},{y}", points=EGG, number="{:.5f}", end="\n"):
    lines = (
        layout.format(x=number.format(x), y=number.format(y), n=n, t=n / 7)
        for n, (x, y) in enumerate(points, 1)
    )
    return end.join(lines) + end


def npy(array):
    file = io.BytesIO()
    np.save(file, array)
    return file.getvalue()


def svg(content):
    return f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 100 100">{content}</svg>'


def in_unit_square(loops):
    region = shapely.MultiPolygon([shapely.Polygon(loop) for loop in loops])
    left, bottom, right, top = region.bounds
    scale = 1 / max(right - left, top - bottom)
    region = shapely.affinity.translate(region, -(left + right) / 2, -(bottom + top) / 2)
    return shapely.affinity.scale(region, scale, scale, origin=(0, 0))


def assert_same(found, expected, tolerance=2e-3):
    assert len(found) == len(expected)
    found, expected = in_unit_square(found), in_unit_square(expected)
    assert found.symmetric_difference(expected).area < tolerance * expected.area


TRIANGLE = np.array([[0, 0], [30, 0], [0, -10]])
CIRCLE = shapely.get_coordinates(shapely.Point(0, 0).buffer(1, quad_segs=200))


def traced(path, nested=False, **options):
    """The outlines that would become bodies, before any rounding, and all that was said."""
    catalogue = read_outlines(path, **options)
    remarks = list(catalogue.remarks)
    loops = body_outlines(catalogue.outlines, catalogue.are_objects, nested, remarks)
    return loops, " ".join(remarks)


def plate_of_cells(across=12):
    """A label image of discs 30 pixels apart, numbered along the rows, and growing with that."""
    row, column = np.indices((30 * across,) * 2)
    labels = 1 + row // 30 * across + column // 30
    radii = 9 + 4 * labels / across**2
    return labels * (np.hypot(row % 30 - 14.5, column % 30 - 14.5) < radii)

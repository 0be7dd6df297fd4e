import io

import numpy as np
import pytest
import shapely
import shapely.affinity

from solver_core import Scene, SceneError, Simulation
from solver_core._outlines.reading import read_outlines
from solver_core._scene.importing import import_scene
from solver_core._scene.setup import resolve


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


@pytest.fixture
def saved(tmp_path):
    def save(content, name="outline.csv"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return save


EGGS = {
    "clean": rows(),
    "columns": rows("  {x}   {y}", number="{:.6E}").replace("E", "D"),
    "tabs, UTF-16": ("x\ty\r\n" + rows("{x}\t{y}", end="\r\n")).encode("utf-16"),
    "German": ("sep=;\nUmriß;\nx [µm];y [µm]\n" + rows("{x};{y};").replace(".", ",")).encode(
        "cp1252"
    ),
    "decimal commas, spaces": rows("{x} {y}").replace(".", ","),
    "quoted decimal commas": '"x","y"\n' + rows('"{x}","{y}"').replace(".", ","),
    "thousands": rows("{x}\t{y}", EGG * 2000, "{:,.2f}"),
    "French thousands": rows("{x};{y}", EGG * 2000, "{:_.2f}")
    .replace("_", "\u202f")
    .replace(".", ","),
    "y first": "Y,X\n" + rows("{y},{x}"),
    "y first, in a comment": "# made in 2024, 3 times\n# y, x\n" + rows("{y} {x}  # a point"),
    "units": "n y (mm) x (mm)\n" + rows("{n} {y} {x}"),
    "named among others": "id,pos_y,speed,pos_x,note\n" + rows("{n},{y},{x},{x},"),
    "R": '"y" "x"\n' + rows('"{n}" {y} {x}'),
    "longer names": "edgeY,x_edge\n" + rows("{y},{x}"),
    "a comment that is no heading": "# y against x\n" + rows("{x} {y}"),
    "tabs, with gaps and spaces": "Label\tnote\tY pos\tX pos\n" + rows("cell 1\t\t{y}\t{x}"),
    "tabs, lined up": rows("{x}\t{y}").replace("\t-", "\t\t-"),
    "pandas": ",0,1\n" + rows("{n},{x},{y}"),
    "pandas, no index": "0,1\n" + rows(points=EGG + 9),
    "unnamed index and z": rows("{n} {x} {y} 0"),
    "unnamed time": rows("{t},{x},{y}"),
    "titles": "Egg 12 34\nVersion 1.2\n2024-05-06\n\n" + rows("{x} {y}") + "\nEnd of 60 points\n",
    "totals": "id,x,y\n" + rows("{n},{x},{y}") + "Summe,9.1,0.1\n",
    "blank rows": rows(end="\n\n"),
    "page breaks": "x,y\n" + rows(points=EGG[:30]) + ",\nx,y\n" + rows(points=EGG[30:]),
    "repeats": rows(points=np.repeat(np.vstack([EGG, EGG[:1]]), 2, axis=0)),
    "overshoot": rows(points=np.vstack([EGG, EGG[:3]])),
    "clockwise": rows(points=EGG[::-1]),
    "typographic": rows().replace("-", "−").replace("1", "１"),
    "pasted": rows("({x}, {y}),"),
    "counted": "60\n" + rows("{x} {y}"),
    "across": rows("{x}", end=",") + "\n" + rows("{y}", end=","),
    "tiny": rows(points=EGG * 1e-9, number="{:.6e}"),
    "plural names": "ys,xs\n" + rows("{y},{x}"),
    "names of two words": "Point  Y position  X position\n" + rows("{n} {y} {x}"),
    "Cyrillic": "\u0423;\u0425\n" + rows("{y};{x}"),
    "a map": "lat,lon\n" + rows("{y},{x}"),
    "rows and columns": "row,col\n" + rows("{y},{x}", EGG * (100, -100) + 300),
    "X beside XM": "XM,YM,X,Y\n" + rows("{y},{x},{x},{y}"),
    "in the plane of x and z": "x,y,z\n" + rows("{x},0,{y}"),
    "numbers above the heading": "640,480\ny,x\n" + rows("{y},{x}"),
    "counted below": rows() + "60\n",
    "across, y first": "y," + rows("{y}", end=",") + "\nx," + rows("{x}", end=","),
    "units on the numbers": rows("{x}mm {y}mm 0mm"),
    "fixed width": rows("{x}{y}", number="{:8.5f}"),
    "MATLAB": "xy = [\n" + rows("{x} {y};") + "];\n",
    "a comma after each pair": rows("{x} {y},"),
    "a Python list": str(EGG.tolist()),
    "npy": npy(EGG),
    "npy across": npy(EGG.T.astype(">f4")),
    "npy complex": npy(EGG @ (1, 1j)),
    "npy from OpenCV": npy((EGG[:, None] * 1e5).astype(np.int32)),
}


@pytest.mark.parametrize("name", EGGS)
def test_files_as_people_save_them_give_the_same_body(saved, name):
    (loop,) = import_scene(saved(EGGS[name]), cells=64).originals
    assert_same([loop], [TRUE_EGG])


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("x,y\n", "no points"),
        (rows().replace(".", ","), "which are x and y"),
        ("x,y\n" + rows().replace(".", ","), "names 2 columns but the rows have 4"),
        (rows("{x},{y},{y}"), "which are x and y"),
        ("x,y,x,y\n" + rows("{x},{y},{x},{y}"), "several columns"),
        ("theta,r\n" + rows(), "radius and an angle"),
        ("950;100\n1,250;400\n700;900\n", "decimals or thousands"),
        (rows("{x};{y}", EGG * 30 + (3000, 50), "{:,.0f}"), "decimals or thousands"),
        (rows("{x};{y}", EGG * 300 + (3000, 500), "{:,.0f}").replace(",", "."), "or thousands"),
        ("x (mm),y (cm)\n" + rows(), "x is in mm but y in cm"),
        (rows("{x};{y}") + "1,5;2\n", "both decimal marks"),
        ("1.8,\n" + rows(), "line 1: one of the two"),
        (rows() + "1.7", "line 61: one of the two"),
        (rows(points=EGG[:9]) + "0.5,O.9\n" + rows(points=EGG[9:]), "line 10: 'O.9'"),
        (rows(points=np.random.default_rng(0).permutation(EGG)), "in order"),
        ("9,0\n5,7\n0,3\n1,(4)\n6,(5)\n", r"line 4: '\(4\)' is not a number"),
        (rows("{x},{x}"), "on a line"),
        ("30. 40.\n" + rows("{x} {y}"), r"announces 30 \+ 40"),
        (b"PK\x03\x04", "workbook"),
        (npy(EGG)[:-9], "cut short"),
        (npy(np.array([{}, {}])), "plain numbers"),
        (svg("<path d='M0 0'"), "not a valid SVG"),
        (svg(f'<path d="{"M0 0L1 1" * 20_000}"/>'), "too intricate"),
        (svg("<text>Hello</text>"), "convert text"),
        (svg("<g id='a'><use href='#a'/></g>"), "refers to itself"),
    ],
    ids=range(25),
)
def test_doubtful_files_are_refused_with_the_reason(saved, content, cause):
    with pytest.raises(SceneError, match=f"outline.csv: .*{cause}"):
        import_scene(saved(content))


def test_a_skipped_line_with_numbers_is_reported(saved):
    assert "passed over: 1." in import_scene(saved("about 1.8,0.0\n" + rows())).remarks[0]


def test_a_curve_that_differs_from_the_polygon_of_its_points_is_reported(saved):
    (remark,) = read_outlines(saved(rows(points=CIRCLE[::100]))).remarks
    assert "smooth curve" in remark and not read_outlines(saved(rows())).remarks


def test_a_vertex_file_that_is_cut_short_is_refused(saved):
    with pytest.raises(SceneError, match="announces 60 points but holds 50"):
        import_scene(saved("60\n" + rows("{x} {y}", EGG[:50]), "band.vertex"))


SHIFT = np.array([5, 1])
PAIR = [TRUE_EGG, TRUE_EGG + SHIFT]


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("120\n" + rows("{x} {y}", np.vstack([EGG, EGG + SHIFT])), PAIR),
        (rows() + "NaN,NaN\n" + rows(points=EGG + SHIFT), PAIR),
        (rows("1,{n},{x},{y}") + rows("2,{n},{x},{y}", EGG + SHIFT), PAIR),
        (npy(np.array([EGG, EGG + SHIFT])), PAIR),
        (npy(np.array([EGG.T, (EGG + SHIFT).T])), PAIR),
        (rows(points=SQUARE) + "\n" + rows(points=SQUARE + 2), [SQUARE, SQUARE + 2]),
        (rows("a,{x},{y}", SQUARE) + rows("b,{x},{y}", SQUARE + 2), [SQUARE, SQUARE + 2]),
        (rows("{n},{x},{y}", SQUARE), [SQUARE]),
        (rows(points=EGG) + "\n" + rows(points=EGG / 2), [TRUE_EGG]),
    ],
    ids=range(9),
)
def test_several_loops_become_several_bodies(saved, content, expected):
    imported = import_scene(saved(content))
    assert len(imported.scene.bodies) == len(expected)
    assert_same(imported.originals, expected)


def test_imagej_pixels_are_turned_the_right_way_up(saved):
    path = saved(rows("{x}\t{y}", EGG * (100, -100) + 300, end="\r\n"), "cell.txt")
    outlines = read_outlines(path)
    assert_same(outlines.loops, [TRUE_EGG])
    assert "downward" in outlines.remarks[0] and outlines.other_y_axis == "up"
    assert_same(read_outlines(path, "up").loops, [TRUE_EGG * (1, -1)])


def airfoil(count):
    """The upper and lower surfaces of a cambered NACA section, each from nose to tail."""
    x = (1 - np.cos(np.linspace(0, np.pi, count))) / 2
    half = 0.6 * (0.2969 * x**0.5 - 0.126 * x - 0.3516 * x**2 + 0.2843 * x**3 - 0.1036 * x**4)
    return [np.column_stack([x, 0.16 * x * (1 - x) + side * half]) for side in (1, -1)]


@pytest.mark.parametrize("layout", ["Selig", "Lednicer"])
def test_an_airfoil_stays_an_airfoil_and_runs(saved, layout):
    upper, lower = airfoil(30)
    text = {
        "Selig": rows("{x} {y}", np.vstack([upper[::-1], lower[1:]])),
        "Lednicer": "30. 30.\n\n" + rows("{x} {y}", upper) + "\n" + rows("{x} {y}", lower),
    }
    scene = import_scene(saved("NACA 4412\n" + text[layout], "wing.dat")).scene
    simulation = Simulation(scene)
    upper, lower = airfoil(500)
    assert_same([simulation.bodies[0].smooth_outline], [np.vstack([upper[::-1], lower])], 0.04)
    simulation.step()
    assert scene.domain.cells <= 512 and not simulation.warnings


def test_the_camber_and_chord_lines_of_an_airfoil_are_left_out(saved):
    upper, lower = airfoil(30)
    blocks = np.vstack([upper[::-1], lower[1:]]), (upper + lower) / 2, upper[[0, -1]]
    outlines = read_outlines(saved(",\n".join("X(mm),Y(mm)\n" + rows(points=b) for b in blocks)))
    assert_same(outlines.loops, [blocks[0]], 0.01)
    assert "camber" in outlines.remarks[0]


def test_a_grid_that_is_given_is_kept_or_refused_with_one_that_would_do(saved):
    path = saved(rows(points=SQUARE * (20, 1)))
    assert import_scene(path, cells=100).scene.domain.cells == 100
    with pytest.raises(SceneError, match=r"too thin.*A grid of 128 cells would do"):
        import_scene(path, cells=32)


def test_bodies_are_fitted_to_the_box_of_the_scene(saved):
    base = Scene.loads("[domain]\nx = [0, 0.004]\ny = [0, 0.001]")
    (body,) = resolve(import_scene(saved(rows()), base=base).scene).bodies
    left, bottom, right, top = body.outline.polygon.bounds
    assert [(left + right) / 2, bottom, top] == pytest.approx([2e-3, 1.25e-4, 8.75e-4], 0.01)
    assert_same([body.outline.samples], [TRUE_EGG], 0.02)


TRIANGLE = np.array([[0, 0], [30, 0], [0, -10]])
CIRCLE = shapely.get_coordinates(shapely.Point(0, 0).buffer(1, quad_segs=200))


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ('<path d="m0 0h30L0 10z"/>', [TRIANGLE]),
        (
            '<rect width="100" height="100" fill="#fff"/><polygon points="5,5 35,5 5,15"/>',
            [TRIANGLE],
        ),
        (
            '<g transform="scale(3 1)"><path transform="rotate(90)" d="M0 0H10L0 -10z"/></g>',
            [TRIANGLE],
        ),
        ('<circle r="9" transform="skewX(45)"/>', [CIRCLE @ [[1, 0], [1, -1]]]),
        ('<path d="M0 0a2 1 0 0 0 4 0a2 1 0 0 0 -4 0z"/>', [CIRCLE * (2, 1)]),
        (
            '<defs><path id="a" d="M0 0H30L0 10z"/></defs><use href="#a"/><use href="#a" y="20"/>'
            '<mask><circle r="90"/></mask><marker><circle r="90"/></marker>'
            '<circle r="90" style="display:none"/><circle r="90" visibility="hidden"/>'
            '<path d="M0 50H99" fill="none" stroke="red"/><line x2="70" y2="70"/>'
            '<circle r="90" opacity="0"/><circle r="90" fill="none"/>',
            [TRIANGLE, TRIANGLE - (0, 20)],
        ),
        ('<path d="M0 0H9V9H0zM3 3H6V6H3z" fill-rule="evenodd"/>', [SQUARE]),
        (
            '<rect width="100" height="100" rx="8"/><path d="M20 20h30l-30 10z"/>'
            '<rect x="9" y="9" width="60" height="60" fill="none" stroke="red"/>'
            '<rect x="5" y="5" width="70" height="70" fill="#fff"/><path d=""/><path/>'
            '<circle r="90" fill-opacity="0.0"/><circle r="90" fill="transparent"/>',
            [TRIANGLE],
        ),
        (
            '<symbol id="a" viewBox="0 0 30 10"><path d="M0 0H30L0 10z"/></symbol>'
            '<use href="#a" width="60" height="20"/><use href="#a" y="40" width="30" height="10"/>',
            [2 * TRIANGLE, TRIANGLE - (0, 40)],
        ),
        (
            '<g stroke="red"><line x2="30"/><line y1="10"/><line x1="30.001" y2="10"/></g>',
            [TRIANGLE],
        ),
    ],
    ids=range(10),
)
def test_svg(saved, content, expected):
    assert_same(import_scene(saved(svg(content), "drawing.svg")).originals, expected)


def test_an_svg_icon_sized_by_the_text_around_it(saved):
    icon = svg('<path d="m0 0h30L0 10z"/>').replace("viewBox", 'width="1em" height="1em" viewBox')
    assert_same(read_outlines(saved(icon, "icon.svg")).loops, [TRIANGLE])


def test_an_svg_whose_copies_multiply_is_refused(saved):
    levels = (f'<g id="g{n + 1}">' + f'<use href="#g{n}"/>' * 10 + "</g>" for n in range(9))
    with pytest.raises(SceneError, match="too intricate"):
        import_scene(saved(svg('<circle id="g0" r="1"/>' + "".join(levels)), "drawing.svg"))


def test_a_hundred_thousand_noisy_points_make_a_small_scene(saved):
    noise = np.random.default_rng(0).normal(0, 0.002, (100_000, 2))
    scene = import_scene(saved(npy(egg(100_000) + noise), "big.npy")).scene
    assert len(scene.bodies[0].shape.points) < 500
    assert_same([resolve(scene).bodies[0].outline.samples], [TRUE_EGG], 0.01)

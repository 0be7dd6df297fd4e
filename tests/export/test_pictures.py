import io
import os
import re
import subprocess
import sys
from xml.etree import ElementTree

import numpy as np
import pypdfium2
import pytest
import resvg_py
from scipy import ndimage

from tests.export.looking import circles, difference, read_picture
from tests.export.scenes import LAPLACE, ORBIT

SIZE = ("--size", "640x480")
SVG = "{http://www.w3.org/2000/svg}"
MARKUP = '<b>Ca</b> < 1 & "so" on'


def test_the_pressure_jump_is_drawn_where_the_drop_is(export):
    plain = ("--layers", "", "--no-colour-bar", "--no-clock", "--title", "")
    ((column, row, radius),) = circles(
        read_picture(export(LAPLACE, "a.png", *SIZE, *plain[2:], "--field=none"))
    )
    pixels = read_picture(export(LAPLACE, "b.png", *SIZE, *plain)).astype(int)
    ring = np.exp(1j * np.linspace(0, 2 * np.pi, 50))
    inside, outside = (
        pixels[
            np.rint(row + r * ring.imag).astype(int), np.rint(column + r * ring.real).astype(int)
        ]
        for r in (radius - 2, radius + 5)
    )
    assert column > 320 and row < 240
    assert max(np.ptp(inside, axis=0).max(), np.ptp(outside, axis=0).max()) < 10
    assert np.abs(inside[0] - outside[0]).max() > 80


@pytest.mark.parametrize(
    "option",
    [("--title", "Other"), ("--no-clock",), ("--no-colour-bar",), ("--plots",), ("--theme=dark",)],
)
def test_each_option_changes_the_picture(export, option):
    usual = read_picture(export(LAPLACE, "usual.png", *SIZE))
    assert difference(usual, read_picture(export(LAPLACE, "other.png", *SIZE, *option))) > 0.02


def test_a_still_has_tracers_with_trails(export):
    ink = [
        (
            read_picture(export(ORBIT, "a.png", *SIZE, "--layers=tracers", "--until", time)) < 235
        ).sum()
        for time in ("0", "1")
    ]
    assert ink[1] > 1.3 * ink[0]


@pytest.mark.parametrize("layers", ["interface,arrows", "texture,markers,tracked,forces,tension"])
def test_other_programs_render_pdf_and_svg_as_we_render_png(export, layers):
    options = (*SIZE, "--plots", "--layers", layers)
    sheared = LAPLACE.replace("[domain]", '[domain]\nwalls = ["y", "0"]')
    expected = read_picture(export(sheared, "a.png", *options))
    with pypdfium2.PdfDocument(export(sheared, "a.pdf", *options)) as document:
        (page,) = document
        pdf = np.asarray(page.render(scale=96 / 72).to_pil().convert("RGB"))
    drawing = str(export(sheared, "a.svg", *options))
    svg = read_picture(io.BytesIO(resvg_py.svg_to_bytes(svg_path=drawing, dpi=96)))
    # Renderers differ in how they smooth text and lines, which a blur hides.
    for pixels in (pdf, svg):
        error = ndimage.gaussian_filter(pixels.astype(float) - expected, (3, 3, 0))
        assert np.abs(error).max() < 20


def test_the_pressure_jump_is_no_staircase_in_svg(export):
    root = ElementTree.parse(export(LAPLACE, "a.svg", *SIZE)).getroot()
    outline = max((path.get("d") for path in root.iterfind(f".//{SVG}clipPath/{SVG}path")), key=len)
    points = np.array(re.findall(r"([\d.]+),([\d.]+)", outline), dtype=float)
    middle = (points.min(axis=0) + points.max(axis=0)) / 2
    assert len(points) > 30 and np.ptp(np.hypot(*(points - middle).T)) < 0.2


def test_a_title_stays_plain_text_in_pdf(export):
    with pypdfium2.PdfDocument(export(LAPLACE, "a.pdf", *SIZE, "--title", MARKUP)) as document:
        assert MARKUP in document[0].get_textpage().get_text_bounded()


def test_a_title_stays_plain_text_in_svg(export):
    root = ElementTree.parse(export(LAPLACE, "a.svg", *SIZE, "--title", MARKUP + "\x01")).getroot()
    assert root.findtext(f"{SVG}title").strip() == MARKUP
    assert MARKUP in [text.text.strip() for text in root.iter(f"{SVG}text")]
    assert not list(root.iter(f"{SVG}b"))


@pytest.mark.parametrize("size", ["64x64", "64x900", "901x65"])
def test_awkward_sizes(export, size):
    pixels = read_picture(export(LAPLACE, "a.png", "--size", size, "--plots"))
    assert "{1}x{0}".format(*pixels.shape) == size


def test_no_display_is_needed_and_the_desktop_scale_is_ignored(export, scene_file, folder):
    settings = {**os.environ, "QT_QPA_PLATFORM": "xcb", "QT_SCALE_FACTOR": "2"}
    settings = {name: value for name, value in settings.items() if "DISPLAY" not in name}
    code = "import sys; from kfbi_gui._cli import main; sys.exit(main())"
    arguments = ["export", scene_file(LAPLACE), "far.png", *SIZE]
    subprocess.run([sys.executable, "-c", code, *arguments], cwd=folder, env=settings, check=True)
    expected = read_picture(export(LAPLACE, "near.png", *SIZE))
    assert difference(read_picture(folder / "far.png"), expected) < 0.5


def test_a_locked_colour_scale_goes_with_its_field_alone(export):
    def changes(field):
        free = read_picture(export(LAPLACE, "free.png", *SIZE, "--field", field))
        locked = export(LAPLACE + "limits = [-90, 90]", "locked.png", *SIZE, "--field", field)
        return difference(free, read_picture(locked))

    assert changes("pressure") > 0.02 and changes("speed") == 0

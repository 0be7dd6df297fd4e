import weakref

import av
import numpy as np
import pytest
from PIL import Image

from kfbi_gui._export.request import Request
from kfbi_gui._export.video import write_gif, write_video
from solver_core._scene import View
from tests.export.looking import circles, difference, read_film, read_picture
from tests.export.scenes import CRASH, LAPLACE, ORBIT

SMALL = ("--size", "480x360")
RED, GREEN = (200, 30, 40), (10, 200, 60)


def assert_orbits_evenly(frames, turn):
    """The moon must go anticlockwise, by the same angle from each frame to the next."""
    found = np.array([circles(frame)[0] for frame in frames])
    places = found[:, 0] - 1j * found[:, 1]
    expected = 0.5 * np.exp(1j * np.linspace(0, turn, len(frames)))
    chord, expected_chord = places[-1] - places[0], expected[-1] - expected[0]
    pixels_per_unit = abs(chord) / abs(expected_chord)
    assert np.abs(places - places[0] - pixels_per_unit * (expected - expected[0])).max() < 0.7
    assert found[:, 2] == pytest.approx(0.45 * pixels_per_unit, abs=2.5)


@pytest.mark.parametrize("name", ["orbit.mp4", "orbit.webm", "orbit.gif", "ORBIT.MP4"])
def test_a_film_shows_the_motion_at_even_times(export, name):
    times, frames = read_film(export(ORBIT, name, *SMALL, "--fps", "10"))
    assert times == pytest.approx(np.arange(11) / 10, abs=1e-3)
    assert frames[0].shape == (360, 480, 3)
    assert_orbits_evenly(frames, turn=1)


@pytest.mark.parametrize("pattern", ["f-###.png", "f-%03d.png"])
def test_numbered_frames(export, folder, pattern):
    export(ORBIT, pattern, *SMALL, "--fps", "2", "--speed", "0.5")
    files = sorted(folder.iterdir())
    assert [file.name for file in files] == [f"f-00{index}.png" for index in range(5)]
    assert_orbits_evenly([read_picture(file) for file in files], turn=1)


def test_frames_left_from_a_longer_export_are_pointed_out(export, folder, capsys):
    (folder / "f-02.png").write_text("older")
    export(ORBIT, "f-##.png", *SMALL, "--fps", "1")
    assert "f-02.png on are left" in capsys.readouterr().err


def test_a_film_can_begin_late(export):
    _, frames = read_film(export(ORBIT, "late.mp4", *SMALL, "--from", "0.6", "--fps", "5"))
    still = read_picture(export(ORBIT, "then.png", *SMALL, "--until", "0.6"))
    assert len(frames) == 3
    assert circles(frames[0]) == pytest.approx(circles(still), abs=0.5)


def test_mp4_is_what_slides_can_play(export):
    path = export(LAPLACE, "odd.mp4", "--size", "321x241")
    with av.open(str(path)) as container:
        video = container.streams.video[0].codec_context
        assert (video.name, video.pix_fmt) == ("h264", "yuv420p")
        assert (video.width, video.height) == (322, 242)
    data = path.read_bytes()
    assert data.index(b"moov") < data.index(b"mdat")  # it can start before it has all arrived


@pytest.mark.parametrize("name", ["a.mp4", "a.webm"])
def test_a_film_is_tagged_as_srgb(folder, name):
    write(folder / name, sliding_block(2))
    with av.open(str(folder / name)) as container:
        video = container.streams.video[0].codec_context
        # The code points of ITU-T H.273: 1 is BT.709, and 13 the sRGB transfer curve.
        assert (video.color_primaries, video.color_trc, video.colorspace) == (1, 13, 1)


@pytest.mark.parametrize(
    ("name", "size", "fps", "advice"),
    [
        ("a.mp4", (3840, 2160), 30, ""),
        ("a.mp4", (3840, 2160), 31, "at most 30 frames"),
        ("a.mp4", (1920, 1080), 120, ""),
        ("a.mp4", (4096, 2304), 26, ""),
        ("a.mp4", (4096, 2305), 1, "3840 × 2160 or less"),
        ("a.webm", (4096, 4096), 60, ""),
    ],
)
def test_a_film_beyond_level_5_1_is_pointed_out(folder, name, size, fps, advice):
    caution = Request(folder / name, View(), 0, 1, size=size, fps=fps).caution()
    assert advice in caution
    assert ("level 5.1" in caution) == bool(advice)


def test_a_film_at_4k_has_the_colours_of_the_still(export, capsys):
    options = ("--size", "3840x2160", "--until", "0", "--fps", "60")
    _, (frame,) = read_film(export(LAPLACE, "large.mp4", *options))
    assert "level 5.1" in capsys.readouterr().err
    assert difference(frame, read_picture(export(LAPLACE, "large.png", *options))) < 2


def test_compared_panels_make_one_film(export):
    path = export(ORBIT, "three.mp4", "--size", "1200x400", "--fps", "3", "--compare", "0.1,1,10")
    _, frames = read_film(path)
    found = np.array([circles(frame) for frame in frames])
    assert found.shape == (4, 3, 3)
    # Rigid rotation is the same at every viscosity.
    moves = found - found[0]
    assert np.abs(moves - moves[:, :1]).max() < 1 < np.abs(moves[-1, 0, :2]).min()


def test_a_run_that_stops_early_is_exported_as_far_as_it_went(export, capsys):
    _, frames = read_film(export(CRASH, "crash.mp4", *SMALL, "--fps", "10", status=3))
    assert 6 <= len(frames) <= 11
    assert "wall" in capsys.readouterr().err


def sliding_block(count):
    """A block that turns from red to green only in the last frame."""
    for index in range(count):
        pixels = np.full((64, 256, 3), 255, np.uint8)
        pixels[:16] = np.linspace(0, 255, 256)[:, None] * (1, 0.5, 0.2)
        pixels[32:, 4 * index : 4 * index + 32] = GREEN if index == count - 1 else RED
        yield pixels


def write(path, frames, fps=30):
    if path.suffix == ".gif":
        write_gif(path, frames, (256, 64), fps, lambda fraction: None)
    else:
        write_video(path, path.suffix[1:], frames, (256, 64), fps)


@pytest.mark.parametrize("name", ["a.mp4", "a.webm", "a.gif"])
def test_encoders_keep_colours_and_do_not_hoard_frames(folder, name):
    alive = []

    def watched():
        for pixels in sliding_block(40):
            alive.append(weakref.ref(pixels))
            assert sum(frame() is not None for frame in alive) <= 3
            yield pixels

    write(folder / name, watched())
    _, frames = read_film(folder / name)
    assert frames[0][48, 16] == pytest.approx(RED, abs=3)
    assert frames[-1][48, 172] == pytest.approx(GREEN, abs=3)


def test_a_gif_loops_and_keeps_time_at_a_rate_it_cannot_store(folder):
    write(folder / "a.gif", sliding_block(31), fps=30)
    times, frames = read_film(folder / "a.gif")
    assert times == pytest.approx(np.arange(31) / 30, abs=0.005)
    assert all((frame[:16] == frames[0][:16]).all() for frame in frames)  # no flicker
    assert len(np.unique(np.reshape(frames, (-1, 3)), axis=0)) <= 256
    with Image.open(folder / "a.gif") as image:
        assert image.info["loop"] == 0


def test_a_gif_is_never_faster_than_players_allow(export):
    times, _ = read_film(export(ORBIT, "fast.gif", *SMALL, "--fps", "100", "--until", "0.1"))
    assert times == pytest.approx(np.arange(6) * 0.02)

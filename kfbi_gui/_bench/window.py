"""Measures the real window against its speed targets, and prints the figures as JSON.

python -m kfbi_gui._bench.window                 the targets
python -m kfbi_gui._bench.window --lessons       every lesson, for as long as it should take
python -m kfbi_gui._bench.window --memory 600    memory while playing for 600 s
"""

import argparse
import json
import math
import os
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from statistics import median

import numpy as np
import pyqtgraph as pg
from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QApplication

from kfbi_gui._bench.stopwatch import Heartbeat, Paints, wait, wait_until
from kfbi_gui._frames.frame import Frame
from kfbi_gui._model.comparison import Comparison
from kfbi_gui._model.sliders import with_value
from kfbi_gui._widgets.setting_sliders import SettingSliders
from kfbi_gui._window.app import create_application, running_window
from kfbi_gui._window.main_window import MainWindow
from solver_core._postprocess import merged_raster
from solver_core._processes import module_command
from solver_core._scene import DEFAULT_LESSON, Scene, lesson_names, lesson_path

SIZE = 1280, 800
_LEAD_IN = 5  # seconds of the opening lesson before anything is timed, in which the helper starts


def measure_window() -> dict[str, float]:
    """The default lesson at 1280 by 800. Each key ends with its unit."""
    figures = _start_up("start", {})
    with tempfile.TemporaryDirectory() as empty:
        figures |= _start_up("first_start", {"NUMBA_CACHE_DIR": empty})
    figures["export_10_s_film_s"] = _export_time()
    with _window() as window:
        return figures | _measure_running(window)


def measure_memory(seconds: float) -> dict[str, float]:
    """The peak resident size at each tenth of a long run, with a slider moved every second."""
    from solver_core._studies import peak_memory  # too heavy for the timed start-up

    figures = {}
    with _window() as window:
        document, began = window.document, time.monotonic()
        for tenth in range(1, 11):
            while (elapsed := time.monotonic() - began) < seconds * tenth / 10:
                ratio = round(2 ** math.sin(elapsed), 3)
                document.edit(with_value(document.scene, "ratio", ratio), "Change the ratio")
                wait(1)
            figures[f"peak_after_{seconds * tenth / 10:g}_s_mb"] = (peak_memory() or math.nan) / 1e6
        figures["simulated_time"] = window.playback.time
    return figures


def measure_lessons() -> dict[str, float]:
    """One after another in the same window, as in a class."""
    figures: dict[str, float] = {}
    with _window() as window:
        playback = window.playback
        for name in lesson_names():
            window.document.replace(scene := Scene.load(lesson_path(name)))
            playback.pause()
            wait_until(lambda: not playback.busy)
            duration = playback.clock.end / playback.clock.rate(scene)
            figures |= _play(window, name, duration)
    return figures


def _measure_running(window: MainWindow) -> dict[str, float]:
    wait_until(lambda: window.playback.frames)
    wait(_LEAD_IN)
    figures = _comparison(window)
    for cells in (256, 128):
        figures |= _playback(window, cells, seconds=12)
    figures |= _frame_cost(window)
    for playing in (True, False):
        for label, name in (("viscosity", "drop.viscosity"), ("drag", "drop.drag")):
            delays = _slider_delays(window, name, playing)
            key = f"{label}_slider_{'playing' if playing else 'paused'}"
            figures[f"{key}_median_ms"] = 1000 * median(delays)
            figures[f"{key}_worst_ms"] = 1000 * max(delays)
    wait(1.5)  # for the autosave
    began = time.process_time()
    wait(2)
    figures["paused_cpu_percent"] = 100 * (time.process_time() - began) / 2
    for cells in (512, 1024):
        figures |= _playback(window, cells)
    figures["cancel_1024_ms"] = 1000 * _cancel_delay(window)
    return figures


@contextmanager
def _window() -> Iterator[MainWindow]:
    """The real window, with preferences and autosaves of its own."""
    application, usual = create_application(), dict(os.environ)
    with tempfile.TemporaryDirectory() as home:
        os.environ["KFBI_HOME"] = home
        try:
            with running_window() as window:
                window.setWindowState(Qt.WindowState.WindowNoState)
                window.resize(*SIZE)
                yield window
        finally:
            del os.environ["KFBI_HOME"], application
            os.environ.update(usual)


def _start_up(label: str, environment: dict[str, str]) -> dict[str, float]:
    command = [*module_command(__spec__.name), "--started-at", repr(time.time())]
    output = subprocess.check_output(command, env=os.environ | environment, text=True)
    return {f"{label}_{key}": value for key, value in json.loads(output).items()}


def _time_own_start(started_at: float) -> dict[str, float]:
    with _window() as window:
        paints = Paints(window.transport.timeline)
        wait_until(lambda: paints.seen)
        window_up, heartbeat = time.time() - started_at, Heartbeat()
        wait_until(lambda: window.playback.frames)
        stall = heartbeat.stop()
        picture = time.time() - started_at
    return {"window_s": window_up, "picture_s": picture, "longest_stall_ms": 1000 * stall}


def _playback(window: MainWindow, cells: int, seconds: float = 4.0) -> dict[str, float]:
    """The stall includes the change of grid."""
    playback, document, heartbeat = window.playback, window.document, Heartbeat()
    document.edit(with_value(document.scene, "cells", cells), "Change the grid")
    playback.restart()
    playback.pause()
    wait_until(lambda: not playback.busy)
    figures = _play(window, f"playback_{cells}", seconds)
    return figures | {f"longest_stall_{cells}_ms": 1000 * heartbeat.stop()}


def _comparison(window: MainWindow) -> dict[str, float]:
    """Three panels on the lesson's own grid."""
    playback, heartbeat = window.playback, Heartbeat()
    playback.compare(Comparison())
    playback.pause()
    wait_until(lambda: not playback.busy)
    figures = _play(window, "three_panels_playback", seconds=12)
    playback.compare(None)
    return figures | {"three_panels_longest_stall_ms": 1000 * heartbeat.stop()}


def _play(window: MainWindow, label: str, seconds: float) -> dict[str, float]:
    """From t = 0. Frames are counted as they are painted."""
    playback = window.playback
    paints = Paints(window.stage.viewport(), lambda: playback.time)
    playback.play()
    wait(seconds)
    playback.pause()
    speed = playback.clock.rate(window.document.scene)
    return {
        f"{label}_frames_per_s": len(set(paints.seen)) / seconds,
        f"{label}_share_of_speed": playback.time / seconds / speed,
    }


def _export_time() -> float:
    """The whole command, for 301 frames of 1280 by 720."""
    until = 10 * Scene.load(lesson_path(DEFAULT_LESSON)).lesson.speed
    with tempfile.TemporaryDirectory() as folder:
        arguments = str(lesson_path(DEFAULT_LESSON)), f"{folder}/film.mp4", f"--until={until}"
        began = time.perf_counter()
        subprocess.check_output([*module_command("kfbi_gui"), "export", *arguments])
        return time.perf_counter() - began


def _frame_cost(window: MainWindow) -> dict[str, float]:
    """The time to show a frame in the picture, and to show its field alone in a bare ImageItem."""
    playback, stage = window.playback, window.stage
    frames: list[Frame] = []
    playback.play()
    while len(frames) < 40:
        wait_until(lambda: playback.frames[0] not in frames)
        frames.append(playback.frames[0])
    playback.pause()
    wait_until(lambda: not playback.busy)

    bare, image = pg.GraphicsView(), pg.ImageItem(axisOrder="row-major")
    box = pg.ViewBox(defaultPadding=0)
    box.addItem(image)
    bare.setCentralItem(box)
    image.setColorMap("viridis")
    bare.resize(stage.size())
    rasters = [merged_raster(frame.flow, "pressure").values for frame in frames]
    levels = float(np.min(rasters)), float(np.max(rasters))
    ours, theirs = [], []
    for _ in range(7):  # by turns, since the machine's own speed drifts
        ours.append(_median_cost(lambda i: stage.show_frames(frames[i : i + 1]), len(frames)))
        bare.show()
        theirs.append(
            _median_cost(lambda i: image.setImage(rasters[i], levels=levels), len(frames))
        )
        bare.hide()
    bare.close()
    return {
        "frame_ms": 1000 * median(ours),
        "bare_image_ms": 1000 * median(theirs),
        "frame_ratio": median(a / b for a, b in zip(ours, theirs, strict=True)),
    }


def _median_cost(show: Callable[[int], None], count: int) -> float:
    wait(0.1)  # for the window to come into view
    costs = []
    for index in range(count):
        began = time.perf_counter()
        show(index)
        for _ in range(3):  # a graphics scene takes two turns of the loop to get as far as painting
            QApplication.processEvents()
        costs.append(time.perf_counter() - began)
    return median(costs)


def _slider_delays(window: MainWindow, name: str, playing: bool) -> list[float]:
    """From the move of a slider to the end of painting the first frame solved with its value."""
    playback, document = window.playback, window.document
    original = document.latest
    sliders = SettingSliders(document, [name])
    slider = sliders.sliders[name].slider
    paints = Paints(window.stage.viewport(), lambda: playback.frames[0].state.scene.setting(name))
    playback.restart()
    playback.play() if playing else playback.pause()
    delays = []
    for _ in range(20):
        wait(0.11)
        began = time.perf_counter()
        slider.setValue(slider.value() + 1)
        wait_until(lambda: document.latest.setting(name) in paints.seen)
        delays.append(time.perf_counter() - began)
    playback.pause()
    document.edit(original, "Restore the lesson")
    return delays


def _cancel_delay(window: MainWindow) -> float:
    """The longest wait for the solver to drop a step, over several points in its work."""
    playback = window.playback
    delays = []
    for lead in (0.02, 0.05, 0.1, 0.2):
        wait_until(lambda: not playback.busy)
        playback.play()
        wait(lead)
        began = time.perf_counter()
        playback.pause()
        wait_until(lambda: not playback.busy)
        delays.append(time.perf_counter() - began)
    return max(delays)


def main() -> None:
    parser = argparse.ArgumentParser(description="Measure the real window.")
    parser.add_argument("--memory", type=float, metavar="SECONDS", help="play for this long")
    parser.add_argument("--lessons", action="store_true", help="play every lesson")
    parser.add_argument("--started-at", type=float, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.started_at:
        figures = _time_own_start(arguments.started_at)
    elif arguments.lessons:
        figures = measure_lessons()
    elif arguments.memory:
        figures = measure_memory(arguments.memory)
    else:
        figures = measure_window()
    print(json.dumps({key: round(value, 3) for key, value in figures.items()}, indent=1))


if __name__ == "__main__":
    main()

"""Measure the speed of the solver and, where there is a display, of the window."""

import argparse
import json
import math
import os
import platform
import subprocess
import sys
from dataclasses import asdict

from kfbi_gui._cli import common
from kfbi_gui._cli.window import has_display
from solver_core._processes import module_command

# The lowest and highest values that the project allows itself.
_WINDOW_TARGETS = {
    "three_panels_playback_frames_per_s": (30, math.inf),
    "playback_256_frames_per_s": (60, math.inf),
    "export_10_s_film_s": (0, 8),
}


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--only", choices=("solver", "window"), help="measure just this part")
    common.add_json(parser)


def run(args: argparse.Namespace) -> int:
    machine = f"{platform.platform(terse=True)}, {platform.machine()}, {os.cpu_count()} cores"
    log = sys.stderr if args.json else sys.stdout
    print(machine, file=log)
    solver, window = [], {}
    if args.only != "window":
        from threadpoolctl import threadpool_limits

        from solver_core._studies import measure_solver

        print("\nThe solver, on one core. A unit is one scipy.fft.dctn of N×N doubles.", file=log)
        with threadpool_limits(1):
            for figure in measure_solver():
                solver.append(asdict(figure))
                line = f"  {figure.name:<56}{_rounded(figure.value):>8} {figure.unit:<6}"
                if figure.limit:
                    verdict = "within" if figure.value <= figure.limit else "OVER"
                    line += f"{verdict} {_rounded(figure.limit)}"
                print(line.rstrip(), file=log, flush=True)
    if args.only != "solver":
        print("\nThe window at 1280×800, with the default lesson.", file=log, flush=True)
        window = _measure_window()
        for name, value in window.items():
            line = f"  {name.replace('_', ' '):<56}{_rounded(value):>8}"
            if name in _WINDOW_TARGETS:
                low, high = _WINDOW_TARGETS[name]
                verdict = "meets" if low <= round(value, 1) <= high else "MISSES"
                line += f"{'':7}{verdict} {low or high:g}"
            print(line, file=log)
    if args.json:
        common.print_json({"machine": machine, "solver": solver, "window": window})
    return common.DONE


def _measure_window() -> dict[str, float]:
    """In a process of its own, which starts as cold as a user's."""
    environment = dict(os.environ)
    if not has_display():
        common.warn("there is no display, so the window is drawn off screen")
        environment["QT_QPA_PLATFORM"] = "offscreen"
    command = module_command("kfbi_gui._bench.window")
    child = subprocess.run(command, env=environment, stdout=subprocess.PIPE, check=False)
    if child.returncode:
        common.warn("the window could not be measured; the cause is shown above")
        return {}
    figures: dict[str, float] = json.loads(child.stdout)
    return figures


def _rounded(value: float) -> str:
    return f"{value:.0f}" if value >= 100 else f"{value:.3g}"

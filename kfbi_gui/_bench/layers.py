"""The cost of each layer: `python -m kfbi_gui._bench.layers [CELLS]`."""

import os
import sys
import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from statistics import median
from typing import TypeVar

import numpy as np
from PyQt6.QtWidgets import QApplication
from threadpoolctl import threadpool_limits

from kfbi_gui._frames.frame import Frame
from kfbi_gui._frames.maker import FrameMaker
from kfbi_gui._render.stage import Stage
from solver_core._dynamics import record
from solver_core._scene import LAYERS, Scene

_Input = TypeVar("_Input")
_Output = TypeVar("_Output")


def layer_costs(cells: int) -> dict[str, tuple[float, float]]:
    """Milliseconds to make a frame and to draw it, with each layer alone and then all together.

    Making includes the solver's full flow field, which is all that "nothing" costs.
    """
    scene = Scene.load("drop-in-shear").with_settings(cells=cells)
    history, _ = record(scene, 0.25)
    states = [[history.state_at(moment)] for moment in np.linspace(0.1, 0.25, 19)]
    nothing = replace(scene.view, field="none", layers=(), plots=())
    views = {
        "nothing": nothing,
        "field": replace(nothing, field="pressure"),
        **{layer: replace(nothing, layers=(layer,)) for layer in LAYERS},
        "lesson": scene.view,
        "everything": replace(scene.view, layers=LAYERS),
    }
    stage, maker = Stage(), FrameMaker()
    stage.resize(1280, 800)
    stage.show()

    def draw(frames: Sequence[Frame]) -> None:
        stage.show_frames(frames)
        QApplication.processEvents()

    costs = {}
    for name, view in views.items():
        maker.reset()
        making, frames = _timed(partial(maker.make, histories=[history], view=view), states)
        costs[name] = making, _timed(draw, frames)[0]
    return costs


def _timed(
    work: Callable[[_Input], _Output], inputs: Sequence[_Input]
) -> tuple[float, list[_Output]]:
    """The median processor time in milliseconds, which other programs disturb the least."""
    costs, outputs = [], []
    for value in inputs:
        began = time.thread_time()
        outputs.append(work(value))
        costs.append(time.thread_time() - began)
    return 1000 * median(costs), outputs


if __name__ == "__main__":
    os.environ["QT_NO_GUI_THREADPOOL"] = "1"  # so that all the painting is counted
    application = QApplication([])
    with threadpool_limits(1):
        table = layer_costs(int(sys.argv[1]) if len(sys.argv) > 1 else 128)
    print(f"{'layer':12} make ms  draw ms")
    for layer, (making, drawing) in table.items():
        print(f"{layer:12} {making:7.1f}  {drawing:7.1f}")

"""What the Dye and Pull tools did reaches a film."""

import pickle
from dataclasses import replace

import numpy as np

from kfbi_gui._export.job import export
from kfbi_gui._export.request import Request
from solver_core import Scene
from solver_core._dynamics import record, update
from solver_core._scene import Dye, Pull, View
from tests.export.looking import read_picture

DROP = 'domain.cells = 32\n[[body]]\nshape = { kind = "circle", radius = 0.6 }\ntension = 5'


def test_a_film_shows_dye_and_a_pull_only_while_they_were_there(qapp, folder):
    scene = Scene.loads(DROP)
    dyed = replace(scene, dye=(Dye(((-1.0, 1.0),), 0.5),))
    run, _ = record(scene, 0.1)
    for edited, until in (replace(dyed, pull=Pull("body1", (1.0, 0.0), 2.5)), 0.4), (dyed, 0.5):
        run.append(update(run.states()[-1], edited))
        while run.end < until:
            run.step_toward(until)
    request = Request(folder / "f-##.png", View("none", ("dye",)), 0, 0.5, size=(400, 400), fps=4)
    export(request, [pickle.loads(pickle.dumps(run))], request.path, lambda share: None)
    frames = [read_picture(path).astype(int) for path in sorted(folder.iterdir())]
    greenness = [frame[..., 1] - frame[..., 0] for frame in frames]
    assert [bool(np.sum(each < -100) > 300) for each in greenness] == [False, True, True]
    assert [bool(np.sum(each > 100) > 30) for each in greenness] == [False, True, False]

"""Forces in a sweep's table."""

import csv

import numpy as np
import pytest

from solver_core import Scene
from solver_core._studies.sweep.job import perform
from solver_core._studies.sweep.plan import Run
from solver_core._studies.sweep.table import write_table

COUETTE = """
[parameters]
{name} = 1
[domain]
cells = 64
[[body]]
shape = {{ kind = "circle", radius = 1.6 }}
container = true
[[body]]
shape = {{ kind = "circle", radius = 0.8 }}
solid = true
spin = "{name}"
"""


@pytest.mark.parametrize(("name", "column"), [("rate", "spin"), ("spin", "body.spin")])
def test_torque_and_spin_are_added_without_moving_or_renaming_a_column(tmp_path, name, column):
    scene = Scene.loads(COUETTE.format(name=name)).with_settings(**{name: 2})
    run = Run(((name, 2.0),), scene, 0.0)
    write_table(tmp_path / "table.csv", [(run, perform(run))])
    _, inner = csv.DictReader((tmp_path / "table.csv").read_text().splitlines())
    assert next(iter(inner)) == name and list(inner).index("warnings") == 18
    assert float(inner[column]) == 2
    assert float(inner["net_torque"]) == pytest.approx(-8 * np.pi * 0.64 * 4 / 3, rel=2e-3)

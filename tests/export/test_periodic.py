"""Data from a periodic box."""

import numpy as np
import pytest

from kfbi_gui._cli import main
from tests.export.test_data import column, points_of, read_csv, read_series

# A drop of the surrounding fluid with no tension leaves the flow u = 1 - y²/4 + y/2 as it is.
CHANNEL = """
probes = [[0, 0], [8, 0]]
domain = { cells = 48, edges = "periodic-x", walls = ["1 - y^2 / 4 + y / 2", "0"] }
fluid.viscosity = 3
time.end = 0.2
[[body]]
name = "drop"
shape = { kind = "circle", radius = 0.6, center = [6, 0] }
viscosity = 3
"""


def test_csv_has_the_gradient_and_probes_beyond_the_seam(export):
    rows = read_csv(export(CHANNEL, "a.csv"))
    assert column(rows, "pressure_gradient_x") == pytest.approx(-1.5, rel=2e-3)
    assert column(rows, "effective_viscosity") == pytest.approx(3)
    assert column(rows, "probe2_p") - column(rows, "probe1_p") == pytest.approx(-12, rel=2e-3)
    assert column(rows, "centroid_x").min() == pytest.approx(6)


def test_fields_and_vtk_curves_show_a_body_on_both_sides(export):
    arrays = np.load(export(CHANNEL, "a.npz", "--until", "0"))
    assert arrays["region"][24, [0, 24, -1]].tolist() == [1, 0, 1]
    assert arrays["periods"].tolist() == [4, 0]
    curves = read_series(export(CHANNEL, "a.pvd", "--until", "0"))[0.0]["interfaces"]
    left, right = np.split(points_of(curves)[:, 0], 2)
    assert (left.mean(), right.mean()) == pytest.approx((-2, 2))


def test_a_sweep_reports_the_gradient(tmp_path):
    scene, table = tmp_path / "channel.toml", tmp_path / "table.csv"
    scene.write_text(CHANNEL.partition("[[body]]")[0], encoding="utf-8")
    arguments = ["--vary", "fluid.viscosity=1,2", "--until", "0", "-o", str(table)]
    assert main(["sweep", str(scene), *arguments]) == 0
    assert column(read_csv(table), "pressure_gradient_x") == pytest.approx([-0.5, -1], rel=2e-3)

"""The paper's five examples."""

import json
from dataclasses import asdict

import numpy as np
import pytest

from kfbi_gui._cli import main
from solver_core import Scene, Simulation
from solver_core._kfbi.potential import Method
from solver_core._studies.verify import TABLES, compute_row, paper_rows
from tests.solver.scenes import REFERENCE, order

PRINTED = {
    (row["table"], row["cells"]): row
    for row in json.loads((REFERENCE / "paper-tables.json").read_text())["rows"]
}
# Of GMRES, as measured at N = 64, 128 and 256.
ITERATIONS = {
    1: (8, 7, 7),
    2: (8, 6, 6),
    3: (7, 7, 6),
    4: (14, 15, 14),
    5: (11, 9, 8),
    6: (17, 17, 18),
    7: (14, 14, 14),
    8: (17, 17, 17),
    9: (36, 34, 33),
}


def test_the_shipped_tables_are_the_papers():
    assert {key: asdict(row) for key, row in paper_rows().items()} == PRINTED


@pytest.mark.parametrize("table", TABLES)
def test_tables_converge_at_second_order_and_match_the_paper(table):
    rows = [compute_row(table, cells, Method()) for cells in (64, 128, 256)]
    for row, iterations in zip(rows, ITERATIONS[table], strict=True):
        printed = PRINTED[table, row.cells]
        assert row.velocity_error <= 1.1 * printed["velocity_error"]
        assert row.iterations <= iterations
    for name in ("velocity_error", "gradient_error", "pressure_error"):
        assert order(getattr(rows[1], name), getattr(rows[2], name)) > 1.75


@pytest.mark.parametrize("table", [2, 3, 6, 9])
def test_the_papers_own_method_reproduces_its_tables(table):
    row, printed = compute_row(table, 128, Method("paper")), PRINTED[table, 128]
    assert 0.4 < row.velocity_error / printed["velocity_error"] < 1.1
    assert 0.75 < row.iterations / printed["iterations"] < 1.25


def test_verify_prints_ours_beside_the_papers(capsys):
    assert main(["verify", "--cells", "64,32", "--json"]) == 0
    rows = json.loads(capsys.readouterr().out)["rows"]
    assert [(r["table"], r["cells"]) for r in rows] == [(t, n) for t in TABLES for n in (32, 64)]
    assert rows[1]["velocity_order"] == pytest.approx(2, abs=0.1)
    assert rows[1]["paper"]["iterations"] == 9
    assert main(["verify", "--cells", "64"]) == 0
    assert "[6.32e-04]" in capsys.readouterr().out
    assert main(["verify", "--cells", "4"]) == 2


@pytest.mark.parametrize(("lesson", "bound"), [("example-3", 5e-4), ("example-4", 1e-3)])
def test_membranes_relax_and_keep_their_area(lesson, bound):
    worst = []
    for cells in (64, 128):
        simulation, drift = Simulation(Scene.load(lesson).with_settings(cells=cells)), 0.0
        energy = simulation.bodies[0].energy
        while simulation.time < 3:
            simulation.step()
            drift = max(drift, abs(simulation.bodies[0].area_error))
        body = simulation.bodies[0]
        assert body.energy < energy
        assert body.perimeter**2 / (4 * np.pi * body.area) == pytest.approx(1, abs=0.01)
        worst.append(drift)
    assert worst[1] < worst[0] < bound

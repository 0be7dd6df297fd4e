"""Against answers computed by finite elements and by spectral boundary integrals."""

import numpy as np
import pytest

from solver_core import Simulation, solve
from tests.solver.scenes import reference, reference_names


def probe_errors(flow, answer, side=None):
    probes = answer["probes"]
    velocity = flow.velocity([(p["x"], p["y"]) for p in probes], side)
    off_interface = [p for p in probes if "p" in p]
    pressure = flow.pressure([(p["x"], p["y"]) for p in off_interface])
    return (
        np.abs(velocity - [(p["u"], p["v"]) for p in probes]).max() / answer["velocity_scale"],
        np.abs(pressure - [p["p"] for p in off_interface]).max() / answer["pressure_scale"],
    )


@pytest.mark.parametrize("name", reference_names("steady"))
def test_steady_flow_from_either_side(name):
    scene, answer = reference(name)
    for tolerance in answer["tolerances"]:
        flow = solve(scene.with_settings(cells=tolerance["cells"]))
        assert flow.warnings == ()
        for side in (None, "inside", "outside"):
            velocity, pressure = probe_errors(flow, answer, side)
            assert velocity <= tolerance["velocity"]
            assert pressure <= tolerance["pressure"]


@pytest.mark.parametrize("name", reference_names("moving"))
def test_moving_interface(name):
    scene, answer = reference(name)
    tolerance, simulation = answer["tolerances"], Simulation(scene)
    for state in answer["states"]:
        simulation.advance_to(state["time"])
        body = simulation.bodies[0]
        assert simulation.time == state["time"]
        assert abs(body.area_error) <= tolerance["area_error"]
        for key in state.keys() - {"time"}:
            assert getattr(body, key) == pytest.approx(state[key], abs=tolerance[key])
    assert simulation.warnings == ()


@pytest.mark.parametrize(("name", "quoted"), [("ellipse-tension", 8e-4), ("elastic-flower", 0.051)])
def test_the_quoted_error_holds_however_the_curve_lies_on_the_grid(name, quoted):
    scene, answer = reference(f"steady/{name}")
    flows = (solve(scene.with_settings(cells=cells)) for cells in range(122, 136))
    assert max(probe_errors(flow, answer)[0] for flow in flows) < quoted


@pytest.mark.parametrize("name", ["thin-drop-shear", "porous-cylinder", "two-drops"])
def test_the_papers_equations_converge_to_the_same_flow(name):
    scene, answer = reference(f"steady/{name}")
    velocity, pressure = probe_errors(
        solve(scene.with_settings(cells=256), formulation="paper"), answer
    )
    assert velocity < 0.001
    assert pressure < 0.003


@pytest.mark.parametrize("formulation", ["auto", "paper"])
def test_multigrid_gives_the_direct_solvers_flow(formulation):
    scene, answer = reference("steady/porous-cylinder")
    scene, points = scene.with_settings(cells=32), [(p["x"], p["y"]) for p in answer["probes"]]
    direct, multigrid = (
        solve(scene, formulation=formulation, box_solver=name) for name in ("direct", "multigrid")
    )
    assert multigrid.velocity(points) == pytest.approx(direct.velocity(points), abs=1e-7)
    assert multigrid.pressure(points[:8]) == pytest.approx(direct.pressure(points[:8]), abs=1e-6)

"""The box solvers, against the assembled MAC matrix."""

import numpy as np
import pytest

from solver_core._grid import solvers
from solver_core._grid.box import Load
from solver_core._grid.direct import DirectSolver
from solver_core._grid.interpolation import interpolate
from solver_core._grid.mac import Grid, P, unknowns
from solver_core._grid.matrix import mac_matrix
from solver_core._grid.multigrid import MultigridSolver

BOXES = [(16, 16, 0.0), (17, 23, 0.3), (40, 13, 0.0), (64, 48, 4.0)]
NO_NODES = np.zeros((0, 3), np.int64), np.zeros(0)


def random_rhs(nx, ny, wraps=(False, False)):
    rhs = np.random.default_rng(1).standard_normal((3, nx + 1, ny + 1)) * unknowns(nx, ny, wraps)
    rhs[P, :nx, :ny] -= rhs[P, :nx, :ny].mean()
    return rhs


@pytest.mark.parametrize("solver", [DirectSolver, MultigridSolver])
@pytest.mark.parametrize(("nx", "ny", "c2"), BOXES)
def test_solves_the_mac_system(solver, nx, ny, c2):
    rhs, mask = random_rhs(nx, ny), unknowns(nx, ny)
    solution = solver(nx, ny, c2).solve(Load(rhs), *NO_NODES)
    assert np.abs(mac_matrix(nx, ny, c2) @ solution[mask] - rhs[mask]).max() < 1e-10
    assert abs(solution[P, :nx, :ny].mean()) < 1e-12


@pytest.mark.parametrize(("nx", "ny", "c2"), BOXES)
def test_band_to_band_equals_the_whole_solve(nx, ny, c2):
    rng, solver = np.random.default_rng(2), DirectSolver(nx, ny, c2)
    nodes, targets = (rng.permutation(np.argwhere(unknowns(nx, ny)))[:40] for _ in range(2))
    values, rhs = rng.standard_normal(40), np.zeros((3, nx + 1, ny + 1))
    rhs[tuple(nodes.T)] = values
    whole = solver.solve(Load(rhs), *NO_NODES)[tuple(targets.T)]
    band = solver.solve_at(None, nodes, values, targets)[tuple(targets.T)]
    assert band == pytest.approx(whole, abs=1e-12)


@pytest.mark.parametrize("name", ["direct", "multigrid"])
@pytest.mark.parametrize("wraps", [(True, False), (False, True), (True, True)])
@pytest.mark.parametrize(("nx", "ny", "c2"), [*BOXES, (31, 50, 1e-20)])
def test_solves_the_periodic_system_at_zero_flow_rate(name, wraps, nx, ny, c2):
    rhs, mask = random_rhs(nx, ny, wraps), unknowns(nx, ny, wraps)
    solution = solvers.box_solver(name, nx, ny, c2, wraps).solve(Load(rhs), *NO_NODES)
    gradient = np.zeros_like(rhs)
    gradient[mask] = mac_matrix(nx, ny, c2, wraps=wraps) @ solution[mask] - rhs[mask]
    for family, is_free in enumerate((*wraps, False)):
        left_over = gradient[family][mask[family]]
        assert np.abs(left_over - is_free * left_over.mean()).max() < 1e-10
        if is_free or family == P:
            assert abs(solution[family, :nx, :ny].mean()) < 1e-12


def test_multigrid_cycles_do_not_grow_with_the_grid():
    cycles = [MultigridSolver(n, n, 0.0).iterate(random_rhs(n, n))[1] for n in (64, 127, 256)]
    assert max(cycles) <= cycles[0] + 1 <= 20


def test_the_cache_of_factors_is_bounded(monkeypatch):
    monkeypatch.setattr(DirectSolver, "__init__", lambda self, *_: setattr(self, "nbytes", 1e8))
    try:
        for c2 in range(10):
            solvers.box_solver("direct", 9, 9, float(c2))
        assert len(solvers._cache) == 3
    finally:
        solvers._cache.clear()


def test_interpolation_is_exact_for_bicubics_up_to_the_walls():
    grid, values = Grid(0.0, 0.0, 1.0, 9, 7), np.zeros((3, 10, 8))
    for family in range(3):
        x, y = np.moveaxis(grid.nodes(family), 2, 0)
        values[family, : x.shape[0], : x.shape[1]] = x**3 * y**2 - y**3
    points = np.vstack([np.random.default_rng(3).random((50, 2)) * (9, 7), [[0, 0], [9, 7]]])
    x, y = points.T
    exact = np.column_stack([x**3 * y**2 - y**3, 3 * x**2 * y**2, 2 * x**3 * y - 3 * y**2])
    assert np.abs(interpolate(grid, values, points) - exact[:, None]).max() < 1e-9

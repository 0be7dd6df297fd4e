import numpy as np
import pytest
from scipy.spatial import KDTree

from solver_core._postprocess.cut import line_cut
from solver_core._postprocess.lattice import Lattice, within
from solver_core._postprocess.streamlines import even_streamlines
from solver_core._postprocess.texture import flow_texture
from solver_core._postprocess.tracers import Swarm, Track, carry, scatter
from tests.view.scenes import LAPLACE, RADIUS, SHEARED, TENSION, first_state

BOX = (-1.0, 1.0, -1.0, 1.0)


def rotation(points):
    return points[:, ::-1] * (-1, 1)


def shear(points):
    return points[:, ::-1] * (1, 0)


def cells(points):
    x, y = np.pi * points.T
    return np.column_stack([np.sin(x) * np.cos(y), -np.cos(x) * np.sin(y)])


@pytest.mark.parametrize(
    ("velocity", "stream_function"),
    [
        (rotation, lambda x, y: x**2 + y**2),
        (lambda points: points * (1, -1), lambda x, y: x * y),
        (cells, lambda x, y: np.sin(np.pi * x) * np.sin(np.pi * y)),
    ],
)
def test_streamlines_follow_the_stream_function_the_way_the_fluid_goes(velocity, stream_function):
    lines = even_streamlines(Lattice.sample(velocity, BOX)).lines
    assert len(lines) > 10
    for line in lines:
        inner = line[within(line, BOX)]
        assert np.ptp(stream_function(*inner.T)) < 1e-3
        assert (np.sum(np.diff(line, axis=0) * velocity(line[:-1]), axis=1) > 0).all()


@pytest.mark.parametrize("window", [BOX, (-1.0, 1.0, 0.1, 0.9)])
def test_streamlines_leave_no_gaps_and_do_not_crowd(window):
    spacing = 2 / 26
    lines = even_streamlines(Lattice.sample(cells, window), across=26).lines
    anywhere = np.random.default_rng(1).uniform(window[::2], window[1::2], (3000, 2))
    assert KDTree(np.vstack(lines)).query(anywhere)[0].max() < 1.6 * spacing
    for index in range(1, len(lines)):
        assert KDTree(np.vstack(lines[:index])).query(lines[index])[0].min() > 0.4 * spacing


def test_a_streamline_that_just_fails_to_close_does_not_fill_its_eddy():
    leaky = Lattice.sample(lambda points: rotation(points) - 0.01 * points, BOX)
    lines = even_streamlines(leaky).lines
    turns = [np.ptp(np.unwrap(np.arctan2(*line.T))) / (2 * np.pi) for line in lines]
    assert 1 < max(turns) < 1.6


def test_streamlines_round_a_vortex_close():
    lines = even_streamlines(Lattice.sample(rotation, BOX)).lines
    whole = [line for line in lines if np.hypot(*line[0]) < 0.95]
    assert len(whole) >= 9
    assert all((line[0] == line[-1]).all() for line in whole)


def test_streamlines_keep_their_seeds_when_the_flow_changes_a_little():
    before = even_streamlines(Lattice.sample(cells, BOX))
    changed = Lattice.sample(lambda points: cells(points) + 0.003 * shear(points), BOX)
    after = even_streamlines(changed, seeds=before.seeds)
    assert np.mean(KDTree(after.seeds).query(before.seeds)[0] < 1e-12) > 0.9


def test_a_fluid_at_rest_has_no_streamlines():
    assert even_streamlines(Lattice.sample(np.zeros_like, BOX, cells=24)).lines == ()


@pytest.mark.parametrize(("flow", "along"), [((1, 0), (0, 4)), ((0, 1), (4, 0)), ((1, 1), (3, 3))])
def test_texture_is_streaked_along_the_flow(flow, along):
    image = flow_texture(Lattice.sample(lambda p: 0 * p + flow, BOX), pixels=200, grains=200)

    def correlation(rows, columns):
        return np.mean(image * np.roll(image, (rows, columns), axis=(0, 1)))

    assert correlation(*along) > 0.7
    assert abs(correlation(along[1], -along[0])) < 0.15


def test_tracers_turn_by_the_integral_of_a_changing_spin():
    first = swarm = scatter(BOX, 0.0)
    for time in np.linspace(0, 1, 31)[1:]:
        before, after = (lambda p, t=t: (1 + 2 * t) * rotation(p) for t in (swarm.time, time))
        swarm = carry(swarm, time, before, after, BOX, BOX)
    inner = np.hypot(*first.positions.T) < 0.98
    turned = (first.positions @ (1, 1j)) * np.exp(2j)
    assert np.abs(swarm.positions @ (1, 1j) - turned)[inner].max() < 1e-4


def test_tracers_stay_evenly_spread_in_an_open_flow():
    swarm = scatter(BOX, 0.0, across=60)
    for time in np.linspace(0, 12, 121)[1:]:
        swarm = carry(swarm, time, shear, shear, BOX, BOX)
    counts = np.histogram2d(*swarm.positions.T, bins=3, range=[BOX[:2], BOX[2:]])[0]
    assert counts.sum() == 3600
    assert np.abs(counts / 400 - 1).max() < 0.2


def test_a_trail_never_joins_a_tracer_to_its_former_life():
    track = Track(scatter(BOX, 0.0))
    for time in np.linspace(0, 2, 41)[1:]:
        track.append(carry(track.last, time, shear, shear, BOX, BOX))
    trails = track.trails(1.93, duration=0.2, pieces=4)
    assert (track.last.entered > 0).sum() > 100
    assert np.abs(np.diff(trails, axis=0)).max() < 0.1


def test_a_track_is_bounded_and_still_spans_the_run():
    track = Track(Swarm(0.0, np.zeros((1, 2)), np.zeros(1)), capacity=40)
    for time in np.linspace(0, 1, 1001)[1:]:
        track.append(Swarm(time, np.array([[time**2, 0]]), np.zeros(1)))
    assert len(track._swarms) == 40
    for time in np.linspace(0, 1, 23):
        assert track.at(time).positions[0, 0] == pytest.approx(time**2, abs=2e-3)


def cut_through(state, start, end):
    outlines = [body.smooth_outline for body in state.bodies]
    return line_cut(state.compute_flow(), outlines, np.array(start), np.array(end))


def test_a_cut_shows_the_whole_laplace_jump_at_the_interface():
    cut = cut_through(first_state(LAPLACE), (-2.0, 0.3), (2.0, 0.3))
    half = np.sqrt(RADIUS**2 - 0.3**2)
    assert np.array(cut.inside) == pytest.approx(np.array([[2 - half, 2 + half]]), abs=2e-3)
    twice = np.diff(cut.distance) == 0
    jump = TENSION / RADIUS
    assert np.diff(cut.pressure)[twice] == pytest.approx([jump, -jump], rel=1e-4)
    assert np.abs(np.diff(cut.pressure)[~twice]).max() < 1e-4


def test_a_cut_shows_the_kink_that_balances_the_shear_stress():
    state = first_state(SHEARED.replace("elasticity = 1", ""), cells=96)
    cut = cut_through(state, (0.0, 0.0), (0.0, 1.6))
    (last,) = np.flatnonzero(np.diff(cut.distance) == 0)
    u, y = cut.velocity[:, 0], cut.distance
    assert u[last + 1] == pytest.approx(u[last], abs=2e-3)
    inside, outside = ((u[i + 1] - u[i]) / (y[i + 1] - y[i]) for i in (last - 1, last + 1))
    v = state.compute_flow().velocity([(-0.01, 0.8), (0.01, 0.8)], "inside")[:, 1]
    along = (v[1] - v[0]) / 0.02
    assert (outside + along) / (inside + along) == pytest.approx(3, rel=0.05)

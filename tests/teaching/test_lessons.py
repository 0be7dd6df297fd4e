"""Every lesson runs cleanly to its end, and does what its text says."""

import math
from functools import cache

import numpy as np
import pytest
import shapely

from solver_core import Scene
from solver_core._dynamics import CONTACT_NOTE
from solver_core._dynamics.starting import start, update
from solver_core._postprocess.sketch import method_sketch
from solver_core._scene.library import lesson_names
from solver_core._studies.theory.catalogue import THEORIES
from tests.teaching.runs import first_theory, lesson, played, theory_at

CLAIMS = {}


def claim_of(name):
    """The check is given the lesson's whole run."""
    return lambda check: CLAIMS.setdefault(name, check)


@cache
def body_at(name, time, **settings):
    return played(lesson(name, **settings), time).states()[-1].bodies[0]


def measures(history, body=0):
    series = history.series()
    return {"time": series.time, **list(series.bodies.values())[body]}


def value_at(history, measure, time):
    run = measures(history)
    return np.interp(time, run["time"], run[measure])


def marker_turn(history):
    """The tracked marker's angle about the centre, unwrapped."""
    run = measures(history)
    return np.unwrap(np.arctan2(run["marker_y"], run["marker_x"]))


@pytest.mark.parametrize("name", lesson_names())
def test_lesson(name):
    scene = Scene.load(name)
    history = played(scene, scene.setting("time.end"))
    modelled = (CONTACT_NOTE,) if scene.lesson.group == "contact" else ()
    assert history.states()[-1].warnings == modelled
    for body in history.series().bodies.values():
        assert np.nanmax(np.abs(body["area_error"])) < 1e-3
    if scene.lesson.theory:
        for time in np.linspace(0, history.end, 4)[len(modelled) :]:
            assert [o.remark for o in theory_at(history, time) if not o.in_range] == []
    CLAIMS[name](history)


@pytest.mark.parametrize("name", lesson_names())
def test_lesson_is_complete(name):
    scene = Scene.load(name)
    assert scene.notes.startswith(f"**{scene.lesson.summary}**")
    assert all(part in scene.notes for part in ("**Try**", "**Expect**", "**Why.**"))
    assert (scene.lesson.speed < 1) == ("slower than real time" in scene.notes)
    assert 2 <= len(scene.lesson.sliders) <= 3
    assert bool(scene.lesson.theory) == ("theory" in scene.view.plots)


def test_every_theory_has_a_lesson():
    assert {Scene.load(name).lesson.theory for name in lesson_names()} == {"", *THEORIES}


@claim_of("drop-in-shear")
def settles_near_the_capillary_number(history):
    drop = history.states()[-1].bodies[0]
    assert drop.deformation == pytest.approx(value_at(history, "deformation", 4), abs=1e-3)
    assert drop.deformation == pytest.approx(0.1985359, abs=2e-4)  # as in `open-shear-drop`
    assert 30 < drop.tilt < 45
    assert abs(theory_at(history, history.end)[0].difference) < 0.04
    doubled = body_at("drop-in-shear", 1.5, shear=2, tension=10, cells=96)
    assert doubled.deformation == pytest.approx(drop.deformation, abs=1e-3)
    viscous = body_at("drop-in-shear", 8, ratio=10, cells=64)
    assert viscous.deformation < 0.7 * drop.deformation
    assert viscous.tilt < drop.tilt - 10


@claim_of("laplace-pressure")
def the_jump_is_tension_over_radius(history):
    def jump(state):
        inside, outside = state.compute_flow().pressure([(0.1, 0), (1.7, 1.2)])
        return inside - outside

    last = history.states()[-1]
    assert jump(last) == pytest.approx(1, abs=1e-5)
    assert np.abs(last.bodies[0].marker_velocity).max() < 1e-6
    for name, value, expected in [
        ("radius", 0.5, 2),
        ("tension", 2, 2),
        ("ratio", 0.001, 1),
        ("ratio", 1000, 1),
    ]:
        state = start(lesson("laplace-pressure", **{name: value}))
        assert jump(state) == pytest.approx(expected, abs=1e-4)


@claim_of("relaxing-drop")
def ripples_decay_at_the_stated_rate(history):
    drops = [history.state_at(time).bodies[0] for time in (1, 3)]
    heights = [np.ptp(np.hypot(*(drop.smooth_outline - drop.centroid).T)) for drop in drops]
    assert math.log(heights[0] / heights[1]) / 2 == pytest.approx(3 / 4, rel=0.03)
    for settings, rate in [({"lobes": 5}, 5 / 4), ({"tension": 2}, 3 / 2), ({"ratio": 3}, 3 / 8)]:
        short = played(lesson("relaxing-drop", **settings), 0.05)
        assert theory_at(short, 0.05)[1].measured[-1] == pytest.approx(rate, rel=0.05)


@claim_of("inclusion-in-strain")
def the_strain_inside_is_uniform(history):
    inside = np.array([(0, 0), (0.7, 0), (0.4, -0.5), (-0.1, 0.8)])
    for ratio, radius in [(5, 1), (0.001, 1), (1, 1), (1000, 1), (5, 0.5)]:
        flow = start(lesson("inclusion-in-strain", ratio=ratio, radius=radius)).compute_flow()
        rates = flow.sample("strain_rate", radius * inside)
        assert rates == pytest.approx(2 / (1 + ratio), rel=0.01)
        assert np.ptp(rates) < 0.01 * rates.mean()


@claim_of("tumbling-ellipse")
def it_tumbles_by_jefferys_law(history):
    run = measures(history)
    turned = -np.unwrap(run["tilt"], period=180)
    assert np.interp(180, turned, run["time"]) == pytest.approx(2.5 * math.pi, rel=0.005)
    rate = np.gradient(turned, run["time"])
    assert 4 < rate.max() / rate.min() < 5
    assert np.ptp(run["deformation"]) < 0.005
    runny = body_at("tumbling-ellipse", 1.5, ratio=10)
    assert abs(runny.deformation - run["deformation"][0]) > 0.015
    assert abs(runny.tilt - value_at(history, "tilt", 1.5)) > 5


@claim_of("porous-body")
def the_flow_tends_to_darcys(history):
    def profile(**settings):
        flow = start(lesson("porous-body", **settings)).compute_flow()
        return flow.velocity([(0, 0), (0, 0.6)])[:, 0]

    assert abs(theory_at(history, 0)[0].difference) < 0.002
    stokes, darcy = profile(), profile(viscosity=0.05)
    assert np.ptp(darcy) < 0.1 * np.ptp(stokes)
    assert darcy == pytest.approx(0.4, rel=0.1)
    assert (np.abs(darcy - 0.4) < np.abs(stokes - 0.4)).all()
    assert (profile(inside=1) > 1).all()
    assert first_theory(lesson("porous-body", viscosity=0.05)).in_range


@claim_of("bubble-and-drop")
def the_bubble_is_faster(history):
    def speeds(**settings):
        bubble, drop = start(lesson("bubble-and-drop", **settings)).bodies
        return np.array([bubble.velocity[1], -drop.velocity[1]])

    bubble, drop = (measures(history, k)["centroid_y"] for k in (0, 1))
    assert bubble[-1] - bubble[0] > 1.3 * (drop[0] - drop[-1]) > 0
    scene = Scene.load("bubble-and-drop")
    rising, sinking = speeds(ratio=scene.setting("bubble.viscosity"))
    assert rising == pytest.approx(sinking, rel=1e-3)
    assert speeds(gravity=2 * scene.setting("gravity")) == pytest.approx(2 * speeds(), rel=1e-3)


@claim_of("passing-drops")
def they_pass_and_leave_further_apart(history):
    upper, lower = measures(history, 0), measures(history, 1)
    ahead = upper["centroid_x"] - lower["centroid_x"]
    across = upper["centroid_y"] - lower["centroid_y"]
    assert ahead[-1] > -ahead[0] > 0
    assert across[-1] > 1.2 * across[0]
    assert upper["deformation"].max() > 1.1 * upper["deformation"][-1]


@claim_of("reversibility")
def the_blob_returns_unless_it_has_tension(history):
    first, *_, last = (state.bodies[0] for state in history.states())
    assert measures(history)["deformation"].max() > 0.4
    for returned in (last, body_at("reversibility", 8, ratio=10, cells=80)):
        x, y = returned.outline.T
        radius = 0.75 + 0.12 * np.cos(3 * (np.arctan2(y, x) - math.pi / 2))
        assert np.hypot(x, y) == pytest.approx(radius, abs=2e-3)
        assert returned.marker == pytest.approx(first.marker, abs=2e-3)
    assert body_at("reversibility", 8, tension=0.2, cells=80).deformation > 100 * last.deformation


@claim_of("migrating-drop")
def it_drifts_to_the_middle_unless_it_is_stiff(history):
    heights = [value_at(history, "centroid_y", time) for time in np.linspace(0, history.end, 5)]
    assert 0 < heights[-1] < 0.5 * heights[0]
    assert (np.diff(heights) < 0).all()
    assert (np.diff(heights, 2) > 0).all()
    stiff = body_at("migrating-drop", 2, tension=10)
    drift = heights[0] - value_at(history, "centroid_y", 2)
    assert 0 < heights[0] - stiff.centroid[1] < 0.5 * drift


@claim_of("emulsion-viscosity")
def bubbles_thicken_half_as_much_as_solids(history):
    assert abs(theory_at(history, history.end)[0].difference) < 0.05
    scene, dragged = history.states()[-1].scene, history.copy()
    for ratio in (0.01, 0.1, 10, 100):
        dragged.append(update(dragged.states()[-1], scene.with_settings(ratio=ratio)))
        dragged.step_toward(dragged.end + 0.01)
    overlay = theory_at(dragged, dragged.end)[0]
    assert overlay.x[2::3] == pytest.approx([0, -2, -1, 1, 2])
    assert overlay.measured[::3] == pytest.approx([1.5, 1.01, 1.09, 1.91, 1.99], rel=0.05)
    assert first_theory(lesson("emulsion-viscosity", ratio=0.01)).measured[0] < -1.5


@pytest.mark.parametrize(
    ("name", "half_width"),
    [("drop-in-shear", 7), ("relaxing-drop", 7), ("porous-body", 6), ("tumbling-ellipse", 8)],
)
def test_a_lesson_in_a_tight_open_box_answers_far_beyond_it(name, half_width):
    state = start(Scene.load(name))
    corners = half_width * np.array([(1.0, 1), (-1, 1), (-1, -1), (1, -1)])
    far = state.setup.walls(corners, 0.0)
    assert state.compute_flow().velocity(corners) == pytest.approx(far, abs=0.15)


@claim_of("tumbling-vesicle")
def it_tank_treads_until_it_is_viscous(history):
    last = history.states()[-1].bodies[0]
    assert last.tilt == pytest.approx(value_at(history, "tilt", 8), abs=0.05)
    assert marker_turn(history)[-1] < -math.pi
    assert theory_at(history, history.end)[0].difference == pytest.approx(2, abs=0.6)
    assert 0 < body_at("tumbling-vesicle", 2, ratio=4, cells=48).tilt < last.tilt / 2
    assert body_at("tumbling-vesicle", 6, ratio=8, cells=48).tilt < -30
    assert body_at("tumbling-vesicle", 2, ratio=5, aspect=1.4, cells=48).tilt > 5


@claim_of("red-cell")
def only_a_slack_bag_is_dimpled(history):
    def least_curvature(body):
        return body._curve.curvature.min()

    last = history.states()[-1].bodies[0]
    assert least_curvature(last) < -0.3
    assert (np.diff(measures(history)["energy"]) < 1e-6).all()
    assert least_curvature(body_at("red-cell", 20, aspect=2, cells=48)) > 0
    stiff = body_at("red-cell", 2, cells=80, **{"cell.bending": 1})
    assert stiff.deformation == pytest.approx(last.deformation, abs=1e-3)


@claim_of("cell-in-a-capillary")
def a_soft_cell_is_a_parachute_and_outruns_the_flow(history):
    cell = history.states()[-1].bodies[0]
    hollow = cell._curve.curvature.argmin()
    assert cell._curve.curvature[hollow] < -2
    assert cell._curve.normals[hollow, 0] < -0.9
    stiff = body_at("cell-in-a-capillary", 2, cells=56, **{"cell.bending": 0.3})
    assert stiff._curve.curvature.min() > -1
    assert 2 / 3 < stiff.velocity[0] < cell.velocity[0] - 0.04
    assert 0 < body_at("cell-in-a-capillary", 4, cells=64, offset=0.1).centroid[1] < 0.08


@claim_of("swimming-drop")
def it_swims_at_the_stated_speed(history):
    assert np.ptp(measures(history)["deformation"]) < 1e-3
    assert abs(theory_at(history, history.end)[0].difference) < 1e-3
    for settings, speed in [({}, 0.25), ({"gradient": -2}, -0.25), ({"ratio": 0.01}, 0.495)]:
        drop = start(lesson("swimming-drop", **settings)).bodies[0]
        assert drop.velocity[0] == pytest.approx(speed, rel=2e-3)


@claim_of("soapy-bubble")
def surfactant_slows_it_to_a_solids_speed(history):
    speed = measures(history)["velocity_y"]
    assert speed[-1] / speed[0] == pytest.approx(0.6, abs=0.03)
    assert abs(theory_at(history, history.end)[0].difference) < 0.01
    for settings in ({"bubble.surfactant": 0}, {"bubble.diffusivity": 10}):
        assert body_at("soapy-bubble", 1, cells=48, **settings).velocity[1] > 0.9 * speed[0]


@claim_of("example-3")
def the_flower_becomes_a_circle(history):
    last = history.states()[-1]
    assert np.hypot(*last.bodies[0].outline.T) == pytest.approx(math.sqrt(1.02), abs=2e-3)
    assert (np.diff(measures(history)["energy"]) < 1e-7).all()
    inside, outside = last.compute_flow().pressure([(0, 0), (1.5, 1.5)])
    assert inside - outside == pytest.approx(1, abs=0.01)
    changes = {"flower.elasticity": 2}, {}, {"fluid.drag": 10}
    stiff, plain, dragged = (body_at("example-3", 0.1, cells=80, **c).perimeter for c in changes)
    assert stiff < plain < dragged


@claim_of("example-4")
def the_flow_builds_up_and_a_stiff_membrane_overshoots(history):
    speeds = [np.abs(state.bodies[0].marker_velocity).max() for state in history.states()]
    assert speeds[0] == 0
    assert speeds[1] < max(speeds)
    run = measures(history)
    assert run["deformation"][-1] < 0.05 * run["deformation"][0]
    stiff = body_at("example-4", 0.7, cells=64, **{"membrane.elasticity": 10})
    assert stiff.deformation > 0.1 * run["deformation"][0]
    assert abs(stiff.tilt - run["tilt"][0]) == pytest.approx(90, abs=15)


@claim_of("example-5-half")
def the_membrane_tank_treads(history):
    run, turn = measures(history), marker_turn(history)
    late = run["time"] > 3
    assert np.ptp(run["deformation"][late]) < 0.15 * run["deformation"].max()
    assert (np.diff(turn[late]) < 0).all()
    travel = math.degrees(turn[late][0] - turn[-1])
    assert travel > 90
    assert np.ptp(run["tilt"][late]) < 0.1 * travel


@claim_of("example-5-tenth")
def a_runny_capsule_stretches_soonest_and_furthest(history):
    others = (body_at("example-5-tenth", 1, ratio=ratio, cells=96) for ratio in (0.5, 10))
    half, ten = (body.deformation for body in others)
    assert value_at(history, "deformation", 1) > half + 0.02 > ten + 0.2
    assert marker_turn(history)[-1] < -math.pi / 2


@claim_of("how-it-works")
def the_work_lives_on_the_curve(history):
    coarse, fine = (start(lesson("how-it-works", cells=cells)) for cells in (40, 80))
    counts = [sum(map(len, method_sketch(s.compute_flow()).irregular)) for s in (coarse, fine)]
    assert counts[1] / counts[0] == pytest.approx(2, rel=0.1)
    assert 0 < fine.iterations <= coarse.iterations + 2
    assert start(lesson("how-it-works", ratio=1)).iterations == 0


@claim_of("coalescing-drops")
def follows_hoppers_solution_once_the_neck_is_resolved(history):
    assert "resolves" in theory_at(history, 0)[0].remark
    for time in (1, 2):
        neck, deformation = theory_at(history, time)
        assert abs(neck.difference) < 0.015 and abs(deformation.difference) < 0.01


@claim_of("tearing-a-drop")
def tears_unless_viscous_or_tense(history):
    assert len(history.states()[-1].bodies) > 2
    assert body_at("tearing-a-drop", 8, ratio=10, cells=96).deformation < 0.4
    assert body_at("tearing-a-drop", 8, tension=0.9, cells=96).deformation < 0.65


@claim_of("pile-of-drops")
def the_lowest_drops_bear_the_highest_pressure(history):
    end = history.states()[-1]
    centres = np.array(sorted((body.centroid for body in end.bodies), key=lambda point: point[1]))
    pressures = end.compute_flow().pressure(centres)
    assert centres[-1, 1] < 0 and pressures[:3].min() > pressures[3:].max()


@claim_of("unmixing")
def the_dye_returns_to_well_within_a_cell(history):
    first, smeared, last = (history.state_at(time) for time in (0, 5, 10))
    for patches in zip(first.dye, smeared.dye, last.dye, strict=True):
        before, between, after = (shapely.LinearRing(patch.rings[0]) for patch in patches)
        assert between.length > 8 * before.length
        assert shapely.hausdorff_distance(before, after) < 0.2 * first.setup.grid.h
    assert abs(theory_at(history, 2.5)[0].difference) < 1e-3
    aside = played(lesson("unmixing", offset=0.4), 0.2)
    assert abs(theory_at(aside, 0.2)[0].difference) < 2e-3


@claim_of("four-roll-mill")
def the_drop_stays_and_stretches_unless_the_rollers_agree(history):
    drop = history.states()[-1].bodies[0]
    assert drop.deformation > 0.25
    assert (*drop.centroid, drop.tilt) == pytest.approx((0, 0, 0), abs=1e-3)
    slower = body_at("four-roll-mill", 1, speed=0.3, cells=96)
    assert 2 * slower.deformation == pytest.approx(value_at(history, "deformation", 1), rel=0.05)
    turning = body_at("four-roll-mill", 1, balance=-1, cells=96)
    assert turning.deformation < 1e-3 < abs(turning.spin)


@claim_of("drag-in-a-channel")
def the_drag_follows_faxen(history):
    def drag(**settings):
        assert abs(first_theory(lesson("drag-in-a-channel", **settings)).difference) < 0.01
        return start(lesson("drag-in-a-channel", **settings)).bodies[0].net_force[0]

    thin, middle, thick = (drag(size=size) for size in (0.1, 0.2, 0.4))
    assert 1.7 < middle / thin < 2
    assert thick / middle == pytest.approx(3, rel=0.01)
    assert drag(size=0.2, speed=2, **{"fluid.viscosity": 3}) == pytest.approx(6 * middle)
    assert abs(theory_at(history, 10)[0].difference) < 0.003


@claim_of("permeability")
def it_falls_with_the_area_fraction_and_has_no_direction(history):
    def permeability(**settings):
        overlay = first_theory(lesson("permeability", **settings))
        assert overlay.in_range and abs(overlay.difference) < 0.005
        return overlay.measured[0]

    assert permeability(fraction=0.05) > 30 * permeability(fraction=0.5)
    assert permeability(fraction=0.02) > permeability(fraction=0.35)
    for direction in (0, 45):
        at_first = theory_at(history, 0)[0].measured[0]
        assert permeability(direction=direction) == pytest.approx(at_first, rel=1e-3)


@claim_of("falling-rod")
def it_glides_without_turning(history):
    run = measures(history)
    assert (run["velocity_x"] < 0.2 * run["velocity_y"]).all() and (run["velocity_y"] < 0).all()
    assert run["tilt"] == pytest.approx(45, abs=0.3)
    level, upright, disc = (
        start(lesson("falling-rod", **settings)).bodies[0].velocity
        for settings in ({"tilt": 0}, {"tilt": 90}, {"thickness": 1})
    )
    assert [level[0], upright[0], disc[0]] == pytest.approx([0, 0, 0], abs=2e-3)
    assert upright[1] < 1.4 * level[1]


@claim_of("pushers-and-pullers")
def the_speed_is_half_of_the_first_mode(history):
    assert measures(history)["velocity_x"] == pytest.approx(0.5, rel=2e-3)
    for stir in (-3, 0, 3):
        scene = lesson("pushers-and-pullers", stir=stir)
        overlay = first_theory(scene)
        assert abs(overlay.difference) < 2e-3
        assert overlay.measured == pytest.approx(overlay.predicted, abs=0.015)
        inward = -start(scene).compute_flow().velocity([(-2, 1.9)])[0, 1]
        assert round(inward, 2) * stir < 0 or not stir


@claim_of("squeezing-drop")
def it_slows_then_shoots_through_unless_it_is_tense(history):
    run = measures(history)
    before, after = run["centroid_x"] < 0, run["centroid_x"] > 0
    assert run["velocity_x"][before].min() < 0.25 * run["velocity_x"][after].max()
    assert run["centroid_x"][-1] > 2
    stuck = body_at("squeezing-drop", 4.5, **{"drop.tension": 24})
    assert stuck.centroid[0] < -0.6 and abs(stuck.velocity[0]) < 0.01


@claim_of("compound-drop")
def the_core_is_stretched_across_the_shell(history):
    shell, core = theory_at(history, history.end)
    assert abs(shell.difference) < 0.02 and abs(core.difference) < 0.06
    assert core.measured[-1] < 0 < history.states()[-1].capillary_number < shell.measured[-1]

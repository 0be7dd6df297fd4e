"""The closed forms for solids, against values computed apart, and where they do not apply."""

from dataclasses import replace

import pytest

from solver_core._scene.model import Lesson
from solver_core._studies.theory import solid_forms
from tests.solver.scenes import SHEAR, circle, ellipse, scene
from tests.teaching.runs import first_theory, lesson

CHANNEL = 'y = [-1, 1]\nedges = "periodic-x"'


def overlay(theory, given):
    return first_theory(replace(given, lesson=Lesson(theory=theory)))


def test_closed_forms():
    assert solid_forms.faxen_drag([0.05, 0.2], False) == pytest.approx([6.0214, 16.2072], rel=1e-4)
    assert solid_forms.faxen_drag([0.05, 0.2], True) == pytest.approx([6.0289, 16.5325], rel=1e-4)
    drags = 1 / solid_forms.array_permeability([0.04999, 0.2, 0.5])
    assert drags == pytest.approx([15.5578, 51.5269, 532.5481], rel=5e-4)
    assert solid_forms.bearing_torque(0.5, 1, 0.25) == pytest.approx(-5.0060, rel=1e-4)
    concentric, nearly = (solid_forms.bearing_torque(0.5, 1, offset) for offset in (0, 1e-4))
    assert nearly == pytest.approx(concentric, rel=1e-4)
    assert solid_forms.compound_deformations(0.3, 3, 0.4) == pytest.approx((1.0825, -0.7843), 1e-4)


def test_a_towed_cylinder_follows_faxens_other_series():
    found = overlay(
        "channel", scene(circle(0.3, solid=True, velocity=[2, 0]), domain=CHANNEL, cells=128)
    )
    assert not found.remark and abs(found.difference) < 0.005
    assert found.measured[0] == pytest.approx(29.1585, rel=0.005)


def test_jefferys_law_holds_for_a_free_solid_alone():
    free, spun = (
        overlay(
            "jeffery", scene(ellipse(solid=True, **fields), walls=SHEAR, domain='edges = "open"')
        )
        for fields in ({}, {"spin": 1})
    )
    assert not free.remark and "free to move" in spun.remark


@pytest.mark.parametrize("theory", ["laplace", "inclusion", "porous", "shear", "compound"])
def test_theories_of_drops_refuse_a_solid(theory):
    assert overlay(theory, scene(circle(solid=True), cells=32)).remark.startswith("No theory here")


@pytest.mark.parametrize("theory", ["channel", "array", "bearing", "squirmer"])
def test_theories_of_solids_refuse_a_drop_or_a_solid_at_rest(theory):
    for fields in ({}, {"solid": True}):
        assert overlay(theory, scene(circle(**fields), cells=32)).remark.startswith("No theory")


@pytest.mark.parametrize(
    ("name", "settings", "remark"),
    [
        ("drag-in-a-channel", {"size": 0.5}, "series fails"),
        ("drag-in-a-channel", {"fluid.drag": 1}, "without drag"),
        ("permeability", {"fraction": 0.6}, "table ends"),
        ("compound-drop", {"strain": 1}, "too strong"),
    ],
)
def test_remarks(name, settings, remark):
    assert remark in first_theory(lesson(name, **settings)).remark

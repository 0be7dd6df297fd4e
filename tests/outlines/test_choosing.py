"""Picking outlines and frames, kinds of body, nesting, and adding to a scene."""

import json

import numpy as np
import pytest
import shapely

from kfbi_gui._cli import main
from solver_core import Scene, SceneError, solve
from solver_core._kinds import KINDS, Container, Solid
from solver_core._scene import ImportOptions, import_scene, resolve
from tests.outlines.samples import EGG, TRUE_EGG, assert_same, npy, plate_of_cells, rows, svg

ROW, COLUMN = np.indices((80, 80)) - 39.5
RADIUS = np.hypot(ROW, COLUMN)


def polygons(scene):
    return [body.outline.polygon for body in resolve(scene).bodies]


@pytest.fixture
def kfbi_import(tmp_path, capsys):
    def run(path, *flags):
        output = [] if "--list" in flags else ["-o", str(tmp_path / "scene.toml")]
        code = main(["import", str(path), *output, *flags])
        return code, *capsys.readouterr()

    return run


def test_hundreds_of_cells_are_listed_and_picked_by_label(saved, kfbi_import, tmp_path):
    labels = plate_of_cells()
    path = saved(npy(np.array([0 * labels, labels])), "cells.npy")
    code, _, error = kfbi_import(path, "--frame", "2")
    assert code == 2 and "144 outlines" in error and "--pick" in error
    assert "--frame" in kfbi_import(path)[2]
    listing = json.loads(kfbi_import(path, "--list", "--frame", "2", "--json")[1])
    cell = next(one for one in listing["outlines"] if one["number"] == 14)
    assert listing["frames"] == [1, 2] and len(listing["outlines"]) == 144
    assert [cell["x"], cell["y"], cell["area"]] == pytest.approx(
        [45, 45, (labels == 14).sum()], 0.01
    )
    assert "no outline 145-150" in kfbi_import(path, "--frame", "2", "--pick", "140-150")[2]
    assert kfbi_import(path, "--frame", "2", "--pick", "1-2,14", "--largest", "2")[0] == 0
    upper, lower = polygons(Scene.load(tmp_path / "scene.toml"))
    assert lower.area / upper.area == pytest.approx(
        (labels == 14).sum() / (labels == 2).sum(), 0.02
    )


def test_a_drawing_is_listed_in_its_own_coordinates(saved, kfbi_import):
    path = saved(svg('<rect x="10" y="60" width="20" height="10"/>'))
    for y_axis in ("auto", "up"):
        (row,) = json.loads(kfbi_import(path, "--list", "--json", "--y-axis", y_axis)[1])[
            "outlines"
        ]
        assert [row["x"], row["y"], row["area"]] == pytest.approx([20, 65, 200])


def test_cells_that_touch_stay_separate_bodies_and_give_way_equally(saved):
    labels = (RADIUS < 35) * np.where(COLUMN < 0, 1, 2)
    imported = import_scene(saved(npy(labels)), ImportOptions(cells=96))
    (left, right), setup = polygons(imported.scene), resolve(imported.scene)
    assert 3.2 < left.distance(right) / setup.grid.h < 4.5 and not setup.warnings
    assert left.bounds[2] == pytest.approx(-right.bounds[0], abs=0.1 * setup.grid.h)
    assert "shaved" in " ".join(imported.remarks)


@pytest.mark.parametrize(("distance", "count"), [(1.7, 2), (0.5, 1)])
def test_annotations_that_overlap_a_little_are_two_and_those_that_overlap_much_one(
    saved, distance, count
):
    text = "\n".join(shapely.Point(x, 0).buffer(1).wkt for x in (0, distance))
    assert len(import_scene(saved(text), ImportOptions(cells=64)).scene.bodies) == count


@pytest.mark.parametrize("kind", KINDS, ids=lambda kind: kind.name)
def test_an_outline_comes_in_as_any_kind_of_body(saved, kfbi_import, tmp_path, kind):
    assert kfbi_import(saved(rows()), "--as", kind.name, "--cells", "48")[0] == 0
    (body,) = resolve(Scene.load(tmp_path / "scene.toml")).bodies
    assert type(body.kind) is kind


RINGS = [(RADIUS < 36) & (RADIUS > 16), (RADIUS < 36) * np.where(RADIUS < 16, 2, 1)]


@pytest.mark.parametrize("mask", RINGS, ids=["a hole", "a nucleus"])
def test_loops_within_loops_are_filled_with_a_notice_or_kept_as_nested_bodies(saved, mask):
    path = saved(npy(mask))
    filled = import_scene(path, ImportOptions(cells=64))
    assert len(filled.scene.bodies) == 1 and "inside another" in filled.remarks[0]
    nested = import_scene(path, ImportOptions(cells=64, nested=True))
    outer, inner = polygons(nested.scene)
    assert inner.area / outer.area == pytest.approx((16 / 36) ** 2, 0.02) and not nested.remarks
    # Laplace's law, across one surface and then the other.
    radii = np.sqrt([outer.area / np.pi, inner.area / np.pi])
    centre, outside = solve(nested.scene).pressure([(0, 0), (0.95 * radii[0],) * 2])
    assert centre - outside == pytest.approx((1 / radii).sum(), 0.02)


def test_what_lies_in_a_container_is_a_post_and_nothing_lies_in_a_solid(saved):
    path = saved(npy(RINGS[0]))
    scene = import_scene(path, ImportOptions(cells=64, nested=True, kind=Container)).scene
    assert [type(body.kind) for body in resolve(scene).bodies] == [Container, Solid]
    with pytest.raises(SceneError, match="holds no fluid"):
        import_scene(path, ImportOptions(cells=64, nested=True, kind=Solid))


@pytest.mark.parametrize(
    "body", ["radius = 0.7, center = [-1, 0]}", "radius = 1.7}\nsolid = true\ncontainer = true"]
)
def test_an_outline_is_added_where_a_scene_has_fluid(saved, kfbi_import, tmp_path, body):
    text = "[domain]\nx = [-2, 2]\ny = [-2, 2]\n[[body]]\nshape = {kind = 'circle', " + body
    base = saved(text, "base.toml")
    assert kfbi_import(saved(rows(points=EGG)), "--add-to", str(base))[0] == 0
    scene = Scene.load(tmp_path / "scene.toml")
    old, new = polygons(scene)
    assert scene.bodies[0] == Scene.load(base).bodies[0] and not resolve(scene).warnings
    assert old.contains(new) == ("container" in body) and new.area > 1
    assert_same([shapely.get_coordinates(new)], [TRUE_EGG], 0.02)


@pytest.mark.parametrize(("distance", "is_moved"), [(30, False), (500, True)])
def test_cells_picked_from_far_apart_are_moved_together_with_a_notice(saved, distance, is_moved):
    discs = [shapely.Point(x, 0).buffer(r) for x, r in [(0, 1), (9, 0.5), (distance, 0.8)]]
    path = saved("\n".join(disc.wkt for disc in discs))
    imported = import_scene(path, ImportOptions(largest=2))
    first, second = map(shapely.Polygon, imported.originals)
    assert second.area / first.area == pytest.approx(0.64, 1e-3)
    assert (first.distance(second) < first.length / np.pi) == is_moved
    assert ("moved together" in " ".join(imported.remarks)) == is_moved

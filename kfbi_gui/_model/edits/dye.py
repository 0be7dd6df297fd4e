"""Painting dye into a scene."""

from dataclasses import replace

import shapely

from kfbi_gui._model.edits.curves import rounded
from solver_core._arrays import Floats
from solver_core._scene import DYE_COLOURS, LAYERS, Dye, Scene, resolve

_BRUSH = 0.05  # of the shorter side of the view


def brush_width(scene: Scene) -> float:
    left, right, bottom, top = scene.view.window or resolve(scene).grid.extent
    return float(f"{_BRUSH * min(right - left, top - bottom):.2g}")


def next_colour(scene: Scene) -> str:
    """Each stroke has another colour than the last, so that they can be told apart when mixed."""
    index = DYE_COLOURS.index(scene.dye[-1].colour) + 1 if scene.dye else 0
    return DYE_COLOURS[index % len(DYE_COLOURS)]


def with_dye(scene: Scene, path: Floats) -> Scene:
    """With a stroke of the brush along `path`, and the dye layer on."""
    grid, width = resolve(scene).grid, brush_width(scene)
    line = shapely.LineString([path[0], *path]).simplify(width / 30)
    points = [rounded(point, min(grid.h, width)) for point in shapely.get_coordinates(line)]
    stroke = Dye(tuple(points[:1] if len(set(points)) == 1 else points), width, next_colour(scene))
    layers = tuple(layer for layer in LAYERS if layer in (*scene.view.layers, "dye"))
    return replace(scene, dye=(*scene.dye, stroke), view=replace(scene.view, layers=layers))

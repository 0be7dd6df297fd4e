"""Moving, turning or scaling a body in mid-run takes its evolved curve along."""

from dataclasses import replace

import numpy as np
import shapely

from solver_core._arrays import Floats
from solver_core._scene.model import Scene
from solver_core._scene.placing import Outline
from solver_core._scene.setup import resolve
from solver_core._scene.shapes import Points, Shape


def carried_curves(before: Scene, curves: dict[str, Floats], after: Scene) -> dict[str, Floats]:
    """The new curves, by name, of the bodies that were only placed anew."""
    old, new = _shapes(before), _shapes(after)
    shared = (name for name in new if name in curves)
    carried = {name: carried_curve(curves[name], *old[name], *new[name]) for name in shared}
    return {name: curve for name, curve in carried.items() if curve is not None}


def carried_curve(
    curve: Floats, shape: Shape, outline: Outline, new_shape: Shape, new_outline: Outline
) -> Floats | None:
    """Where a body's present `curve` goes, if its `center`, `angle` or `scale` alone was edited.

    It turns and grows about its centroid, which moves as far as that of the written shape does.
    """
    put_back = replace(new_shape, center=shape.center, angle=shape.angle, scale=shape.scale)
    if new_shape == shape or put_back != shape:
        return None
    if not isinstance(shape, Points) and outline.trace != new_outline.trace:
        return None
    turn, center = new_outline.turn / outline.turn, np.array(outline.center)
    written = centroid(outline.samples)
    shift = turned(written, center, turn) - center + new_outline.center - written
    return np.asarray(turned(curve, centroid(curve), turn) + shift)


def centroid(curve: Floats) -> Floats:
    return np.asarray(shapely.get_coordinates(shapely.Polygon(curve).centroid)[0])


def turned(points: Floats, pivot: Floats, turn: complex) -> Floats:
    """Rotated and scaled about `pivot` as by multiplying with `turn`."""
    matrix = np.array([[turn.real, turn.imag], [-turn.imag, turn.real]])
    return np.asarray((points - pivot) @ matrix + pivot)


def _shapes(scene: Scene) -> dict[str, tuple[Shape, Outline]]:
    pairs = zip(scene.bodies, resolve(scene).bodies, strict=True)
    return {body.name: (body.shape, setup.outline) for body, setup in pairs}

"""A run's box, bodies and stresses, as the film and surgery see them."""

import math
from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np

from solver_core._arrays import Floats
from solver_core._dynamics.contact.body import ContactBody, Kind
from solver_core._dynamics.contact.gaps import BULGE, REACH, Box, bounds, neighbours
from solver_core._dynamics.contact.reshaping import SHARPEST_FILLET
from solver_core._dynamics.placed import PlacedBody
from solver_core._dynamics.pulling import pulled
from solver_core._formulas.formula import VectorFormula
from solver_core._geometry.curve import Curve
from solver_core._geometry.distance import closest_approach, nearby_pairs
from solver_core._geometry.nesting import parents
from solver_core._grid.mac import Grid
from solver_core._kfbi.problem import Phase
from solver_core._kinds import Container, Solid
from solver_core._limits import BEND
from solver_core._scene.setup import Medium, Setup

_GENTLE_BEND = 2.0  # no film or surgery acts in a bend of a larger radius
_FLATTENING = 4  # bending resists the longest wave, mode 2, as a tension of 4B/R² would
_VISCOUS = 10  # the ratio above which the solver magnifies the errors at a sharp hollow
_FOLD = 4  # markers along such a curve, within which it cannot come back to face itself


def box_of(setup: Setup, time: float) -> Box:
    if any(isinstance(body.kind, Container) for body in setup.bodies):
        return Box((setup.grid.nx, setup.grid.ny), walled=(False, False))  # only a frame, then
    return _box(setup.grid, setup.walls, time if setup.walls.uses_time else 0.0)


def kind_of(body: PlacedBody) -> Kind:
    if not body.setup.kind.deforms:
        return "solid" if body.setup.kind.is_free else "held"
    return "membrane" if body.setup.surface.is_membrane else "drop"


def contact_bodies(
    setup: Setup, bodies: Sequence[PlacedBody], time: float, merged: Collection[str] = ()
) -> list[ContactBody]:
    found = []
    for body, parent in zip(bodies, parents([b.contour.curve for b in bodies]), strict=True):
        curve, firmness = body.contour.curve, None
        if body.setup.kind.deforms:
            stresses = body.setup.surface.stresses(body.contour, time)
            radius = math.sqrt(abs(curve.area) / math.pi)
            tension = curve.mean(np.abs(np.nan_to_num(stresses.tension)))
            firmness = tension / radius + _FLATTENING * stresses.rigidity / radius**3
        around = setup.fluid if parent is None else bodies[parent].setup.medium
        found.append(
            ContactBody(
                Curve(setup.grid.to_cells(curve.markers)),
                kind_of(body),
                firmness,
                body.setup.material if setup.contact == "merge" else None,
                parent,
                is_viscous(body, around),
                body.name in merged,
            )
        )
    return found


def is_viscous(body: PlacedBody, around: Medium) -> bool:
    return body.setup.medium.viscosity > _VISCOUS * around.viscosity


def all_clear(setup: Setup, bodies: Sequence[PlacedBody], box: Box) -> bool:
    """A quick test that passes only if neither the film nor surgery has anything to do."""
    grid, h, curves = setup.grid, setup.grid.h, [body.contour.curve for body in bodies]
    strides = [1.05 * curve.spacing_range[1] / h for curve in curves]
    for curve, stride in zip(curves, strides, strict=True):
        clearances = zip(grid.clearances(curve.bounds), box.periodic, strict=True)
        if any(cells < REACH + BULGE and not wraps for cells, wraps in clearances):
            return False
        if curve.greatest_curvature * h * _GENTLE_BEND > 1:
            return False
        if setup.contact == "merge" and -curve.curvature.min() * h * SHARPEST_FILLET > 0.8:
            return False
        reach = math.hypot(REACH, stride) * h
        if closest_approach(curve.markers, curve.markers, stride * h, reach, _FOLD)[0] < reach:
            return False
    if not any(nearby_pairs(curves, (REACH + 2 * BULGE) * h, grid.periods)):
        return True
    rings = [grid.to_cells(curve.markers) for curve in curves]
    extents = [bounds(ring) for ring in rings]
    for n, m, shift in neighbours(extents, box):
        reach = math.hypot(REACH, max(strides[n], strides[m]))
        if closest_approach(rings[n], rings[m] + shift, strides[m], reach, 0)[0] < reach:
            return False
    return True


def is_modelled(setup: Setup, bodies: Sequence[PlacedBody]) -> bool:
    """Whether a film acts on any body, or any has a tip that is about to be blunted."""
    return setup.contact != "stop" and any(
        body.film is not None or has_tip(body, setup.grid.h) for body in bodies
    )


def has_tip(body: PlacedBody, h: float) -> bool:
    return body.setup.kind.deforms and body.contour.curve.greatest_curvature * h * BEND.warn > 1


def drive(setup: Setup, bodies: Sequence[PlacedBody], time: float) -> float:
    """About the largest stress with which the scene can press its bodies together."""
    grid, fluid = setup.grid, setup.fluid
    half_width = grid.h * min(grid.nx, grid.ny) / 2
    # Of all the bodies together: the weight of a pile rests on its lowest film.
    free = [body for body in bodies if kind_of(body) != "held"]
    radius = math.sqrt(sum(body.contour.curve.area for body in free) / math.pi) or half_width
    points = _lattice(grid)
    speed = _largest(setup.walls(_on_walls(grid).reshape(-1, 2), time))
    stress = (2 * fluid.viscosity / half_width + fluid.drag * radius) * speed
    if fluid.force.uses_space or grid.edges.is_periodic:
        force = fluid.force(points, time)
        stress += _largest(force - force.mean(axis=0) * grid.edges.walls) * half_width / 2
    stress += max((_stirring(body, fluid, time) for body in bodies), default=0.0)
    weight = 0.0
    for body in free:
        curve, own = body.contour.curve, body.setup.medium.force
        weight += curve.area * math.hypot(*pulled(Phase(1.0), body, setup).weight)
        if own != fluid.force:
            weight += curve.area * _largest(
                own(curve.markers, time) - fluid.force(curve.markers, time)
            )
    return stress + weight / (2 * radius)


def _stirring(body: PlacedBody, fluid: Medium, time: float) -> float:
    """The stress near a solid that is towed, spun or made to swim."""
    kind = body.setup.kind
    if not isinstance(kind, Solid):
        return 0.0
    radius = math.sqrt(body.contour.curve.area / math.pi)
    speeds = [part(time) for part in kind.velocity or ()]
    speeds += [radius * kind.spin(time)] if kind.spin else []
    speeds += [np.abs(kind.slip(np.arange(13.0), time)).max()] if kind.slip else []
    speed = float(np.nansum(np.abs(speeds)))
    return (4 * fluid.viscosity / radius + fluid.drag * radius) * speed


def _largest(vectors: Floats) -> float:
    lengths = np.hypot(*vectors.T)
    return float(lengths.max(initial=0.0, where=np.isfinite(lengths)))


@lru_cache(maxsize=4)
def _lattice(grid: Grid) -> Floats:
    shares = (np.arange(7) + 0.37) / 7  # off centre, where formulas tend to vanish
    cells = np.stack(np.meshgrid(shares * grid.nx, shares * grid.ny), axis=-1)
    return grid.from_cells(cells.reshape(-1, 2))


@lru_cache(maxsize=4)
def _on_walls(grid: Grid) -> Floats:
    return np.vstack([_along_wall(grid, wall)[::4] for wall in range(4)])


def _along_wall(grid: Grid, wall: int) -> Floats:
    """The middle of each cell's face on the left, bottom, right or top wall."""
    size, axis = (grid.nx, grid.ny), wall % 2
    cells = np.full((size[1 - axis], 2), float(size[axis] * (wall // 2)))
    cells[:, 1 - axis] = np.arange(len(cells)) + 0.5
    return grid.from_cells(cells)


@lru_cache(maxsize=4)
def _box(grid: Grid, walls: VectorFormula, time: float) -> Box:
    box = Box((grid.nx, grid.ny), grid.edges.walls, grid.edges.wraps)
    velocities = [walls(_along_wall(grid, wall), time) for wall in range(4)]
    least = 1e-3 * _largest(np.vstack(velocities))
    outwards = [u[:, wall % 2] * (1 if wall // 2 else -1) for wall, u in enumerate(velocities)]
    return replace(box, outflow=tuple(speed > least for speed in outwards))

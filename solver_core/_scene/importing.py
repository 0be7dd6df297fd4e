"""Makes a runnable scene from an outline file."""

import os
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import shapely

from solver_core._arrays import Floats
from solver_core._errors import SceneError
from solver_core._grid.mac import Grid
from solver_core._limits import MAX_BODIES
from solver_core._outlines import polylines, rounding
from solver_core._outlines.reading import YAxis, read_outlines
from solver_core._scene.drawing import FINEST_OFFER, Drawn, Refusal, shape_from_region
from solver_core._scene.model import Body, Domain
from solver_core._scene.scene import Scene
from solver_core._scene.setup import resolve
from solver_core._scene.values import from_source

_FILL = 0.75  # of the box
_GRIDS = (128, 192, 256, 384, 512, 768, FINEST_OFFER)
_PRACTICAL = 512  # finer grids are slow to watch, so they are chosen only where nothing else works
_FAITHFUL = 0.02  # of a body's area may be gained or lost
_SPECK = 0.02  # of the whole drawing's size


@dataclass(frozen=True, eq=False)
class Imported:
    scene: Scene
    originals: tuple[Floats, ...]
    """The outlines as read, fitted to the box, one for each body."""
    remarks: tuple[str, ...]
    finer_cells: int | None
    """A grid that keeps more of the outlines, where they were changed more than slightly."""
    other_y_axis: YAxis | None
    """Where the direction of y was a guess, the one to ask for if it was wrong."""


def import_scene(
    path: str | os.PathLike[str],
    cells: int | None = None,
    base: Scene | None = None,
    y_axis: YAxis = "auto",
) -> Imported:
    """`base` with the file's outlines for its bodies, on a grid that suits them unless given."""
    path = Path(path)
    if base is None:
        title = path.stem.encode(errors="replace").decode()
        base = Scene(title=title, domain=Domain(contact="repel"))
    empty = replace(base, bodies=())
    grid = resolve(empty if cells is None else empty.with_settings(cells=cells)).grid
    with from_source(path):
        outlines = read_outlines(path, y_axis)
        remarks = list(outlines.remarks)
        originals = _fitted(_separate(outlines.loops, remarks), grid)
        grids = [grid, *_finer_grids(empty, grid)]
        if cells is None:
            grid, drawn = _choose(originals, grids)
        else:
            drawn = _round_or_offer(originals, grids)
        names = ["body"] if len(drawn) == 1 else [""] * len(drawn)
        bodies = (Body(d.shape, name, tension=1.0) for d, name in zip(drawn, names, strict=True))
        scene = replace(empty, bodies=tuple(bodies)).with_settings(cells=grid.nx)
    worst = max(drawn, key=lambda one: (not one.slight, one.change))
    finer = None if worst.slight else next((g.nx for g in grids if g.nx > 1.4 * grid.nx), None)
    if not worst.slight:
        remarks.append(worst.remark + (f" A grid of {finer} cells keeps more." if finer else ""))
    return Imported(scene, tuple(originals), tuple(remarks), finer, outlines.other_y_axis)


def _separate(loops: list[Floats], remarks: list[str]) -> list[Floats]:
    """Outlines that neither overlap nor lie in one another, in the order of the file."""
    regions = [rounding.enclosed(polylines.manageable(loop)) for loop in loops]
    # The margin joins what only touches, such as the lobes of a figure of eight.
    parts = shapely.get_parts(shapely.union_all(regions).buffer(1e-4, join_style="bevel"))
    outer = shapely.polygons(shapely.get_exterior_ring(parts))
    pieces = [piece for piece in shapely.get_parts(shapely.union_all(outer)) if piece.area > 0]
    if not pieces:
        raise SceneError("the outline encloses no area")
    if len(pieces) < len(loops):
        remarks.append("Loops that overlap, or lie inside another, were merged into one body.")
    pieces.sort(key=lambda piece: int(shapely.intersects(piece, regions).argmax()))
    outlines = [shapely.get_coordinates(piece.exterior)[:-1] for piece in pieces]
    largest = max(map(polylines.size, outlines))
    kept = [outline for outline in outlines if polylines.size(outline) > _SPECK * largest]
    if len(kept) < len(outlines):
        remarks.append(f"Specks too small for any grid were left out: {len(outlines) - len(kept)}.")
    if len(kept) > MAX_BODIES:
        raise SceneError(f"{len(kept)} outlines are more than the limit of {MAX_BODIES} bodies")
    return kept


def _fitted(outlines: list[Floats], grid: Grid) -> list[Floats]:
    points = np.vstack(outlines)
    low, high = points.min(axis=0), points.max(axis=0)
    box = np.array([grid.nx, grid.ny], dtype=np.float64)
    scale = _FILL * (box / (high - low)).min()
    return [grid.from_cells((one - (low + high) / 2) * scale + box / 2) for one in outlines]


def _finer_grids(empty: Scene, grid: Grid) -> list[Grid]:
    grids = []
    for longest in _GRIDS:
        if longest > max(grid.nx, grid.ny):
            try:
                cells = round(longest * grid.nx / max(grid.nx, grid.ny))
                grids.append(resolve(empty.with_settings(cells=cells)).grid)
            except SceneError:  # no such grid fits the box
                break
    return grids


def _round_all(originals: list[Floats], grid: Grid) -> list[Drawn]:
    drawn: list[Drawn] = []
    for outline in originals:
        region = rounding.enclosed(grid.to_cells(outline))
        drawn.append(shape_from_region(region, grid, [one.outline for one in drawn]))
    return drawn


def _round_or_offer(originals: list[Floats], grids: list[Grid]) -> list[Drawn]:
    try:
        return _round_all(originals, grids[0])
    except Refusal as refusal:
        enough = next(_attempts(originals, grids))[0].nx
        raise Refusal(f"{refusal.cause} A grid of {enough} cells would do.", enough) from None


def _choose(originals: list[Floats], grids: list[Grid]) -> tuple[Grid, list[Drawn]]:
    """The coarsest grid that is faithful to the outlines, or else the finest practical one."""
    for grid, drawn in _attempts(originals, grids):
        if all(map(_is_faithful, originals, drawn)):
            return grid, drawn
    return grid, drawn


def _attempts(originals: list[Floats], grids: list[Grid]) -> Iterator[tuple[Grid, list[Drawn]]]:
    """The practical grids that take the outlines, or else the first that does. At least one."""
    cause, found = "", False
    for grid in grids:
        if found and max(grid.nx, grid.ny) > _PRACTICAL:
            break
        try:
            yield grid, _round_all(originals, grid)
            found = True
        except Refusal as refusal:
            cause = refusal.cause
    if not found:
        raise Refusal(f"{cause} That is so even with {grids[-1].nx} cells.")


def _is_faithful(original: Floats, drawn: Drawn) -> bool:
    before, after = rounding.enclosed(original), shapely.Polygon(drawn.outline)
    return drawn.slight and before.symmetric_difference(after).area <= _FAITHFUL * before.area

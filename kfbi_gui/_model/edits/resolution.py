"""Whether the grid resolves a curve that an edit is about to make."""

import math

import numpy as np
import shapely

from kfbi_gui._model.edits.clearance import DoesNotFit
from solver_core._arrays import Floats
from solver_core._limits import CLEARANCE, RADIUS, SHARPEST_EDIT
from solver_core._outlines import polylines


def tightest_bend(curve: Floats) -> float:
    """The smallest radius of curvature."""
    return float(1 / (np.abs(polylines.turns(curve)) / polylines.chords(curve)).max())


def check_resolved(curve: Floats, h: float, earlier: Floats | None = None) -> None:
    """Raises DoesNotFit if the curve is too fine for the grid, unless it was so `earlier` too."""
    if earlier is None or abs(polylines.area(curve)) < 0.999 * abs(polylines.area(earlier)):
        _check_size(curve, h)
    allowed = 0.0 if earlier is None else min(SHARPEST_EDIT * h, 0.99 * tightest_bend(earlier))
    if tightest_bend(curve) < allowed:
        raise DoesNotFit("the outline would bend too sharply for this grid")


def _check_size(curve: Floats, h: float) -> None:
    if polylines.length(curve) < math.tau * RADIUS.warn * h:
        raise DoesNotFit("the body would be too small for this grid")
    core = shapely.Polygon(curve).simplify(h / 50).buffer(-CLEARANCE * h / 2)
    if core.is_empty or shapely.get_num_geometries(core) > 1:
        raise DoesNotFit("the body would be too thin for this grid")

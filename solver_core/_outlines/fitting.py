"""The smooth closed curve that a list of points stands for."""

import itertools
import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from solver_core._arrays import Bools, Floats
from solver_core._outlines import polylines, rounding

if TYPE_CHECKING:
    from scipy.interpolate import BSpline

_TIGHTEST = 2.0  # cells; an outline with no bend tighter than this is left as it is
_FEWEST_SAMPLES = 12
_FINEST = 4096  # cells across an outline: anything larger does not fit in a box


@dataclass(frozen=True, eq=False)
class FittedCurve:
    """A function of an angle that grows with arclength from the first point."""

    spline: "BSpline[np.float64]"
    samples: Floats
    change: float
    """How far rounding moved the outline, in cells; 0 if only slightly."""

    def __call__(self, theta: Floats) -> Floats:
        return np.asarray(self.spline(theta))


def denoised(points: Floats) -> Floats:
    """Even samples of a smooth curve, freed of the error in their last decimal; others unchanged.

    That error is tiny, but tension acts on curvature, which magnifies it a thousandfold.
    """
    if len(points) < _FEWEST_SAMPLES:
        return points
    size = polylines.size(points)
    samples = points[:-1] if math.dist(points[0], points[-1]) <= 1e-9 * size else points
    count, unit = len(samples), max(_last_decimal(samples), 1e-12 * size)
    spectrum = np.fft.rfft(samples, axis=0, norm="forward")
    # An error of up to half a unit in each point puts about 0.3 unit / √count in each wave.
    strong = np.flatnonzero(np.abs(spectrum).max(axis=1) > 1.5 * unit / math.sqrt(count))
    if unit > 0.01 * size or not len(strong) or strong[-1] > count / 3:
        return points
    spectrum = spectrum[: strong[-1] + 1]
    moves = np.abs(np.fft.irfft(spectrum, count, axis=0, norm="forward") - samples)
    # Errors of rounding are spread evenly; moves that crowd together mark a corner.
    if moves.max() > min(unit, max(5 * moves.mean(), 1e-12 * size)):
        return points
    return np.fft.irfft(spectrum, max(count, 512), axis=0, norm="forward")


def _last_decimal(points: Floats) -> float:
    """The largest power of ten of which every coordinate is a multiple, or 0."""
    top = math.floor(math.log10(np.abs(points).max() or 1))
    for unit in 10.0 ** np.arange(top, top - 12, -1):
        if np.abs(points / unit - (points / unit).round()).max() < 1e-3:
            return float(unit)
    return 0.0


def fit(points: Floats, h: float) -> FittedCurve:
    """The curve through distinct points, rounded only if cells of side `h` cannot resolve it.

    One too small to be rounded is left for the solver to refuse.
    """
    size = polylines.size(points)
    h = min(max(h, size / _FINEST), size)
    origin = points[0]
    curve = interpolated((points - origin) / h, rounding.SPACING)
    smooth, change = polylines.filtered(curve, 3.0, 8), 0.0
    if not rounding.is_resolved(smooth, _TIGHTEST):
        region = rounding.enclosed(curve)
        result = rounding.rounded(region)
        smooth = curve
        if result is not None:
            smooth = _starting_near(curve[0], result[::-1] if polylines.area(curve) < 0 else result)
            moved = rounding.hausdorff_distance(region, result)
            change = 0.0 if rounding.is_slight(moved, region, result) else moved
    samples = smooth * h + origin
    theta = np.linspace(0, 2 * np.pi, len(samples) + 1)
    return FittedCurve(_periodic_spline(theta, samples, 5), samples, change)


def _starting_near(place: Floats, points: Floats) -> Floats:
    return np.roll(points, -np.hypot(*(points - place).T).argmin(), axis=0)


def interpolated(points: Floats, spacing: float) -> Floats:
    """Evenly spaced points of the curve through `points`: smooth, but for its evident corners."""
    from scipy.interpolate import CubicSpline

    chords, knots = polylines.chords(points), polylines.arclengths(points)
    count = max(math.ceil(knots[-1] / spacing), 64)
    corners = np.flatnonzero(_corners(points, chords))
    if len(corners) == 0:
        ratios = chords / np.roll(chords, 1)
        degree = 5 if len(points) > 6 and np.abs(np.log(ratios)).max() < 1 else 3
        spline = _periodic_spline(knots, points, degree)
        table = np.linspace(0, knots[-1], 8 * count + 1)
        along = polylines.arclengths(spline(table))[:-1]
        return np.asarray(spline(np.interp(np.arange(count) * along[-1] / count, along, table)))
    pieces = []
    twice, knots = np.vstack([points, points]), np.concatenate([knots[:-1], knots + knots[-1]])
    for first, last in itertools.pairwise([*corners, corners[0] + len(points)]):
        stretch, along = twice[first : last + 1], knots[first : last + 1]
        if len(stretch) > 2 and along[-1] - along[0] > 2 * spacing * (last - first):
            dense = np.union1d(along, np.arange(along[0], along[-1], spacing / 4))
            stretch = CubicSpline(along, stretch, bc_type="natural")(dense)
        pieces.append(stretch[:-1])
    return polylines.evenly(_starting_near(points[0], np.vstack(pieces)), spacing, least=64)


def _corners(points: Floats, chords: Floats) -> Bools:
    """Sharp turns, and milder ones that their neighbours or their spacing do not lead up to."""
    turns = np.abs(polylines.turns(points))
    before = np.roll(chords, 1)
    lopsided = np.maximum(chords / before, before / chords) > 3
    sudden = turns > 4 * np.maximum(np.roll(turns, 1), np.roll(turns, -1))
    mild = (turns > math.radians(20)) & (lopsided | sudden)
    return np.asarray(mild | (turns > math.radians(50)))


def _periodic_spline(knots: Floats, points: Floats, degree: int) -> "BSpline[np.float64]":
    from scipy.interpolate import make_interp_spline

    return make_interp_spline(knots, np.vstack([points, points[:1]]), degree, bc_type="periodic")

"""From a bare list of points, out of a table or an array, to outlines."""

import re
from dataclasses import dataclass, field

import numpy as np

from solver_core._arrays import Floats
from solver_core._errors import SceneError
from solver_core._outlines import polylines, regions
from solver_core._outlines.loops import find_loops
from solver_core._outlines.source import Contents, Outline, Source

_FEWEST_PIXELS = 20
_OF_AN_IMAGE = re.compile(r"(?i:\bpx\b|_px|pixel|imagej|fiji|\brow col|\baxis-0)|\bX Y\b")


@dataclass
class PointList:
    points: Floats
    breaks: list[int] = field(default_factory=list)
    """The points before which something interrupts the table, and a new loop may begin."""
    counts: list[int] = field(default_factory=list)
    """The whole numbers that stand alone on a line above, between or below the loops."""
    heading: str = ""
    """All the text above the first point."""
    frames: list[int] = field(default_factory=list)
    """The frame of each point, if a column gives it."""
    are_labelled: bool = False
    """Whether a column says which loop each point is on."""


def contents_of(listed: PointList, source: Source) -> Contents:
    _check(listed, source)
    points, breaks = listed.points, listed.breaks
    if listed.frames:
        shown = np.equal(listed.frames, source.choose_frame(sorted(set(listed.frames))))
        before = np.cumsum(shown) - shown
        points = points[shown]
        breaks = sorted(set(before[breaks].tolist()) - {0, len(points)})
    loops = find_loops(points, breaks, source)
    outlines = [Outline(loop, sides="smooth") for loop in loops]
    in_doubt = source.suffix != ".vertex" and could_be_pixels(listed.points)
    is_down = in_doubt and _seem_pixels(listed, source.suffix)
    return Contents(outlines, "down" if is_down else "up", in_doubt, listed.are_labelled)


def could_be_pixels(points: Floats) -> bool:
    # The first may be a pair of counts.
    return bool(points.min() >= 0 and polylines.size(points[1:]) >= _FEWEST_PIXELS)


def _seem_pixels(listed: PointList, suffix: str) -> bool:
    has_units = re.search(r"\b[cmuμn]m\b|_[cmuμn]m\b", listed.heading)
    on_both_axes = not listed.points.min(axis=0).any()  # as an airfoil in per cent of its chord is
    says_so = _OF_AN_IMAGE.search(listed.heading)
    return bool(says_so or (suffix == ".txt" and not has_units and not on_both_axes))


def _check(listed: PointList, source: Source) -> None:
    found = len(regions.checked(listed.points))
    if found < 3 or polylines.size(listed.points) < 1e-100:
        raise SceneError("an outline needs at least 3 different points")
    if listed.counts and found not in (sum(listed.counts), sum(listed.counts[1:]), *listed.counts):
        announced = sum(listed.counts)
        if source.suffix == ".vertex" and len(polylines.distinct(listed.points)) != announced:
            raise SceneError(f"the file announces {announced} points but holds {found}")
        source.remarks.append(
            f"A line holds only the number {announced}, but {found} points were read."
        )

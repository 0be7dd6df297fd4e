"""Which of a file's outlines the user wants."""

import re
from collections.abc import Collection, Iterable

from solver_core._errors import SceneError
from solver_core._outlines import limits, polylines
from solver_core._outlines.assembly import SPECK, SPECKS_LEFT_OUT
from solver_core._outlines.source import Outline

MOST_TO_MERGE = 1000
"""More outlines than this are not expected to merge into the few bodies that a scene holds."""


def parse_numbers(text: str) -> list[int]:
    """The numbers in a text such as "3, 7-9"."""
    numbers: list[int] = []
    for word in re.findall(r"[^\s,;]+", re.sub(r"\s*[-–]\s*", "-", text)):
        span = re.fullmatch(r"([0-9]{1,15})(?:-([0-9]{1,15}))?", word)
        if not span or int(span[1]) > int(span[2] or span[1]):
            raise SceneError(f"{word[:20]!r} is not a number or a range, such as 3 or 7-9")
        numbers += range(int(span[1]), int(span[2] or span[1]) + 1)[: limits.MAX_OUTLINES + 1]
        if len(numbers) > limits.MAX_OUTLINES:
            raise SceneError(f"that is more than the limit of {limits.MAX_OUTLINES:,} outlines")
    return numbers


def format_numbers(numbers: Iterable[int]) -> str:
    runs: list[list[int]] = []
    for number in sorted(set(numbers)):
        if runs and runs[-1][-1] == number - 1:
            runs[-1][1:] = [number]
        else:
            runs.append([number])
    return ", ".join("-".join(map(str, run)) for run in runs)


def areas_of(outlines: list[Outline]) -> dict[int, float]:
    """By number. Several outlines share one when a label or a selection is in pieces."""
    areas: dict[int, float] = {}
    for outline in outlines:
        areas[outline.number] = areas.get(outline.number, 0) + abs(polylines.area(outline.points))
    return areas


def largest(outlines: list[Outline], count: int) -> list[int]:
    areas = areas_of(outlines)
    return sorted(areas, key=lambda number: -areas[number])[:count]


def picked(outlines: list[Outline], numbers: Collection[int]) -> list[Outline]:
    wanted, known = set(numbers), {outline.number for outline in outlines}
    if not wanted:
        raise SceneError("no outline is chosen")
    if wanted - known:
        missing, there = (format_numbers(group) for group in (wanted - known, known))
        there = there if len(there) < 60 else f"{len(known)} between {min(known)} and {max(known)}"
        raise SceneError(f"there is no outline {missing[:60]}; the file has {there}")
    return [outline for outline in outlines if outline.number in wanted]


def without_specks(outlines: list[Outline], remarks: list[str]) -> list[Outline]:
    """Thousands of specks must not make a file of a few shapes too crowded to merge."""
    if len(outlines) <= MOST_TO_MERGE:
        return outlines
    sizes = [polylines.size(outline.points) for outline in outlines]
    least = SPECK * max(sizes)
    kept = [outline for outline, size in zip(outlines, sizes, strict=True) if size > least]
    remarks.append(SPECKS_LEFT_OUT.format(len(outlines) - len(kept)))
    return kept

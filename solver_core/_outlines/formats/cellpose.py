"""Cellpose's outlines: a cell to a line, as x, y, x, y and so on in whole pixels."""

import re

import numpy as np

from solver_core._errors import SceneError
from solver_core._outlines import curves, features, polylines
from solver_core._outlines.source import Contents, Outline, Source

SUFFIXES = (".txt",)

_PIXELS = re.compile(r'[\s"]*+(?:[0-9]{1,7}+(?:\.0++)?+(?:[\s,;"]++|$))++')
_FEWEST_NUMBERS = 12  # on the longest line; shorter lines are the rows of a table
_PLUMP = 0.02  # area over perimeter squared, as of an ellipse ten times as long as wide


def recognises(source: Source) -> bool:
    lines = [line for line in source.text.split("\n", 200)[:200] if _PIXELS.fullmatch(line)]
    rows = [_numbers(line[:20_000]) for line in lines]
    if max(map(len, rows), default=0) < _FEWEST_NUMBERS:
        return False
    # Read in pairs, a wide table's rows, or a line of x over a line of y, make no plump loops.
    loops = [np.reshape(row[: len(row) // 2 * 2], (-1, 2)) for row in rows if len(row) > 5]
    plump = [abs(polylines.area(loop)) > _PLUMP * polylines.length(loop) ** 2 for loop in loops]
    if len({len(row) for row in rows}) > 1:  # no table is ragged
        return any(plump)
    return sum(plump) > 0.8 * len(plump)


def read(source: Source) -> Contents:
    features.check_count(source.text, r"(?m)^.*\d")
    outlines: list[Outline] = []
    specks = words = 0
    for place, line in enumerate(source.text.split("\n"), 1):
        if not re.search("[0-9]", line) or line.lstrip().startswith("#"):
            continue
        if not _PIXELS.fullmatch(line):
            if len(re.findall("[0-9]+", line)) > 5:
                raise SceneError("a Cellpose outline holds only whole pixels", f"line {place}")
            words += 1
            continue
        numbers = _numbers(line)
        if len(numbers) % 2:
            raise SceneError("the last x of this Cellpose outline has no y", f"line {place}")
        points = np.reshape(numbers, (-1, 2))
        if polylines.area(points) == 0:
            specks += 1
            continue
        cell = Outline(points, sides="smooth", number=len(outlines) + specks + 1)
        outlines.append(curves.marked_if_stepped(cell))
    source.left_out("Cells without an area", specks)
    source.left_out("Lines of text", words)
    return Contents(outlines, "down", are_objects=True)


def _numbers(line: str) -> list[float]:
    return [float(number) for number in re.findall(r"[0-9]+(?:\.0+)?", line)]

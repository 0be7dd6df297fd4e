"""Make a runnable scene from a list of points, a picture, annotations or a drawing."""

import argparse
from pathlib import Path

from kfbi_gui._cli import common
from solver_core._errors import SceneError
from solver_core._kinds import KINDS
from solver_core._outlines import FILLED, areas_of, format_numbers, parse_numbers, read_outlines
from solver_core._scene import (
    ChoiceNeeded,
    ImportOptions,
    Scene,
    from_source,
    import_scene,
    resolve,
)

_KINDS = {kind.name: kind for kind in KINDS}


def configure(parser: argparse.ArgumentParser) -> None:
    add, number = parser.add_argument, common.whole_number
    add("outline", type=Path, metavar="OUTLINE", help="the file to read")
    goal = parser.add_mutually_exclusive_group(required=True).add_argument
    goal("-o", "--output", type=Path, metavar="SCENE", help="the scene file to write")
    goal("--list", action="store_true", help="list the file's outlines and frames instead")
    add("--pick", type=_numbers, metavar="LIST", help="the outlines to take, such as 3,7-9 (all)")
    add("--largest", type=_count, metavar="N", help="take only the N largest")
    add("--frame", type=int, metavar="N", help="the frame of a stack or a film (the first)")
    add("--as", dest="kind", choices=_KINDS, default=KINDS[0].name, help="the kind of body (drop)")
    add("--nested", action="store_true", help="make bodies of loops within loops")
    add("--add-to", metavar="SCENE", help="a scene file or a lesson, whose bodies stay")
    add("--cells", type=number, metavar="N", help="cells across the box (enough for the shape)")
    add(
        "--y-axis",
        choices=("auto", "up", "down"),
        default="auto",
        help="which way y runs in the file (down for pixels, otherwise up)",
    )
    common.add_json(parser)


def run(args: argparse.Namespace) -> int:
    if args.list:
        return _list(args)
    if args.output.exists() and args.outline.exists() and args.output.samefile(args.outline):
        raise SceneError("the scene would replace the outline file", source=str(args.output))
    base = Scene.load(args.add_to) if args.add_to else None
    options = ImportOptions(
        cells=args.cells,
        y_axis=args.y_axis,
        frame=args.frame,
        pick=args.pick,
        largest=args.largest,
        kind=_KINDS[args.kind],
        add=base is not None,
        nested=args.nested,
    )
    try:
        imported = import_scene(args.outline, options, base)
    except ChoiceNeeded as error:
        advice = "; see --list, and choose with --pick, --largest or --frame"
        raise SceneError(error.cause + advice, source=error.source) from None
    imported.scene.save(args.output)
    cells, bodies = resolve(imported.scene).grid.nx, len(imported.scene.bodies)
    for remark in imported.remarks:
        common.warn(remark)
    if FILLED in imported.remarks:
        common.warn("To keep them as bodies of their own, add --nested.")
    if imported.other_y_axis:
        common.warn(f"If the shape is upside down, add --y-axis {imported.other_y_axis}.")
    if args.json:
        facts = {"path": str(args.output), "cells": cells, "bodies": bodies}
        common.print_json(facts | {"warnings": imported.remarks})
    else:
        print(f"Wrote {args.output}: {bodies} {'bodies' if bodies > 1 else 'body'}, {cells} cells")
    return common.DONE


def _count(text: str) -> int:
    if (count := common.whole_number(text)) < 1:
        raise argparse.ArgumentTypeError(f"must be 1 or more, not {text}")
    return count


def _numbers(text: str) -> tuple[int, ...]:
    try:
        return tuple(parse_numbers(text))
    except SceneError as error:
        raise argparse.ArgumentTypeError(error.cause) from None


def _list(args: argparse.Namespace) -> int:
    with from_source(args.outline):
        catalogue = read_outlines(args.outline, args.y_axis, args.frame)
    firsts = {outline.number: outline for outline in reversed(catalogue.outlines)}
    rows = []
    for number, area in areas_of(catalogue.outlines).items():
        points = firsts[number].points * (1, -1 if catalogue.is_turned_over else 1)
        x, y = ((points.min(axis=0) + points.max(axis=0)) / 2).tolist()
        rows.append({"number": number, "name": firsts[number].name, "area": area, "x": x, "y": y})
    for remark in catalogue.remarks:
        common.warn(remark)
    if args.json:
        facts = {"frame": catalogue.frame, "frames": list(catalogue.frames), "outlines": rows}
        common.print_json(facts | {"warnings": catalogue.remarks})
        return common.DONE
    if len(catalogue.frames) > 1:
        print(f"Frame {catalogue.frame} of {format_numbers(catalogue.frames)}")
    print(f"{'number':>6} {'area':>12} {'x':>12} {'y':>12}  name")
    for row in rows:
        print("{number:6} {area:12.6g} {x:12.6g} {y:12.6g}  {name}".format(**row).rstrip())
    return common.DONE

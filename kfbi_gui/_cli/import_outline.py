"""Make a runnable scene from a list of points, an airfoil, an IB2d .vertex file or an SVG."""

import argparse
from pathlib import Path

from kfbi_gui._cli import common
from solver_core._errors import SceneError
from solver_core._scene import import_scene, resolve


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("outline", type=Path, metavar="OUTLINE", help="the file to read")
    add("-o", "--output", type=Path, required=True, metavar="SCENE", help="the scene file to write")
    add(
        "--cells",
        type=common.whole_number,
        metavar="N",
        help="cells across the box (enough to resolve the shape)",
    )
    add(
        "--y-axis",
        choices=("auto", "up", "down"),
        default="auto",
        help="which way y runs in a list of points (down for ImageJ's pixels, otherwise up)",
    )
    common.add_json(parser)


def run(args: argparse.Namespace) -> int:
    if args.output.exists() and args.outline.exists() and args.output.samefile(args.outline):
        raise SceneError("the scene would replace the outline file", source=str(args.output))
    imported = import_scene(args.outline, args.cells, y_axis=args.y_axis)
    imported.scene.save(args.output)
    cells, bodies = resolve(imported.scene).grid.nx, len(imported.scene.bodies)
    for remark in imported.remarks:
        common.warn(remark)
    if imported.other_y_axis:
        common.warn(f"If the shape is upside down, add --y-axis {imported.other_y_axis}.")
    if args.json:
        facts = {"path": str(args.output), "cells": cells, "bodies": bodies}
        common.print_json(facts | {"warnings": imported.remarks})
    else:
        print(f"Wrote {args.output}: {bodies} {'bodies' if bodies > 1 else 'body'}, {cells} cells")
    return common.DONE

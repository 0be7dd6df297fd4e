"""List the built-in lessons. Any of these names can stand for SCENE in another command."""

import argparse

from kfbi_gui._cli import common
from solver_core._scene import Scene, lesson_names, lesson_path


def configure(parser: argparse.ArgumentParser) -> None:
    common.add_json(parser)


def run(args: argparse.Namespace) -> int:
    scenes = {name: Scene.load(lesson_path(name)) for name in lesson_names()}
    if args.json:
        rows = [
            {"name": name, "title": scene.title, "summary": scene.lesson.summary}
            for name, scene in scenes.items()
        ]
        common.print_json({"lessons": rows})
    else:
        width = max(map(len, scenes), default=0)
        for name, scene in scenes.items():
            print(f"{name:<{width}}  {scene.title}")
    return common.DONE

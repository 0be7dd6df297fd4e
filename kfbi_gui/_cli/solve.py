"""Find the flow at t = 0, and print the bodies' measures and the values at the probes."""

import argparse

from kfbi_gui._cli import common
from kfbi_gui._cli.run import evolve


def configure(parser: argparse.ArgumentParser) -> None:
    common.add_scene_arguments(parser)
    common.add_json(parser)
    common.add_method_arguments(parser)


def run(args: argparse.Namespace) -> int:
    return evolve(args, until=0.0)

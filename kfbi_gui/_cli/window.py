"""Open the window, or say why it cannot open."""

import argparse
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from kfbi_gui._cli import common
from solver_core._errors import SceneError

_WITHOUT_DISPLAY = (
    "These commands need no display: kfbi lessons, kfbi solve, kfbi run, kfbi export, "
    "kfbi import, kfbi sweep, kfbi verify (see kfbi --help)."
)
_LIBRARIES = "`python3 studio.py`, in a checkout, installs the system libraries that Qt needs."


def configure(parser: argparse.ArgumentParser) -> None:
    common.add_scene_arguments(parser, optional=True)
    parser.add_argument("--version", action="store_true", help="print the version and exit")


def run(args: argparse.Namespace) -> int:
    if args.version:
        from importlib.metadata import version

        print(f"KFBI Studio {version('kfbi-studio')}")
        return common.DONE
    from solver_core._scene import DEFAULT_LESSON, is_lesson

    scene, path = None, None
    if args.scene or args.set or args.cells is not None:
        args.scene = args.scene or DEFAULT_LESSON
        scene = common.load_scene(args)
        path = None if is_lesson(args.scene) else Path(args.scene)
    if not has_display():
        raise SceneError(f"there is no display to open the window on. {_WITHOUT_DISPLAY}")
    try:
        from PyQt6 import QtWidgets  # noqa: F401
    except ImportError as error:
        raise SceneError(f"Qt cannot be loaded ({error}). {_LIBRARIES}") from None
    from kfbi_gui._window import app

    with _explaining_abort():
        application = app.create_application()  # noqa: F841 - it must outlive the window
    return app.run(scene, path)


def has_display() -> bool:
    if sys.platform in ("win32", "darwin"):
        return True
    platform = os.environ.get("QT_QPA_PLATFORM", "")
    needs_none = bool(platform) and not platform.startswith(("xcb", "wayland"))
    return needs_none or bool(os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY"))


@contextmanager
def _explaining_abort() -> Iterator[None]:
    """Qt aborts the process when it cannot reach the display; leave with advice instead."""
    from PyQt6.QtCore import QtMsgType, qInstallMessageHandler

    heard: list[str] = []

    def listen(kind: QtMsgType, _: object, message: str | None) -> None:
        heard.append(message or "")
        if kind == QtMsgType.QtFatalMsg:
            advice = "" if "connect to display" in heard[0] else f" {_LIBRARIES}"
            cause = f"the window cannot open: {heard[0].strip().rstrip('.')}.{advice}"
            print(f"kfbi: {cause} {_WITHOUT_DISPLAY}", file=sys.stderr, flush=True)
            os._exit(common.BAD_INPUT)

    previous = qInstallMessageHandler(listen)
    try:
        yield
    finally:
        qInstallMessageHandler(previous)
    for message in heard:
        common.warn(message)

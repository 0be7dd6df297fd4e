"""What the application remembers between runs, and where."""

import os
from pathlib import Path

import platformdirs
from PyQt6.QtCore import QSettings

MOST_RECENT_FILES = 8


def home() -> Path:
    """The folder for preferences and autosaves: `KFBI_HOME`, or the platform's usual place."""
    return Path(os.environ.get("KFBI_HOME") or platformdirs.user_data_dir("kfbi-studio", False))


def settings() -> QSettings:
    return QSettings(str(home() / "preferences.ini"), QSettings.Format.IniFormat)


def recent_files() -> list[Path]:
    names = settings().value("recent", [], type=list)
    return [Path(name) for name in names if isinstance(name, str) and name]


def set_recent_files(paths: list[Path]) -> None:
    unique = list(dict.fromkeys(str(path) for path in paths))
    settings().setValue("recent", unique[:MOST_RECENT_FILES])

"""The built-in lessons and the other files that ship with the program."""

import tomllib
from functools import cache
from pathlib import Path

DEFAULT_LESSON = "drop-in-shear"


def resource_path(*parts: str) -> Path:
    package = Path(__file__).resolve().parents[1]
    in_wheel = package / "_resources"
    return (in_wheel if in_wheel.is_dir() else package.parent / "resources").joinpath(*parts)


def lesson_path(name: str) -> Path:
    return resource_path("lessons", f"{name}.toml")


@cache
def lesson_names() -> tuple[str, ...]:
    """In the order in which they are taught."""

    def place(path: Path) -> tuple[int, str]:
        table = tomllib.loads(path.read_text(encoding="utf-8"))
        return table.get("lesson", {}).get("order", 0), path.stem

    return tuple(path.stem for path in sorted(resource_path("lessons").glob("*.toml"), key=place))

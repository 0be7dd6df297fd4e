"""The built-in lessons and the other files that ship with the program."""

import tomllib
from collections import defaultdict
from functools import cache
from pathlib import Path

DEFAULT_LESSON = "drop-in-shear"

LESSON_GROUPS = {
    "drops": "Drops",
    "slow-flow": "Slow flow, stiff bodies and porous ones",
    "solids": "Solids and swimmers",
    "edges": "Channels and emulsions",
    "contact": "Touching, merging and breaking",
    "membranes": "Vesicles and surfactant",
    "method": "The method, and the paper's examples",
}
"""The heading of each `group`. Any other group is its own heading, and follows these."""
_UNGROUPED = "More lessons"


def resource_path(*parts: str) -> Path:
    package = Path(__file__).resolve().parents[1]
    in_wheel = package / "_resources"
    return (in_wheel if in_wheel.is_dir() else package.parent / "resources").joinpath(*parts)


def lesson_path(name: str) -> Path:
    return resource_path("lessons", f"{name}.toml")


def lesson_names() -> tuple[str, ...]:
    """In the order in which they are taught."""
    return tuple(name for names in course().values() for name in names)


@cache
def course() -> dict[str, tuple[str, ...]]:
    """The names of the lessons under each heading, in the order in which they are taught."""
    places = defaultdict(list)
    for path in resource_path("lessons").glob("*.toml"):
        lesson = tomllib.loads(path.read_text(encoding="utf-8")).get("lesson", {})
        group = lesson.get("group") or _UNGROUPED
        places[LESSON_GROUPS.get(group, group)].append((lesson.get("order", 0), path.stem))
    return {
        heading: tuple(name for _, name in sorted(places[heading]))
        for heading in (*LESSON_GROUPS.values(), *sorted(places))
        if heading in places
    }

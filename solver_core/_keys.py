"""The keys of a scene file, each declared once, as a field of a dataclass.

A field's type says how it is read. Annotated with a `Coefficient`, it is also a setting for
`--set`, sweeps and sliders.
"""

from dataclasses import dataclass, fields
from functools import cache
from typing import Annotated, Any, get_args, get_origin


@dataclass(frozen=True)
class Coefficient:
    """A number that is never negative, and its slider from `low` to `high`."""

    label: str
    symbol: str
    tooltip: str
    low: float
    high: float
    log: bool = True
    positive: bool = False
    whole: bool = False

    @property
    def zero(self) -> bool:
        """Whether a logarithmic slider needs a stop at exactly 0."""
        return self.log and not self.positive


@dataclass(frozen=True)
class Key:
    name: str
    type: Any
    default: Any
    coefficient: Coefficient | None


def keys_of(table: type) -> tuple[Key, ...]:
    """A dataclass's own keys first, then those that it takes by keyword only."""
    return _keys_of(table)


@cache
def _keys_of(table: Any) -> tuple[Key, ...]:
    keys = []
    for field in sorted(fields(table), key=lambda field: bool(field.kw_only)):
        annotated = get_origin(field.type) is Annotated
        kind, coefficient = get_args(field.type) if annotated else (field.type, None)
        keys.append(Key(field.name, kind, field.default, coefficient))
    return tuple(keys)


def coefficients_of(table: type) -> dict[str, Coefficient]:
    return {key.name: key.coefficient for key in keys_of(table) if key.coefficient}

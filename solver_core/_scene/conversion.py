"""Turning a body into another kind."""

from dataclasses import replace
from typing import Any

from solver_core._keys import keys_of
from solver_core._kinds import KINDS, Kind, Scales
from solver_core._scene.model import Body
from solver_core._surfaces import LAWS


def as_kind(body: Body, kind: type[Kind], scales: Scales, was: type[Kind] = KINDS[0]) -> Body:
    """With typical values for the new kind, and none of those that made it what it `was`."""
    dropped = {key.name for owner in (*LAWS, *KINDS) for key in keys_of(owner)}
    dropped |= {"fixed", *was.typical_keys(scales)}
    defaults = {key.name: key.default for key in keys_of(Body) if key.name in dropped}
    if "viscosity" in dropped:
        defaults["viscosity"] = scales.viscosity
    typical: dict[str, Any] = {
        key: float(f"{value:.2g}") if isinstance(value, float) else value
        for key, value in kind.typical_keys(scales).items()
    }
    return replace(body, **defaults | typical)

"""Perceptually uniform colour maps, and the inks that can be read on each."""

from dataclasses import dataclass
from functools import cache

import numpy as np
import pyqtgraph as pg

from kfbi_gui._view.theme import Theme

TRACKED = "#ffc61a"
FORCE = "#19d38a"

BLACK, WHITE = "#12161d", "#ffffff"
_SEQUENTIAL = {
    "speed": "viridis",
    "strain_rate": "magma",
    "dissipation": "inferno",
    "tension": "plasma",
}


@dataclass(frozen=True, eq=False)
class Palette:
    """`table` has an ARGB colour for each level of a shading. Marks are `ink` edged in `halo`."""

    table: list[int]
    ink: str
    halo: str


@cache
def palette_for(quantity: str, theme: Theme) -> Palette:
    if quantity in _SEQUENTIAL:
        return Palette(_table(_SEQUENTIAL[quantity]), WHITE, BLACK)
    if theme.name == "dark":
        return Palette(_table("CET-D4"), WHITE, BLACK)
    return Palette(_table("CET-D1"), BLACK, WHITE)


def _table(name: str) -> list[int]:
    colours = pg.colormap.get(name).getLookupTable(nPts=255, alpha=False).astype(np.uint32)
    red, green, blue = colours[[*range(255), 254]].T
    return [int(colour) for colour in 0xFF000000 | red << 16 | green << 8 | blue]


@cache
def veil_table() -> list[int]:
    """Translucent black below the middle level and white above it, to lay a texture on colour."""
    return [
        round(abs(level - 127) * 1.15) << 24 | (0xFFFFFF if level > 127 else 0)
        for level in range(256)
    ]

"""Perceptually uniform colour maps, and the inks that can be read on each."""

from dataclasses import dataclass
from functools import cache

import numpy as np
import pyqtgraph as pg

from kfbi_gui._render.theme import Theme
from solver_core._arrays import Floats

TRACKED = "#ffc61a"
FORCE = "#19d38a"
NET_FORCE = "#ffffff"
SOLID, SOLID_HATCH = "#868d98", "#5d646f"
DYES = {"magenta": "#f0289c", "green": "#1fbf4a", "violet": "#8a4dff", "yellow": "#f5c400"}

BLACK, WHITE = "#12161d", "#ffffff"
_SEQUENTIAL = {
    "speed": "viridis",
    "strain_rate": "magma",
    "dissipation": "inferno",
    "tension": "plasma",
    "concentration": "cividis",
}
_MATERIAL_ENDS = {"viscosity": (142, 254), "drag": (107, 0)}
_OKLAB_TO_CONES = np.array(
    [[1, 0.39634, 0.21580], [1, -0.10556, -0.06385], [1, -0.08948, -1.29149]]
)
_CONES_TO_RGB = np.array(
    [[4.07674, -3.30771, 0.23097], [-1.26844, 2.60976, -0.34132], [-0.00420, -0.70342, 1.70762]]
)
_Ends = tuple[float, float]


@dataclass(frozen=True, eq=False)
class Palette:
    """`table` has an ARGB colour for each level of a shading. Marks are `ink` edged in `halo`."""

    table: list[int]
    ink: str
    halo: str

    @property
    def halo_opacity(self) -> float:
        """White ink has to show on the yellow end of a sequential map, so its halo is stronger."""
        return 0.5 if self.ink == WHITE else 0.3


@cache
def palette_for(quantity: str, theme: Theme) -> Palette:
    if quantity in _SEQUENTIAL:
        colours = pg.colormap.get(_SEQUENTIAL[quantity]).getLookupTable(nPts=255, alpha=False)
        return Palette(_table(colours), WHITE, BLACK)
    if theme.name == "dark":
        colours, inks = _diverging((0.23, 0.74), (262, 228), (18, 58)), (WHITE, BLACK)
    else:
        colours, inks = _diverging((0.975, 0.5), (228, 256), (62, 26)), (BLACK, WHITE)
    table = _table(colours)
    if quantity in _MATERIAL_ENDS:
        # Half of the diverging map, begun far enough from its middle to be told from zero there.
        levels = np.rint(np.linspace(*_MATERIAL_ENDS[quantity], 254)).astype(int)
        table = [table[127], *(table[level] for level in levels), int(f"ff{SOLID[1:]}", 16)]
    return Palette(table, *inks)


def _diverging(lightness: _Ends, cold_hue: _Ends, warm_hue: _Ends) -> Floats:
    """Two straight ramps of equal lightness in Oklab, from the middle of the scale to its ends."""
    place = np.linspace(-1, 1, 255)
    size = np.abs(place)
    cold, warm = (np.radians(np.interp(size, (0, 1), ends)) for ends in (cold_hue, warm_hue))
    hue = np.where(place < 0, cold, warm)
    chroma = np.where(place < 0, 0.135, 0.16) * np.sin(0.55 * np.pi * size)
    lab = np.array([np.interp(size, (0, 1), lightness), chroma * np.cos(hue), chroma * np.sin(hue)])
    linear = (_CONES_TO_RGB @ (_OKLAB_TO_CONES @ lab) ** 3).T.clip(0, 1)
    gamma = np.where(linear < 0.0031308, 12.92 * linear, 1.055 * linear ** (1 / 2.4) - 0.055)
    return np.asarray(np.rint(255 * gamma))


def _table(colours: Floats) -> list[int]:
    red, green, blue = colours.astype(np.uint32)[[*range(255), 254]].T
    return [int(colour) for colour in 0xFF000000 | red << 16 | green << 8 | blue]


@cache
def veil_table(palette: Palette) -> list[int]:
    """Translucent black below the middle level and white above it, to lay a texture on colour."""
    dark, light = (1.2, 0.62) if palette.ink == WHITE else (0.8, 1.2)
    return [
        round((level - 127) * light) << 24 | 0xFFFFFF
        if level > 127
        else round((127 - level) * dark) << 24
        for level in range(256)
    ]

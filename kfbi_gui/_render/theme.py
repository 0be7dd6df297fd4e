"""The light and dark looks."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Theme:
    """Colours as "#rrggbb". `series` tells curves and panels apart, also for the colour-blind."""

    name: str
    background: str
    text: str
    muted: str
    rule: str
    accent: str
    warning: str
    series: tuple[str, ...]

    def series_colour(self, index: int) -> str:
        return self.series[index % len(self.series)]


LIGHT = Theme(
    name="light",
    background="#ffffff",
    text="#1b2028",
    muted="#5d6673",
    rule="#dde1e7",
    accent="#1668c7",
    warning="#b8410a",
    series=("#1668c7", "#d95f0e", "#11896b", "#b03a9a", "#8c7400", "#3a9fc4", "#7a5140", "#6a52cc"),
)
DARK = Theme(
    name="dark",
    background="#14171c",
    text="#e9ecf1",
    muted="#9ba4b1",
    rule="#2e343d",
    accent="#62adff",
    warning="#ffa366",
    series=("#62adff", "#ff9d4d", "#45d1a7", "#ef8bdc", "#e3cf55", "#93e1f5", "#c9a18e", "#ac9bff"),
)
THEMES = {theme.name: theme for theme in (LIGHT, DARK)}

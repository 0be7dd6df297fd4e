"""How each field is named and scaled."""

from typing import NamedTuple


class Quantity(NamedTuple):
    label: str
    symbol: str
    signed: bool

    @property
    def title(self) -> str:
        return f"{self.label} {self.symbol}"


FIELDS = {
    "pressure": Quantity("Pressure", "p", signed=True),
    "speed": Quantity("Speed", "|u|", signed=False),
    "u": Quantity("Horizontal velocity", "u", signed=True),
    "v": Quantity("Vertical velocity", "v", signed=True),
    "vorticity": Quantity("Vorticity", "ω", signed=True),
    "strain_rate": Quantity("Strain rate", "γ", signed=False),
    "dissipation": Quantity("Dissipation", "Φ", signed=False),
}

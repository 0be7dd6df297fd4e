"""How each field is named and scaled."""

from typing import NamedTuple


class Quantity(NamedTuple):
    label: str
    symbol: str
    signed: bool
    material: bool = False
    """Whether it is a property of each fluid, shown on a logarithmic scale."""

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
    "viscosity": Quantity("Viscosity", "μ", signed=False, material=True),
    "drag": Quantity("Drag", "κ", signed=False, material=True),
}


def is_material(field: str) -> bool:
    return field in FIELDS and FIELDS[field].material

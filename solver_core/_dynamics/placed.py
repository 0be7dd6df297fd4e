"""A body of a run, before the flow on it is known."""

from dataclasses import dataclass, replace

from solver_core._arrays import Floats
from solver_core._dynamics.warm_start import WarmStart
from solver_core._geometry import spline
from solver_core._geometry.contour import Contour
from solver_core._scene.setup import BodySetup


@dataclass(frozen=True, eq=False)
class PlacedBody:
    name: str
    """Its identity in the run, which may hold bodies that the scene does not list."""
    setup: BodySetup
    """The scene's body whose settings it takes."""
    contour: Contour
    initial_area: float
    warm_start: WarmStart | None = None
    acceleration: Floats | None = None
    """Of its coordinates, over the last step."""

    @classmethod
    def as_written(cls, setup: BodySetup, h: float) -> "PlacedBody":
        contour = Contour.along(setup.outline, h)
        return cls(setup.name, setup, contour, contour.curve.area)

    def moved(self, change: Floats, interval: float) -> "PlacedBody":
        """After its coordinates have changed by this much in that time."""
        warm_start = self.warm_start and self.warm_start.after(interval)
        contour = self.setup.kind.moved(self.contour, change)
        return replace(self, contour=contour, warm_start=warm_start)

    def respaced(self, h: float) -> "PlacedBody":
        """With evenly spaced markers, if they have strayed from that."""
        if not self.contour.needs_respacing(h):
            return self
        contour, places = self.contour.respaced(h, self.setup.surface.is_membrane)
        acceleration = self.acceleration
        if acceleration is not None:
            acceleration = spline.interpolate(acceleration, places)
        warm_start = self.warm_start and self.warm_start.at(places)
        return replace(self, contour=contour, warm_start=warm_start, acceleration=acceleration)

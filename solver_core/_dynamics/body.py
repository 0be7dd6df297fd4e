"""One body at one moment, and what can be measured on it."""

from functools import cached_property

import numpy as np

from solver_core._arrays import Floats
from solver_core._dynamics import membrane
from solver_core._dynamics.contour import Contour
from solver_core._geometry.curve import Curve, dot
from solver_core._scene.setup import BodySetup


class BodyState:
    """Arrays along the curve have a row for each marker, counter-clockwise from the tracked one."""

    def __init__(
        self, setup: BodySetup, contour: Contour, initial_area: float, velocity: Floats
    ) -> None:
        self._setup, self._contour, self._curve = setup, contour, contour.curve
        self._initial_area, self._velocity = initial_area, velocity

    def __repr__(self) -> str:
        return f"<body {self.name!r}: deformation {self.deformation:.4g}, tilt {self.tilt:.4g}°>"

    def _carried_to(self, markers: Floats) -> "BodyState":
        """The same material on a moved, turned or scaled curve."""
        contour = Contour(Curve(markers), self._contour.material)
        area = self._initial_area * contour.curve.area / self.area
        return BodyState(self._setup, contour, area, self._velocity)

    @cached_property
    def _motion(self) -> Floats:
        """The markers' velocity. No fluid enters a body, so any net flux is the grid's error."""
        if self._setup.fixed:
            return np.zeros_like(self._velocity)
        normals = self._curve.normals
        return self._velocity - self._curve.mean(dot(self._velocity, normals)) * normals

    @property
    def name(self) -> str:
        return self._setup.name

    @property
    def area(self) -> float:
        return self._curve.area

    @property
    def area_error(self) -> float:
        """The change in area since the body was placed, relative to its area then."""
        return self.area / self._initial_area - 1

    @property
    def centroid(self) -> Floats:
        return self._curve.centroid.copy()

    @property
    def deformation(self) -> float:
        """(L - B)/(L + B), with L and B from the second moments of area."""
        return self._curve.ellipticity[0]

    @property
    def tilt(self) -> float:
        """The long axis's angle in degrees, in (-90, 90]."""
        return self._curve.ellipticity[1]

    @property
    def perimeter(self) -> float:
        return self._curve.length

    @property
    def energy(self) -> float:
        """Surface plus elastic energy."""
        return membrane.energy(self._setup, self._contour)

    @property
    def marker(self) -> Floats:
        """The material point θ = 0."""
        return np.array(self._curve.markers[0])

    @property
    def outline(self) -> Floats:
        return self._curve.markers.copy()

    @property
    def smooth_outline(self) -> Floats:
        """Four points to each marker."""
        return self._curve.refined()

    @property
    def marker_velocity(self) -> Floats:
        """The fluid's velocity at the markers; those of a fixed body do not follow it."""
        return self._velocity.copy()

    @property
    def velocity(self) -> Floats:
        """The mean velocity of the fluid inside."""
        curve = self._curve
        flux = dot(self._velocity, curve.normals) * curve.spacing
        return np.asarray(flux @ (curve.markers - curve.centroid) / curve.area)

    @property
    def tension(self) -> Floats:
        return membrane.tension(self._setup, self._contour)

    @property
    def force(self) -> Floats:
        """On the fluid, per length."""
        return self._curve.from_local(membrane.traction_jump(self._setup, self._contour))

"""A smooth closed curve through markers, and its measures."""

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np

from solver_core._arrays import Floats
from solver_core._geometry import spline

_SUBDIVISIONS = 4


class Curve:
    """The quintic spline through counter-clockwise markers; its parameter is the marker index."""

    def __init__(self, markers: Floats) -> None:
        self.markers = np.ascontiguousarray(markers, dtype=np.float64)
        self._coefficients = spline.fit(self.markers)
        self.indices = np.arange(len(markers), dtype=np.float64)
        derivative = self.at(self.indices, 1)
        self.spacing: Floats = np.hypot(derivative[:, 0], derivative[:, 1])
        """Arclength per marker, which is also the weight of the trapezoid rule."""
        self.tangents: Floats = derivative / self.spacing[:, None]
        self.normals: Floats = self.tangents[:, ::-1] * (1.0, -1.0)
        self.length = float(self.spacing.sum())

    def __len__(self) -> int:
        return len(self.markers)

    def at(self, parameters: Floats, derivative: int = 0) -> Floats:
        return spline.evaluate(self._coefficients, parameters, derivative)

    def refined(self, factor: int = _SUBDIVISIONS) -> Floats:
        """Points on the curve, `factor` to each marker."""
        return self.at(np.arange(factor * len(self)) / factor)

    @cached_property
    def curvature(self) -> Floats:
        """Positive where the body is convex."""
        return -dot(self.at(self.indices, 2), self.normals) / self.spacing**2

    def differentiate(self, values: Floats, order: int = 1) -> Floats:
        """The first or second derivative in arclength of scalars or vectors at the markers."""
        coefficients = spline.fit(np.ascontiguousarray(values).reshape(len(values), -1))
        spacing = self.spacing[:, None]
        result = spline.evaluate(coefficients, self.indices, 1) / spacing
        if order == 2:
            widening = dot(self.at(self.indices, 2), self.tangents)[:, None]
            result = spline.evaluate(coefficients, self.indices, 2) - widening * result
            result /= spacing**2
        return result.reshape(values.shape)

    def integrate(self, values: Floats) -> Floats:
        """The antiderivative in arclength, with no mean, of a scalar that has no mean."""
        spectrum = np.fft.rfft(values * self.spacing)
        waves = 2j * np.pi / len(self) * np.arange(len(spectrum)).clip(1)
        result = np.fft.irfft(spectrum / waves, len(self))
        return result - self.mean(result)

    def diffused(self, values: Floats, spread: float, gain: Floats | None = None) -> Floats:
        """A scalar after diffusing along the curve, while it steadily receives `gain` in all.

        `spread` is the diffusivity times the time.
        """
        count, spacing = len(self), np.append(self.spacing, self.spacing[0])
        along = np.append(0, np.cumsum(spacing[1:] + spacing[:-1])) * count / (2 * self.length)
        parts = np.column_stack([values, 0 * values if gain is None else gain])
        even = spline.interpolate(parts, np.interp(self.indices, along, np.arange(count + 1)))
        decay = spread * (np.arange(count // 2 + 1) * (math.tau / self.length)) ** 2 + 1e-300
        # Only the loss is interpolated, so that short steps do not add up to a blur.
        losses = np.column_stack([np.expm1(-decay), -np.expm1(-decay) / decay - 1])
        loss = np.fft.irfft((np.fft.rfft(even, axis=0) * losses).sum(axis=1), count)
        return np.asarray(parts.sum(axis=1) + spline.interpolate(loss, along[:-1]))

    def mean(self, values: Floats) -> float:
        """The average over arclength of a scalar given at the markers."""
        return float(self.spacing @ values) / self.length

    def to_local(self, vectors: Floats) -> Floats:
        """The tangential and normal components of vectors at the markers."""
        return np.column_stack([dot(vectors, self.tangents), dot(vectors, self.normals)])

    def from_local(self, components: Floats) -> Floats:
        return components[:, :1] * self.tangents + components[:, 1:] * self.normals

    def _fan(self, apex: Floats) -> tuple[Floats, Floats]:
        """Arms from `apex` to the markers, and twice the area that each sweeps."""
        arms = self.markers - apex
        return arms, dot(arms, self.normals) * self.spacing

    @cached_property
    def area(self) -> float:
        return float(self._fan(self.markers[0])[1].sum()) / 2

    @cached_property
    def centroid(self) -> Floats:
        apex = self.markers.mean(axis=0)
        arms, swept = self._fan(apex)
        return np.asarray(apex + swept @ arms / (3 * self.area))

    @cached_property
    def ellipticity(self) -> tuple[float, float]:
        """Deformation (L - B)/(L + B) and tilt in degrees, from the second moments of area."""
        arms, swept = self._fan(self.centroid)
        (xx, xy), (_, yy) = (arms.T * swept) @ arms
        mean, spread = (xx + yy) / 2, math.hypot((xx - yy) / 2, xy)
        long, broad = math.sqrt(mean + spread), math.sqrt(max(mean - spread, 0.0))
        if spread < 1e-9 * mean:  # the tilt of a circle would be rounding noise
            return (long - broad) / (long + broad), 0.0
        tilt = math.degrees(math.atan2(2 * xy, xx - yy)) / 2
        return (long - broad) / (long + broad), tilt if tilt > -90 + 1e-6 else 90.0


def dot(first: Floats, second: Floats) -> Floats:
    """Row by row, for arrays of shape (n, 2)."""
    return first[:, 0] * second[:, 0] + first[:, 1] * second[:, 1]


def arclengths(points: Floats) -> Floats:
    """The distance along a polyline to each of its points."""
    chords = points[1:] - points[:-1]
    return np.concatenate([[0.0], np.sqrt(dot(chords, chords)).cumsum()])


def even_parameters(trace: Callable[[Floats], Floats], samples: Floats, count: int) -> Floats:
    """The parameters of `count` points evenly spaced along a closed curve.

    `samples` are parameters that span one period, both ends included, and resolve the curve.
    """
    fractions = np.arange(_SUBDIVISIONS * count + 1) / (_SUBDIVISIONS * count)
    # Each round evens out the chords; uneven spacing would show as noise in the curvature.
    for _ in range(3):
        along = arclengths(trace(samples))
        samples = np.interp(fractions * along[-1], along, samples)
    return np.ascontiguousarray(samples[:-1:_SUBDIVISIONS])

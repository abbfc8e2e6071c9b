"""What a sensor can see. The search asks for intervals across the track, and the verifier for an exact test."""

import math
from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from overflight.models.compilation import kernel
from overflight.models.constants import Flags, Floats
from overflight.models.linear import inner

LINE_HALF_ANGLE_RAD = math.radians(0.1)
"""A sensor that sweeps a line over the ground sees this far ahead and behind: about a kilometre."""
_BEYOND_HORIZON_RAD = math.radians(77.0)  # from the least height of 200 km


class CrossTrack(NamedTuple):
    """One or two intervals of the tangent of the off-nadir angle abeam. Left, towards the orbit's normal, is plus."""

    intervals: int
    low: tuple[float, float]
    high: tuple[float, float]
    widest: float
    """The greatest tangent to either side."""
    is_round: bool
    """Whether a look is best made where the target is nearest, and not where it is square to the orbit."""
    along: float
    """The tangent of the half angle along the orbit, of a view that is not round."""
    dwell_tan: float
    """The tangent of the angle that a target moves through in half a dwell, if it must stay in view for that."""

    @classmethod
    def between(
        cls, *intervals_rad: tuple[float, float], is_round: bool = False, along_rad: float = LINE_HALF_ANGLE_RAD
    ) -> "CrossTrack":
        """From the signed off-nadir angles at the edges of each interval."""
        first, last = ([_tangent(edge) for edge in intervals_rad[index]] for index in (0, -1))
        low, high, widest = (first[0], last[0]), (first[1], last[1]), max(map(abs, first + last))
        return cls(len(intervals_rad), low, high, widest, is_round, _tangent(along_rad), 0.0)

    def dwelling(self, dwell_tan: float) -> "CrossTrack":
        """What is left abeam for a target that must stay in view while it moves that far each way."""
        view = self._replace(dwell_tan=dwell_tan)
        return narrowed(view, self.widest) if self.is_round else view


class Sight(NamedTuple):
    """The lines from a satellite to its targets, in its orbit's axes (km)."""

    ahead: Floats
    left: Floats
    down: Floats

    @classmethod
    def of(cls, position_km: Floats, velocity_km_s: Floats, target_km: Floats) -> "Sight":
        """From inertial vectors, one a row."""
        up, left = (_unit(vector) for vector in (position_km, np.cross(position_km, velocity_km_s)))
        line_km = target_km - position_km
        return cls(inner(line_km, np.cross(left, up)), inner(line_km, left), -inner(line_km, up))

    @property
    def off_nadir_rad(self) -> Floats:
        angle_rad: Floats = np.arctan2(np.hypot(self.ahead, self.left), self.down)
        return angle_rad

    @property
    def across_rad(self) -> Floats:
        """From the nadir, seen along the orbit. Left is plus."""
        angle_rad: Floats = np.arctan2(self.left, self.down)
        return angle_rad

    @property
    def along_rad(self) -> Floats:
        angle_rad: Floats = np.arctan2(self.ahead, self.down)
        return angle_rad

    @property
    def is_abeam(self) -> Flags:
        return np.abs(self.along_rad) <= LINE_HALF_ANGLE_RAD

    def across_words(self, index: int) -> str:
        return f"{math.degrees(abs(self.across_rad[index])):.5f}° to the {'left' if self.left[index] > 0 else 'right'}"

    def along_words(self, index: int) -> str:
        return f"{math.degrees(abs(self.along_rad[index])):.5f}° {'ahead' if self.ahead[index] > 0 else 'behind'}"


class FieldOfView(ABC):
    """A subclass is a frozen dataclass, since its `repr` is part of a scenario's fingerprint."""

    sweeps = False
    """Whether it is a line across the orbit, which a target is in for an instant and never for a whole dwell."""

    @property
    @abstractmethod
    def max_off_nadir_rad(self) -> float:
        """Nothing farther from the nadir is ever seen."""

    @abstractmethod
    def cross_track(self) -> CrossTrack:
        """What is seen abeam. This is all that a search knows of the shape."""

    @abstractmethod
    def contains(self, sight: Sight) -> Flags:
        """The verifier's test. It is worked out from the angles, and never from `cross_track`."""

    @abstractmethod
    def why_outside(self, sight: Sight, index: int) -> str:
        """Words that follow a target's name in a fault."""

    @abstractmethod
    def describe(self) -> str:
        """Such as "a cone of ±8°"."""


@kernel
def narrowed(view: CrossTrack, max_tan: float) -> CrossTrack:
    """For a site with a greatest off-nadir tangent of its own. An interval that is all beyond it has low > high."""
    most = math.sqrt(max(max_tan * max_tan - view.dwell_tan * view.dwell_tan, 0.0))
    low, high = (max(view.low[0], -most), max(view.low[1], -most)), (min(view.high[0], most), min(view.high[1], most))
    return CrossTrack(view.intervals, low, high, min(view.widest, most), view.is_round, view.along, view.dwell_tan)


@kernel
def interval_km(view: CrossTrack, index: int, depth_km: float, margin_km: float) -> tuple[float, float]:
    """The signed distances from the orbit's plane that are seen `depth_km` below, less a margin at both edges."""
    return view.low[index] * depth_km + margin_km, view.high[index] * depth_km - margin_km


@kernel
def interval_holding(view: CrossTrack, cross_km: float, depth_km: float, margin_km: float) -> int:
    """The index of the interval in which a point abeam lies, or -1."""
    for index in range(view.intervals):
        low_km, high_km = interval_km(view, index, depth_km, margin_km)
        if low_km <= cross_km <= high_km:
            return index
    return -1


@kernel
def half_swath_km(view: CrossTrack, radius_km: float, ground_km: float) -> float:
    """How far from the orbit's plane the outer edge meets a sphere of radius `ground_km`, or else its horizon."""
    sin = min(view.widest / math.sqrt(1 + view.widest**2), ground_km / radius_km)
    return sin * (radius_km * math.sqrt(1 - sin * sin) - math.sqrt(max(ground_km**2 - (radius_km * sin) ** 2, 0.0)))


def _tangent(angle_rad: float) -> float:
    return math.tan(min(max(angle_rad, -_BEYOND_HORIZON_RAD), _BEYOND_HORIZON_RAD))


def _unit(vectors: Floats) -> Floats:
    lengths = np.linalg.norm(vectors, axis=-1, keepdims=True)
    unit: Floats = vectors / np.where(lengths > 0, lengths, 1.0)
    return unit

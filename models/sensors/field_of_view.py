"""What a sensor can see. The search asks for intervals across the track, and the verifier for an exact test."""

import math
from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from overflight.models.compilation import kernel
from overflight.models.constants import Flags, Floats


class CrossTrack(NamedTuple):
    """One or two intervals of the tangent of the off-nadir angle abeam. Left, towards the orbit's normal, is plus."""

    intervals: int
    low: tuple[float, float]
    high: tuple[float, float]
    widest: float
    """The greatest tangent to either side."""
    is_round: bool
    """Whether a look is best made where the target is nearest, and not where it is square to the orbit."""

    @classmethod
    def between(cls, *intervals_rad: tuple[float, float], is_round: bool = False) -> "CrossTrack":
        """From the signed off-nadir angles at the edges of each interval."""
        first, last = ([math.tan(edge) for edge in intervals_rad[index]] for index in (0, -1))
        return cls(len(intervals_rad), (first[0], last[0]), (first[1], last[1]), max(map(abs, first + last)), is_round)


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
        return cls(np.vecdot(line_km, np.cross(left, up)), np.vecdot(line_km, left), -np.vecdot(line_km, up))

    @property
    def off_nadir_rad(self) -> Floats:
        angle_rad: Floats = np.arctan2(np.hypot(self.ahead, self.left), self.down)
        return angle_rad


class FieldOfView(ABC):
    """A subclass is a frozen dataclass, since its `repr` is part of a scenario's fingerprint."""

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
    """How far from the orbit's plane the outer edge meets a sphere of radius `ground_km`."""
    sin = view.widest / math.sqrt(1 + view.widest**2)
    return sin * (radius_km * math.sqrt(1 - sin * sin) - math.sqrt(max(ground_km**2 - (radius_km * sin) ** 2, 0.0)))


def _unit(vectors: Floats) -> Floats:
    lengths = np.linalg.norm(vectors, axis=-1, keepdims=True)
    unit: Floats = vectors / np.where(lengths > 0, lengths, 1.0)
    return unit

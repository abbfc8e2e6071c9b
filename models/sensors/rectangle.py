"""A frame camera: a rectangle about the nadir, with its sides along and across the orbit."""

import math
from dataclasses import dataclass

import numpy as np

from overflight.models.constants import Flags
from overflight.models.sensors.field_of_view import CrossTrack, FieldOfView, Sight


@dataclass(frozen=True)
class Rectangle(FieldOfView):
    across_rad: float
    along_rad: float
    """Both are half angles."""

    @property
    def max_off_nadir_rad(self) -> float:
        return math.atan(math.hypot(math.tan(self.across_rad), math.tan(self.along_rad)))

    def cross_track(self) -> CrossTrack:
        return CrossTrack.between((-self.across_rad, self.across_rad), along_rad=self.along_rad)

    def contains(self, sight: Sight) -> Flags:
        return (np.abs(sight.across_rad) <= self.across_rad) & (np.abs(sight.along_rad) <= self.along_rad)

    def why_outside(self, sight: Sight, index: int) -> str:
        is_beside = abs(sight.across_rad[index]) > self.across_rad
        where = sight.across_words(index) if is_beside else sight.along_words(index)
        return f"is {where}; the sensor is {self.describe()}"

    def describe(self) -> str:
        return f"a rectangle of ±{math.degrees(self.across_rad):g}° across and ±{math.degrees(self.along_rad):g}° along"

"""A cone about the direction to the Earth's centre."""

import math
from dataclasses import dataclass

from overflight.models.constants import Flags
from overflight.models.sensors.field_of_view import CrossTrack, FieldOfView, Sight


@dataclass(frozen=True)
class Cone(FieldOfView):
    half_angle_rad: float

    @property
    def max_off_nadir_rad(self) -> float:
        return self.half_angle_rad

    def cross_track(self) -> CrossTrack:
        return CrossTrack.between((-self.half_angle_rad, self.half_angle_rad), is_round=True)

    def contains(self, sight: Sight) -> Flags:
        return sight.off_nadir_rad <= self.half_angle_rad

    def why_outside(self, sight: Sight, index: int) -> str:
        off_nadir_deg = math.degrees(sight.off_nadir_rad[index])
        return f"is {off_nadir_deg:.5f}° off nadir; the cone's half angle is {math.degrees(self.half_angle_rad):g}°"

    def describe(self) -> str:
        return f"a cone of ±{math.degrees(self.half_angle_rad):g}°"

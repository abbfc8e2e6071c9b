"""A line of detectors across the orbit, which the satellite's motion sweeps over the ground."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from overflight.models.constants import Flags
from overflight.models.sensors.field_of_view import LINE_HALF_ANGLE_RAD, CrossTrack, FieldOfView, Sight


@dataclass(frozen=True)
class PushBroom(FieldOfView):
    half_angle_rad: float
    swath_km: float
    """From the height that the angle was worked out for."""

    sweeps = True

    @classmethod
    def of_swath(cls, swath_km: float, radius_km: float, ground_km: float) -> Self:
        """As wide as `swath_km`, along the ground, from `radius_km`. Raises ValueError if that passes the horizon."""
        central_rad, horizon_km = 0.5 * swath_km / ground_km, 2 * ground_km * math.acos(ground_km / radius_km)
        if swath_km > horizon_km:
            raise ValueError(
                f"from {radius_km - ground_km:,.0f} km, the two horizons are only {horizon_km:,.0f} km apart"
            )
        beside_km, below_km = ground_km * math.sin(central_rad), radius_km - ground_km * math.cos(central_rad)
        return cls(math.atan2(beside_km, below_km), swath_km)

    @property
    def max_off_nadir_rad(self) -> float:
        return math.atan(math.hypot(math.tan(self.half_angle_rad), math.tan(LINE_HALF_ANGLE_RAD)))

    def cross_track(self) -> CrossTrack:
        return CrossTrack.between((-self.half_angle_rad, self.half_angle_rad))

    def contains(self, sight: Sight) -> Flags:
        return (np.abs(sight.across_rad) <= self.half_angle_rad) & sight.is_abeam

    def why_outside(self, sight: Sight, index: int) -> str:
        if not sight.is_abeam[index]:
            return f"is {sight.along_words(index)}; a push-broom sees only abeam"
        return f"is {sight.across_words(index)}; the sensor is {self.describe()}"

    def describe(self) -> str:
        return f"a push-broom {self.swath_km:g} km wide (±{math.degrees(self.half_angle_rad):.4g}°)"

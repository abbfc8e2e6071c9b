"""A sensor that sees a strip to one side of the orbit or to either, and is blind straight down, as a radar is."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from overflight.models.constants import Flags
from overflight.models.sensors.field_of_view import LINE_HALF_ANGLE_RAD, CrossTrack, FieldOfView, Sight


@dataclass(frozen=True)
class SideLooking(FieldOfView):
    near_rad: float
    far_rad: float
    """The off-nadir angles of the strip's two edges."""
    side: Literal["left", "right", "both"]
    """As seen in the direction of flight, with the Earth below."""

    sweeps = True

    @property
    def max_off_nadir_rad(self) -> float:
        return math.atan(math.hypot(math.tan(self.far_rad), math.tan(LINE_HALF_ANGLE_RAD)))

    def cross_track(self) -> CrossTrack:
        left, right = (self.near_rad, self.far_rad), (-self.far_rad, -self.near_rad)
        return CrossTrack.between(*{"left": [left], "right": [right], "both": [right, left]}[self.side])

    def contains(self, sight: Sight) -> Flags:
        outward_rad = -sight.across_rad if self.side == "right" else sight.across_rad
        outward_rad = np.abs(outward_rad) if self.side == "both" else outward_rad
        return (self.near_rad <= outward_rad) & (outward_rad <= self.far_rad) & sight.is_abeam

    def why_outside(self, sight: Sight, index: int) -> str:
        if not sight.is_abeam[index]:
            return f"is {sight.along_words(index)}; a side-looking sensor sees only abeam"
        return f"is {sight.across_words(index)}; the sensor is {self.describe()}"

    def describe(self) -> str:
        side = "either side" if self.side == "both" else f"the {self.side}"
        return f"side-looking, {math.degrees(self.near_rad):g}° to {math.degrees(self.far_rad):g}° to {side}"

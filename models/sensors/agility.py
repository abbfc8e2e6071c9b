"""A satellite that points at one target at a time, and how long it takes to turn from one to the next."""

import math
from typing import NamedTuple

from overflight.models.compilation import kernel


class Agility(NamedTuple):
    """A rate or an acceleration that is not limited is infinite."""

    dwell_s: float
    rate_rad_s: float = math.inf
    acceleration_rad_s2: float = math.inf
    settle_s: float = 0.0

    def describe(self) -> str:
        phrases = (
            ("{:g} s on a target", self.dwell_s),
            ("slews at {:g}°/s", math.degrees(self.rate_rad_s)),
            ("{:g}°/s²", math.degrees(self.acceleration_rad_s2)),
            ("settles in {:g} s", self.settle_s),
        )
        return f"agile ({', '.join(phrase.format(value) for phrase, value in phrases if 0 < value < math.inf)})"


@kernel
def least_gap_s(agility: Agility, angle_rad: float) -> float:
    """From the middle of one dwell to the middle of the next, if the line of sight turns by this angle between them.

    The satellite accelerates, coasts at its top rate if it gets there, brakes, and settles.
    """
    dwell_s, rate, acceleration, settle_s = agility
    if acceleration == math.inf:
        return dwell_s + angle_rad / rate + settle_s
    if angle_rad * acceleration < rate * rate:
        return dwell_s + 2 * math.sqrt(angle_rad / acceleration) + settle_s
    return dwell_s + angle_rad / rate + rate / acceleration + settle_s

"""The part of a burn that is across the track.

Beside a large burn along the track it costs little, as the two add like a right triangle's sides, and it shifts a
narrow swath by its own width. Each place that the beam tries gets one at random.
"""

import math
from typing import NamedTuple

import numpy as np

from overflight.models.compilation import inlined
from overflight.models.constants import Floats
from overflight.problems.observation.search.beam.diversity import scramble

_LEAST_SHARE = 0.35  # of the largest turn: a smaller one finds what no turn finds


class PlaneChanges(NamedTuple):
    """Burns turn the plane by up to `most_rad`, and keep the inclination within that of `i_rad`."""

    most_rad: float
    i_rad: float

    def spread_rad(self, inclinations_rad: Floats) -> float:
        """How far from `i_rad` a path can be, if some are given that have these."""
        return max(self.most_rad, float(np.abs(inclinations_rad - self.i_rad).max()))


@inlined
def drawn_turn_rad(turns: PlaneChanges, i_rad: float, cos_u: float, salt: int) -> float:
    """For a burn on an orbit of inclination `i_rad`. One that is out of bounds already may only come nearer."""
    share, off_rad = (scramble(salt) & 1023) / 511.5 - 1, i_rad - turns.i_rad
    turn_rad = math.copysign(turns.most_rad * (_LEAST_SHARE + (1 - _LEAST_SHARE) * abs(share)), share)
    bound_rad = max(turns.most_rad, abs(off_rad))
    if abs(off_rad + turn_rad * cos_u) > bound_rad:
        turn_rad = -turn_rad
    return turn_rad if abs(off_rad + turn_rad * cos_u) <= bound_rad else 0.0

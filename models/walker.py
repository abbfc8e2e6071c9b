"""Walker's delta patterns (J. Brit. Interplanet. Soc. 24, 1971): equal planes, evenly spread and evenly filled."""

import math
from typing import NamedTuple

import numpy as np

from overflight.models.constants import Floats


class WalkerPattern(NamedTuple):
    satellites: int
    planes: int
    phasing: int
    """Each plane's satellites are ahead of those of the plane to its west by this many turns, over their number."""

    def __str__(self) -> str:
        return f"{self.satellites}/{self.planes}/{self.phasing}"

    def angles_rad(self) -> tuple[Floats, Floats]:
        """Each satellite's node and phase, from those of the first. They come plane by plane."""
        plane, place = np.divmod(np.arange(self.satellites), self.satellites // self.planes)
        turns = (place * self.planes + plane * self.phasing) % self.satellites / self.satellites
        return math.tau * plane / self.planes, math.tau * turns


def walker_patterns(satellites: int) -> list[WalkerPattern]:
    planes = [count for count in range(1, satellites + 1) if satellites % count == 0]
    return [WalkerPattern(satellites, count, phasing) for count in planes for phasing in range(count)]

"""What the scheduler is asked for, and what it has to work with."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from overflight.models.area_passes import LONGEST_PAUSE_S
from overflight.models.constants import Floats, Ints


class Resources(NamedTuple):
    """Of each satellite. Its slews come with its instrument, and its contacts with its accesses."""

    storage: float = math.inf
    """The observations that it holds between two transmissions."""
    min_look_gap_s: float = LONGEST_PAUSE_S
    """It looks at one target at most once in this time."""


def _even_quality(satellites: Ints, heights_km: Floats) -> Floats:
    return np.ones(len(satellites))


@dataclass(frozen=True, eq=False)
class Orders:
    """What is wanted in one period. Arrays have an entry per target."""

    priorities: Floats
    """A target of priority zero is not wanted."""
    period: int = 0
    """An index into the detectors' periods."""
    looks_each: int = 1
    """How many make a target done."""
    areas: Ints | None = None
    """The area of which a target is a cell, or −1. None if no target is one."""
    shares: Floats | None = None
    """How much of its area a cell is, and 1 for any other target."""
    quality: Callable[[Ints, Floats], Floats] = _even_quality
    """Of looks, from their satellites and heights (km)."""

"""What the scheduler is asked for, and what it has to work with."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from overflight.models.area_passes import LONGEST_PAUSE_S
from overflight.models.clouds import Forecast
from overflight.models.constants import Floats, Ints
from overflight.models.power import Power


class Equipment(NamedTuple):
    """What one satellite has beyond the fleet's `Resources`."""

    storage_gb: float | None = None
    """In place of a count of looks. A contact then lasts as long as it needs."""
    downlink_gb_s: float = 0.0
    imaging_gb_s: float = 0.0
    """For a target that has no size of its own."""
    power: Power | None = None
    stored_gb: float = 0.0
    """At the period's start."""
    stored_looks: int = 0
    """The same at the first period's start, where looks are counted."""


class Antennas(NamedTuple):
    """Of a station or a relay. Each serves one satellite at a time, and takes `setup_s` before each contact."""

    number: int | None = None
    setup_s: float = 0.0


class Resources(NamedTuple):
    """Of each satellite. Its slews come with its instrument, and its contacts with its accesses."""

    storage: float = math.inf
    """The observations that it holds between two transmissions."""
    min_look_gap_s: float = LONGEST_PAUSE_S
    """It looks at one target at most once in this time."""
    equipment: tuple[Equipment, ...] = ()
    """Per satellite, or for none."""
    antennas: tuple[Antennas, ...] = ()
    """Per receiver, or for none."""
    time_step_s: float = 0.0
    """Looks and contacts start and end on this grid, unless it is zero."""
    most_contacts: int = 1000
    """In one period, where the scheduler books them."""

    def stored_looks(self, satellite: int, period: int) -> int:
        return 0 if period else self.equipment_of(satellite).stored_looks

    def equipment_of(self, satellite: int) -> Equipment:
        return self.equipment[satellite] if self.equipment else Equipment()


def _even_quality(satellites: Ints, heights_km: Floats) -> Floats:
    return np.ones(len(satellites))


@dataclass(frozen=True, eq=False)
class Orders:
    """What is wanted in one period. Arrays have an entry per target."""

    priorities: Floats
    """A target of priority zero is not wanted."""
    period: int = 0
    """An index into the detectors' periods."""
    looks_each: Ints | int = 1
    """How many make a target done."""
    areas: Ints | None = None
    """The area of which a target is a cell, or −1. None if no target is one."""
    shares: Floats | None = None
    """How much of its area a cell is, and 1 for any other target."""
    quality: Callable[[Ints, Floats], Floats] = _even_quality
    """Of looks, from their satellites and heights (km)."""
    is_urgent: bool = False
    """Whether, of two schedules that do as much, the one that ends sooner is better."""
    dwells_s: Floats | None = None
    """For an agile satellite, in place of its own. NaN leaves it that."""
    sizes_gb: Floats | None = None
    """NaN for a target whose size follows from its dwell."""
    forecast: Forecast | None = None
    most_cloud: Floats | None = None
    """The greatest share of cloud that the forecast may have at a look."""

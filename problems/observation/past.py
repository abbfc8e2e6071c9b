"""What a replan's scenario takes over from the plan before it. Times are seconds from the new epoch."""

import math
from typing import NamedTuple

from overflight.models.constants import Vector

_SAME_S, _SAME_M_S = 0.01, 1e-5
SAME_PASS_S = 300.0
"""A look may move by this much, and still be the same."""


class PlannedBurn(NamedTuple):
    time_s: float
    duration_s: float
    delta_v_m_s: Vector
    """In the orbit's own axes."""

    def is_same_as(self, other: "PlannedBurn") -> bool:
        is_on_time = max(abs(self.time_s - other.time_s), abs(self.duration_s - other.duration_s)) <= _SAME_S
        return is_on_time and math.dist(self.delta_v_m_s, other.delta_v_m_s) <= _SAME_M_S


class PlannedLook(NamedTuple):
    satellite: int
    task: int
    target: int
    """An index into its task's targets."""
    time_s: float


class PlannedContact(NamedTuple):
    satellite: int
    receiver: int
    """An index into the downlink's receivers."""
    start_s: float
    end_s: float


class StoredImage(NamedTuple):
    target: str
    size_gb: float
    """What is left to send, where the satellite counts so."""


class SatellitePast(NamedTuple):
    first_state: tuple[float, ...]
    """At the very first epoch. Its returns and its swath go by that."""
    slot_state: tuple[float, ...]
    """Where it would be now with no burn."""
    first_mass_kg: float
    has_burned: bool
    is_away: bool
    """Whether the old plan had yet to take it back to its first orbit."""
    planned: tuple[PlannedBurn, ...]
    """The old plan's burns from the epoch on."""
    frozen: tuple[PlannedBurn, ...]
    """The first of those, which every plan must have."""
    frozen_kg: float
    on_board: tuple[StoredImage, ...]
    unmeasured: tuple[tuple[float, ...], ...]
    """The `FlownBurn.numbers` of the burns since its last known orbit. The margins still cover their errors."""


class Past(NamedTuple):
    finished: frozenset[int]
    """The first task's targets that need no more looks."""
    is_over: bool
    """Whether those are all that it wants."""
    planned_looks: tuple[PlannedLook, ...]
    planned_contacts: tuple[PlannedContact, ...]

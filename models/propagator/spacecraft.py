"""A satellite as a propagator flies it, and the rules on its burns.

Every flying loop and every search asks the functions below, so a rule is written only here.
"""

import math
from typing import NamedTuple

import numpy as np

from overflight.models.compilation import inlined, kernel
from overflight.models.constants import DAY_S, Flags, Floats
from overflight.models.propagator.dispersion import Margins
from overflight.models.rocket import FuelCost, delta_v_between
from overflight.models.spans import NO_SPANS

SLOT_HELD_S = 2 * DAY_S
"""A satellite that must return to its slot stays there for so long after the end."""
_OUTSIDE_LIMIT = 1 + 1e-9


class Commitments(NamedTuple):
    """What an earlier plan has bound a satellite to."""

    frozen: Floats = np.zeros((0, 5))
    """Burns that come before all others, whatever the rules: rows of a time, a length and a delta-v (m/s)."""
    frozen_kg: float = 0.0
    """Their fuel, which is on board at the start beyond `mass_kg`."""
    homes: Floats = np.zeros((0, 6))
    """If it returns to other than its start: a state on its first orbit, and the state of its slot."""
    slot_mass_kg: float = 0.0
    has_left_slot: bool = False
    has_left_orbit: bool = False
    unmeasured: Floats = np.zeros((0, 15))
    """The `FlownBurn.numbers` of those before the start whose errors no orbit has shown yet."""

    @property
    def frozen_s(self) -> Floats:
        return np.column_stack([self.frozen[:, 0], self.frozen[:, 0] + self.frozen[:, 1]])

    @property
    def last_frozen_s(self) -> float:
        return float(self.frozen[-1, 0] + self.frozen[-1, 1]) if len(self.frozen) else -math.inf


class Spacecraft(NamedTuple):
    """A limit that is left out does not apply. All numbers are floats, or the kernels are compiled anew."""

    mass_kg: float
    """At the start."""
    min_mass_kg: float
    exhaust_km_s: float
    drag_area_km2: float = 0.0
    """The area times the drag coefficient."""
    drag_coefficient: float = 2.2
    min_radius_km: float = 0.0
    max_radius_km: float = math.inf
    max_impulse_m_s: float = math.inf
    min_impulse_gap_s: float = 0.0
    """From one burn's end to the next one's start."""
    first_burn_s: float = -math.inf
    return_within_km: float = math.inf
    """How near its first mean perigee and apogee its last burn must leave it."""
    margins: Margins = Margins()
    thrust_n: float = math.inf
    """Its burns are impulses if this is infinite."""
    min_burn_s: float = 0.0
    max_burn_s: float = math.inf
    sun: Floats = np.zeros((0, 3))
    """If it burns only in sunlight: the Sun's direction for each hour."""
    min_impulse_m_s: float = 0.0
    max_burns: float = math.inf
    quiet_s: float = -math.inf
    """No look or contact comes this near to a burn."""
    unavailable_s: Floats = NO_SPANS
    """Merged spans, in which it neither burns, looks nor sends."""
    return_to_slot_km: float = math.inf
    """How near its coasting twin it must be from the end on."""
    fuel_cost: FuelCost = FuelCost()
    commitments: Commitments = Commitments()

    @property
    def has_thruster(self) -> bool:
        return self.thrust_n < math.inf

    @property
    def is_restricted(self) -> bool:
        """Whether its burns have rules beyond a greatest size and a least spacing."""
        is_choosy = self.min_impulse_m_s > 0 or self.max_burns < math.inf
        return self.has_thruster or is_choosy or self.quiet_s >= 0 or len(self.unavailable_s) > 0

    @property
    def must_return(self) -> bool:
        return min(self.return_within_km, self.return_to_slot_km) < math.inf

    def burn_s(self, mass_kg: float, delta_v_m_s: float) -> float:
        """How long that takes."""
        exhaust_m_s = 1e3 * self.exhaust_km_s
        return -math.expm1(-delta_v_m_s / exhaust_m_s) * mass_kg * exhaust_m_s / self.thrust_n

    def unlimited(self) -> "Spacecraft":
        """One that fires whatever impulse it is asked to."""
        return Spacecraft(self.mass_kg, 0.0, *self[2:5], margins=self.margins)


@inlined
def earliest_burn_s(spacecraft: Spacecraft, last_burn_s: float, time_s: float) -> float:
    """The first time, from `time_s` on, at which it may burn. `last_burn_s` is the last one's end, or −inf."""
    time_s = max(time_s, spacecraft.first_burn_s, last_burn_s + spacecraft.min_impulse_gap_s)
    for span in range(len(spacecraft.unavailable_s)):
        if spacecraft.unavailable_s[span, 0] <= time_s < spacecraft.unavailable_s[span, 1]:
            time_s = spacecraft.unavailable_s[span, 1]
    return time_s


@inlined
def largest_burn_m_s(spacecraft: Spacecraft, mass_kg: float) -> float:
    least_kg = spacecraft.min_mass_kg
    if spacecraft.max_burn_s < math.inf:
        least_kg = max(least_kg, mass_kg - _flow_kg_s(spacecraft) * spacecraft.max_burn_s)
    return min(spacecraft.max_impulse_m_s, delta_v_left_m_s(spacecraft, mass_kg, least_kg))


@inlined
def least_burn_m_s(spacecraft: Spacecraft, mass_kg: float) -> float:
    if not spacecraft.min_burn_s:
        return _OUTSIDE_LIMIT * spacecraft.min_impulse_m_s
    after_kg = max(mass_kg - _flow_kg_s(spacecraft) * (spacecraft.min_burn_s + 1e-6), 1e-9 * mass_kg)
    return _OUTSIDE_LIMIT * max(spacecraft.min_impulse_m_s, delta_v_left_m_s(spacecraft, mass_kg, after_kg))


@inlined
def _flow_kg_s(spacecraft: Spacecraft) -> float:
    return spacecraft.thrust_n / (1e3 * spacecraft.exhaust_km_s)


@kernel
def delta_v_left_m_s(spacecraft: Spacecraft, mass_kg: float, final_mass_kg: float) -> float:
    return delta_v_between(mass_kg, final_mass_kg, 1e3 * spacecraft.exhaust_km_s)


def may_burn_at(spacecraft: Spacecraft, times_s: Floats) -> Flags:
    """Whether a burn is allowed at each time, other burns aside."""
    allowed = np.zeros(len(times_s), bool)
    _fill_allowed(spacecraft, np.ascontiguousarray(times_s, np.float64), allowed)
    return allowed


@kernel
def _fill_allowed(spacecraft: Spacecraft, times_s: Floats, allowed: Flags) -> None:
    for index in range(len(times_s)):
        allowed[index] = earliest_burn_s(spacecraft, -math.inf, times_s[index]) <= times_s[index]

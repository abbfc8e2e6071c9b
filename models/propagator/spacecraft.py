"""A satellite as a propagator flies it, and the rules on its burns.

Every flying loop and every search asks `earliest_burn_s` and `largest_burn_m_s`, so a rule is written only here.
"""

import math
from typing import NamedTuple

import numpy as np

from overflight.models.compilation import inlined, kernel
from overflight.models.constants import Flags, Floats
from overflight.models.propagator.dispersion import Margins
from overflight.models.rocket import delta_v_between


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
    first_burn_s: float = -math.inf
    return_within_km: float = math.inf
    """How near its first mean perigee and apogee its last burn must leave it."""
    margins: Margins = Margins()

    def unlimited(self) -> "Spacecraft":
        """One that fires whatever it is asked to."""
        return Spacecraft(self.mass_kg, 0.0, *self[2:5], margins=self.margins)


@inlined
def earliest_burn_s(spacecraft: Spacecraft, last_burn_s: float, time_s: float) -> float:
    """The first time, from `time_s` on, at which it may burn. Before any burn, `last_burn_s` is minus infinity."""
    return max(time_s, spacecraft.first_burn_s, last_burn_s + spacecraft.min_impulse_gap_s)


@inlined
def largest_burn_m_s(spacecraft: Spacecraft, mass_kg: float) -> float:
    return min(spacecraft.max_impulse_m_s, delta_v_left_m_s(spacecraft, mass_kg, spacecraft.min_mass_kg))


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

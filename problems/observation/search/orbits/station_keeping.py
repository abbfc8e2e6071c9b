"""What an engineer tries first for a pattern that fails in time: give it one period, and move it up or down."""

import itertools
import math

import numpy as np

from overflight.models.records import joined
from overflight.problems.observation.planning.lifetime import M_S_PER_KM_RATE
from overflight.problems.observation.search.orbits.annealing import FUEL, OUTSIDE, POINTS
from overflight.problems.observation.search.orbits.fleet import OrbitFleet

_SAME_SHELL_KM = 30.0
_SHARES = (0.0, 0.25, 0.5, 1.0)  # of the way to one period
_RISES_KM = (0.0, *np.geomspace(0.2, 25.0, 20), *-np.geomspace(0.2, 25.0, 20))
_ONE_BURN_KM = 4.0  # a smaller change leaves the orbit round enough without its second burn


def keep_station(fleet: OrbitFleet) -> bool:
    """The fleet takes the cheapest of those transfers that does as much as any. Returns whether it burns."""
    model, legs = fleet.model, joined([member.first_leg for member in fleet.members])
    sizes_km, edges_s, per_km = legs["a_km"], model.layout.edges_s, np.zeros(fleet.manoeuvres.shape)
    apart_km = np.array([np.median(sizes_km[np.abs(sizes_km - own) < _SAME_SHELL_KM]) - own for own in sizes_km])
    for satellite in model.steered:
        spacecraft, period_s = model.fleet[satellite], math.tau / legs["phase_rate"][satellite]
        first_s = max(spacecraft.first_burn_s, 0.0)
        soonest_s = max(
            edges_s[min(int(edges_s.searchsorted(first_s, "right")), len(edges_s) - 1)] - first_s,
            spacecraft.min_impulse_gap_s,
        )
        for time_s in (first_s, first_s + (math.ceil(soonest_s / period_s - 0.5) + 0.5) * period_s):
            if (slot := int(edges_s.searchsorted(time_s, "right")) - 1) < model.layout.slot_count:
                fleet.manoeuvres["delay_s"][satellite, slot] = time_s - edges_s[slot]
                per_km[satellite, slot] = M_S_PER_KM_RATE * legs["phase_rate"][satellite]

    def merit(share_and_rise_km: tuple[float, float]) -> tuple[float, float]:
        share, rise_km = share_and_rise_km
        changes_km = (share * apart_km + rise_km)[:, None]
        is_first = np.cumsum(per_km > 0, axis=1) == 1
        fleet.manoeuvres["along_m_s"] = per_km * changes_km * np.where(abs(changes_km) < _ONE_BURN_KM, 2 * is_first, 1)
        standing = fleet.standing()
        is_allowed = not standing[OUTSIDE] and standing[FUEL] <= model.max_total_fuel_kg
        return round(standing[POINTS], 6) if is_allowed else -math.inf, -standing[FUEL]

    merit(max(itertools.product(_SHARES, _RISES_KM), key=merit))
    return bool(fleet.manoeuvres["along_m_s"].any())

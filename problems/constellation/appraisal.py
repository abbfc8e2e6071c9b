"""What a designer must know beyond the score: how long the service holds, what drag costs, and what a pattern does."""

import itertools
import math
from collections.abc import Sequence

import numpy as np

from overflight.models.atmosphere import standard_atmosphere
from overflight.models.constants import DAY_S
from overflight.models.forces import ForceModel
from overflight.models.gdop import FIX_SATELLITES
from overflight.models.mean_orbit import upkeep_m_s_per_year
from overflight.models.secular import MeanOrbit, state_after
from overflight.problems.constellation.patterns import best_pattern
from overflight.problems.constellation.scenario import Scenario
from overflight.problems.constellation.service import Orbits, mean_availability
from overflight.problems.words import upkeep_in_words

LOSS_ALLOWED = 0.02
"""Of the time. A design holds while its average city has lost no more availability than this."""
_DAYS = (*range(15, 346, 15), 365)  # after the last day of service, and of the service itself for a short one
_TOLD_DAYS = (90, 180, 365)
_INSTANTS_A_DAY, _DRAG_COEFFICIENT, _MOST_IN_A_PATTERN = 1000, 2.2, 256


def appraisal(
    scenario: Scenario, slots: Sequence[MeanOrbit], orbits: Orbits, share: float
) -> tuple[dict[str, float], list[str]]:
    """Figures and notes. `share` is the average city's availability in the service."""
    forces = ForceModel(scenario.planet, standard_atmosphere())
    drag_km2_kg = 1e-6 * _DRAG_COEFFICIENT * scenario.drag_area_m2 / scenario.dry_kg
    lowest = min(slots, key=lambda own: own.a_km * (1 - own.e))
    upkeep_m_s = upkeep_m_s_per_year(state_after(scenario.planet, lowest, 0.0), forces, drag_km2_kg)
    figures, notes = _later_service(scenario, orbits, share) if share > LOSS_ALLOWED else ({}, [])
    notes += [upkeep_in_words(upkeep_m_s), *_pattern_notes(scenario, slots)]
    return figures | {"upkeep_m_s_per_year": upkeep_m_s}, notes


def percent_down(share: float) -> str:
    """Never up to 100%."""
    return f"{math.floor(1e4 * share) / 100:g}%"


def _later_service(scenario: Scenario, orbits: Orbits, share: float) -> tuple[dict[str, float], list[str]]:
    last_day = scenario.service_days[-1]
    days = [day for day in _DAYS if day > last_day] if last_day < _TOLD_DAYS[1] else [last_day + own for own in _DAYS]
    instants_s = DAY_S * np.arange(_INSTANTS_A_DAY) / _INSTANTS_A_DAY
    shares = {day: mean_availability(scenario, orbits, (day - 1) * DAY_S + instants_s) for day in days}
    held = list(itertools.takewhile(lambda day: shares[day] >= share - LOSS_ALLOWED, days))
    told = [day for day in _TOLD_DAYS if day in shares] or [days[5], days[11], days[-1]]
    later = ", ".join(f"{percent_down(shares[day])} on day {day:,}" for day in told)
    until = held[-1] if held else last_day
    end = (
        f"at least until day {until:,}"
        if held == days
        else f"on day {until:,}, and no longer on day {days[len(held)]:,}"
    )
    advice = " With common_drift: true, the pattern lasts." * (held != days and not scenario.has_common_drift)
    note = f"With no further burn, the average city has a good fix {later}. It is within {100 * LOSS_ALLOWED:g} points"
    return {"holds_until_day": until}, [f"{note} of its service {end}.{advice}"]


def _pattern_notes(scenario: Scenario, slots: Sequence[MeanOrbit]) -> list[str]:
    if not FIX_SATELLITES <= len(slots) <= _MOST_IN_A_PATTERN:
        return []
    number = sorted(range(len(slots)), key=lambda index: slots[index].a_km)[len(slots) // 2]
    share, pattern = best_pattern(scenario, slots[number], len(slots))
    return [
        f"On orbits like that of satellite {number + 1}, the best Walker pattern of as many satellites is {pattern}. "
        f"On mean elements it gives a good fix {percent_down(share)} of the time, and may need more launches."
    ]

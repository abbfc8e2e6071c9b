"""A listing that agile satellites can fly. A look that finds no room gives way, and its target tries another pass."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from overflight.models.constants import Floats, Ints
from overflight.models.detector.leg_passes import Pass
from overflight.models.detector.margins import times_within_margins_s
from overflight.models.detector.visibility import visibilities
from overflight.models.propagator.ephemeris import Ephemeris
from overflight.models.records import Records, zeros
from overflight.models.scheduler.slews import Dwell, schedule
from overflight.models.sensors.agility import least_gap_s
from overflight.problems.observation.planning.accesses import Accesses, Events
from overflight.problems.observation.planning.model import model_of
from overflight.problems.observation.planning.true_events import viewing_of

_MOST_ROUNDS = 64
_SPARE_RAD = 1e-4
_CLEAR_S = 0.05  # between a dwell and a burn, a transmission, or the end of a period
_LEAST_BURN_KM_S = 1e-12

Lister = Callable[[Accesses], Ints]


class Listing(NamedTuple):
    accesses: Accesses
    """Without those that had to give way."""
    listed: Ints
    times_s: Floats
    """When each listed look is made. An agile satellite may look ahead or back, and so before or after it is abeam."""


def flyable_listing(accesses: Accesses, flights: Sequence[Events], lister: Lister, scarce_first: bool) -> Listing:
    """Where looks clash, the greater priority wins; or if `scarce_first`, the target that has no other pass."""
    agile = [k for k, satellite in enumerate(accesses.scenario.satellites) if satellite.sensor.agility]
    for attempt in range(1, _MOST_ROUNDS + 1):
        listed = lister(accesses)
        times_s = accesses.time_s[listed]
        ranked = _by_importance(accesses, listed, scarce_first) if agile else listed
        for satellite in agile:
            own = ranked[accesses.satellite[listed[ranked]] == satellite]
            if len(own):
                times_s[own] = _times_s(accesses, listed[own], satellite, flights[satellite])
        fits = ~np.isnan(times_s)
        if fits.all() or attempt == _MOST_ROUNDS:
            break
        accesses = accesses.without(listed[~fits])
    return Listing(accesses, listed[fits], times_s[fits])


def _by_importance(accesses: Accesses, listed: Ints, scarce_first: bool) -> Ints:
    """Places in `listed`. Among equals, the look goes first whose target would have to wait longest for the next."""
    order = np.lexsort((accesses.time_s, accesses.target))
    next_s = np.empty(len(order))
    next_s[order] = np.where(np.diff(accesses.target[order], append=-1), np.inf, np.roll(accesses.time_s[order], -1))
    objective, targets = accesses.objective, accesses.target[listed]
    has_spare = np.bincount(accesses.target)[targets] > objective.demand.looks
    ranks = [-objective.priorities[targets], has_spare]
    return np.lexsort((-next_s[listed], *(ranks if scarce_first else ranks[::-1])))


def _times_s(accesses: Accesses, looks: Ints, satellite: int, flight: Events) -> Floats:
    """Of one satellite's `looks`, which come in the order of their importance; NaN for those that don't fit."""
    scenario, task = accesses.scenario, accesses.task
    sensor, index = scenario.satellites[satellite].sensor, scenario.tasks.index(task)
    assert sensor.agility
    viewing = viewing_of(
        model_of(scenario), satellite, flight.ephemeris, index, flight.ephemeris.times_s[-1], _SPARE_RAD
    )
    passes, dwells, half_s = zeros(Pass, len(looks)), zeros(Dwell, len(looks)), 0.5 * sensor.dwell_s
    passes["time_s"] = dwells["best_s"] = accesses.time_s[looks]
    passes["site"] = dwells["site"] = accesses.target[looks]
    if sensor.field_of_view.sweeps:
        spans = viewing.track.sites.spans[dwells["site"]]
        dwells["first_s"] = np.maximum(dwells["best_s"], spans["from_s"] + half_s)
        dwells["last_s"] = np.minimum(dwells["best_s"], spans["until_s"] - half_s)
    else:
        seen = visibilities(viewing, passes)
        seen = seen[np.argsort(seen["end_s"] - seen["start_s"], kind="stable")]  # so that the longest is kept
        dwells["first_s"] = np.inf
        dwells["first_s"][seen["of_pass"]] = seen["start_s"] + half_s
        dwells["last_s"][seen["of_pass"]] = seen["end_s"] - half_s
        if flight.dispersion and any(flight.dispersion.margins):
            first_s, last_s = times_within_margins_s(flight.dispersion, viewing, passes)
            dwells["first_s"], dwells["last_s"] = (
                np.maximum(dwells["first_s"], first_s),
                np.minimum(dwells["last_s"], last_s),
            )
    # The task before may end with a look in any direction.
    opens_s = task.start_s + (least_gap_s(sensor.agility, math.pi) - sensor.dwell_s if index else 0.0)
    dwells["first_s"] = np.maximum(dwells["first_s"], opens_s + half_s + _CLEAR_S)
    _keep_clear(dwells, half_s, np.array([viewing.track.to_s]), math.inf)
    _keep_clear(dwells, half_s, _burn_times_s(flight.ephemeris), 0.0)
    if scenario.downlink:
        contacts_s = flight.contacts["time_s"]
        used = np.unique(accesses.contact[looks])
        _keep_clear(dwells, half_s, contacts_s[used[used < len(contacts_s)]], scenario.downlink.duration_s)
    schedule(viewing.track, sensor.agility, dwells)
    times_s: Floats = dwells["time_s"]
    return times_s


def _keep_clear(dwells: Records[Dwell], half_s: float, starts_s: Floats, length_s: float) -> None:
    """Hold each dwell to the gap between events in which its best time lies."""
    after = np.searchsorted(starts_s, dwells["best_s"])
    ends_s = np.append(-np.inf, starts_s + length_s)
    dwells["first_s"] = np.maximum(dwells["first_s"], ends_s[after] + half_s + _CLEAR_S)
    dwells["last_s"] = np.minimum(dwells["last_s"], np.append(starts_s, np.inf)[after] - half_s - _CLEAR_S)


def _burn_times_s(ephemeris: Ephemeris) -> Floats:
    twice = np.flatnonzero(np.diff(ephemeris.times_s) == 0)
    changes_km_s = np.linalg.norm(ephemeris.states[twice + 1, 3:] - ephemeris.states[twice, 3:], axis=1)
    times_s: Floats = ephemeris.times_s[twice[changes_km_s > _LEAST_BURN_KM_S]]
    return times_s

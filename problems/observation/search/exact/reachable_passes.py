"""All the looks and transmissions that one satellite could be steered to make, and the conditions for each."""

import numpy as np

from overflight.models.constants import Floats, Ints
from overflight.models.detector.ephemeris_passes import GroundTrack
from overflight.models.detector.leg_contacts import ARC_HALF_S
from overflight.models.detector.leg_passes import Pass
from overflight.models.detector.margins import needed_km
from overflight.models.detector.near_accesses import BurnReach, passes_in_reach
from overflight.models.detector.swath import (
    CERTAIN,
    CLOCK,
    LOOK,
    RELAY,
    STATION,
    TOP,
    NearAccess,
    SwathEdges,
    antenna_swath,
    fill_conditions,
    sensor_swath,
)
from overflight.models.propagator.linearized import Condition
from overflight.models.records import Records, joined, zeros
from overflight.models.spans import free_around
from overflight.problems.observation.search.exact.linear_flight import LinearFlight
from overflight.problems.observation.search.exact.relay_passes import relay_conditions, relay_passes

_BEFORE_START_S = 1500.0  # a track is searched this far back, for passes that lie across the epoch
_ARCS_PER_REVOLUTION = 3  # of one relay
_INSIDE_PERIOD_S = 0.05


def looks_in_reach(
    linear: LinearFlight, task: int, targets: Ints, due_s: float, reach: BurnReach
) -> Records[NearAccess]:
    track, swath = _track_and_swath(linear, task, LOOK)
    start_s = linear.scenario.tasks[task].start_s
    return _labelled(passes_in_reach(linear, track, swath, targets, _around(start_s, due_s), reach), linear, task, LOOK)


def contacts_in_reach(linear: LinearFlight, task: int, reach: BurnReach) -> Records[NearAccess]:
    receivers, period = linear.model.receivers, linear.scenario.tasks[task]
    track, swath = _track_and_swath(linear, task, STATION)
    stations = np.arange(len(receivers.masks))
    found = passes_in_reach(linear, track, swath, stations, _around(period.start_s, period.end_s), reach)
    middles_s = receivers.arcs["middle_s"]
    arcs = np.flatnonzero((middles_s + ARC_HALF_S > period.start_s) & (middles_s - ARC_HALF_S < period.end_s))
    most_s = np.minimum(np.interp(middles_s[arcs], reach.times_s, reach.shifts_s), linear.period_s)
    links = relay_passes(linear, arcs, most_s)
    links = _thinned(links, receivers.arcs["relay"][links["site"]], linear.period_s / _ARCS_PER_REVOLUTION)
    return joined([_labelled(found, linear, task, STATION), _labelled(links, linear, task, RELAY)])


def made_by(satellite: int, task: int, times_s: Floats, sites: Ints, kind: int) -> Records[NearAccess]:
    """Events that a flight makes whatever is planned."""
    made = zeros(NearAccess, len(times_s))
    made["satellite"], made["task"], made["kind"], made["site"] = satellite, task, kind, sites
    made["time_s"] = made["first_s"] = made["last_s"] = times_s
    made["from_s"], made["until_s"], made["interval"] = -np.inf, np.inf, CERTAIN
    return made


def conditions_of(linear: LinearFlight, accesses: Records[NearAccess]) -> Records[Condition]:
    """Four for each near access, as `swath` names them. This also fills in `chord_s`."""
    conditions = zeros(Condition, (len(accesses), 4))
    for task, kind in sorted(set(accesses[["task", "kind"]].tolist())):  # type: ignore[call-overload]
        group = np.flatnonzero((accesses["task"] == task) & (accesses["kind"] == kind))
        own, rows = accesses[group], conditions[group]
        if kind == RELAY:
            rows = relay_conditions(linear, own)
        else:
            track, swath = _track_and_swath(linear, task, kind)
            fill_conditions(track, swath, own, rows)
            if any(linear.scenario.margins):
                _add_margins(linear, track, own, rows)
        accesses[group], conditions[group] = own, rows
    return conditions


def time_limits_s(
    accesses: Records[NearAccess], starts_s: Floats, dues_s: Floats, ends_s: Floats
) -> tuple[Floats, Floats]:
    """Between which times each must be abeam. The arguments are per task. A pass may lie across either end."""
    task, chord_s, is_look = accesses["task"], accesses["chord_s"], accesses["kind"] == LOOK
    from_s = np.where(is_look, starts_s[task] - chord_s + _INSIDE_PERIOD_S, -np.inf)
    until_s = np.where(is_look, dues_s[task], ends_s[task]) + chord_s - _INSIDE_PERIOD_S
    return np.maximum(from_s, accesses["from_s"]), np.minimum(until_s, accesses["until_s"])


def _add_margins(
    linear: LinearFlight, track: GroundTrack, passes: Records[NearAccess], conditions: Records[Condition]
) -> None:
    """To the conditions of the two edges."""
    abeam = zeros(Pass, len(passes))
    abeam["time_s"], abeam["site"] = np.maximum(conditions["time_s"][:, CLOCK], 0.0), passes["site"]
    asked_km = needed_km(linear.trajectory.dispersion, track, abeam, bool(passes["kind"][0] == STATION))
    conditions["room"][:, :TOP] -= asked_km[:, None]
    conditions["spread"][:, :TOP] = linear.scenario.margins.burn_share


def _around(start_s: float, end_s: float) -> tuple[float, float]:
    return max(start_s - _BEFORE_START_S, 0.0), end_s + _BEFORE_START_S


def _track_and_swath(linear: LinearFlight, task: int, kind: int) -> tuple[GroundTrack, SwathEdges]:
    detector, ephemeris = linear.detector, linear.trajectory.ephemeris
    sites = detector.periods[task].targets if kind == LOOK else detector.receivers.stations
    swath = sensor_swath(detector, task) if kind == LOOK else antenna_swath(detector)
    end_s = float(ephemeris.times_s[-1])
    return GroundTrack(ephemeris, sites, 0.0, end_s, swath.cross_track.is_round, linear.drift.node_rate_rad_s), swath


def _labelled(found: Records[NearAccess], linear: LinearFlight, task: int, kind: int) -> Records[NearAccess]:
    found["satellite"], found["task"], found["kind"] = linear.satellite, task, kind
    if not len(outages_s := linear.spacecraft.unavailable_s):
        return found
    length_s = linear.body.sensor.dwell_s if kind == LOOK else linear.model.receivers.duration_s
    from_s, until_s = free_around(outages_s, 0.5 * (found["first_s"] + found["last_s"]))
    found["from_s"] = np.maximum(found["from_s"], from_s + 0.5 * length_s * (kind != RELAY))
    found["until_s"] = np.minimum(found["until_s"], until_s - length_s * (1.0 if kind == RELAY else 0.5))
    return found[(found["last_s"] >= found["from_s"]) & (found["first_s"] <= found["until_s"])]


def _thinned(links: Records[NearAccess], relays: Ints, spacing_s: float) -> Records[NearAccess]:
    """Of a relay's links in each stretch of time, the one that needs the least delay, and then the last."""
    order = np.lexsort((-links["first_s"], np.abs(links["shift_s"])))
    stretches = np.stack([relays, links["first_s"] // spacing_s], axis=1)[order]
    return links[np.sort(order[np.unique(stretches, axis=0, return_index=True)[1]])]

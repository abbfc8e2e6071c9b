"""The passes that a plan lists already, so that they can be held while its burns are planned anew."""

import numpy as np

from overflight.models.constants import Floats, Ints
from overflight.models.detector.leg_contacts import Contact
from overflight.models.detector.near_accesses import BurnReach
from overflight.models.detector.swath import CERTAIN, LOOK, RELAY, SAME_PASS_S, STATION, NearAccess
from overflight.models.records import Records, joined
from overflight.problems.observation.planning.plan import NumericalPlan
from overflight.problems.observation.search.exact.linear_flight import LinearFlight
from overflight.problems.observation.search.exact.reachable_passes import contacts_in_reach, looks_in_reach, made_by
from overflight.problems.observation.search.exact.relay_passes import relay_passes

_NO_REACH = BurnReach(np.zeros(1), np.zeros(1), 0.0, 0.0)


def made_passes(plan: NumericalPlan) -> Records[NearAccess]:
    parts = []
    for satellite, trajectory in enumerate(plan.trajectories):
        linear = LinearFlight(plan, satellite) if trajectory.powered and plan.is_whole(satellite) else None
        for task, outcome in enumerate(plan.outcomes):
            accesses = outcome.accesses
            own = outcome.chosen[accesses.satellite[outcome.chosen] == satellite]
            own = own[outcome.counts[accesses.target[own]] > 0]
            looks = made_by(satellite, task, accesses.time_s[own], accesses.target[own], LOOK)
            if linear is None or not len(own):
                parts.append(looks)
                continue
            sites = np.unique(looks["site"])
            parts.append(_matched(looks, looks_in_reach(linear, task, sites, accesses.period.due_s, _NO_REACH)))
            if plan.model.scenario.downlink:
                parts += _contacts(linear, task, outcome.contacts(satellite, own))
    return joined(parts)


def passes_near(linear: LinearFlight, task: int, times_s: Floats, sites: Ints, shift_s: float) -> Records[NearAccess]:
    """Of these looks, the ones that a shift of the flight by so much could make."""
    reach = BurnReach(np.array([0.0, linear.end_s]), np.full(2, shift_s), 0.0, 0.0)
    found = looks_in_reach(linear, task, np.unique(sites), linear.scenario.tasks[task].due_s, reach)
    looks = _matched(made_by(linear.satellite, task, times_s, sites, LOOK), found)
    return looks[looks["interval"] != CERTAIN]


def _contacts(linear: LinearFlight, task: int, contacts: Records[Contact]) -> list[Records[NearAccess]]:
    receivers = linear.model.receivers
    station = contacts["receiver"] - receivers.relay_count
    to_stations = made_by(linear.satellite, task, contacts["time_s"][station >= 0], station[station >= 0], STATION)
    found = contacts_in_reach(linear, task, _NO_REACH)
    arcs = [
        np.argmin(np.abs(receivers.arcs["middle_s"] - time_s) + 1e9 * (receivers.arcs["relay"] != relay))
        for time_s, relay in contacts[station < 0].tolist()
    ]
    links = relay_passes(linear, np.array(arcs, np.int64), np.full(len(arcs), 0.5 * linear.period_s))
    links["satellite"], links["task"], links["kind"] = linear.satellite, task, RELAY
    return [_matched(to_stations, found[found["kind"] == STATION]), links]


def _matched(made: Records[NearAccess], found: Records[NearAccess]) -> Records[NearAccess]:
    """Each of `made` as it was `found`, with its limits. One that was not found is taken to be certain."""
    for index in range(len(made) if len(found) else 0):
        apart_s: Floats = np.abs(found["time_s"] - made["time_s"][index])
        apart_s[(found["site"] != made["site"][index]) | (apart_s > SAME_PASS_S)] = np.inf
        if apart_s[nearest := int(np.argmin(apart_s + np.abs(found["shift_s"])))] < np.inf:
            made[index] = found[nearest]
    return made

"""The passes that a satellite can't use after all: it has no time to turn, or no way to send the look down."""

import math

from overflight.models.compilation import inlined, kernel
from overflight.models.constants import Ints
from overflight.models.detector.leg_accesses import Screens, slot_contacts, update_crossings
from overflight.models.propagator.leg import Leg, apsides_km
from overflight.models.records import Records
from overflight.models.sensors.agility import least_gap_s
from overflight.problems.observation.search.orbits.flights import FleetMember, Mission
from overflight.problems.observation.search.orbits.requirements import NearPass, TargetDemand, bins_between

_GROUND_KM_S, _ORBIT_RAD_S = 7.3, 1.1e-3
_TIMES_TRIED, _SPARE_S = 6, 3.0


@kernel
def without_slew_conflicts(
    mission: Mission,
    member: FleetMember,
    requirements: Records[TargetDemand],
    bins: Ints,
    passes: Records[NearPass],
    later_wins: bool,
) -> int:
    """Keep the passes, which are in time order, that an agile satellite can make in turn. Returns their number.

    Of two that conflict, one that is of use wins.
    """
    kept, last, last_early_s = 0, -1, 0.0
    for index in range(len(passes)):
        passes[kept] = passes[index]
        if passes[kept].violation == 0:
            early_s = _earliest_s(mission, member, requirements, passes, last, last_early_s, kept)
            if early_s == math.inf:
                is_wanted = _is_of_use(mission, requirements, bins, passes[kept])
                was_wanted = _is_of_use(mission, requirements, bins, passes[last])
                if not is_wanted or (was_wanted and not later_wins):
                    continue
                for moved in range(last, kept):
                    passes[moved] = passes[moved + 1]
                kept, early_s = kept - 1, 0.0
            last, last_early_s = kept, early_s
        kept += 1
    return kept


@kernel
def without_undelivered(
    mission: Mission,
    member: FleetMember,
    requirements: Records[TargetDemand],
    passes: Records[NearPass],
    legs: Records[Leg],
    screens: Screens,
) -> int:
    """Keep the passes, which are in time order, that a contact follows in their task. Returns their number."""
    environment, kept, index = member.environment, 0, 0
    for number in range(len(legs)):
        leg = legs[number]
        from_s, to_s = leg.start_s, legs[number + 1].start_s if number + 1 < len(legs) else mission.edges_s[-1]
        update_crossings(environment, screens, leg.i_rad, apsides_km(leg, from_s)[1], from_s)
        for contact in range(slot_contacts(environment, screens, leg, leg, from_s, to_s)):
            sent_s = screens.contacts[contact].time_s
            while index < len(passes) and passes[index].time_s < sent_s:
                passes[kept], index = passes[index], index + 1
                task = requirements[passes[kept].requirement].task
                kept += sent_s + environment.receivers.duration_s <= mission.ends_s[task]
    return kept


@inlined
def _is_of_use(mission: Mission, requirements: Records[TargetDemand], bins: Ints, own: NearPass) -> bool:
    return bool(bins[requirements[own.requirement].site] & bins_between(own.time_s, own.time_s, mission.bins_per_s))


@inlined
def _earliest_s(
    mission: Mission,
    member: FleetMember,
    requirements: Records[TargetDemand],
    passes: Records[NearPass],
    last: int,
    last_s: float,
    index: int,
) -> float:
    """How long after being abeam a pass can first be made, if the last was made `last_s` after; or infinity."""
    own, view, half_dwell_s = passes[index], member.environment.sensor.cross_track, 0.5 * member.agility.dwell_s
    widest = min(
        math.hypot(view.widest, view.dwell_tan),
        member.environment.targets.spans[requirements[own.requirement].site].max_tan,
    )
    chord_km = view.along * own.depth_km
    if view.is_round:
        chord_km = math.sqrt(max((widest * own.depth_km) ** 2 - own.cross_km**2, 0.0))
    free_s = max(chord_km / _GROUND_KM_S - half_dwell_s, 0.0)
    if last < 0 or own.time_s - passes[last].time_s - free_s - last_s > least_gap_s(member.agility, math.pi):
        return -free_s
    other = passes[last]
    roll_rad = math.atan2(own.cross_km, own.depth_km) - math.atan2(other.cross_km, other.depth_km)
    left_rad = math.atan2(_GROUND_KM_S * (last_s + half_dwell_s), other.depth_km)
    for trial in range(_TIMES_TRIED):
        late_s = free_s * (2 * trial / (_TIMES_TRIED - 1) - 1)
        apart_s = own.time_s + late_s - other.time_s - last_s
        pitch_rad = math.atan2(_GROUND_KM_S * (late_s - half_dwell_s), own.depth_km) - left_rad
        turn_rad = math.hypot(roll_rad, pitch_rad + _ORBIT_RAD_S * (apart_s - 2 * half_dwell_s))
        if apart_s >= least_gap_s(member.agility, turn_rad) + _SPARE_S:
            return late_s
    return math.inf

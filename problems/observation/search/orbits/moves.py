"""Random changes to one satellite's orbit and burns, most of which keep a part of its ground track where it is."""

import math
from typing import NamedTuple

import numpy as np

from overflight.models.compilation import inlined, kernel
from overflight.problems.observation.search.orbits.flights import (
    HEIGHT,
    INCLINATION,
    NODE,
    PHASE,
    FleetMember,
    Mission,
    OrbitAndBurns,
)

_EQUATOR_KM = 6378.0
_ANOTHER_CHANCE, _AFRESH_CHANCE = 0.25, 0.02
_NEW_BURN_CHANCE, _LEAST_BURN_M_S = 0.2, 1e-3


class Steps(NamedTuple):
    """The sizes of moves are uniform in their logarithm."""

    least_km: float
    most_km: float
    """By which the ground track moves."""
    burn_chance: float


class _Rates(NamedTuple):
    radius_km: float
    motion_rad_s: float
    oblateness_rad_s: float
    """3/2 n J2 (R/a)²."""
    spin_rad_s: float
    """Of the Earth under the plane."""
    i_rad: float


@kernel
def change(mission: Mission, member: FleetMember, steps: Steps, path: OrbitAndBurns) -> None:
    while True:
        rates = _rates(member, path)
        step_km = steps.least_km * (steps.most_km / steps.least_km) ** np.random.random() * np.random.standard_normal()
        if np.random.random() < steps.burn_chance:
            _change_burns(mission, member, rates, step_km, path)
        elif member.is_free:
            _change_orbit(mission, member, rates, step_km, path)
        if np.random.random() > _ANOTHER_CHANCE:
            return


@inlined
def _rates(member: FleetMember, path: OrbitAndBurns) -> _Rates:
    planet, leg = member.environment.forces.planet, member.first_leg[0]
    radius_km = planet.radius_km + path.elements[HEIGHT] if member.is_free else leg.a_km
    motion = math.sqrt(planet.mu_km3_s2 / radius_km**3)
    i_rad = path.elements[INCLINATION] if member.is_free else leg.i_rad
    oblateness = 1.5 * motion * planet.j2 * (planet.radius_km / radius_km) ** 2
    return _Rates(radius_km, motion, oblateness, planet.rotation_rad_s + oblateness * math.cos(i_rad), i_rad)


@kernel
def _change_orbit(mission: Mission, member: FleetMember, rates: _Rates, step_km: float, path: OrbitAndBurns) -> None:
    elements, end_s, kind = path.elements, mission.edges_s[-1], np.random.random()
    pivot_s, turn_rad = end_s * np.random.random(), step_km / _EQUATOR_KM
    has_node = member.most[NODE] > member.least[NODE]
    if kind < _AFRESH_CHANCE:
        for index in range(len(elements)):
            if index >= NODE or np.random.random() < 0.5:
                elements[index] = member.least[index] + (member.most[index] - member.least[index]) * np.random.random()
    elif kind < 0.35 and has_node:
        # The same ground track, flown earlier or later.
        turn_rad *= 10
        elements[NODE] = (elements[NODE] + turn_rad) % math.tau
        _shift(member, rates, -turn_rad, path)
    elif kind < 0.6 and member.most[HEIGHT] > member.least[HEIGHT]:
        _raise(member, rates, turn_rad / (0.75 * end_s * rates.spin_rad_s), pivot_s, path)
    elif kind < 0.8 and member.most[INCLINATION] > member.least[INCLINATION] and not member.is_sun_synchronous:
        i_rad = min(max(rates.i_rad + turn_rad, member.least[INCLINATION]), member.most[INCLINATION])
        drift_rad = rates.oblateness_rad_s * math.sin(rates.i_rad) * (i_rad - rates.i_rad) * pivot_s
        elements[INCLINATION] = i_rad
        _shift(member, rates, drift_rad * (8 * math.cos(i_rad) * rates.spin_rad_s / rates.motion_rad_s - 1), path)
    elif kind < 0.9 and has_node:
        elements[NODE] = (elements[NODE] + turn_rad) % math.tau
    else:
        _shift(member, rates, turn_rad, path)


@kernel
def _shift(member: FleetMember, rates: _Rates, east_rad: float, path: OrbitAndBurns) -> None:
    """Move the ground track by the phase. A circle that starts elsewhere has another mean height, which is made up."""
    before_rad = path.elements[PHASE]
    path.elements[PHASE] = (before_rad + east_rad * rates.motion_rad_s / rates.spin_rad_s) % math.tau
    swing_km = rates.radius_km * rates.oblateness_rad_s / rates.motion_rad_s * math.sin(rates.i_rad) ** 2
    height_km = path.elements[HEIGHT] + swing_km * (math.cos(2 * path.elements[PHASE]) - math.cos(2 * before_rad))
    path.elements[HEIGHT] = min(max(height_km, member.least[HEIGHT]), member.most[HEIGHT])


@kernel
def _raise(member: FleetMember, rates: _Rates, share: float, pivot_s: float, path: OrbitAndBurns) -> None:
    """Make the orbit greater by a share, and keep its ground track at one time."""
    height_km = min(max(path.elements[HEIGHT] + share * rates.radius_km, member.least[HEIGHT]), member.most[HEIGHT])
    share, path.elements[HEIGHT] = (height_km - path.elements[HEIGHT]) / rates.radius_km, height_km
    _shift(member, rates, share * pivot_s * _west_rad_s(rates), path)


@inlined
def _west_rad_s(rates: _Rates) -> float:
    """How fast the ground track drifts, for each share by which the orbit is greater."""
    return 1.5 * rates.spin_rad_s - 3.5 * rates.oblateness_rad_s * math.cos(rates.i_rad)


@kernel
def _change_burns(mission: Mission, member: FleetMember, rates: _Rates, step_km: float, path: OrbitAndBurns) -> None:
    slot, end_s, kind = _some_slot(mission, path), mission.edges_s[-1], np.random.random()
    own, time_s = path.manoeuvres[slot], _time_s(mission, path, slot)
    if kind < 0.25 and own.along_m_s:
        drift_km_s = (
            2e-3 * abs(own.along_m_s) / (rates.motion_rad_s * rates.radius_km) * _west_rad_s(rates) * _EQUATOR_KM
        )
        _move_burn(mission, path, slot, time_s + step_km / drift_km_s)
        return
    share_per_m_s, how = 2e-3 / (rates.motion_rad_s * rates.radius_km), np.random.random()
    span_s = max(time_s if how < 0.2 and member.is_free else end_s - time_s, 0.05 * end_s)
    other, third = (_some_slot(mission, path), _some_slot(mission, path)) if how >= 0.5 else (slot, slot)
    other_s, third_s = _time_s(mission, path, other), _time_s(mission, path, third)
    if other != slot:
        span_s = max(abs(other_s - time_s), 0.02 * end_s)
    more_m_s = -own.along_m_s if kind > 0.9 else step_km / (_EQUATOR_KM * _west_rad_s(rates) * span_s * share_per_m_s)
    _add(member, path, slot, more_m_s)
    if how < 0.2 and member.is_free:  # the track after the burn stays
        _raise(member, rates, -more_m_s * share_per_m_s, time_s, path)
    elif how < 0.3 and member.is_free:
        _shift(member, rates, more_m_s * share_per_m_s * _west_rad_s(rates) * span_s * np.random.random(), path)
    elif other != slot and (how < 0.7 or third in (slot, other)):  # the period after both stays
        _add(member, path, other, -more_m_s)
        if member.is_free and np.random.random() < 0.5:
            _shift(member, rates, more_m_s * share_per_m_s * _west_rad_s(rates) * (other_s - time_s), path)
    elif other != slot:  # the track before and after all three stays
        _add(member, path, other, more_m_s * (time_s - third_s) / (third_s - other_s))
        _add(member, path, third, more_m_s * (other_s - time_s) / (third_s - other_s))


@kernel
def _some_slot(mission: Mission, path: OrbitAndBurns) -> int:
    """Mostly one that has a burn. One that has none gets a new time."""
    chosen, count = int(np.random.random() * len(path.manoeuvres)), 0
    for slot in range(len(path.manoeuvres) * (np.random.random() > _NEW_BURN_CHANCE)):
        if path.manoeuvres[slot].along_m_s:
            count += 1
            chosen = slot if np.random.random() * count < 1 else chosen
    if not path.manoeuvres[chosen].along_m_s:
        path.manoeuvres[chosen].delay_s = np.random.random() * (mission.edges_s[chosen + 1] - mission.edges_s[chosen])
    return chosen


@inlined
def _time_s(mission: Mission, path: OrbitAndBurns, slot: int) -> float:
    return float(mission.edges_s[slot] + path.manoeuvres[slot].delay_s)


@inlined
def _add(member: FleetMember, path: OrbitAndBurns, slot: int, more_m_s: float) -> None:
    most_m_s = member.spacecraft.max_impulse_m_s
    along_m_s = min(max(path.manoeuvres[slot].along_m_s + more_m_s, -most_m_s), most_m_s)
    path.manoeuvres[slot].along_m_s = along_m_s if abs(along_m_s) > _LEAST_BURN_M_S else 0.0


@kernel
def _move_burn(mission: Mission, path: OrbitAndBurns, slot: int, time_s: float) -> None:
    """It joins any burn that the slot of its new time has."""
    time_s, new = min(max(time_s, 0.0), mission.edges_s[-1] - 1.0), 0
    while mission.edges_s[new + 1] <= time_s:
        new += 1
    along_m_s, path.manoeuvres[slot].along_m_s = path.manoeuvres[slot].along_m_s, 0.0
    path.manoeuvres[new].delay_s = time_s - mission.edges_s[new]
    path.manoeuvres[new].along_m_s += along_m_s

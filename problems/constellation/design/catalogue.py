"""Every carrier that a design may use, and the transfers that each offers."""

import functools
import math
from collections.abc import Callable, Iterator
from typing import NamedTuple, cast

import numpy as np

from overflight.models.constants import DAY_S, Floats, Ints
from overflight.models.secular import CRITICAL_INCLINATION_RAD, MeanOrbit, drifted, secular_rates
from overflight.problems.constellation.design.arrays import Record, Records
from overflight.problems.constellation.design.local_minimum import SOLVERS, SmoothProblem
from overflight.problems.constellation.design.transfers import (
    TRANSFER,
    BurnParameters,
    KeplerianTransfer,
    fly_transfer,
    to_circle,
    to_ellipse,
)
from overflight.problems.constellation.loading import usable_piggybacks
from overflight.problems.constellation.scenario import Scenario

LAUNCH_INCLINATIONS_RAD = (*np.radians([0.5, 10, 20, 27.5, 35, 40, 45, 50, 56, 72, 82]), CRITICAL_INCLINATION_RAD)
_MORE_INCLINATIONS_RAD = tuple(np.radians([5, 15, 23.5, 31, 67, 77]))  # where one inclination must serve all
LAUNCH_NODES = 18
"""A launch takes one of those inclinations and one of this many nodes. Its satellites' dates fill the gaps."""

APOGEE_ARGUMENTS_RAD = tuple(np.radians([15, 50, 75, 90, 105, 130, 165]))
"""Arguments of latitude that an ellipse aims its apogee at, in each hemisphere that has cities."""
ECCENTRICITY_WEIGHT = 1.3
"""A transfer to an ellipse maximizes ln a + weight × e: about how the two add to the time in view at 30°."""

_ENERGY_RESERVE, _NODE_RESERVE = 0.0011, 0.25
"""The shares of the orbital speed, and of a whole burn to correct the node, that are kept back: see `_reserve_km_s`."""
_LEAD_REVOLUTIONS = 4.0
"""A transfer keeps this many final revolutions, and a synodic period, clear of both ends of construction."""
_LOWEST_SHARE = 0.6
"""A transfer gains at least this share of the semi-major axis that it could."""
_FLOOR_MARGIN_KM = 30.0  # under J2 a real perigee is up to about 20 km from the Keplerian one
_HIGHEST_RADII = 8.0  # beyond the geostationary height, the Sun and Moon outweigh J2
_MAX_ECCENTRICITY = 0.75
_TURN_SHARE = 0.7
"""Ellipses are offered where the turn to the critical inclination alone takes less than this share of the Δv budget."""
_DATES_CHECKED = 9
_BISECTIONS = 30
# In units of the Δv budget. Both burns are prograde, and they stay apart, as the deployment's phasing needs.
_GUESS = BurnParameters(0.0, 1.4, 0.4, 0.0, 0.0, 0.4, 0.0)
_LOWER = BurnParameters(-9.0, 0.5, 0.1, -1.0, -1.0, 0.1, -1.0)
_UPPER = BurnParameters(18.0, math.tau - 0.5, 1.0, 1.0, 1.0, 1.0, 1.0)
_SLACK_TOLERANCE = 1e-3


class Carrier(NamedTuple):
    piggyback: int | None
    """The index in `Scenario.piggybacks`, or None for a launch."""
    price: float
    seats: int
    transfers: range


class OrbitCatalogue(NamedTuple):
    carriers: tuple[Carrier, ...]
    transfers: Records
    """`TRANSFER` records."""
    carrier_of_transfer: Ints
    shell_of_transfer: Ints
    """A design keeps to one shell. Without a common drift, all transfers are in the same."""


@functools.lru_cache(maxsize=2)
def catalogue_of(scenario: Scenario) -> OrbitCatalogue:
    """The carriers from which some orbit can be reached."""
    carriers: list[Carrier] = []
    transfers: list[Record] = []

    def add_carrier(piggyback: int | None, price: float, seats: int, reachable: list[Record]) -> None:
        if reachable:
            carriers.append(Carrier(piggyback, price, seats, range(len(transfers), len(transfers) + len(reachable))))
            transfers.extend(reachable)

    for ride in usable_piggybacks(scenario):
        parking = drifted(scenario.planet, ride.orbit, (scenario.start_mjd2000 - ride.epoch_mjd2000) * DAY_S)
        index = scenario.piggybacks.index(ride)
        add_carrier(index, scenario.piggyback_price, scenario.piggyback_seats, list(_transfers_from(scenario, parking)))
    inclinations_rad = (*LAUNCH_INCLINATIONS_RAD, *_MORE_INCLINATIONS_RAD * scenario.has_common_drift)
    for i_rad in inclinations_rad if scenario.launch_seats else ():
        parking = MeanOrbit(scenario.planet.radius_km + scenario.launch_height_km, 0.0, float(i_rad), 0.0, 0.0, 0.0)
        at_node_zero = list(_transfers_from(scenario, parking))
        for node in range(LAUNCH_NODES):
            turned = np.array(at_node_zero, TRANSFER)
            turned["parking"][:] = parking._replace(raan_rad=math.tau * node / LAUNCH_NODES)
            add_carrier(None, scenario.launch_price, scenario.launch_seats, list(turned))
    carrier_indices = np.repeat(np.arange(len(carriers)), [len(carrier.transfers) for carrier in carriers])
    table = np.array(transfers, TRANSFER)
    shells = _in_shells(scenario, table) if scenario.has_common_drift else np.zeros(len(table), np.int64)
    return OrbitCatalogue(tuple(carriers), table, carrier_indices, shells)


def _in_shells(scenario: Scenario, transfers: Records) -> Ints:
    """Those of one inclination and shape get one period, the longest that all can reach. Returns each one's shell."""
    keys = np.where(transfers["elliptic"], -1.0, np.round(np.degrees(transfers["parking"][:, 2]), 2))
    shells: Ints = np.unique(keys, return_inverse=True)[1]
    for shell in np.unique(shells):
        members = np.flatnonzero(shells == shell)
        a_km, inclinations_rad = transfers["max_a_km"][members].min(), transfers["parking"][members, 2]
        rates_rad_s = np.array([sum(secular_rates(scenario.planet, a_km, 0.0, own)[1:]) for own in inclinations_rad])
        sizes_km = a_km * (rates_rad_s / rates_rad_s.max()) ** (2 / 3)
        transfers["min_a_km"][members] = transfers["max_a_km"][members] = sizes_km
    return shells


def _transfers_from(scenario: Scenario, parking: MeanOrbit) -> Iterator[Record]:
    circle = _circular_transfer(scenario, parking)
    if circle is not None:
        yield circle
    critical_rad = CRITICAL_INCLINATION_RAD if parking.i_rad < math.pi / 2 else math.pi - CRITICAL_INCLINATION_RAD
    if abs(parking.i_rad - critical_rad) * _speed_km_s(scenario, parking) > _TURN_SHARE * scenario.delta_v_km_s:
        return
    hemispheres = sorted({1.0 if city.lat_deg >= 0.0 else -1.0 for city in scenario.cities})
    apogees_rad = sorted({round(side * u_rad % math.tau, 9) for side in hemispheres for u_rad in APOGEE_ARGUMENTS_RAD})
    if scenario.has_common_drift:
        yield from _like_ellipses(scenario, parking, apogees_rad)
        return
    for apogee_u_rad in apogees_rad:
        ellipse = _elliptic_transfer(scenario, parking, apogee_u_rad)
        if ellipse is not None:
            yield ellipse


def _like_ellipses(scenario: Scenario, parking: MeanOrbit, apogees_rad: list[float]) -> Iterator[Record]:
    """Only from a circle that needs no turn of its plane does every date and apogee give one eccentricity."""
    is_launch = parking.i_rad == CRITICAL_INCLINATION_RAD and parking.e == 0.0
    if is_launch and (first := _elliptic_transfer(scenario, parking, apogees_rad[0])) is not None:
        for apogee_u_rad in apogees_rad:
            own, burns = first.copy(), BurnParameters(*first["burn_parameters"])
            first_u_rad = burns.first_u_rad + apogee_u_rad - apogees_rad[0]
            own["burn_parameters"] = burns._replace(first_u_rad=first_u_rad, first_turn_rad=0.0)
            yield own


def _circular_transfer(scenario: Scenario, parking: MeanOrbit) -> Record | None:
    def affordable(a_km: float) -> bool:
        flown = to_circle(scenario.planet.mu_km3_s2, parking, a_km)
        return flown.delta_v_km_s + _reserve_km_s(scenario, parking, flown) <= scenario.delta_v_km_s

    apogee_km = parking.a_km * (1.0 + parking.e)
    max_a_km = _highest(affordable, apogee_km, _HIGHEST_RADII * scenario.planet.radius_km)
    if max_a_km is None:
        return None
    return _transfer_record(scenario, parking, None, apogee_km + _LOWEST_SHARE * (max_a_km - apogee_km), max_a_km)


def _elliptic_transfer(scenario: Scenario, parking: MeanOrbit, apogee_u_rad: float) -> Record | None:
    burn_parameters = _best_burn_parameters(
        scenario, drifted(scenario.planet, parking, scenario.construction_s / 2), apogee_u_rad
    )
    mu_km3_s2 = scenario.planet.mu_km3_s2
    # The parking perigee moves, so the same burns end a little differently on each date.
    dates_s = np.linspace(0.0, scenario.construction_s, _DATES_CHECKED)
    full_km = min(
        to_ellipse(mu_km3_s2, drifted(scenario.planet, parking, date_s), burn_parameters, 1.0).orbit.a_km
        for date_s in dates_s
    )
    min_a_km = parking.a_km + _LOWEST_SHARE * (full_km - parking.a_km)
    trial = _record(parking, True, burn_parameters, 0.0, 0.0, 0.0, 0.0)

    def affordable(a_km: float) -> bool:
        flights = (fly_transfer(scenario.planet, trial, a_km, date_s) for date_s in dates_s)
        return all(
            flown.delta_v_km_s + _reserve_km_s(scenario, parking, flown) <= scenario.delta_v_km_s
            and flown.lowest_km >= scenario.floor_km + _FLOOR_MARGIN_KM
            and flown.orbit.e <= _MAX_ECCENTRICITY
            for flown in flights
        )

    max_a_km = _highest(affordable, min_a_km, min(full_km, _HIGHEST_RADII * scenario.planet.radius_km))
    return None if max_a_km is None else _transfer_record(scenario, parking, burn_parameters, min_a_km, max_a_km)


def _best_burn_parameters(scenario: Scenario, parking: MeanOrbit, apogee_u_rad: float) -> Floats:
    """The burns that maximize ln a + weight × (e towards the apogee wanted), within the Δv and height limits."""
    budget_km_s, speed_km_s = scenario.delta_v_km_s, _speed_km_s(scenario, parking)
    units = np.array(
        BurnParameters(1.0, 1.0, budget_km_s, budget_km_s, budget_km_s / speed_km_s, budget_km_s, budget_km_s)
    )

    def fly(scaled: Floats) -> KeplerianTransfer:
        return to_ellipse(scenario.planet.mu_km3_s2, parking, scaled * units, 1.0)

    def objective(scaled: Floats) -> float:
        orbit = fly(scaled).orbit
        gain = 1.0 - parking.a_km / orbit.a_km - ECCENTRICITY_WEIGHT * orbit.e * math.cos(orbit.argp_rad - apogee_u_rad)
        return -gain * speed_km_s / budget_km_s

    def slack(scaled: Floats) -> tuple[float, float]:
        flown = fly(scaled)
        spare_km_s = budget_km_s - flown.delta_v_km_s - _reserve_km_s(scenario, parking, flown)
        return spare_km_s / budget_km_s, (flown.lowest_km - scenario.floor_km - 2 * _FLOOR_MARGIN_KM) / parking.a_km

    # The burns straddle the perigee wanted, in either order: the second must lie where it can turn the plane.
    guesses = [
        _GUESS._replace(first_u_rad=apogee_u_rad + math.pi - arc_rad / 2, arc_rad=arc_rad % math.tau)
        for arc_rad in (_GUESS.arc_rad, -_GUESS.arc_rad)
    ]
    problem, solve = SmoothProblem(objective, slack, _LOWER, _UPPER), SOLVERS[scenario.transfer_solver]
    ends = [solve(problem, np.array(guess)) for guess in guesses]
    best = min(ends, key=lambda end: (min(slack(end)) < -_SLACK_TOLERANCE, objective(end)))
    return np.round(best, 4) * units  # rounded, so that the last bits of a library seldom matter


def _reserve_km_s(scenario: Scenario, parking: MeanOrbit, flown: KeplerianTransfer) -> float:
    """What the deployment may need beyond the Keplerian burns.

    Mean elements are taken as osculating at both ends, which misplaces the energy by a share of about J2. And a given
    phase comes round once a synodic period, in which the two nodes part by a fixed angle: up to half of that is left
    for the burns to correct.
    """
    planet, final = scenario.planet, flown.orbit
    speed_km_s = _speed_km_s(scenario, parking)
    before = secular_rates(planet, parking.a_km, parking.e, parking.i_rad)
    after = secular_rates(planet, final.a_km, final.e, final.i_rad)
    gap_rad_s = abs(before.mean_anomaly_rad_s - after.mean_anomaly_rad_s) + 1e-12
    node_km_s = math.pi * abs(before.raan_rad_s - after.raan_rad_s) / gap_rad_s * math.sin(final.i_rad) * speed_km_s
    return _ENERGY_RESERVE * speed_km_s + _NODE_RESERVE * node_km_s


def _transfer_record(
    scenario: Scenario, parking: MeanOrbit, burn_parameters: Floats | None, min_a_km: float, max_a_km: float
) -> Record | None:
    """A `TRANSFER` record, or None if the construction time is too short for its phasing."""
    period_s = math.tau * math.sqrt(max_a_km**3 / scenario.planet.mu_km3_s2)
    synodic_s = period_s / max((min_a_km / parking.a_km) ** 1.5 - 1.0, 1e-9)
    lead_s = synodic_s + _LEAD_REVOLUTIONS * period_s
    if 2.0 * lead_s > scenario.construction_s:
        return None
    burns = np.zeros(len(BurnParameters._fields)) if burn_parameters is None else burn_parameters
    elliptic, latest_s = burn_parameters is not None, scenario.construction_s - lead_s
    return _record(parking, elliptic, burns, min_a_km, max_a_km, lead_s, latest_s)


def _record(*fields: object) -> Record:
    return cast(Record, np.array(fields, TRANSFER)[()])


def _highest(holds: Callable[[float], bool], low: float, high: float) -> float | None:
    """The highest value up to `high` for which `holds`, by bisection; None if `low` fails too."""
    if not (low < high and holds(low)):
        return None
    if holds(high):
        return high
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2.0
        low, high = (middle, high) if holds(middle) else (low, middle)
    return low


def _speed_km_s(scenario: Scenario, orbit: MeanOrbit) -> float:
    return math.sqrt(scenario.planet.mu_km3_s2 / orbit.a_km)

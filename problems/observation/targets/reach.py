"""Why a target can't be seen, as far as the orbits' planes and heights tell.

The plane decides which latitudes are reached, and at what local times. Every estimate here errs towards "can be seen",
so a reason holds for the orbits that it is given. Only one that holds for `orbits_on_all_fuel` holds for every plan.
"""

import bisect
import math
from collections.abc import Sequence
from enum import Enum
from typing import NamedTuple
from warnings import catch_warnings

import numpy as np

from overflight.models.atmosphere import density_kg_km3
from overflight.models.constants import DAY_S, Flags, Floats, Ints, Planet
from overflight.models.dates import OutsideTableWarning
from overflight.models.earth import geocentric_latitude_rad, horizon_normal, local_axes
from overflight.models.field import field_strength_nt
from overflight.models.moon import moon_elevation_rad, moon_lit_share
from overflight.models.orbits import elements_from_state
from overflight.models.rocket import delta_v_between
from overflight.models.secular import secular_rates
from overflight.models.sun import sun_elevation_rad
from overflight.problems.observation.places import Route, Site
from overflight.problems.observation.satellites import FreeOrbit, Satellite, Sensor, State
from overflight.problems.observation.scenario import Scenario, Task
from overflight.problems.observation.targets.geometry import lon_lat_rad

_SHORT_PERIOD_RAD = math.radians(0.03)  # J2 rocks the osculating inclination by about this much.
_SHORT_PERIOD_KM = 25.0  # And the osculating perigee and apogee by up to this.
_LATITUDE_BAND_RAD = math.radians(0.5)
_LIGHT_SLACK_RAD = math.radians(1.5)  # for those bands, and for what changes between two samples
_LIT_SLACK = 0.01
_SUN_SAMPLE_S = DAY_S / 2
_MOON_SAMPLE_S = DAY_S / 6
_ANY_RIGHT_ASCENSION_RAD = np.radians(np.arange(0.0, 360.0, 2.0))
_ACROSS_SWATH = np.linspace(0.0, 1.0, 9)
_TIMES_AT_ONCE = 8
_ROUTE_SAMPLES = 500
_DRIFT_PER_TURN = 15.0  # times 3/2 n J2 (R/p)²: how the node's drift may be misjudged for each Δv/v that is spent
_KNOWN_PLANE_RAD = math.radians(4.0)  # a plane that may be farther off is taken to be anywhere
_HEADWIND = 1.2  # on drag, from an atmosphere that turns against the orbit


class Obstacle(Enum):
    """In the order in which they are looked for. Each value reads on from "3 targets ..."."""

    TIME = "not under way in this period, by the times in the file"
    WINDOW = "whose window lies outside this period"
    OFF_NADIR = "whose greatest off-nadir angle is less than any sensor's least"
    LATITUDE = "beyond the latitude that any satellite reaches"
    HEIGHT = "reached only by satellites that can't come down to the greatest height for a look"
    LIGHT = "never lit as the sensors need when an orbit passes over in this period"
    FIELD = "under a magnetic field too weak for the sensors"
    DOWNLINK = "reached only by satellites that have no downlink, since no station is in reach of their orbits"


_OF_THE_TARGET = (Obstacle.TIME, Obstacle.WINDOW, Obstacle.OFF_NADIR)


class Orbit(NamedTuple):
    """A satellite's orbit from `time_s` on. An angle is None where the search is still to pick it."""

    time_s: float
    perigee_km: float
    apogee_km: float
    i_rad: float | None
    raan_rad: float | None
    turn_rad: float = 0.0
    """How far burns that are yet to be planned could turn its plane."""


def orbit_of_state(planet: Planet, time_s: float, state: State | Floats) -> Orbit:
    a_km, e, i_rad, raan_rad, *_ = elements_from_state(planet.mu_km3_s2, np.array(state))
    e = min(e, 0.99)  # Anyone's valid file may end in an escape.
    return Orbit(
        time_s, abs(a_km) * (1 - e) - planet.radius_km, abs(a_km) * (1 + e) - planet.radius_km, i_rad, raan_rad
    )


def starting_orbits(scenario: Scenario) -> list[list[Orbit]]:
    return [
        [Orbit(0.0, *start.heights_km, start.inclination_rad, start.raan_rad)]
        if isinstance(start, FreeOrbit)
        else [orbit_of_state(scenario.planet, 0.0, start)]
        for start in (satellite.start for satellite in scenario.satellites)
    ]


def orbits_on_all_fuel(scenario: Scenario) -> list[list[Orbit]]:
    """Each starting orbit, as high and as far turned as its usable delta-v could take it, both at once."""
    planet, widened = scenario.planet, []
    for satellite, (orbit,) in zip(scenario.satellites, starting_orbits(scenario), strict=True):
        if spent_km_s := 1e-3 * usable_m_s(scenario, satellite):
            # No burn raises the apogee more than one along the track at the perigee, or turns the plane more than
            # one at the apogee.
            low_km, high_km = planet.radius_km + orbit.perigee_km, planet.radius_km + orbit.apogee_km
            speed_km_s = math.sqrt(2 * planet.mu_km3_s2 * high_km / (low_km * (low_km + high_km))) + spent_km_s
            share = min(low_km * speed_km_s**2 / (2 * planet.mu_km3_s2), 1 - 1e-6)
            top_km = low_km * share / (1 - share)
            turn_rad = spent_km_s / (speed_km_s * low_km / top_km)
            orbit = orbit._replace(apogee_km=top_km - planet.radius_km, turn_rad=min(turn_rad, math.pi))
        widened.append([orbit])
    return widened


def usable_m_s(scenario: Scenario, satellite: Satellite, most_kg: float = math.inf, until_s: float = math.inf) -> float:
    """The most delta-v that the tank, the limits and `most_kg` of the fleet's fuel allow before `until_s`."""
    limits, full_kg, cost = satellite.limits, satellite.dry_kg + satellite.fuel_kg, satellite.fuel_cost
    span_s = min(until_s, scenario.tasks[-1].end_s) - limits.first_burn_s
    if span_s < 0:
        return 0.0
    burns = min(span_s // limits.min_impulse_gap_s + 1, limits.max_burns)
    fuel_kg = min(
        full_kg - satellite.least_mass_kg,
        scenario.limits.max_total_fuel_kg,
        most_kg / cost.per_kg if cost.per_kg else math.inf,
    )
    if (thruster := satellite.thruster) and burns:
        fuel_kg = min(
            fuel_kg, thruster.thrust_n / (1e3 * satellite.exhaust_km_s) * min(span_s, burns * thruster.max_burn_s)
        )
    by_fuel_m_s = 1e3 * delta_v_between(full_kg, full_kg - fuel_kg, satellite.exhaust_km_s)
    return min(by_fuel_m_s, 1e3 * burns * limits.max_impulse_km_s, most_kg / cost.per_m_s if cost.per_m_s else math.inf)


def reason_in_words(obstacle: Obstacle, is_proven: bool, orbits_words: str) -> str:
    """An obstacle that other burns might get past names the orbits that it holds for."""
    return obstacle.value if is_proven else f"{obstacle.value}, {orbits_words}"


def highest_latitude_rad(scenario: Scenario, orbits_of_satellites: Sequence[Sequence[Orbit]]) -> float:
    """The highest geocentric latitude that any swath touches."""
    return max(
        _reach_rad(orbits, _half_swath_rad(scenario, satellite, orbits))
        for satellite, orbits in zip(scenario.satellites, orbits_of_satellites, strict=True)
    )


def obstacles(
    scenario: Scenario, task: Task, places: Sequence[Site | Route], orbits_of_satellites: Sequence[Sequence[Orbit]]
) -> list[Obstacle | None]:
    """For each place, what stops the satellite that comes nearest to seeing it; None if nothing does."""
    if not places:
        return []
    owners, lon_rad, lat_rad = _points(scenario, task, places)
    kinds = [kind for kind in Obstacle if kind not in _OF_THE_TARGET]
    passed = np.zeros(len(owners), dtype=int)
    for satellite, orbits in zip(scenario.satellites, orbits_of_satellites, strict=True):
        still = np.flatnonzero(passed < len(kinds))
        ahead = _Obstacles(scenario, task, satellite, orbits)
        for count, kind in enumerate(kinds, 1):
            if still.size:
                still = still[ahead.clear(kind, lon_rad[still], lat_rad[still])]
                passed[still] = np.maximum(passed[still], count)
    furthest = np.zeros(len(places), dtype=int)
    np.maximum.at(furthest, owners, passed)
    least_rad = min(_least_off_nadir_rad(satellite.sensor) for satellite in scenario.satellites)
    found = (kinds[count] if count < len(kinds) else None for count in furthest)
    return [_own_obstacle(place, task, least_rad) or kind for place, kind in zip(places, found, strict=True)]


def _own_obstacle(place: Site | Route, task: Task, least_off_nadir_rad: float) -> Obstacle | None:
    if (
        isinstance(place, Route)
        and place.times_s
        and (place.times_s[0] > task.end_s or place.times_s[-1] < task.start_s)
    ):
        return Obstacle.TIME
    if max(place.window_s[0], task.start_s) > min(place.window_s[1], task.end_s):
        return Obstacle.WINDOW
    return Obstacle.OFF_NADIR if place.max_off_nadir_rad < least_off_nadir_rad else None


def _least_off_nadir_rad(sensor: Sensor) -> float:
    view = sensor.field_of_view.cross_track()
    return math.atan(min(max(low, -high, 0.0) for low, high in zip(view.low, view.high, strict=True)))


class _Obstacles(NamedTuple):
    """What one satellite must get past to see a point in one task."""

    scenario: Scenario
    task: Task
    satellite: Satellite
    orbits: Sequence[Orbit]

    def clear(self, kind: Obstacle, lon_rad: Floats, lat_rad: Floats) -> Flags:
        """Latitudes are geocentric."""
        swath_rad = _half_swath_rad(self.scenario, self.satellite, self.orbits)
        match kind:
            case Obstacle.TIME | Obstacle.WINDOW | Obstacle.OFF_NADIR:
                raise ValueError("a target's own limits are no hurdle of one satellite")
            case Obstacle.LATITUDE:
                return np.abs(lat_rad) <= _reach_rad(self.orbits, swath_rad)
            case Obstacle.HEIGHT:
                return np.full(len(lat_rad), self._lowest_km() <= self.satellite.limits.max_look_height_km)
            case Obstacle.LIGHT:
                bands, band_of_point = np.unique(np.round(lat_rad / _LATITUDE_BAND_RAD), return_inverse=True)
                return self._ever_lit(bands * _LATITUDE_BAND_RAD, swath_rad)[band_of_point]
            case Obstacle.FIELD:
                return self._strong_field(lon_rad, lat_rad, swath_rad)
            case Obstacle.DOWNLINK:
                return np.full(len(lat_rad), self._has_downlink())

    def _lowest_km(self) -> float:
        """The perigee if all the fuel went into lowering it, by Gauss's equation Δr = 4 r Δv / v, and drag too."""
        planet, satellite = self.scenario.planet, self.satellite
        perigee_km = min(orbit.perigee_km for orbit in self.orbits)
        drop_km = 4.0 * satellite.delta_v_km_s * math.sqrt((planet.radius_km + perigee_km) ** 3 / planet.mu_km3_s2)
        floor_km = satellite.limits.min_height_km
        heights_km = np.arange(perigee_km - drop_km - _SHORT_PERIOD_KM, floor_km, -1.0)
        drags_per_km = (
            satellite.drag_area_km2 / satellite.dry_kg * density_kg_km3(self.scenario.forces.atmosphere, heights_km)
        )
        falls_km_s = _HEADWIND * drags_per_km * np.sqrt(planet.mu_km3_s2 * (planet.radius_km + heights_km))
        not_reached = np.cumsum(1 / np.maximum(falls_km_s, 1e-30)) > self.task.end_s
        return float(heights_km[not_reached].max(initial=floor_km))

    def _ever_lit(self, lat_rad: Floats, swath_rad: float) -> Flags:
        sensor = self.satellite.sensor
        needs_moon = sensor.min_moon_elevation_rad is not None or sensor.min_moon_lit_share is not None
        lit = np.full(len(lat_rad), False)
        count = math.ceil((self.task.end_s - self.task.start_s) / (_MOON_SAMPLE_S if needs_moon else _SUN_SAMPLE_S))
        all_times_s = np.linspace(self.task.start_s, self.task.end_s, count + 1)
        for first in range(0, len(all_times_s), _TIMES_AT_ONCE):
            times_s, dark_rad = all_times_s[first : first + _TIMES_AT_ONCE], lat_rad[~lit, np.newaxis]
            ascensions_rad = np.array([self._under_plane_rad(time_s, dark_rad, swath_rad) for time_s in times_s])
            jd = self.scenario.epoch_jd + times_s[:, np.newaxis, np.newaxis] / DAY_S
            lit[~lit] = _light_suits(sensor, jd, horizon_normal(ascensions_rad, dark_rad)).any(axis=(0, 2))
            if lit.all():
                break
        return lit

    def _under_plane_rad(self, time_s: float, lat_rad: Floats, swath_rad: float) -> Floats:
        """The right ascensions at which a column of latitudes lies in the swath, going north and going south."""
        orbit = self.orbits[max(bisect.bisect_right(self.orbits, time_s, key=lambda orbit: orbit.time_s) - 1, 0)]
        planet = self.scenario.planet
        fastest_drift_rad_s = -secular_rates(planet, planet.radius_km, 0.0, 0.0).raan_rad_s
        doubt_rad = orbit.turn_rad * (1 + _DRIFT_PER_TURN * fastest_drift_rad_s * (self.task.end_s - orbit.time_s))
        if orbit.i_rad is None or orbit.raan_rad is None or doubt_rad > _KNOWN_PLANE_RAD:
            return np.tile(_ANY_RIGHT_ASCENSION_RAD, (len(lat_rad), 1))
        sin_i, cos_i = math.sin(orbit.i_rad), math.cos(orbit.i_rad)
        perigee_km, apogee_km = planet.radius_km + orbit.perigee_km, planet.radius_km + orbit.apogee_km
        a_km, e = (perigee_km + apogee_km) / 2, (apogee_km - perigee_km) / (apogee_km + perigee_km)
        drift_rad_s = secular_rates(planet, a_km, e, orbit.i_rad).raan_rad_s
        raan_rad = orbit.raan_rad + drift_rad_s * (time_s - orbit.time_s)
        # A point's distance d from the plane: sin d = sin φ cos i − cos φ sin i sin(α − Ω).
        edges = math.sin(swath_rad + doubt_rad + _LATITUDE_BAND_RAD) * np.array([-1.0, 1.0])
        sines = (np.sin(lat_rad) * cos_i + edges) / np.maximum(np.cos(lat_rad) * sin_i, np.finfo(float).eps)
        edges_rad = np.arcsin(np.clip(sines, -1.0, 1.0))
        from_node_rad = edges_rad[:, :1] + np.diff(edges_rad) * _ACROSS_SWATH
        return raan_rad + np.hstack([from_node_rad, np.pi - from_node_rad])

    def _strong_field(self, lon_rad: Floats, lat_rad: Floats, swath_rad: float) -> Flags:
        """Whether the field will do at the lowest height, overhead or at the swath's edge on one of four sides."""
        limit_nt = self.satellite.sensor.min_field_nt
        if limit_nt is None:
            return np.full(len(lat_rad), True)
        east, north, up = np.moveaxis(local_axes(lon_rad, lat_rad), -2, 0)
        edges = [math.cos(swath_rad) * up + math.sin(swath_rad) * side for side in (east, north, -east, -north)]
        positions_km = (self.scenario.planet.radius_km + self._lowest_km()) * np.array([up, *edges])
        with catch_warnings(action="ignore", category=OutsideTableWarning):  # loading gives that warning
            return np.asarray((field_strength_nt(self.scenario.epoch_jd, positions_km) >= limit_nt).any(axis=0))

    def _has_downlink(self) -> bool:
        downlink, planet = self.scenario.downlink, self.scenario.planet
        if downlink is None or downlink.relays:
            return True
        apogee_km = max(orbit.apogee_km for orbit in self.orbits) + _SHORT_PERIOD_KM
        for station in downlink.stations:
            mask_rad = station.min_elevation_rad
            circle_rad = math.acos(math.cos(mask_rad) / (1.0 + apogee_km / planet.radius_km)) - mask_rad
            if abs(math.radians(station.site.lat_deg)) - _LATITUDE_BAND_RAD <= _reach_rad(self.orbits, circle_rad):
                return True
        return False


def _points(scenario: Scenario, task: Task, places: Sequence[Site | Route]) -> tuple[Ints, Floats, Floats]:
    """The place's index, longitude and geocentric latitude of each site, and of points along each route."""
    times_s = np.linspace(task.start_s, task.end_s, _ROUTE_SAMPLES if task.has_routes and scenario.routes else 1)
    lon_rad, lat_rad = np.hstack([lon_lat_rad(scenario, place, times_s) for place in places])
    owners = np.repeat(np.arange(len(places)), len(times_s))
    return owners, lon_rad, geocentric_latitude_rad(lat_rad, scenario.flattening)


def _half_swath_rad(scenario: Scenario, satellite: Satellite, orbits: Sequence[Orbit]) -> float:
    """The widest angle at the Earth's centre between the satellite and a point that it sees."""
    height_km = min(max(orbit.apogee_km for orbit in orbits) + _SHORT_PERIOD_KM, satellite.limits.max_look_height_km)
    ratio = (scenario.planet.radius_km + height_km) / (scenario.planet.radius_km * (1.0 - scenario.flattening))
    nadir_rad = min(satellite.sensor.field_of_view.max_off_nadir_rad, math.asin(1.0 / ratio))
    return math.asin(min(ratio * math.sin(nadir_rad), 1.0)) - nadir_rad


def _reach_rad(orbits: Sequence[Orbit], beside_rad: float) -> float:
    """The highest latitude that comes within `beside_rad` of the ground track."""
    tops_rad = (
        math.pi / 2 if own.i_rad is None else min(own.i_rad, math.pi - own.i_rad) + own.turn_rad for own in orbits
    )
    return min(max(tops_rad) + beside_rad + _SHORT_PERIOD_RAD, math.pi / 2)


def _light_suits(sensor: Sensor, jd: Floats, up: Floats) -> Flags:
    suits = np.full(up.shape[:-1], True)
    if sensor.min_sun_elevation_rad is not None:
        suits &= sun_elevation_rad(jd, up) >= sensor.min_sun_elevation_rad - _LIGHT_SLACK_RAD
    if sensor.max_sun_elevation_rad is not None:
        suits &= sun_elevation_rad(jd, up) <= sensor.max_sun_elevation_rad + _LIGHT_SLACK_RAD
    if sensor.min_moon_elevation_rad is not None:
        suits &= moon_elevation_rad(jd, up) >= sensor.min_moon_elevation_rad - _LIGHT_SLACK_RAD
    if sensor.min_moon_lit_share is not None:
        suits &= moon_lit_share(jd) >= sensor.min_moon_lit_share - _LIT_SLACK
    return suits

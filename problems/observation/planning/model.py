"""A scenario as the fast model's tables, built once per process, with the margins that a plan keeps from each limit."""

import functools
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from overflight.models.constants import DAY_S, Floats
from overflight.models.detector.leg_contacts import Receivers, build_arcs
from overflight.models.detector.leg_passes import SensorModel
from overflight.models.detector.sites import Sites, Terms, build_sites
from overflight.models.detector.slots import Environment, Spacecraft
from overflight.models.earth import site_vector_km
from overflight.models.orbits import state_from_elements, sun_synchronous_inclination_rad
from overflight.models.routes import waypoint_times_s
from overflight.models.sensors.field_of_view import half_swath_km
from overflight.models.sky import SensorLimits, build_sky, sensor_limits
from overflight.problems.observation.objectives.base import Objective
from overflight.problems.observation.objectives.registry import objective_of
from overflight.problems.observation.planning.layout import Layout, layout_of, semi_major_axis_km
from overflight.problems.observation.scenario import FreeOrbit, Route, Satellite, Scenario, Sensor, Site
from overflight.problems.observation.targets.geometry import lon_lat_rad
from overflight.problems.observation.targets.looks import task_targets

# The decoder holds the true flight to the plan with small trims. These margins cover what is left, and the trims.
_SWATH_MARGIN_KM, _SWATH_MARGIN_SHARE = 0.12, 0.004
_HEIGHT_MARGIN_KM, _CEILING_MARGIN_KM = 0.3, 0.8
_RANGE_MARGIN_KM = 1.5
_MASK_MARGIN_RAD = 2e-3
_IMPULSE_MARGIN_SHARE = 0.01
_TRIM_FUEL_SHARE = 0.004
WINDOW_MARGIN_S = 2.0
_GAP_MARGIN_S = 1e-3

_EQUATOR_KM_S = 0.47
_ROUTE_STEP_KM = 20.0  # a chord this long stays within about 10 m of its rhumb line
_LINK_HEADROOM_KM = 100.0  # relays are followed this far above where looks are made
_CLIMB_KM = 500.0  # how far a satellite may be expected to climb where no limit says


@dataclass(frozen=True, eq=False)
class MissionModel:
    scenario: Scenario
    layout: Layout
    environments: tuple[Environment, ...]
    """One per task."""
    fleet: tuple[Spacecraft, ...]
    max_total_fuel_kg: float

    @functools.cached_property
    def steered(self) -> tuple[int, ...]:
        """The satellites that a search can do something with: they have fuel or a free start. If none, the first."""
        satellites = enumerate(self.scenario.satellites)
        return tuple(k for k, satellite in satellites if satellite.fuel_kg or k in self.layout.free) or (0,)

    def objective(self, task: int) -> Objective:
        return objective_of(self.scenario, self.scenario.tasks[task])

    def half_swath_km(self, satellite: int) -> float:
        """From the starting height."""
        return _half_swath_km(self.scenario, self.scenario.satellites[satellite])

    def start_state(self, satellite: int, elements: Floats) -> Floats:
        start, planet = self.scenario.satellites[satellite].start, self.scenario.planet
        if not isinstance(start, FreeOrbit):
            return np.array(start)
        i_rad, raan_rad = elements[self.layout.plane_place(satellite)]
        phase_rad = elements[self.layout.phase_place(satellite)]
        place = self.layout.height_place(satellite)
        radius_km = planet.radius_km + (start.height_km if place is None else elements[place])
        i_rad = sun_synchronous_inclination_rad(planet, radius_km) if start.is_sun_synchronous else i_rad
        return state_from_elements(planet.mu_km3_s2, radius_km, 0.0, i_rad, raan_rad, 0.0, phase_rad)


@functools.lru_cache(maxsize=4)
def model_of(scenario: Scenario) -> MissionModel:
    fleet = tuple(_spacecraft(scenario, satellite) for satellite in scenario.satellites)
    sensors, end_s = [satellite.sensor for satellite in scenario.satellites], scenario.tasks[-1].end_s
    sky = build_sky(
        scenario.epoch_jd,
        scenario.sidereal_rad,
        scenario.planet.rotation_rad_s,
        end_s,
        any(s.min_moon_elevation_rad is not None or s.min_moon_lit_share is not None for s in sensors),
        any(spacecraft.sensor.needs_field for spacecraft in fleet),
    )
    receivers = _receivers(scenario)
    by_kind = {task.kind: task_targets(scenario, task) for task in scenario.tasks}
    sites = {kind: target_sites(scenario, places, WINDOW_MARGIN_S) for kind, places in by_kind.items()}
    environments = tuple(Environment(scenario.forces, sky, sites[task.kind], receivers) for task in scenario.tasks)
    total_kg = (1 - _TRIM_FUEL_SHARE) * scenario.limits.max_total_fuel_kg
    return MissionModel(scenario, layout_of(scenario), environments, fleet, total_kg)


def limits_of(sensor: Sensor, cautious: bool) -> SensorLimits:
    return sensor_limits(
        sensor.min_sun_elevation_rad,
        sensor.max_sun_elevation_rad,
        sensor.min_moon_elevation_rad,
        sensor.min_moon_lit_share,
        sensor.min_field_nt,
        cautious,
    )


def _spacecraft(scenario: Scenario, satellite: Satellite) -> Spacecraft:
    sensor, limits, ground_km = satellite.sensor, scenario.limits, scenario.planet.radius_km
    sky_limits = limits_of(sensor, cautious=True)
    view, half_dwell_s = sensor.field_of_view.cross_track(), 0.5 * sensor.dwell_s * (not sensor.field_of_view.sweeps)
    radius_km = semi_major_axis_km(scenario, satellite)
    # Over half a dwell the target moves along the track, and the Earth's turning carries it across.
    ground_km_s = math.sqrt(scenario.planet.mu_km3_s2 / radius_km) + _EQUATOR_KM_S
    planned = SensorModel(
        view.dwelling(ground_km_s * half_dwell_s / (radius_km - ground_km)) if half_dwell_s else view,
        _SWATH_MARGIN_KM
        + _SWATH_MARGIN_SHARE * _half_swath_km(scenario, satellite)
        + _EQUATOR_KM_S * half_dwell_s * (not view.is_round),
        ground_km + limits.max_look_height_km - _HEIGHT_MARGIN_KM,
        sky_limits,
        any(math.isfinite(limit) for limit in sky_limits),
        sensor.min_field_nt is not None,
    )
    return Spacecraft(
        satellite.dry_kg + _TRIM_FUEL_SHARE * satellite.fuel_kg,
        satellite.exhaust_km_s,
        satellite.drag_area_km2,
        ground_km + limits.min_height_km + _HEIGHT_MARGIN_KM,
        (1 - _IMPULSE_MARGIN_SHARE) * layout_of(scenario).max_impulse_m_s,
        limits.min_impulse_gap_s + _GAP_MARGIN_S,
        planned,
        scenario.margins.burn_share,
        ground_km + limits.max_height_km - _CEILING_MARGIN_KM,
    )


def _half_swath_km(scenario: Scenario, satellite: Satellite) -> float:
    view = satellite.sensor.field_of_view.cross_track()
    return half_swath_km(view, semi_major_axis_km(scenario, satellite), scenario.planet.radius_km)


def _receivers(scenario: Scenario) -> Receivers:
    downlink, planet = scenario.downlink, scenario.planet
    relays, stations = (downlink.relays, downlink.stations) if downlink else ((), ())
    highest_km = max(semi_major_axis_km(scenario, satellite) for satellite in scenario.satellites)
    top_km = min(planet.radius_km + scenario.limits.max_look_height_km, highest_km + _CLIMB_KM)
    top_km = max(top_km, highest_km) + _LINK_HEADROOM_KM
    return Receivers(
        build_arcs(
            [(np.array(r.start), r.max_range_km) for r in relays], scenario.forces, scenario.tasks[-1].end_s, top_km
        ),
        len(relays),
        target_sites(scenario, [station.site for station in stations], 0.0),
        np.sin([station.min_elevation_rad + _MASK_MARGIN_RAD for station in stations]),
        downlink.duration_s if downlink else 0.0,
        _RANGE_MARGIN_KM,
    )


def target_sites(scenario: Scenario, places: Sequence[Site | Route], margin_s: float) -> Sites:
    """Each window is narrowed at both ends by `margin_s`."""
    paths = [
        (np.zeros(1), np.array([place.position_km])) if isinstance(place, Site) else _path(scenario, place)
        for place in places
    ]
    terms = [
        Terms(
            isinstance(place, Site) or place.times_s is None,
            place.window_s[0] + margin_s,
            place.window_s[1] - margin_s,
            math.tan(place.max_off_nadir_rad) if place.max_off_nadir_rad < 0.5 * math.pi else math.inf,
        )
        for place in places
    ]
    return build_sites(paths, scenario.sidereal_rad, scenario.planet.rotation_rad_s, scenario.flattening, terms)


def _path(scenario: Scenario, route: Route) -> tuple[Floats, Floats]:
    """Times and Earth-fixed positions along a track or a route's first way out, its corners among them."""
    corners_km = waypoint_times_s(route.waypoints_lon_lat_deg, 1.0, scenario.planet.radius_km)
    times_s = np.zeros(1)
    if route.times_s:
        steps_s = np.interp(np.arange(0.0, corners_km[-1], _ROUTE_STEP_KM), corners_km, route.times_s)
        times_s = np.clip(np.concatenate([route.times_s, steps_s]), -DAY_S, scenario.tasks[-1].end_s + DAY_S)
    elif corners_km[-1] and route.speed_km_s:
        corners_s = corners_km / route.speed_km_s
        steps = math.ceil(corners_s[-1] * route.speed_km_s / _ROUTE_STEP_KM)
        times_s = np.concatenate([corners_s, np.linspace(0, corners_s[-1], steps + 1)])
    times_s = np.unique(np.round(times_s, 3))
    lon_rad, lat_rad = lon_lat_rad(scenario, route, times_s)
    return times_s, site_vector_km(lon_rad, lat_rad, 0.0, scenario.planet.radius_km, scenario.flattening)

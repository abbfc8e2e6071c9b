"""A scenario's sensors, targets and receivers, as each satellite's detector."""

import math
from collections.abc import Sequence

import numpy as np

from overflight.models.constants import DAY_S, YEAR_S, Floats
from overflight.models.detector.detector import Detector, Instrument, Period
from overflight.models.detector.leg_contacts import Receivers, build_arcs
from overflight.models.detector.leg_passes import SensorModel
from overflight.models.detector.sites import Sites, Terms, build_sites
from overflight.models.earth import site_vector_km
from overflight.models.routes import waypoint_times_s
from overflight.models.sensors.field_of_view import half_swath_km
from overflight.models.sky import SensorLimits, build_sky, sensor_limits
from overflight.problems.observation.places import Route, Site
from overflight.problems.observation.planning.layout import semi_major_axis_km
from overflight.problems.observation.satellites import Satellite, Sensor
from overflight.problems.observation.scenario import Scenario
from overflight.problems.observation.targets.geometry import lon_lat_rad
from overflight.problems.observation.targets.wanted import task_targets

# These margins cover how far the decoder's flight strays from a mean-element plan.
_HEIGHT_MARGIN_KM = 0.3
_SWATH_MARGIN_KM, _SWATH_MARGIN_SHARE = 0.12, 0.004
_RANGE_MARGIN_KM = 1.5
_MASK_MARGIN_RAD = 2e-3
WINDOW_MARGIN_S = 2.0
_EQUATOR_KM_S = 0.47
_ROUTE_STEP_KM = 20.0  # a chord this long stays within about 10 m of its rhumb line
_LINK_HEADROOM_KM = 100.0  # relays are followed this far above where looks are made
_CLIMB_KM = 500.0  # how far a satellite may be expected to climb where no limit says


def detectors_of(scenario: Scenario) -> tuple[Detector, ...]:
    sensors = [own.sensor for own in scenario.satellites]
    stations = scenario.downlink.stations if scenario.downlink else ()
    sky = build_sky(
        scenario.epoch_jd,
        scenario.sidereal_rad,
        scenario.planet.rotation_rad_s,
        scenario.tasks[-1].end_s,
        any(own.min_moon_elevation_rad is not None or own.min_moon_lit_share is not None for own in sensors),
        any(own.min_field_nt is not None for own in sensors),
    )
    kinds = [task.kind if task.start_s or not scenario.past else "first" for task in scenario.tasks]
    by_kind = {kind: task_targets(scenario, task) for kind, task in zip(kinds, scenario.tasks, strict=True)}
    sites = {
        kind: sites_of(scenario, places, WINDOW_MARGIN_S * (not scenario.time_step_s))
        for kind, places in by_kind.items()
    }
    periods = {
        sensor.type: tuple(
            Period(task.start_s, task.due_s, task.end_s, suited(sites[kind], by_kind[kind], sensor))
            for kind, task in zip(kinds, scenario.tasks, strict=True)
        )
        for sensor in {own.type: own for own in sensors}.values()
    }
    receivers, masks_rad = _receivers(scenario), np.array([station.min_elevation_rad for station in stations])
    return tuple(
        Detector(
            scenario.forces,
            sky,
            periods[own.sensor.type],
            _instrument(scenario, own),
            _sensor_model(scenario, own),
            receivers,
            masks_rad,
        )
        for own in scenario.satellites
    )


def suited(sites: Sites, places: Sequence[Site | Route], sensor: Sensor) -> Sites:
    """For a sensor of another type, a target's window lies long before the epoch."""
    if all(suits := [sensor.suits(place) for place in places]):
        return sites
    spans = sites.spans.copy()
    spans["from_s"][~np.array(suits)] = spans["until_s"][~np.array(suits)] = -YEAR_S
    return sites._replace(spans=spans)


def _instrument(scenario: Scenario, satellite: Satellite) -> Instrument:
    sensor, top_km = satellite.sensor, scenario.planet.radius_km + satellite.limits.max_look_height_km
    return Instrument(sensor.field_of_view, _limits(sensor, cautious=False), top_km, sensor.agility)


def _sensor_model(scenario: Scenario, satellite: Satellite) -> SensorModel:
    sensor, ground_km, limits = satellite.sensor, scenario.planet.radius_km, _limits(satellite.sensor, cautious=True)
    view, half_dwell_s = sensor.field_of_view.cross_track(), 0.5 * sensor.dwell_s * (not sensor.field_of_view.sweeps)
    radius_km = semi_major_axis_km(scenario, satellite)
    # Over half a dwell the target moves along the track, and the Earth's turning carries it across.
    ground_km_s = math.sqrt(scenario.planet.mu_km3_s2 / radius_km) + _EQUATOR_KM_S
    return SensorModel(
        view.dwelling(ground_km_s * half_dwell_s / (radius_km - ground_km)) if half_dwell_s else view,
        _SWATH_MARGIN_KM
        + _SWATH_MARGIN_SHARE * starting_half_swath_km(scenario, satellite)
        + _EQUATOR_KM_S * half_dwell_s * (not view.is_round),
        ground_km + satellite.limits.max_look_height_km - _HEIGHT_MARGIN_KM,
        limits,
        any(math.isfinite(limit) for limit in limits),
        sensor.min_field_nt is not None,
    )


def _limits(sensor: Sensor, cautious: bool) -> SensorLimits:
    return sensor_limits(
        sensor.min_sun_elevation_rad,
        sensor.max_sun_elevation_rad,
        sensor.min_moon_elevation_rad,
        sensor.min_moon_lit_share,
        sensor.min_field_nt,
        cautious,
    )


def starting_half_swath_km(scenario: Scenario, satellite: Satellite) -> float:
    view = satellite.sensor.field_of_view.cross_track()
    return half_swath_km(view, semi_major_axis_km(scenario, satellite), scenario.planet.radius_km)


def _receivers(scenario: Scenario) -> Receivers:
    downlink, planet = scenario.downlink, scenario.planet
    relays, stations = (downlink.relays, downlink.stations) if downlink else ((), ())
    highest_km = max(semi_major_axis_km(scenario, satellite) for satellite in scenario.satellites)
    look_height_km = max(satellite.limits.max_look_height_km for satellite in scenario.satellites)
    top_km = min(planet.radius_km + look_height_km, highest_km + _CLIMB_KM)
    top_km = max(top_km, highest_km) + _LINK_HEADROOM_KM
    return Receivers(
        build_arcs(
            [(np.array(r.start), r.max_range_km) for r in relays], scenario.forces, scenario.tasks[-1].end_s, top_km
        ),
        len(relays),
        sites_of(scenario, [station.site for station in stations], 0.0),
        np.sin([station.min_elevation_rad + _MASK_MARGIN_RAD for station in stations]),
        downlink.duration_s if downlink else 0.0,
        _RANGE_MARGIN_KM,
    )


def sites_of(scenario: Scenario, places: Sequence[Site | Route], margin_s: float) -> Sites:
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

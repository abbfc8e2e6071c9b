"""Where targets and stations are in the inertial frame, and the angles that the rules limit. All take arrays."""

from collections.abc import Sequence

import numpy as np

from overflight.models.constants import Floats
from overflight.models.earth import horizon_normal, site_vector_km
from overflight.models.linear import inner
from overflight.models.routes import route_lon_lat_rad, track_lon_lat_rad
from overflight.models.sidereal import mod_from_earth_fixed
from overflight.problems.observation.places import Route, Site
from overflight.problems.observation.scenario import Scenario


def sidereal_rad(scenario: Scenario, times_s: Floats) -> Floats:
    return scenario.sidereal_rad + scenario.planet.rotation_rad_s * times_s


def lon_lat_rad(scenario: Scenario, place: Site | Route, times_s: Floats) -> tuple[Floats, Floats]:
    if isinstance(place, Site):
        return np.full(len(times_s), np.radians(place.lon_deg)), np.full(len(times_s), np.radians(place.lat_deg))
    if place.times_s:
        return track_lon_lat_rad(place.waypoints_lon_lat_deg, place.times_s, times_s)
    return route_lon_lat_rad(place.waypoints_lon_lat_deg, place.speed_km_s, scenario.planet.radius_km, times_s)


def positions_and_normals(scenario: Scenario, places: Sequence[Site | Route], times_s: Floats) -> tuple[Floats, Floats]:
    """The inertial position (km) and horizon normal of each place, each at its own time."""
    positions_km, ups = np.empty((len(places), 3)), np.empty((len(places), 3))
    rows_of_routes: dict[int, list[int]] = {}
    for row, place in enumerate(places):
        if isinstance(place, Site):
            positions_km[row], ups[row] = place.position_km, place.up
        else:
            rows_of_routes.setdefault(place.id, []).append(row)
    for rows in rows_of_routes.values():
        lon_rad, lat_rad = lon_lat_rad(scenario, places[rows[0]], times_s[rows])
        positions_km[rows] = site_vector_km(lon_rad, lat_rad, 0.0, scenario.planet.radius_km, scenario.flattening)
        ups[rows] = horizon_normal(lon_rad, lat_rad)
    angles_rad = sidereal_rad(scenario, times_s)
    return mod_from_earth_fixed(positions_km, angles_rad), mod_from_earth_fixed(ups, angles_rad)


def angle_between_rad(one: Floats, other: Floats) -> Floats:
    """By the arctangent, which unlike the arccosine keeps its digits at small angles."""
    angle_rad: Floats = np.arctan2(np.linalg.norm(np.cross(one, other), axis=-1), inner(one, other))
    return angle_rad


def elevation_rad(satellite_km: Floats, place_km: Floats, up: Floats) -> Floats:
    return np.pi / 2 - angle_between_rad(satellite_km - place_km, up)

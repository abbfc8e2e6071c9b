"""Places on the ground, fixed or moving, and where one lies as seen from a leg's orbit."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from overflight.models.compilation import inlined, kernel
from overflight.models.constants import Floats, Vector
from overflight.models.propagator.elements import equation_of_centre, short_period_angles, wrapped
from overflight.models.propagator.leg import Leg, angles_at, radius_of, shape_at
from overflight.models.records import Record, Records, zeros
from overflight.models.vectors import dot, minus

POLAR_RADIUS_SHARE = 0.996  # no ground lies nearer the centre than this share of the equatorial radius


class SiteFix(Record):
    """Earth-fixed."""

    time_s: float
    x_km: float
    y_km: float
    z_km: float


class Span(Record):
    first: int
    last: int
    speed_km_s: float
    lap_s: float
    """The time of a way there and back; 0 for a site that stops at its ends."""
    from_s: float
    until_s: float
    max_tan: float
    """The tangent of the greatest off-nadir angle at which it may be seen."""


class Terms(NamedTuple):
    """Whether a site turns back at the ends of its path, and when and how obliquely it can be seen."""

    turns_back: bool = True
    from_s: float = -math.inf
    until_s: float = math.inf
    max_tan: float = math.inf


class Sites(NamedTuple):
    """Site k runs along `waypoints[spans[k].first : spans[k].last + 1]`. A fixed site has one."""

    waypoints: Records[SiteFix]
    spans: Records[Span]
    sidereal_rad: float
    rotation_rad_s: float
    normal_stretch: float
    """1 / (1 − flattening)², which turns a position's z into the horizon normal's."""


class PlanePosition(NamedTuple):
    """A site in the axes of a mean orbit's plane. The rates are per radian that the Earth turns under the plane."""

    u_rad: float
    cos_u: float
    sin_u: float
    in_plane_km: float
    cross_km: float
    u_per_turn: float
    cross_km_per_turn: float


class AbeamGeometry(NamedTuple):
    """A site, and the point of the orbit that is abeam of it, at one instant."""

    wait_s: float
    """How much later the satellite gets to that point; within half a revolution either way."""
    wait_factor: float
    """The point moves too, so the satellite is abeam after `wait_s` times this."""
    cross_km: float
    """The site's signed distance from the orbit's plane."""
    cross_rate_km_s: float
    radius_km: float
    radial_km_s: float
    in_plane_km: float
    """The site's distance from the Earth's centre, within the plane."""
    cos_u: float
    sin_u: float


def build_sites(
    paths: Sequence[tuple[Floats, Floats]],
    sidereal_rad: float,
    rotation_rad_s: float,
    flattening: float,
    terms: Sequence[Terms] = (),
) -> Sites:
    """`paths` has, per site, times (s) and Earth-fixed positions (km). A site that turns back leaves at 0."""
    waypoints, spans = zeros(SiteFix, sum(len(times) for times, _ in paths)), zeros(Span, len(paths))
    first = 0
    for site, (times_s, positions_km) in enumerate(paths):
        own = waypoints[first : first + len(times_s)]
        own["time_s"], (own["x_km"], own["y_km"], own["z_km"]) = times_s, positions_km.T
        speeds = np.linalg.norm(np.diff(positions_km, axis=0), axis=1) / np.diff(times_s)
        turns_back, *limits = terms[site] if terms else Terms()
        spans[site] = first, first + len(times_s) - 1, speeds.max(initial=0.0), 2 * times_s[-1] * turns_back, *limits
        first += len(times_s)
    return Sites(waypoints, spans, sidereal_rad, rotation_rad_s, 1 / (1 - flattening) ** 2)


@kernel
def fixed_position(sites: Sites, site: int, time_s: float) -> Vector:
    """Earth-fixed, in km."""
    low, high = sites.spans[site].first, sites.spans[site].last
    if low == high:
        point = sites.waypoints[low]
        return point.x_km, point.y_km, point.z_km
    lap_s = sites.spans[site].lap_s
    if lap_s:
        sailed_s = abs(time_s - lap_s * np.rint(time_s / lap_s))
    else:
        sailed_s = min(max(time_s, sites.waypoints[low].time_s), sites.waypoints[high].time_s)
    while high - low > 1:
        middle = (low + high) // 2
        if sites.waypoints[middle].time_s <= sailed_s:
            low = middle
        else:
            high = middle
    a, b = sites.waypoints[low], sites.waypoints[high]
    part = (sailed_s - a.time_s) / (b.time_s - a.time_s)
    return a.x_km + part * (b.x_km - a.x_km), a.y_km + part * (b.y_km - a.y_km), a.z_km + part * (b.z_km - a.z_km)


@kernel
def inertial_place(sites: Sites, site: int, time_s: float) -> tuple[Vector, Vector]:
    """The position (km) and the unit normal of the horizon."""
    x, y, z = fixed_position(sites, site, time_s)
    angle = sites.sidereal_rad + sites.rotation_rad_s * time_s
    cos, sin = math.cos(angle), math.sin(angle)
    x, y, steep = x * cos - y * sin, x * sin + y * cos, z * sites.normal_stretch
    scale = 1 / math.sqrt(x * x + y * y + steep * steep)
    return (x, y, z), (x * scale, y * scale, steep * scale)


@kernel
def sin_elevation_of(position_km: Vector, sites: Sites, site: int, time_s: float) -> float:
    """Of an inertial position, above the site's horizon."""
    place, up = inertial_place(sites, site, time_s)
    sight = minus(position_km, place)
    return dot(sight, up) / math.sqrt(dot(sight, sight))


@kernel
def plane_position(x_km: float, y_km: float, z_km: float, cos_i: float, sin_i: float) -> PlanePosition:
    """From equatorial axes whose x lies at the node."""
    return PlanePosition(math.atan2(y_km * cos_i + z_km * sin_i, x_km), *_in_plane(x_km, y_km, z_km, cos_i, sin_i))


@inlined
def plane_position_near(
    near: PlanePosition, x_km: float, y_km: float, z_km: float, cos_i: float, sin_i: float
) -> PlanePosition:
    """`plane_position` with no trigonometry, within 0.2 rad of another position."""
    rest = _in_plane(x_km, y_km, z_km, cos_i, sin_i)
    sine = rest[1] * near.cos_u - rest[0] * near.sin_u
    return PlanePosition(near.u_rad + sine * (1 + sine * sine * (1 / 6 + sine * sine * (3 / 40))), *rest)


@inlined
def _in_plane(
    x_km: float, y_km: float, z_km: float, cos_i: float, sin_i: float
) -> tuple[float, float, float, float, float, float]:
    """The fields of a `PlanePosition` after its first."""
    across = y_km * cos_i + z_km * sin_i
    in_plane = math.sqrt(x_km * x_km + across * across)
    cos_u, sin_u = x_km * (1 / in_plane), across * (1 / in_plane)
    u_per_turn = (cos_u * x_km * cos_i + sin_u * y_km) * (1 / in_plane)
    return cos_u, sin_u, in_plane, z_km * cos_i - y_km * sin_i, u_per_turn, -x_km * sin_i


@kernel
def abeam_geometry(leg: Leg, sites: Sites, site: int, time_s: float) -> AbeamGeometry:
    x, y, z = fixed_position(sites, site, time_s)
    from_node = sites.sidereal_rad + sites.rotation_rad_s * time_s - angles_at(leg, time_s)[0]
    cos, sin = math.cos(from_node), math.sin(from_node)
    position = plane_position(x * cos - y * sin, x * sin + y * cos, z, leg.cos_i, leg.sin_i)
    return abeam_of_position(leg, position, leg.i_rad, sites.rotation_rad_s, time_s)


@inlined
def abeam_of_position(
    leg: Leg, position: PlanePosition, position_i_rad: float, rotation_rad_s: float, time_s: float
) -> AbeamGeometry:
    """The geometry for a `position` that was worked out for the inclination `position_i_rad`, near the leg's."""
    cos_u, sin_u, (a, ex, ey) = position.cos_u, position.sin_u, shape_at(leg, time_s)
    kappa, sigma, cos_2u = ex * cos_u + ey * sin_u, ex * sin_u - ey * cos_u, cos_u * cos_u - sin_u * sin_u
    du, draan, di = short_period_angles(
        leg.gamma, leg.sin_i, leg.cos_i, leg.eta, kappa, sigma, cos_2u, 2 * sin_u * cos_u
    )
    di += leg.i_rad + leg.i_rate * (time_s - leg.start_s) - position_i_rad
    phase_abeam = position.u_rad - du - draan * leg.cos_i - equation_of_centre(kappa, sigma)
    spin, own_rate = rotation_rad_s - leg.raan_rate, leg.phase_rate * ((1 + kappa) * (1 + kappa))
    return AbeamGeometry(
        wrapped(phase_abeam - angles_at(leg, time_s)[1]) * (1 / leg.phase_rate),
        own_rate / (own_rate - spin * position.u_per_turn),
        position.cross_km - position.in_plane_km * (di * sin_u - draan * leg.sin_i * cos_u),
        spin * position.cross_km_per_turn,
        radius_of(leg, a, ex, ey, kappa, cos_2u),
        leg.phase_rate * a * sigma,
        position.in_plane_km,
        cos_u,
        sin_u,
    )

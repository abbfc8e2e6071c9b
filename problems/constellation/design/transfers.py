"""The reachability model: an orbit is reachable if a two-impulse Keplerian transfer from a parking orbit ends there.

To a circle it is Hohmann's transfer from the parking perigee. To an ellipse it is any pair of burns, the second of
which turns the plane to the critical inclination; one scale multiplies their in-plane parts. The satellite drifts with
its carrier until it leaves and with its own orbit afterwards, so the date of the transfer sets the final node. The
phase is free: a few revolutions between two parts of a burn give any.
"""

import math
from typing import NamedTuple

import numpy as np

from overflight.models.compilation import kernel
from overflight.models.constants import Floats, Planet, Vector
from overflight.models.secular import CRITICAL_INCLINATION_RAD, MeanOrbit, drifted, secular_rates
from overflight.models.vectors import dot
from overflight.problems.constellation.design.arrays import Record


class BurnParameters(NamedTuple):
    """The burns of a transfer to an ellipse, at a scale of 1."""

    first_u_rad: float
    """The argument of latitude of the first burn."""
    arc_rad: float
    """From there to the second burn."""
    first_transverse_km_s: float
    """The gain in horizontal speed, apart from the turn."""
    first_radial_km_s: float
    first_turn_rad: float
    """The turn of the horizontal velocity, towards the orbit's normal."""
    second_transverse_km_s: float
    second_radial_km_s: float


TRANSFER = np.dtype(
    [
        ("parking", np.float64, len(MeanOrbit._fields)),  # at the start of construction
        ("elliptic", np.bool_),
        ("burn_parameters", np.float64, len(BurnParameters._fields)),
        ("min_a_km", np.float64),  # the range of final semi-major axes
        ("max_a_km", np.float64),
        ("earliest_s", np.float64),  # the range of dates, from the start of construction
        ("latest_s", np.float64),
    ],
    align=True,
)

_SCALE_ITERATIONS = 12  # the semi-major axis is nearly linear in the scale: the secant method takes about three
_SCALE_TOLERANCE_KM = 1e-4


class Burns(NamedTuple):
    """Two impulses (km/s), each radial, transverse and normal in the orbit that it leaves."""

    first_u_rad: float
    first: Vector
    arc_rad: float
    second: Vector


class KeplerianTransfer(NamedTuple):
    """Where two burns lead. `orbit` has the node of the day of the transfer, and no phase."""

    orbit: MeanOrbit
    burns: Burns
    delta_v_km_s: float
    lowest_km: float
    """The lower perigee of the transfer orbit and the final one."""


class _Point(NamedTuple):
    """A place on an orbit, and the velocity there."""

    radius_km: float
    radial_km_s: float
    transverse_km_s: float
    i_rad: float
    raan_rad: float
    u_rad: float


@kernel
def final_orbit(planet: Planet, transfer: Record, a_km: float, date_s: float, construction_s: float) -> MeanOrbit:
    """The orbit at the start of service, with a mean anomaly of 0, after `transfer` to `a_km` on `date_s`."""
    orbit = fly_transfer(planet, transfer, a_km, date_s).orbit
    rate_rad_s = secular_rates(planet, a_km, orbit.e, orbit.i_rad).raan_rad_s
    raan_rad = (orbit.raan_rad + rate_rad_s * (construction_s - date_s)) % math.tau
    return MeanOrbit(a_km, orbit.e, orbit.i_rad, raan_rad, orbit.argp_rad, 0.0)


@kernel
def fly_transfer(planet: Planet, transfer: Record, a_km: float, date_s: float) -> KeplerianTransfer:
    """Fly a `TRANSFER` record on `date_s`, with its burns scaled to end with the semi-major axis `a_km`."""
    parking = drifted(planet, orbit_of(transfer.parking), date_s)
    if not transfer.elliptic:
        return to_circle(planet.mu_km3_s2, parking, a_km)
    before, scale = 0.5, 1.0
    excess_before_km = to_ellipse(planet.mu_km3_s2, parking, transfer.burn_parameters, before).orbit.a_km - a_km
    flown = to_ellipse(planet.mu_km3_s2, parking, transfer.burn_parameters, scale)
    for _ in range(_SCALE_ITERATIONS):
        excess_km = flown.orbit.a_km - a_km
        if abs(excess_km) < _SCALE_TOLERANCE_KM or excess_km == excess_before_km:
            break
        before, scale = scale, scale - excess_km * (scale - before) / (excess_km - excess_before_km)
        excess_before_km = excess_km
        flown = to_ellipse(planet.mu_km3_s2, parking, transfer.burn_parameters, scale)
    return flown


@kernel
def orbit_of(elements: Floats) -> MeanOrbit:
    return MeanOrbit(elements[0], elements[1], elements[2], elements[3], elements[4], elements[5])


@kernel
def to_circle(mu_km3_s2: float, parking: MeanOrbit, a_km: float) -> KeplerianTransfer:
    """Hohmann's transfer from the perigee of `parking`."""
    perigee_km = parking.a_km * (1.0 - parking.e)
    momentum = math.sqrt(2.0 * mu_km3_s2 * perigee_km * a_km / (perigee_km + a_km))
    first_km_s = momentum / perigee_km - math.sqrt(mu_km3_s2 * (1.0 + parking.e) / perigee_km)
    second_km_s = math.sqrt(mu_km3_s2 / a_km) - momentum / a_km
    return KeplerianTransfer(
        MeanOrbit(a_km, 0.0, parking.i_rad, parking.raan_rad, 0.0, 0.0),
        Burns(parking.argp_rad, (0.0, first_km_s, 0.0), math.pi, (0.0, second_km_s, 0.0)),
        abs(first_km_s) + abs(second_km_s),
        min(perigee_km, a_km),
    )


@kernel
def to_ellipse(mu_km3_s2: float, parking: MeanOrbit, burn_parameters: Floats, scale: float) -> KeplerianTransfer:
    """Two burns that end at the critical inclination. `burn_parameters` has the fields of `BurnParameters`."""
    first_u_rad, arc_rad, first_gain, first_radial, first_turn_rad, second_gain, second_radial = burn_parameters
    start = _point_on(mu_km3_s2, parking, first_u_rad)
    left, first = _burn(start, scale * first_gain, scale * first_radial, first_turn_rad)
    between = _orbit_through(mu_km3_s2, left)
    reached = _point_on(mu_km3_s2, between, left.u_rad + arc_rad)
    critical_rad = CRITICAL_INCLINATION_RAD if parking.i_rad < math.pi / 2 else math.pi - CRITICAL_INCLINATION_RAD
    end, second = _burn(reached, scale * second_gain, scale * second_radial, _turn_to(reached, critical_rad))
    a_km, e, i_rad, raan_rad, argp_rad, _ = _orbit_through(mu_km3_s2, end)
    # Beyond the critical latitude no turn is enough. What is missing is charged as a burn of its own.
    missing_km_s = abs(i_rad - critical_rad) * end.transverse_km_s
    return KeplerianTransfer(
        MeanOrbit(a_km, e, critical_rad, raan_rad, argp_rad, 0.0),
        Burns(first_u_rad, first, arc_rad, second),
        math.sqrt(dot(first, first)) + math.sqrt(dot(second, second)) + missing_km_s,
        min(between.a_km * (1.0 - between.e), a_km * (1.0 - e)),
    )


@kernel
def _point_on(mu_km3_s2: float, orbit: MeanOrbit, u_rad: float) -> _Point:
    semilatus_km = orbit.a_km * (1.0 - orbit.e**2)
    speed_km_s, anomaly_rad = math.sqrt(mu_km3_s2 / semilatus_km), u_rad - orbit.argp_rad
    p_over_r = 1.0 + orbit.e * math.cos(anomaly_rad)
    radial_km_s = speed_km_s * orbit.e * math.sin(anomaly_rad)
    return _Point(semilatus_km / p_over_r, radial_km_s, speed_km_s * p_over_r, orbit.i_rad, orbit.raan_rad, u_rad)


@kernel
def _orbit_through(mu_km3_s2: float, point: _Point) -> MeanOrbit:
    momentum = point.radius_km * point.transverse_km_s
    e_cos, e_sin = momentum * point.transverse_km_s / mu_km3_s2 - 1.0, momentum * point.radial_km_s / mu_km3_s2
    e = math.hypot(e_cos, e_sin)
    argp_rad = (point.u_rad - math.atan2(e_sin, e_cos)) % math.tau
    return MeanOrbit(momentum**2 / (mu_km3_s2 * (1.0 - e * e)), e, point.i_rad, point.raan_rad, argp_rad, 0.0)


@kernel
def _burn(point: _Point, gain_km_s: float, radial_km_s: float, turn_rad: float) -> tuple[_Point, Vector]:
    """The point after a burn, and the impulse. The plane turns about the radius, so the latitude stays."""
    speed_km_s = point.transverse_km_s + gain_km_s
    cos_turn, sin_turn = math.cos(turn_rad), math.sin(turn_rad)
    cos_i, sin_i, cos_u, sin_u = (
        math.cos(point.i_rad),
        math.sin(point.i_rad),
        math.cos(point.u_rad),
        math.sin(point.u_rad),
    )
    # The Earth's axis has the parts sin i sin u, sin i cos u and cos i along the radial, transverse and normal axes.
    forward, normal = sin_i * cos_u * cos_turn + cos_i * sin_turn, cos_i * cos_turn - sin_i * cos_u * sin_turn
    u_rad = math.atan2(sin_i * sin_u, forward)
    node_shift_rad = math.atan2(cos_i * sin_u, cos_u) - math.atan2(normal * math.sin(u_rad), math.cos(u_rad))
    after = _Point(
        point.radius_km,
        point.radial_km_s + radial_km_s,
        speed_km_s,
        math.acos(normal),
        point.raan_rad + node_shift_rad,
        u_rad,
    )
    return after, (radial_km_s, speed_km_s * cos_turn - point.transverse_km_s, speed_km_s * sin_turn)


@kernel
def _turn_to(point: _Point, i_rad: float) -> float:
    """The smaller turn that gives the inclination `i_rad`, from cos i = cos(latitude) cos(heading from east)."""
    northward, eastward = math.sin(point.i_rad) * math.cos(point.u_rad), math.cos(point.i_rad)
    heading_rad = math.acos(min(max(math.cos(i_rad) / math.hypot(northward, eastward), -1.0), 1.0))
    return math.copysign(heading_rad, northward) - math.atan2(northward, eastward)

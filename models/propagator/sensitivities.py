"""How a flight answers to a small impulse, in closed form: Hill's equations, with the secular terms of J2 and drag.

The answer is taken at a fixed place round the orbit, not at a fixed time, since the ground track then stays nearly
linear in the impulse however far the satellite drifts. It has four parts:

- the delay (s) with which the satellite gets there;
- the shift (s): the delay, less the time in which the Earth turns as far as the node has moved;
- the displacement to the left of the plane (km), apart from that of the node;
- the rise (km).

A finite burn acts as an impulse at its middle, with all that is periodic averaged over its arc.
"""

import math
from typing import NamedTuple

import numpy as np

from overflight.models.compilation import kernel
from overflight.models.constants import Floats, Ints
from overflight.models.propagator.ephemeris import Ephemeris, motion_at
from overflight.models.records import Record, Records
from overflight.models.vectors import cross, dot, turned, unit

SHIFT, DELAY, LEFT, RISE = range(4)
_MOST_DRAG_GROWTH = 3.0  # e-foldings, beyond which no linear model holds


class Drift(NamedTuple):
    """The secular motion of a flight."""

    mu_km3_s2: float
    rotation_rad_s: float
    node_rate_rad_s: float
    perigee_rate_rad_s: float
    oblateness_rad_s: float
    """3/2 n J2 (R/p)²."""
    drag_growth_per_s: float
    """A satellite that is raised sinks more slowly, so that a change of height grows at this rate."""


class OrbitPoint(Record):
    """Directions are turned back by the node's drift since the epoch."""

    time_s: float
    radius_km: float
    radial_km_s: float
    along_km_s: float
    a_km: float
    up_x: float
    up_y: float
    up_z: float
    ahead_x: float
    ahead_y: float
    ahead_z: float
    cos_i: float
    cos_perigee: float
    sin_perigee: float
    """Of the angle by which the perigee has turned since the epoch."""
    half_burn_s: float
    """Of a finite burn that has its middle here."""


@kernel
def fill_points(ephemeris: Ephemeris, drift: Drift, times_s: Floats, points: Records[OrbitPoint]) -> None:
    for index in range(len(times_s)):
        time_s, point = times_s[index], points[index]
        position, velocity = motion_at(ephemeris, time_s)
        up, left = unit(position), unit(cross(position, velocity))
        ahead, back_rad = cross(left, up), -drift.node_rate_rad_s * time_s
        point.time_s, point.radius_km, point.cos_i = time_s, dot(position, up), left[2]
        point.radial_km_s, point.along_km_s = dot(velocity, up), dot(velocity, ahead)
        point.a_km = 1 / (2 / point.radius_km - dot(velocity, velocity) / drift.mu_km3_s2)
        point.up_x, point.up_y, point.up_z = turned(up, back_rad)
        point.ahead_x, point.ahead_y, point.ahead_z = turned(ahead, back_rad)
        point.cos_perigee = math.cos(drift.perigee_rate_rad_s * time_s)
        point.sin_perigee = math.sin(drift.perigee_rate_rad_s * time_s)


def coast_points(drift: Drift, span_s: float, points: Records[OrbitPoint]) -> None:
    """Move each on by a few seconds of Keplerian flight."""
    radii_km, angles_rad = points["radius_km"].copy(), span_s * points["along_km_s"] / points["radius_km"]
    for up, ahead in (("up_x", "ahead_x"), ("up_y", "ahead_y"), ("up_z", "ahead_z")):
        turned_axes = (points[up] + 1j * points[ahead]) * np.exp(-1j * angles_rad)
        points[up], points[ahead] = turned_axes.real, turned_axes.imag
    points["time_s"] += span_s
    points["radius_km"] += span_s * points["radial_km_s"]
    points["radial_km_s"] += span_s * (points["along_km_s"] ** 2 - drift.mu_km3_s2 / radii_km) / radii_km
    points["along_km_s"] *= radii_km / points["radius_km"]


@kernel
def fill_sensitivities(
    drift: Drift,
    places: Records[OrbitPoint],
    place_of_row: Ints,
    weights: Floats,
    burns: Records[OrbitPoint],
    out: Floats,
) -> None:
    """`out[row, burn]` gets a weighted sum of the four parts, per m/s of the impulse's three."""
    for row in range(len(place_of_row)):
        place = places[place_of_row[row]]
        weight = weights[row, SHIFT], weights[row, DELAY], weights[row, LEFT], weights[row, RISE]
        for index in range(len(burns)):
            if burns[index].time_s - burns[index].half_burn_s < place.time_s:
                radial, along, across = _response(drift, burns[index], place, weight)
                out[row, index, 0], out[row, index, 1], out[row, index, 2] = 1e-3 * radial, 1e-3 * along, 1e-3 * across


@kernel
def _response(drift: Drift, burn: OrbitPoint, place: OrbitPoint, weight: tuple[float, ...]) -> tuple[float, ...]:
    up, span_s = (place.up_x, place.up_y, place.up_z), place.time_s - burn.time_s
    cos_u, sin_u = dot(up, (burn.up_x, burn.up_y, burn.up_z)), dot(up, (burn.ahead_x, burn.ahead_y, burn.ahead_z))
    mu, momentum, a_km = drift.mu_km3_s2, burn.radius_km * burn.along_km_s, 0.5 * (burn.a_km + place.a_km)
    motion, spin = math.sqrt(mu / a_km**3), drift.rotation_rad_s - drift.node_rate_rad_s
    half_s, share, kept = burn.half_burn_s, 1.0, 1.0
    if span_s < half_s:  # The place lies within the burn, and only its first part counts.
        share = 0.5 * (span_s + half_s) / half_s
        span_s = half_s = share * half_s
        cos_u, sin_u = math.cos(motion * span_s), math.sin(motion * span_s)
    if half_s > 0:
        kept = math.sin(motion * half_s) / (motion * half_s)
    cos_u, sin_u, climb_km_s = kept * cos_u, kept * sin_u, kept * burn.radial_km_s
    cos_turn = place.cos_perigee * burn.cos_perigee + place.sin_perigee * burn.sin_perigee
    sin_turn = place.sin_perigee * burn.cos_perigee - place.cos_perigee * burn.sin_perigee
    cos, sin = cos_u * cos_turn + sin_u * sin_turn, sin_u * cos_turn - cos_u * sin_turn
    growth = min(drift.drag_growth_per_s * span_s, _MOST_DRAG_GROWTH)
    mean_growth = 1 + growth * (0.5 + growth * (1 / 6 + growth / 24))

    # In the plane. All that is secular follows from the share by which the semi-major axis grows.
    per_time = weight[SHIFT] + weight[DELAY]
    secular = span_s * mean_growth * (1.5 * per_time + 3.5 * drift.node_rate_rad_s / spin * weight[SHIFT])
    secular = (secular + weight[RISE] * a_km * growth * mean_growth) * 2 * burn.a_km / mu
    periodic, rise = per_time / (motion * motion * a_km), weight[RISE] * place.radius_km**2 / momentum
    radial = secular * climb_km_s + 2 * periodic * (1 - cos) + rise * sin
    along = secular * burn.along_km_s - 4 * periodic * sin
    along += rise * (2 * mu / momentum * (1 - cos) - climb_km_s * sin) / burn.along_km_s

    # Across it. A change of inclination alters the drift of the node and of the phase.
    tilt = span_s * drift.oblateness_rad_s * (kept * burn.ahead_z) / burn.along_km_s
    across = weight[LEFT] * place.radius_km * sin_u / burn.along_km_s
    across += tilt * (8 * burn.cos_i / motion * per_time - weight[SHIFT] / spin)
    return share * radial, share * along, share * across

"""A leg: about half a day of unpowered flight, as polynomials in time of the mean elements.

The force model gives the secular and long-period rates. Drag is Gauss's equations averaged round the orbit, at the
leg's start and once more later, and linear in time between.

A vector holds impulses, and months in thick air magnify its flight's last bit into another flight. So a released
checkpoint keeps its score only while this model rounds as it did: reorder no sum here, or in what this calls.
"""

import math
from typing import NamedTuple

import numpy as np

from overflight.models.compilation import inlined, kernel
from overflight.models.constants import Floats, Ints, Vector
from overflight.models.forces import ForceModel, long_period, mean_rates_rad_s, oblateness_parameter
from overflight.models.lanes import WIDTH, added_to, numbered, read, where
from overflight.models.propagator.elements import (
    MeanElements,
    argument_of_latitude,
    orbit_axes,
    short_period_angles,
    short_period_radius,
    small_turn,
)
from overflight.models.records import Record, Records

LONGEST_LEG_S = 46_000.0
"""Beyond this, drag at 200 km is too far from linear in time."""

_SECOND_DRAG_SAMPLE_S = 30_000.0  # two thirds of a leg, which gets the along-track position at its end right
_STEADY_DECAY_KM_S = 2e-6  # a slower decay hardly changes within a leg
_ECCENTRICITIES = (0.03, 0.012, 0.004)  # below these the drag is smooth enough for every second, third or fourth point
_DRAG_POINTS = 24
_POINT_NUMBERS = np.arange(1, len(_ECCENTRICITIES) + 2)[:, None] * np.arange(_DRAG_POINTS)  # a row for each stride
_COS, _SIN = (wave(_POINT_NUMBERS * math.tau / _DRAG_POINTS) for wave in (np.cos, np.sin))


class Leg(Record):
    start_s: float
    # The mean elements at the start.
    a_km: float
    ex: float
    ey: float
    i_rad: float
    raan_rad: float
    phase_rad: float
    cos_i: float
    sin_i: float
    gamma: float
    """J2 (R/p)²."""
    eta: float
    """√(1 − e²)."""
    # From gravity, in rad/s.
    raan_rate: float
    argp_rate: float
    phase_rate: float
    frozen_ey: float
    """The eccentricity vector turns about (0, this)."""
    free_ey: float
    """`ey` less `frozen_ey`."""
    # From drag, per second. The inclination has a part from J3 too.
    a_rate: float
    a_acceleration: float
    ex_rate: float
    ey_rate: float
    i_rate: float
    mass_kg: float
    last_impulse_s: float
    burn_count: float
    # What `margins` reckons with.
    margin_km: float
    margin_km_s: float
    """Asked for at the epoch, and for each second since."""
    lag_s: float
    lag_rate: float
    rise_km: float
    """Bounds on what the errors of the burns so far do: the delay at the leg's start, its growth, and the height."""


class _Decay(NamedTuple):
    a_km_s: float
    ex_per_s: float
    ey_per_s: float
    i_rad_s: float


@inlined
def start_leg(leg: Leg, time_s: float, mean: MeanElements, forces: ForceModel, drag_km2_kg: float) -> None:
    """Fill in the motion of `leg`, which starts with `mean` at `time_s`."""
    leg.start_s = time_s
    leg.a_km, leg.ex, leg.ey, leg.i_rad, leg.raan_rad, leg.phase_rad = mean
    leg.cos_i, leg.sin_i = math.cos(mean.i_rad), math.sin(mean.i_rad)
    leg.eta = math.sqrt(1 - mean.ex**2 - mean.ey**2)
    leg.gamma = oblateness_parameter(forces, mean.a_km * leg.eta**2)
    leg.raan_rate, leg.argp_rate, anomaly_rate = mean_rates_rad_s(forces, mean.a_km, leg.eta, leg.cos_i)
    slow = long_period(forces, mean.a_km, mean.ex, mean.ey, leg.cos_i, leg.sin_i)
    leg.frozen_ey, leg.free_ey = slow.frozen_ey, mean.ey - slow.frozen_ey
    leg.phase_rate = leg.argp_rate + anomaly_rate + slow.phase_rad_s
    leg.raan_rate += slow.raan_rad_s
    leg.argp_rate -= leg.cos_i * slow.raan_rad_s

    first = _decay(leg, mean.a_km, mean.ex, mean.ey, forces, drag_km2_kg)
    leg.a_rate, leg.ex_rate, leg.ey_rate, leg.i_rate = first
    leg.a_acceleration, leg.i_rate = 0.0, first.i_rad_s + slow.i_rad_s
    if -first.a_km_s > _STEADY_DECAY_KM_S:
        a, ex, ey = shape_at(leg, time_s + _SECOND_DRAG_SAMPLE_S)
        later = _decay(leg, a, ex, ey, forces, drag_km2_kg)
        leg.a_acceleration = (later.a_km_s - first.a_km_s) / _SECOND_DRAG_SAMPLE_S
        middle = 0.5 * LONGEST_LEG_S / _SECOND_DRAG_SAMPLE_S
        cos, sin = small_turn(leg.argp_rate * _SECOND_DRAG_SAMPLE_S)
        leg.ex_rate += middle * (later.ex_per_s * cos + later.ey_per_s * sin - first.ex_per_s)
        leg.ey_rate += middle * (later.ey_per_s * cos - later.ex_per_s * sin - first.ey_per_s)


@inlined
def shape_at(leg: Leg, time_s: float) -> Vector:
    """a (km), ex and ey."""
    span = time_s - leg.start_s
    cos, sin = small_turn(leg.argp_rate * span)
    ex, ey = leg.ex + span * leg.ex_rate, leg.free_ey + span * leg.ey_rate  # drag's change turns with the perigee
    a_km = leg.a_km + span * (leg.a_rate + 0.5 * span * leg.a_acceleration)
    return a_km, ex * cos - ey * sin, ex * sin + ey * cos + leg.frozen_ey


@inlined
def angles_at(leg: Leg, time_s: float) -> tuple[float, float]:
    """The node and the phase (rad). Their rates go as a^−3.5 and a^−1.5 while the orbit decays."""
    span = time_s - leg.start_s
    shrinkage_s = span * span * (0.5 * leg.a_rate + span * leg.a_acceleration * (1 / 6)) * (1 / leg.a_km)
    return (
        leg.raan_rad + leg.raan_rate * (span - 3.5 * shrinkage_s),
        leg.phase_rad + leg.phase_rate * (span - 1.5 * shrinkage_s),
    )


@inlined
def elements_at(leg: Leg, time_s: float) -> MeanElements:
    a, ex, ey = shape_at(leg, time_s)
    raan, phase = angles_at(leg, time_s)
    return MeanElements(a, ex, ey, leg.i_rad + leg.i_rate * (time_s - leg.start_s), raan, phase)


@kernel
def motion_at(leg: Leg, time_s: float) -> tuple[Vector, Vector]:
    """The true position (km), and the velocity (km/s) without its short-period terms: 0.1% off."""
    a, ex, ey = shape_at(leg, time_s)
    raan, phase = angles_at(leg, time_s)
    u, cos, sin = argument_of_latitude(ex, ey, phase)
    kappa, sigma, cos_2u = ex * cos + ey * sin, ex * sin - ey * cos, cos * cos - sin * sin
    du, draan, di = short_period_angles(leg.gamma, leg.sin_i, leg.cos_i, leg.eta, kappa, sigma, cos_2u, 2 * sin * cos)
    out, ahead = orbit_axes(u + du, raan + draan, leg.cos_i - di * leg.sin_i, leg.sin_i + di * leg.cos_i)
    radius, speed = radius_of(leg, a, ex, ey, kappa, cos_2u), leg.phase_rate * a / leg.eta
    rising, along = speed * sigma, speed * (1 + kappa)
    return (radius * out[0], radius * out[1], radius * out[2]), (
        rising * out[0] + along * ahead[0],
        rising * out[1] + along * ahead[1],
        rising * out[2] + along * ahead[2],
    )


@kernel
def fill_states(legs: Records[Leg], leg_of_time: Ints, times_s: Floats, states: Floats) -> None:
    """`motion_at`, for each of the times."""
    for index in range(len(times_s)):
        position, velocity = motion_at(legs[leg_of_time[index]], times_s[index])
        for axis in range(3):
            states[index, axis], states[index, 3 + axis] = position[axis], velocity[axis]


@inlined
def radius_of(leg: Leg, a_km: float, ex: float, ey: float, kappa: float, cos_2u: float) -> float:
    """The true radius (km) where e cos f is `kappa`."""
    p = a_km * (1 - ex * ex - ey * ey)
    return p * (1 / (1 + kappa) + short_period_radius(leg.gamma, leg.sin_i, leg.eta, kappa, cos_2u))


@kernel
def apsides_km(leg: Leg, time_s: float) -> tuple[float, float]:
    """Bounds on the least and greatest radius round the orbit, each within 4 km."""
    a, ex, ey = shape_at(leg, time_s)
    e = math.sqrt(ex * ex + ey * ey)
    return radius_of(leg, a, ex, ey, e, -1.0), radius_of(leg, a, ex, ey, -e, 1.0)


@inlined
def _decay(leg: Leg, a_km: float, ex: float, ey: float, forces: ForceModel, drag_km2_kg: float) -> _Decay:
    """The rates that drag gives, averaged over a revolution. The turning atmosphere is what moves i."""
    planet, atmosphere, e2 = forces.planet, forces.atmosphere, ex * ex + ey * ey
    p, table = a_km * (1 - e2), atmosphere.density_kg_km3
    speed, stride = math.sqrt(planet.mu_km3_s2 / p), 1
    for most in _ECCENTRICITIES:
        stride += e2 <= most * most
    power = ex_sum = ey_sum = i_sum = 0.0
    for first in range(0, _DRAG_POINTS // stride, WIDTH):
        cos, sin = read(_COS[stride - 1], first), read(_SIN[stride - 1], first)
        kappa, sigma = ex * cos + ey * sin, ex * sin - ey * cos
        radius = radius_of(leg, a_km, ex, ey, kappa, cos * cos - sin * sin)
        cell = (radius - planet.radius_km) * (1 / atmosphere.step_km)
        counts = (cell >= 0) & (cell < len(table) - 1) & (numbered(first) * stride < _DRAG_POINTS)
        row = int(where(counts, cell, 0.0))
        density = where(counts, table[row] + (table[row + 1] - table[row]) * (cell - row), 0.0)
        wind, reach = planet.rotation_rad_s * radius, 1 / (1 + kappa)
        rising, along = speed * sigma, speed * (1 + kappa)
        headwind, crosswind = along - wind * leg.cos_i, wind * leg.sin_i * cos
        # The square of `reach` weights each point by the time spent near it.
        braking = density * math.sqrt(rising * rising + headwind * headwind + crosswind * crosswind) * reach * reach
        power = added_to(power, braking * (rising * rising + along * headwind))
        ex_sum = added_to(ex_sum, braking * (rising * sin + headwind * ((1 + reach) * cos + reach * ex)))
        ey_sum = added_to(ey_sum, braking * (-rising * cos + headwind * ((1 + reach) * sin + reach * ey)))
        i_sum = added_to(i_sum, braking * crosswind * reach * cos)
    scale = -0.5 * drag_km2_kg * leg.eta**3 * stride / _DRAG_POINTS
    a_rate = 2 * a_km * a_km / planet.mu_km3_s2 * scale * power
    return _Decay(a_rate, scale * ex_sum / speed, scale * ey_sum / speed, scale * i_sum / speed)

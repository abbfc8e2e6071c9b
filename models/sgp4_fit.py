"""The start and the drag with which the numerical model follows an element set's SGP4 track.

SGP4's state at an instant lacks terms that a numerical flight has, so taken as exact it gives a wrong period. Its drag
term belongs to its own atmosphere, and is no area. Both are found by least squares on a week of its positions.
"""

import math
from datetime import datetime
from typing import NamedTuple

import numpy as np

from overflight.models.atmosphere import density_kg_km3
from overflight.models.constants import DAY_S, Floats
from overflight.models.forces import ForceModel
from overflight.models.linear import inner, least_squares, product
from overflight.models.orbits import elements_from_state, mean_from_true
from overflight.models.propagator.integrator import sample
from overflight.models.tle import Sgp4Elements, sgp4_days

SPANS_S = (7 * DAY_S, 2 * DAY_S, 0.5 * DAY_S)
FOLLOWS_KM = 5.0
"""A fit that is farther than this from SGP4 anywhere has not followed it."""
_SAMPLES = 173  # a prime, so that they fall all round the orbit
_STEP_S = 30.0
_MOST_ITERATIONS = 12
_SAME_SLOPES_KM = 100.0  # a step shorter than this leaves the slopes as they were, to about 1%
_SETTLED_KM = 1e-4
_STATE_NUDGES = np.array([1e-3, 1e-3, 1e-3, 1e-6, 1e-6, 1e-6])
_ELEMENT_SCALES = np.array([0.01, 1e-4, 1e-4, 1e-4, 1e-4, 1e-4, 1e-4])  # each moves the track by about a km
_DRAG_NUDGE_KM = 0.1  # along the track, at the span's end


class Fit(NamedTuple):
    state: Floats
    drag_km2_kg: float
    """The drag coefficient times the area over the mass. It is negative if the track rises."""
    span_s: float


class Decay(NamedTuple):
    """How fast the semi-major axis shrinks."""

    by_sgp4_km_s: float
    per_drag: float
    """The same in our atmosphere, for each km²/kg."""
    motion_rad_s: float

    @property
    def drag_km2_kg(self) -> float:
        """That which gives SGP4's decay. Above the atmosphere's table none does."""
        return self.by_sgp4_km_s / self.per_drag if self.per_drag else 0.0

    def lead_km(self, decay_km_s: float, span_s: float) -> float:
        """How far ahead along the track a steady decay puts the satellite."""
        return 0.75 * self.motion_rad_s * decay_km_s * span_s**2


def decay_of(elements: Sgp4Elements, epoch: datetime, forces: ForceModel) -> Decay:
    """Over the revolution from the epoch on, with no flight of our own."""
    planet, motion_rad_s = forces.planet, elements.motion_rad_min / 60
    states = elements.states(epoch, np.linspace(0.0, math.tau / motion_rad_s, 48, endpoint=False))
    position_km, velocity_km_s = states[:, :3], states[:, 3:]
    wind_km_s = velocity_km_s - np.cross((0.0, 0.0, planet.rotation_rad_s), position_km)
    densities = density_kg_km3(forces.atmosphere, np.linalg.norm(position_km, axis=1) - planet.radius_km)
    power = np.nan_to_num(densities * np.linalg.norm(wind_km_s, axis=1) * inner(wind_km_s, velocity_km_s)).mean()
    a_km = (planet.mu_km3_s2 / motion_rad_s**2) ** (1 / 3)
    return Decay(elements.decay_km_s(epoch), float(power) * a_km**2 / planet.mu_km3_s2, motion_rad_s)


def fit_track(elements: Sgp4Elements, epoch: datetime, forces: ForceModel, within_km: float = FOLLOWS_KM) -> Fit | None:
    """Over the longest span that can be followed `within_km`. None if there is none, as when the satellite comes down.

    In a vacuum, only the start is fitted.
    """
    decay = decay_of(elements, epoch, forces)
    guess = np.append(elements.mod_states(epoch, np.zeros(1)), decay.drag_km2_kg)
    for span_s in SPANS_S:
        times_s = np.linspace(0.0, span_s, _SAMPLES + 1)
        track_km = elements.mod_states(epoch, times_s)[:, :3]
        if not (np.isfinite(track_km).all() and np.isfinite(guess).all()):
            continue
        drag_nudge = _DRAG_NUDGE_KM / decay.lead_km(decay.per_drag, span_s) if decay.per_drag else 0.0
        found, worst_km = _least_squares(guess, np.diag([*_STATE_NUDGES, drag_nudge]), times_s, track_km, forces)
        if worst_km <= within_km:
            return Fit(found[:6], float(found[6]), span_s)
    return None


def _least_squares(
    guess: Floats, nudges: Floats, times_s: Floats, track_km: Floats, forces: ForceModel
) -> tuple[Floats, float]:
    """Gauss and Newton's method on the state and the drag. Returns them, and the greatest distance from the track."""

    def misses_km(unknowns: Floats) -> Floats:
        return (sample(unknowns[:6].copy(), times_s, forces, float(unknowns[6]), _STEP_S)[:, :3] - track_km).ravel()

    misses, moved_km = misses_km(guess), math.inf
    for _ in range(_MOST_ITERATIONS):
        if moved_km > _SAME_SLOPES_KM:
            slopes = np.transpose([misses_km(guess + nudge) - misses for nudge in nudges])
        if not (np.isfinite(slopes).all() and np.isfinite(misses).all()):
            return guess, math.inf
        steps = least_squares(slopes, -misses[:, None])[:, 0]
        guess, moved_km = guess + product(steps, nudges), np.abs(inner(slopes, steps)).max()
        misses = misses_km(guess)
        if moved_km < _SETTLED_KM:
            break
    return guess, float(np.linalg.norm(misses.reshape(-1, 3), axis=1).max())


def fit_elements(epoch: datetime, times_s: Floats, states: Floats, mu_km3_s2: float) -> tuple[Sgp4Elements, float]:
    """The other way: the element set that follows these states, and its greatest distance from them (km).

    They start at `epoch`, and are in its mean equator and equinox. The drag term is zero unless it halves that.
    """
    a_km, e, i_rad, raan_rad, argp_rad, anomaly_rad = elements_from_state(mu_km3_s2, states[0])
    days = sgp4_days(epoch)

    def elements(unknowns: Floats) -> Sgp4Elements:
        size_km, ex, ey, tilt_rad, node_rad, longitude_rad, bstar = np.append(unknowns, 0.0)[:7].tolist()
        perigee_rad, motion_rad_min = math.atan2(ey, ex), 60 * math.sqrt(mu_km3_s2 / abs(size_km) ** 3)
        anomaly_rad = longitude_rad - perigee_rad - math.cos(i_rad) * node_rad
        angles_rad = perigee_rad % math.tau, abs(math.remainder(tilt_rad, math.tau)), anomaly_rad % math.tau
        return Sgp4Elements(days, bstar, 0.0, 0.0, math.hypot(ex, ey), *angles_rad, motion_rad_min, node_rad % math.tau)

    def fitted(guess: Floats, count: int) -> tuple[Floats, float]:
        def misses_km(unknowns: Floats) -> Floats:
            own_km = elements(unknowns).mod_states(epoch, times_s[:count])[:, :3]
            return np.nan_to_num(own_km - states[:count, :3], nan=a_km).ravel()

        found = scipy_least_squares(misses_km, guess, x_scale=_ELEMENT_SCALES[: len(guess)], max_nfev=40)
        return found.x, float(np.linalg.norm(found.fun.reshape(-1, 3), axis=1).max())

    from scipy.optimize import least_squares as scipy_least_squares  # slow to import

    longitude_rad = argp_rad + mean_from_true(anomaly_rad, e) + math.cos(i_rad) * raan_rad
    guess = np.array([a_km, e * math.cos(argp_rad), e * math.sin(argp_rad), i_rad, raan_rad, longitude_rad])
    plain, plain_km = fitted(fitted(guess, len(times_s) // 8)[0], len(times_s))
    dragged, dragged_km = fitted(np.append(plain, 0.0), len(times_s))
    return (elements(dragged), dragged_km) if dragged_km < 0.5 * plain_km else (elements(plain), plain_km)

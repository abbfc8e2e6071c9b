"""The full propagator beside scipy and heyoka, at equal error: python benchmarks/propagation.py

Each peer flies the same low orbits at several tolerances. Its error is the root mean square of the misses at the end,
and it is set beside the longest step of ours that does at least as well. Times are CPU times, compilation left out.
"""

import math
import time
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy.integrate import solve_ivp

from overflight.models.atmosphere import density_kg_km3, standard_atmosphere, table_heights_km
from overflight.models.constants import DAY_S, Atmosphere, Floats, Planet
from overflight.models.forces import ForceModel
from overflight.models.orbits import state_from_elements
from overflight.models.propagator.integrator import coast

EARTH = Planet(398600.4415, 6378.137, 1.0826269e-3, 7.2921158553e-5)
DRAG_KM2_KG = 2.2 * 8e-6 / 450.0
PERIGEES_AND_APOGEES_KM = ((220, 480), (240, 300), (260, 600), (350, 350))
INCLINATION_RAD = math.radians(115.8)

STEPS_S = (1.0, 2.5, *map(float, range(5, 101, 5)))
REFERENCE_STEP_S = 0.25
SCIPY_TOLERANCES = (1e-9, 1e-10, 1e-11, 1e-12, 1e-13)
HEYOKA_TOLERANCES = (1e-7, 1e-8, 1e-9, 1e-10, 1e-11)

# heyoka needs smooth forces: one exponential, through the standard's density at 250 km and with its slope there.
SMOOTH_HEIGHT_KM, SCALE_HEIGHT_KM = 250.0, 39.5
SMOOTH_TABLE_STEP_KM = 0.01

_LEAST_TIMING_S = 0.1

Flight = Callable[[Floats], Floats]


class Measurement(NamedTuple):
    setting: float
    """A tolerance, or our step in seconds."""
    error_km: float
    cpu_s: float
    """Of one flight."""


class Comparison(NamedTuple):
    peer: Measurement
    ours: Measurement

    @property
    def speedup(self) -> float:
        return self.peer.cpu_s / self.ours.cpu_s


def starting_states() -> list[Floats]:
    states = []
    for number, (perigee_km, apogee_km) in enumerate(PERIGEES_AND_APOGEES_KM):
        a_km = EARTH.radius_km + (perigee_km + apogee_km) / 2
        e = (apogee_km - perigee_km) / (2 * a_km)
        states.append(state_from_elements(EARTH.mu_km3_s2, a_km, e, INCLINATION_RAD, 1.0, float(number), 2.0))
    return states


def against_scipy(span_s: float = DAY_S, tolerances: Sequence[float] = SCIPY_TOLERANCES) -> list[Comparison]:
    """On the standard atmosphere's table. The truth is our own flight at a step far shorter than any compared."""
    air = standard_atmosphere()
    truth = [_ours(air, span_s, REFERENCE_STEP_S)(state) for state in starting_states()]
    peers = [_measure(tolerance, _scipy(air, span_s, tolerance), truth) for tolerance in tolerances]
    return _at_equal_error(peers, air, span_s, truth)


def against_heyoka(span_s: float = DAY_S, tolerances: Sequence[float] = HEYOKA_TOLERANCES) -> list[Comparison]:
    """On the smooth atmosphere, which we tabulate finely. The truth is heyoka's flight at machine precision."""
    heights_km = np.arange(0.0, 1000.0, SMOOTH_TABLE_STEP_KM)
    air = Atmosphere(SMOOTH_TABLE_STEP_KM, _smooth_density_kg_km3(heights_km, np.exp))
    truth = _heyoka_truth(span_s)
    peers = [_measure(tolerance, _heyoka(span_s, tolerance), truth) for tolerance in tolerances]
    return _at_equal_error(peers, air, span_s, truth)


def heyoka_leg(span_s: float, tolerances: Sequence[float], within_km: float) -> tuple[float, Flight]:
    """The first of `tolerances` at which heyoka keeps within that error, and its propagation of one leg."""
    truth, flights = _heyoka_truth(span_s), ((tolerance, _heyoka(span_s, tolerance)) for tolerance in tolerances)
    return next(own for own in flights if _measure(*own, truth).error_km <= within_km)


def _at_equal_error(peers: list[Measurement], air: Atmosphere, span_s: float, truth: list[Floats]) -> list[Comparison]:
    """A peer's run that no step of ours matches is left out."""
    ours = [_measure(step_s, _ours(air, span_s, step_s), truth) for step_s in STEPS_S]
    matches = ((peer, [run for run in ours if run.error_km <= peer.error_km]) for peer in peers)
    return [Comparison(peer, max(runs, key=lambda run: run.setting)) for peer, runs in matches if runs]


def _measure(setting: float, fly: Flight, truth: list[Floats]) -> Measurement:
    states, flights, began_s = starting_states(), 0, time.process_time()
    while not flights or time.process_time() - began_s < _LEAST_TIMING_S:
        ends = [fly(state) for state in states]
        flights += len(states)
    cpu_s = (time.process_time() - began_s) / flights
    misses_km = [math.dist(end[:3], true[:3]) for end, true in zip(ends, truth, strict=True)]
    return Measurement(setting, math.hypot(*misses_km) / math.sqrt(len(misses_km)), cpu_s)


def _ours(air: Atmosphere, span_s: float, step_s: float) -> Flight:
    coast(starting_states()[0], step_s, ForceModel(EARTH, air), DRAG_KM2_KG, step_s)  # compiles
    return lambda state: coast(state, span_s, ForceModel(EARTH, air), DRAG_KM2_KG, step_s)[0]


def _scipy(air: Atmosphere, span_s: float, tolerance: float) -> Flight:
    mu, radius_km, j2, rotation_rad_s = EARTH
    heights_km, axes = table_heights_km(air), np.array([1.0, 1.0, 3.0])

    def derivative(_time_s: float, state: Floats) -> Floats:
        position, velocity = state[:3], state[3:]
        r = np.sqrt(position @ position)
        gravity = position * (1.5 * mu * j2 * radius_km**2 / r**5 * (5.0 * (position[2] / r) ** 2 - axes) - mu / r**3)
        wind = velocity + np.array([rotation_rad_s * position[1], -rotation_rad_s * position[0], 0.0])
        density = np.interp(r - radius_km, heights_km, air.density_kg_km3)
        return np.concatenate([velocity, gravity - 0.5 * DRAG_KM2_KG * density * np.sqrt(wind @ wind) * wind])

    return lambda state: solve_ivp(derivative, (0.0, span_s), state, "DOP853", rtol=tolerance, atol=tolerance).y[:, -1]


def _smooth_density_kg_km3(height_km: Any, exp: Callable[[Any], Any]) -> Any:
    anchor = float(density_kg_km3(standard_atmosphere(), SMOOTH_HEIGHT_KM))
    return anchor * exp((SMOOTH_HEIGHT_KM - height_km) / SCALE_HEIGHT_KM)


def _heyoka_truth(span_s: float) -> list[Floats]:
    fly = _heyoka(span_s, float(np.finfo(float).eps))
    return [fly(state) for state in starting_states()]


def _heyoka(span_s: float, tolerance: float) -> Flight:
    import heyoka

    mu, radius_km, j2, rotation_rad_s = EARTH
    x, y, z, vx, vy, vz = heyoka.make_vars("x", "y", "z", "vx", "vy", "vz")
    r2 = x**2 + y**2 + z**2
    oblate = 1.5 * mu * j2 * radius_km**2 * r2**-2.5
    equatorial = oblate * (5.0 * z**2 / r2 - 1.0) - mu * r2**-1.5
    wx, wy = vx + rotation_rad_s * y, vy - rotation_rad_s * x
    density = _smooth_density_kg_km3(heyoka.sqrt(r2) - radius_km, heyoka.exp)
    braking = 0.5 * DRAG_KM2_KG * density * heyoka.sqrt(wx**2 + wy**2 + vz**2)
    pulls = (
        equatorial * x - braking * wx,
        equatorial * y - braking * wy,
        (equatorial - 2.0 * oblate) * z - braking * vz,
    )
    equations = list(zip((x, y, z, vx, vy, vz), (vx, vy, vz, *pulls), strict=True))
    integrator = heyoka.taylor_adaptive(equations, starting_states()[0], tol=tolerance)

    def fly(state: Floats) -> Floats:
        integrator.time, integrator.state[:] = 0.0, state
        integrator.propagate_until(span_s)
        return np.array(integrator.state)

    return fly


def table(peer: str, comparisons: Sequence[Comparison]) -> str:
    lines = [f"| {peer} tolerance | Error (km) | Time (ms) | Our step (s) | Error (km) | Time (ms) | Speed-up |"]
    lines.append("|---" * 7 + "|")
    for comparison in comparisons:
        cells = [f"{run.setting:g} | {run.error_km:.1e} | {1e3 * run.cpu_s:.3g}" for run in comparison]
        lines.append(f"| {' | '.join(cells)} | {comparison.speedup:,.2f} |")
    return "\n".join(lines)


if __name__ == "__main__":
    print(table("scipy's DOP853", against_scipy()), table("heyoka's", against_heyoka()), sep="\n\n")

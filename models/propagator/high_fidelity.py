"""The high-fidelity model, on brahe (the extra `precise`). All its data come with that package.

EGM2008 to degree and order 40, the Sun and the Moon, radiation pressure, NRLMSISE-00 under recorded or forecast space
weather, and the Earth's orientation from the IERS. States come and go in km and km/s, in a scenario's own frame.
"""

import functools
import itertools
import math
import os
from collections.abc import Sequence
from datetime import datetime
from typing import Any, Literal, NamedTuple

import erfa
import numpy as np

from overflight.models.atmosphere import KG_KM3_PER_KG_M3
from overflight.models.constants import DAY_S, Floats
from overflight.models.forces import ForceModel
from overflight.models.orbits import orbit_axes
from overflight.models.propagator.ephemeris import NODE_STEP_S, Ephemeris
from overflight.models.propagator.integrator import sample

DEGREE = 40
REFLECTIVITY = 1.3
LOWEST_RADIUS_KM = 6378.0 + 130.0
"""Below this a satellite has come down."""
_M_PER_KM = 1e3
_LONGEST_PIECE_S = 0.25 * DAY_S  # brahe keeps every step of a flight, and does not stop one that comes down
_FIT_TIMES_S = np.arange(0.0, DAY_S, 900.0)
_FIT_NUDGES = np.diag([1e-2, 1e-2, 1e-2, 1e-5, 1e-5, 1e-5])
_FIT_STEP_S = 20.0

SpaceWeather = Literal["recorded", "forecast", "beyond the forecast"]


class Frame(NamedTuple):
    """A scenario's inertial axes, and the Earth that turns uniformly in them."""

    epoch: datetime
    sidereal_rad: float
    rotation_rad_s: float


class Body(NamedTuple):
    area_m2: float
    """For the air and for sunlight alike."""
    drag_coefficient: float


class BurnAndCoast(NamedTuple):
    """A burn, which may be none, and the coast after it."""

    start_s: float
    end_s: float
    impulse_km_s: Floats
    """Radial, along the track and across it, in the orbit before the burn."""
    mass_kg: float


def fly(frame: Frame, start: Floats, arcs: Sequence[BurnAndCoast], body: Body) -> Ephemeris:
    """The flight, which ends early if it comes down.

    Each state is turned so that it lies over the scenario's uniform Earth as it does over the true one.
    """
    state, times_s, states = _to_gcrf(frame, start), [], []
    for arc in arcs:
        state = state + np.append(np.zeros(3), arc.impulse_km_s @ orbit_axes(state))
        edges_s = np.linspace(arc.start_s, arc.end_s, math.ceil((arc.end_s - arc.start_s) / _LONGEST_PIECE_S) + 1)
        for from_s, to_s in itertools.pairwise(edges_s):
            nodes_s = np.linspace(from_s, to_s, math.ceil((to_s - from_s) / NODE_STEP_S) + 1)
            flown = _coast(frame, state, nodes_s, body, arc.mass_kg)
            times_s.append(nodes_s[: len(flown)])
            states.append(_over_the_ground(frame, times_s[-1], flown))
            if len(flown) < len(nodes_s):
                return Ephemeris(np.concatenate(times_s), np.concatenate(states))
            state = flown[-1]
    return Ephemeris(np.concatenate(times_s), np.concatenate(states))


def fitted_start(frame: Frame, start: Floats, forces: ForceModel) -> Floats:
    """The state whose first day in this model best follows that of `start` under `forces`, both without drag.

    A state from mean elements lacks the short-period terms of the higher harmonics, and so has the wrong period here.
    """

    def own_km(state: Floats) -> Floats:
        return sample(state, _FIT_TIMES_S, forces.without_drag(), 0.0, _FIT_STEP_S)[:, :3].ravel()

    flown = _coast(frame, _to_gcrf(frame, start), _FIT_TIMES_S, Body(0.0, 0.0), 1.0)
    flown_km, wanted_km = (flown[:, :3] @ _gcrf_from_own(frame)).ravel(), own_km(start)
    slopes = np.transpose([own_km(start + nudge) - wanted_km for nudge in _FIT_NUDGES])
    fitted: Floats = start + np.linalg.lstsq(slopes, wanted_km - flown_km)[0] @ _FIT_NUDGES
    return fitted


def densities_kg_km3(frame: Frame, times_s: Floats, positions_km: Floats) -> Floats:
    brahe, epoch = _brahe(), _epoch(frame.epoch)
    fixed_m = _M_PER_KM * erfa.rxp(_uniform_turn(frame, times_s), positions_km)
    densities = [brahe.density_nrlmsise00(epoch + s, at) for s, at in zip(times_s.tolist(), fixed_m, strict=True)]
    return KG_KM3_PER_KG_M3 * np.array(densities)


def space_weather(frame: Frame, end_s: float) -> SpaceWeather:
    """What the flight's last day has. Beyond the forecast, its last values are held."""
    record, last_mjd = _weather(), (_epoch(frame.epoch) + end_s).mjd()
    if last_mjd <= record.mjd_last_observed():
        return "recorded"
    return "forecast" if last_mjd <= record.mjd_max() else "beyond the forecast"


def _coast(frame: Frame, start: Floats, times_s: Floats, body: Body, mass_kg: float) -> Floats:
    """States in the GCRF, from `start` at the first of `times_s`, for as many of them as it stays up."""
    brahe, epoch = _brahe(), _epoch(frame.epoch)
    steps = brahe.NumericalPropagationConfig.with_method(brahe.IntegrationMethod.RKF78).with_max_step(NODE_STEP_S)
    steps = steps.with_abs_tol(1e-3).with_rel_tol(1e-9)
    steps = steps.with_interpolation_method(brahe.InterpolationMethod.HERMITE_CUBIC)
    flight = brahe.NumericalOrbitPropagator(epoch + float(times_s[0]), _M_PER_KM * start, steps, _forces(body, mass_kg))
    states = [start]
    for time_s in times_s[1:].tolist():
        flight.propagate_to(epoch + time_s)
        state = np.array(flight.current_state()) / _M_PER_KM
        if not math.hypot(*state[:3]) > LOWEST_RADIUS_KM:
            break
        states.append(state)
    return np.array(states)


def _forces(body: Body, mass_kg: float) -> Any:
    brahe = _brahe()
    fixed, bodies = brahe.ParameterSource.value, (brahe.ThirdBody.SUN, brahe.ThirdBody.MOON)
    forces = {
        "gravity": brahe.GravityConfiguration.spherical_harmonic(DEGREE, DEGREE, brahe.GravityModelType.EGM2008_120),
        "third_body": [brahe.ThirdBodyConfiguration(one, brahe.EphemerisSource.LowPrecision) for one in bodies],
    }
    if body.area_m2:
        area, air = fixed(body.area_m2), brahe.AtmosphericModel.NRLMSISE00
        forces["drag"] = brahe.DragConfiguration(air, area, fixed(body.drag_coefficient))
        forces["srp"] = brahe.SolarRadiationPressureConfiguration(area, fixed(REFLECTIVITY), brahe.EclipseModel.CONICAL)
    return brahe.ForceModelConfig(mass=fixed(mass_kg), **forces)


def _over_the_ground(frame: Frame, times_s: Floats, states: Floats) -> Floats:
    brahe, epoch = _brahe(), _epoch(frame.epoch)
    true_turns = np.array([brahe.rotation_gcrf_to_itrf(epoch + time_s) for time_s in times_s.tolist()])
    turns = _uniform_turn(frame, times_s).mT @ true_turns
    turned: Floats = (states.reshape(-1, 2, 3) @ turns.mT).reshape(-1, 6)
    return turned


def _uniform_turn(frame: Frame, times_s: Floats) -> Floats:
    turns: Floats = erfa.rz(frame.sidereal_rad + frame.rotation_rad_s * times_s, np.eye(3))
    return turns


def _to_gcrf(frame: Frame, state: Floats) -> Floats:
    return (state.reshape(2, 3) @ _gcrf_from_own(frame).T).ravel()


def _gcrf_from_own(frame: Frame) -> Floats:
    return np.array(_brahe().rotation_mod_to_gcrf(_epoch(frame.epoch)))


def _epoch(utc: datetime) -> Any:
    return _brahe().Epoch(*utc.timetuple()[:5], utc.second + utc.microsecond / 1e6)


@functools.cache
def _weather() -> Any:
    return _brahe().FileSpaceWeatherProvider.from_default_file()


@functools.cache
def _brahe() -> Any:
    """The module, set to use only the data in its own package."""
    os.environ["BRAHE_NETWORK_MODE"] = "offline"
    import brahe

    brahe.set_precession_nutation_model(brahe.PrecessionNutationModel.IAU2000B)
    brahe.set_global_eop_provider(brahe.FileEOPProvider.from_default_standard(True, "Hold"))
    brahe.set_global_space_weather_provider(brahe.FileSpaceWeatherProvider.from_default_file())
    return brahe

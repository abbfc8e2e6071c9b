"""The high-fidelity propagator, on brahe (the extra `precise`). All its data come with that package.

EGM2008 to degree and order 40, the Sun and the Moon, radiation pressure, NRLMSISE-00 under recorded or forecast space
weather, and the Earth's orientation from the IERS. States come and go in km and km/s, in a scenario's own frame.
"""

import functools
import itertools
import math
import os
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from typing import Any, Literal, NamedTuple

import erfa
import numpy as np

from overflight.models.atmosphere import KG_KM3_PER_KG_M3
from overflight.models.constants import DAY_S, Floats
from overflight.models.forces import ForceModel, Thrust, thrust_km_s2
from overflight.models.orbits import orbit_axes
from overflight.models.propagator.burns import Burn, burns_at, capped, has_impulse, impulses_m_s
from overflight.models.propagator.ephemeris import NODE_STEP_S, Ephemeris, joined_ephemeris, node_times_s
from overflight.models.propagator.integrator import sample
from overflight.models.propagator.numerical import allowed_impulses_m_s
from overflight.models.propagator.spacecraft import Spacecraft, largest_burn_m_s
from overflight.models.propagator.trajectory import Propagator, TabulatedTrajectory, Trajectory
from overflight.models.records import Records
from overflight.models.rocket import mass_after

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


@dataclass(frozen=True)
class HighFidelityPropagator(Propagator[Floats]):
    """Each state is turned so that it lies over the scenario's uniform Earth as it does over the true one."""

    frame: Frame
    end_s: float

    def propagate(self, spacecraft: Spacecraft, start: Floats, burns: Records[Burn]) -> Trajectory:
        """The flight ends early if the satellite comes down. It knows no shadow, and a burn ends by the next."""
        allowed_m_s, mass_kg, durations_s = allowed_impulses_m_s(spacecraft, burns, self.end_s), spacecraft.mass_kg, []
        for time_s, next_s in itertools.pairwise([*allowed_m_s, self.end_s]):
            allowed_m_s[time_s] = capped(allowed_m_s[time_s], largest_burn_m_s(spacecraft, mass_kg))
            size_m_s = math.hypot(*allowed_m_s[time_s])
            durations_s.append(min(spacecraft.burn_s(mass_kg, size_m_s), next_s - time_s))
            mass_kg = mass_after(mass_kg, 1e-3 * size_m_s, spacecraft.exhaust_km_s)
        flown = burns_at(np.array(list(allowed_m_s)), np.array(list(allowed_m_s.values())))
        return self.fly(spacecraft, start, flown, np.array(durations_s))

    def fly(self, spacecraft: Spacecraft, start: Floats, burns: Records[Burn], durations_s: Floats) -> Trajectory:
        """Each burn gives its delta-v in its duration, whatever the rules."""
        body = Body(1e6 * spacecraft.drag_area_km2 / (spacecraft.drag_coefficient or 1.0), spacecraft.drag_coefficient)
        frame, burns, durations_s = self.frame, burns[has_impulse(burns)], durations_s[has_impulse(burns)]
        state, mass_kg, parts, thrust, cutoff_s = _to_gcrf(frame, start), spacecraft.mass_kg, [], Thrust(), 0.0
        lit = dict(
            zip(
                burns["time_s"].tolist(),
                zip(1e-3 * impulses_m_s(burns), durations_s.tolist(), strict=True),
                strict=True,
            )
        )
        edges_s = {
            *np.arange(0.0, self.end_s - 1, _LONGEST_PIECE_S),
            0.0,
            *lit,
            *(burns["time_s"] + durations_s),
            self.end_s,
        }
        for from_s, to_s in itertools.pairwise(sorted(edges_s)):
            delta_v_km_s, duration_s = lit.get(from_s, (np.zeros(3), 0.0))
            if duration_s:
                thrust, cutoff_s = Thrust.giving(delta_v_km_s, duration_s, spacecraft.exhaust_km_s), from_s + duration_s
            else:
                state = state + np.append(np.zeros(3), delta_v_km_s @ orbit_axes(state))
                mass_kg = mass_after(mass_kg, math.hypot(*delta_v_km_s), spacecraft.exhaust_km_s)
            nodes_s, thrust = node_times_s(from_s, to_s), thrust if from_s < cutoff_s else Thrust()
            states = _flown(frame, state, nodes_s, body, mass_kg, thrust)
            parts.append(Ephemeris(nodes_s[: len(states)], _over_the_ground(frame, nodes_s[: len(states)], states)))
            if len(states) < len(nodes_s):
                break
            state, mass_kg = states[-1], mass_kg * (1 - thrust.flow_per_s * (to_s - from_s))
            thrust = thrust.after(to_s - from_s)
        ephemeris = joined_ephemeris(parts)
        is_flown = burns["time_s"] <= ephemeris.times_s[-1]
        return TabulatedTrajectory(
            spacecraft, self.end_s, float(ephemeris.times_s[-1]), burns[is_flown], ephemeris, durations_s[is_flown]
        )


def fitted_start(frame: Frame, start: Floats, forces: ForceModel) -> Floats:
    """The state whose first day in this model best follows that of `start` under `forces`, both without drag.

    A state from mean elements lacks the short-period terms of the higher harmonics, and so has the wrong period here.
    """

    def own_km(state: Floats) -> Floats:
        return sample(state, _FIT_TIMES_S, forces.without_drag(), 0.0, _FIT_STEP_S)[:, :3].ravel()

    flown = _flown(frame, _to_gcrf(frame, start), _FIT_TIMES_S, Body(0.0, 0.0), 1.0, Thrust())
    flown_km, wanted_km = (flown[:, :3] @ _gcrf_from_own(frame)).ravel(), own_km(start)
    slopes = np.transpose([own_km(start + nudge) - wanted_km for nudge in _FIT_NUDGES])
    fitted: Floats = start + np.linalg.lstsq(slopes, wanted_km - flown_km)[0] @ _FIT_NUDGES
    return fitted


def inertial_states(frame: Frame, flight: Ephemeris) -> Floats:
    """A flight's true states, in the mean equator and equinox of the epoch."""
    turned: Floats = flight.states.reshape(-1, 2, 3) @ _turns(frame, flight.times_s) @ _gcrf_from_own(frame)
    return turned.reshape(-1, 6)


def densities_kg_km3(frame: Frame, times_s: Floats, positions_km: Floats) -> Floats:
    brahe, epoch = _brahe(), _epoch(frame.epoch)
    fixed_m = _M_PER_KM * erfa.rxp(_uniform_turn(frame, times_s), positions_km)
    densities = [brahe.density_nrlmsise00(epoch + s, at) for s, at in zip(times_s.tolist(), fixed_m, strict=True)]
    return KG_KM3_PER_KG_M3 * np.array(densities)


def orientation_ends(frame: Frame, end_s: float) -> date | None:
    """The last day of brahe's table of the Earth's orientation, if the flight outlasts it. Its values are then held."""
    last_mjd = _brahe().get_global_eop_mjd_max()
    return date(1858, 11, 17) + timedelta(days=last_mjd) if (_epoch(frame.epoch) + end_s).mjd() > last_mjd else None


def space_weather(frame: Frame, end_s: float) -> SpaceWeather:
    """What the flight's last day has. Beyond the forecast, its last values are held."""
    record, last_mjd = _weather(), (_epoch(frame.epoch) + end_s).mjd()
    if last_mjd <= record.mjd_last_observed():
        return "recorded"
    return "forecast" if last_mjd <= record.mjd_max() else "beyond the forecast"


def _flown(frame: Frame, start: Floats, times_s: Floats, body: Body, mass_kg: float, thrust: Thrust) -> Floats:
    """States in the GCRF, from `start` at the first of `times_s`, for as many of them as it stays up."""
    brahe, epoch = _brahe(), _epoch(frame.epoch)
    steps = brahe.NumericalPropagationConfig.with_method(brahe.IntegrationMethod.RKF78).with_max_step(NODE_STEP_S)
    steps = steps.with_abs_tol(1e-3).with_rel_tol(1e-9)
    steps = steps.with_interpolation_method(brahe.InterpolationMethod.HERMITE_CUBIC)

    def push_m_s2(span_s: float, state: Floats, _: Any) -> Floats:
        x, y, z, vx, vy, vz = map(float, state)
        return _M_PER_KM * np.array([0.0, 0.0, 0.0, *thrust_km_s2((x, y, z), (vx, vy, vz), float(span_s), thrust)])

    given = epoch + float(times_s[0]), _M_PER_KM * start, steps, _forces(body, mass_kg)
    flight = brahe.NumericalOrbitPropagator(*given, control_input=push_m_s2 if thrust.flow_per_s else None)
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
    turned: Floats = (states.reshape(-1, 2, 3) @ _turns(frame, times_s).mT).reshape(-1, 6)
    return turned


def _turns(frame: Frame, times_s: Floats) -> Floats:
    """From the GCRF to the axes in which the true Earth stands as the uniform one does."""
    brahe, epoch = _brahe(), _epoch(frame.epoch)
    true_turns = np.array([brahe.rotation_gcrf_to_itrf(epoch + time_s) for time_s in times_s.tolist()])
    turns: Floats = _uniform_turn(frame, times_s).mT @ true_turns
    return turns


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

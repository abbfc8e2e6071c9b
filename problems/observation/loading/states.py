"""The state at the epoch, from elements, a state vector or a local time. Errors are `SettingError`s."""

import math
from datetime import datetime

import numpy as np

from overflight.models.constants import MEAN_SUN_RAD_S, Floats
from overflight.models.forces import ForceModel, long_period, mean_rates_rad_s
from overflight.models.frames import mod_state
from overflight.models.linear import length
from overflight.models.orbits import (
    mean_from_true,
    state_from_elements,
    sun_synchronous_inclination_rad,
    true_from_mean,
)
from overflight.models.sgp4_fit import fit_track
from overflight.models.sidereal import gmst_rad
from overflight.models.solar_time import mean_solar_time_h
from overflight.models.timescales import utc_from_datetime
from overflight.models.tle import Omm, revolutions_per_day
from overflight.models.walker import WalkerPattern
from overflight.problems.inputs.formats.state_messages import StateMessage
from overflight.problems.inputs.keys import SettingError
from overflight.problems.observation.settings.starts import (
    OrbitSettings,
    StateSettings,
    SunSynchronousSettings,
    WalkerSettings,
)
from overflight.problems.observation.settings.supported import MAX_RELAY_DISTANCE_KM

_STEP_S, _LOWEST_KM = 5.0, 100.0


def from_elements(orbit: OrbitSettings, forces: ForceModel, epoch: datetime) -> Floats:
    planet = forces.planet
    if orbit.a_km < planet.radius_km:
        raise SettingError(
            ("a_km",),
            f"an orbit with a_km = {orbit.a_km:g} lies inside the Earth. It counts from the Earth's centre: "
            f"add {planet.radius_km:g} km to a height",
        )
    if orbit.a_km > MAX_RELAY_DISTANCE_KM:
        raise SettingError(("a_km",), f"{orbit.a_km:,.0f} km is far outside the supported range. Is it metres?")
    anomaly_rad = math.radians(orbit.true_anomaly_deg or 0.0)
    if orbit.mean_anomaly_deg is not None:
        anomaly_rad = true_from_mean(math.radians(orbit.mean_anomaly_deg), orbit.e)
    if orbit.elements == "mean":
        return _from_mean_elements(orbit, mean_from_true(anomaly_rad, orbit.e), forces, epoch)
    i_rad, raan_rad, argp_rad = np.radians([orbit.i_deg, orbit.raan_deg, orbit.argp_deg])
    return state_from_elements(planet.mu_km3_s2, orbit.a_km, orbit.e, i_rad, raan_rad, argp_rad, anomaly_rad)


def _from_mean_elements(orbit: OrbitSettings, mean_anomaly_rad: float, forces: ForceModel, epoch: datetime) -> Floats:
    """Through SGP4, whose elements are the ones that catalogues list. Brouwer's own differ by kilometres."""
    fields = {
        "MEAN_MOTION": revolutions_per_day(orbit.a_km),
        "ECCENTRICITY": orbit.e,
        "INCLINATION": orbit.i_deg,
        "RA_OF_ASC_NODE": orbit.raan_deg,
        "ARG_OF_PERICENTER": orbit.argp_deg,
        "MEAN_ANOMALY": math.degrees(mean_anomaly_rad),
    }
    try:
        elements = Omm(epoch, fields)
        state = elements.state_at(epoch)
    except ValueError:
        raise SettingError((), "these mean elements give no orbit above the ground") from None
    fit = fit_track(elements.numbers, epoch, forces.without_drag()) if forces.is_zonal else None
    return fit.state if fit else state


def from_state_vector(given: StateSettings, forces: ForceModel, epoch: datetime) -> Floats:
    """At its own epoch, which by default is this one."""
    epoch = given.epoch or epoch
    planet, distance_km = forces.planet, math.hypot(*given.position_km)
    if not planet.radius_km <= distance_km <= MAX_RELAY_DISTANCE_KM:
        advice = "inside the Earth" if distance_km < planet.radius_km else "outside the supported range. Is it metres?"
        raise SettingError(("position_km",), f"{distance_km:,.6g} km from the Earth's centre is {advice}")
    escape_km_s = math.sqrt(2 * planet.mu_km3_s2 / distance_km)
    if (speed_km_s := math.hypot(*given.velocity_km_s)) < escape_km_s:
        state = mod_state(np.array([*given.position_km, *given.velocity_km_s]), given.frame, utc_from_datetime(epoch))
        speed_km_s = math.hypot(*state[3:])
    if speed_km_s >= escape_km_s:
        raise SettingError(("velocity_km_s",), f"at {speed_km_s:,.6g} km/s it would leave the Earth. Is it m/s?")
    if length(np.cross(state[:3], state[3:])) < 1.0:
        raise SettingError(("velocity_km_s",), "with no speed across its position, it falls straight down")
    return state


def from_message(message: StateMessage, forces: ForceModel, moment: datetime) -> tuple[datetime, Floats]:
    """The state that is nearest to a moment, and its epoch. Raises ValueError."""
    epoch, state = message.nearest_state(moment)
    given = StateSettings(frame="MOD", position_km=tuple(state[:3]), velocity_km_s=tuple(state[3:]))
    try:
        return epoch, from_state_vector(given, forces, epoch)
    except SettingError as error:
        raise ValueError(f"{message.where}: {error.cause}") from None


def coasted(state: Floats, span_s: float, forces: ForceModel, drag_km2_kg: float) -> Floats:
    """Forward or back in time. The axes are taken to keep up with the date, as the Earth's angle does."""
    if not span_s:
        return state
    from overflight.models.propagator.integrator import coast  # it is compiled, and slow to import

    later, lowest_km = coast(state, span_s, forces, drag_km2_kg, _STEP_S)
    if not lowest_km > _LOWEST_KM:
        raise ValueError(f"from this state the satellite would come down within {abs(span_s) / 3600:,.1f} h")
    return later


def sun_synchronous_i_rad(forces: ForceModel, height_km: float) -> float:
    i_rad = sun_synchronous_inclination_rad(forces.planet, forces.planet.radius_km + height_km)
    if math.isnan(i_rad):
        raise SettingError((), f"with constants.j2 = {forces.planet.j2:g}, no plane turns as fast as the Sun")
    return i_rad


def sun_synchronous(given: SunSynchronousSettings, forces: ForceModel, epoch: datetime) -> Floats:
    from overflight.models.propagator.elements import MeanElements, true_state

    planet = forces.planet
    a_km = planet.radius_km + given.height_km
    i_rad = sun_synchronous_i_rad(forces, given.height_km)
    hours, minutes, seconds = map(int, (given.ltan or given.ltdn or "").split(":"))
    ltan_h = hours + minutes / 60 + seconds / 3600 + (0 if given.ltan else 12)
    utc = utc_from_datetime(epoch)  # UT1 − UTC cancels between the two terms
    raan_rad = float(gmst_rad(utc) + (ltan_h - mean_solar_time_h(utc)) * math.tau / 24)
    if forces.is_zonal:  # J2² and J4 change the node's rate by some parts in a thousand
        i_rad = math.acos(math.cos(i_rad) * MEAN_SUN_RAD_S / mean_rates_rad_s(forces, a_km, 1.0, math.cos(i_rad))[0])
    ey = long_period(forces, a_km, 0.0, 0.0, math.cos(i_rad), math.sin(i_rad)).frozen_ey if forces.is_zonal else 0.0
    return np.concatenate(
        true_state(MeanElements(a_km, 0.0, ey, i_rad, raan_rad, math.radians(given.phase_deg)), forces)
    )


def spread_round_the_orbit(state: Floats, count: int, forces: ForceModel) -> list[Floats]:
    """The state, and others at equal steps ahead of it. They share its mean elements, and so keep their distance."""
    from overflight.models.propagator.elements import mean_elements, true_state

    mean = mean_elements(tuple(state[:3]), tuple(state[3:]), forces)
    others = (mean._replace(phase_rad=mean.phase_rad + math.tau * step / count) for step in range(1, count))
    return [state, *(np.concatenate(true_state(other, forces)) for other in others)]


def walker(given: WalkerSettings, count: int, forces: ForceModel) -> list[Floats]:
    from overflight.models.propagator.catalogue_elements import circular_state

    nodes_rad, phases_rad = WalkerPattern(count, given.planes, given.phasing).angles_rad()
    angles_rad = zip(nodes_rad + math.radians(given.raan_deg), phases_rad + math.radians(given.phase_deg), strict=True)
    a_km, i_rad = forces.planet.radius_km + given.height_km, math.radians(given.i_deg)
    return [circular_state(forces, a_km, i_rad, *own) for own in angles_rad]

"""An orbit's mean size and shape: its osculating elements averaged over a revolution without drag."""

import math
from typing import NamedTuple

import numpy as np

from overflight.models.atmosphere import density_kg_km3
from overflight.models.constants import YEAR_S, Floats
from overflight.models.forces import ForceModel
from overflight.models.propagator.integrator import sample

_SAMPLES = 48
_STEP_S = 20.0


class MeanShape(NamedTuple):
    a_km: float
    offset_km: Floats
    """a e, as an inertial vector towards the perigee."""

    @property
    def apsides_km(self) -> tuple[float, float]:
        """The radii of the perigee and the apogee."""
        offset_km = math.hypot(*self.offset_km)
        return self.a_km - offset_km, self.a_km + offset_km


def mean_shape(state: Floats, forces: ForceModel) -> MeanShape:
    """Of a bound orbit, from a state (km, km/s) on."""
    mu, states = forces.planet.mu_km3_s2, _revolution(state, forces)
    positions, velocities = states[:, :3], states[:, 3:]
    towards = np.cross(velocities, np.cross(positions, velocities)) / mu
    towards -= positions / np.linalg.norm(positions, axis=1, keepdims=True)
    a_km = float(_semi_major_axes_km(states, mu).mean())
    return MeanShape(a_km, a_km * towards.mean(axis=0))


def _semi_major_axes_km(states: Floats, mu_km3_s2: float) -> Floats:
    sizes_km: Floats = 1 / (2 / np.linalg.norm(states[:, :3], axis=1) - (states[:, 3:] ** 2).sum(axis=1) / mu_km3_s2)
    return sizes_km


def upkeep_m_s_per_year(state: Floats, forces: ForceModel, drag_km2_kg: float) -> float:
    """The delta-v that makes up for drag, which is the mean deceleration round the orbit."""
    states, planet = _revolution(state, forces), forces.planet
    winds_km_s = states[:, 3:] - np.cross((0.0, 0.0, planet.rotation_rad_s), states[:, :3])
    densities = density_kg_km3(forces.atmosphere, np.linalg.norm(states[:, :3], axis=1) - planet.radius_km)
    return 1e3 * YEAR_S * 0.5 * drag_km2_kg * float((densities * (winds_km_s**2).sum(axis=1)).mean())


def _revolution(state: Floats, forces: ForceModel) -> Floats:
    mu = forces.planet.mu_km3_s2
    period_s = math.tau * math.sqrt(abs(_semi_major_axes_km(state[None, :], mu)[0]) ** 3 / mu)
    return sample(state, np.linspace(0.0, period_s, _SAMPLES, endpoint=False), forces.without_drag(), 0.0, _STEP_S)

"""Mean elements as catalogues list them, which is how a user gives and reads them. Ours differ by a few km."""

import math

import numpy as np

from overflight.models.compilation import kernel
from overflight.models.constants import Floats
from overflight.models.forces import ForceModel, catalogue_a_km, long_period
from overflight.models.propagator.elements import MeanElements, mean_elements, true_state
from overflight.models.secular import MeanOrbit

_STEPS = 4  # each gains a factor of J2
_ROUND = 1e-5  # a smaller eccentricity is the rounding of a circle


@kernel
def circular_elements(forces: ForceModel, a_km: float, i_rad: float, raan_rad: float, phase_rad: float) -> MeanElements:
    """Of a catalogue's circle. Under J3 that is the frozen orbit, whose shape stays as it is."""
    own_km, cos_i = a_km, math.cos(i_rad)
    for _ in range(_STEPS):
        own_km += a_km - catalogue_a_km(forces, own_km, 1.0, cos_i)
    frozen_ey = long_period(forces, own_km, 0.0, 0.0, cos_i, math.sin(i_rad)).frozen_ey
    return MeanElements(own_km, 0.0, frozen_ey, i_rad, raan_rad, phase_rad)


def circular_state(forces: ForceModel, a_km: float, i_rad: float, raan_rad: float, phase_rad: float) -> Floats:
    return np.concatenate(true_state(circular_elements(forces, a_km, i_rad, raan_rad, phase_rad), forces))


def catalogue_elements(forces: ForceModel, state: Floats) -> MeanOrbit:
    a_km, ex, ey, i_rad, raan_rad, phase_rad = mean_elements(tuple(state[:3]), tuple(state[3:]), forces)
    ey -= long_period(forces, a_km, 0.0, 0.0, math.cos(i_rad), math.sin(i_rad)).frozen_ey
    e = math.hypot(ex, ey) * (math.hypot(ex, ey) > _ROUND)
    a_km, argp_rad = catalogue_a_km(forces, a_km, math.sqrt(1 - e * e), math.cos(i_rad)), math.atan2(ey, ex) * (e > 0)
    return MeanOrbit(a_km, e, i_rad, raan_rad % math.tau, argp_rad % math.tau, (phase_rad - argp_rad) % math.tau)

import math

import numpy as np
import pytest

from overflight.models.constants import DAY_S, Planet
from overflight.models.forces import ForceModel
from overflight.models.orbits import elements_from_state
from overflight.models.propagator.integrator import coast
from overflight.models.secular import (
    CRITICAL_INCLINATION_RAD,
    MeanOrbit,
    drifted,
    earth_fixed_tracks,
    secular_rates,
    state_after,
)

EARTH = Planet(398600.0, 6378.0, 0.0010826, 7.29211585530e-5)
ORBITS = [
    MeanOrbit(8700.0, 0.0, 0.8, 1.0, 0.0, 2.0),
    MeanOrbit(9500.0, 0.27, CRITICAL_INCLINATION_RAD, 4.0, 5.0, 6.0),
    MeanOrbit(26600.0, 0.74, math.pi - CRITICAL_INCLINATION_RAD, 0.3, 4.7, 0.1),
]


def test_a_sun_synchronous_node_turns_once_a_year():
    rates = secular_rates(EARTH, 6378.0 + 800.0, 0.0, math.radians(98.6))
    assert math.tau / rates.raan_rad_s / DAY_S == pytest.approx(365.24, rel=1e-3)


@pytest.mark.parametrize("orbit", ORBITS[1:])
def test_the_perigee_stands_still_at_the_critical_inclination(orbit):
    assert drifted(EARTH, orbit, 1000 * DAY_S).argp_rad == pytest.approx(orbit.argp_rad, abs=1e-12)


def test_the_node_follows_the_integrated_motion():
    orbit, span_s = ORBITS[0], 5 * DAY_S
    state, _ = coast(state_after(EARTH, orbit, 0.0), span_s, ForceModel(EARTH), 0.0, 30.0)
    turned_rad = elements_from_state(EARTH.mu_km3_s2, state)[3] - orbit.raan_rad
    assert turned_rad == pytest.approx(drifted(EARTH, orbit, span_s).raan_rad - orbit.raan_rad, rel=5e-3)


@pytest.mark.parametrize("orbit", ORBITS)
def test_drifting_back_undoes_drifting(orbit):
    later = drifted(EARTH, orbit, 91 * DAY_S)
    assert state_after(EARTH, later, -91 * DAY_S) == pytest.approx(state_after(EARTH, orbit, 0.0), abs=1e-6)


def test_tracks_agree_with_single_states_over_even_and_uneven_steps():
    times_s = np.concatenate([np.arange(721) * 120.0, 29 * DAY_S + np.arange(721) * 120.0, [3e6, 3.1e6]])
    sidereal_rad = 3.3 + EARTH.rotation_rad_s * times_s
    for orbit, track_km in zip(ORBITS, earth_fixed_tracks(EARTH, np.array(ORBITS), times_s, sidereal_rad), strict=True):
        x, y, z = np.transpose([state_after(EARTH, orbit, time_s)[:3] for time_s in times_s])
        fixed = (x + 1j * y) * np.exp(-1j * sidereal_rad)
        np.testing.assert_allclose(track_km, np.column_stack([fixed.real, fixed.imag, z]), rtol=0, atol=1e-6)

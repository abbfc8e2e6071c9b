import math

import numpy as np
import pytest
from numpy.polynomial.legendre import legval
from scipy.integrate import solve_ivp

from overflight.models.atmosphere import density_kg_km3, standard_atmosphere
from overflight.models.constants import DAY_S, Planet
from overflight.models.forces import EARTH_J3, EARTH_J4, ForceModel
from overflight.models.orbits import elements_from_state, state_from_elements
from overflight.models.propagator.integrator import coast, sample, tabulate
from overflight.models.rocket import mass_after

EARTH = Planet(398600.4415, 6378.137, 1.0826269e-3, 7.2921158553e-5)
MU, RADIUS, J2, ROTATION = EARTH
AIR = standard_atmosphere()
DRAG = 2.2 * 8e-6 / 400
ZONAL = ForceModel(EARTH, j3=EARTH_J3, j4=EARTH_J4)


def orbit(perigee_km, apogee_km, i_deg=115.8, anomaly_rad=1.0):
    a_km = RADIUS + (perigee_km + apogee_km) / 2
    return state_from_elements(
        MU, a_km, (apogee_km - perigee_km) / (2 * a_km), math.radians(i_deg), 1.0, 0.3, anomaly_rad
    )


def derivative(_, state, drag):
    position, velocity = state[:3], state[3:]
    r = np.linalg.norm(position)
    oblate = 1.5 * MU * J2 * RADIUS**2 / r**5 * position * (5 * (position[2] / r) ** 2 - np.array([1, 1, 3]))
    wind = velocity - ROTATION * np.array([-position[1], position[0], 0])
    braking = 0.5 * drag * density_kg_km3(AIR, r - RADIUS) * np.linalg.norm(wind) * wind
    return np.concatenate([velocity, -MU / r**3 * position + oblate - braking])


def by_scipy(state, span_s, drag, **options):
    return solve_ivp(derivative, (0, span_s), state, "DOP853", args=(drag,), rtol=1e-13, atol=1e-13, **options)


def test_low_orbit_with_drag_agrees_with_scipy():
    state, span_s = orbit(215, 480), 6000.0
    expected = by_scipy(state, span_s, DRAG, max_step=10.0).y[:, -1]
    end, _ = coast(state, span_s, ForceModel(EARTH, AIR), DRAG, 5.0)
    assert end[:3] == pytest.approx(expected[:3], abs=1e-6)
    assert end[3:] == pytest.approx(expected[3:], abs=1e-9)
    assert math.dist(coast(state, span_s, ForceModel(EARTH, AIR), 0.0, 5.0)[0][:3], expected[:3]) > 0.5


def test_eccentric_orbit_agrees_with_scipy():
    state = orbit(400, 20000, i_deg=63.4)
    end, _ = coast(state, DAY_S, ForceModel(EARTH), 0.0, 10.0)
    assert end[:3] == pytest.approx(by_scipy(state, DAY_S, 0.0).y[:3, -1], abs=1e-5)


def test_j2_conserves_energy_and_the_polar_angular_momentum():
    states = sample(orbit(300, 900), np.linspace(0, 30 * DAY_S, 200), ForceModel(EARTH), 0.0, 10.0)
    r = np.linalg.norm(states[:, :3], axis=1)
    potential = -MU / r * (1 - J2 * (RADIUS / r) ** 2 * (1.5 * (states[:, 2] / r) ** 2 - 0.5))
    energy = 0.5 * np.sum(states[:, 3:] ** 2, axis=1) + potential
    momentum = np.cross(states[:, :3], states[:, 3:])
    assert energy == pytest.approx(energy[0], rel=1e-11)
    assert momentum[:, 2] == pytest.approx(momentum[0, 2], rel=1e-11)
    assert np.ptp(momentum[:, 0]) > 1e4


def zonal_potential(x, y, z):
    r = (x * x + y * y + z * z) ** 0.5
    terms = [J * (RADIUS / r) ** n * legval(z / r, np.eye(5)[n]) for n, J in ((2, J2), (3, EARTH_J3), (4, EARTH_J4))]
    return -MU / r * (1 - sum(terms))


def test_a_zonal_field_agrees_with_scipy_on_the_gradient_of_its_potential():
    def rates(_, state):
        return np.append(state[3:], -zonal_potential(*(state[:3, None] + 1e-20j * np.eye(3))).imag / 1e-20)

    state, span_s = orbit(300, 900), 12000.0
    expected = solve_ivp(rates, (0, span_s), state, "DOP853", rtol=1e-13, atol=1e-13).y[:3, -1]
    assert coast(state, span_s, ZONAL, 0.0, 10.0)[0][:3] == pytest.approx(expected, abs=1e-6)
    for lesser in (ZONAL._replace(j3=0.0), ZONAL._replace(j4=0.0)):
        assert math.dist(coast(state, span_s, lesser, 0.0, 10.0)[0][:3], expected) > 0.01


def test_a_zonal_field_conserves_energy_and_the_polar_angular_momentum():
    states = sample(orbit(300, 900), np.linspace(0, 30 * DAY_S, 200), ZONAL, 0.0, 10.0)
    energy = 0.5 * np.sum(states[:, 3:] ** 2, axis=1) + zonal_potential(*states[:, :3].T)
    momentum = np.cross(states[:, :3], states[:, 3:])[:, 2]
    assert energy == pytest.approx(energy[0], rel=1e-11)
    assert momentum == pytest.approx(momentum[0], rel=1e-11)


def test_a_sun_synchronous_node_follows_the_sun():
    state = orbit(800, 800, i_deg=98.6)
    end, _ = coast(state, 20 * DAY_S, ForceModel(EARTH), 0.0, 20.0)
    turned_rad = elements_from_state(MU, end).raan_rad - elements_from_state(MU, state).raan_rad
    assert turned_rad == pytest.approx(math.tau * 20 / 365.24, rel=0.01)


def test_halving_the_step_shows_order_eight():
    state = orbit(400, 3000)
    exact, coarse, fine = (coast(state, 20000.0, ForceModel(EARTH), 0.0, step_s)[0][:3] for step_s in (5.0, 80.0, 40.0))
    assert math.dist(coarse, exact) > 2**7.5 * math.dist(fine, exact)


@pytest.mark.parametrize("span_s", [0.0, 1e-3, 33.0, 75.0, 40000.0])
def test_flying_back_returns_to_the_start(span_s):
    state = orbit(250, 500)
    there, lowest_there_km = coast(state, span_s, ForceModel(EARTH, AIR), DRAG, 5.0)
    back, lowest_back_km = coast(there, -span_s, ForceModel(EARTH, AIR), DRAG, 5.0)
    assert back == pytest.approx(state, abs=2e-5)
    assert lowest_back_km == pytest.approx(lowest_there_km, abs=1e-6)


def test_the_lowest_height_is_found_between_steps():
    state = orbit(220, 1500, anomaly_rad=-0.5)
    dense = sample(state, np.arange(0.0, 900.0, 0.02), ForceModel(EARTH, AIR), DRAG, 5.0)
    lowest_km = np.linalg.norm(dense[:, :3], axis=1).min() - RADIUS
    assert coast(state, 900.0, ForceModel(EARTH, AIR), DRAG, 30.0)[1] == pytest.approx(lowest_km, abs=1e-6)


def test_samples_are_what_separate_flights_give():
    state, times_s = orbit(300, 400), np.array([-700.0, -3.0, 0.0, 0.0, 2.5, 41.0, 5000.0, 5000.0])
    expected = [coast(state, time_s, ForceModel(EARTH, AIR), DRAG, 5.0)[0] for time_s in times_s]
    assert sample(state, times_s, ForceModel(EARTH, AIR), DRAG, 5.0) == pytest.approx(np.array(expected), abs=1e-6)
    assert sample(state, np.empty(0), ForceModel(EARTH, AIR), DRAG, 5.0).shape == (0, 6)


def test_there_is_no_drag_above_the_table():
    state = orbit(1100, 1200)
    assert (
        coast(state, 6000.0, ForceModel(EARTH, AIR), DRAG, 10.0)[0]
        == coast(state, 6000.0, ForceModel(EARTH, AIR), 0.0, 10.0)[0]
    ).all()


@pytest.mark.parametrize("state", [np.zeros(6), np.full(6, np.nan), np.array([6500.0, 0, 0, 0, 0, 0])])
def test_an_impossible_flight_ends_and_never_seems_safe(state):
    assert not coast(state, DAY_S, ForceModel(EARTH, AIR), DRAG, 10.0)[1] >= 200


def test_the_rocket_equation():
    assert mass_after(550.0, 3.0 * math.log(2), 3.0) == pytest.approx(275.0)


def test_a_table_of_no_span_holds_the_start_and_a_senseless_one_is_refused():
    forces, start = ZONAL, np.array([7000.0, 0, 0, 0, 7.5, 0])
    for intervals in (0, 3):
        assert tabulate(start, 0.0, forces, 0.0, intervals, 4)[0].tolist() == [start.tolist()] * (intervals + 1)
    for span_s, intervals, stride in ((60.0, 0, 4), (60.0, 1, 0), (-60.0, 1, 4), (np.nan, 1, 4), (0.0, -1, 4)):
        with pytest.raises(ValueError, match="a table needs"):
            tabulate(start, span_s, forces, 0.0, intervals, stride)

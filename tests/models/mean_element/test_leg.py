"""The mean-element propagator against the numerical one, over the supported range."""

import hashlib
import itertools
import math

import numpy as np
import pytest

from overflight.models.constants import Atmosphere
from overflight.models.propagator.burns import Manoeuvre
from overflight.models.propagator.elements import MeanElements, mean_elements, true_state
from overflight.models.propagator.integrator import coast, sample
from overflight.models.propagator.leg import apsides_km, elements_at, motion_at, start_leg
from overflight.models.propagator.slots import allowed_manoeuvre, burn, survives

# Perigee (km) and eccentricity.
SHAPES = [(300, 0.0), (300, 0.1), (350, 0.001), (350, 0.02), (500, 0.05), (800, 0.0), (700, 0.1), (1500, 0.0)]
LOW_SHAPES = [(260, 0.0), (240, 0.003), (215, 0.02), (210, 0.05), (210, 0.1)]
INCLINATIONS_DEG = [0, 1, 28.5, 63.4, 90, 98, 115.8, 179, 180]
RADIAL_KM, ALONG_KM, CROSS_KM = 0.12, 1.1, 0.09
ZONAL_CROSS_KM = 0.11


def local_axes(states):
    out = states[..., :3] / np.linalg.norm(states[..., :3], axis=-1, keepdims=True)
    normal = np.cross(out, states[..., 3:])
    normal /= np.linalg.norm(normal, axis=-1, keepdims=True)
    return np.stack([out, np.cross(normal, out), normal], axis=-2)


def trials(fly, perigee_km, e, is_zonal=False):
    random = np.random.default_rng(perigee_km)
    return [fly(perigee_km, e, i_deg, *random.uniform(0, math.tau, 3), is_zonal) for i_deg in INCLINATIONS_DEG * 2]


def worst_errors_km(trial):
    """Radial, along-track and cross-track."""
    times_s = np.linspace(0, trial.span_s, 150)
    true, fast_km = trial.states(times_s), np.array([motion_at(trial.leg, time_s)[0] for time_s in times_s])
    return np.abs(np.einsum("tab,tb->ta", local_axes(true), fast_km - true[:, :3])).max(axis=0)


@pytest.mark.parametrize("is_zonal", [False, True])
@pytest.mark.parametrize(("perigee_km", "e"), SHAPES)
def test_half_a_day_stays_near_the_full_model(fly, perigee_km, e, is_zonal):
    worst_km = np.max([worst_errors_km(trial) for trial in trials(fly, perigee_km, e, is_zonal)], axis=0)
    assert (worst_km <= (RADIAL_KM, ALONG_KM, ZONAL_CROSS_KM if is_zonal else CROSS_KM)).all(), worst_km


@pytest.mark.parametrize(("e", "i_deg"), list(itertools.product([0.0, 0.08], [0.2, 28.5, 50, 63.4, 98])))
def test_what_j3_and_j4_do_in_ten_days_is_the_same_in_both_models(fly, e, i_deg):
    """The difference between two flights from the same mean elements, so that the errors in J2 cancel."""
    times_s, ends = np.linspace(0, 6000, 40), []
    for trial in (fly(700, e, i_deg, is_zonal=True), fly(700, e, i_deg)):
        mean = elements_at(fly(700, e, i_deg).leg, 0.0)
        full = sample(np.ravel(true_state(mean, trial.forces)), 20 * trial.span_s + times_s, trial.forces, 0.0, 20.0)
        for start_s in trial.span_s * np.arange(21):
            start_leg(trial.leg, start_s, mean, trial.forces, 0.0)
            mean = elements_at(trial.leg, start_s + trial.span_s)
        ends.append([full[:, :3], [motion_at(trial.leg, start_s + time_s)[0] for time_s in times_s]])
    by_full_km, by_fast_km = np.subtract(*ends)
    assert np.linalg.norm(by_full_km, axis=1).max() > 5
    assert np.linalg.norm(by_fast_km - by_full_km, axis=1).max() < (1.0 if e else 0.25)


@pytest.mark.parametrize(("perigee_km", "e"), LOW_SHAPES)
def test_at_a_low_perigee_the_error_is_bounded_by_the_decay(fly, perigee_km, e):
    """Drag then comes in kicks at perigee, which the mean-element model spreads evenly."""
    for trial in trials(fly, perigee_km, e):
        decay_km = trial.leg["a_km"] - elements_at(trial.leg, trial.span_s).a_km
        bounds_km = (RADIAL_KM + 0.5 * decay_km, ALONG_KM + 5 * decay_km, CROSS_KM + 0.01 * decay_km)
        assert (worst_errors_km(trial) <= bounds_km).all()


@pytest.mark.parametrize(("perigee_km", "e"), SHAPES)
def test_mean_elements_give_the_state_back(fly, perigee_km, e):
    for trial in trials(fly, perigee_km, e):
        mean = mean_elements(tuple(trial.start[:3]), tuple(trial.start[3:]), trial.forces)
        position_km, velocity_km_s = true_state(mean, trial.forces)
        assert math.dist(position_km, trial.start[:3]) < 0.2
        assert math.dist(velocity_km_s, trial.start[3:]) < 2e-4


@pytest.mark.parametrize(("perigee_km", "e"), SHAPES)
def test_apsides_bound_the_true_radius(fly, perigee_km, e):
    for trial in trials(fly, perigee_km, e):
        period_s = math.tau / trial.leg["phase_rate"]
        radii_km = np.linalg.norm(trial.states(np.linspace(0, period_s, 1000))[:, :3], axis=1)
        assert -RADIAL_KM < radii_km.min() - apsides_km(trial.leg, period_s)[0] < 5
        assert -RADIAL_KM < apsides_km(trial.leg, 0.0)[1] - radii_km.max() < 5


@pytest.mark.parametrize(("i_deg", "axis"), list(itertools.product([0, 50, 98, 180], range(3))))
def test_an_impulse_gives_the_velocity_asked_for_and_burns_fuel(fly, i_deg, axis):
    trial, impulse_m_s, time_s = fly(400, 0.03, i_deg), 50.0 * np.eye(3)[axis], 1000.0
    environment, spacecraft, _ = trial.equip()
    burn(environment.forces, spacecraft, trial.leg, trial.legs[1], time_s, tuple(impulse_m_s))
    before, after = (np.ravel(true_state(elements_at(leg, time_s), trial.forces)) for leg in trial.legs)
    assert math.dist(before[:3], after[:3]) < 0.3
    assert 1e3 * local_axes(before) @ (after[3:] - before[3:]) == pytest.approx(impulse_m_s, abs=0.35)
    assert trial.legs[1]["mass_kg"] == pytest.approx(trial.mass_kg * math.exp(-0.05 / spacecraft.exhaust_km_s))


def test_a_manoeuvre_is_cut_to_the_engine_and_the_tank_and_keeps_the_gap(fly):
    trial = fly(400, 0.0, 50)
    _, spacecraft, _ = trial.equip()
    manoeuvre = np.array([(100.0, 0.0, 300.0, 400.0)], Manoeuvre.dtype)[0]
    assert allowed_manoeuvre(spacecraft, trial.leg, manoeuvre, 0.0, 9000.0) == (100.0, pytest.approx((0, 120, 160)))
    trial.leg["mass_kg"], trial.leg["last_impulse_s"] = (
        spacecraft.min_mass_kg * math.exp(0.01 / spacecraft.exhaust_km_s),
        -600,
    )
    assert allowed_manoeuvre(spacecraft, trial.leg, manoeuvre, 0.0, 9000.0) == (3000.0, pytest.approx((0, 6, 8)))
    assert allowed_manoeuvre(spacecraft, trial.leg, manoeuvre, 0.0, 2000.0) == (0.0, (0, 0, 0))


@pytest.mark.parametrize("along_m_s", [-20.0, -40.0, -50.0, -80.0])
def test_a_satellite_survives_as_long_as_the_full_model_keeps_it_up(fly, along_m_s):
    trial = fly(350, 0.0, 50)
    environment, spacecraft, _ = trial.equip()
    burn(environment.forces, spacecraft, trial.leg, trial.legs[1], 0.0, (0.0, along_m_s, 0.0))
    state = trial.start + np.append(np.zeros(3), 1e-3 * along_m_s * local_axes(trial.start)[1])
    _, lowest_km = coast(state, trial.span_s, trial.forces, trial.drag_area_km2 / trial.mass_kg, 5.0)
    assert survives(spacecraft, *trial.legs, trial.span_s) == (lowest_km >= 200)


@pytest.mark.parametrize("along_m_s", [700.0, 4000.0])
def test_an_orbit_beyond_the_models_range_counts_as_lost(fly, along_m_s):
    trial = fly(400, 0.0, 50)
    environment, spacecraft, _ = trial.equip()
    burn(environment.forces, spacecraft, trial.leg, trial.legs[1], 0.0, (0.0, along_m_s, 0.0))
    assert not survives(spacecraft, *trial.legs, trial.span_s)


@pytest.mark.parametrize(
    ("e", "digest"), [(0.002, "bfbce8c4"), (0.008, "22d46ce4"), (0.02, "5121e871"), (0.05, "82f9a39a")]
)
def test_a_burn_rounds_as_it_did_when_released(fly, e, digest):
    """A checkpoint's flight through thick air hangs on every last bit. Each of these takes other points of the drag."""
    trial, heights_km = fly(300, 0.0, 60), np.arange(1000.0)
    forces = trial.forces._replace(atmosphere=Atmosphere(1.0, 3e3 / (1 + heights_km * heights_km)))
    start_leg(trial.leg, 0.0, MeanElements(6620.0 / (1 - e), e, 0.0, 2.0, 1.0, 3.0), forces, 3e-8)
    burn(forces, trial.equip()[1], trial.leg, trial.legs[1], 900.0, (0.5, 2.0, 3.0))
    rates = trial.legs[["a_km", "phase_rad", "phase_rate", "a_rate", "a_acceleration", "ex_rate", "ey_rate", "i_rate"]]
    assert rates["a_acceleration"].all()
    assert hashlib.sha256(repr(rates.tolist()).encode()).hexdigest()[:8] == digest

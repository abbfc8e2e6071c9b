"""The propagator, the detector and the scheduler, called as a researcher would: with no campaign."""

import math
from datetime import UTC, datetime

import numpy as np
import pytest

from overflight.models.area_passes import pass_numbers
from overflight.models.atmosphere import standard_atmosphere
from overflight.models.constants import Planet
from overflight.models.detector.detector import Detector, Instrument, Period
from overflight.models.detector.leg_contacts import Receivers, RelayArc
from overflight.models.detector.leg_passes import SensorModel
from overflight.models.detector.sites import build_sites
from overflight.models.forces import ForceModel
from overflight.models.orbits import state_from_elements
from overflight.models.propagator.burns import burns_at, impulses_m_s
from overflight.models.propagator.element_set import Sgp4Propagator
from overflight.models.propagator.high_fidelity import Frame, HighFidelityPropagator
from overflight.models.propagator.mean_element import MeanElementPropagator
from overflight.models.propagator.numerical import NumericalPropagator
from overflight.models.propagator.spacecraft import Spacecraft
from overflight.models.records import zeros
from overflight.models.scheduler.orders import Orders, Resources
from overflight.models.scheduler.scheduler import schedule
from overflight.models.sensors.agility import Agility
from overflight.models.sensors.cone import Cone
from overflight.models.sidereal import gmst_rad
from overflight.models.sky import build_sky, sensor_limits
from overflight.models.tle import Sgp4Elements

EARTH = Planet(398600.4415, 6378.137, 1.0826269e-3, 7.2921158553e-5)
FORCES, END_S = ForceModel(EARTH, standard_atmosphere()), 21_600.0
EPOCH_JD = 2460370.5
SIDEREAL_RAD = float(gmst_rad(EPOCH_JD))
START = state_from_elements(EARTH.mu_km3_s2, 6978.0, 0.001, 1.0, 0.5, 0.0, 0.0)
SPACECRAFT = Spacecraft(100.0, 90.0, 2.2, 2.2e-6, min_radius_km=6600.0)
BURNS = burns_at(np.array([1000.0, 12_000.0]), np.array([[0.0, 3.0, 0.0], [1.0, -2.0, 4.0]]))
PROPAGATORS = {
    "mean elements": MeanElementPropagator(FORCES, np.linspace(0.0, END_S, 5)),
    "numerical": NumericalPropagator(FORCES, END_S),
    "high fidelity": HighFidelityPropagator(
        Frame(datetime(2024, 3, 1, tzinfo=UTC), SIDEREAL_RAD, EARTH.rotation_rad_s), END_S
    ),
}
STEPWISE = {name: own for name, own in PROPAGATORS.items() if name != "high fidelity"}


def sites_under(times_s):
    """The places that the numerical flight is right above at these times."""
    x, y, z = PROPAGATORS["numerical"].propagate(SPACECRAFT, START, BURNS).states(np.array(times_s, float))[:, :3].T
    fixed = (x + 1j * y) * np.exp(-1j * (SIDEREAL_RAD + EARTH.rotation_rad_s * np.array(times_s)))
    places = np.column_stack([fixed.real, fixed.imag, z])
    places *= EARTH.radius_km / np.linalg.norm(places, axis=1, keepdims=True)
    return build_sites([(np.zeros(1), place[None]) for place in places], SIDEREAL_RAD, EARTH.rotation_rad_s, 0.0)


def detector(targets_s, stations_s=(), agility=None):
    view, limits = Cone(math.radians(10)), sensor_limits(None, None, None, None, None, False)
    masks_rad = np.full(len(stations_s), math.radians(60))
    return Detector(
        FORCES,
        build_sky(EPOCH_JD, SIDEREAL_RAD, EARTH.rotation_rad_s, END_S, False, False),
        (Period(0.0, END_S, END_S, sites_under(targets_s)),),
        Instrument(view, limits, agility=agility),
        SensorModel(view.cross_track(), 0.0, math.inf, limits, False, False),
        Receivers(zeros(RelayArc, 0), 0, sites_under(stations_s), np.sin(masks_rad), 10.0, 0.0),
        masks_rad,
    )


def accesses(propagator, *terms, **keys):
    return detector(*terms, **keys).find_accesses(propagator.propagate(SPACECRAFT, START, BURNS))


@pytest.mark.parametrize("name", ["mean elements", "high fidelity"])
def test_the_propagators_fly_the_same_burns_alike(name):
    own, numerical = (PROPAGATORS[kind].propagate(SPACECRAFT, START, BURNS) for kind in (name, "numerical"))
    coasting, times_s = PROPAGATORS[name].propagate(SPACECRAFT, START, BURNS[:0]), np.array([11_000.0])
    assert own.burns.tolist() == pytest.approx(np.array(BURNS.tolist()))
    assert own.fuel_kg() == pytest.approx(100 * (1 - math.exp(-(3 + math.sqrt(21)) / 2200)), rel=1e-6)
    assert own.fuel_kg(5000.0) == pytest.approx(numerical.fuel_kg(5000.0))
    moved_km = np.linalg.norm((own.states(times_s) - coasting.states(times_s))[0, :3])
    plain = PROPAGATORS["numerical"].propagate(SPACECRAFT, START, BURNS[:0])
    assert moved_km == pytest.approx(
        np.linalg.norm((numerical.states(times_s) - plain.states(times_s))[0, :3]), rel=0.01
    )
    assert moved_km > 50


@pytest.mark.parametrize("propagator", PROPAGATORS.values(), ids=PROPAGATORS)
@pytest.mark.parametrize(
    "rule",
    [{"max_impulse_m_s": 2.0}, {"first_burn_s": 2000.0}, {"min_impulse_gap_s": 15_000.0}, {"min_mass_kg": 99.8}],
    ids=str,
)
def test_every_propagator_holds_the_rules_on_burns(propagator, rule):
    spacecraft = SPACECRAFT._replace(**rule)
    flown = propagator.propagate(spacecraft, START, BURNS)
    assert len(flown.burns) and flown.burns.tolist() != BURNS.tolist()
    assert np.linalg.norm(impulses_m_s(flown.burns), axis=1).max() <= spacecraft.max_impulse_m_s + 1e-9
    assert flown.burns["time_s"][0] >= spacecraft.first_burn_s
    assert (np.diff(flown.burns["time_s"]) >= spacecraft.min_impulse_gap_s).all()
    assert flown.mass_before_kg(END_S) >= spacecraft.min_mass_kg - 1e-9


def test_two_burns_in_one_slot_are_refused():
    with pytest.raises(ValueError, match="one burn in each slot"):
        PROPAGATORS["mean elements"].propagate(SPACECRAFT, START, burns_at(np.array([1.0, 2.0]), np.ones((2, 3))))


def test_sgp4_coasts_and_refuses_burns():
    elements = Sgp4Elements(27_089.0, 1e-4, 0.0, 0.0, 0.001, 0.0, 1.0, 0.0, 0.065, 0.5)
    propagator = Sgp4Propagator(datetime(2024, 3, 1, tzinfo=UTC), END_S)
    flown, times_s = propagator.propagate(SPACECRAFT, elements, BURNS[:0]), np.array([12_345.0])
    assert flown.states(times_s) == pytest.approx(elements.states(propagator.epoch, times_s), abs=0.01)
    with pytest.raises(ValueError, match="no burn"):
        propagator.propagate(SPACECRAFT, elements, BURNS)


@pytest.mark.parametrize("propagator", PROPAGATORS.values(), ids=PROPAGATORS)
def test_the_detector_finds_targets_and_stations_on_any_trajectory(propagator):
    found = accesses(propagator, [3000, 9000], [4000])
    assert found.looks["site"].tolist() == [0, 1]
    assert found.looks["time_s"] == pytest.approx([3000, 9000], abs=1)
    assert found.contacts["time_s"] == pytest.approx([3995], abs=1.5)


@pytest.mark.parametrize("propagator", STEPWISE.values(), ids=STEPWISE)
def test_the_scheduler_fills_the_storage_by_priority_and_drops_what_no_contact_delivers(propagator):
    fleet = [accesses(propagator, [2000, 2500, 3000, 9000], [4000])]
    found = schedule(fleet, Orders(np.array([1.0, 3.0, 2.0, 9.0])), Resources(storage=2))
    assert [own.targets.tolist() for own in found.observations] == [[1], [2]]
    assert found.contacts(0)["time_s"] == pytest.approx([3995], abs=1)
    assert found.accesses.stranded.tolist() == [3]


@pytest.mark.parametrize("propagator", STEPWISE.values(), ids=STEPWISE)
def test_a_pass_over_an_area_is_one_observation_in_one_place_of_storage(propagator):
    fleet = [accesses(propagator, [2000, 2010, 2020, 3500, 3510], [4000])]
    orders = Orders(np.ones(5), areas=np.zeros(5, np.int64), shares=np.full(5, 0.2))
    by_storage = [schedule(fleet, orders, Resources(storage=places)).observations for places in (1, 2)]
    assert [[own.targets.tolist() for own in found] for found in by_storage] == [[[0, 1, 2]], [[0, 1, 2], [3, 4]]]


@pytest.mark.parametrize("propagator", STEPWISE.values(), ids=STEPWISE)
def test_an_agile_satellite_gives_the_dwell_to_the_greater_priority_and_none_falls_in_a_burn(propagator):
    fleet = [accesses(propagator, [1000, 3000, 3001], agility=Agility(20.0))]
    found = schedule(fleet, Orders(np.array([5.0, 1.0, 2.0])), Resources())
    assert [own.targets.tolist() for own in found.observations] == [[2]]


def test_passes_are_told_apart_by_owner_area_pause_and_length():
    owners, areas = np.array([0, 0, 0, 0, 1, 0, 0]), np.array([0, 0, 0, 1, 0, -1, -1])
    times_s = np.array([0.0, 800.0, 1800.0, 5.0, 5.0, 7.0, 8.0])
    assert pass_numbers(owners, areas, times_s).tolist() == [2, 2, 3, 4, 5, 0, 1]
    long_s, same = 400.0 * np.arange(7), np.zeros(7, np.int64)
    assert pass_numbers(same, same, long_s, longest_s=900.0).tolist() == [0, 0, 0, 1, 1, 1, 2]

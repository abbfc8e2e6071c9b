"""Contacts with relays and ground stations against the numerical model, sampled every second."""

import math

import numpy as np
import pytest

from overflight.models.detector.leg_accesses import slot_contacts
from overflight.models.detector.leg_contacts import ARC_HALF_S, build_arcs, relay_motion
from overflight.models.forces import ForceModel
from overflight.models.orbits import state_from_elements
from overflight.models.propagator.integrator import coast, sample
from overflight.models.propagator.slots import burn

MODEL_ERROR_KM, MODEL_ERROR_DEG = 1.2, 0.1


def contacts_of(trial, from_s=0.0, to_s=None, after=None, **receivers):
    environment, _, screens = trial.equip(**receivers)
    after = trial.leg if after is None else after
    return screens.contacts[
        : slot_contacts(environment, screens, trial.leg, after, from_s, to_s or trial.span_s)
    ].copy()


def relay_meeting(trial, time_s, miss_km, tilt_rad):
    """The start of a relay whose perigee, at 10 km/s, lies `miss_km` above the satellite at `time_s`."""
    state = trial.states([time_s])[0]
    out = state[:3] / np.linalg.norm(state[:3])
    normal = np.cross(out, state[3:]) / np.linalg.norm(np.cross(out, state[3:]))
    velocity = 9.7 * (math.cos(tilt_rad) * np.cross(normal, out) + math.sin(tilt_rad) * normal)
    return coast(np.append(state[:3] + miss_km * out, velocity), -time_s, ForceModel(trial.planet), 0.0, 5.0)[0]


def link_room_km(trial, relay, range_km):
    """At each second, how far the link is inside its range and clear of the Earth."""
    own_km = trial.states(trial.seconds)[:, :3]
    sight_km = sample(relay, trial.seconds, ForceModel(trial.planet), 0.0, 5.0)[:, :3] - own_km
    nearest = np.clip(-np.vecdot(own_km, sight_km) / np.vecdot(sight_km, sight_km), 0, 1)[:, None]
    clearance_km = np.linalg.norm(own_km + nearest * sight_km, axis=1) - trial.planet.radius_km
    return np.minimum(range_km - np.linalg.norm(sight_km, axis=1), clearance_km)


def agreed_windows(starts_s, room, error, duration_s, sure_s=0.0):
    """How many windows there are. Each contact must hold, and each window of `sure_s` beyond a transmission has one."""
    for start_s in starts_s[(starts_s > 0) & (starts_s < len(room) - duration_s - 1)]:
        assert room[math.ceil(start_s) : math.floor(start_s + duration_s) + 1].min() > -error, start_s
    edges = np.flatnonzero(np.diff(room > error, prepend=False, append=False)).reshape(-1, 2)
    windows = [(opens, shuts) for opens, shuts in edges if opens > 0 and duration_s + sure_s < shuts - opens - 1]
    windows = [(opens, shuts) for opens, shuts in windows if shuts < len(room)]
    for opens, shuts in windows:
        assert ((starts_s > opens - 0.5 * duration_s) & (starts_s < shuts)).any(), (opens, shuts)
    return len(windows)


def test_arcs_follow_the_relay_and_cover_all_of_its_low_flight(fly):
    planet, times_s = fly.planet, np.arange(0.0, 86_400.0, 7.0)
    relay = state_from_elements(planet.mu_km3_s2, 16_763.0, 0.5957, 1.1, 0.0, 4.7, 1.0)
    arcs, path = (
        build_arcs([(relay, 100.0)], ForceModel(planet), times_s[-1], 7000.0),
        sample(relay, times_s, ForceModel(planet), 0.0, 5.0),
    )
    low = np.linalg.norm(path[:, :3], axis=1) <= 7100.0
    assert low.sum() > 200
    for time_s, state in zip(times_s[low], path[low], strict=True):
        arc = arcs[np.argmin(np.abs(arcs["middle_s"] - time_s))]
        assert abs(arc["middle_s"] - time_s) <= ARC_HALF_S
        assert math.dist(relay_motion(arc, time_s)[0], state[:3]) < 0.05


@pytest.mark.parametrize("tilt_rad", [0.0, 0.8, 1.6, 3.1])
def test_a_grazing_relay_links_only_if_the_range_holds_throughout(fly, tilt_rad):
    trial = fly(350, 0.01, 64)
    speed_km_s = np.linalg.norm(trial.states([20_000.0])[0, 3:])
    closing_km_s = math.sqrt(9.7**2 + speed_km_s**2 - 2 * 9.7 * speed_km_s * math.cos(tilt_rad))
    edge_km = math.sqrt(100**2 - (5 * closing_km_s) ** 2)
    for miss_km in (0.0, edge_km - 2, 2 - edge_km, edge_km + 2, -2 - edge_km):
        relay = relay_meeting(trial, 20_000.0, miss_km, tilt_rad)
        starts_s = contacts_of(trial, relays=[(relay, 100.0)])["time_s"]
        agreed_windows(starts_s, link_room_km(trial, relay, 100.0), MODEL_ERROR_KM, 10.0)
        assert (np.abs(starts_s - 19_995) < 5).sum() == (abs(miss_km) < edge_km)


@pytest.mark.parametrize(
    ("elements", "range_km"),
    [
        ((42_164.0, 0.0, 0.0, 0.0, 0.0, 1.0), 50_000.0),
        ((26_600.0, 0.72, 1.107, 2.0, 4.712, 0.5), 30_000.0),
        ((7400.0, 0.01, 1.7, 4.0, 0.0, 0.5), 5000.0),
    ],
    ids=["geostationary", "Molniya", "low"],
)
def test_far_relays_link_while_the_earth_is_not_in_the_way(fly, elements, range_km):
    trial = fly(500, 0.02, 97)
    relay = state_from_elements(trial.planet.mu_km3_s2, *elements)
    starts_s = contacts_of(trial, relays=[(relay, range_km)], duration_s=60.0)["time_s"]
    assert agreed_windows(starts_s, link_room_km(trial, relay, range_km), MODEL_ERROR_KM, 60.0, sure_s=60.0) >= 1


@pytest.mark.parametrize(("mask_deg", "duration_s"), [(0, 10.0), (10, 120.0), (25, 30.0)])
@pytest.mark.parametrize("orbit", [(250, 0.0, 98), (300, 0.1, 50), (1500, 0.0, 0), (800, 0.0, 90)], ids=str)
def test_ground_stations(fly, orbit, mask_deg, duration_s):
    trial, random = fly(*orbit), np.random.default_rng(5)
    stations_km = list(map(trial.beside_track, random.integers(1000, 42_000, 25), random.normal(0, 700, 25)))
    contacts = contacts_of(trial, stations_km=stations_km, mask_deg=mask_deg, duration_s=duration_s)
    assert (np.diff(contacts["time_s"]) >= 0).all()
    windows = 0
    for station, place_km in enumerate(stations_km):
        sight_km = trial.track_km - place_km
        sines = sight_km @ place_km / np.linalg.norm(sight_km, axis=1) / trial.planet.radius_km
        starts_s = contacts["time_s"][contacts["receiver"] == station]
        room_deg = np.degrees(np.arcsin(sines)) - mask_deg
        windows += agreed_windows(starts_s, room_deg, MODEL_ERROR_DEG, duration_s, sure_s=60.0)
    assert windows >= 1


def test_a_contact_at_a_legs_end_belongs_to_one_leg(fly):
    trial = fly(350, 0.0, 64)
    receivers = {"relays": [(relay_meeting(trial, 20_000.0, 20.0, 1.0), 100.0)]}
    for cut_s in (19_990.0, 19_997.0, 20_003.0, 20_010.0):
        first, second = contacts_of(trial, 0.0, cut_s, **receivers), contacts_of(trial, cut_s, **receivers)
        assert (len(first), len(second)) == ((1, 0) if cut_s > 20_000 else (0, 1))


def test_an_impulse_during_a_transmission_spoils_it(fly):
    trial = fly(350, 0.0, 64)
    receivers = {"stations_km": [trial.beside_track(20_000, 0.0)], "mask_deg": 60.0}
    environment, spacecraft, _ = trial.equip(**receivers)
    for burn_s, count in ((19_990.0, 1), (19_998.0, 0), (20_002.0, 0), (20_010.0, 1)):
        burn(environment.forces, spacecraft, trial.leg, trial.legs[1], burn_s, (0.0, 1.0, 0.0))
        assert len(contacts_of(trial, after=trial.legs[1], **receivers)) == count

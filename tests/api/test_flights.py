import json
from datetime import datetime

import numpy as np
import pandas as pd
import pytest
from scipy.integrate import solve_ivp
from scipy.spatial.transform import Rotation

from overflight import api

MU, RADIUS_KM, J2 = 398600.4415, 6378.137, 1.0826269e-3
BURNS = [api.Burn("A", 1000.0, 3.0, 12.0, -4.0), api.Burn("A", 40_000.0, dv_along_track_m_s=-15.0)]


def motion(_, state):
    radius_km = np.linalg.norm(state[:3])
    oblateness = 1.5 * J2 * (RADIUS_KM / radius_km) ** 2 * (np.array([1, 1, 3]) - 5 * (state[2] / radius_km) ** 2)
    return np.r_[state[3:], -MU / radius_km**3 * state[:3] * (1 + oblateness)]


def test_the_states_agree_with_scipy_after_a_day_with_burns(job):
    flight = api.fly(job({"drag_area_m2": 0}), BURNS)
    state, time_s = flight.states(0)[0, 0], 0.0
    for burn in [*BURNS, api.Burn("A", 86400.0)]:
        state = solve_ivp(motion, (time_s, burn.time_s), state, "DOP853", rtol=1e-12, atol=1e-12).y[:, -1]
        normal = np.cross(state[:3], state[3:])
        axes = [own / np.linalg.norm(own) for own in (state[:3], np.cross(normal, state[:3]), normal)]
        state[3:], time_s = state[3:] + 1e-3 * np.array(burn[2:5]) @ axes, burn.time_s
    ours = flight.states([86400, 500.0, 86400])
    assert ours.shape == (1, 3, 6)
    assert np.linalg.norm(ours[0, 0, :3] - state[:3]) < 1e-3
    assert np.array_equal(ours[0, 0], ours[0, 2])


@pytest.mark.parametrize("name", ["starter", "storm-watch", "flood-mapping"])
def test_with_no_burn_the_accesses_are_those_of_access(name):
    assert api.fly(name).accesses() == api.access(name) != []


def test_a_solutions_burns_give_it_again_in_any_form(planned):
    table = pd.DataFrame(planned.burns)
    for burns in (planned, planned.burns[::-1], table, table.to_dict("records"), [own[:5] for own in planned.burns]):
        flight = api.fly(planned.campaign, burns)
        assert flight.schedule().verdict.score == pytest.approx(planned.verdict.score, abs=1e-6)
    for look in planned.looks:
        assert any(own.target == look.target and own.start_utc <= look.utc <= own.end_utc for own in flight.accesses())


def test_a_pass_over_a_station_is_where_its_elevation_says(job):
    station = {"name": "Dhaka", "lon_deg": 90.4, "lat_deg": 23.8}
    campaign = api.load_campaign(job(earth="sphere", downlink={"storage": 2, "stations": [station]}))
    flight, times_s = api.fly(campaign, BURNS), np.arange(0.0, 2 * 86400, 0.5)
    turns_rad = np.radians(90.4) + campaign.scenario.sidereal_rad + 7.2921158553e-5 * times_s
    ups = Rotation.from_rotvec(np.outer(turns_rad, [0, 0, 1])).apply([np.cos(lat := np.radians(23.8)), 0, np.sin(lat)])
    sights = flight.states(times_s)[0, :, :3] - RADIUS_KM * ups
    elevations_deg = np.degrees(np.arcsin((sights * ups).sum(axis=1) / np.linalg.norm(sights, axis=1)))
    edges = np.flatnonzero(np.diff(elevations_deg > 10)).reshape(-1, 2)
    assert len(edges) > 5
    for contact, (rise, fall) in zip(flight.contacts(), edges, strict=True):
        start_s = (datetime.fromisoformat(contact.start_utc) - campaign.scenario.epoch).total_seconds()
        assert (start_s, contact.duration_s) == pytest.approx((times_s[rise], 0.5 * (fall - rise)), abs=0.6)
        assert contact.max_elevation_deg == pytest.approx(elevations_deg[rise:fall].max(), abs=0.02)


def test_every_transmission_to_a_relay_lies_in_a_contact(job):
    relay = {"name": "High", "orbit": {"a_km": 42164, "i_deg": 0}}
    flight = api.fly(job({"sensor": {"half_angle_deg": 45}}, downlink={"storage": 1, "relays": [relay]}))
    contacts, sent = flight.contacts(), flight.schedule().contacts
    assert 0.5 < sum(own.duration_s for own in contacts) / (2 * 86400) < 0.7
    assert sent and all(any(own.start_utc <= one.utc <= own.end_utc for own in contacts) for one in sent)


def test_the_command_lists_the_same_contacts(cli):
    listed = json.loads(cli("access", "station-revisits", "--json").stdout)["contacts"]
    assert listed == [own._asdict() for own in api.fly("station-revisits").contacts()] != []


def test_burns_may_be_exactly_the_least_gap_apart(job):
    solution = api.fly(job(), [api.Burn("A", 6 * 3600 * number, 0, 1) for number in range(5)]).schedule()
    assert solution.verdict.valid and len(solution.burns) == 5


@pytest.mark.parametrize(
    ("burns", "message"),
    [
        ([api.Burn("B", 0, 1)], r"burns\[0\]: no satellite is named 'B'. The satellites are A"),
        ([api.Burn("A", 0, 21)], "limits.max_impulse_m_s allows A 20 m/s"),
        ([api.Burn("A", 3600, 1), api.Burn("A", 0, 1)], r"burns\[0\]: by limits.min_impulse_gap_h"),
        ([api.Burn("A", 21600 * number, 20) for number in range(8)], "the fuel that is left"),
        ([api.Burn("A", 2e5, 1)], "outside the mission"),
        ([api.Burn("A", 0, np.nan)], "dv_radial_m_s is nan"),
        ([{"satellite": "A", "time_s": 0, "dv_radial_m_s": 1, "dv_along_m_s": 1}], "mean 'dv_along_track_m_s'"),
        ([{"satellite": "A", "time_s": 0, "dv_m_s": 1}], "one or more of dv_radial_m_s"),
        ("A", "expected a list of burns"),
    ],
)
def test_a_burn_that_would_not_be_flown_as_given_is_refused(job, burns, message):
    with pytest.raises(api.InputError, match=message):
        api.fly(job({"isp_s": 200}), burns)


def test_a_time_outside_the_mission_is_refused(job):
    with pytest.raises(api.InputError, match="times_s: -1 is outside the mission"):
        api.fly(job()).states([0, -1])

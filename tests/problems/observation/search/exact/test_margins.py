"""Margins, against flights in which the burns really are off."""

import itertools

import numpy as np
import pytest

from overflight import api
from overflight.models.detector.ephemeris_passes import GroundTrack, motions_at, passes_within
from overflight.models.detector.margins import needed_km
from overflight.models.propagator.burns import PARTS, Burn
from overflight.models.records import zeros
from overflight.models.sensors.field_of_view import Sight
from overflight.models.sensors.ground import edge_margin_km
from overflight.problems.family import NOMINEE
from overflight.problems.observation.planning.model import model_of
from overflight.problems.observation.planning.plan import Plan
from overflight.problems.observation.solution.file import read_rows
from overflight.problems.observation.solution.rows import Action
from overflight.problems.observation.verifier.verdict import verify

MARGINS = {"swath_km": 0.5, "swath_km_per_day": 0.8, "burn_percent": 1}
FAR_APART = {"Beira": (34.84, -19.84), "Santiago": (-70.6, -33.4), "Wenchuan": (103.4, 31.0), "Oslo": (10.7, 59.9)}
SENSORS = {
    "cone": {"half_angle_deg": 4},
    "radar": {"off_nadir_deg": [35, 38], "side": "both"},
    "agile": {"half_angle_deg": 6, "dwell_s": 3, "slew": {"rate_deg_s": 2}},
}


def inside_km(model, burns, looks):
    """How far inside the edge each look is on its own pass, when these burns are flown."""
    (flight,) = Plan.of_burns(model, np.zeros(0), [burns]).trajectories
    view = model.scenario.satellites[0].sensor.field_of_view.cross_track()
    track = GroundTrack(flight.ephemeris, model.sites(0), 0.0, flight.up_until_s + 600, view.is_round)
    found = passes_within(track, 1500.0)
    nearest = [np.argmin(np.abs(found["time_s"] - time_s) + 1e9 * (found["site"] != site)) for time_s, site in looks]
    position_km, velocity_km_s, site_km = motions_at(track, found[nearest])
    radii_km = np.linalg.norm(position_km, axis=1), np.linalg.norm(site_km, axis=1)
    return edge_margin_km(view, Sight.of(position_km, velocity_km_s, site_km), *radii_km, np.full(len(looks), np.inf))


def worst_inside_km(model, burns, looks):
    each_km = []
    for scales in itertools.product((0.99, 1.01), repeat=len(burns)):
        scaled = burns.copy()
        for part in PARTS:
            scaled[part] *= scales
        each_km.append(inside_km(model, scaled, looks))
    return np.min(each_km, axis=0)


@pytest.mark.parametrize("angles_deg", [[18, 22], [49, 51]])
def test_what_is_asked_for_is_what_the_worst_errors_take(job, angles_deg):
    places = dict(enumerate(np.random.default_rng(1).uniform((-180, -70), (180, 70), (600, 2)).round(2)))
    model = model_of(
        job(places, sensor={"off_nadir_deg": angles_deg, "side": "both"}, margins={"burn_percent": 1}).scenario
    )
    burns = zeros(Burn, 3)
    burns[:] = [(0.0, 1.0, 12.0, 0.0), (40_000.0, 0.0, -20.0, 9.0), (130_000.0, -3.0, 6.0, 0.0)]
    (accesses,) = Plan.of_burns(model, np.zeros(0), [burns]).accesses
    flight, looks = accesses.trajectory, accesses.looks
    looks = looks[inside_km(model, burns, looks[["time_s", "site"]].tolist()) < 8]  # so that one edge is the nearer
    listed = looks[["time_s", "site"]].tolist()
    lost_km = inside_km(model, burns, listed) - worst_inside_km(model, burns, listed)
    asked_km = needed_km(flight.dispersion, GroundTrack(flight.ephemeris, model.sites(0), 0, 1e9, False), looks)
    assert len(looks) > 15
    assert lost_km.max() > 5
    assert asked_km == pytest.approx(lost_km, rel=0.06, abs=0.05)


@pytest.mark.parametrize("sensor", SENSORS.values(), ids=SENSORS)
def test_the_exact_search_holds_them_and_no_more(job, solved, sensor):
    bare, bare_state = solved(job(FAR_APART, sensor=sensor))
    campaign = job(FAR_APART, sensor=sensor, margins=MARGINS)
    verdict, state = solved(campaign)
    assert verdict.figures["task1_targets_done"] == 4
    assert bare.figures["fuel_kg"] < verdict.figures["fuel_kg"] < 1.6 * bare.figures["fuel_kg"]
    model = model_of(campaign.scenario)
    looks = [
        (row.time_s, row.target - 1) for row in read_rows(state["files"]["solution.txt"]) if row.action == Action.LOOK
    ]
    burns = Plan.from_vector(model, state[NOMINEE]).trajectories[0].burns
    spare_km = worst_inside_km(model, burns, looks) - (0.5 + 0.8 * np.array(looks)[:, 0] / 86400)
    assert -0.1 < spare_km.min() < 1.5
    faults = verify(campaign.scenario, bare_state["files"]["solution.txt"]).faults
    assert faults
    assert all(": margin: " in fault for fault in faults)


def test_the_beam_holds_them(job, tmp_path):
    campaign = api.load_campaign(
        job(FAR_APART, margins=MARGINS | {"burn_percent": 3}).path, ["search.islands=[{algorithm: beam}]"]
    )
    verdict = api.run(campaign, tmp_path / "run", rounds=1, jobs=1).verdict
    assert (verdict.valid, verdict.figures["task1_targets_done"]) == (True, 4)


@pytest.mark.parametrize(
    ("receivers", "words"),
    [
        ({"stations": [{"lon_deg": 15.4, "lat_deg": 78.2, "min_elevation_deg": 5}]}, "within the reach of"),
        ({"relays": [{"orbit": {"a_km": 42164, "i_deg": 0}}]}, "early or late, holds"),
        ({"relays": [{"orbit": {"a_km": 7400, "i_deg": 50}, "max_range_km": 1500}]}, "early or late, holds"),
    ],
    ids=["station", "high relay", "low relay"],
)
def test_transmissions_hold_them_too(job, solved, receivers, words):
    downlink = {"storage": 2} | receivers
    verdict, state = solved(job(FAR_APART, downlink=downlink, margins=MARGINS))
    assert verdict.figures["task1_targets_done"] >= 3
    stricter = job(FAR_APART, downlink=downlink, margins={"swath_km": 1000, "swath_km_per_day": 1000})
    assert any(words in fault for fault in verify(stricter.scenario, state["files"]["solution.txt"]).faults)

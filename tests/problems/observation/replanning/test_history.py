"""What carries over into a replan, beyond the orbits and the fuel."""

import itertools
import json
import math

import numpy as np
import pytest

from overflight import api
from overflight.problems.observation.objectives.registry import objective_of
from overflight.problems.observation.targets.geometry import lon_lat_rad

COASTING = {"fuel_kg": 0}
STATION = {"lon_deg": 10, "lat_deg": 40}
TLE = (
    "1 25544U 98067A   26182.00000000  .00010000  00000-0  18000-3 0  999",
    "2 25544  51.6400 100.0000 0005000  90.0000 270.0000 15.5000000010000",
)


def test_a_pair_is_completed_by_its_second_look(planned, replan):
    run = planned(task={"kind": "revisit", "interval_days": 2, "tolerance_days": 0.2}, half_angle_deg=25)
    look = run.solution.looks[0]
    for rounds in (0, 1):
        new = replan(run, at_s := round(look.time_s + 900), rounds=rounds)
        (second,) = [own for own in new.solution.looks if own.target == look.target]
        assert abs(second.time_s + at_s - look.time_s - 2 * 86400) <= 0.2 * 86400
        assert new.verdict.figures["task1_targets_done"] == run.verdict.figures["task1_targets_done"] == 4
    assert look.target not in new.done
    assert replan(run, 2.1 * 86400).verdict.valid


def test_a_gap_runs_on_from_the_last_look(planned, replan):
    run = planned(COASTING, {"kind": "monitor", "max_gap_h": 26}, half_angle_deg=60)
    new = replan(run, at_s := 40 * 3600, rounds=1)
    gaps_s = []
    for name in {own.target for own in run.solution.looks}:
        times_s = [max(own.time_s for own in run.solution.looks if own.target == name and own.time_s < at_s) - at_s]
        times_s += [own.time_s for own in new.solution.looks if own.target == name] + [4 * 86400 - at_s]
        gaps_s += [later - earlier for earlier, later in itertools.pairwise(times_s)]
    assert max(gaps_s) <= 26 * 3600
    scenario = new.campaign.scenario
    assert (objective_of(scenario, scenario.tasks[0]).watches.from_s < 0).all()
    assert new.verdict.figures["task1_max_gap_h"] == pytest.approx(max(gaps_s) / 3600, abs=0.01)


@pytest.mark.parametrize("agile", [{}, {"dwell_s": 2}])
def test_images_on_board_fill_the_storage_and_are_sent(planned, replan, agile):
    towns = [{"name": name, "lon": 90 + k, "lat": 23 + k} for k, name in enumerate("AB")]
    sensor, downlink = {"half_angle_deg": 60} | agile, {"storage": 1, "stations": [STATION]}
    run = planned(COASTING | {"sensor": sensor}, {"objective": "earliest"}, targets=towns, downlink=downlink)
    look, contact = run.solution.looks[0], run.solution.contacts[0]
    new = replan(run, at_s := math.ceil(look.time_s + 2), rounds=1)
    assert new.done == []
    assert [own.target for own in new.solution.looks] == [run.solution.looks[1].target]
    assert new.solution.contacts[0].time_s < new.solution.looks[0].time_s
    assert len(new.solution.contacts) == 2
    assert replan(run, contact.time_s + 10).done == [look.target]
    assert at_s < contact.time_s


def test_charge_and_gigabytes_carry_over(planned, replan):
    power = {"capacity_wh": 100, "charge_w": 12, "idle_w": 5, "imaging_w": 9000}
    own = COASTING | {"power": power, "storage_gb": 10, "downlink_mbps": 100}
    own["sensor"] = {"half_angle_deg": 50, "dwell_s": 20, "data_rate_mbps": 800}
    run = planned(own, downlink={"stations": [STATION]})
    new = replan(run, round(run.solution.looks[0].time_s + 20))
    (satellite,) = new.campaign.scenario.satellites
    assert 40 < satellite.power.start_wh < 51
    assert [own.size_gb for own in satellite.past.on_board] == [pytest.approx(2.0)]
    assert (len(new.solution.looks), new.solution.contacts[-1].stored_gb) == (3, 0)


def test_the_slot_is_still_the_first_one(planned, replan, opm):
    run = planned(targets=[{"lon": 91.87, "lat": 24.9}], half_angle_deg=2, limits={"return_to_slot_km": 30})
    at_s = round(run.solution.burns[0].time_s + 600)
    news = {"orbits": opm(run, at_s, faster_m_s=0.2), "frozen": 0}
    assert replan(run, at_s, **news).verdict is None
    new = replan(run, at_s, rounds=1, **news)
    own, twin = (
        api.fly(new.campaign, new.solution).states([4 * 86400 - at_s]),
        api.fly(run.campaign).states([4 * 86400]),
    )
    assert np.linalg.norm((own - twin)[0, 0, :3]) <= 30
    assert "keeps the rules" in new.changes[0]


def test_margins_still_cover_the_burns_that_no_orbit_has_measured(planned, replan, opm):
    run = planned(margins={"burn_percent": 2, "swath_km_per_day": 1})
    tightest = min(run.solution.looks, key=lambda own: own.edge_margin_km)
    at_s, wider = round(tightest.time_s - 600), "scenario.margins.burn_percent=20"
    assert not replan(run, at_s).lost
    assert replan(run, at_s, overrides=wider).lost
    assert not replan(run, at_s, overrides=wider, orbits=opm(run, at_s)).lost


@pytest.mark.parametrize("dynamics", ["zonal", "sgp4"])
def test_an_element_set_s_drag_and_number_carry_over(planned, replan, tmp_path, dynamics):
    own = COASTING | {"orbit": None, "tle": list(TLE), "fit_drag": True, "sensor": {"swath_km": 900}}
    run = planned(own, dynamics=dynamics)
    (path := tmp_path / "new.tle").write_text("\n".join(["ANOTHER NAME", *TLE]))
    new = replan(replan(run, 3600), 3600, orbits=path)
    before, after = (one.campaign.scenario.satellites[0] for one in (run, new))
    assert (after.designator, after.catalogue_number) == ("1998-067A", 25544)
    assert after.sensor.field_of_view.half_angle_rad == pytest.approx(before.sensor.field_of_view.half_angle_rad)
    assert after.drag_area_km2 == pytest.approx(before.drag_area_km2, rel=1e-9, abs=0)
    assert after.has_fitted_drag == (dynamics == "zonal")
    assert not new.lost and new.solution.looks


def test_ships_sail_on_and_areas_keep_their_cells(planned, replan):
    routes = [{"id": 9, "lon": lon, "lat": 20, "speed_m_s": 10} for lon in (60, 62)]
    tasks = [{"kind": kind, "days": 2, "objective": "priority"} for kind in ("survey", "track")]
    run = planned(
        COASTING, half_angle_deg=20, targets=[{"lon": 90, "lat": 23, "radius_km": 500}], routes=routes, tasks=tasks
    )
    new = replan(run, at_s := round(run.solution.looks[0].time_s + 900))
    old, now = run.campaign.scenario, new.campaign.scenario
    times_s = np.linspace(0, 3 * 86400, 50)
    assert np.allclose(lon_lat_rad(now, now.routes[0], times_s), lon_lat_rad(old, old.routes[0], times_s + at_s))
    cells = [
        [(own.target_lon_deg, own.target_lat_deg) for own in one.solution.looks if own.task == 1] for one in (run, new)
    ]
    assert cells[1] == cells[0][sum(own.time_s < at_s for own in run.solution.looks) :] != cells[0]


def test_a_history_of_a_later_release_is_refused(first, replan, tmp_path):
    new = replan(first, 3600)
    (path := tmp_path / "history.json").write_text(json.dumps({"format": 2}))
    with pytest.raises(api.InputError, match="this is format 2"):
        api.load_campaign(new.folder, {"scenario.history": path})

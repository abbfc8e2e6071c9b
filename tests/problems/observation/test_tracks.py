"""Targets whose waypoints have times, from the file to the plan."""

import csv
import json
from datetime import datetime

import numpy as np
import pyproj
import pytest

from overflight import api
from overflight.models.constants import DAY_S
from overflight.models.detector.sites import fixed_position
from overflight.models.propagator.integrator import sample
from overflight.problems.observation.decoding.decoder import decode_coasting
from overflight.problems.observation.planning.model import model_of
from overflight.problems.observation.solution.rows import Action
from overflight.problems.observation.targets.geometry import (
    angle_between_rad,
    elevation_rad,
    lon_lat_rad,
    positions_and_normals,
)

SCAN_A = [
    "1 99007U 26900A   26330.23324286  .00000332  00000+0  75700-4 0  9996",
    "2 99007  98.4505 302.9533 0001445 103.5811 313.1617 14.62295315306959",
]
ONE_BEAM = "search.islands=[{count: 1, algorithm: {name: beam, width: 4}}]"
SPHERE = pyproj.Geod(a=6378137, f=0)


def looks_of(campaign, folder):
    run = api.run(api.load_campaign(campaign, [ONE_BEAM]), folder / "run", rounds=1, jobs=1)
    api.export(run, folder / "events.csv", "csv")
    with (folder / "events.csv").open(encoding="utf-8-sig") as file:
        return run, [row for row in csv.DictReader(file) if row["event"] == "observation"]


def assert_seen_where_the_file_puts_it(looks, path):
    with path.open() as file:
        fixes = list(csv.DictReader(file))
    fix_times_s = [datetime.fromisoformat(fix["time"]).timestamp() for fix in fixes]
    for look in looks:
        time_s = datetime.fromisoformat(look["utc"]).timestamp()
        assert fix_times_s[0] <= time_s <= fix_times_s[-1]
        lon_deg, lat_deg = (
            np.interp(time_s, fix_times_s, [float(fix[key]) for fix in fixes]) for key in ("lon", "lat")
        )
        assert SPHERE.inv(lon_deg, lat_deg, float(look["target_lon_deg"]), float(look["target_lat_deg"]))[2] < 1000


def test_a_storm_is_seen_where_its_file_puts_it_and_only_then(written_campaign, published, tmp_path):
    start = {"tle": SCAN_A, "fuel_kg": 0, "sensor": {"half_angle_deg": 45}}
    keys = {"epoch": "2026-11-27", "tasks": [{"kind": "track", "days": 8, "objective": "priority"}]}
    run, looks = looks_of(written_campaign(start, routes=published / "storm.csv", **keys), tmp_path)
    assert run.verdict.valid and len(looks) >= 2
    assert_seen_where_the_file_puts_it(looks, published / "storm.csv")
    api.export(run, tmp_path / "plan.czml", "czml")
    (storm,) = [packet for packet in json.loads((tmp_path / "plan.czml").read_text()) if packet["id"] == "ship-2"]
    assert storm["availability"].partition("/")[2].startswith("2026-11-30T00:00:00")


def test_the_shipped_storm_is_seen_more_often_for_burns(checkout, tmp_path):
    run, looks = looks_of("storm-watch", tmp_path)
    assert run.verdict.score["total"] > run.baseline.score["total"] > 0
    assert {"PETREL", "ALBATROSS"} <= {look["satellite"].split()[0] for look in looks}
    assert_seen_where_the_file_puts_it(looks, checkout / "configs/storm-watch/storm.csv")


def test_coasting_lists_the_passes_that_dense_sampling_finds_within_the_tracks_times(written_campaign, published):
    start = {"tle": SCAN_A, "fuel_kg": 0, "sensor": {"half_angle_deg": 45}, "count": 3}
    keys = {"epoch": "2026-11-24", "tasks": [{"kind": "track", "days": 8, "objective": "priority"}]}
    scenario = api.load_campaign(written_campaign(start, routes=published / "storm.csv", **keys)).scenario
    listed = [(row.satellite, row.time_s) for row in decode_coasting(scenario) if row.action == Action.LOOK]
    times_s, passes = np.arange(0.0, 8 * DAY_S, 10.0), []
    storm_km, ups = positions_and_normals(scenario, scenario.routes * len(times_s), times_s)
    for number, satellite in enumerate(scenario.satellites, start=1):
        own_km = sample(np.array(satellite.start), times_s, scenario.forces, satellite.drag_area_km2 / 100, 10.0)[:, :3]
        angles_deg = np.degrees(angle_between_rad(storm_km - own_km, -own_km))
        angles_deg[elevation_rad(own_km, storm_km, ups) <= 0] = 90
        is_least = (angles_deg < np.roll(angles_deg, 1)) & (angles_deg <= np.roll(angles_deg, -1))
        passes += [(number, time_s) for time_s in times_s[is_least & (angles_deg < 45)]]
    within = [(number, time_s) for number, time_s in passes if 2 * DAY_S <= time_s <= 6 * DAY_S]
    assert 4 < len(within) < len(passes)
    assert np.array(listed) == pytest.approx(np.array(within), abs=10)


def test_the_mean_element_model_follows_a_track_across_the_date_line_through_a_halt(written_campaign, tmp_path):
    rows = ["2026-03-02T06:00,-175,42", "2026-03-01T06:00,175,40", "2026-03-01T18:00,179,41", "2026-03-01T22:00,179,41"]
    (tmp_path / "ship.csv").write_text("\n".join(["time,lon,lat", *rows]))
    scenario = api.load_campaign(written_campaign(routes="ship.csv", earth="sphere")).scenario
    times_s, sites = np.linspace(0, 48, 97) * 3600, model_of(scenario).sites(0)
    lon_rad, lat_rad = lon_lat_rad(scenario, scenario.routes[0], times_s)
    assert np.degrees(lon_rad[[0, 12, 40, 52, 60, 96]]) == pytest.approx([175, 175, 179, -178, -175, -175], abs=0.02)
    true_km = 6378.137 * np.array(
        [np.cos(lat_rad) * np.cos(lon_rad), np.cos(lat_rad) * np.sin(lon_rad), np.sin(lat_rad)]
    )
    assert np.array([fixed_position(sites, 0, time_s) for time_s in times_s]) == pytest.approx(true_km.T, abs=0.02)


def test_a_departure_and_a_speed_make_a_track(checked, tmp_path):
    (tmp_path / "ship.csv").write_text("name,time,lon,lat,speed_m_s\nA,2026-03-01 06:00,0,0,10\nA,,1,0,10\n")
    (route,) = checked(routes="ship.csv")["routes"]
    assert route["waypoint_times_utc"] == ["2026-03-01T06:00:00Z", "2026-03-01T09:05:31.949000Z"]


def test_a_track_outside_the_task_is_warned_of(checked, published):
    warnings = checked(routes=published / "storm.csv")["warnings"]
    assert "1 target not under way in this period" in warnings[-1]


def test_of_an_archive_only_the_storms_of_the_campaign_are_read(checked, tmp_path):
    storm = "AL01{0}, UNNAMED, 2,\n{0}0301, 0000, , TS, 15.0N, 60.0W, 50\n{0}0301, 0600, , TS, 15.5N, 61.0W, 50\n"
    (tmp_path / "hurdat2.txt").write_text("".join(storm.format(year) for year in range(1820, 2030)))
    shown = checked(routes="hurdat2.txt")
    assert [route["waypoint_times_utc"][0] for route in shown["routes"]] == ["2026-03-01T00:00:00Z"]
    assert "209 tracks are left out" in shown["warnings"][0]

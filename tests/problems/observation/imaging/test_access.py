"""`overflight access`, the less oblique look, and users' cases that ask for them."""

import csv
import json
from datetime import datetime

import numpy as np
import pytest

from overflight import api
from overflight.problems.observation.planning import access_windows
from overflight.report.clock import utc_stamps

# By Skyfield: the satellite, its culmination in 2026, and its angle from the nadir.
SKYFIELD = [
    ("LAND-B", "11-27T07:48:17", 13.5),
    ("WIDE-A", "11-27T07:55:37", 5.9),
    ("LAND-A", "11-28T07:42:11", 1.1),
    ("LAND-B", "11-29T07:36:06", 11.5),
    ("WIDE-B", "11-30T07:55:35", 5.9),
    ("LAND-A", "12-05T07:48:13", 13.4),
    ("LAND-B", "12-06T07:42:16", 1.2),
    ("LAND-A", "12-07T07:36:00", 11.7),
    ("WIDE-A", "12-07T07:55:35", 6.0),
    ("WIDE-B", "12-10T07:55:35", 5.9),
]
EYE = {"orbit": {"a_km": 6928, "e": 0.001, "i_deg": 97.6, "raan_deg": 139.5}, "dry_kg": 120, "fuel_kg": 15}
ONE_BEAM = "search.islands=[{count: 1, algorithm: {name: beam, width: 4}}]"


@pytest.fixture
def fleet(published):
    return published / "all-opportunities" / "campaign.yaml"


def rows_of(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def looks_of(campaign, folder, *overrides):
    run = api.run(api.load_campaign(campaign, [ONE_BEAM, *overrides]), folder / "run", rounds=1, jobs=1)
    (path,) = api.export(run, folder / "events.csv", "csv")
    return run.verdict, [row for row in rows_of(path) if row["event"] == "observation"]


def test_skyfields_ten_accesses(cli, fleet):
    accesses = json.loads(cli("access", fleet, "--json").stdout)["accesses"]
    for access, (satellite, utc, off_nadir_deg) in zip(accesses, SKYFIELD, strict=True):
        late = datetime.fromisoformat(access["nearest_utc"]) - datetime.fromisoformat(f"2026-{utc}Z")
        assert (access["satellite"], access["target"]) == (satellite, "Delta centre")
        assert abs(late.total_seconds()) < 1.5
        assert access["off_nadir_deg"] == pytest.approx(off_nadir_deg, abs=0.1)
        assert access["start_utc"] < access["nearest_utc"] < access["end_utc"]
        assert 60 < access["sun_elevation_deg"] < 70


def test_the_table_and_the_file(cli, fleet, tmp_path):
    (tmp_path / "t.csv").write_text("name,lat,lon\n=1+2,-19.75,34.75\n")
    other = ("--set", f"scenario.targets={tmp_path / 't.csv'}")
    assert (
        "LAND-A     =1+2    2026-11-28 07:42:10  07:41:42  07:42:38   1.1° left" in cli("access", fleet, *other).stdout
    )
    result = cli("access", fleet, *other, "-o", tmp_path / "all.csv")
    assert (result.stdout, result.stderr.split(" to ")[0]) == ("", "Wrote 10 accesses")
    assert {row["target"] for row in rows_of(tmp_path / "all.csv")} == {"'=1+2"}
    assert "is an input of the campaign" in cli("access", fleet, *other, "-o", tmp_path / "t.csv").stderr


def test_the_file_has_what_the_function_gives(cli, tmp_path):
    (tmp_path / "t.csv").write_text('name,lat,lon\n"Å, ""b""",-19.75,34.75\nNorth,80,-3\n', encoding="utf-8")
    keys = [f"scenario.targets={tmp_path / 't.csv'}", "scenario.satellites.1.sensor.off_nadir_deg=[0.01, 60]"]
    cli("access", "flood-mapping", "--set", keys[0], "--set", keys[1], "-o", tmp_path / "all.csv")
    accesses = api.access(api.load_campaign("flood-mapping", keys))
    assert min(access.sun_elevation_deg for access in accesses) < 0 < len(accesses) - 10
    for row, access in zip(rows_of(tmp_path / "all.csv"), accesses, strict=True):
        assert [type(value)(cell) for cell, value in zip(row.values(), access, strict=True)] == list(access)


@pytest.mark.parametrize("epoch", ["2016-12-31T20:10:07.25Z", "2026-02-28T21:59:59.9Z", "1968-05-01T00:00Z"])
@pytest.mark.parametrize("decimals", [0, 3])
def test_many_times_are_stamped_as_few_are_through_a_leap_second(epoch, decimals):
    start, times_s = datetime.fromisoformat(epoch), np.random.default_rng(1).uniform(-100, 20_000, 1600)
    few = [stamp for part in np.split(times_s, 2) for stamp in utc_stamps(start, part, decimals)]
    assert utc_stamps(start, times_s, decimals) == few


def test_none_at_all(cli, fleet):
    result = cli("access", fleet, "--set", "scenario.tasks.0.days=0.1", "--json")
    assert (result.returncode, json.loads(result.stdout)) == (0, {"accesses": [], "contacts": []})


@pytest.mark.parametrize(
    ("campaign", "status", "message"),
    [
        ("ship-tracking", 0, "Left out, as only a search places a free_orbit: Lookout-2"),
        ("ctoc11", 2, "every satellite has a free_orbit"),
    ],
)
def test_free_orbits(cli, campaign, status, message):
    result = cli("access", campaign)
    assert (result.returncode, message in result.stderr) == (status, True)


def test_batches_change_nothing_and_the_limit_is_named(monkeypatch, cli):
    whole = api.access("flood-mapping")
    monkeypatch.setattr(access_windows, "_SITE_DAYS_AT_ONCE", 500)
    assert api.access("flood-mapping") == whole
    monkeypatch.setattr(access_windows, "MAX_ACCESSES", len(whole) - 1)
    assert f"more accesses than the limit of {len(whole) - 1}" in cli("access", "flood-mapping").stderr


@pytest.mark.parametrize(("objective", "off_nadir_deg"), [("priority", 1.0), ("earliest", 13.5)])
def test_the_less_oblique_look_is_taken_where_it_costs_nothing(fleet, tmp_path, objective, off_nadir_deg):
    _, (look,) = looks_of(fleet, tmp_path, f"scenario.tasks.0.objective={objective}")
    assert list(look)[-7:-2] == ["vz_km_s", "off_nadir_deg", "side", "sun_elevation_deg", "edge_margin_km"]
    assert (float(look["off_nadir_deg"]), look["side"]) == (pytest.approx(off_nadir_deg, abs=0.2), "left")
    assert float(look["sun_elevation_deg"]) == pytest.approx(65.5, abs=1.5)
    # From 710 km, a degree near the nadir is about 13 km.
    assert float(look["edge_margin_km"]) == pytest.approx(13.1 * (15 - float(look["off_nadir_deg"])), rel=0.05)


def test_an_order_is_taken_whole_within_its_window_and_its_angle(written_campaign, published, tmp_path):
    campaign = written_campaign(EYE | {"sensor": {"half_angle_deg": 30}}, targets=published / "orders.csv")
    verdict, looks = looks_of(campaign, tmp_path)
    assert verdict.figures["task1_area1_covered_percent"] == 100
    assert all("2026-03-02T12" < look["utc"] < "2026-03-03" and float(look["off_nadir_deg"]) <= 10 for look in looks)
    assert min(float(look["edge_margin_km"]) for look in looks) > 0


def test_a_polygon_is_an_area(checked, published):
    shown = checked(targets=published / "polygon-aoi.geojson")
    assert (shown["targets"][0]["area_km2"], shown["warnings"]) == (pytest.approx(2909, abs=1), [])


def test_a_cone_as_wide_as_that_of_modis(written_campaign, tmp_path):
    _, (look,) = looks_of(written_campaign(EYE | {"sensor": {"half_angle_deg": 55}}), tmp_path)
    assert 45 < float(look["off_nadir_deg"]) <= 55

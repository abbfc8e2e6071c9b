"""Files as users bring them, each with its right value. A run folder of format 2 keeps the value that it had."""

import json
import math
import re
import shutil
from pathlib import Path

import pytest

from overflight import api

CASES = Path(__file__).parent / "cases"
WINDOWS = {
    "day-numbers-window-ignored": ("27T00:00", "29T00:00", "day numbers"),
    "far-end-date-refused": ("27T08:00", None, "stands for no limit"),
    "half-hour-offset-refused": ("27T03:30", "27T09:30", ""),
    "one-date-two-times": ("27T06:00", "27T14:00", ""),
    "shapefile-cut-headings": ("27T10:00", "28T10:00", "'window_sta' looks cut"),
    "stapi-interval-ignored": ("27T12:00", "28T06:00", ""),
    "xlsx-end-date-loses-day": ("27T00:00", "29T00:00", "includes all of that day"),
    "zone-above-table-ignored": ("27T00:00", "27T06:00", "read in UTC+9"),
    "zone-in-one-heading-only": ("27T01:00", "27T09:00", "read in that of 'start_time (UTC+9)'"),
}
WINDOWS_OF_FORMAT_2 = {
    "day-numbers-window-ignored": (None, None),
    "shapefile-cut-headings": (None, "28T10:00"),
    "stapi-interval-ignored": (None, None),
    "xlsx-end-date-loses-day": ("27T00:00", "28T00:00"),
    "zone-above-table-ignored": ("27T09:00", "27T15:00"),
    "zone-in-one-heading-only": ("27T01:00", "27T18:00"),
}


def box_km2(west, south, east, north):
    return 6371**2 * math.radians(east - west) * (math.sin(math.radians(north)) - math.sin(math.radians(south)))


@pytest.fixture
def check(cli, tmp_path):
    def checked(case, as_format=None):
        folder = CASES / case
        if as_format:
            folder = shutil.copytree(folder, tmp_path / case)
            manifest = {"format": as_format, "sha256": {path.name: "" for path in folder.iterdir()}}
            (folder / "run.json").write_text(json.dumps(manifest))
        result = cli("check", folder / "campaign.yaml", "--json")
        assert result.returncode == 0, result.stderr
        return json.loads(result.stdout)

    return checked


def window_of(facts):
    times = (facts["targets"][0].get(key) for key in ("start_time_utc", "end_time_utc"))
    return tuple(time and time.removeprefix("2026-11-").removesuffix(":00Z") for time in times)


@pytest.mark.parametrize("case", WINDOWS)
def test_a_window(check, case):
    facts, (start, end, warning) = check(case), WINDOWS[case]
    assert window_of(facts) == (start, end)
    assert warning in " ".join(facts["warnings"]) and "not used" not in " ".join(facts["warnings"])


@pytest.mark.parametrize("case", WINDOWS_OF_FORMAT_2)
def test_an_old_run_folder_keeps_its_window(check, case):
    assert window_of(check(case, as_format=2)) == WINDOWS_OF_FORMAT_2[case]


@pytest.mark.parametrize(
    ("case", "lon_deg", "area_km2"),
    [
        ("bounding-box-columns", 31, pytest.approx(box_km2(30, 30, 32, 31.5))),
        ("wide-box-read-as-other-side", 72.5, pytest.approx(box_km2(-25, 35, 170, 70), rel=1e-4)),
        ("whole-orbit-swath-area", None, pytest.approx(58e6, rel=0.03)),
    ],
)
def test_an_area(check, case, lon_deg, area_km2):
    (area,) = check(case)["targets"]
    assert area["area_km2"] == area_km2
    assert lon_deg is None or area["lon_deg"] == pytest.approx(lon_deg)


def test_an_old_run_folder_keeps_its_area_and_its_fleet(check):
    assert check("wide-box-read-as-other-side", 2)["targets"][0]["area_km2"] == pytest.approx(42795238.4)
    assert [own["name"] for own in check("placeholder-number-drops-satellites", 2)["satellites"]] == ["PLAN-B"]
    assert [own["name"] for own in check("renamed-satellite-older-set", 2)["satellites"]] == ["OBJECT C"]


def test_satellites_that_share_a_placeholder_stay_apart(check):
    assert [own["name"] for own in check("placeholder-number-drops-satellites")["satellites"]] == ["PLAN-A", "PLAN-B"]


def test_a_renamed_satellite_gets_its_nearest_set(check):
    (satellite,) = check("renamed-satellite-older-set")["satellites"]
    assert satellite["position_km"] == pytest.approx([-4539.6, -3651.9, -3743.5], abs=0.1)


def test_a_tle_that_yaml_has_folded_is_read(check):
    assert check("tle-pasted-without-bar")["satellites"][0]["catalogue_number"] == 99001


@pytest.mark.parametrize("command", ["check", "access"])
def test_a_reentry_is_told(cli, command):
    told = cli(command, CASES / "decay-not-reported" / "campaign.yaml").stderr
    assert "FALLING-1 re-enters about 2026-11-28 02:00 UTC" in told  # SGP4 first fails just before then
    assert command == "check" or "FALLING-1 sinks below 200 km on 27 November" in told


def test_an_opm_is_pointed_to_the_key_that_takes_it(cli):
    result = cli("check", CASES / "opm-misleading-refusal" / "campaign.yaml")
    assert result.returncode == 2 and "under the key `state`" in result.stderr and "TEME" not in result.stderr


def test_no_output_has_a_control_character_of_a_name(cli, tmp_path):
    campaign = CASES / "escape-in-satellite-name" / "campaign.yaml"
    run = api.run(campaign, tmp_path / "run", rounds=1, jobs=1)
    paths = [path for form in ("csv", "oem", "czml") for path in api.export(run, tmp_path / f"out.{form}", form)]
    assert cli("access", campaign, "-o", tmp_path / "access.csv").returncode == 0
    assert cli("report", run.folder, "-o", tmp_path / "report.html").returncode == 0
    texts = [path.read_text(encoding="utf-8") for path in (*paths, tmp_path / "access.csv")]
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    texts += [page[: page.rindex("<script>", 0, page.rindex("<script>"))], cli("check", campaign, "--json").stdout]
    assert "META_STOP" in texts[-2]
    assert [found for text in texts for found in re.findall(r"[\x1b\u202e]|\\u001b|\\u202e", text)] == []

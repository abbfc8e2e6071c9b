"""`overflight refly`, from a run folder to the report."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from overflight import api
from overflight.cli import refly as command
from overflight.models.constants import DAY_S
from overflight.models.propagator import high_fidelity
from overflight.models.propagator.integrator import sample
from overflight.problems.observation.refly.flights import FlightPlan, Sample, Tracks, frame_of
from overflight.problems.observation.refly.reflight import ReflightRequest, high_fidelity_flights
from overflight.problems.observation.refly.result import Errors
from overflight.problems.observation.solution.file import SOLUTION_NAME, read_rows
from overflight.problems.observation.solution.rows import Action, Row
from overflight.problems.observation.solution.trajectories import trajectory_of_rows

pytest.importorskip("brahe", reason="needs the extra precise")

NAME = "<b>Beira</b> & co"
CAMPAIGN = """problem: observation
scenario:
  epoch: 2024-02-10T00:00:00Z
  targets: targets.csv
  satellites:
    - {name: Eye, orbit: {a_km: 6878, e: 0.001, i_deg: 97.4, raan_deg: 30}, dry_kg: 120, fuel_kg: 15,
       sensor: {half_angle_deg: 4}}
  downlink:
    storage: 1
    stations: [{name: Polar, lon_deg: 15.4, lat_deg: 78.2}]
    relays: [{name: High, orbit: {a_km: 42164, i_deg: 0}, max_range_km: 36500}]
  limits: {max_impulse_m_s: 30, min_height_km: 350}
  tasks: [{kind: survey, days: 0.9, objective: least_fuel}]
search: {islands: [{count: 1, algorithm: exact}]}
"""
TLE = [
    "1 99005U 26900A   24040.92733429  .00005740  00000+0  64387-3 0  999",
    "2 99005  87.3319 356.0490 0002814  87.5405 272.6179 15.32105284 7313",
]


@pytest.fixture(scope="module")
def planned(tmp_path_factory):
    """One target is on the coasting track, and the search puts another on the swath's edge."""
    folder = tmp_path_factory.mktemp("refly")
    (folder / "job.yaml").write_text(CAMPAIGN)
    (folder / "targets.csv").write_text("lon,lat\n0,0\n")
    scenario, times_s = api.load_campaign(folder / "job.yaml").scenario, np.array([6000.0, 68_000.0])
    x, y, z = sample(np.array(scenario.satellites[0].start), times_s, scenario.forces, 0.0, 10.0).T[:3]
    lon_deg = np.degrees(np.arctan2(y, x) - scenario.sidereal_rad - scenario.planet.rotation_rad_s * times_s)
    lon_deg[1] += 0.9
    rows = zip(["Near", NAME], (lon_deg + 180) % 360 - 180, np.degrees(np.arctan2(z, np.hypot(x, y))), strict=True)
    (folder / "targets.csv").write_text("name,lon,lat\n" + "".join("{},{:.3f},{:.3f}\n".format(*row) for row in rows))
    run = api.run(folder / "job.yaml", folder / "run", rounds=1, jobs=1)
    assert run.verdict.figures["task1_targets_done"] == 2 and run.verdict.figures["dv_m_s"] > 1
    return run


@pytest.fixture(scope="module")
def reflown(planned, overflight):
    result = overflight("refly", planned.folder, "--json", "--samples", 200, "--jobs", 2)
    assert (result.returncode, result.stderr) == (0, "")
    return json.loads(result.stdout)


@pytest.fixture
def copied(planned, reflown, tmp_path):
    return shutil.copytree(planned.folder, tmp_path / "run")


def test_a_look_on_the_edge_is_unsure_and_one_in_the_middle_is_sure(reflown):
    sure, edge = reflown["looks"]
    assert (sure["target"], sure["satellite"], sure["holds"], sure["probability"]) == ("Near", "Eye", True, 1)
    assert sure["utc"].startswith("2024-02-10T01:") and sure["margin_km"] > 20
    assert abs(edge["planned_margin_km"]) < 0.2 and 0.02 < abs(edge["margin_km"] - edge["planned_margin_km"]) < 2
    assert edge["holds"] == (edge["margin_km"] >= 0) == (edge["probability"] > 0.5)
    assert 0 < edge["probability"] == reflown["probability_of_all"] < 1
    assert [(one["holds"], one["probability"]) for one in reflown["downlinks"]] == [(True, 1)] * 2
    assert reflown["space_weather"] == "recorded"


def test_the_result_is_the_same_on_one_core_and_is_printed_as_a_table(cli, copied, reflown):
    text = cli("refly", copied, "--samples", 200, "--jobs", 1).stdout
    assert json.loads((copied / "refly.json").read_text()) == reflown
    (line,) = [line for line in text.splitlines() if NAME in line]
    assert f"{reflown['looks'][1]['margin_km']:.2f}" in line and f"{reflown['looks'][1]['probability']:.1%}" in line
    assert "2 of 2 downlinks hold" in text


def test_samples_agree_with_direct_flights_of_their_errors(planned):
    errors = Errors(burn_percent=5, pointing_deg=2, density_percent=50, start_km=5)
    request, rows = ReflightRequest(6, 3, errors, exact_start=True), read_rows(planned.files[SOLUTION_NAME])
    (part,), relays = high_fidelity_flights(
        planned.campaign.scenario, rows, request, lambda _, own: [one() for one in own]
    )
    samples = part.draw(request, range(6))
    found, direct = part.sampled(samples, relays), [part.flown(relays, one) for one in samples]
    direct_km = np.concatenate([one.margin_km for one in direct])
    assert np.ptp(direct_km[:, 1]) > 2
    assert found.margin_km[:, :2] == pytest.approx(direct_km[:, :2], abs=0.05)
    assert found.margin_km[:, 2:] == pytest.approx(direct_km[:, 2:], abs=0.5)
    assert (found.holds == np.concatenate([one.holds for one in direct])).all()

    many, plain = part.draw(request, range(500)), Sample.without_errors(part.flight_plan).impulses_m_s
    burn = np.linalg.norm(plain, axis=1).argmax()
    sizes = [np.linalg.norm(one.impulses_m_s[burn]) / np.linalg.norm(plain[burn]) for one in many]
    assert np.std(sizes) == pytest.approx(0.05, rel=0.15)
    assert np.std([np.log(one.density_factor) for one in many]) == pytest.approx(0.5, rel=0.15)
    assert np.sqrt(np.mean([one.start_change[:3] ** 2 for one in many]) * 3) == pytest.approx(5.6, rel=0.15)


def coasting(planned, start, days):
    overrides = [f"scenario.satellites.0.{key}={value}" for key, value in start.items()]
    scenario = api.load_campaign(planned.folder.parent / "job.yaml", [*overrides, "scenario.dynamics=zonal"]).scenario
    own = scenario.satellites[0]
    row = Row(1, Action.START, 0.0, own.start[:3], own.start[3:], (0.0, 0.0, 0.0), 135.0, 0)
    return scenario, FlightPlan.of(trajectory_of_rows(scenario, [row], days * DAY_S))


def test_a_fitted_tle_follows_sgp4_in_the_precise_model_too(planned):
    """Its start is fitted to the full field, and its drag is freed of the weather that it was fitted in."""
    scenario, flight_plan = coasting(planned, {"orbit": "null", "tle": json.dumps(TLE)}, 1.0)
    times_s, frame = np.array([0.99 * DAY_S]), frame_of(scenario)
    by_sgp4_km = scenario.satellites[0].element_set.states(scenario.epoch, times_s)[0, :3]
    as_fitted = flight_plan._replace(start=high_fidelity.fitted_start(frame, flight_plan.start, scenario.forces))
    apart_km = [
        np.linalg.norm(Tracks.of(own.in_high_fidelity(scenario)).at(times_s)[0, 0, :3] - by_sgp4_km)
        for own in (as_fitted.with_real_area(scenario), flight_plan.with_real_area(scenario), as_fitted)
    ]
    assert apart_km[0] < 2 and min(apart_km[1:]) > 4


def test_a_flight_ends_when_it_comes_down(planned):
    scenario, flight_plan = coasting(planned, {}, 0.5)
    sail = flight_plan.spacecraft._replace(drag_area_km2=2.2 * 2e-2)
    flight = flight_plan._replace(spacecraft=sail).in_high_fidelity(scenario)
    assert 0.05 * DAY_S < flight.times_s[-1] < 0.5 * DAY_S
    assert np.isnan(Tracks.of(flight).at(flight.times_s[-1:] + 1)).all()


def test_it_agrees_with_the_referee(shared, reflown, copied):
    referee = [sys.executable, shared / "referee" / "refly.py", copied, "--mean-start"]
    output = subprocess.check_output([*referee, "--overflight", Path(sys.executable).with_name("overflight")])
    expected = [look["margin_km"] for look in json.loads(output)["looks"]]
    assert [look["margin_km"] for look in reflown["looks"]] == pytest.approx(expected, abs=0.03)


def test_the_report_shows_it(cli, copied, reflown, open_page, misfits, tmp_path):
    assert cli("report", copied, "-o", tmp_path / "page.html").stderr == ""
    page = open_page(tmp_path / "page.html", width=390)
    table = page.locator(".card.table", has=page.get_by_role("heading", name="Looks as flown"))
    cells, edge = table.locator("tbody tr").nth(1).locator("td").all_text_contents(), reflown["looks"][1]
    assert (cells[2], cells[4], cells[5]) == (NAME, f"{100 * edge['probability']:.1f}", f"{edge['margin_km']:.2f}")
    assert page.get_by_role("heading", name="Downlinks as flown").count() == 1
    assert misfits(page) == []


@pytest.mark.parametrize(
    ("old", "new", "warning"),
    [('"solution_sha256": "', '"solution_sha256": "0', "is of an earlier plan"), ('"looks"', "", "is damaged")],
)
def test_the_report_leaves_out_a_result_that_is_not_the_plans(cli, copied, tmp_path, old, new, warning):
    (copied / "refly.json").write_text((copied / "refly.json").read_text().replace(old, new))
    assert warning in cli("report", copied, "-o", tmp_path / "page.html").stderr
    assert "Real world" not in (tmp_path / "page.html").read_text(encoding="utf-8")


def test_what_can_not_be_flown(cli, planned, checkout, tmp_path, monkeypatch):
    sphere = api.load_campaign(
        planned.folder.parent / "job.yaml", ["scenario.earth=sphere", "scenario.tasks.0.days=0.02"]
    )
    constellation = checkout / "tests" / "optim" / "kept_runs" / "constellation-0.1.0"
    for arguments, message in (
        ([api.run(sphere, tmp_path / "sphere", rounds=1, jobs=1).folder], "was planned with earth: sphere"),
        ([constellation], "refly flies only observation plans"),
        ([tmp_path], "is not a run folder"),
        ([planned.folder, "--burn-percent", "nan"], "--burn-percent: input should be a finite number"),
        ([planned.folder, "--start-km", "-1"], "--start-km: input should be greater than or equal to 0"),
    ):
        result = cli("refly", *arguments)
        assert (result.returncode, message in result.stderr) == (2, True), result.stderr
    monkeypatch.setattr(command, "find_spec", lambda _: None)
    assert 'pip install ".[precise]"' in cli("refly", planned.folder).stderr

"""Burns that deliver their orbits in Cartesian J2, a pattern that lasts, and orbits of one's own."""

import json
import shutil

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from overflight import api
from overflight.models.secular import state_after
from overflight.problems.constellation.solution_files import read_solution

CAMPAIGN = """
problem: constellation
scenario:
  cities: cities.csv
  construction_days: 20
  dynamics: j2
  earth: wgs84
  common_drift: true
  service: {days: [1], step_s: 600, min_elevation_deg: 5, max_gdop: 8, gdop_margin_percent: 2}
  prices: {launch: 0.4}
search:
  islands: [{algorithm: {name: design, tries: 2}}]
"""
MU, RADIUS_KM, J2 = 398600.0, 6378.0, 0.0010826


@pytest.fixture(scope="module")
def run(tables, tmp_path_factory):
    folder = tmp_path_factory.mktemp("lasting")
    shutil.copy(tables / "cities.csv", folder)
    (folder / "south.yaml").write_text(CAMPAIGN)
    return api.run(api.load_campaign(folder / "south.yaml"), folder / "run", rounds=1, jobs=1)


def rates(_, state):
    radius_km = np.linalg.norm(state[:3])
    oblate = 1.5 * J2 * (RADIUS_KM / radius_km) ** 2 * (np.array([1, 1, 3]) - 5 * (state[2] / radius_km) ** 2)
    return np.append(state[3:], -MU * state[:3] / radius_km**3 * (1 + oblate))


def test_a_separate_integration_finds_the_satellites_in_their_slots(run):
    scenario, solution = run.campaign.scenario, read_solution(run.files)
    assert run.verdict.score["Obj1"] == 12
    assert run.verdict.figures["worst_gdop"] <= 0.98 * 8
    transfers = sorted((own for task in solution.tasks for own in task.transfers), key=lambda own: own.injection.epoch)
    for transfer in (transfers[0], transfers[-1]):
        span_s = 86400 * (scenario.service_mjd2000 - transfer.injection.epoch)
        end = solve_ivp(rates, (0, span_s), transfer.injection.state, "DOP853", rtol=1e-11, atol=1e-9).y[:, -1]
        slot = state_after(scenario.planet, solution.slots[transfer.slot - 1].orbit, 0.0)
        assert np.linalg.norm(end[:3] - slot[:3]) < 10


def test_the_service_lasts_as_the_summary_says(run):
    later = api.verify(run.folder, api.load_campaign(run.folder, ["scenario.service.days=[180]"]))
    assert run.verdict.figures["holds_until_day"] >= 180
    assert later.figures["availability_percent"] > 97
    assert len(run.verdict.orbits) == run.verdict.figures["satellites"]
    assert any("best Walker pattern" in note for note in run.verdict.notes)


def test_burns_for_one_kind_of_dynamics_do_not_hold_in_the_other(run):
    verdict = api.verify(run.folder, api.load_campaign(run.folder, ["scenario.dynamics=contest"]))
    assert verdict.faults
    assert all(": injection: " in fault for fault in verdict.faults[:20])


def test_the_contests_design_misses_its_slots_and_drifts_apart(shared, checkout):
    tables = [
        f"scenario.{key}={shared}/data/ctoc9b/{name}.txt" for key, name in (("cities", "city"), ("piggybacks", "carry"))
    ]
    for key, words in (("dynamics=j2", "flown on in J2"), ("common_drift=true", ": common drift: ")):
        faults = api.verify(
            checkout / "results/ctoc9b", api.load_campaign("ctoc9b", [*tables, f"scenario.{key}"])
        ).faults
        assert words in faults[0]


def test_orbits_of_ones_own_are_scored_with_no_deployment(run, cli, tmp_path):
    lines = run.files["constellation.txt"].splitlines(keepends=True)
    scores = []
    for kept in (lines, lines[:5]):
        (tmp_path / "own.txt").write_text("".join(kept))
        result = cli("verify", tmp_path / "own.txt", "--campaign", run.folder, "--service-only", "--json")
        assert result.returncode == 0, result.stderr
        scores.append(json.loads(result.stdout)["score"])
    assert scores == [{"Obj1": 12}, {"Obj1": 0}]
    assert (
        "for a constellation campaign"
        in cli("verify", tmp_path / "own.txt", "--campaign", "starter", "--service-only").stderr
    )


def test_its_report_and_element_sets_are_written(run, cli, tmp_path):
    assert cli("report", run.folder, "-o", tmp_path / "page.html").returncode == 0
    assert len(api.export(run, tmp_path / "fleet.omm", "omm")) == run.verdict.figures["satellites"]

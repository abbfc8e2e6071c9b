"""Whole runs, for a region far from the contest's. The sampling is coarse, to keep them short."""

import json
import shutil

import pytest

from overflight import api
from overflight.problems.constellation.service import service_of
from overflight.problems.constellation.solution_files import read_solution
from overflight.problems.constellation.verifier import verify

CAMPAIGN = """
problem: constellation
scenario:
  cities: cities.csv
  piggybacks: piggybacks.csv
  service: {days: [1], step_s: 600, min_elevation_deg: 5, max_gdop: 8}
  prices: {launch: 0.4}
search:
  islands: [{algorithm: {name: design, tries: 3}}]
"""


@pytest.fixture
def run(cli, tables, tmp_path):
    shutil.copytree(tables, tmp_path, dirs_exist_ok=True)
    (tmp_path / "south.yaml").write_text(CAMPAIGN)

    def started(name, *arguments):
        result = cli("run", tmp_path / "south.yaml", "--out", tmp_path / name, "--jobs", 1, *arguments)
        assert result.returncode == 0, result.stderr
        return " ".join(result.stdout.split()), json.loads(cli("status", tmp_path / name, "--json").stdout)["best"]

    return started


def test_another_region_is_served_from_a_short_file(run):
    summary, best = run("whole", "--rounds", 1)
    assert best["valid"]
    assert best["score"]["Obj1"] == 12
    assert best["score"]["Obj2"] < 6
    assert "partial" not in summary


def test_a_small_budget_gives_a_partial_result_and_says_so(run):
    summary, best = run("partial", "--rounds", 2, "--set", "scenario.limits.max_cost=2.4")
    assert best["valid"]
    assert 0 < best["score"]["Obj1"] < 12
    assert best["score"]["Obj2"] <= 2.4
    assert "A partial result" in summary
    assert "scenario.limits.max_cost" in summary


def test_continuous_service_holds_between_the_samples_and_sampled_service_says_that_it_does_not(
    run, scenario_with, tmp_path
):
    # Samples this far apart leave gaps that are plain to see.
    summary, sampled = run("sampled", "--rounds", 1, "--set", "scenario.service.step_s=2400")
    continuous_summary, continuous = run("continuous", "--rounds", 1, "--set", "scenario.service.continuous=true")
    every_10_s = scenario_with(service={"days": [1], "step_s": 10, "min_elevation_deg": 5, "max_gdop": 8})
    failures = {}
    for name in ("sampled", "continuous"):
        orbits = [slot.orbit for slot in read_solution(api.open_run(tmp_path / name).files).slots]
        failures[name] = service_of(every_10_s, orbits).failures / 8641
    assert continuous["score"]["Obj1"] == 12
    assert not failures["continuous"].any()
    assert "Every city has a good fix at every 10 s of day 1" in continuous_summary
    assert failures["sampled"].mean() > 0.002
    assert sampled["figures"]["availability_percent"] == pytest.approx(100 - 100 * failures["sampled"].mean(), abs=0.1)
    assert "scenario.service.continuous" in summary

    demanding = api.load_campaign(tmp_path / "south.yaml", ["scenario.service.continuous=true"])
    verdict = verify(demanding.scenario, api.open_run(tmp_path / "sampled").files)
    assert verdict.score["Obj1"] == every_10_s.weights[failures["sampled"] == 0].sum() < 12

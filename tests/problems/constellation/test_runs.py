"""Whole runs, for a region far from the contest's. The sampling is coarse, to keep them short."""

import json
import shutil

import pytest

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

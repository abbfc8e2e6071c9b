import itertools
import json

import pytest

from overflight import api
from overflight.problems.observation.claims.bounds import bounds_in

SMALL = ["--set=scenario.satellites.1.fuel_kg=0", "--set=scenario.satellites.2.fuel_kg=0", "--jobs=1"]
SMALL += ["--set=search.islands.0.count=1", "--set=scenario.tasks.0.days=3"]
SMALL += ["--set=scenario.satellites.0.orbit.true_anomaly_deg=120"]


@pytest.fixture
def one_town(tmp_path):
    (tmp_path / "town.csv").write_text("name,lon,lat\n<b>Beira,34.84,-19.84\nInhambane,35.38,-23.86\n")
    return [f"--set=scenario.targets={tmp_path / 'town.csv'}", *SMALL]


def test_the_front_is_verified_runs_of_which_none_is_dominated(cli, tmp_path, one_town, monkeypatch):
    monkeypatch.setattr("overflight.optim.trade.MOST_RUNS", 4)
    monkeypatch.setattr("overflight.optim.trade.MOST_SWEEPS", 1)
    monkeypatch.chdir(tmp_path)
    result = cli("trade", "disaster-response", "--out", "front", "--json", *one_town)
    assert result.returncode == 0, result.stderr
    front = json.loads(result.stdout)["front"]
    assert len(front) >= 3
    for earlier, later in itertools.pairwise(front):
        assert earlier["completion_day"] < later["completion_day"]
        assert earlier["fuel_kg"] > later["fuel_kg"]
    for point in front:
        folder = tmp_path / "front" / point["run"]
        figures = api.verify(folder, api.open_run(folder).campaign).figures
        assert (figures["task1_completion_day"], figures["fuel_kg"]) == (point["completion_day"], point["fuel_kg"])
    assert cli("report", f"front/{front[1]['run']}", "-o", "point.html").returncode == 0
    assert front[1]["headline"] in (tmp_path / "point.html").read_text()
    page, table = ((tmp_path / "front" / name).read_text() for name in ("trade.html", "front.csv"))
    for point in front:
        assert f'<a href="{point["run"]}/report.html">{point["headline"]}</a>' in page
        assert point["headline"] in (tmp_path / "front" / point["run"] / "report.html").read_text()
    assert [line.split(",")[-1] for line in table.splitlines()] == ["run", *(point["run"] for point in front)]


@pytest.mark.parametrize(
    ("campaign", "cause"), [("ctoc11", "--set scenario.tasks.0.objective=least_fuel"), ("ctoc9b", "no time to trade")]
)
def test_a_campaign_with_nothing_to_trade_is_refused(cli, tmp_path, campaign, cause):
    result = cli("trade", campaign, "--out", tmp_path / "front")
    assert (result.returncode, cause in result.stderr, (tmp_path / "front").exists()) == (2, True, False)


def test_a_folder_that_holds_something_is_refused(cli, tmp_path):
    (tmp_path / "notes.txt").write_text("mine")
    assert "is not an empty folder" in cli("trade", "disaster-response", "--out", tmp_path).stderr


def test_a_run_leads_with_the_answer_and_stops_when_nothing_is_left_to_gain(cli, tmp_path, one_town):
    task = "--set=scenario.tasks.0.objective=least_fuel"
    narrow = [f"--set=scenario.satellites.{k}.sensor.half_angle_deg=1" for k in range(3)]
    lines = cli("run", "disaster-response", "--out", tmp_path / "run", task, *narrow, *one_town).stdout.splitlines()
    run = api.open_run(tmp_path / "run")
    assert lines[0].startswith("Both targets by ")
    assert "m/s" in lines[1]
    assert any("This holds in the linearized model" in line for line in lines)
    assert (run.rounds_done, "The search has nothing left to gain." in lines) == (1, True)
    # The bound is the solver's own figure, so one that is too high fails here as one that is too low does.
    assert run.bound["fuel_kg"] == bounds_in(run.state.algorithm_states[0])[-1].figure != run.verdict.figures["fuel_kg"]
    assert 0.95 < run.bound["fuel_kg"] / run.verdict.figures["fuel_kg"] < 1.005
    assert run.bound["scope"] is None

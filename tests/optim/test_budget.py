import contextlib
import time

import pytest

from overflight import api
from overflight.optim import pace
from overflight.optim.executors.choice import open_executor
from overflight.optim.rounds import _OutOfTimeError
from overflight.optim.run_folder import StopRule
from overflight.optim.runner import Request, start_run
from overflight.optim.settings import duration_s


@pytest.mark.parametrize(
    ("text", "seconds"),
    [("90s", 90), ("5m", 300), ("2h", 7200), ("4m30s", 270), ("1.5 H", 5400), ("2d", 172800), (45, 45)],
)
def test_durations(text, seconds):
    assert duration_s(text) == seconds


@pytest.mark.parametrize("text", ["", "0", "-5m", "5x", "5ms", "1h30", "nan", "inf", "soon", True])
def test_what_is_no_duration_is_refused(text):
    with pytest.raises(ValueError, match="not a duration"):
        duration_s(text)


def rounds_started(goal, lengths_s, monkeypatch, earlier_wall_s=0.0, step_s=None):
    """On a made-up clock, where each round takes the next of `lengths_s`."""
    now_s = 0.0
    monkeypatch.setattr(pace.time, "monotonic", lambda: now_s)
    clock, number = pace.Pace(goal, earlier_wall_s, started_s=0.0), 1
    while clock.allows_round(number):
        now_s += lengths_s[number - 1]
        clock.note_round(step_s or lengths_s[number - 1])
        number += 1
    return number - 1


@pytest.mark.parametrize(
    ("goal", "lengths_s", "rounds"),
    [
        pytest.param(StopRule(wall_s=100), [20] * 9, 4, id="the fifth round could not end"),
        pytest.param(StopRule(wall_s=100), [68] + [12] * 9, 3, id="compiling is not taken for a round's length"),
        pytest.param(StopRule(wall_s=1), [60] * 9, 1, id="the first round is always run"),
        pytest.param(StopRule(rounds=2, wall_s=100), [1] * 9, 2, id="rounds end first"),
        pytest.param(StopRule(rounds=5), [1e6] * 9, 5, id="no budget"),
    ],
)
def test_the_clock_decides_how_many_rounds_start(goal, lengths_s, rounds, monkeypatch):
    assert rounds_started(goal, lengths_s, monkeypatch) == rounds


def test_a_round_that_cannot_end_is_started_if_it_has_finds_on_the_way(monkeypatch):
    assert rounds_started(StopRule(wall_s=100), [20] * 9, monkeypatch, step_s=2) == 5


def test_time_spent_before_a_resume_counts(monkeypatch):
    assert rounds_started(StopRule(wall_s=160), [20] * 9, monkeypatch, earlier_wall_s=60) == 4


def test_a_round_that_meets_the_deadline_is_cut_short(toy, unbroken, tmp_path):
    stuck = "search.islands.0.algorithm.0={name: walk, pause_s: 600, pause_from_round: 2}"
    run = api.run(api.load_campaign(toy, [stuck]), tmp_path / "run", rounds=1, jobs=1)
    assert [record.score for record in run.history] == [unbroken.history[0].score]

    started_s = time.monotonic()
    assert api.resume(run.folder, budget="4s", jobs=1).rounds_done == 1
    assert 3 < time.monotonic() - started_s < 6
    assert api.resume(run.folder, progress=pytest.fail).rounds_done == 1


def test_the_campaigns_own_budget_ends_the_first_round_too(toy, tmp_path):
    stuck = "search.islands.0.algorithm.0={name: walk, pause_s: 600}"
    assert api.run(api.load_campaign(toy, [stuck, "search.budget=1s"]), tmp_path / "run", jobs=1).rounds_done == 0


def test_the_campaigns_own_budget_waits_for_a_valid_solution(toy, tmp_path):
    campaign = api.load_campaign(toy, ["scenario.has_baseline=false", "search.budget=0.001"])
    assert api.run(campaign, tmp_path / "run", jobs=1).verdict.valid


@pytest.mark.parametrize("kind", ["local", "dask"])
def test_a_budget_keeps_what_an_unfinished_round_has_found(kind, toy, diary, outcome, cli, tmp_path):
    walker = "search.islands=[{algorithm: {name: walk, steps: 300}}]"
    unbroken = api.run(api.load_campaign(toy, [walker]), tmp_path / "unbroken", jobs=1)
    held = [walker, diary.override, "scenario.held=[offered-0-1]", f"executor.kind={kind}"]
    campaign, seen = api.load_campaign(toy, held), []

    def end_at_the_first_find(activity):
        seen.append(activity)
        if activity.stages and activity.verdict.merit > unbroken.baseline.merit:
            diary.wait_for("offered-0-1")
            executor.abort(_OutOfTimeError())

    with contextlib.closing(open_executor(campaign.executor, campaign.search, 1)) as executor:
        run = start_run(campaign, tmp_path / "run", None, Request(executor=executor, watch=end_at_the_first_find))
    assert seen[-1].stages == ("walk",)
    run = api.open_run(run.folder)
    assert run.rounds_done == 0
    assert run.verdict.merit > run.baseline.merit
    assert api.verify(run.folder, run.campaign).score == run.verdict.score
    assert run.state.wall_s > 0
    assert run.state.cpu_s > 0
    assert "part of a round in 0:" in cli("status", run.folder).stdout

    api.resume(run.folder, rounds=unbroken.rounds_done, jobs=1, overrides=["executor.kind=local"])
    assert outcome(run.folder) == outcome(unbroken.folder)
    assert api.open_run(run.folder).state.interim is None


@pytest.mark.parametrize("stage", ["first-vectors", "walk-0-1", "decode"])
def test_a_budget_that_is_asked_for_ends_even_the_first_round(stage, toy, unbroken, diary, cli, tmp_path):
    folder = tmp_path / "run"
    result = cli("run", toy, "--out", folder, "--budget=2s", "--jobs=2", *diary.holding(stage))
    assert "Warning: the budget was too short for the first round" in result.stderr
    assert f"To finish that round: overflight resume {folder}" in result.stderr
    run = api.open_run(folder)
    assert (run.rounds_done, bool(run.verdict)) == (0, bool(run.baseline))
    assert run.verdict is None or run.verdict.merit >= run.baseline.merit
    assert result.returncode == (0 if run.verdict else 1)
    assert "State: stopped" in cli("status", folder).stdout

    diary.path.write_text(f"{stage} 0\n")  # On a slow machine the stage was never reached, and would still be held.
    assert [record.score for record in api.resume(folder, jobs=1).history] == [unbroken.history[0].score]

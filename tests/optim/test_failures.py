"""A stage that fails costs its own work, is told of, and never ends the run alone."""

import json

import numpy as np
import pytest

from overflight import api
from overflight.cli import run as run_command

WALKS = "--set=search.islands=[{count: 2, algorithm: walk}]"


@pytest.fixture
def run_toy(toy, cli, tmp_path):
    return lambda *options, out="run": cli("run", toy, "--out", tmp_path / out, "--jobs", 1, *options)


def test_a_failure_is_logged_counted_and_told(run_toy, cli, tmp_path, forgiving):
    result = run_toy("--set=scenario.failing=[walk-1-2]")
    told = "walk failed on island 2 in round 2: IndexError: walk-1-2 is out of range (toy/toy_family.py, line"
    assert (result.returncode, told in result.stderr, told in result.stdout) == (0, True, True)
    assert "Traceback" not in result.stdout + result.stderr
    status = json.loads(cli("status", tmp_path / "run", "--json").stdout)
    (failure,) = status["failures"]
    assert failure == {"round": 2, "island": 2, "stage": "walk", "error": failure["error"]}
    assert (status["state"], status["rounds_done"], status["best"]["valid"]) == ("finished", 4, True)


def test_only_that_stages_work_is_lost(run_toy, tmp_path, forgiving):
    apart = WALKS, "--set=search.topology=unconnected"
    run_toy(*apart, "--rounds=1", out="first")
    run_toy(*apart, "--rounds=2", out="sound")
    run_toy(*apart, "--rounds=2", "--set=scenario.failing=[walk-1-2]", out="failed")
    first, sound, failed = (api.open_run(tmp_path / name).state.islands for name in ("first", "sound", "failed"))
    for own, expected in zip(failed, (sound[0], first[1]), strict=True):
        assert (np.array_equal(own.vectors, expected.vectors), own.algorithms) == (True, expected.algorithms)
    assert not np.array_equal(sound[1].vectors, first[1].vectors)


def test_a_run_with_a_failure_resumes_to_the_same_end(run_toy, tmp_path, outcome, forgiving):
    run_toy("--set=scenario.failing=[walk-0-2, walk-0-3]", out="unbroken")
    run_toy("--set=scenario.failing=[walk-0-2, walk-0-3]", "--rounds=2")
    assert [failure.round for failure in api.resume(tmp_path / "run", rounds=4, jobs=1).failures] == [2, 3]
    assert outcome(tmp_path / "run") == outcome(tmp_path / "unbroken")


def test_a_round_in_which_every_stage_fails_does_not_end_the_run(run_toy, tmp_path, forgiving):
    assert run_toy(WALKS, "--set=scenario.failing=['walk-?-1', 'walk-?-4']").returncode == 0
    assert api.open_run(tmp_path / "run").rounds_done == 4


@pytest.mark.parametrize(("goal", "rounds"), [("--rounds=1", 1), ("--budget=1h", 3)])
def test_a_run_in_which_no_stage_gets_through_ends_with_an_error(run_toy, tmp_path, forgiving, goal, rounds):
    result = run_toy(WALKS, "--set=scenario.failing=['walk-*']", goal)
    assert (result.returncode, "Error: no stage of the search gets through" in result.stderr) == (2, True)
    assert ("Traceback" in result.stderr, api.open_run(tmp_path / "run").rounds_done) == (False, rounds)


@pytest.mark.parametrize(("task", "stage"), [("walk-0-1", "walk"), ("decode", "decoding")])
def test_a_crash_in_compiled_code_is_a_failure_too(run_toy, tmp_path, forgiving, task, stage):
    result = run_toy(WALKS, f"--set=scenario.crashing=[{task}]", "--rounds=1", "--set=search.candidates=1")
    (failure,) = api.open_run(tmp_path / "run").failures
    assert (result.returncode, failure.stage, "Segmentation fault" in failure.error) == (0, stage, True)


def test_in_tests_and_benchmarks_a_failure_is_fatal(toy, tmp_path):
    with pytest.raises(api.RunError, match="walk-1-2 is out of range"):
        api.run(api.load_campaign(toy, ["scenario.failing=[walk-1-2]"]), tmp_path / "run", jobs=1)


def test_a_fault_outside_any_stage_is_one_line(run_toy, monkeypatch, forgiving):
    result = run_toy("--set=scenario.failing=[first-vectors]")
    assert (result.returncode, "first-vectors is out of range" in result.stderr) == (2, True)
    monkeypatch.setattr(run_command, "Watcher", None)
    other = run_toy(out="other")
    assert (other.returncode, other.stderr.startswith("Error: this is a fault in the program: TypeError")) == (2, True)
    assert "Traceback" not in result.stderr + other.stderr

"""run, resume, status, export, verify and check, as a user meets them."""

import contextlib
import json
import os
import pty
import re
import subprocess
import sys
from dataclasses import replace

import pytest

from overflight import api
from overflight.cli.output import printable
from overflight.cli.wording import run_summary


@pytest.fixture(scope="module")
def done(toy, overflight, tmp_path_factory):
    """A run with the default folder, and what it printed."""
    here = tmp_path_factory.mktemp("commands")
    result = overflight("run", toy, "--seed", 5, "--rounds", 2, "--jobs", 1, cwd=here)
    assert result.returncode == 0, result.stderr
    (folder,) = (here / "results").iterdir()
    return folder, result


def test_run_prints_its_result_and_its_progress_apart(done):
    folder, result = done
    assert re.fullmatch(r"run-toy-\d{8}-\d{6}", folder.name)
    assert re.search(r"round 2/2 \| total [\d.]+ \| \d+:\d\d, 0:00 left", result.stderr)
    title, best, note, baseline, solution = result.stdout.splitlines()
    assert title.startswith("toy, seed 5: 2 rounds in")
    assert best.startswith("Best verified:")
    assert baseline == "Without manoeuvring:  total 77.188"
    assert note == "[bold]北京[/bold] is missed"
    assert solution == f"Solution: results/{folder.name}/solution.txt"


def test_status_export_and_verify_agree(done, toy, cli, tmp_path):
    folder, _ = done
    status = json.loads(cli("status", folder, "--json").stdout)
    assert (status["rounds_done"], status["state"], status["seed"]) == (2, "finished", 5)
    assert cli("export", folder, "-o", tmp_path / "new" / "best.txt").returncode == 0
    for solution, campaign in ((tmp_path / "new" / "best.txt", toy), (folder, folder)):
        result = cli("verify", solution, "--campaign", campaign, "--json")
        assert (result.returncode, json.loads(result.stdout)) == (0, status["best"])


def test_an_output_that_ends_in_a_slash_is_a_folder(done, cli, tmp_path):
    assert cli("export", done[0], "-o", f"{tmp_path}/plan/").returncode == 0
    assert cli("report", done[0], "-o", f"{tmp_path}/page/").returncode == 0
    assert sorted(tmp_path.glob("*/*")) == [tmp_path / "page" / "report.html", tmp_path / "plan" / "solution.txt"]


def test_a_name_that_suggests_another_format_gets_a_warning(done, cli, tmp_path):
    assert "add --format csv" in cli("export", done[0], "-o", tmp_path / "plan.CSV").stderr
    assert (tmp_path / "plan.CSV").read_bytes() == (done[0] / "solution.txt").read_bytes()
    assert "Warning" not in cli("export", done[0], "-o", tmp_path / "plan.txt").stderr


def test_the_summary_shows_what_not_manoeuvring_achieves(done):
    figures = {"fuel_kg": 0.0, "satellite1_fuel_kg": 0.0, "task1_targets_done": 4}
    run = api.open_run(done[0])
    baseline = replace(run.baseline, figures=figures)
    lines = run_summary(replace(run, state=replace(run.state, baseline=baseline)))
    assert lines[-3:-1] == ["Without manoeuvring:  total 77.188  fuel_kg 0", "  task1_targets_done 4"]


def test_an_invalid_solution_exits_with_1_and_names_its_fault(done, toy, cli):
    result = cli("verify", done[0] / "solution.txt", "--campaign", toy, "--set", "scenario.max_first=-9")
    assert result.returncode == 1
    assert result.stdout.startswith("Not valid: 1 fault\n  line 1:")


@pytest.mark.parametrize("arguments", [[], ["--rounds", 1], ["--rounds", 2]])
def test_resuming_a_run_that_is_already_there_changes_nothing(arguments, done, cli):
    before = {path: path.read_bytes() for path in done[0].rglob("*.*")}
    assert cli("resume", done[0], *arguments).returncode == 0
    assert {path: path.read_bytes() for path in done[0].rglob("*.*")} == before


def test_check_shows_what_it_understood(toy, cli):
    assert cli("check", toy).stdout.splitlines()[1:] == [
        "6 coordinates",
        "Search: 2 islands of walk then sade, 1 island of cmaes; population 8; stops after 4 rounds",
    ]
    targets = json.loads(cli("check", "ctoc11", "--json").stdout)["targets"]
    assert len(targets) == 200
    assert {"id", "name", "lon_deg", "lat_deg"} <= targets[0].keys()


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("run {toy} --out {run}", "already holds a run"),
        ("run {toy} --out {run}/inputs", "not an empty folder"),
        ("run {toy} --out {run}/solution.txt/below", "Not a directory"),
        ("run {toy} --budget soon", "budget: 'soon' is not a duration"),
        ("run {toy} --rounds 0", "rounds: 0 is not a whole number of 1 or more"),
        ("run {toy} --jobs -1", "jobs: -1"),
        ("run {toy} --seed -1", "seed: -1"),
        ("run {toy} --set scenario.centre=absent.txt", "absent.txt"),
        ("run {toy} --set search.round=3", "Did you mean 'rounds'"),
        ("run absent.yaml", "no such campaign file"),
        ("resume {run} --set search.seed=2", "only executor keys"),
        ("resume {run}/inputs", "is not a run folder"),
        ("status absent", "no such folder"),
        ("export {run} -o x --format pdf", "unknown format 'pdf'"),
        ("export {run} -o {run}/campaign.yaml", "part of the run itself"),
        ("export {run} -o {run}/solution.txt --format csv", "part of the run itself"),
        ("verify absent.txt --campaign {toy}", "absent.txt"),
        ("verify absent.txt", "--campaign"),
    ],
)
def test_bad_input_exits_with_2_and_leaves_nothing(command, message, done, toy, cli, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    result = cli(*(word.format(toy=toy, run=done[0]) for word in command.split()))
    assert (result.returncode, result.stdout) == (2, "")
    assert message in result.stderr
    assert not list(tmp_path.iterdir())


def test_text_cannot_drive_the_terminal():
    assert printable("a\x1b[2J\r\tb\n北京") == "a\\x1b[2J\\x0d\tb\n北京"


def test_a_terminal_gets_a_live_line_and_an_empty_folder_may_be_used(toy, tmp_path):
    screen, terminal = pty.openpty()
    command = [sys.executable, "-P", "-m", "overflight.cli", "run", toy, "--out", tmp_path, "--jobs", "1"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=terminal, env=os.environ | {"TERM": "xterm"}) as run:
        os.close(terminal)
        shown = b""
        with contextlib.suppress(OSError):  # That is how a terminal ends. Left unread, it would block the run.
            while chunk := os.read(screen, 1 << 16):
                shown += chunk
        os.close(screen)
        printed = run.stdout.read()
    assert run.returncode == 0
    assert b"Starting" in shown
    assert b"round 4/4" in shown
    assert b"\x1b" not in printed
    assert (tmp_path / "solution.txt").is_file()

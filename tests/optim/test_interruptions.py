"""Signals, dying workers and other processes, while a run goes on."""

import json
import os
import signal
import time

import pytest

from overflight import api
from overflight.optim.executors.local import ATTEMPTS, LocalExecutor

STUCK_IN_ROUND_2 = "search.islands.0.algorithm.0={name: walk, pause_s: 600, pause_from_round: 2}"
PROMPTLY_S = 3


@pytest.fixture
def stuck(toy, start_overflight, wait_until, diary, tmp_path):
    """A run whose first round is saved, and which has a worker deep in the second."""

    def start(kind="local"):
        folder = tmp_path / "my run"
        # Dask may queue any task behind a stuck one, so round 1 is run first, and either stuck island will do.
        api.run(api.load_campaign(toy, [STUCK_IN_ROUND_2, diary.override]), folder, rounds=1, jobs=1)
        process = start_overflight("resume", folder, "--rounds", 4, "--jobs", 2, "--set", f"executor.kind={kind}")
        wait_until(lambda: {"walk-0-2", "walk-1-2"} & set(diary.tasks()))
        return process, folder

    return start


@pytest.mark.parametrize(
    ("kind", "how", "status"), [("local", "ctrl-c", 130), ("local", "term", 143), ("dask", "ctrl-c", 130)]
)
def test_a_signal_stops_the_run_promptly_and_says_how_to_go_on(kind, how, status, stuck, wait_until):
    process, folder = stuck(kind)
    sent_s = time.monotonic()
    process.press_ctrl_c() if how == "ctrl-c" else process.process.terminate()
    assert process.wait(PROMPTLY_S) == status
    wait_until(lambda: not process.survivors(), PROMPTLY_S - (time.monotonic() - sent_s))
    assert f"overflight resume '{folder}'" in process.output()
    assert "Traceback" not in process.output()
    assert api.open_run(folder).rounds_done == 1


@pytest.mark.parametrize("kind", ["local", "dask"])
def test_workers_leave_when_the_parent_is_killed(kind, stuck, wait_until):
    process, folder = stuck(kind)
    assert len(process.survivors()) >= 3
    process.process.kill()
    wait_until(lambda: not process.survivors(), 10)
    assert not api.open_run(folder).running


def test_others_may_read_a_running_folder_but_not_run_in_it(toy, stuck, cli, tmp_path):
    process, folder = stuck()
    status = json.loads(cli("status", folder, "--json").stdout)
    assert (status["state"], status["rounds_done"], status["best"]["valid"]) == ("running", 1, True)
    assert cli("export", folder, "-o", tmp_path / "best.txt").returncode == 0
    assert (tmp_path / "best.txt").read_bytes() == (folder / "solution.txt").read_bytes()
    second = cli("resume", folder)
    assert second.returncode == 2
    assert "another process is running" in second.stderr
    assert cli("run", toy, "--out", folder).returncode == 2
    assert process.process.poll() is None


def test_a_killed_worker_costs_only_its_task(toy, unbroken, outcome, start_overflight, diary, tmp_path):
    process = start_overflight("run", toy, "--out", tmp_path / "run", "--jobs", 2, *diary.holding("decode", "walk-0-4"))
    os.kill(diary.wait_for("decode"), signal.SIGKILL)
    os.kill(diary.wait_for("walk-0-4"), signal.SIGKILL)
    assert process.wait() == 0
    assert process.output().count("a worker died (Killed); its task is run again") == 2
    walks = [task for task in diary.tasks() if task != "decode"]
    assert (walks.count("walk-0-4"), walks.count("walk-1-4")) == (2, 1)
    assert outcome(tmp_path / "run") == outcome(unbroken.folder)


def test_a_task_that_kills_every_worker_is_an_error_and_the_rest_go_on():
    executor = LocalExecutor(workers=1)
    try:
        deadly, harmless = executor.submit(lambda: os._exit(7)), executor.submit(lambda: os.environ["OMP_NUM_THREADS"])
        with pytest.raises(api.RunError, match=f"{ATTEMPTS} workers died on the same task .exit status 7"):
            deadly()
        assert harmless() == "1"
        with pytest.raises(RuntimeError, match="ZeroDivisionError"):
            executor.submit(lambda: 1 / 0)()
    finally:
        executor.close()

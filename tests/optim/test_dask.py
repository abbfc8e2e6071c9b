"""A real `dask scheduler` and `dask worker` processes on loopback."""

import contextlib
import json
import os
import signal
import socket
import time
from functools import partial

import pytest
import threadpoolctl

from overflight import api

dask_cluster = pytest.importorskip("overflight.optim.executors.dask_cluster", reason="needs the extra `dask`")

ON_LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


@pytest.fixture
def scheduler(start, wait_until, tmp_path):
    card = tmp_path / "scheduler.json"
    process = start("-m", "dask", "scheduler", *ON_LOOPBACK, "--port", 0, "--scheduler-file", card)
    wait_until(lambda: card.exists() and card.read_text().rstrip().endswith("}"))
    process.address = json.loads(card.read_text())["address"]
    return process


@pytest.fixture
def start_worker(toy, scheduler, start, tmp_path):
    elsewhere = tmp_path / "elsewhere"
    elsewhere.mkdir()
    options = [*ON_LOOPBACK, "--nthreads", 1, "--local-directory", elsewhere]
    return partial(start, "-m", "dask", "worker", scheduler.address, *options, cwd=elsewhere)


def test_a_cluster_gives_the_same_result_without_the_run_folder_and_despite_killed_workers(
    toy, unbroken, outcome, scheduler, start_worker, start_overflight, diary, tmp_path
):
    workers = start_worker("--nworkers", 2)
    folder = tmp_path / "run"
    address = f"--set=executor.address={scheduler.address}"
    process = start_overflight("run", toy, "--out", folder, address, *diary.holding("decode", "walk-0-4"))
    decoder = diary.wait_for("decode")
    assert decoder in [worker.pid for worker in workers.survivors()]
    os.kill(decoder, signal.SIGKILL)
    (folder / "inputs").rename(tmp_path / "out of reach")
    os.kill(diary.wait_for("walk-0-4"), signal.SIGKILL)
    assert process.wait() == 0, process.output()
    assert "Traceback" not in process.output()
    assert (diary.tasks().count("walk-0-4"), diary.tasks().count("walk-1-3")) == (2, 1)
    assert outcome(folder) == outcome(unbroken.folder)


def test_a_local_run_resumes_on_a_cluster_of_this_machine(finished, unbroken, outcome):
    (finished / "checkpoints" / "round-000004.npz").unlink()
    api.resume(finished, jobs=1, overrides=["executor.kind=dask"])
    assert outcome(finished) == outcome(unbroken.folder)


def test_workers_keep_to_one_thread_and_the_callers_environment_stays_as_it_was(monkeypatch):
    def threads():
        import scipy.linalg  # noqa: F401  It brings a BLAS of its own.

        return {pool["num_threads"] for pool in threadpoolctl.threadpool_info()}

    monkeypatch.setenv("OMP_NUM_THREADS", "2")
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "2")
    before = dict(os.environ)
    with contextlib.closing(dask_cluster.DaskExecutor(None, 1, 1, 60)) as executor:
        assert executor.submit(threads)() == {1}
    assert dict(os.environ) == before


def test_no_task_waits_behind_another_while_a_worker_is_free(scheduler, start_worker, tmp_path):
    def held():
        while not (tmp_path / "released").exists():
            time.sleep(0.01)
        return os.getpid()

    start_worker("--nworkers", 2)
    with contextlib.closing(dask_cluster.DaskExecutor(scheduler.address, 1, 1, 60)) as executor:
        assert executor.cores(wait=True) == 2
        long, short = executor.submit(held), [executor.submit(os.getpid) for _ in range(6)]
        others = {result() for result in short}
        (tmp_path / "released").touch()
        assert len(others) == 1
        assert long() not in others


def test_a_scheduler_with_no_workers_or_that_dies_is_an_error(
    toy, scheduler, start_worker, start_overflight, diary, cli, tmp_path
):
    folder = tmp_path / "run"
    overrides = [f"executor.address={scheduler.address}", "scenario.decode_pause_s=600", diary.override]
    result = cli(
        "run", toy, "--out", folder, *(f"--set={item}" for item in overrides), "--set=executor.worker_wait=0.5s"
    )
    assert result.returncode == 2
    assert f"the Dask scheduler at {scheduler.address} had no worker" in result.stderr

    start_worker("--no-nanny")
    process = start_overflight("resume", folder, "--set=executor.worker_wait=5m")
    diary.wait_for("decode")
    scheduler.end()
    assert process.wait() == 2
    assert f"lost the Dask scheduler at {scheduler.address}" in process.output()
    assert f"overflight resume {folder}" in process.output()
    assert "Traceback" not in process.output()


@pytest.mark.parametrize("answers_nothing", [False, True])
def test_a_scheduler_that_cant_be_reached_is_an_error(answers_nothing, toy, cli, monkeypatch, tmp_path):
    monkeypatch.setattr(dask_cluster, "CONNECT_TIMEOUT_S", 0.3)
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        if answers_nothing:
            held.listen()
        address = f"tcp://127.0.0.1:{held.getsockname()[1]}"
        result = cli(
            "run", toy, "--out", tmp_path / "run", "--set=executor.kind=dask", f"--set=executor.address={address}"
        )
    assert result.returncode == 2
    assert f"can't reach a Dask scheduler at {address}" in result.stderr
    assert not (tmp_path / "run").exists()

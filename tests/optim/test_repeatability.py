"""The result depends on the campaign, the seed and the rounds: never on the workers or an interruption."""

import random
import signal
import time

import pytest

from overflight import api

KILLED_WHILE_WRITING = """
import os, signal, sys
from overflight.cli.main import main

victim, sync = sys.argv.pop(1), os.fsync

def sync_or_die(descriptor):
    if victim in os.readlink(f"/proc/self/fd/{descriptor}"):
        os.ftruncate(descriptor, os.fstat(descriptor).st_size // 2)
        os.kill(os.getpid(), signal.SIGKILL)
    sync(descriptor)

os.fsync = sync_or_die
main()
"""


def test_two_workers_give_what_one_gives(toy, unbroken, outcome, tmp_path):
    api.run(toy, tmp_path / "run", jobs=2)
    assert outcome(tmp_path / "run") == outcome(unbroken.folder)


def test_another_seed_gives_another_result(toy, unbroken, tmp_path):
    assert api.run(toy, tmp_path / "run", seed=2, jobs=1).files != unbroken.files


def test_a_finished_run_that_is_moved_and_extended_equals_a_longer_one(toy, unbroken, outcome, tmp_path):
    short = api.run(toy, tmp_path / "short", rounds=2, jobs=1)
    assert short.files != unbroken.files
    moved = short.folder.rename(tmp_path / "moved 北京")
    api.resume(moved, rounds=4, jobs=1)
    assert outcome(moved) == outcome(unbroken.folder)


def test_three_kills_at_random_moments_change_nothing(toy, outcome, start_overflight, wait_until, tmp_path):
    folder, moments = tmp_path / "run", random.Random(3)
    slow = "search.islands.0.algorithm.0={name: walk, pause_s: 0.02}"
    command = ["run", toy, "--out", folder, "--rounds", 10**6, "--set", slow]  # It can't end before it is killed.
    for reached in (0, 3, 12):
        process = start_overflight(*command)
        wait_until(lambda reached=reached: folder.exists() and api.open_run(folder).rounds_done >= reached)
        time.sleep(moments.uniform(0, 0.1))
        process.process.kill()
        assert process.wait() == -signal.SIGKILL
        command = ["resume", folder]
    rounds = api.open_run(folder).rounds_done + 3
    api.resume(folder, rounds=rounds)
    api.run(toy, tmp_path / "unbroken", rounds=rounds, jobs=1)
    assert outcome(folder) == outcome(tmp_path / "unbroken")


def test_kills_in_the_middle_of_writing_change_nothing(toy, unbroken, outcome, start, tmp_path):
    folder = tmp_path / "run"
    command = ["run", toy, "--out", folder]
    for victim, rounds_kept in (("round-000002", 1), ("solution.txt", 2), ("round-000004", 3)):
        assert start("-c", KILLED_WHILE_WRITING, victim, *command, "--jobs", 1).wait() == -signal.SIGKILL
        assert api.open_run(folder).rounds_done == rounds_kept
        assert api.verify(folder / "solution.txt", toy).valid
        command = ["resume", folder]
    api.resume(folder, jobs=1)
    assert outcome(folder) == outcome(unbroken.folder)
    assert not list(folder.rglob("*.partial"))


def test_a_kill_while_the_folder_is_made_leaves_no_half_run(toy, start, tmp_path):
    folder = tmp_path / "run"
    assert start("-c", KILLED_WHILE_WRITING, "campaign.yaml", "run", toy, "--out", folder).wait() == -signal.SIGKILL
    assert not folder.exists()


@pytest.mark.parametrize("lost", ["checkpoints", "solution.txt"])
def test_resume_brings_back_what_a_kill_kept_from_being_written(lost, finished, unbroken, outcome):
    (finished / lost).rename(finished.parent / lost)
    api.resume(finished, jobs=1)
    assert outcome(finished) == outcome(unbroken.folder)

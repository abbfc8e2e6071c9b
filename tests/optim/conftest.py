import contextlib
import json
import os
import shutil
import signal
import subprocess
import sys
import time

import psutil
import pytest

from overflight import api

PATIENCE_S = 120
"""Only there to end a hang: a loaded machine may be very slow."""


def _wait_until(condition, patience_s=PATIENCE_S):
    give_up_s = time.monotonic() + patience_s
    while not (result := condition()):
        assert time.monotonic() < give_up_s, "waited in vain"
        time.sleep(0.01)
    return result


@pytest.fixture(scope="session")
def wait_until():
    return _wait_until


class Started:
    """A Python process in a session of its own, as a terminal would start it."""

    def __init__(self, arguments, log, cwd):
        self.log = log
        with log.open("w") as output:
            self.process = subprocess.Popen(
                [sys.executable, "-P", *map(str, arguments)],
                stdout=output,
                stderr=output,
                cwd=cwd,
                start_new_session=True,
            )

    def output(self):
        return self.log.read_text()

    def wait(self, patience_s=PATIENCE_S):
        return self.process.wait(patience_s)

    def press_ctrl_c(self):
        os.killpg(self.process.pid, signal.SIGINT)

    def survivors(self):
        """The processes of its session that still run."""
        found = []
        for process in psutil.process_iter():
            with contextlib.suppress(OSError, psutil.Error):
                if os.getsid(process.pid) == self.process.pid and process.status() != psutil.STATUS_ZOMBIE:
                    found.append(process)
        return found

    def end(self):
        for process in self.survivors():
            with contextlib.suppress(psutil.NoSuchProcess):
                process.kill()
        self.process.wait()


@pytest.fixture
def start(tmp_path):
    """Start `python ARGUMENTS` in the background. Whatever is left of it is ended after the test."""
    started = []

    def start_one(*arguments, cwd=None):
        started.append(Started(arguments, tmp_path / f"process-{len(started)}.log", cwd))
        return started[-1]

    yield start_one
    for process in started:
        process.end()


@pytest.fixture
def start_overflight(start):
    return lambda *arguments: start("-m", "overflight.cli", *arguments)


class Diary:
    """The tasks that the toy family has begun, in order, and their processes."""

    def __init__(self, path):
        self.path = path
        self.override = f"scenario.diary={path}"
        path.touch()

    def holding(self, *tasks):
        """The options with which the first try at each of `tasks` never ends."""
        return f"--set={self.override}", f"--set=scenario.held=[{', '.join(tasks)}]"

    def entries(self):
        return [(task, int(pid)) for task, pid in map(str.split, self.path.read_text().splitlines())]

    def tasks(self):
        return [task for task, _ in self.entries()]

    def wait_for(self, task):
        """The process that first runs `task`, once it has begun."""
        return _wait_until(lambda: dict(reversed(self.entries())).get(task))


@pytest.fixture
def diary(tmp_path):
    return Diary(tmp_path / "diary.txt")


@pytest.fixture(scope="session")
def unbroken(toy, tmp_path_factory):
    """The toy campaign's four rounds on one worker. Don't change it: take `finished`."""
    return api.run(toy, tmp_path_factory.mktemp("unbroken") / "run", jobs=1)


@pytest.fixture
def finished(unbroken, tmp_path):
    return shutil.copytree(unbroken.folder, tmp_path / "finished")


@pytest.fixture(scope="session")
def outcome():
    """What must repeat exactly: a run's solution file, its whole state, and its history but for the times."""

    def read(folder):
        state = api.open_run(folder).state
        islands = [
            (island.vectors.tobytes(), island.fitness.tobytes(), repr(island.algorithms)) for island in state.islands
        ]
        history = [(record.round, record.island_fitness, record.score) for record in state.history]
        return (folder / "solution.txt").read_bytes(), islands, history, json.dumps(state.tried)

    return read

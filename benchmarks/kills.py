"""Kill real runs with SIGKILL at random moments, resume them, and compare their ends with an unbroken run's.

    python benchmarks/kills.py [CAMPAIGN] [--kills N] [--rounds N] [--set KEY=VALUE]...

Each life of a run has one or two workers. Most kills come at a random time, start-up included; the others wait until a
checkpoint is being written. A run is killed until it finishes, and then another begins. With no CAMPAIGN, a small one
is used.
"""

import argparse
import random
import subprocess
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

import strict  # noqa: F401

from overflight import api

AIMED_SHARE = 0.3
WATCH_PERIOD_S = 0.0005
SMALL_CAMPAIGN = "disaster-response"
SMALL_OVERRIDES = ["scenario.tasks.0.days=2", "search.islands=[{count: 2, algorithm: {name: beam, width: 12}}]"]


def start(arguments: argparse.Namespace, folder: Path, jobs: int) -> subprocess.Popen[bytes]:
    overrides = [f"--set={override}" for override in arguments.set]
    command = ["resume", folder] if folder.exists() else ["run", arguments.campaign, "--out", folder, *overrides]
    options = [f"--rounds={arguments.rounds}", f"--jobs={jobs}"]
    return subprocess.Popen(
        [sys.executable, "-P", "-m", "overflight.cli", *command, *options],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
    )


def is_writing(folder: Path, since_s: float) -> bool:
    try:
        return any(path.stat().st_mtime >= since_s for path in folder.glob("checkpoints/.*.partial"))
    except FileNotFoundError:
        return False


def kill(process: subprocess.Popen[bytes], folder: Path, delay_s: float, is_aimed: bool) -> str | None:
    """Returns when the kill came, or None if the run ended first."""
    began_s = time.time()
    try:
        process.wait(delay_s)
    except subprocess.TimeoutExpired:
        while is_aimed and process.poll() is None and not is_writing(folder, began_s):
            time.sleep(WATCH_PERIOD_S)
        process.kill()
    if process.wait() == 0:
        return None
    if process.returncode > 0:
        sys.exit(f"a run failed with status {process.returncode}")
    if is_writing(folder, began_s):
        return "with a checkpoint half made"
    return "elsewhere in the search" if any(folder.glob("checkpoints/*.npz")) else "before the first checkpoint"


def ending(folder: Path) -> list[bytes]:
    """The solution files and the last populations."""
    run = api.open_run(folder)
    solution = [(folder / name).read_bytes() for name in run.campaign.family.solution_names]
    return solution + [island.vectors.tobytes() for island in run.state.islands]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("campaign", nargs="?")
    parser.add_argument("--kills", type=int, default=50)
    parser.add_argument("--rounds", type=int, default=6)
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE")
    arguments = parser.parse_args()
    if arguments.campaign is None:
        arguments.campaign, arguments.set = SMALL_CAMPAIGN, [*SMALL_OVERRIDES, *arguments.set]
    chance, kills, matches = random.Random(1), Counter[str](), list[bool]()

    with tempfile.TemporaryDirectory(dir=".") as scratch:
        campaign = api.load_campaign(arguments.campaign, arguments.set)
        api.run(campaign, Path(scratch, "warm-up"), rounds=1)
        unbroken = api.run(campaign, Path(scratch, "unbroken"), rounds=arguments.rounds, jobs=1)
        while kills.total() < arguments.kills:
            folder, moment = Path(scratch, f"run-{len(matches)}"), ""
            while moment is not None and kills.total() < arguments.kills:
                process = start(arguments, folder, jobs=chance.choice([1, 2]))
                delay_s = chance.uniform(0, 0.7 * unbroken.history[-1].wall_s)
                if moment := kill(process, folder, delay_s, is_aimed=chance.random() < AIMED_SHARE):
                    kills[moment] += 1
            start(arguments, folder, jobs=2).wait()
            matches.append(ending(folder) == ending(unbroken.folder))

    print(f"{campaign.name}, {arguments.rounds} rounds: {kills.total()} kills in {len(matches)} runs")
    for moment, count in kills.most_common():
        print(f"  {count} {moment}")
    print(f"{sum(matches)} of {len(matches)} runs ended identical to the unbroken run, byte for byte")
    return 0 if all(matches) else 1


if __name__ == "__main__":
    sys.exit(main())

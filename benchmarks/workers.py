"""How much more work two workers do than one, and what share of a run goes into checkpoints.

    python benchmarks/workers.py [CAMPAIGN] [--rounds N] [--set KEY=VALUE]...

The same rounds are run on one worker and on two, after a round that fills the compilation cache. Times are whole runs,
start-up and decoding included. It needs two idle cores.
"""

import argparse
import sys
import tempfile
import time
from pathlib import Path
from unittest import mock

from overflight import api
from overflight.optim.rounds import Rounds

LEAST_SPEED_UP = 1.7
MOST_CHECKPOINT_SHARE = 0.02


def timed_run(campaign: api.Campaign, folder: Path, rounds: int, jobs: int) -> tuple[api.Run, float, float]:
    """The run, its wall time, and the part of that spent on encoding, writing and syncing checkpoints and solutions."""
    save, saving_s = Rounds._save, []

    def timed_save(*arguments):
        start_s = time.perf_counter()
        save(*arguments)
        saving_s.append(time.perf_counter() - start_s)

    with mock.patch.object(Rounds, "_save", timed_save):
        start_s = time.perf_counter()
        run = api.run(campaign, folder, rounds=rounds, jobs=jobs)
        return run, time.perf_counter() - start_s, sum(saving_s)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("campaign", nargs="?", default="ctoc11-task1")
    parser.add_argument("--rounds", type=int, default=6)
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE")
    arguments = parser.parse_args()
    campaign = api.load_campaign(arguments.campaign, arguments.set)

    # In the working folder, since /tmp may be in memory, where a sync costs nothing.
    with tempfile.TemporaryDirectory(dir=".") as scratch:
        api.run(campaign, Path(scratch, "warm-up"), rounds=1)
        one, one_s, _ = timed_run(campaign, Path(scratch, "one"), arguments.rounds, jobs=1)
        two, two_s, saving_s = timed_run(campaign, Path(scratch, "two"), arguments.rounds, jobs=2)

    speed_up, share, is_same = one_s / two_s, saving_s / two_s, one.files == two.files
    print(f"{campaign.name}: {arguments.rounds} rounds of {campaign.search.island_count} islands")
    print(f"1 worker     {one_s:8.1f} s")
    print(f"2 workers    {two_s:8.1f} s   {speed_up:.2f} times the work (wanted: {LEAST_SPEED_UP} or more)")
    print(f"checkpoints  {saving_s:8.3f} s   {share:.3%} of the time (wanted: under {MOST_CHECKPOINT_SHARE:.0%})")
    print(f"solutions    {'identical' if is_same else 'DIFFERENT'}")
    return 0 if is_same and speed_up >= LEAST_SPEED_UP and share < MOST_CHECKPOINT_SHARE else 1


if __name__ == "__main__":
    sys.exit(main())

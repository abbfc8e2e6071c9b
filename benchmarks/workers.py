"""How much more work two workers do than one, and what share of a run goes into checkpoints.

    python benchmarks/workers.py [CAMPAIGN] [--rounds N] [--set KEY=VALUE]...

The same rounds are run on one worker and on two, after a round that fills the compilation cache. The speed-up is
judged on the rounds, with their decoding and checkpoints but not the workers' start, which a long run doesn't feel.
It needs two idle cores. With no CAMPAIGN it takes about a minute.
"""

import argparse
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple
from unittest import mock

import strict  # noqa: F401

from overflight import api
from overflight.optim.rounds import Rounds

LEAST_SPEED_UP = 1.7
MOST_CHECKPOINT_SHARE = 0.02
BRIEF_CAMPAIGN = "disaster-response"
BRIEF_ISLANDS = "search.islands=[{count: 8, algorithm: {name: beam, width: 24, growth: 0}}]"


class Timing(NamedTuple):
    run: api.Run
    whole_s: float
    rounds_s: float
    """From the first populations on: the whole, less the workers' start."""
    saving_s: float
    """Spent on encoding, writing and syncing checkpoints and solutions."""


def timed_run(campaign: api.Campaign, folder: Path, rounds: int, jobs: int) -> Timing:
    save, saves = Rounds._save, []

    def timed_save(*arguments):
        start_s = time.perf_counter()
        save(*arguments)
        saves.append((start_s, time.perf_counter()))

    with mock.patch.object(Rounds, "_save", timed_save):
        start_s = time.perf_counter()
        run = api.run(campaign, folder, rounds=rounds, jobs=jobs)
        end_s = time.perf_counter()
    return Timing(run, end_s - start_s, end_s - saves[0][0], sum(end - start for start, end in saves))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("campaign", nargs="?")
    parser.add_argument("--rounds", type=int, default=4)
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE")
    arguments = parser.parse_args()
    overrides = arguments.set if arguments.campaign else [BRIEF_ISLANDS, *arguments.set]
    campaign = api.load_campaign(arguments.campaign or BRIEF_CAMPAIGN, overrides)

    # In the working folder, since /tmp may be in memory, where a sync costs nothing.
    with tempfile.TemporaryDirectory(dir=".") as scratch:
        api.run(campaign, Path(scratch, "warm-up"), rounds=1)
        one = timed_run(campaign, Path(scratch, "one"), arguments.rounds, jobs=1)
        two = timed_run(campaign, Path(scratch, "two"), arguments.rounds, jobs=2)

    speed_up, share, is_same = one.rounds_s / two.rounds_s, two.saving_s / two.whole_s, one.run.files == two.run.files
    print(f"{campaign.name}: {arguments.rounds} rounds of {campaign.search.island_count} islands")
    print("               rounds   whole run")
    print(f"1 worker     {one.rounds_s:6.1f} s  {one.whole_s:8.1f} s")
    print(f"2 workers    {two.rounds_s:6.1f} s  {two.whole_s:8.1f} s")
    print(f"speed-up     {speed_up:6.2f}    {one.whole_s / two.whole_s:8.2f}     (wanted: {LEAST_SPEED_UP} or more)")
    print(
        f"checkpoints  {two.saving_s:.3f} s, {share:.2%} of the whole run (wanted: under {MOST_CHECKPOINT_SHARE:.0%})"
    )
    print(f"solutions    {'identical' if is_same else 'DIFFERENT'}")
    return 0 if is_same and speed_up >= LEAST_SPEED_UP and share < MOST_CHECKPOINT_SHARE else 1


if __name__ == "__main__":
    sys.exit(main())

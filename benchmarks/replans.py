"""Replans of generated campaigns: python benchmarks/replans.py [SEED ...], by default 1 to 60.

Each campaign of mixed_campaigns.py gets one round. It is then replanned from a random time with no news and no search,
which must keep every burn and look, and that replan is replanned with a failed look and one round. The last is
exported in every format, and gets its report.
"""

import sys
import tempfile
import traceback
import warnings
from collections.abc import Iterable, Iterator
from datetime import timedelta
from pathlib import Path

import joblib
import numpy as np
import strict  # noqa: F401
from mixed_campaigns import write_mixed_campaign

from overflight import api
from overflight.cli.main import execute
from overflight.models.dates import OutsideTableWarning

SEEDS = range(1, 61)


def later(run: api.Run, random: np.random.Generator) -> tuple[float, object]:
    """A time that often falls within a burn or just after a look."""
    scenario, plan = run.campaign.scenario, run.solution
    times_s = [random.uniform(0, 0.6) * scenario.tasks[-1].end_s]
    times_s += [own.time_s + 0.5 * own.duration_s + 1 for own in (*plan.burns, *plan.contacts)[:3]]
    times_s += [own.time_s + 1 for own in plan.looks[:2]]
    ends_s = [task.end_s for task in scenario.tasks]
    allowed = [own for own in times_s if own < ends_s[-1] and not any(0 <= end_s - own < 910 for end_s in ends_s)]
    at_s = 2.0 * round(random.choice(allowed or [0.0]) / 2)
    return at_s, scenario.epoch + timedelta(seconds=at_s)


def checked(seed: int, folder: Path) -> str:
    campaign = api.load_campaign(write_mixed_campaign(seed, folder), ["search.islands=[{algorithm: auto}]"])
    if any(task.objective == "ctoc11" for task in campaign.scenario.tasks):
        return "has no replan"
    random, first = np.random.default_rng(seed), api.run(campaign, folder / "first", seed=seed, rounds=1, jobs=1)
    at_s, at = later(first, random)
    second = api.replan(first, at, folder / "second", frozen=random.choice([0, 7200]), rounds=0, jobs=1)
    if second.verdict is None or second.lost or second.burns_dropped or second.burns_added:
        return f"FAULT: with no news, {second.changes or 'no valid plan'}, and lost {second.lost[:2]}"
    if second.verdict.figures["looks_changed"]:
        return f"FAULT: with no news, {second.changes[:4]}"
    at_s, at = later(second, random)
    failed = [own.target for own in second.solution.looks if own.time_s < at_s - 10][:1]
    third = api.replan(second, at, folder / "third", failed=failed, frozen=3600, rounds=1, budget=600, jobs=1)
    if third.verdict is None or not api.verify(third.folder, third.folder).valid:
        return f"FAULT: no valid plan after a failed look: {third.state.rejection}"
    for kind in ("csv", "opm", "oem", "contacts", "geojson", "kml"):
        api.export(third, folder / f"export.{kind}", kind)
    if execute(["report", str(third.folder), "-o", str(folder / "report.html")]):
        return "FAULT: no report"
    return f"{len(third.done)} done, {len(failed)} failed; {third.changes[0]}"


def line(seed: int) -> str:
    with (
        tempfile.TemporaryDirectory() as folder,
        warnings.catch_warnings(action="ignore", category=OutsideTableWarning),
    ):
        try:
            return f"| {seed} | {checked(seed, Path(folder))} |"
        except Exception:
            return f"| {seed} | FAULT: {traceback.format_exc(-3)} |"


def lines(seeds: Iterable[int]) -> Iterator[str]:
    yield from ("| Seed | Result |", "|---|---|")
    yield from joblib.Parallel(-1, return_as="generator", batch_size=1)(map(joblib.delayed(line), seeds))


if __name__ == "__main__":
    for text in lines([*map(int, sys.argv[1:])] or SEEDS):
        print(text, flush=True)

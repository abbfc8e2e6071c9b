"""The shortest gap for each size of a free fleet, with a run for each."""

import math
import re
import time
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from overflight.optim.campaign import Campaign, load_campaign
from overflight.optim.front import FrontPoint
from overflight.optim.run_folder import check_free
from overflight.optim.runner import Request, start_run
from overflight.problems.errors import InputError

_ROUNDS, _CLOSING_S, _REPORT_S = 3, 4.0, 2.5
_SIZES = re.compile(r"\s*(\d{1,4})\s*(?:(?::|-|\.\.)\s*(\d{1,4})\s*)?")
MOST_SIZES = 30


def parse_sizes(text: str) -> range:
    """Such as "3:8", with both ends."""
    match = _SIZES.fullmatch(text)
    sizes = range(int(match[1]), int(match[2] or match[1]) + 1) if match else range(0)
    if not sizes or sizes[0] < 1:
        raise InputError(
            f"--satellites: {text[:40]!r} is not a range such as 3:8, from the least count to the greatest"
        )
    if len(sizes) > MOST_SIZES:
        raise InputError(f"--satellites: {text} has {len(sizes):,} sizes, and the limit is {MOST_SIZES}")
    return sizes


def size_fleet(campaign: Campaign, sizes: range, folder: Path, request: Request) -> Iterator[FrontPoint]:
    """Each size gets an equal share of the time that is left. One whose run verifies nothing in it is left out."""
    sizing, goal = campaign.family.sizing(campaign.settings), request.goal()
    campaigns = [load_campaign(campaign, sizing.of_size(size)) for size in sizes]
    end_s = (
        request.started_s + (goal.wall_s if goal and goal.wall_s else math.inf) - _CLOSING_S - _REPORT_S * len(sizes)
    )
    check_free(folder)
    # The runs share no workers, since one that its budget cuts short takes them with it.
    for done, (size, own) in enumerate(zip(sizes, campaigns, strict=True)):
        now_s, shares = time.monotonic(), 1 if done else 1.5  # the first also compiles
        share_s = max((end_s - now_s) * shares / (len(sizes) - done + shares - 1), 1.0)
        within = replace(request, rounds=_ROUNDS, budget=share_s, started_s=now_s)
        run = start_run(own, folder / f"satellites-{size}", None, within)
        if run.verdict:
            gap_h, walker_h = sizing.gaps_h(run.verdict, run.state.algorithm_states)
            figures = {"satellites": size, "max_gap_h": gap_h, "walker_max_gap_h": walker_h or math.nan}
            yield FrontPoint(run.folder.name, run.verdict, figures)

"""A bound on the priority that any schedule on a grid of times does, by Lagrangian relaxation.

A target may then be taken any number of times, and each time pays a price. So each satellite's best sequence is a
longest path through its starts, and the sum of those and of the prices is a bound. Storage and energy are left out.
"""

import math

import numpy as np

from overflight.models.compilation import kernel
from overflight.models.constants import Floats
from overflight.models.records import Record, Records, zeros
from overflight.models.scheduler.timeline.slews import lack_s
from overflight.models.scheduler.timeline.tables import Timeline

_MOST_STARTS = 300_000
_S_PER_STEP, _S_PER_START = 1e-4, 6e-7
_FIRST_STEP, _PATIENCE = 1.0, 12


class LookStart(Record):
    look: int
    satellite: int
    start_s: float
    gain: float
    best: float
    """The most that a sequence which ends with this start gains."""
    best_so_far: float
    leader: int
    """The same of this and all earlier starts of its satellite, and which that is."""
    before: int


def can_be_bounded(timeline: Timeline) -> bool:
    windows, looks, step_s = timeline.windows, timeline.by_target, timeline.tally["step_s"][0]
    if not (step_s and len(looks) and timeline.tally["looks_each"][0] == 1 and windows["dwell_s"][looks].min() > 0):
        return False
    return bool(((windows["last_s"] - windows["first_s"])[looks] / step_s + 1).sum() <= _MOST_STARTS)


def priority_bound(timeline: Timeline, prices: Floats | None, effort_s: float) -> tuple[float, Floats]:
    """The least that subgradient steps find with that effort, and the prices from which to go on."""
    starts, targets, value = _starts(timeline), timeline.targets, float(timeline.tally["value"][0])
    priorities, of_start = (
        targets["priority"] * (targets["stop"] > targets["first"]),
        timeline.windows["target"][starts["look"]],
    )
    share = _FIRST_STEP if prices is None else 0.25 * _FIRST_STEP
    prices = 0.5 * priorities if prices is None else prices
    least, best_prices, failures, direction = float(priorities.sum()), prices, 0, np.zeros(len(prices))
    reach_s = float(timeline.windows["dwell_s"].max() + timeline.satellites["longest_slew_s"].max())
    for _ in range(math.ceil(effort_s / (_S_PER_STEP + _S_PER_START * len(starts)))):
        starts["gain"], counts = (priorities - prices)[of_start], np.zeros(len(prices))
        bound = math.fsum(prices) + _longest_paths(timeline, starts, reach_s, counts)
        least, best_prices, failures = (bound, prices, 0) if bound < least else (least, best_prices, failures + 1)
        share, failures = (0.7 * share, 0) if failures == _PATIENCE else (share, failures)
        direction = 0.6 * direction + np.where(prices > 0, counts - 1, np.maximum(counts - 1, 0.0))
        if bound <= value or not direction.any():
            break
        prices = np.clip(prices + share * (bound - value) / (direction**2).sum() * direction, 0.0, priorities)
    return least, best_prices


def _starts(timeline: Timeline) -> Records[LookStart]:
    """By satellite and time."""
    looks, windows, step_s = timeline.by_target, timeline.windows, timeline.tally["step_s"][0]
    counts = np.rint((windows["last_s"][looks] - windows["first_s"][looks]) / step_s).astype(int) + 1
    starts = zeros(LookStart, int(counts.sum()))
    starts["look"], steps = (
        np.repeat(looks, counts),
        np.arange(len(starts)) - np.repeat(np.cumsum(counts) - counts, counts),
    )
    starts["satellite"], starts["start_s"] = (
        windows["satellite"][starts["look"]],
        windows["first_s"][starts["look"]] + step_s * steps,
    )
    return starts[np.lexsort((starts["start_s"], starts["satellite"]))]


@kernel
def _longest_paths(timeline: Timeline, starts: Records[LookStart], reach_s: float, counts: Floats) -> float:
    """Their sum. `counts` is told how often each target is taken. A look doesn't follow itself at once."""
    total, first = 0.0, 0
    for number in range(len(starts)):
        own, earlier = starts[number], number - 1
        first = first if own.satellite == starts[first].satellite else number
        window, best, own.before = timeline.windows[own.look], 0.0, -1
        while earlier >= first and starts[earlier].best_so_far > best:
            other = starts[earlier]
            if other.start_s + reach_s <= own.start_s:
                best, own.before = other.best_so_far, other.leader
            elif other.best > best and other.look != own.look:
                onboard = timeline.satellites[own.satellite]
                if lack_s(onboard, timeline.windows[other.look], other.start_s, window, own.start_s, 1) <= 0:
                    best, own.before = other.best, earlier
            earlier -= 1
        own.best = own.best_so_far = best + own.gain
        own.leader = number
        if number > first and starts[number - 1].best_so_far >= own.best:
            own.best_so_far, own.leader = starts[number - 1].best_so_far, starts[number - 1].leader
        if (number + 1 == len(starts) or starts[number + 1].satellite != own.satellite) and own.best_so_far > 0:
            total, taken = total + own.best_so_far, own.leader
            while taken >= 0:
                counts[timeline.windows[starts[taken].look].target] += 1
                taken = starts[taken].before
    return total

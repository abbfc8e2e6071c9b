"""Which looks to keep when some share a place in storage: the cells of an area that one pass sweeps are one strip.

This is a covering problem. It is solved greedily, by the most value for each further place that is filled.
"""

import heapq
from typing import NamedTuple

import numpy as np

from overflight.models.compilation import compiled, kernel
from overflight.models.constants import Flags, Floats, Ints
from overflight.models.scheduler.storage.choice import NO_LOOK, Options, choose, looks_of


class _Bundles(NamedTuple):
    """The options in groups that need the same strips: `one`, and for a pair of looks perhaps an `other`."""

    edges: Ints
    one: Ints
    other: Ints
    target: Ints
    value: Floats
    """These two are per option. A bundle has those from its edge to the next."""


def choose_strips(
    options: Options,
    weights: Floats,
    strip_of_look: Ints,
    load_of_look: Ints,
    rooms: Floats | float,
    most_per_target: Ints,
) -> Ints:
    """Like `choose`, with at most its `rooms` of strips in each load. `weights` say how much of a target each is."""
    load_of_strip = np.zeros(strip_of_look.max(initial=0) + 1, np.int64)
    load_of_strip[strip_of_look] = load_of_look
    wished = choose(options, load_of_look, np.inf, most_per_target)
    rooms, strips = np.broadcast_to(rooms, load_of_look.max(initial=0) + 1), strip_of_look[looks_of(options, wished)]
    if (np.bincount(load_of_strip[np.unique(strips)], minlength=len(rooms)) <= rooms).all():
        return wished

    worthy = np.flatnonzero(options.value > 0)
    last = np.where(options.second == NO_LOOK, options.first, options.second)
    needs = strip_of_look[options.first], strip_of_look[last]
    order = worthy[np.lexsort((needs[1][worthy], needs[0][worthy]))]
    firsts = np.flatnonzero(np.diff(needs[0][order], prepend=-1) | np.diff(needs[1][order], prepend=-1))
    bundles = _Bundles(
        np.append(firsts, len(order)),
        needs[0][order[firsts]],
        needs[1][order[firsts]],
        options.target[order],
        (options.value * weights)[order],
    )
    kept = _kept_strips(bundles, load_of_strip, rooms.astype(np.int64), most_per_target.copy())
    options = options._replace(value=options.value * (kept[needs[0]] & kept[needs[1]]))
    return choose(options, load_of_look, np.inf, most_per_target)


@compiled
def _kept_strips(bundles: _Bundles, load_of_strip: Ints, room: Ints, left: Ints) -> Flags:
    """`left` counts how many more options each target may have. A gain is worked out again only when it is on top."""
    kept = np.zeros(len(load_of_strip), np.bool_)
    waiting = [(-_gain(bundles, index, kept, left), index) for index in range(len(bundles.one))]
    heapq.heapify(waiting)
    while waiting:
        index = heapq.heappop(waiting)[1]
        gain, one, other = _gain(bundles, index, kept, left), bundles.one[index], bundles.other[index]
        if gain > 0 and waiting and gain < -waiting[0][0]:
            heapq.heappush(waiting, (-gain, index))
        elif gain > 0:
            fills, also_fills = int(not kept[one]), int(not kept[other] and other != one)
            load, other_load = load_of_strip[one], load_of_strip[other]
            if room[load] >= fills and room[other_load] >= also_fills + fills * (load == other_load):
                room[load] -= fills
                room[other_load] -= also_fills
                kept[one] = kept[other] = True
                for option in range(bundles.edges[index], bundles.edges[index + 1]):
                    left[bundles.target[option]] -= 1
    return kept


@kernel
def _gain(bundles: _Bundles, index: int, kept: Flags, left: Ints) -> float:
    """For each further place that is filled."""
    total, one, other = 0.0, bundles.one[index], bundles.other[index]
    for option in range(bundles.edges[index], bundles.edges[index + 1]):
        total += bundles.value[option] * (left[bundles.target[option]] > 0)
    return total if kept[one] or kept[other] or one == other else 0.5 * total

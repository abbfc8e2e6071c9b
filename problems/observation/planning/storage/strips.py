"""Which looks to keep when some share a place in storage: the cells of an area that one pass sweeps are one strip.

This is a covering problem. It is solved greedily, by the most value for each further place that is filled.
"""

import heapq

import numpy as np

from overflight.models.constants import Floats, Ints
from overflight.problems.observation.planning.storage.choice import NO_LOOK, Options, choose, looks_of


def choose_strips(
    options: Options, weights: Floats, strip_of_look: Ints, load_of_look: Ints, storage: float, most_per_target: Ints
) -> Ints:
    """Like `choose`, with at most `storage` strips in any one load. `weights` say how much of a target each is."""
    load_of_strip = np.zeros(strip_of_look.max(initial=0) + 1, np.int64)
    load_of_strip[strip_of_look] = load_of_look
    wished = choose(options, load_of_look, np.inf, most_per_target)
    if np.bincount(load_of_strip[np.unique(strip_of_look[looks_of(options, wished)])]).max(initial=0) <= storage:
        return wished

    worthy = np.flatnonzero(options.value > 0)
    last = np.where(options.second == NO_LOOK, options.first, options.second)
    needs, bundle = np.unique(strip_of_look[[options.first[worthy], last[worthy]]].T, axis=0, return_inverse=True)
    members = np.split(worthy[np.argsort(bundle, kind="stable")], np.cumsum(np.bincount(bundle))[:-1])
    left, room = most_per_target.copy(), np.full(load_of_strip.max() + 1, storage)
    kept = np.zeros(len(load_of_strip), bool)

    def new_strips(index: int) -> Ints:
        return np.unique(needs[index][~kept[needs[index]]])

    def gain(index: int) -> float:
        own = members[index][left[options.target[members[index]]] > 0]
        return float(options.value[own] @ weights[own]) / max(len(new_strips(index)), 1)

    waiting = [(-gain(index), index) for index in range(len(needs))]
    heapq.heapify(waiting)
    while waiting:
        index = heapq.heappop(waiting)[1]
        now, filled = gain(index), np.bincount(load_of_strip[new_strips(index)], minlength=len(room))
        if now > 0 and waiting and now < -waiting[0][0]:
            heapq.heappush(waiting, (-now, index))
        elif now > 0 and (filled <= room).all():
            kept[needs[index]], room = True, room - filled
            np.subtract.at(left, options.target[members[index]], 1)
    is_kept = kept[strip_of_look[options.first]] & kept[strip_of_look[last]]
    return choose(options._replace(value=options.value * is_kept), load_of_look, np.inf, most_per_target)

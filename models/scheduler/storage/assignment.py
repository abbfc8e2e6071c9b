"""The best way to share out loads of limited size among targets: a minimum-cost flow, solved exactly.

It starts from each target's own best choice. Then every look too many in a load is pushed out along the cheapest chain
of swaps, which ends in a load with room or with a target that goes without. These are successive shortest paths
(Ahuja, Magnanti and Orlin, Network Flows, 1993, section 9.7).
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from overflight.models.compilation import kernel
from overflight.models.constants import Floats, Ints


class _Graph(NamedTuple):
    """The nodes are the targets and then the loads. Each option is an edge between the two kinds."""

    target_count: int
    first_edge: Ints
    """Node k has the options `edges[first_edge[k] : first_edge[k + 1]]`."""
    edges: Ints
    ends_sum: Ints
    """Per option, the sum of its two nodes, from which either gives the other."""
    value: Floats
    taken: NDArray[np.bool_]
    room: Ints
    """Per node of a load, how many more looks fit in. It is negative while the load is too full."""
    price: Floats
    """Per node. A taken option is worth at least the prices of its two ends, and any other at most."""


class _Search(NamedTuple):
    loss: Floats
    via: Ints
    """Per node, the option by which it was reached."""
    reached: Ints
    """The nodes that have a loss: first those for which it is final."""


def assign(target: Ints, load: Ints, value: Floats, wished: NDArray[np.bool_], rooms: Ints | int) -> NDArray[np.bool_]:
    """Which options to take, with at most its `rooms` in a load and no more for a target than it has among `wished`.

    Values are positive, and `wished` marks each target's most valuable options.
    """
    target_count = int(target.max()) + 1
    ends, count = np.concatenate([target, target_count + load]), target_count + int(load.max()) + 1
    price, room = np.zeros(count), -np.bincount(target_count + load[wished], minlength=count)
    room[target_count:] += rooms
    np.maximum.at(price, target[~wished], value[~wished])
    graph = _Graph(
        target_count,
        np.append(0, np.cumsum(np.bincount(ends))),
        np.argsort(ends, kind="stable") % len(value),
        target + target_count + load,
        value,
        wished.copy(),
        room,
        price,
    )
    _relieve(graph, _Search(np.full(count, np.inf), np.zeros(count, np.int64), np.zeros(count, np.int64)))
    return graph.taken


@kernel
def _relieve(graph: _Graph, search: _Search) -> None:
    for load in range(graph.target_count, len(graph.room)):
        while graph.room[load] < 0:
            node = _cheapest_way_out(graph, search, load)
            graph.room[load] += 1
            graph.room[node] -= 1
            while node != load:
                option = search.via[node]
                graph.taken[option], node = not graph.taken[option], graph.ends_sum[option] - node


@kernel
def _cheapest_way_out(graph: _Graph, search: _Search, load: int) -> int:
    """Dijkstra's search from a load. Returns the node at which the chain ends, and brings the prices up to date."""
    loss, via, reached = search
    reached[0], loss[load] = load, 0.0
    settled, count, end, least = 0, 1, load, math.inf
    while settled < count:
        nearest = settled
        for index in range(settled + 1, count):
            if loss[reached[index]] < loss[reached[nearest]]:
                nearest = index
        node = reached[nearest]
        if loss[node] >= least:
            break
        reached[nearest], reached[settled] = reached[settled], node
        settled += 1
        from_load = node >= graph.target_count
        for option in graph.edges[graph.first_edge[node] : graph.first_edge[node + 1]]:
            if graph.taken[option] != from_load:
                continue  # a load gives a look up, and a target takes another
            other = graph.ends_sum[option] - node
            surplus = graph.value[option] - graph.price[node] - graph.price[other]
            through = loss[node] + max(surplus if from_load else -surplus, 0.0)
            if through < min(loss[other], least):
                if loss[other] == math.inf:
                    reached[count], count = other, count + 1
                loss[other], via[other] = through, option
                if (from_load or graph.room[other] > 0) and through + graph.price[other] < least:
                    end, least = other, through + graph.price[other]
    for node in reached[:count]:
        rise = max(least - loss[node], 0.0)
        graph.price[node] += rise if node >= graph.target_count else -rise
        loss[node] = math.inf
    return end

"""Migration between rounds. pygmo's own is asynchronous, so that its result depends on which island ends first."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pygmo

from overflight.models.constants import Floats
from overflight.optim.state import IslandState


def migrated(islands: Sequence[IslandState], topology: str, migrants: int) -> tuple[IslandState, ...]:
    """Each island takes the best `migrants` of its neighbours' emigrants that it lacks, in place of worse vectors."""
    if topology == "unconnected" or len(islands) < 2:
        return tuple(islands)
    graph = pygmo.topology(getattr(pygmo, topology)(len(islands)))
    emigrants = [_best(island, migrants) for island in islands]
    offers = [
        [emigrant for source in sorted(graph.get_connections(number)[0]) for emigrant in emigrants[source]]
        for number in range(len(islands))
    ]
    return tuple(_taking(island, offered, migrants) for island, offered in zip(islands, offers, strict=True))


def _best(island: IslandState, count: int) -> list[tuple[float, Floats]]:
    return [(island.fitness[row], island.vectors[row]) for row in np.argsort(island.fitness, kind="stable")[:count]]


def _taking(island: IslandState, offered: list[tuple[float, Floats]], places: int) -> IslandState:
    vectors, fitness = island.vectors.copy(), island.fitness.copy()
    for value, vector in sorted(offered, key=lambda offer: offer[0]):
        worst = fitness.argmax()
        if places and value < fitness[worst] and not (vectors == vector).all(axis=1).any():
            vectors[worst], fitness[worst] = vector, value
            places -= 1
    return replace(island, vectors=vectors, fitness=fitness)

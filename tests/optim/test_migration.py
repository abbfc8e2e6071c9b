import numpy as np
import pytest

from overflight import api
from overflight.optim.migration import migrated
from overflight.optim.state import IslandState


def after(topology, migrants, *populations):
    """Here a vector is its own fitness."""
    islands = [IslandState(np.array(values, float)[:, None], np.array(values, float), ()) for values in populations]
    result = migrated(islands, topology, migrants)
    assert all(np.array_equal(island.vectors[:, 0], island.fitness) for island in result)
    assert [island.fitness.tolist() for island in islands] == list(populations)
    return [sorted(island.fitness.tolist()) for island in result]


FOUR = ([1, 2, 90], [20, 21, 91], [30, 31, 92], [40, 41, 93])


@pytest.mark.parametrize(
    ("topology", "migrants", "expected"),
    [
        ("ring", 1, [[1, 2, 20], [1, 20, 21], [20, 30, 31], [1, 40, 41]]),
        ("fully_connected", 1, [[1, 2, 20], [1, 20, 21], [1, 30, 31], [1, 40, 41]]),
        ("fully_connected", 2, [[1, 2, 20], [1, 2, 20], [1, 2, 30], [1, 2, 40]]),
        ("ring", 0, list(FOUR)),
        ("unconnected", 2, list(FOUR)),
    ],
)
def test_the_best_of_the_neighbours_replace_the_worst(topology, migrants, expected):
    assert after(topology, migrants, *FOUR) == expected


def test_an_island_takes_nothing_that_it_has_or_that_is_worse():
    assert after("ring", 2, [1, 5], [1, 9]) == [[1, 5], [1, 5]]
    assert after("ring", 1, [3, 4]) == [[3, 4]]


def test_the_topology_of_the_campaign_is_used(toy, unbroken, tmp_path):
    apart = api.run(api.load_campaign(toy, ["search.topology=unconnected"]), tmp_path / "run", rounds=2, jobs=1)
    first, second = (record.island_fitness for record in unbroken.history[:2])
    assert apart.history[0].island_fitness == first
    assert max(second) <= min(first) < max(apart.history[1].island_fitness)

"""Every random stream of a run, derived from its one seed. No generator lives longer than a round."""

import numpy as np

_FIRST_VECTORS, _POPULATION, _ALGORITHM = range(3)


def first_vectors_seed(seed: int, island: int) -> int:
    return _derived(seed, _FIRST_VECTORS, island)


def population_seed(seed: int, island: int, round_index: int) -> int:
    return _derived(seed, _POPULATION, island, round_index)


def algorithm_seed(seed: int, island: int, round_index: int, step: int) -> int:
    return _derived(seed, _ALGORITHM, island, round_index, step)


def _derived(seed: int, *place: int) -> int:
    """32 bits, as pygmo takes no more."""
    return int(np.random.SeedSequence(seed, spawn_key=place).generate_state(1)[0])

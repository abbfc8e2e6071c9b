import math

import numpy as np

from overflight.problems.observation.search.beam.diversity import BinDensity, DiversityBins, Successor, enter, pick

SIZE = 1 << 16


def new_bins():
    fine, coarse = BinDensity(50.0, 0.25, 0.0), BinDensity(2.0, 0.025, 0.0)
    return DiversityBins(
        np.full(SIZE, -math.inf), np.zeros(SIZE, Successor.dtype), np.zeros(SIZE, np.int32), fine, coarse, -math.inf
    )


def successor(bins, parent, rank, track_rad):
    slot = enter(bins, rank, track_rad, 6810.0, 0)
    if slot >= 0:
        bins.successors["parent"][slot] = parent


def picked_parents(bins, quota, count):
    entered, picked = np.flatnonzero(bins.ranks > -math.inf), np.zeros(count, Successor.dtype)
    return picked["parent"][: pick(bins, entered[np.argsort(-bins.ranks[entered])], quota, picked)].tolist()


def test_a_fine_bin_keeps_only_its_best_successor_whole_turns_apart_too():
    bins = new_bins()
    for parent, (rank, track_rad) in enumerate([(1.0, 0.101), (3.0, 0.102 + math.tau), (2.0, 0.103)]):
        successor(bins, parent, rank, track_rad)
    assert picked_parents(bins, 5, 5) == [1]


def test_a_crowded_coarse_bin_gives_way_to_worse_successors_elsewhere_while_there_are_any():
    def crowded():
        bins = new_bins()
        for parent, (rank, track_rad) in enumerate([(9.0, 0.0), (8.0, 0.05), (7.0, 0.1), (1.0, 2.0)]):
            successor(bins, parent, rank, track_rad)
        return bins

    assert picked_parents(crowded(), 2, 3) == [0, 1, 3]
    assert picked_parents(crowded(), 2, 4) == [0, 1, 3, 2]

import math

import numpy as np

from overflight.optim.beam.cells import OFFER, Cells, Grain, enter, pick

SIZE = 1 << 16


def new_cells():
    fine, coarse = Grain(50.0, 0.25, 1e-6, 0.0), Grain(2.0, 0.025, 1e-6, 0.0)
    return Cells(np.full(SIZE, -math.inf), np.zeros(SIZE, OFFER), np.zeros(SIZE, np.int32), fine, coarse, -math.inf)


def offer(cells, parent, rank, track_rad):
    slot = enter(cells, rank, track_rad, 6810.0, 0.0, 0.0, 0)
    if slot >= 0:
        cells.offers["parent"][slot] = parent


def picked_parents(cells, crowd, count):
    entered, picked = np.flatnonzero(cells.ranks > -math.inf), np.zeros(count, OFFER)
    return picked["parent"][: pick(cells, entered[np.argsort(-cells.ranks[entered])], crowd, picked)].tolist()


def test_a_fine_cell_keeps_only_its_best_offer_whole_turns_apart_too():
    cells = new_cells()
    for parent, (rank, track_rad) in enumerate([(1.0, 0.101), (3.0, 0.102 + math.tau), (2.0, 0.103)]):
        offer(cells, parent, rank, track_rad)
    assert picked_parents(cells, 5, 5) == [1]


def test_a_crowded_coarse_cell_gives_way_to_worse_offers_elsewhere_while_there_are_any():
    def crowded():
        cells = new_cells()
        for parent, (rank, track_rad) in enumerate([(9.0, 0.0), (8.0, 0.05), (7.0, 0.1), (1.0, 2.0)]):
            offer(cells, parent, rank, track_rad)
        return cells

    assert picked_parents(crowded(), 2, 3) == [0, 1, 3]
    assert picked_parents(crowded(), 2, 4) == [0, 1, 3, 2]

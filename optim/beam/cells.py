"""Diversity. Offers that would end a slot in nearly the same state compete, so that the beam spreads over all states.

A fine cell keeps its best offer only, and a coarse cell a few. Both are hashed with no regard for collisions: two
cells that collide just compete, which costs a little diversity and makes an entry a single memory access.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from overflight.models.compilation import kernel
from overflight.models.constants import Floats, Ints
from overflight.models.fast.elements import wrapped

OFFER = np.dtype(
    [
        ("parent", np.int32),
        ("coarse", np.int32),
        ("delay_s", np.float64),
        ("period_change", np.float64),
        ("aim_s", np.float64),  # the time on the parent's coast at which the child must match its estimate
    ],
    align=True,
)

_GOLDEN, _MIXER = 0x1E3779B97F4A7C15, 0x3F58476D1CE4E5B9  # odd multipliers that spread bits well


class Grain(NamedTuple):
    """Cells per radian of ground track, per km of semi-major axis, per km of a·e, and per stored look."""

    track: float
    size: float
    shape: float
    stored: float


class Cells(NamedTuple):
    """`ranks`, `offers` and `crowds` have one length, a power of two."""

    ranks: Floats
    offers: Any
    crowds: Any
    fine: Grain
    coarse: Grain
    floor: float
    """Offers below this rank have no chance, and are not entered."""


@kernel
def scramble(number: int) -> int:
    """A cheap hash into 31 bits."""
    number *= _GOLDEN
    return (((number ^ (number >> 29)) * _MIXER) >> 32) & 0x7FFFFFFF


@kernel
def enter(cells: Cells, rank: float, track_rad: float, a_km: float, ex_km: float, ey_km: float, stored: int) -> int:
    """Claim the fine cell of a state. Returns where to write the offer, or -1 if the cell holds a better one."""
    track_rad, mask = wrapped(track_rad), len(cells.ranks) - 1
    slot = _cell(cells.fine, track_rad, a_km, ex_km, ey_km, stored) & mask
    if rank <= cells.ranks[slot]:
        return -1
    cells.ranks[slot] = rank
    cells.offers[slot].coarse = _cell(cells.coarse, track_rad, a_km, ex_km, ey_km, stored) & mask
    return slot


@kernel
def pick(cells: Cells, best_first: Ints, crowd: int, picked: Any) -> int:
    """Fill `picked` with the best offers, at most `crowd` per coarse cell while there are others; count them."""
    count = 0
    for index in range(len(cells.crowds)):
        cells.crowds[index] = 0
    while count < min(len(picked), len(best_first)):
        for slot in best_first:
            coarse = cells.offers[slot].coarse
            if count < len(picked) and cells.ranks[slot] > -math.inf and cells.crowds[coarse] < crowd:
                cells.crowds[coarse] += 1
                picked[count] = cells.offers[slot]
                cells.ranks[slot], count = -math.inf, count + 1
        crowd *= 2
    return count


@kernel
def _cell(grain: Grain, track_rad: float, a_km: float, ex_km: float, ey_km: float, stored: int) -> int:
    # Offsets keep every number positive, so that truncation rounds down, and centre a cell on a circular orbit.
    key = int((track_rad + math.pi) * grain.track) * 4099 + int(a_km * grain.size)
    key = (key * 257 + int(ex_km * grain.shape + 128.5)) * 257 + int(ey_km * grain.shape + 128.5)
    return scramble(key * 67 + int(stored * grain.stored))

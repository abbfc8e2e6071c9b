"""Diversity bins. Successors that would end a slot in nearly the same state compete, so that the beam spreads out.

A fine bin keeps its best successor only, and a coarse bin a few. Both are hashed with no regard for collisions: two
bins that collide just compete, which costs a little diversity and makes an entry a single memory access.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from overflight.models.compilation import inlined, kernel
from overflight.models.constants import Floats, Ints
from overflight.models.propagator.elements import wrapped
from overflight.models.records import Int32, Record, Records

_GOLDEN, _MIXER = 0x1E3779B97F4A7C15, 0x3F58476D1CE4E5B9  # odd multipliers that spread bits well


class Successor(Record):
    """A node's child, estimated and not yet flown."""

    parent: Int32
    coarse: Int32
    delay_s: float
    period_change: float
    across_m_s: float
    aim_s: float
    """The time on the parent's coast at which the child must match its estimate."""


class BinDensity(NamedTuple):
    """Bins per radian of ground track, per km of semi-major axis, and per stored look."""

    track: float
    size: float
    stored: float


class DiversityBins(NamedTuple):
    """`ranks`, `successors` and `counts` have one length, a power of two."""

    ranks: Floats
    successors: Records[Successor]
    counts: NDArray[np.int32]
    fine: BinDensity
    coarse: BinDensity
    floor: float
    """Successors below this rank have no chance, and are not entered."""


@kernel
def scramble(number: int) -> int:
    """A cheap hash into 31 bits."""
    number *= _GOLDEN
    return (((number ^ (number >> 29)) * _MIXER) >> 32) & 0x7FFFFFFF


@inlined
def enter(bins: DiversityBins, rank: float, track_rad: float, a_km: float, stored: int) -> int:
    """Claim the fine bin of a state. Returns where to write the successor, or -1 if the bin holds a better one."""
    track_rad, mask = wrapped(track_rad), len(bins.ranks) - 1
    place = _bin(bins.fine, track_rad, a_km, stored) & mask
    if rank <= bins.ranks[place]:
        return -1
    bins.ranks[place] = rank
    bins.successors[place].coarse = _bin(bins.coarse, track_rad, a_km, stored) & mask
    return place


@kernel
def pick(bins: DiversityBins, best_first: Ints, quota: int, picked: Records[Successor]) -> int:
    """Fill `picked` with the best successors, at most `quota` per coarse bin while there are others; count them."""
    count = 0
    for index in range(len(bins.counts)):
        bins.counts[index] = 0
    while count < min(len(picked), len(best_first)):
        for place in best_first:
            coarse = bins.successors[place].coarse
            if count < len(picked) and bins.ranks[place] > -math.inf and bins.counts[coarse] < quota:
                bins.counts[coarse] += 1
                picked[count] = bins.successors[place]
                bins.ranks[place], count = -math.inf, count + 1
        quota *= 2
    return count


@kernel
def _bin(density: BinDensity, track_rad: float, a_km: float, stored: int) -> int:
    # Adding π keeps the angle positive, so that truncation rounds down.
    key = int((track_rad + math.pi) * density.track) * 4099 + int(a_km * density.size)
    return scramble(key * 67 + int(stored * density.stored))

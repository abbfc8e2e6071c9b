"""The settings of the search of orbits: those that a campaign may give, and those that were tuned once for all."""

import math
from dataclasses import dataclass

from pydantic import Field

from overflight.problems.family import Settings
from overflight.problems.observation.search.orbits.requirements import Weights

Temperatures = tuple[tuple[float, float], float]
"""The range of a cycle's first temperature, and its last, in targets."""


class OrbitOptions(Settings):
    effort: float = Field(
        4.0, gt=0, le=1e5, description="The work of the first round, in about the seconds that it takes on one core."
    )
    growth: float = Field(
        0.5, ge=0, le=2, description="The work of round n is the first round's times n to this power."
    )


_WEIGHTS = Weights(near_km=250.0, per_miss=0.7, per_gap=0.8, step=0.1, step_width=0.03, undone=0.0, hope=math.inf)


@dataclass(frozen=True)
class OrbitTuning:
    """A pair of numbers is a range."""

    # The cost
    weights: Weights = _WEIGHTS  # each cycle varies them
    tank_cost: float = 6.0  # of all the fuel, in targets
    fuel_cost: float = 1.0  # of the fuel of the best plan that does all
    thrift: tuple[float, float] = (0.4, 2.5)  # a factor on those, once all is done
    first_thrift: tuple[float, float] = (0.1, 2.5)  # and until then
    far_from_all: float = 0.8  # of the points: with less, some targets are best given up

    # A round
    pool: int = 5  # of plans that earlier cycles ended with
    moves_per_satellite: int = 12_000  # in a cycle of the first round
    most_share: float = 0.7  # of a round's effort, for one cycle
    fresh_chance: float = 0.3  # that a cycle does not start from the pool
    first_fresh_chance: float = 0.6  # ... while no free orbits have done everything
    burn_chance: float = 0.6  # that one from the pool tries burns
    pattern_chance: float = 0.4  # that a fresh one starts from the best pattern
    pattern_share: float = 0.15  # of its effort, to find that

    # A cycle
    fresh: Temperatures = ((0.3, 0.45), 0.07)
    reheated: Temperatures = ((0.12, 0.35), 0.05)
    burning: Temperatures = ((0.04, 0.2), 0.02)
    least_moves: int = 60  # of one satellite's turn
    moves_per_other: int = 3
    step_shares: tuple[float, float] = (0.08, 12.0)  # of the distance at which a miss is near
    quench_share: float = 0.12  # this last part of a cycle cools by `quench` more, to make the near misses
    quench: float = 0.06

    # A design that must last
    patterns_kept: int = 4  # of the sweep, to go on from
    step_sizes: tuple[float, ...] = (30.0, 0.04, 0.2, 0.5)  # the greatest: in km, and in rad for the three angles
    stepping_s: float = 0.4  # of random steps, before each annealing
    lasting_cycle_s: float = 0.6
    lasting: Temperatures = ((0.1, 3.0), 0.05)
    annealed_days: float = 4.0  # or, if that is longer,
    annealed_gaps: float = 12.0  # so many of the longest gap
    spare_km: float = 25.0  # by which the annealing's swath is narrower, and at most
    spare_share: float = 0.03  # of its half
    shorter_gaps: tuple[float, float] = (0.85, 0.99)  # what an annealing aims at, of the gap that it starts from

"""The two descents that a design goes through: one spreads the satellites well, and one mends its gaps."""

import math

import numpy as np

from overflight.models.constants import Ints
from overflight.models.gdop import BLOCK
from overflight.problems.constellation.design.closing import closed
from overflight.problems.constellation.design.descent import Stage, board_for, descend, shortfall_of, softness
from overflight.problems.constellation.design.fleet import Fleet, survey_of
from overflight.problems.constellation.design.layout import spread_cities
from overflight.problems.constellation.scenario import Scenario

# Larger steps, or sparser samples, break the rings up, and descent does not find as good an order again.
_SPREAD = Stage(300, step_deg=(2.5, 1.0), ramp_deg=(24, 10), below=(0.3, 0.3), margin=(8, 4), stride=6)
_SETTLE = Stage(150, step_deg=(1.5, 0.4), ramp_deg=(8, 8), below=(0.3, 0.3), margin=(3, 3), stride=4, memory=8)
# At its end a satellite on the mask weighs under 1%, too little to make up a fix: what passes here passes the rules.
_MEND = Stage(600, (0.8, 0.05), ramp_deg=(6, 1), below=(0.25, 0.2), margin=(2, 1.2), stride=16, memory=100, growth=0.3)
_FIRST_WATCHED = 8 * BLOCK
_MOST_PASSES = 12
_PATIENCE = (1, 3)
"""Mending ends after this many passes that bring no fewer gaps: the first far from the goal, the second near it."""
_NEAR_GAPS, _CLOSABLE_GAPS, _HOPELESS_GAPS = 3, 40, 25
"""A gap is a city and a sample at which GDOP is over the limit. The last of these counts at one city alone."""


def settled(scenario: Scenario, fleet: Fleet, cities: Ints) -> tuple[Fleet, float]:
    """The fleet at a minimum of a very smooth shortfall at a few of `cities`, and that shortfall."""
    board = board_for(scenario, _spread(scenario, cities, BLOCK))
    fleet = descend(scenario, board, descend(scenario, board, fleet, _SPREAD), _SETTLE)
    return fleet, shortfall_of(scenario, board, fleet, softness(scenario, _SETTLE, 1.0))[0]


def mended(scenario: Scenario, fleet: Fleet, cities: Ints) -> Fleet:
    """The fleet moved until it serves `cities`; or, if that fails, the nearest that it came.

    Of many cities, the descent looks at a spread. Others join them when the exact GDOP finds that they fail.
    """
    watched = _spread(scenario, cities, _FIRST_WATCHED)
    board = board_for(scenario, watched)
    best, fewest, idle = fleet, math.inf, 0
    for _ in range(_MOST_PASSES):
        fleet = descend(scenario, board, fleet, _MEND)
        failures = survey_of(scenario, fleet).failures
        if 0 < failures[watched].sum() <= _CLOSABLE_GAPS:
            fleet = closed(scenario, fleet, watched)
            failures = survey_of(scenario, fleet).failures
        gaps = int(failures[cities].sum())
        best, fewest, idle = (fleet, gaps, 0) if gaps < fewest else (best, fewest, idle + 1)
        if not gaps or failures[cities].max() > _HOPELESS_GAPS or idle >= _PATIENCE[fewest <= _NEAR_GAPS]:
            break
        unseen = np.setdiff1d(cities[failures[cities] > 0], watched)
        if failures[unseen].sum() >= failures[watched].sum():
            watched = np.union1d(watched, _spread(scenario, unseen, 2 * BLOCK))
            board = board_for(scenario, watched)
    return best


def _spread(scenario: Scenario, cities: Ints, count: int) -> Ints:
    return cities[spread_cities(scenario.ups[cities], count)]

"""The two descents that a design goes through: one spreads the satellites well, and one repairs its gaps."""

import math

import numpy as np

from overflight.models.constants import Ints
from overflight.models.gdop import BLOCK
from overflight.problems.constellation.design.descent import DescentStage, descend, grid_for, smoothing_at, violation_of
from overflight.problems.constellation.design.fleet import Fleet, survey_of
from overflight.problems.constellation.design.gap_closing import close_gaps
from overflight.problems.constellation.design.layout import spread_cities
from overflight.problems.constellation.scenario import Scenario

# Larger steps, or sparser samples, break the rings up, and descent does not find as good an order again.
_SPREAD = DescentStage(300, step_deg=(2.5, 1.0), ramp_deg=(24, 10), below=(0.3, 0.3), margin=(8, 4), stride=6)
_REFINE = DescentStage(150, step_deg=(1.5, 0.4), ramp_deg=(8, 8), below=(0.3, 0.3), margin=(3, 3), stride=4, memory=8)
# At its end a satellite on the mask weighs under 1%, too little to make up a fix: what passes here passes the rules.
_REPAIR = DescentStage(
    600, step_deg=(0.8, 0.05), ramp_deg=(6, 1), below=(0.25, 0.2), margin=(2, 1.2), stride=16, memory=100, growth=0.3
)
_FIRST_ACTIVE = 8 * BLOCK
_MOST_PASSES = 12
_PATIENCE = (1, 3)
"""A repair ends after this many passes that bring no fewer gaps: the first with many left, the second with few."""
_NEAR_GAPS, _CLOSABLE_GAPS, _UNREPAIRABLE_GAPS = 3, 40, 25
"""A gap is a city and a sample at which GDOP is over the limit. The last of these counts at one city alone."""


def minimize_violation(scenario: Scenario, fleet: Fleet, cities: Ints) -> tuple[Fleet, float]:
    """The fleet at a minimum of a very smooth constraint violation at a few of `cities`, and that violation."""
    grid = grid_for(scenario, _spread(scenario, cities, BLOCK))
    fleet = descend(scenario, grid, descend(scenario, grid, fleet, _SPREAD), _REFINE)
    return fleet, violation_of(scenario, grid, fleet, smoothing_at(scenario, _REFINE, 1.0))[0]


def repaired(scenario: Scenario, fleet: Fleet, cities: Ints) -> Fleet:
    """The fleet moved until it serves `cities`; or, if that fails, the nearest that it came.

    Of many cities, the descent looks at a spread. Others join them when the exact GDOP finds that they fail.
    """
    active = _spread(scenario, cities, _FIRST_ACTIVE)
    grid = grid_for(scenario, active)
    best, fewest, idle = fleet, math.inf, 0
    for _ in range(_MOST_PASSES):
        fleet = descend(scenario, grid, fleet, _REPAIR)
        failures = survey_of(scenario, fleet).failures
        if 0 < failures[active].sum() <= _CLOSABLE_GAPS:
            fleet = close_gaps(scenario, fleet, active)
            failures = survey_of(scenario, fleet).failures
        gaps = int(failures[cities].sum())
        best, fewest, idle = (fleet, gaps, 0) if gaps < fewest else (best, fewest, idle + 1)
        if not gaps or failures[cities].max() > _UNREPAIRABLE_GAPS or idle >= _PATIENCE[fewest <= _NEAR_GAPS]:
            break
        inactive = np.setdiff1d(cities[failures[cities] > 0], active)
        if failures[inactive].sum() >= failures[active].sum():
            active = np.union1d(active, _spread(scenario, inactive, 2 * BLOCK))
            grid = grid_for(scenario, active)
    return best


def _spread(scenario: Scenario, cities: Ints, count: int) -> Ints:
    return cities[spread_cities(scenario.ups[cities], count)]

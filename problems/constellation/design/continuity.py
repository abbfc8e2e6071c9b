"""Continuous service, by constraint generation.

A sweep of the descent visits a different one in 61 of the dense check's instants. Those that fail, or nearly, join
the samples that every sweep visits, and stay until they have long been safe. That goes on until the dense check passes.
"""

from overflight.models.constants import Ints
from overflight.problems.constellation.design.descent import DescentStage, descend, grid_for
from overflight.problems.constellation.design.fleet import Fleet, failures_of, survey_of
from overflight.problems.constellation.scenario import Scenario

_FIRST_SAMPLES = 4000
_UNREPAIRABLE_SHARE = 0.005
"""Of the cities' first samples: with more gaps than this, a dense repair fails, and takes long over it."""
_WIDEN = DescentStage(400, step_deg=(1, 0.2), ramp_deg=(10, 6), below=(0.25, 0.25), margin=(3, 2), stride=61)
_CLOSE = DescentStage(
    600, step_deg=(0.3, 0.02), ramp_deg=(5, 1), below=(0.25, 0.2), margin=(2, 1.2), stride=61, memory=130, growth=0.3
)
_FINISH = _CLOSE._replace(step_deg=(0.1, 0.01), ramp_deg=(2, 1), margin=(1.5, 1.2))
_LEAST_PROGRESS = 2
"""A stage must divide the gaps by this for the next to be tried."""


def first_samples(scenario: Scenario) -> Scenario:
    """The scenario in which a partial plan is first judged."""
    return scenario.sampled_at(scenario.scattered_times_s(_FIRST_SAMPLES)) if scenario.is_continuous else scenario


def repaired_throughout(scenario: Scenario, fleet: Fleet, cities: Ints) -> Fleet:
    """The fleet moved until it serves `cities` at every checked instant; or, if that fails, the nearest it came."""
    if survey_of(first_samples(scenario), fleet).failures[cities].mean() > _UNREPAIRABLE_SHARE * _FIRST_SAMPLES:
        return fleet
    dense = scenario.sampled_at(scenario.checked_times_s)
    grid = grid_for(dense, cities)
    best = fleet = descend(dense, grid, fleet, _WIDEN)
    gaps = failures_of(scenario, fleet)[cities].sum()
    for stage in (_CLOSE, _FINISH, _FINISH, _FINISH):
        if not gaps:
            break
        fleet, before = descend(dense, grid, fleet, stage), gaps
        gaps = failures_of(scenario, fleet)[cities].sum()
        best = fleet if gaps < before else best
        if gaps * _LEAST_PROGRESS > before:
            break
    return best

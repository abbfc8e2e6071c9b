"""Which targets a satellite could see with all its fuel, if it had nothing else to do."""

import math
from collections.abc import Sequence

import numpy as np

from overflight.models.constants import Floats, Ints
from overflight.models.detector.swath import LOOK
from overflight.problems.observation.claims.misses import Reach
from overflight.problems.observation.planning.plan import NumericalPlan
from overflight.problems.observation.search.exact.burn_grid import WINDOWS, coarse_grid
from overflight.problems.observation.search.exact.candidates import Candidates, CoarseBurns
from overflight.problems.observation.search.exact.goal import Goal, counts_of
from overflight.problems.observation.search.exact.linear_flight import LinearFlight
from overflight.problems.observation.search.exact.reachable_passes import looks_in_reach
from overflight.problems.observation.search.exact.thrust_cells import thrust_cells


def soonest_looks_s(coasting: NumericalPlan, movable: Sequence[int], goal: Goal) -> list[Floats]:
    """Per task and target, about when it could first be seen, or infinity."""
    soonest_s = [np.full(len(score.prices), math.inf) for score in goal.scores]
    for own_s, outcome in zip(soonest_s, coasting.outcomes, strict=True):
        np.minimum.at(own_s, outcome.accesses.target, outcome.accesses.time_s)
    for satellite in movable:
        wanted = [np.flatnonzero(score.prices > 0) for score in goal.scores]
        passes = Candidates.of(_all_burns(coasting, satellite, goal.most_kg), goal, wanted, 0.0).events()[0]
        for task, own_s in enumerate(soonest_s):
            looks = passes[(passes["task"] == task) & (passes["kind"] == LOOK)]
            np.minimum.at(own_s, looks["site"], looks["last_s"])
    return soonest_s


def reach_of_targets(coasting: NumericalPlan, movable: Sequence[int], goal: Goal) -> list[Ints]:
    """Per task, a `Reach` for each target."""
    reach = [np.where(done > 0, Reach.WITHIN_FUEL, Reach.NO_PASS) for done in counts_of(coasting)]
    for satellite in filter(coasting.is_whole, range(len(coasting.trajectories))):
        burns = _all_burns(coasting, satellite, goal.most_kg * (satellite in movable))
        linear, wanted = burns.linear, _short_of(Reach.WITHIN_FUEL, reach, goal)
        passes = Candidates.of(burns, goal, wanted, 0.0).events()[0]
        for task, own in enumerate(reach):
            own[passes["site"][(passes["task"] == task) & (passes["kind"] == LOOK)]] = Reach.WITHIN_FUEL
        anywhere = burns.reach()
        anywhere = anywhere._replace(
            shifts_s=np.full(len(anywhere.times_s), 0.5 * linear.period_s), rise_km=0.0, left_km=0.0
        )
        for task, targets in enumerate(_short_of(Reach.BEYOND_FUEL, reach, goal)):
            looks = looks_in_reach(linear, task, targets, goal.dues_s[task], anywhere)
            is_in_time = (looks["last_s"] >= linear.scenario.tasks[task].start_s) & (
                looks["first_s"] <= goal.dues_s[task]
            )
            reach[task][looks["site"][is_in_time & (looks["last_s"] > looks["first_s"])]] = Reach.BEYOND_FUEL
    return reach


def _all_burns(coasting: NumericalPlan, satellite: int, most_kg: float) -> CoarseBurns:
    linear = LinearFlight(coasting, satellite)
    grid = (
        thrust_cells(linear, linear.end_s, WINDOWS)
        if linear.has_weak_thruster
        else coarse_grid(linear, linear.end_s, 0.0)
    )
    return CoarseBurns(linear, grid, most_kg, math.inf)


def _short_of(level: Reach, reach: list[Ints], goal: Goal) -> list[Ints]:
    return [np.flatnonzero((score.prices > 0) & (own < level)) for score, own in zip(goal.scores, reach, strict=True)]

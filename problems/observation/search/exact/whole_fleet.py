"""The program for the whole fleet about its coasting flights, under a budget of fuel that grows step by step.

A small budget leaves few passes and small big-Ms, so it is solved quickly. Once a plan does all that can be done,
a better one must fit that plan's own fuel and times, and the program for that budget is the last.
"""

import math
from dataclasses import replace
from typing import NamedTuple

from overflight.problems.observation.search.exact.goal import Goal
from overflight.problems.observation.search.exact.linear_flight import LinearFlight
from overflight.problems.observation.search.exact.planner import Planner
from overflight.problems.observation.search.exact.selection import Scope


class FleetSearch(NamedTuple):
    """How far it got. This steers the search and proves nothing, as these programs leave out large burns."""

    is_whole: bool = False
    """Whether the last program held all the passes that it found."""
    is_closed: bool = False
    """Whether nothing is left to gain in that program."""
    next_kg: float = 0.0
    """The budget to go on from, which is infinite once the last program was tried."""


def search_whole_fleet(
    planner: Planner, goal: Goal, budget_kg: float, most_passes: int, nodes: int, until_s: float
) -> FleetSearch:
    """From `budget_kg` up, until a program is too hard or the effort has reached `until_s`."""
    tuning = planner.tuning
    coasting = planner.coasting
    satellites = planner.movable(coasting)
    if not satellites:
        return FleetSearch(is_whole=True, is_closed=True)
    per_m_s = max(LinearFlight(coasting, satellite).kg_per_m_s for satellite in satellites)
    budget_kg = max(budget_kg, tuning.first_budget_m_s * per_m_s)
    while True:
        narrow = planner.narrowed(goal)
        is_last = budget_kg >= tuning.nearly_all * narrow.most_kg
        step = narrow if is_last else replace(narrow, most_kg=budget_kg)
        scope = Scope(satellites, most_passes, is_thorough=is_last or narrow is not goal, only_whole=True)
        own_nodes = nodes if is_last else math.ceil(tuning.early_node_share * nodes)
        bound, is_solved, is_closed = planner.attempt(
            coasting, scope, step, own_nodes, tuning.choices if is_last else 1
        )
        if is_last:
            return FleetSearch(bound < math.inf, is_closed and bound < math.inf, math.inf)
        # While the budget still holds the plan back, a greater one only makes a harder program.
        is_stuck = not is_solved and (planner.narrowed(goal) is goal or not goal.scale)
        if is_stuck or planner.effort.spent_s > (2 if is_solved else 1) * until_s:
            return FleetSearch(next_kg=budget_kg * tuning.budget_growth)
        budget_kg *= tuning.budget_growth

"""Where a descent starts: rings on a new choice of carriers, or a fleet that is shaken or partly regrown."""

import numpy as np

from overflight.problems.constellation.design.fleet import NO_FLEET, Fleet, carriers_of
from overflight.problems.constellation.design.goals import Goal
from overflight.problems.constellation.design.layout import Menu, best_layout, filled, menu_for, option_like, rings_of
from overflight.problems.constellation.design.repair import settled
from overflight.problems.constellation.design.trimming import trimmed
from overflight.problems.constellation.scenario import Scenario

_LAYOUT_STEPS = 300
_OVERDRAFT = (0.04, 0.12)
"""Carriers are filled for this share more than the budget, and then trimmed: the best designs leave seats empty."""
_CHOICE_NOISE = 0.02
_SHAKE_RAD = (0.03, 0.2)


def new_rings(scenario: Scenario, goal: Goal, rng: np.random.Generator, steps: int = _LAYOUT_STEPS) -> Fleet:
    """Full carriers, which may cost a little more than the goal allows."""
    menu = menu_for(scenario, goal.cities)
    return _with_rings(scenario, NO_FLEET, menu, best_layout(menu, _overdrawn(menu, goal, rng), rng, steps), rng)


def regrown(scenario: Scenario, fleet: Fleet, goal: Goal, dropped: int, rng: np.random.Generator) -> Fleet:
    """The fleet less `dropped` of its carriers, and with full ones in their place: perhaps the same, in new rings."""
    menu, owners = menu_for(scenario, goal.cities), carriers_of(scenario, fleet)
    carriers = rng.permutation(np.unique(owners))
    options = [option_like(menu, fleet.only(owners == carrier)) for carrier in carriers]
    kept, budget = options[dropped:], max(_overdrawn(menu, goal, rng), menu.prices[options].sum())
    added = filled(menu, kept, budget, rng, _CHOICE_NOISE * rng.random())[len(kept) :]
    return _with_rings(scenario, fleet.only(np.isin(owners, carriers[dropped:])), menu, added, rng)


def shaken(fleet: Fleet, rng: np.random.Generator) -> Fleet:
    return fleet._replace(phase_rad=fleet.phase_rad + rng.normal(0.0, rng.uniform(*_SHAKE_RAD), fleet.size))


def fitted(scenario: Scenario, fleet: Fleet, goal: Goal, rng: np.random.Generator) -> tuple[Fleet, float]:
    """The fleet within the goal's budget and settled, and its shortfall."""
    return settled(scenario, trimmed(scenario, fleet, goal.cities, goal.budget, rng), goal.cities)


def _overdrawn(menu: Menu, goal: Goal, rng: np.random.Generator) -> float:
    return max(goal.budget * (1.0 + rng.uniform(*_OVERDRAFT)), menu.prices.min())


def _with_rings(scenario: Scenario, fleet: Fleet, menu: Menu, options: list[int], rng: np.random.Generator) -> Fleet:
    for option in options:
        fleet = fleet.joined(rings_of(scenario, menu.options[option], rng))
    return fleet

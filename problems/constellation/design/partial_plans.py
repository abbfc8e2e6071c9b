"""Partial plans, the fleets that a descent starts from: new rings, or a fleet perturbed or with new carriers."""

import numpy as np

from overflight.problems.constellation.design.fleet import NO_FLEET, Fleet, carriers_of
from overflight.problems.constellation.design.layout import (
    OptionTable,
    best_layout,
    filled,
    option_like,
    option_table_for,
    rings_of,
)
from overflight.problems.constellation.design.pruning import pruned
from overflight.problems.constellation.design.repair import minimize_violation
from overflight.problems.constellation.design.requirements import Requirement
from overflight.problems.constellation.scenario import Scenario

_LAYOUT_STEPS = 300
_OVERSPEND = (0.04, 0.12)
"""Carriers are filled for this share more than the budget, and then pruned: the best designs leave seats empty."""
_CHOICE_NOISE = 0.02
_PERTURBATION_RAD = (0.03, 0.2)


def new_rings(
    scenario: Scenario, requirement: Requirement, rng: np.random.Generator, steps: int = _LAYOUT_STEPS
) -> Fleet:
    """Full carriers, which may cost a little more than the requirement allows."""
    table = option_table_for(scenario, requirement.cities)
    options = best_layout(table, _raised_budget(table, requirement, rng), rng, steps)
    return _with_rings(scenario, NO_FLEET, table, options, rng)


def with_new_carriers(
    scenario: Scenario, fleet: Fleet, requirement: Requirement, dropped: int, rng: np.random.Generator
) -> Fleet:
    """The fleet less `dropped` of its carriers, and with full ones in their place: perhaps the same, in new rings."""
    table, carrier_indices = option_table_for(scenario, requirement.cities), carriers_of(scenario, fleet)
    carriers = rng.permutation(np.unique(carrier_indices))
    options = [option_like(table, fleet.only(carrier_indices == carrier)) for carrier in carriers]
    kept, budget = options[dropped:], max(_raised_budget(table, requirement, rng), table.prices[options].sum())
    added = filled(table, kept, budget, rng, _CHOICE_NOISE * rng.random())[len(kept) :]
    return _with_rings(scenario, fleet.only(np.isin(carrier_indices, carriers[dropped:])), table, added, rng)


def perturbed(fleet: Fleet, rng: np.random.Generator) -> Fleet:
    return fleet._replace(phase_rad=fleet.phase_rad + rng.normal(0.0, rng.uniform(*_PERTURBATION_RAD), fleet.size))


def optimized_within_budget(
    scenario: Scenario, fleet: Fleet, requirement: Requirement, rng: np.random.Generator
) -> tuple[Fleet, float]:
    """The fleet pruned to the budget and optimized, and its constraint violation."""
    affordable = pruned(scenario, fleet, requirement.cities, requirement.budget, rng)
    return minimize_violation(scenario, affordable, requirement.cities)


def _raised_budget(table: OptionTable, requirement: Requirement, rng: np.random.Generator) -> float:
    return max(requirement.budget * (1.0 + rng.uniform(*_OVERSPEND)), table.prices.min())


def _with_rings(
    scenario: Scenario, fleet: Fleet, table: OptionTable, options: list[int], rng: np.random.Generator
) -> Fleet:
    for option in options:
        fleet = fleet.joined(rings_of(scenario, table.options[option], rng))
    return fleet

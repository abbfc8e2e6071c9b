"""What to require of the next design: more cities if some are not served, and otherwise a lower cost."""

import math
from typing import NamedTuple

import numpy as np

from overflight.models.constants import Ints
from overflight.problems.constellation.design.catalogue import catalogue_of
from overflight.problems.constellation.design.fleet import Fleet, carriers_of, cost_of, failures_of
from overflight.problems.constellation.scenario import COST_DECIMALS, Scenario

_DEEPEST_CUT = 0.25
"""Of the cost, at a step size of 1."""
_SAVING_SHARE = 0.25
"""While cities are left unserved, this share of the requirements save money on those that are served."""
_DISTANCE_NOISE = 0.3
_MOST_SEATS_LOST = 0.7
"""Giving up a carrier may cost this share of its seats in satellites."""


class Requirement(NamedTuple):
    """Serve these cities within this budget."""

    cities: Ints
    budget: float
    cuts_cost: bool
    """Whether it asks for a lower cost, and not for more cities."""
    needs_restart: bool = False
    """Whether the best design is no use as a start."""


def wanted_cities(scenario: Scenario) -> Ints:
    return np.flatnonzero(scenario.weights > 0.0)


def next_requirement(scenario: Scenario, best: Fleet, step_size: float, rng: np.random.Generator) -> Requirement:
    """A requirement that beats `best`: by the least possible at a `step_size` of 0, and by the most at 1."""
    wanted = wanted_cities(scenario)
    failed = failures_of(scenario, best)[wanted] > 0
    served, missed = wanted[~failed], wanted[failed]
    if not len(missed) or (len(served) and rng.random() < _SAVING_SHARE):
        cost = cost_of(scenario, best)
        satellites = max(math.floor(step_size * _DEEPEST_CUT * cost / scenario.satellite_price), 1)
        return Requirement(served, round(cost - satellites * scenario.satellite_price, COST_DECIMALS), cuts_cost=True)
    more = _easiest_first(scenario, served, missed, rng)[: max(math.ceil(step_size * len(missed)), 1)]
    return Requirement(np.union1d(served, more), scenario.max_cost, cuts_cost=False)


def with_fewer_carriers(scenario: Scenario, best: Fleet, requirement: Requirement) -> Requirement:
    """The requirement, tightened to the price of `best` without its emptiest carrier and with the rest full.

    While `best` has few empty seats, that is out of reach, and the requirement stays as it is.
    """
    indices, seats_taken = np.unique(carriers_of(scenario, best), return_counts=True)
    rest = [catalogue_of(scenario).carriers[index] for index in indices]
    emptiest = rest.pop(seats_taken.argmin())
    if not rest or best.size - sum(carrier.seats for carrier in rest) > _MOST_SEATS_LOST * emptiest.seats:
        return requirement
    full = sum(carrier.price + carrier.seats * scenario.satellite_price for carrier in rest)
    return requirement._replace(budget=min(requirement.budget, round(full, COST_DECIMALS)), needs_restart=True)


def is_met(scenario: Scenario, fleet: Fleet, requirement: Requirement) -> bool:
    return cost_of(scenario, fleet) <= requirement.budget and not failures_of(scenario, fleet)[requirement.cities].any()


def _easiest_first(scenario: Scenario, served: Ints, missed: Ints, rng: np.random.Generator) -> Ints:
    """Heavy cities near those served come first. With none served, a city drawn by weight stands in for them."""
    weights = scenario.weights[missed]
    anchors = served if len(served) else rng.choice(missed, 1, p=weights / weights.sum())
    distances = np.linalg.norm(scenario.ups[missed, None] - scenario.ups[anchors], axis=2).min(axis=1)
    noise = rng.lognormal(0.0, _DISTANCE_NOISE, len(missed))
    return missed[np.argsort(distances * noise / np.sqrt(weights), kind="stable")]

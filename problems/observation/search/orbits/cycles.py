"""One cycle of annealing: the satellites take turns while the temperature falls."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from overflight.models.constants import Floats
from overflight.problems.observation.search.orbits.annealing import FUEL, POINTS, Turn
from overflight.problems.observation.search.orbits.fleet import OrbitFleet
from overflight.problems.observation.search.orbits.moves import Steps
from overflight.problems.observation.search.orbits.requirements import REPEAT, Weights
from overflight.problems.observation.search.orbits.tuning import OrbitTuning

_SOONER, _PAUSE_SHARE = 0.985, 0.03


class Cycle(NamedTuple):
    weights: Weights
    temperatures: tuple[float, float]
    effort_s: float
    burn_chance: float
    per_kg: float


def run_cycle(fleet: OrbitFleet, cycle: Cycle, tuning: OrbitTuning, random: np.random.Generator) -> Iterator[Floats]:
    """Yields the vector of any plan that does everything with no burn, and at last the soonest and the best.

    The fleet is left as the cycle ends, which may be near to a better plan.
    """
    model, (hot, cold), best = fleet.model, cycle.temperatures, None
    soonest = None
    turns = [k for k, own in enumerate(fleet.members) if own.is_free or (cycle.burn_chance and _has_fuel(fleet, k))]
    fleet.reweigh(cycle.weights)
    fleet.standings[1], started_s = -math.inf, fleet.spent_s
    moves, resumes_s = tuning.least_moves + tuning.moves_per_other * len(fleet.members), 0.0
    while (progress := (fleet.spent_s - started_s) / cycle.effort_s) < 1:
        satellite = turns[random.integers(len(turns))]
        quench = max(progress - 1 + tuning.quench_share, 0.0) / tuning.quench_share
        temperature = hot * (cold / hot) ** progress * tuning.quench**quench
        burn_chance = (cycle.burn_chance if fleet.members[satellite].is_free else 1.0) * _has_fuel(fleet, satellite)
        least_km, most_km = (share * cycle.weights.near_km * tuning.quench**quench for share in tuning.step_shares)
        turn = Turn(satellite, moves, temperature, cycle.per_kg, model.max_total_fuel_kg, int(random.integers(2**30)))
        if fleet.anneal(turn, Steps(least_km * (0.3 if burn_chance else 1.0), most_km, burn_chance)):
            best = fleet.vector(satellite)
            if is_complete(fleet, fleet.standings[1]) and fleet.timed_tasks:
                set_deadlines(fleet, soonest := best)
                fleet.standings[1] = -math.inf
            elif is_complete(fleet, fleet.standings[1]) and not fleet.standings[1, FUEL]:
                # The numerical model may not bear it out, so the cycle goes on, and yields another now and then.
                if fleet.spent_s >= resumes_s:
                    yield best
                    resumes_s = fleet.spent_s + _PAUSE_SHARE * cycle.effort_s
                fleet.standings[1] = -math.inf
    yield from (vector for vector in (soonest, best) if vector is not None)


def is_complete(fleet: OrbitFleet, standing: Floats) -> bool:
    requirements = fleet.table.requirements
    return bool(
        standing[POINTS] > (1 - 1e-9) * requirements["price"].sum() and not (requirements["demand"] == REPEAT).any()
    )


def set_deadlines(fleet: OrbitFleet, vector: Floats) -> None:
    """Where time counts, each task must now end sooner than in this plan, or have shorter gaps.

    The fleet takes that plan.
    """
    fleet.load(vector)
    fleet.standing()
    requirements, lasts_s = fleet.table.requirements, fleet.lasts_s
    for task in fleet.timed_tasks:
        own = requirements["task"] == task
        if fleet.model.objective(task).shortens_gaps:
            requirements["span_s"][own] = _SOONER * max(lasts_s[own].max(), 1.0)
        else:
            spans_s = np.maximum(lasts_s[own].max() - requirements["from_s"][own], 1.0)
            requirements["until_s"][own] = requirements["from_s"][own] + _SOONER * spans_s


def _has_fuel(fleet: OrbitFleet, satellite: int) -> bool:
    return fleet.model.scenario.satellites[satellite].fuel_kg > 0

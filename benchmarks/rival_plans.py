"""Plans that try to beat a run's bounds: the beam's, a stock algorithm's, and a grid of one and two burns."""

import itertools
import math
from collections.abc import Iterator

import numpy as np
import pygmo
from random_scenarios import search

from overflight import api
from overflight.models.propagator.burns import burns_at, impulses_m_s
from overflight.models.rocket import mass_after
from overflight.problems.family import NOMINEE
from overflight.problems.observation.planning.layout import period_of_s
from overflight.problems.observation.planning.model import model_of
from overflight.problems.observation.planning.plan import NumericalPlan, Plan
from overflight.problems.observation.targets.reach import usable_m_s

GENERATIONS, POPULATION, MOST_SATELLITES = 25, 16, 2
AXES = np.array([[0, 1, 0], [0, -1, 0], [0, 0, 1], [0, 0, -1]], float)
ONE_BURN = np.concatenate([AXES, [[1, 0, 0], [-1, 0, 0]], (AXES[[0, 0, 1, 1]] + AXES[[2, 3, 2, 3]]) / math.sqrt(2)])
ONE_SHARES, TWO_SHARES = (0.3, 0.6, 0.85, 0.94, 1.0), ((0.5, 0.5), (0.8, 0.14), (0.25, 0.6))


def searched_verdicts(run: api.Run, scope_m_s: float) -> Iterator[tuple[str, api.Verdict]]:
    """Each search gets only as much fuel as keeps it within the scope. Its plan is judged under the run's campaign."""
    scenario, overrides = run.campaign.scenario, ["search.islands=[{algorithm: beam}]"]
    if scope_m_s < math.inf:
        fulls = [(own.dry_kg + own.fuel_kg, own.exhaust_km_s) for own in scenario.satellites]
        most_kg = min(full_kg - mass_after(full_kg, 1e-3 * scope_m_s, exhaust) for full_kg, exhaust in fulls)
        overrides.append(f"scenario.limits.max_total_fuel_kg={min(most_kg, scenario.limits.max_total_fuel_kg):.6f}")
    campaign = api.load_campaign(run.folder, overrides)
    population = pygmo.population(api.problem(campaign), seed=1)
    for vector in campaign.family.first_vectors(campaign.scenario, POPULATION, 1):
        population.push_back(vector)
    stock = pygmo.algorithm(pygmo.sade(gen=GENERATIONS, ftol=0, xtol=0, seed=1)).evolve(population).champion_x
    for name, vector in (("beam", search(campaign, 1)), ("sade", stock)):
        if files := api.decode(campaign, vector).files:
            yield name, run.campaign.family.verify(scenario, files)


def gridded_plans(run: api.Run, scope_m_s: float) -> Iterator[NumericalPlan]:
    """One satellite's burns are replaced, by up to what it spends in the run's plan and by up to all that it may."""
    scenario, model = run.campaign.scenario, model_of(run.campaign.scenario)
    nominees = [state[NOMINEE] for state in run.state.algorithm_states if NOMINEE in state]
    if model.layout.element_count or not nominees:
        return
    plan = Plan.from_vector(model, nominees[0])
    spent_m_s = [np.linalg.norm(impulses_m_s(flight.burns), axis=1).sum() for flight in plan.trajectories]
    for satellite in sorted(model.steered, key=lambda own: -spent_m_s[own])[:MOST_SATELLITES]:
        body = scenario.satellites[satellite]
        most_m_s = min(usable_m_s(scenario, body), scope_m_s, 2e3 * scenario.limits.max_impulse_km_s)
        for total_m_s in sorted({spent_m_s[satellite], 0.999 * most_m_s} - {0.0}):
            for burns in _grid(scenario.limits, period_of_s(scenario, body), total_m_s):
                yield plan.with_burns(satellite, burns_at(*map(np.array, zip(*burns, strict=True))))


def _grid(limits, period_s: float, total_m_s: float) -> Iterator[list[tuple[float, np.ndarray]]]:
    gap_s, firsts_s = limits.min_impulse_gap_s + 1.0, limits.first_burn_s + period_s * np.arange(4) / 4
    for time_s, direction, share in itertools.product([*firsts_s, firsts_s[0] + gap_s], ONE_BURN, ONE_SHARES):
        yield [(time_s, share * total_m_s * direction)]
    apart_s = (gap_s, 0.5 * period_s * math.ceil(2 * gap_s / period_s))
    for time_s, later_s, one, other, shares in itertools.product(firsts_s[:2], apart_s, AXES, AXES, TWO_SHARES):
        yield [(time_s, shares[0] * total_m_s * one), (time_s + later_s, shares[1] * total_m_s * other)]

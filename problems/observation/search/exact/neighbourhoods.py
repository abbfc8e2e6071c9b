"""Large neighbourhood search: a few satellites are planned anew, while the others fly on as they do."""

import math
from dataclasses import replace

import numpy as np

from overflight.problems.observation.planning.model import MissionModel
from overflight.problems.observation.planning.plan import NumericalPlan
from overflight.problems.observation.search.exact.gap_rows import tasks_with_gaps
from overflight.problems.observation.search.exact.goal import Goal
from overflight.problems.observation.search.exact.linear_flight import LinearFlight
from overflight.problems.observation.search.exact.planner import Planner
from overflight.problems.observation.search.exact.selection import Scope
from overflight.problems.observation.search.exact.strips import has_swept_areas


def search_neighbourhood(planner: Planner, goal: Goal, most_passes: float) -> float:
    """One step. It returns the number of passes for the next: more if this program was solved, and else fewer."""
    tuning = planner.tuning
    random, best = planner.random, planner.best_for(goal)
    satellites = _drawn_satellites(planner, best, goal, tuning.sizes)
    if not satellites:
        planner.effort.spent_s = math.inf
        return most_passes
    narrow, about, trust_s = planner.narrowed(goal), best, float(random.choice(tuning.trusts_s))
    span_s = _drawn_span_s(planner, best, satellites, narrow.dues_s[-1], most_passes)
    if random.random() < tuning.afresh_chance:
        cut = best
        for satellite in satellites:
            cut = cut.with_burns(
                satellite,
                best.trajectories[satellite].asked_burns[
                    best.trajectories[satellite].asked_burns["time_s"] < span_s[0]
                ],
            )
        if set(satellites) <= set(planner.movable(cut)):
            about, trust_s, span_s = cut, math.inf, (span_s[0], math.inf)
    per_m_s = max(LinearFlight(best, satellite).kg_per_m_s for satellite in satellites)
    spare_kg = per_m_s * math.exp(random.uniform(*np.log(tuning.spare_m_s)))
    step = replace(narrow, most_kg=min(narrow.most_kg, best.fuel_cost_kg + spare_kg))
    scope = Scope(satellites, round(most_passes), trust_s, narrow is not goal or random.random() < 0.5, span_s)
    is_solved = planner.attempt(about, scope, step, tuning.nodes, 2).is_solved
    return float(np.clip(most_passes * (tuning.passes_step if is_solved else tuning.passes_step**-2), *tuning.passes))


def search_by_annealing(planner: Planner, goal: Goal, effort_s: float, whole_fleet: bool = False) -> bool:
    """One step for up to a few satellites, over all their passes. Returns whether it gained."""
    tuning = planner.tuning
    random, best, narrow = planner.random, planner.best_for(goal), planner.narrowed(goal)
    satellites = _drawn_satellites(
        planner, best, goal, (max(tuning.annealed_sizes),) if whole_fleet else tuning.annealed_sizes
    )
    if not satellites or not may_anneal(planner.model):
        return False
    step = replace(narrow, most_kg=min(tuning.annealed_fuel * narrow.most_kg, goal.most_kg))
    timed = [task for task, score in enumerate(goal.scores) if score.per_s]
    if narrow is not goal and timed:
        # Annealing counts targets and fuel. To gain time, it is given less of it.
        task, dues_s = random.choice(timed), narrow.dues_s.copy()
        span_s = dues_s[task] - planner.model.scenario.tasks[task].start_s
        dues_s[task] -= span_s * math.exp(random.uniform(*np.log(tuning.sooner_shares)))
        step = replace(step, dues_s=dues_s)
    about = best
    if goal.scale and step.most_kg > 0 and not whole_fleet and random.random() < tuning.thrifty_chance:
        # The best plan may burn all its fuel for a few seconds, and a model about it holds badly for a thrifty one.
        about = planner.plans[0]
        least_kg = min(max(about.fuel_cost_kg, tuning.least_fuel_share * step.most_kg), step.most_kg)
        step = replace(step, most_kg=step.most_kg * (least_kg / step.most_kg) ** random.random())
        satellites = tuple(k for k in satellites if k in planner.movable(about))
    effort_s = annealing_effort_s(planner, best, satellites, effort_s)
    planner.attempt(about, Scope(satellites, 0, annealing_s=effort_s), step, tuning.nodes)
    return goal.value(planner.best_for(goal)) > goal.value(best) + goal.tolerance(best)


def annealing_effort_s(planner: Planner, plan: NumericalPlan, satellites: tuple[int, ...], usual_s: float) -> float:
    return usual_s * max(_listed_looks(plan, satellites) / planner.tuning.typical_looks, 1.0)


def may_anneal(model: MissionModel) -> bool:
    """The annealing knows nothing of gaps, nor of strips."""
    swept = [model.objective(task) for task in range(len(model.scenario.tasks)) if has_swept_areas(model, task)]
    return not tasks_with_gaps(model) and not any((own.cells[0] >= 0).mean() > 0.5 for own in swept)


def search_about(planner: Planner, plan: NumericalPlan, goal: Goal, most_passes: int, nodes: int) -> bool:
    """All satellites, linearized about a plan, which is truer where burns are large. Returns whether it gained."""
    best = planner.best_for(goal)
    if not plan.fuel_kg or not planner.movable(plan):
        return False
    planner.attempt(
        plan, Scope(planner.movable(plan), most_passes, planner.tuning.trusts_s[1]), planner.narrowed(goal), nodes, 2
    )
    return goal.value(planner.best_for(goal)) > goal.value(best) + goal.tolerance(best)


def _listed_looks(plan: NumericalPlan, satellites: tuple[int, ...]) -> int:
    if plan.model.scenario.areas:
        return sum(own.satellite in satellites for outcome in plan.outcomes for own in outcome.observations)
    return sum(int(np.isin(own.accesses.satellite[own.chosen], satellites).sum()) for own in plan.outcomes)


def _drawn_span_s(
    planner: Planner, best: NumericalPlan, satellites: tuple[int, ...], end_s: float, most_passes: float
) -> tuple[float, float]:
    """The whole mission if the satellites list few looks, and else a part of it."""
    share = (
        planner.tuning.looks_per_pass
        * most_passes
        / max(_listed_looks(best, satellites), 1)
        * planner.random.uniform(0.5, 2.0)
    )
    if share >= 1:
        return -math.inf, math.inf
    start_s = end_s * float(np.clip(planner.random.uniform(-0.5 * share, 1 - 0.5 * share), 0, 1 - share))
    return start_s, start_s + share * end_s


def _drawn_satellites(planner: Planner, best: NumericalPlan, goal: Goal, sizes: tuple[int, ...]) -> tuple[int, ...]:
    """Those that burn most are likeliest, and so is the one that makes the last look where time counts."""
    movable = np.array(planner.movable(best), np.int64)
    weights = np.array([flight.fuel_cost_kg() for flight in best.trajectories]) / (best.fuel_cost_kg or 1.0) + 1 / len(
        best.trajectories
    )
    for score, outcome in zip(goal.scores, best.outcomes, strict=True):
        if score.per_s and len(outcome.chosen):
            weights[outcome.accesses.satellite[outcome.chosen[outcome.accesses.time_s[outcome.chosen].argmax()]]] += 1
    size = min(int(planner.random.choice(sizes)), len(movable))
    chances = weights[movable] / weights[movable].sum()
    return tuple(sorted(planner.random.choice(movable, size, replace=False, p=chances).tolist())) if size else ()

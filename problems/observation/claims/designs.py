"""What a designer must know of a valid design: its orbits, how long it holds, and what staying up costs."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from overflight.models.constants import DAY_S, YEAR_S, Floats, Ints
from overflight.models.mean_orbit import upkeep_m_s_per_year
from overflight.models.propagator.catalogue_elements import catalogue_elements
from overflight.models.scheduler.chains import without_gaps
from overflight.models.scheduler.scheduler import fitted, may_conflict, needs_optimizer
from overflight.models.scheduler.table import access_table
from overflight.problems.family import OrbitRow, Verdict
from overflight.problems.observation.decoding.encoder import elements_and_burns
from overflight.problems.observation.loading.scenario import lasting_until
from overflight.problems.observation.objectives.base import GapObjective
from overflight.problems.observation.objectives.registry import objective_of
from overflight.problems.observation.planning.model import model_of
from overflight.problems.observation.planning.plan import NumericalPlan, Plan
from overflight.problems.observation.planning.scheduling import orders_of
from overflight.problems.observation.scenario import Scenario
from overflight.problems.observation.solution.rows import Action, Row
from overflight.problems.observation.solution.wording import hours
from overflight.problems.observation.verifier.flight import state_of
from overflight.problems.words import counted, upkeep_in_words

WALKER = "walker"
"""The name under which a search leaves its `BestWalker`."""
GAP_ALLOWANCE = 1.1
"""Under `shortest_gap`, a design holds while its gap has grown by no more than this."""
_MOST_SATELLITE_DAYS, _STEP = 2000.0, 4.0  # beyond the mission


class BestWalker(NamedTuple):
    satellites: float
    planes: float
    phasing: float
    height_km: float
    i_rad: float
    gap_s: float
    """Its longest in the task, between all its accesses in the numerical model."""
    tried: float


def best_walker(states: Sequence[Mapping[str, np.ndarray]]) -> BestWalker | None:
    """Islands with the same grid find the same."""
    found = {BestWalker(*state[WALKER].tolist()) for state in states if WALKER in state}
    return (
        min(found, key=lambda own: own[5:] + own[:5])._replace(tried=sum(own.tried for own in found)) if found else None
    )


def walker_note(best: BestWalker) -> str:
    keys = f"height_km: {best.height_km:g}, i_deg: {math.degrees(best.i_rad):.6g}, planes: {best.planes:g}"
    return (
        f"The best of {best.tried:,.0f} Walker patterns of {counted(round(best.satellites), 'satellite')} has gaps of "
        f"up to {hours(best.gap_s)}. It is walker: {{{keys}, phasing: {best.phasing:g}}}."
    )


def appraised(scenario: Scenario, rows: Sequence[Row], verdict: Verdict) -> Verdict:
    """Of the orbits at the start."""
    starts = [state_of(row) for row in rows if row.action == Action.START]
    pairs = list(zip(scenario.satellites, starts, strict=True))
    orbits = tuple(OrbitRow.of(own.name, catalogue_elements(scenario.forces, start)) for own, start in pairs)
    upkeep_m_s = max(upkeep_m_s_per_year(start, scenario.forces, own.first_drag_km2_kg) for own, start in pairs)
    figures, notes = {"upkeep_m_s_per_year": upkeep_m_s}, [upkeep_in_words(upkeep_m_s)]
    last = len(scenario.tasks)
    if scenario.tasks[-1].kind == "monitor" and verdict.figures[f"task{last}_targets_done"]:
        figures["holds_until_day"], note = _holding(scenario, rows, verdict)
        notes.insert(0, note)
    return replace(verdict, orbits=orbits, figures={**verdict.figures, **figures}, notes=(*verdict.notes, *notes))


def _holding(scenario: Scenario, rows: Sequence[Row], verdict: Verdict) -> tuple[float, str]:
    """The day until which the targets that the last task does stay watched with no further burn, and that in words."""
    task, objective = scenario.tasks[-1], objective_of(scenario, scenario.tasks[-1]).seen_as(GapObjective)
    gaps_s, what = objective.watches.max_gaps_s, "keeps that watch"
    if objective.shortens_gaps:
        gaps_s = np.full(len(gaps_s), GAP_ALLOWANCE * 3600 * verdict.figures[f"task{len(scenario.tasks)}_max_gap_h"])
        what = f"keeps its gap within {GAP_ALLOWANCE - 1:.0%}"
    done = np.setdiff1d(objective.needed, verdict.missed[-1])
    elements, burns = elements_and_burns(model_of(scenario), rows)
    most_s, beyond_s = min(YEAR_S, _MOST_SATELLITE_DAYS * DAY_S / len(burns)), max(0.25 * task.end_s, 2 * DAY_S)
    while True:
        end_s = task.end_s + min(beyond_s, most_s)
        plan = Plan.of_burns(model_of(lasting_until(scenario, end_s)), elements, burns)
        if (failure_s := _first_failure_s(plan, done, gaps_s)) < math.inf:
            day = math.floor(10 * max(failure_s, task.due_s) / DAY_S) / 10
            advice = " With common_drift: true, the search looks for a design that lasts."
            is_advised = bool(plan.model.layout.free) and not scenario.has_common_drift
            return (
                day,
                f"With no further burn it {what} until day {day:g}, when a gap grows too long.{advice * is_advised}",
            )
        if beyond_s >= most_s:
            day = math.floor(end_s / DAY_S)
            return day, f"With no further burn it {what} at least until day {day:,}, which is as far as it was flown."
        beyond_s *= _STEP


def _first_failure_s(plan: NumericalPlan, targets: Ints, gaps_s: Floats) -> float:
    model, task = plan.model, len(plan.model.scenario.tasks) - 1
    watches = model.objective(task).seen_as(GapObjective).watches._replace(max_gaps_s=gaps_s)
    orders = orders_of(model, task)
    table = access_table(
        plan.accesses, orders, model.resources, is_booked=needs_optimizer(model.detectors, orders, model.resources)
    )
    if may_conflict(table) or model.resources.storage < math.inf:
        found = fitted(table, partial(without_gaps, watches=watches))
        seen, times_s = found.accesses.target[found.chosen], found.times_s
    else:
        seen, times_s = table.target, table.time_s
    failures_s = [math.inf]
    for target in targets:
        own_s = np.concatenate([[watches.from_s[target]], np.sort(times_s[seen == target]), [watches.until_s[target]]])
        failures_s += (own_s[:-1][np.diff(own_s) > gaps_s[target]][:1] + gaps_s[target]).tolist()
    return min(failures_s)

"""From a solution's text to its verdict."""

from collections.abc import Container, Sequence

from overflight.models.constants import DAY_S
from overflight.models.looks import looks_by_target
from overflight.problems.errors import InputError
from overflight.problems.family import Miss, Verdict
from overflight.problems.observation.objectives.base import Demand, Objective
from overflight.problems.observation.objectives.registry import is_judged_by_score, objective_of
from overflight.problems.observation.scenario import Scenario
from overflight.problems.observation.solution.events import Directory, looks_of_tasks
from overflight.problems.observation.solution.file import SOLUTION_NAME, ListedRow, read_listed_rows
from overflight.problems.observation.solution.rows import Row
from overflight.problems.observation.targets.areas import count_whole, covered_shares, size_of_cells_km2
from overflight.problems.observation.verifier.answer import Achieved, burn_lines, burns_of, delta_v_m_s, headline
from overflight.problems.observation.verifier.battery import check_battery
from overflight.problems.observation.verifier.burns import burns_in, check_burns
from overflight.problems.observation.verifier.changes import changes_of, notes_on_the_past
from overflight.problems.observation.verifier.data import check_data
from overflight.problems.observation.verifier.downlink import check_links, check_storage
from overflight.problems.observation.verifier.endings import check_returns, endings
from overflight.problems.observation.verifier.faults import Faults, Rule
from overflight.problems.observation.verifier.flight import (
    check_flight,
    check_masses,
    check_total_fuel,
    fuel_used_kg,
    weighed,
)
from overflight.problems.observation.verifier.layout import rows_of_satellites
from overflight.problems.observation.verifier.looks import check_looks
from overflight.problems.observation.verifier.margins import check_margins
from overflight.problems.observation.verifier.notes import misses_of_task, notes_on_decay, notes_on_fuel
from overflight.problems.observation.verifier.starts import check_starts
from overflight.problems.words import counted


def verify(scenario: Scenario, text: str) -> Verdict:
    """Check and score a solution file. Whatever it holds, this gives a verdict; an invalid solution scores zero."""
    faults, directory = Faults(), Directory(scenario)
    try:
        listed = read_listed_rows(text)
    except InputError as error:
        place, _, cause = str(error).removeprefix(SOLUTION_NAME).removeprefix(", ").partition(": ")
        return _invalid(scenario, (f"{place}: {Rule.FORMAT}: {cause}".removeprefix(": "),))
    flown = rows_of_satellites(scenario, listed, faults)
    true_flown = [weighed(satellite, rows) for satellite, rows in zip(scenario.satellites, flown, strict=True)]
    _check(directory, flown, true_flown, faults)
    if faults:
        return _invalid(scenario, faults.texts())
    return _valid(directory, [[entry.row for entry in rows] for rows in true_flown])


def _check(
    directory: Directory,
    flown: Sequence[Sequence[ListedRow]],
    true_flown: Sequence[Sequence[ListedRow]],
    faults: Faults,
) -> None:
    """The rows are flown with the masses that they list. Fuel is counted by those of `true_flown`."""
    scenario = directory.scenario
    check_starts(scenario, flown, faults)
    for satellite, rows, true_rows in zip(scenario.satellites, flown, true_flown, strict=True):
        check_flight(scenario, rows, faults)
        check_burns(directory, satellite, rows, faults)
        check_returns(scenario, satellite, rows, faults)
        check_masses(satellite, rows, true_rows, faults)
        check_looks(directory, satellite, rows, faults)
        if satellite.storage_gb:
            check_data(directory, satellite, rows, faults)
        elif scenario.downlink:
            check_storage(directory, scenario.downlink, rows, faults)
    check_links(directory, flown, faults)
    check_total_fuel(scenario, true_flown, faults)
    for satellite, rows in () if faults else zip(scenario.satellites, flown, strict=True):
        check_margins(directory, satellite, rows, faults)
        check_battery(directory, satellite, rows, faults)


def _invalid(scenario: Scenario, faults: tuple[str, ...]) -> Verdict:
    return Verdict(valid=False, faults=faults, score=_score(scenario, [0.0] * len(scenario.tasks)))


def _valid(directory: Directory, flown: Sequence[Sequence[Row]]) -> Verdict:
    scenario = directory.scenario
    used_kg = [fuel_used_kg(satellite, rows[-1]) for satellite, rows in zip(scenario.satellites, flown, strict=True)]
    used_kg = [
        kg + (own.past.frozen_kg if own.past else 0.0) for kg, own in zip(used_kg, scenario.satellites, strict=True)
    ]
    burns = burns_of(flown)
    figures = {"fuel_kg": sum(used_kg), "dv_m_s": delta_v_m_s(burns)}
    figures |= {f"satellite{n}_fuel_kg": kg for n, kg in enumerate(used_kg, 1)}
    scores, notes, achieved, missed, misses, points_done = [], list[str](), [], [], list[Miss](), 0
    fuel_of_tasks_kg = _fuel_of_tasks_kg(directory, flown)
    for index, looks in enumerate(looks_of_tasks(directory, [row for rows in flown for row in rows])):
        objective, seen = objective_of(scenario, scenario.tasks[index]), looks_by_target(looks)
        needed, done_s = objective.needed, objective.completion_times_s(seen)
        done = [target for target in needed if target in done_s]
        finish_s = max((done_s[target] for target in done), default=0.0)
        achieved.append(_achieved(objective, done, finish_s, len(looks)))
        if (gaps_s := objective.greatest_gaps_s(seen)) is not None:
            gap_s = float(gaps_s[needed].max())
            figures[f"task{index + 1}_max_gap_h"] = gap_s / 3600
            achieved[-1] = achieved[-1]._replace(gap_s=gap_s)
        points_done += len(done)
        missed.append(tuple(int(target) for target in needed if target not in done_s))
        scores.append(objective.score(looks, fuel_of_tasks_kg[index]))
        figures[f"task{index + 1}_targets_done"] = achieved[-1].done
        if objective.forecast and objective.sums_priorities:
            expected = 100 * float(
                (objective.priorities * objective.clear_chances(seen)).sum() / objective.priorities.sum()
            )
            figures[f"task{index + 1}_expected_percent"] = expected
            notes.append(
                f"By the forecast, task {index + 1} can expect clear images of {expected:.1f}% of its priority, "
                f"from {counted(len(looks), 'look')}."
            )
        figures |= _covered_percents(objective, index + 1, done_s)
        if len(done) == len(needed):
            figures[f"task{index + 1}_completion_day"] = finish_s / DAY_S
        causes, told = misses_of_task(directory, index, flown, seen, scores[-1])
        misses += causes
        notes += told
    score = _score(scenario, scores)
    notes += [*notes_on_fuel(scenario, misses, sum(used_kg)), *notes_on_decay(scenario, flown)]
    at_the_end, told = endings(scenario, flown)
    figures, notes = figures | at_the_end, notes + told
    if not scenario.counts_kilograms:
        figures["fuel_cost_kg"] = sum(fuel_of_tasks_kg)
    if scenario.past:
        figures, notes = figures | changes_of(directory, flown).figures, notes + notes_on_the_past(directory, flown)
    return Verdict(
        valid=True,
        score=score,
        merit=(score["total"], points_done),
        notes=tuple(notes),
        figures=figures,
        headline=headline(scenario, achieved, flown, burns, sum(used_kg)),
        steps=tuple(burn_lines(scenario, burns)),
        missed=tuple(missed),
        misses=tuple(misses),
        score_is_detail=not is_judged_by_score(scenario),
    )


def _achieved(objective: Objective, done: Sequence[int], finish_s: float, looks: int) -> Achieved:
    """An area is one target here, however many cells it has."""
    scenario, targets, is_done = objective.scenario, objective.targets, set(done)
    wanted = [targets[target] for target in objective.needed]
    missed = [targets[target] for target in objective.needed if target not in is_done]
    wanted_km2, missed_km2 = (size_of_cells_km2(scenario, places) for places in (wanted, missed))
    return Achieved(
        count_whole(scenario, wanted, missed),
        len(scenario.wholes(wanted)),
        finish_s,
        looks if objective.demand is Demand.REPEAT else None,
        1 - missed_km2 / wanted_km2 if 0 < missed_km2 < wanted_km2 else None,
    )


def _covered_percents(objective: Objective, number: int, done: Container[int]) -> dict[str, float]:
    if not objective.task.has_sites:
        return {}
    shares = zip(objective.scenario.areas, covered_shares(objective.scenario, done), strict=True)
    return {f"task{number}_area{area.site.id}_covered_percent": 100 * share for area, share in shares}


def _score(scenario: Scenario, of_tasks: Sequence[float]) -> dict[str, float]:
    return {f"W{n}": score for n, score in enumerate(of_tasks, 1)} | {"total": scenario.time_factor * sum(of_tasks)}


def _fuel_of_tasks_kg(directory: Directory, flown: Sequence[Sequence[Row]]) -> list[float]:
    fuel_kg = [0.0] * len(directory.scenario.tasks)
    for satellite, rows in zip(directory.scenario.satellites, flown, strict=True):
        before_kg = 0.0
        for _, row, end in burns_in(rows):
            cost_kg = satellite.fuel_cost_kg(fuel_used_kg(satellite, end))
            fuel_kg[directory.task(row)] += cost_kg - before_kg
            before_kg = cost_kg
    return fuel_kg

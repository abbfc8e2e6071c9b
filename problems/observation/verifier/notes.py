"""What a user must hear about a valid solution."""

import math
from collections.abc import Sequence

from overflight.models.constants import DAY_S
from overflight.models.looks import Look
from overflight.problems.family import Miss
from overflight.problems.observation.objectives.registry import objective_of
from overflight.problems.observation.places import Route, Site
from overflight.problems.observation.scenario import Scenario, Task
from overflight.problems.observation.solution.events import Directory
from overflight.problems.observation.solution.rows import Action, Row
from overflight.problems.observation.solution.wording import NOT_REACHED, hours, named, names
from overflight.problems.observation.targets.areas import covered_shares
from overflight.problems.observation.targets.reach import (
    Obstacle,
    Orbit,
    highest_latitude_rad,
    obstacles,
    orbit_of_state,
    orbits_on_all_fuel,
    reason_in_words,
)
from overflight.problems.observation.verifier.burns import burns_in
from overflight.problems.observation.verifier.flight import coast_from, state_of
from overflight.problems.words import amount, counted

# The day on which an orbit has decayed needs neither a short step nor a fine search.
_DECAY_STEP_S = 30.0
_DECAY_ARC_S = DAY_S / 10
_LITTLE_M_S, _NEARLY_ALL = 5.0, 0.9
_PARTLY = "partly covered"


def misses_of_task(
    directory: Directory, index: int, flown: Sequence[Sequence[Row]], seen: dict[int, list[Look]], score: float
) -> tuple[list[Miss], list[str]]:
    """Which targets the task at `index` misses and why, and the same as notes."""
    scenario, task = directory.scenario, directory.scenario.tasks[index]
    objective = objective_of(scenario, task)
    needed, done_s = objective.needed, objective.completion_times_s(seen)
    missed = [target for target in needed if target not in done_s]
    if not missed:
        return [], []
    places = [objective.targets[target] for target in missed]
    orbits = [_orbits_in_task(scenario, task, rows) for rows in flown]
    otherwise, gaps_s = _general_reason(directory, index, flown), objective.greatest_gaps_s(seen)
    reasons_of_wholes: dict[tuple[bool, int], tuple[Site | Route, list[str]]] = {}
    for target, place, obstacle in zip(
        missed, places, _obstacles_in_words(scenario, task, places, orbits), strict=True
    ):
        if target in seen and gaps_s is not None:
            reason = "with a gap too long"
        elif target in seen:
            reason = (
                "seen only once"
                if len(seen[target]) + len(place.earlier_s) == 1
                else "seen twice, but not at the interval wanted"
            )
        else:
            reason = obstacle or otherwise
        key = (True, place.cell.area) if place.cell else (False, target)
        reasons_of_wholes.setdefault(key, (place, []))[1].append(reason)
    shares, by_reason = covered_shares(scenario, done_s), dict[str, list[Site | Route]]()
    for place, reasons in reasons_of_wholes.values():
        is_begun = place.cell is not None and shares[place.cell.area] > 0
        by_reason.setdefault(_reason_of_a_whole(reasons, otherwise, is_begun), []).append(place)
    wanted = scenario.wholes(objective.targets[target] for target in needed)
    title = f"Task {index + 1} ({task.kind})"
    head = f"{title} misses {len(scenario.wholes(places)):,} of {counted(len(wanted), 'target')}"
    notes = [f"{head}, and therefore scores zero." if score == 0.0 else f"{head}."]
    for area, share in zip(scenario.areas, shares, strict=True):
        if task.has_sites and 0.0 < share < 1.0:
            notes.append(f"{title} covers {min(max(100 * share, 0.1), 99.9):.1f}% of {named(area.site)}.")
    groups = {reason: scenario.wholes(own) for reason, own in by_reason.items()}
    notes += [note_on_a_miss(scenario, index, reason, group) for reason, group in groups.items()]
    if gaps_s is not None:
        worst = max(missed, key=lambda target: gaps_s[target])
        where = names(scenario.wholes([objective.targets[worst]]))
        notes.append(f"{title} has its longest gap, {hours(gaps_s[worst])}, at {where}.")
    return [Miss(index, reason, tuple(own.id for own in group)) for reason, group in groups.items()], notes


def note_on_a_miss(scenario: Scenario, index: int, cause: str, group: Sequence[Site | Route]) -> str:
    return f"Task {index + 1} ({scenario.tasks[index].kind}), {counted(len(group), 'target')} {cause}: {names(group)}."


def notes_on_fuel(scenario: Scenario, misses: Sequence[Miss], used_kg: float) -> list[str]:
    """Where nothing else stands in a target's way, whether fuel is short."""
    if not any(own.cause.startswith((NOT_REACHED, _PARTLY)) for own in misses):
        return []
    allowed_kg = scenario.allowed_fuel_kg
    most_m_s = 1e3 * max(own.delta_v_km_s for own in scenario.satellites)
    if not allowed_kg:
        return ["There is no fuel for a burn."]
    if most_m_s < _LITTLE_M_S:
        return [f"Fuel is short: no satellite has more than {amount(most_m_s)} m/s of delta-v."]
    is_spent = used_kg > _NEARLY_ALL * allowed_kg
    return [f"Fuel is short: the plan uses {amount(used_kg)} of the {allowed_kg:g} kg that it may."] * is_spent


def notes_on_decay(scenario: Scenario, flown: Sequence[Sequence[Row]]) -> list[str]:
    """The rules end with a satellite's last row, but its owner will want to know if it comes down in the mission."""
    notes = []
    for satellite, rows in zip(scenario.satellites, flown, strict=True):
        if (time_s := _sinking_time_s(scenario, rows[-1])) is not None:
            notes.append(
                f"{satellite.name} has its last row on day {rows[-1].time_s / DAY_S:.1f}. Left alone after that, it "
                f"sinks below {satellite.limits.min_height_km:g} km by day {time_s / DAY_S:.1f}."
            )
    return notes


def _obstacles_in_words(
    scenario: Scenario, task: Task, places: Sequence[Site | Route], orbits: Sequence[Sequence[Orbit]]
) -> list[str | None]:
    found = obstacles(scenario, task, places, orbits)
    stopped = [place for place, obstacle in zip(places, found, strict=True) if obstacle]
    on_all_fuel = iter(obstacles(scenario, task, stopped, orbits_on_all_fuel(scenario)))
    top_deg, words = math.degrees(highest_latitude_rad(scenario, orbits)), list[str | None]()
    for obstacle in found:
        is_proven = obstacle is not None and next(on_all_fuel) is obstacle
        if obstacle is Obstacle.LATITUDE:
            words.append(f"{obstacle.value} in this plan (about {top_deg:.1f}°)")
        else:
            words.append(obstacle and reason_in_words(obstacle, is_proven, "in this plan"))
    return words


def _reason_of_a_whole(reasons: Sequence[str], otherwise: str, is_begun: bool) -> str:
    """A target has one reason, and an area one for each cell that is missed."""
    distinct = list(dict.fromkeys(reasons))
    telling = next((reason for reason in distinct if reason != otherwise), None)
    if is_begun:
        return _PARTLY + (f", and in part {telling}" if telling else "")
    return distinct[0] if len(distinct) == 1 else f"in part {telling}"


def _sinking_time_s(scenario: Scenario, row: Row) -> float | None:
    end_s = scenario.tasks[-1].end_s
    while row.time_s < end_s:
        time_s = min(row.time_s + _DECAY_ARC_S, end_s)
        state, lowest_km = coast_from(scenario, row, time_s - row.time_s, _DECAY_STEP_S)
        if not lowest_km >= scenario.satellites[row.satellite - 1].limits.min_height_km:
            return time_s
        row = row._replace(time_s=time_s, position_km=tuple(state[:3]), velocity_km_s=tuple(state[3:]))
    return None


def _orbits_in_task(scenario: Scenario, task: Task, rows: Sequence[Row]) -> list[Orbit]:
    earlier = [row for row in rows if row.time_s <= task.start_s]
    within = [own.end for own in burns_in(rows) if task.start_s < own.end.time_s and own.row.time_s < task.end_s]
    return [orbit_of_state(scenario.planet, row.time_s, state_of(row)) for row in (earlier[-1], *within)]


def _general_reason(directory: Directory, index: int, flown: Sequence[Sequence[Row]]) -> str:
    sends = any(row.action == Action.TRANSMIT and directory.task(row) == index for rows in flown for row in rows)
    if directory.scenario.downlink is None or sends:
        return NOT_REACHED
    return f"{NOT_REACHED}, which has no downlink in this period"

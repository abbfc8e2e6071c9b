"""From a solution's two files to its verdict."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from overflight.models.constants import DAY_S, Floats
from overflight.models.gdop import Survey
from overflight.models.secular import drifted
from overflight.problems.constellation.appraisal import appraisal, percent_down
from overflight.problems.constellation.flown_orbits import FlownOrbits, slot_state, state_at_service
from overflight.problems.constellation.rules import Rule, faults_of, faults_of_orbits, in_window, is_ellipse
from overflight.problems.constellation.scenario import DENSE_STEP_S, Scenario
from overflight.problems.constellation.service import Orbits, availability, served_weight, service_of
from overflight.problems.constellation.solution import ConstellationSolution, Slot
from overflight.problems.constellation.solution_files import read_slots, read_solution
from overflight.problems.errors import InputError
from overflight.problems.family import OrbitRow, SolutionFiles, Verdict
from overflight.problems.words import counted

MAX_SATELLITE_SAMPLES = 20_000_000
"""Satellites times samples: each takes 24 bytes."""

_MOST_FAULTS = 100
_MOST_NAMES = 12


def verify(scenario: Scenario, files: SolutionFiles) -> Verdict:
    """Check and score a solution. An invalid one still has the score that its final orbits and carriers would earn."""
    try:
        solution = read_solution(files)
    except InputError as error:
        return _unreadable(error, {"Obj1": 0.0, "Obj2": 0.0})
    orbits = _orbits_of(scenario, solution)
    service = service_of(scenario, orbits)
    cost = scenario.cost(solution.launches, solution.piggybacks, len(solution.slots))
    score = {"Obj1": served_weight(scenario, service), "Obj2": cost}
    if faults := faults_of(scenario, solution):
        return _invalid(faults, score)
    carriers = {"launch": solution.launches, "piggyback": solution.piggybacks}
    words = " and ".join(counted(count, noun) for noun, count in carriers.items() if count)
    figures = {"launches": solution.launches, "piggybacks": solution.piggybacks}
    return _valid(scenario, solution.slots, orbits, service, score, figures, f" on {words}, at a cost of {cost:g}")


def verify_service(scenario: Scenario, text: str, source: str) -> Verdict:
    """Of the orbits in a constellation.txt, which may be of any epoch and any inclination."""
    try:
        slots = read_slots(text, source)
    except InputError as error:
        return _unreadable(error, {"Obj1": 0.0})
    _check_size(scenario, len(slots))
    if faults := faults_of_orbits(scenario, slots, source):
        return _invalid(faults, {"Obj1": 0.0})
    spans_s = [(scenario.service_mjd2000 - own.epoch) * DAY_S for own in slots]
    slots = tuple(
        own._replace(orbit=drifted(scenario.planet, own.orbit, s)) for own, s in zip(slots, spans_s, strict=True)
    )
    orbits: Orbits = [own.orbit for own in slots]
    if scenario.is_flown:
        orbits = FlownOrbits(scenario.planet, [slot_state(scenario.planet, own.orbit) for own in slots])
    service = service_of(scenario, orbits)
    verdict = _valid(scenario, slots, orbits, service, {"Obj1": served_weight(scenario, service)}, {}, "")
    notes = ["This is the service alone: no deployment was checked, and no cost."]
    notes += ["The elements were taken on from their own epoch to the start of service."] * (max(map(abs, spans_s)) > 1)
    return replace(verdict, notes=(*notes, *verdict.notes))


def solution_service(scenario: Scenario, solution: ConstellationSolution) -> Survey:
    return service_of(scenario, _orbits_of(scenario, solution))


def _orbits_of(scenario: Scenario, solution: ConstellationSolution) -> Orbits:
    """Those that are orbits. Raises `InputError` past the size limit."""
    _check_size(scenario, len(solution.slots))
    slots = [slot for slot in solution.slots if is_ellipse(slot.orbit)]
    if not scenario.is_flown:
        return [slot.orbit for slot in slots]
    ends = {own.slot: own.injection for task in solution.tasks for own in task.transfers}
    flown = [ends[own.number] for own in slots if own.number in ends and in_window(scenario, ends[own.number].epoch)]
    starts = [state_at_service(scenario, end)[0] for end in flown]
    return FlownOrbits(scenario.planet, [state for state in starts if np.isfinite(state).all()])


def _check_size(scenario: Scenario, satellites: int) -> None:
    if satellites > (most := MAX_SATELLITE_SAMPLES // len(scenario.sample_times_s)):
        raise InputError(f"{satellites:,} satellites are more than the {most:,} that can be checked")


def _unreadable(error: InputError, score: dict[str, float]) -> Verdict:
    place, _, cause = str(error).partition(": ")
    return _invalid([f"{place}: {Rule.FORMAT}: {cause}"], score)


def _invalid(faults: list[str], score: dict[str, float]) -> Verdict:
    more = [f"and {len(faults) - _MOST_FAULTS:,} more faults"] * (len(faults) > _MOST_FAULTS)
    return Verdict(valid=False, faults=(*faults[:_MOST_FAULTS], *more), score=score)


def _valid(
    scenario: Scenario,
    slots: Sequence[Slot],
    orbits: Orbits,
    service: Survey,
    score: dict[str, float],
    carriers: dict[str, int],
    deployment: str,
) -> Verdict:
    shares, served = availability(scenario, orbits, service)[scenario.weights > 0], int((service.failures == 0).sum())
    figures: dict[str, float] = {"cities_served": served, "satellites": len(slots), **carriers}
    figures |= {
        "availability_percent": 100 * float(shares.mean()),
        "least_availability_percent": 100 * float(shares.min()),
    }
    figures |= {"worst_gdop": worst} if math.isfinite(worst := float(service.worst_gdop.max())) else {}
    later, notes = appraisal(scenario, [slot.orbit for slot in slots], orbits, float(shares.mean()))
    cities = "1 city" if len(scenario.cities) == 1 else f"{len(scenario.cities):,} cities"
    return Verdict(
        valid=True,
        score=score,
        merit=(score["Obj1"], -score.get("Obj2", 0.0)),
        notes=(*_notes(scenario, service, score), _availability_note(scenario, shares), *notes),
        figures=figures | later,
        headline=f"{served:,} of {cities} served by {counted(len(slots), 'satellite')}{deployment}",
        orbits=tuple(OrbitRow.of(f"Sat-{slot.number}", slot.orbit) for slot in slots),
    )


def _notes(scenario: Scenario, service: Survey, score: dict[str, float]) -> tuple[str, ...]:
    missed = [index for index in np.argsort(-scenario.weights, kind="stable") if service.failures[index]]
    if not missed:
        return ()
    samples = len(scenario.checked_times_s)
    names = [f"{scenario.cities[index].name} ({service.failures[index]:,})" for index in missed[:_MOST_NAMES]]
    more = f" and {len(missed) - _MOST_NAMES:,} more" if len(missed) > _MOST_NAMES else ""
    notes = [
        f"A partial result: {len(missed):,} of {len(scenario.cities):,} cities are not served, and Obj1 is "
        f"{score['Obj1']:g} of {scenario.weights.sum():g}. Not served, with how many of the {samples:,} samples have "
        f"no fix or a GDOP over {scenario.max_gdop:g}: {', '.join(names)}{more}."
    ]
    if score["Obj1"] < scenario.weights.sum() and "Obj2" in score:
        notes.append(
            f"This costs {score['Obj2']:g} of a budget of {scenario.max_cost:g}. A larger scenario.limits.max_cost, "
            "or a longer search, may serve more. A design that was made for other days may have drifted apart."
        )
    return tuple(notes)


def _availability_note(scenario: Scenario, shares: Floats) -> str:
    """`shares` are those of the cities that have a weight."""
    days = f"days 1 to {scenario.service_days[-1]:,}" if scenario.service_days[-1] > 1 else "day 1"
    if scenario.is_continuous and shares.min() == 1:
        return f"Every city has a good fix at every {DENSE_STEP_S:g} s of {days}."
    worst = [city for city in scenario.cities if city.weight > 0][shares.argmin()]
    mean, least = percent_down(shares.mean()), percent_down(shares.min())
    advice = " The design is fitted to its samples: scenario.service.continuous demands every instant."
    return (
        f"Over all of {days}, the average city has a good fix {mean} of the time, and the worst, {worst.name}, "
        f"{least}.{advice * (not scenario.is_continuous)}"
    )

"""From a solution's two files to its verdict."""

import math

import numpy as np

from overflight.models.constants import Floats
from overflight.models.gdop import Survey
from overflight.problems.constellation.rules import Rule, faults_of, is_ellipse
from overflight.problems.constellation.scenario import DENSE_STEP_S, Scenario
from overflight.problems.constellation.service import availability, served_weight, service_of
from overflight.problems.constellation.solution import ConstellationSolution
from overflight.problems.constellation.solution_files import read_solution
from overflight.problems.errors import InputError
from overflight.problems.family import SolutionFiles, Verdict

MAX_SATELLITE_SAMPLES = 20_000_000
"""Satellites times samples: each takes 24 bytes."""

_MOST_FAULTS = 100
_MOST_NAMES = 12


def verify(scenario: Scenario, files: SolutionFiles) -> Verdict:
    """Check and score a solution. An invalid one still has the score that its final orbits and carriers would earn."""
    try:
        solution = read_solution(files)
    except InputError as error:
        place, _, cause = str(error).partition(": ")
        return Verdict(valid=False, faults=(f"{place}: {Rule.FORMAT}: {cause}",), score={"Obj1": 0.0, "Obj2": 0.0})
    service = solution_service(scenario, solution)
    cost = scenario.cost(solution.launches, solution.piggybacks, len(solution.slots))
    score = {"Obj1": served_weight(scenario, service), "Obj2": cost}
    if faults := faults_of(scenario, solution):
        if len(faults) > _MOST_FAULTS:
            faults[_MOST_FAULTS:] = [f"and {len(faults) - _MOST_FAULTS:,} more faults"]
        return Verdict(valid=False, faults=tuple(faults), score=score)
    shares = availability(scenario, [slot.orbit for slot in solution.slots], service)[scenario.weights > 0]
    figures = {
        "cities_served": int((service.failures == 0).sum()),
        "satellites": len(solution.slots),
        "launches": solution.launches,
        "piggybacks": solution.piggybacks,
        "availability_percent": 100 * float(shares.mean()),
        "least_availability_percent": 100 * float(shares.min()),
    }
    worst = float(service.worst_gdop.max())
    return Verdict(
        valid=True,
        score=score,
        merit=(score["Obj1"], -cost),
        notes=(*_notes(scenario, service, score), _availability_note(scenario, shares)),
        figures=figures | ({"worst_gdop": worst} if math.isfinite(worst) else {}),
    )


def solution_service(scenario: Scenario, solution: ConstellationSolution) -> Survey:
    """The service of those final orbits that are orbits. Raises `InputError` past the size limit."""
    most = MAX_SATELLITE_SAMPLES // len(scenario.sample_times_s)
    if len(solution.slots) > most:
        raise InputError(f"{len(solution.slots):,} satellites are more than the {most:,} that can be checked")
    return service_of(scenario, [slot.orbit for slot in solution.slots if is_ellipse(slot.orbit)])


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
    if score["Obj1"] < scenario.weights.sum():
        notes.append(
            f"This costs {score['Obj2']:g} of a budget of {scenario.max_cost:g}. A larger scenario.limits.max_cost, "
            "or a longer search, may serve more."
        )
    return tuple(notes)


def _availability_note(scenario: Scenario, shares: Floats) -> str:
    """`shares` are those of the cities that have a weight."""
    days = f"days 1 to {scenario.service_days[-1]:,}" if scenario.service_days[-1] > 1 else "day 1"
    if scenario.is_continuous and shares.min() == 1:
        return f"Every city has a good fix at every {DENSE_STEP_S:g} s of {days}."
    worst = [city for city in scenario.cities if city.weight > 0][shares.argmin()]
    mean, least = (math.floor(1e4 * share) / 100 for share in (shares.mean(), shares.min()))  # never up to 100%
    advice = " The design is fitted to its samples: scenario.service.continuous demands every instant."
    return (
        f"Over all of {days}, the average city has a good fix {mean:g}% of the time, and the worst, {worst.name}, "
        f"{least:g}%.{advice * (not scenario.is_continuous)}"
    )

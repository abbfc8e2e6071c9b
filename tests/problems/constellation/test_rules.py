"""A valid solution is broken in one way at a time."""

import math
from dataclasses import replace

import numpy as np
import pytest

from overflight.models.constants import DAY_S
from overflight.models.forces import ForceModel
from overflight.models.propagator.integrator import coast
from overflight.models.secular import CRITICAL_INCLINATION_RAD, drifted
from overflight.problems.constellation.decoder import decode
from overflight.problems.constellation.design.catalogue import catalogue_of
from overflight.problems.constellation.design.fleet import Fleet
from overflight.problems.constellation.rules import Rule
from overflight.problems.constellation.solution import Coast, Impulse
from overflight.problems.constellation.solution_files import read_solution, write_solution
from overflight.problems.constellation.verifier import verify

RIDE, LAUNCH = 0, 1
"""The tasks: a piggyback with two satellites, and a launch with one."""


@pytest.fixture(scope="module")
def solution(scenario):
    catalogue = catalogue_of(scenario)
    launch = next(carrier for carrier in catalogue.carriers[::-1] if carrier.piggyback is None)
    numbers = np.array([0, 0, launch.transfers[0]])
    return decode(
        scenario, Fleet(numbers, catalogue.transfers["max_a_km"][numbers], np.full(3, 40 * DAY_S), np.arange(3.0))
    )


def broken_rules(scenario, solution):
    verdict = verify(scenario, write_solution(solution))
    assert verdict.valid == (not verdict.faults)
    return {Rule(fault.split(": ")[1]) for fault in verdict.faults}


def changed(record, path, change):
    """`record` with `change` applied to what the field names and indices of `path` lead to."""
    if not path:
        return change(record)
    key, *rest = path
    if isinstance(key, str):
        return record._replace(**{key: changed(getattr(record, key), rest, change)})
    items = list(record)
    items[key] = changed(items[key], rest, change)
    return np.array(items) if isinstance(record, np.ndarray) else tuple(items)


def plus(amount):
    return lambda value: value + amount


def becomes(value):
    return lambda _: value


WAY = ("tasks", RIDE, "transfers", 0)
BURN, ARC = (*WAY, "steps", 0), (*WAY, "steps", 1)
BREACHES = {
    "an index is skipped": (("slots", 2, "number"), plus(1), Rule.NUMBERING),
    "no satellite": (("slots",), becomes(()), Rule.NUMBERING),
    "elements of another day": (("slots", 0, "epoch"), plus(2e-3 / DAY_S), Rule.EPOCH),
    "a hyperbola": (("slots", 0, "orbit", "e"), becomes(1.5), Rule.ORBIT),
    "a negative eccentricity": (("slots", 0, "orbit", "e"), becomes(-1e-12), Rule.ORBIT),
    "a low final orbit": (("slots", 0, "orbit", "a_km"), becomes(6877.999), Rule.HEIGHT),
    "the least ellipse at 52°": (("slots", 0, "orbit", "e"), becomes(1e-12), Rule.CRITICAL_INCLINATION),
    "a carrier before the window": (("tasks", LAUNCH, "epoch"), plus(-1e-6), Rule.WINDOW),
    "a late injection": ((*WAY, "injection", "epoch"), becomes(7396.001), Rule.WINDOW),
    "a high launch": (("tasks", LAUNCH, "parking", "a_km"), plus(2e-3), Rule.LAUNCH),
    "an eccentric launch": (("tasks", LAUNCH, "parking", "e"), becomes(2e-6), Rule.LAUNCH),
    "a launch sold as a piggyback": (("tasks", LAUNCH, "kind"), becomes("Carry"), Rule.PIGGYBACK),
    "a piggyback out of place": (("tasks", RIDE, "parking", "mean_anomaly_rad"), plus(1e-6), Rule.PIGGYBACK),
    "leaving from elsewhere": ((*WAY, "leaving", "state", 0), plus(2e-3), Rule.DEPARTURE),
    "a heavy carrier row": (("tasks", RIDE, "mass_kg"), plus(2e-4), Rule.MASS),
    "leaving with extra fuel": ((*WAY, "leaving", "mass_kg"), plus(2e-4), Rule.MASS),
    "a cheap burn": ((*BURN, "mass_after_kg"), plus(2e-4), Rule.MASS),
    "refuelling in a coast": ((*ARC, "end", "mass_kg"), plus(2e-4), Rule.MASS),
    "a jump in time": ((*BURN, "epoch"), plus(2e-3 / DAY_S), Rule.CONTINUITY),
    "a jump in position": ((*BURN, "state_before", 1), plus(2e-3), Rule.CONTINUITY),
    "a jump in velocity": ((*ARC, "start", "state", 4), plus(2e-6), Rule.CONTINUITY),
    "a coast off its course": ((*ARC, "end", "state", 2), plus(2e-3), Rule.DYNAMICS),
    "a missed place": (("slots", 0, "orbit", "mean_anomaly_rad"), plus(3e-7), Rule.INJECTION),
    "a place that does not exist": ((*WAY, "slot"), becomes(9), Rule.INJECTION),
    "a satellite never deployed": (("tasks", RIDE, "transfers"), lambda ways: ways[1:], Rule.INJECTION),
    "a satellite deployed twice": (("tasks", RIDE, "transfers"), lambda ways: (*ways, ways[0]), Rule.INJECTION),
}


def test_the_unbroken_solution_is_valid_and_reads_back(scenario, solution):
    files = write_solution(solution)
    verdict = verify(scenario, files)
    assert (verdict.valid, verdict.score) == (True, {"Obj1": 0.0, "Obj2": 1.55})
    assert write_solution(read_solution(files)) == files


@pytest.mark.parametrize("name", BREACHES)
def test_a_breach_is_named(scenario, solution, name):
    path, change, rule = BREACHES[name]
    assert rule in broken_rules(scenario, changed(solution, path, change))


@pytest.mark.parametrize(
    ("limit", "rule"),
    [
        ({"piggyback_seats": 1}, Rule.SEATS),
        ({"launch_seats": 0}, Rule.SEATS),
        ({"max_cost": 1.549}, Rule.COST),
        ({"dry_kg": 81.0, "fuel_kg": 19.0}, Rule.FUEL),
        ({"min_height_km": 1000.0}, Rule.HEIGHT),
    ],
)
def test_a_tighter_limit_breaks_only_its_rule(scenario, solution, limit, rule):
    assert broken_rules(replace(scenario, **limit), solution) == {rule}


def test_errors_within_the_tolerances_pass(scenario, solution):
    nudged = changed(solution, (*WAY, "injection", "state", 0), plus(5e-4))
    assert not broken_rules(replace(scenario, max_cost=1.55), changed(nudged, (*BURN, "mass_after_kg"), plus(5e-5)))


@pytest.mark.parametrize("i_rad", [CRITICAL_INCLINATION_RAD, math.pi - CRITICAL_INCLINATION_RAD])
@pytest.mark.parametrize("off_rad", [0.9e-6, 1.1e-6])
def test_the_critical_inclination_has_a_tolerance(scenario, solution, i_rad, off_rad):
    tilted = changed(solution, ("slots", 0, "orbit"), lambda orbit: orbit._replace(e=0.1, i_rad=i_rad + off_rad))
    assert (Rule.CRITICAL_INCLINATION in broken_rules(scenario, tilted)) == (off_rad > 1e-6)


def test_a_piggyback_is_used_once(scenario, solution):
    ride = solution.tasks[RIDE]
    halves = tuple(ride._replace(transfers=(transfer,)) for transfer in ride.transfers)
    assert broken_rules(scenario, solution._replace(tasks=(*halves, solution.tasks[LAUNCH]))) == {Rule.PIGGYBACK}


def test_no_satellite_leaves_before_its_carrier(scenario, solution):
    def later(task):
        return task._replace(epoch=task.epoch + 60, parking=drifted(scenario.planet, task.parking, 60 * DAY_S))

    assert broken_rules(scenario, changed(solution, ("tasks", LAUNCH), later)) == {Rule.DEPARTURE}


def test_a_coast_runs_forward(scenario, solution):
    def there_and_back(steps):
        return (*steps[:2], Coast(steps[1].end, steps[1].start), *steps[1:])

    assert broken_rules(scenario, changed(solution, (*WAY, "steps"), there_and_back)) == {Rule.CONTINUITY}


def test_the_floor_holds_between_the_rows(scenario, solution):
    def dive(transfer):
        start, brake_km_s = transfer.leaving, -0.02 * transfer.leaving.state[3:]
        mass_kg = start.mass_kg * math.exp(-np.linalg.norm(brake_km_s) / scenario.exhaust_km_s)
        braked = start._replace(state=start.state + np.append(np.zeros(3), brake_km_s), mass_kg=mass_kg)
        epoch = start.epoch + 0.068  # a whole revolution, so both rows are high
        state, _ = coast(braked.state, (epoch - start.epoch) * DAY_S, ForceModel(scenario.planet), 0.0, 5.0)
        assert np.linalg.norm(state[:3]) > scenario.floor_km
        end = braked._replace(epoch=epoch, state=state)
        steps = (Impulse(start.epoch, start.state, brake_km_s, mass_kg), Coast(braked, end))
        return transfer._replace(steps=steps, injection=end)

    dived = changed(solution, ("tasks", LAUNCH, "transfers", 0), dive)
    assert broken_rules(scenario, dived) == {Rule.HEIGHT, Rule.INJECTION}


@pytest.mark.parametrize(
    ("name", "old", "new", "place"),
    [
        ("transfer.txt", "Carry", "Catapult", "transfer.txt, line 2"),
        ("transfer.txt", " 100.000000000000000\n", "\n", "transfer.txt, line 4"),
        ("transfer.txt", " 100.000000000000000\n", " nan\n", "transfer.txt, line 4"),
        ("transfer.txt", "Impulse", "Burn", "transfer.txt, line 9"),
        ("constellation.txt", "\n2 ", "\n2.5 ", "constellation.txt, line 2"),
    ],
)
def test_a_fault_of_format_names_its_line(scenario, solution, name, old, new, place):
    files = write_solution(solution)
    verdict = verify(scenario, {**files, name: files[name].replace(old, new, 1)})
    assert not verdict.valid
    assert verdict.faults[0].startswith(f"{place}: {Rule.FORMAT}: ")


@pytest.mark.parametrize(("later_s", "more_kg", "rule"), [(0.0, 6e-5, Rule.MASS), (6e-4, 0.0, Rule.CONTINUITY)])
def test_tolerances_do_not_add_up_from_row_to_row(scenario, solution, later_s, more_kg, rule):
    """Impulses of nothing follow the last one, each a little heavier or later than the row before."""
    transfer = solution.tasks[RIDE].transfers[0]
    end = transfer.injection

    def with_fillers(count):
        ends = [(end.epoch + n * later_s / DAY_S, end.mass_kg + n * more_kg) for n in range(1, count + 1)]
        fillers = [Impulse(epoch, end.state, np.zeros(3), mass_kg) for epoch, mass_kg in ends]
        return changed(solution, (*WAY, "steps"), lambda steps: (*steps, *fillers))

    assert (broken_rules(scenario, with_fillers(1)), broken_rules(scenario, with_fillers(2))) == (set(), {rule})

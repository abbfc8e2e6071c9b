"""Every rule on final orbits, carriers and transfers. Nothing here knows how a design is made."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from enum import StrEnum

import numpy as np

from overflight.models.constants import DAY_S, YEAR_S, Floats
from overflight.models.forces import ForceModel
from overflight.models.propagator.integrator import coast
from overflight.models.rocket import mass_after
from overflight.models.secular import CRITICAL_INCLINATION_RAD, MeanOrbit, secular_rates, state_after
from overflight.problems.constellation.flown_orbits import state_at_service
from overflight.problems.constellation.scenario import Piggyback, Scenario
from overflight.problems.constellation.solution import (
    CarrierTask,
    Coast,
    ConstellationSolution,
    Impulse,
    Point,
    Slot,
    Transfer,
)
from overflight.problems.constellation.solution_files import CONSTELLATION_NAME, TRANSFER_NAME

TIME_TOLERANCE_S = 1e-3
POSITION_TOLERANCE_KM = 1e-3
VELOCITY_TOLERANCE_KM_S = 1e-6
MASS_TOLERANCE_KG = 1e-4
INCLINATION_TOLERANCE_RAD = 1e-6
LAUNCH_ECCENTRICITY_TOLERANCE = 1e-6
COAST_STEP_S = 5.0
SLOT_TOLERANCE_KM, SLOT_TOLERANCE_KM_S = 10.0, 0.03
"""Where the service is flown: of a satellite from its elements as that starts. Short-period terms are this large."""
DRIFT_TOLERANCE_DEG_PER_YEAR = 1.0
_FARTHEST_EPOCH_DAYS = 36525.0

_FARTHEST_KM = 1e7  # far outside the Earth's sphere of influence; the bound keeps powers of a finite


class Rule(StrEnum):
    FORMAT = "format"
    NUMBERING = "numbering"
    EPOCH = "epoch"
    ORBIT = "orbit"
    HEIGHT = "height"
    CRITICAL_INCLINATION = "critical inclination"
    WINDOW = "construction window"
    LAUNCH = "launch orbit"
    PIGGYBACK = "piggyback"
    SEATS = "seats"
    DEPARTURE = "departure"
    CONTINUITY = "continuity"
    MASS = "mass"
    DYNAMICS = "dynamics"
    FUEL = "fuel"
    INJECTION = "injection"
    COMMON_DRIFT = "common drift"
    COST = "cost"


_Breach = tuple[int, Rule, str]
"""A line, or 0 for the whole file; the rule; and what is wrong."""


def faults_of(scenario: Scenario, solution: ConstellationSolution) -> list[str]:
    """Each broken rule, as "file, line 7: rule: cause"."""
    found = [(CONSTELLATION_NAME, *breach) for breach in _check_slots(scenario, solution.slots)]
    found += [(TRANSFER_NAME, *breach) for breach in _check_tasks(scenario, solution)]
    return [_in_words(*fault) for fault in found]


def faults_of_orbits(scenario: Scenario, slots: Sequence[Slot], source: str) -> list[str]:
    """Only what keeps them from giving a service at all."""
    breaches = [breach for slot in slots for breach in _check_orbit(scenario, slot.orbit, slot.line)]
    far = [slot for slot in slots if abs(slot.epoch - scenario.service_mjd2000) > _FARTHEST_EPOCH_DAYS]
    breaches += [(own.line, Rule.EPOCH, f"{own.epoch:g} is no MJD2000 within a century of the service") for own in far]
    breaches += [(0, Rule.NUMBERING, "there is no satellite")] * (not slots)
    return [_in_words(source, *breach) for breach in breaches]


def _in_words(name: str, line: int, rule: Rule, cause: str) -> str:
    return f"{name}{f', line {line}' if line else ''}: {rule}: {cause}"


def is_ellipse(orbit: MeanOrbit) -> bool:
    """Whether mean elements can be propagated at all."""
    return 1.0 < orbit.a_km < _FARTHEST_KM and 0.0 <= orbit.e < 1.0


def piggyback_of(scenario: Scenario, task: CarrierTask) -> Piggyback | None:
    """The mission that is where the task's parking orbit is, at the task's epoch."""
    if not (is_ellipse(task.parking) and in_window(scenario, task.epoch)):
        return None
    state = state_after(scenario.planet, task.parking, 0.0)
    for ride in scenario.piggybacks:
        if not _apart(state, state_after(scenario.planet, ride.orbit, (task.epoch - ride.epoch_mjd2000) * DAY_S)):
            return ride
    return None


def _check_slots(scenario: Scenario, slots: Sequence[Slot]) -> Iterator[_Breach]:
    if not slots:
        yield 0, Rule.NUMBERING, "there is no satellite"
    for expected, slot in enumerate(slots, 1):
        if slot.number != expected:
            yield slot.line, Rule.NUMBERING, f"the index is {slot.number}, where {expected} belongs"
        if slot.epoch != scenario.service_mjd2000 and _gap_s(slot.epoch, scenario.service_mjd2000) > TIME_TOLERANCE_S:
            yield slot.line, Rule.EPOCH, f"{slot.epoch} is not the start of service, {scenario.service_mjd2000:g}"
        yield from _check_orbit(scenario, slot.orbit, slot.line)
        off_rad = min(abs(slot.orbit.i_rad - i) for i in (CRITICAL_INCLINATION_RAD, math.pi - CRITICAL_INCLINATION_RAD))
        if slot.orbit.e > 0.0 and off_rad > INCLINATION_TOLERANCE_RAD:
            yield slot.line, Rule.CRITICAL_INCLINATION, f"the orbit is an ellipse, and {off_rad:.3g} rad from it"
        if scenario.has_common_drift and is_ellipse(slot.orbit) and is_ellipse(slots[0].orbit):
            rates, first_rates = (secular_rates(scenario.planet, *own.orbit[:3]) for own in (slot, slots[0]))
            node, perigee, anomaly = np.subtract(rates, first_rates)
            for what, rate_rad_s in (("node", node), ("phase", perigee + anomaly)):
                if (apart_deg := abs(math.degrees(rate_rad_s * YEAR_S))) > DRIFT_TOLERANCE_DEG_PER_YEAR:
                    yield slot.line, Rule.COMMON_DRIFT, f"its {what} parts from the first's by {apart_deg:,.1f}° a year"


def _check_orbit(scenario: Scenario, orbit: MeanOrbit, line: int) -> Iterator[_Breach]:
    if not is_ellipse(orbit):
        yield line, Rule.ORBIT, f"a = {orbit.a_km:g} km and e = {orbit.e:g} are no ellipse about the Earth"
    elif orbit.a_km * (1.0 - orbit.e) < scenario.floor_km:
        height_km = orbit.a_km * (1.0 - orbit.e) - scenario.planet.radius_km
        yield line, Rule.HEIGHT, f"the perigee is at {height_km:.3f} km, below {scenario.min_height_km:g} km"


def _check_tasks(scenario: Scenario, solution: ConstellationSolution) -> Iterator[_Breach]:
    orbits = {slot.number: slot.orbit for slot in solution.slots}
    taken: dict[int, int] = {}
    for task in solution.tasks:
        yield from _check_carrier(scenario, task, taken)
        for transfer in task.transfers:
            yield from _check_departure(scenario, task, transfer.leaving)
            yield from _check_steps(scenario, transfer)
            yield from _check_injection(scenario, transfer, orbits)
    injections = Counter(transfer.slot for task in solution.tasks for transfer in task.transfers)
    for number in orbits:
        if injections[number] != 1:
            yield 0, Rule.INJECTION, f"satellite {number} is injected {injections[number]} times, not once"
    cost = scenario.cost(solution.launches, solution.piggybacks, len(solution.slots))
    if cost > scenario.max_cost:
        yield 0, Rule.COST, f"{cost:g} is over the budget of {scenario.max_cost:g}"


def _check_carrier(scenario: Scenario, task: CarrierTask, taken: dict[int, int]) -> Iterator[_Breach]:
    """`taken` holds the line on which each piggyback so far was used."""
    yield from _check_orbit(scenario, task.parking, task.line)
    yield from _check_window(scenario, task.epoch, task.line)
    if abs(task.mass_kg - scenario.wet_kg) > MASS_TOLERANCE_KG:
        yield task.line, Rule.MASS, f"a satellite starts with {scenario.wet_kg:g} kg, not {task.mass_kg:g}"
    seats = scenario.launch_seats if task.kind == "Launch" else scenario.piggyback_seats
    if len(task.transfers) > seats:
        yield task.line, Rule.SEATS, f"{len(task.transfers)} satellites leave a carrier with {seats} seats"
    if task.kind == "Launch":
        off_km = abs(task.parking.a_km - scenario.planet.radius_km - scenario.launch_height_km)
        if off_km > POSITION_TOLERANCE_KM or task.parking.e > LAUNCH_ECCENTRICITY_TOLERANCE:
            yield task.line, Rule.LAUNCH, f"a launch parks on a circle at {scenario.launch_height_km:g} km"
    elif is_ellipse(task.parking) and in_window(scenario, task.epoch):
        ride = piggyback_of(scenario, task)
        if ride is None:
            yield task.line, Rule.PIGGYBACK, "no mission is at this place with this velocity"
        elif taken.setdefault(ride.id, task.line) != task.line:
            yield task.line, Rule.PIGGYBACK, f"mission {ride.id} is already used on line {taken[ride.id]}"


def _check_window(scenario: Scenario, epoch: float, line: int) -> Iterator[_Breach]:
    if not in_window(scenario, epoch):
        yield line, Rule.WINDOW, f"{epoch} is outside {scenario.start_mjd2000:g} to {scenario.service_mjd2000:g}"


def _check_departure(scenario: Scenario, task: CarrierTask, leaving: Point) -> Iterator[_Breach]:
    yield from _check_window(scenario, leaving.epoch, leaving.line)
    if leaving.epoch < task.epoch:
        yield leaving.line, Rule.DEPARTURE, f"the satellite leaves before its carrier's epoch, {task.epoch}"
    if abs(leaving.mass_kg - scenario.wet_kg) > MASS_TOLERANCE_KG:
        yield leaving.line, Rule.MASS, f"a satellite starts with {scenario.wet_kg:g} kg, not {leaving.mass_kg:g}"
    if is_ellipse(task.parking) and in_window(scenario, task.epoch) and in_window(scenario, leaving.epoch):
        carrier = state_after(scenario.planet, task.parking, (leaving.epoch - task.epoch) * DAY_S)
        if miss := _apart(leaving.state, carrier):
            yield leaving.line, Rule.DEPARTURE, f"the satellite is {miss} from its carrier"


def _check_steps(scenario: Scenario, transfer: Transfer) -> Iterator[_Breach]:
    now, account, unbroken = transfer.leaving, _Account(scenario, transfer.leaving), True
    for step in transfer.steps:
        if isinstance(step, Impulse):
            account.delta_v_km_s += math.hypot(*step.delta_v_km_s)
            breaches = list(
                account.check_joint(now, Point(step.epoch, step.state_before, step.mass_after_kg, step.line))
            )
            now = Point(step.epoch, step.state_before + np.append(np.zeros(3), step.delta_v_km_s), step.mass_after_kg)
        else:
            breaches = [*account.check_joint(now, step.start), *account.check_mass(step.end)]
            breaches += _check_coast(scenario, step, fly=unbroken)
            now = step.end
        # Once time has run backwards, a small file could ask for endless flight.
        unbroken = unbroken and not any(rule in (Rule.CONTINUITY, Rule.WINDOW) for _, rule, _ in breaches)
        yield from breaches
    end = transfer.injection
    yield from account.check_joint(now, end)
    left_kg = min(end.mass_kg, account.mass_kg + MASS_TOLERANCE_KG)
    if left_kg < scenario.dry_kg:
        yield end.line, Rule.FUEL, f"{left_kg:.4f} kg are left, less than the dry mass of {scenario.dry_kg:g} kg"


class _Account:
    """A transfer's mass and clock, kept from its start, so that their tolerances can't add up from row to row."""

    def __init__(self, scenario: Scenario, leaving: Point):
        self._scenario, self.delta_v_km_s, self._skipped_s = scenario, 0.0, 0.0
        off_kg = leaving.mass_kg - scenario.wet_kg
        self._told_kg = off_kg if abs(off_kg) > MASS_TOLERANCE_KG else 0.0
        """A wrong mass that later rows carry on is one fault."""

    @property
    def mass_kg(self) -> float:
        return mass_after(self._scenario.wet_kg, self.delta_v_km_s, self._scenario.exhaust_km_s)

    def check_joint(self, before: Point, after: Point) -> Iterator[_Breach]:
        """`after` goes on from `before`."""
        jump_s = (after.epoch - before.epoch) * DAY_S
        self._skipped_s += jump_s
        if (gap_s := max(abs(jump_s), abs(self._skipped_s))) > TIME_TOLERANCE_S:
            yield after.line, Rule.CONTINUITY, f"the time jumps by {gap_s:.3g} s"
            self._skipped_s = 0.0
        elif jump := _apart(before.state, after.state):
            yield after.line, Rule.CONTINUITY, f"the state jumps by {jump}"
        yield from self.check_mass(after)

    def check_mass(self, point: Point) -> Iterator[_Breach]:
        off_kg = point.mass_kg - self.mass_kg
        if min(abs(off_kg), abs(off_kg - self._told_kg)) > MASS_TOLERANCE_KG:
            yield point.line, Rule.MASS, f"the mass is {point.mass_kg:.6f} kg, where {self.mass_kg:.6f} kg belong"
            self._told_kg = off_kg


def _check_coast(scenario: Scenario, arc: Coast, fly: bool) -> Iterator[_Breach]:
    start, end = arc
    if end.epoch <= start.epoch:
        yield end.line, Rule.CONTINUITY, "the coast does not run forward"
    elif not (in_window(scenario, start.epoch) and in_window(scenario, end.epoch)):
        yield from _check_window(scenario, end.epoch if in_window(scenario, start.epoch) else start.epoch, end.line)
    elif fly:
        span_s = (end.epoch - start.epoch) * DAY_S
        state, lowest_km = coast(start.state, span_s, ForceModel(scenario.planet), 0.0, COAST_STEP_S)
        if miss := _apart(state, end.state):
            yield end.line, Rule.DYNAMICS, f"the coast ends {miss} from where J2 motion leads"
        if lowest_km < scenario.min_height_km:
            yield end.line, Rule.HEIGHT, f"the coast dips to {lowest_km:.3f} km, below {scenario.min_height_km:g} km"


def _check_injection(scenario: Scenario, transfer: Transfer, orbits: Mapping[int, MeanOrbit]) -> Iterator[_Breach]:
    end = transfer.injection
    yield from _check_window(scenario, end.epoch, end.line)
    if transfer.slot not in orbits:
        yield transfer.line, Rule.INJECTION, f"{CONSTELLATION_NAME} has no satellite {transfer.slot}"
    elif is_ellipse(orbits[transfer.slot]) and in_window(scenario, end.epoch):
        if scenario.is_flown:
            yield from _check_arrival(scenario, end, orbits[transfer.slot])
            return
        wanted = state_after(scenario.planet, orbits[transfer.slot], (end.epoch - scenario.service_mjd2000) * DAY_S)
        if miss := _apart(end.state, wanted):
            yield end.line, Rule.INJECTION, f"the satellite is {miss} from its place in the constellation"


def _check_arrival(scenario: Scenario, end: Point, orbit: MeanOrbit) -> Iterator[_Breach]:
    state, lowest_km = state_at_service(scenario, end)
    if miss := _apart(state, state_after(scenario.planet, orbit, 0.0), SLOT_TOLERANCE_KM, SLOT_TOLERANCE_KM_S):
        yield end.line, Rule.INJECTION, f"flown on in J2, the satellite starts its service {miss} from its place"
    elif lowest_km < scenario.min_height_km:
        yield end.line, Rule.HEIGHT, f"flown on, it dips to {lowest_km:.3f} km, below {scenario.min_height_km:g} km"


def in_window(scenario: Scenario, epoch: float) -> bool:
    return scenario.start_mjd2000 <= epoch <= scenario.service_mjd2000


def _gap_s(one_epoch: float, other_epoch: float) -> float:
    return abs(one_epoch - other_epoch) * DAY_S


def _apart(
    one: Floats, other: Floats, most_km: float = POSITION_TOLERANCE_KM, most_km_s: float = VELOCITY_TOLERANCE_KM_S
) -> str:
    """How far two states differ, or "" if they agree within the tolerances. A NaN agrees with nothing."""
    position_km, velocity_km_s = math.dist(one[:3], other[:3]), math.dist(one[3:], other[3:])
    if position_km <= most_km and velocity_km_s <= most_km_s:
        return ""
    return f"{position_km:.3g} km and {velocity_km_s:.3g} km/s"

"""A whole plan: one high-fidelity flight of each satellite and relay, and then batches of samples."""

import hashlib
import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from overflight.models.constants import DAY_S, Flags, Floats
from overflight.models.propagator import high_fidelity
from overflight.models.propagator.ephemeris import NODE_STEP_S, Ephemeris
from overflight.problems.errors import InputError
from overflight.problems.observation.refly.events import CAUSES, Findings, ReflownDownlinks, ReflownLooks
from overflight.problems.observation.refly.flights import (
    AFTER_THE_LAST_EVENT_S,
    FlightPlan,
    Sample,
    Tracks,
    density_ratios,
    draw_sample,
    fly_numerically,
    frame_of,
)
from overflight.problems.observation.refly.result import DownlinkOutcome, Errors, LookOutcome, Reflight
from overflight.problems.observation.scenario import RelaySatellite, Scenario
from overflight.problems.observation.solution.events import Directory, transmission_ends_s
from overflight.problems.observation.solution.file import read_rows
from overflight.problems.observation.solution.rows import Action, Row
from overflight.problems.observation.solution.trajectories import trajectory_of_relay, trajectory_of_rows

_BATCH_SIZE = 1_000_000
"""The most nodes of flights in one batch of samples. An event counts as several."""
_NODES_AN_EVENT = 10

RunTasks = Callable[[str, Sequence[Callable[[], Any]]], Iterable[Any]]
"""Takes the name of a stage and its tasks, and gives their results in order."""


class ReflightRequest(NamedTuple):
    samples: int
    seed: int
    errors: Errors
    exact_start: bool
    """Whether no start is fitted to the high-fidelity model. One that was given as a state vector never is."""


class Part(NamedTuple):
    """One satellite's looks and transmissions, its flight in the high-fidelity model, and the planned one."""

    scenario: Scenario
    rows: list[Row]
    flight_plan: FlightPlan
    flight: Ephemeris
    density_ratios: list[float]
    planned: Tracks

    @property
    def events(self) -> list[Row]:
        """The looks, and then the transmissions."""
        return [row for action in (Action.LOOK, Action.TRANSMIT) for row in self.rows if row.action == action]

    def findings(self, flights: Callable[[Floats], Tracks], relays: Mapping[int, Tracks]) -> Findings:
        """Of `events`. `flights` gives the tracks about some times."""
        scenario, directory, found = self.scenario, Directory(self.scenario), []
        if looks := [row for row in self.rows if row.action == Action.LOOK]:
            places = [place for row in looks if (place := directory.place(row))]
            own = ReflownLooks(scenario, scenario.satellites[looks[0].satellite - 1], places, _times_s(looks))
            found.append(own.on(flights(own.times_s), self.planned))
        if sent := [row for row in self.rows if row.action == Action.TRANSMIT]:
            ends_s = np.array(list(transmission_ends_s(scenario, self.rows).values()))
            links = ReflownDownlinks(
                scenario, [directory.receivers[row.target] for row in sent], _times_s(sent), ends_s
            )
            found.append(links.on(flights(links.times_s), relays))
        return Findings(*(np.concatenate(column, axis=1) for column in zip(*found, strict=True)))

    def sampled(self, samples: Sequence[Sample], relays: Mapping[int, Tracks]) -> Findings:
        fly = partial(fly_numerically, self.scenario, self.flight_plan, self.density_ratios)
        plain, flights = fly([Sample.without_errors(self.flight_plan)]), fly(samples)
        return self.findings(partial(flights.moved_as, plain, Tracks.of(self.flight)), relays)

    def flown(self, relays: Mapping[int, Tracks], errors: Sample | None = None) -> Findings:
        """On the high-fidelity flight, or on another one in that model that has these errors."""
        flight = errors.applied_to(self.flight_plan).in_high_fidelity(self.scenario) if errors else self.flight
        return self.findings(lambda _: Tracks.of(flight), relays)

    def draw(self, request: ReflightRequest, numbers: Iterable[int]) -> list[Sample]:
        draw = partial(
            draw_sample, self.scenario, self.flight_plan, request.errors, request.seed, self.rows[0].satellite
        )
        return [draw(number) for number in numbers]


def refly(
    scenario: Scenario, solution: str, request: ReflightRequest, run: RunTasks, stamps: Callable[[Floats], list[str]]
) -> Reflight:
    """`solution` is the text of a verified file, and `stamps` turns its times into UTC."""
    if scenario.follows_sgp4:
        raise InputError(
            "under dynamics: sgp4 a satellite has no forces to fly it by. Plan with dynamics: zonal to refly"
        )
    parts, relays = high_fidelity_flights(scenario, read_rows(solution), request, run)
    batches = [(index, numbers) for index, part in enumerate(parts) for numbers in batches_of(part, request.samples)]
    tasks = [partial(_holding, parts[index], request, numbers, relays) for index, numbers in batches]
    counts, all_hold = [np.zeros(len(part.events)) for part in parts], np.ones(request.samples, bool)
    for (index, numbers), (count, holds) in zip(batches, run("Sampling errors", tasks), strict=True):
        counts[index] += count
        all_hold[numbers] &= holds
    planned_relays = {
        relay.id: Tracks.of(trajectory_of_relay(scenario, relay, relays[relay.id].times_s[-1]).ephemeris)
        for relay in (scenario.downlink.relays if scenario.downlink else ())
        if relay.id in relays
    }
    outcomes: list[LookOutcome | DownlinkOutcome] = []
    for part, count in zip(parts, counts, strict=True):
        shares = (count / request.samples).tolist() if request.samples else [None] * len(count)
        outcomes += _outcomes(part, relays, planned_relays, shares, stamps)
    outcomes.sort(key=lambda outcome: outcome.day)
    frame, end_s = frame_of(scenario), DAY_S * outcomes[-1].day if outcomes else 0.0
    last_day = high_fidelity.orientation_ends(frame, end_s)
    return Reflight(
        looks=[one for one in outcomes if isinstance(one, LookOutcome)],
        downlinks=[one for one in outcomes if isinstance(one, DownlinkOutcome)],
        probability_of_all=float(all_hold.mean()) if request.samples else None,
        samples=request.samples,
        seed=request.seed,
        errors=request.errors,
        exact_start=request.exact_start,
        space_weather=high_fidelity.space_weather(frame, end_s),
        earth_orientation_ends=last_day and last_day.isoformat(),
        solution_sha256=hashlib.sha256(solution.encode()).hexdigest(),
    )


def high_fidelity_flights(
    scenario: Scenario, rows: Sequence[Row], request: ReflightRequest, run: RunTasks
) -> tuple[list[Part], dict[int, Tracks]]:
    """Of the satellites that look or send, and by id of the relays that they send to."""
    tasks: list[Callable[[], Any]] = []
    for number, satellite in enumerate(scenario.satellites, 1):
        own = [row for row in rows if row.satellite == number]
        while own and own[-1].action not in (Action.LOOK, Action.TRANSMIT, Action.SIGN_OFF):
            own.pop()
        if own:
            is_fitted = not (request.exact_start or satellite.start_is_true_state)
            tasks.append(partial(fly_satellite, scenario, own, is_fitted))
    ends_s = transmission_ends_s(scenario, rows)
    last_s = {row.target: ends_s[row] for row in sorted(ends_s, key=ends_s.__getitem__)}
    used = [relay for relay in (scenario.downlink.relays if scenario.downlink else ()) if relay.id in last_s]
    for relay in used:
        is_fitted = not (request.exact_start or relay.start_is_true_state)
        tasks.append(partial(_fly_relay, scenario, relay, last_s[relay.id], is_fitted))
    flown = list(run("Flying the plan", tasks))
    satellites = len(flown) - len(used)
    return flown[:satellites], {relay.id: own for relay, own in zip(used, flown[satellites:], strict=True)}


def fly_satellite(scenario: Scenario, rows: list[Row], is_fitted: bool, end_s: float | None = None) -> Part:
    """By default to a little after its last row."""
    planned = trajectory_of_rows(scenario, rows, end_s or rows[-1].time_s + AFTER_THE_LAST_EVENT_S)
    flight_plan = FlightPlan.of(planned)
    if scenario.satellites[rows[0].satellite - 1].has_fitted_drag:
        flight_plan = flight_plan.with_real_area(scenario)
    flight_plan = _with_fitted_start(scenario, flight_plan) if is_fitted else flight_plan
    flight = flight_plan.in_high_fidelity(scenario)
    return Part(
        scenario, rows, flight_plan, flight, density_ratios(scenario, flight_plan, flight), Tracks.of(planned.ephemeris)
    )


def _fly_relay(scenario: Scenario, relay: RelaySatellite, last_s: float, is_fitted: bool) -> Tracks:
    flight_plan = FlightPlan.of(trajectory_of_relay(scenario, relay, last_s + AFTER_THE_LAST_EVENT_S))
    return Tracks.of(
        (_with_fitted_start(scenario, flight_plan) if is_fitted else flight_plan).in_high_fidelity(scenario)
    )


def _with_fitted_start(scenario: Scenario, flight_plan: FlightPlan) -> FlightPlan:
    return flight_plan._replace(
        start=high_fidelity.fitted_start(frame_of(scenario), flight_plan.start, scenario.forces)
    )


def batches_of(part: Part, samples: int) -> list[range]:
    size = max(_BATCH_SIZE // (math.ceil(part.flight_plan.end_s / NODE_STEP_S) + _NODES_AN_EVENT * len(part.rows)), 1)
    return [range(first, min(first + size, samples)) for first in range(0, samples, size)]


def _holding(
    part: Part, request: ReflightRequest, numbers: range, relays: Mapping[int, Tracks]
) -> tuple[Floats, Flags]:
    """How often each event holds, and for each sample whether all do."""
    holds = part.sampled(part.draw(request, numbers), relays).holds
    return holds.sum(axis=0), np.asarray(holds.all(axis=1))


def _outcomes(
    part: Part,
    relays: Mapping[int, Tracks],
    planned_relays: Mapping[int, Tracks],
    shares: Sequence[float | None],
    stamps: Callable[[Floats], list[str]],
) -> Iterator[LookOutcome | DownlinkOutcome]:
    directory, events = Directory(part.scenario), part.events
    margins_km, lates_s, causes = (column[0].tolist() for column in part.flown(relays))
    planned_km = part.findings(lambda _: part.planned, planned_relays).margin_km[0].tolist()
    for index, (row, utc) in enumerate(zip(events, stamps(_times_s(events)), strict=True)):
        is_up = math.isfinite(margins_km[index])
        facts: dict[str, Any] = {
            "utc": utc,
            "day": round(row.time_s / DAY_S, 6),
            "satellite": part.scenario.satellites[row.satellite - 1].name,
            "holds": not causes[index],
            "margin_km": round(margins_km[index], 4) if is_up else None,
            "planned_margin_km": round(planned_km[index], 4),
            "late_s": round(lates_s[index], 3) if is_up else None,
            "probability": shares[index],
            "cause": CAUSES[causes[index]],
        }
        if row.action == Action.TRANSMIT:
            yield DownlinkOutcome(receiver=directory.name(row), **facts)
        else:
            yield LookOutcome(target=directory.name(row), target_id=row.target, **facts)


def _times_s(rows: Sequence[Row]) -> Floats:
    return np.array([row.time_s for row in rows])

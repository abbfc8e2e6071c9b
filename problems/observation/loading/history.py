"""A replan's scenario: its satellites with their commitments, and what is still wanted of each target."""

import bisect
import math
from collections.abc import Sequence
from dataclasses import replace

from overflight.models.constants import YEAR_S
from overflight.models.propagator.spacecraft import Spacecraft
from overflight.models.rocket import mass_after
from overflight.problems.inputs.keys import SettingError
from overflight.problems.observation.loading.history_file import History, SatelliteRecord, TargetKey, target_keys
from overflight.problems.observation.objectives.base import Demand, Objective
from overflight.problems.observation.objectives.registry import kinds_of
from overflight.problems.observation.past import Past, PlannedBurn, PlannedContact, PlannedLook, SatellitePast
from overflight.problems.observation.places import Route, Site
from overflight.problems.observation.satellites import Satellite
from overflight.problems.observation.scenario import Scenario
from overflight.problems.observation.solution.events import Directory
from overflight.problems.observation.targets.wanted import task_targets

_HALF_PASS_S = 600.0  # a pass that the epoch cuts must not count twice
_ROUNDING_S = 1e-4
_WINDOW_SPARE_S = 1.9  # the detectors keep a little more than this inside a window


def with_commitments(satellite: Satellite, record: SatelliteRecord, is_mean_start: bool) -> Satellite:
    engine = Spacecraft(0.0, 0.0, satellite.exhaust_km_s)
    engine = engine._replace(thrust_n=satellite.thruster.thrust_n) if satellite.thruster else engine
    planned, masses_kg = [], [satellite.start_mass_kg]
    for time_s, radial, along, cross in record.planned:
        size_m_s = math.hypot(radial, along, cross)
        planned.append(PlannedBurn(time_s, engine.burn_s(masses_kg[-1], size_m_s), (radial, along, cross)))
        masses_kg.append(mass_after(masses_kg[-1], 1e-3 * size_m_s, satellite.exhaust_km_s))
    frozen, limits = tuple(planned[: record.frozen]), satellite.limits
    if (frozen_kg := masses_kg[0] - masses_kg[len(frozen)]) > satellite.fuel_kg:
        cause = f"the frozen burns of {satellite.name} take {frozen_kg:.4g} kg"
        raise SettingError(("satellites", satellite.item, "fuel_kg"), cause)
    last_s = frozen[-1].time_s + frozen[-1].duration_s if frozen else record.last_burn_s
    limits = replace(
        limits,
        first_burn_s=max(
            limits.first_burn_s, 0.0 if last_s is None else last_s + limits.min_impulse_gap_s + _ROUNDING_S
        ),
        max_burns=max(limits.max_burns - len(frozen), 0.0),
        max_total_fuel_kg=max(limits.max_total_fuel_kg - frozen_kg, 1e-9),
    )
    origin = record.first_state, record.slot_state, record.first_mass_kg, last_s is not None, record.is_away
    return replace(
        satellite,
        fuel_kg=satellite.fuel_kg - frozen_kg,
        limits=limits,
        catalogue_number=satellite.catalogue_number or record.catalogue_number,
        has_fitted_drag=record.has_fitted_drag,
        start_is_true_state=satellite.start_is_true_state and not is_mean_start,
        past=SatellitePast(
            *origin, tuple(planned), frozen, frozen_kg, tuple(record.on_board), tuple(record.unmeasured)
        ),
    )


def with_history(scenario: Scenario, history: History) -> Scenario:
    """Its satellites have their commitments already."""
    if any(task.objective == "ctoc11" for task in scenario.tasks):
        raise SettingError(("history",), "the contest's formulas count from the mission's start, and allow no replan")
    task, keys = scenario.tasks[0], target_keys(scenario)
    objective, earlier_s = kinds_of(task.objective)[task.kind](scenario, task), dict[TargetKey, list[float]]()
    for look in history.looks:
        earlier_s.setdefault(look.target, []).append(look.time_s)
    places, finished = [], set()
    for index, place in enumerate(objective.targets):
        times_s = sorted(earlier_s.get(keys[isinstance(place, Route), place.id], ()))
        left = _what_is_left(objective, place, times_s, history.task_start_s)
        finished |= {index} if left is None else set()
        places.append(left or replace(place, priority=0.0, earlier_s=tuple(times_s)))
    if is_over := not any(own.priority for own in places):  # No score is defined where nothing is wanted.
        pairs = zip(places, objective.targets, strict=True)
        places = [_within(replace(own, priority=given.priority), -YEAR_S, -YEAR_S) for own, given in pairs]
    frozen_kg = sum(own.past.frozen_kg for own in scenario.satellites if own.past)
    age_s = -min((own.orbit_s for own in history.satellites.values()), default=0.0)
    if (downlink := scenario.downlink) is not None:
        relays = (replace(own, start_is_true_state=own.name not in history.mean_starts) for own in downlink.relays)
        downlink = replace(downlink, relays=tuple(relays))
    return replace(
        scenario,
        downlink=downlink,
        limits=replace(scenario.limits, max_total_fuel_kg=max(scenario.limits.max_total_fuel_kg - frozen_kg, 1e-9)),
        margins=scenario.margins._replace(swath_km=scenario.margins.swath_km + scenario.margins.swath_km_per_s * age_s),
        first_targets=tuple(places),
        past=Past(
            frozenset(finished),
            is_over,
            _planned_looks(scenario, history, finished),
            _planned_contacts(scenario, history),
        ),
    )


def _what_is_left(
    objective: Objective, place: Site | Route, times_s: Sequence[float], start_s: float
) -> Site | Route | None:
    """None if it needs no more looks. A pair or a watch that can no longer be completed begins anew."""
    task, demand = objective.task, objective.demand
    if demand is Demand.GAPS:
        gap_s = math.inf if objective.shortens_gaps else place.max_gap_s or task.max_gap_s
        last_s = times_s[-1] if times_s else max(place.window_s[0], start_s)
        if times_s and min(place.window_s[1], task.due_s) <= (0.0 if objective.shortens_gaps else last_s + gap_s):
            return None
        place = replace(place, earlier_s=(last_s,)) if -gap_s < last_s <= 0 else place
    elif not times_s:
        return place
    elif demand is Demand.REPEAT:
        place = replace(place, earlier_s=tuple(times_s))
    elif demand is Demand.ONCE or any(
        abs(times_s[-1] - own - task.interval_s) <= task.tolerance_s for own in times_s[:-1]
    ):
        return None
    elif (due_s := times_s[-1] + task.interval_s) + task.tolerance_s > 0:
        spare_s = task.tolerance_s + _WINDOW_SPARE_S
        return _within(replace(place, earlier_s=(times_s[-1],)), due_s - spare_s, due_s + spare_s)
    return _within(place, times_s[-1] + _HALF_PASS_S, math.inf) if times_s and times_s[-1] > -_HALF_PASS_S else place


def _within(place: Site | Route, from_s: float, until_s: float) -> Site | Route:
    own = place.wanted_s if isinstance(place, Route) else place.window_s
    window_s = min(max(own[0], from_s), until_s), min(own[1], until_s)
    return replace(place, wanted_s=window_s) if isinstance(place, Route) else replace(place, window_s=window_s)


def _planned_looks(scenario: Scenario, history: History, finished: set[int]) -> tuple[PlannedLook, ...]:
    """Without those of satellites, targets and times that the campaign no longer has, or wants."""
    keys, ends_s = target_keys(scenario), [task.end_s for task in scenario.tasks]
    satellites = {own.name: index for index, own in enumerate(scenario.satellites)}
    targets = {
        (number, keys[isinstance(place, Route), place.id]): index
        for number, task in enumerate(scenario.tasks)
        for index, place in enumerate(task_targets(scenario, task))
        if number or index not in finished
    }
    looks = ((own, bisect.bisect_left(ends_s, own.time_s)) for own in history.planned_looks)
    return tuple(
        PlannedLook(satellites[own.satellite], task, targets[task, own.target], own.time_s)
        for own, task in looks
        if own.satellite in satellites and (task, own.target) in targets
    )


def _planned_contacts(scenario: Scenario, history: History) -> tuple[PlannedContact, ...]:
    satellites = {own.name: index for index, own in enumerate(scenario.satellites)}
    receivers = {number: index for index, number in enumerate(Directory(scenario).receivers)}
    return tuple(
        PlannedContact(satellites[name], receivers[number], start_s, end_s)
        for name, number, start_s, end_s in history.planned_contacts
        if name in satellites and number in receivers
    )

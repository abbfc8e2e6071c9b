"""The campaign as it stands at the moment of a replan. That is its epoch, and each satellite is an item of its own."""

import bisect
import json
import math
from collections.abc import Mapping, Sequence
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from overflight.models.constants import DAY_S, Floats
from overflight.models.propagator.numerical import REENTRY_KM
from overflight.problems.errors import InputError
from overflight.problems.inputs.remarks import Remarks
from overflight.problems.observation.loading.history_file import (
    History,
    ListedLook,
    SatelliteRecord,
    read_history,
    target_keys,
)
from overflight.problems.observation.places import Route
from overflight.problems.observation.replanning.failures import failed_looks
from overflight.problems.observation.replanning.flown import FlownSoFar, flown_so_far
from overflight.problems.observation.replanning.new_orbits import Expected, NewOrbit, new_orbits
from overflight.problems.observation.satellites import Satellite
from overflight.problems.observation.scenario import Scenario
from overflight.problems.observation.settings.campaign import ObservationSettings
from overflight.problems.observation.settings.satellites import SatelliteSettings
from overflight.problems.observation.solution.events import Directory, transmission_ends_s
from overflight.problems.observation.solution.rows import Row
from overflight.problems.observation.solution.trajectories import trajectory_of_relay

_LEAST_LEFT_S = 900.0  # of a task
_PASSED_DAYS = 1e-9  # in place of a deadline that has passed
Block = dict[str, Any]


class News(NamedTuple):
    at: datetime
    frozen_s: float | None = None
    """By default, the first campaign's `first_burn_h`."""
    orbits: Sequence[Path] = ()
    failed: Sequence[str] = ()
    added: Sequence[Path] = ()


class Carried(NamedTuple):
    block: Block
    """The new `scenario:`."""
    orbits: Mapping[str, NewOrbit]
    frozen_s: float
    warnings: Sequence[str]


def carried(
    scenario: Scenario, settings: ObservationSettings, rows: Sequence[Row], news: News, folder: Path
) -> Carried:
    """From a valid solution's rows. The files that the block names are written into `folder`."""
    at_s, directory, remarks = _checked_time_s(scenario, news.at), Directory(scenario), Remarks()
    at, old = scenario.epoch + timedelta(seconds=at_s), read_history(settings.history) if settings.history else None
    lead_h = old.lead_h if old else settings.limits.first_burn_h
    frozen_s, task = 3600 * lead_h if news.frozen_s is None else news.frozen_s, _task_at(scenario, at_s)
    of_satellites = [[row for row in rows if row.satellite == k + 1] for k in range(len(scenario.satellites))]
    fleet = [flown_so_far(directory, own, at_s) for own in of_satellites]
    for satellite, flown in zip(scenario.satellites, fleet, strict=True):
        if not math.hypot(*flown.state[:3]) > scenario.planet.radius_km + REENTRY_KM:
            raise InputError(f"by the plan, {satellite.name} has come down by then. Run a campaign without it")
    records = {
        satellite.name: _record(satellite, own[0], flown, at_s, frozen_s, old.satellites if old else {})
        for satellite, own, flown in zip(scenario.satellites, of_satellites, fleet, strict=True)
    }
    relays = scenario.downlink.relays if scenario.downlink else ()
    expected = [_expected(own, flown, records[own.name]) for own, flown in zip(scenario.satellites, fleet, strict=True)]
    expected += [
        Expected(own.name, None, "", trajectory_of_relay(scenario, own, at_s).states(np.array([at_s]))[0])
        for own in relays
    ]
    orbits = new_orbits(news.orbits, scenario, at, expected, remarks)
    for name in orbits.keys() & records.keys():
        records[name] = records[name].model_copy(update={"orbit_s": min(orbits[name].epoch_s, 0.0), "unmeasured": []})
    is_mean = {own.name: not own.start_is_true_state for own in (*scenario.satellites, *relays)}  # type: ignore[attr-defined]
    is_mean |= {name: own.element_set is not None for name, own in orbits.items()}
    history = History(
        first_epoch=old.first_epoch if old else scenario.epoch,
        lead_h=lead_h,
        task_start_s=(old.task_start_s if old and not task else scenario.tasks[task].start_s) - at_s,
        satellites=records,
        mean_starts=[name for name, own in is_mean.items() if own],
        area_steps_km={area.site.id: area.step_km for area in scenario.areas},
        looks=_looks_that_count(directory, fleet, old, news._replace(at=at), at_s, remarks),
        planned_looks=_listed(directory, [row for own in fleet for row in own.looks_to_come], at_s),
        planned_contacts=[
            (scenario.satellites[row.satellite - 1].name, row.target, row.time_s - at_s, end_s - at_s)
            for row, end_s in transmission_ends_s(scenario, rows).items()
            if row.time_s >= at_s
        ],
    )
    (path := folder / "history.json").write_text(history.model_dump_json(), encoding="utf-8")

    block, states = settings.model_dump(mode="json"), {own.name: orbits.get(own.name, own).state for own in expected}
    block |= {"epoch": at.isoformat(), "history": str(path), "common_drift": False}
    block["added_targets"] += [str(own.absolute()) for own in news.added]
    block["tasks"] = [
        _shortened(block["tasks"][task], at_s - scenario.tasks[task].start_s),
        *block["tasks"][task + 1 :],
    ]
    used_kg = sum(own.start_mass_kg - flown.mass_kg for own, flown in zip(scenario.satellites, fleet, strict=True))
    block["limits"] = _limits_left(block["limits"], at_s, frozen_s, used_kg, 0)
    items, block["satellites"] = block["satellites"], []
    for number, (satellite, flown) in enumerate(zip(scenario.satellites, fleet, strict=True), 1):
        item = _item(items[satellite.item], satellite, flown, at, at_s, frozen_s, settings.limits.max_burns)
        if scenario.follows_sgp4:
            elements = orbits[satellite.name].element_set if satellite.name in orbits else satellite.element_set
            assert elements
            (path := folder / f"satellite-{number}.json").write_text(json.dumps([elements.omm_fields()]))
            item["omm"] = str(path)
        block["satellites"].append(item | ({} if scenario.follows_sgp4 else _state(states[satellite.name])))
    if relays:
        keys = ("id", "name", "max_range_km", "antennas", "setup_s")
        block["downlink"]["relays"] = [
            {key: getattr(own, key) for key in keys} | _state(states[own.name]) for own in relays
        ]
    return Carried(block, orbits, frozen_s, remarks.warnings)


def _checked_time_s(scenario: Scenario, at: datetime) -> float:
    """On the campaign's grid, if it has one."""
    if any(task.objective == "ctoc11" for task in scenario.tasks):
        raise InputError("the contest's formulas count from the mission's start, so the objective ctoc11 has no replan")
    at_s, end_s, step_s = (at - scenario.epoch).total_seconds(), scenario.tasks[-1].end_s, scenario.time_step_s
    if not 0 <= at_s < end_s:
        first, last = (f"{scenario.epoch + timedelta(seconds=own_s):%Y-%m-%d %H:%M:%S}" for own_s in (0, end_s))
        raise InputError(f"--at {at:%Y-%m-%d %H:%M:%S} is outside the plan, which runs from {first} to {last} UTC")
    at_s = step_s * math.floor(at_s / step_s + 1e-6) if step_s else at_s
    if scenario.tasks[task := _task_at(scenario, at_s)].end_s - at_s < _LEAST_LEFT_S:
        raise InputError(
            f"--at {at:%Y-%m-%d %H:%M:%S} leaves task {task + 1} less than 15 minutes. Choose another time"
        )
    return at_s


def _task_at(scenario: Scenario, at_s: float) -> int:
    return min(bisect.bisect_right([task.end_s for task in scenario.tasks], at_s + 1e-6), len(scenario.tasks) - 1)


def _record(
    satellite: Satellite,
    start: Row,
    flown: FlownSoFar,
    at_s: float,
    frozen_s: float,
    old: Mapping[str, SatelliteRecord],
) -> SatelliteRecord:
    past, before = satellite.past, old.get(satellite.name)
    ends_s = [before.last_burn_s - at_s] if before and before.last_burn_s is not None else []
    ends_s += [own.time_s + own.duration_s for own in flown.flown]
    uploaded = max((len(past.frozen) if past else 0) - len(flown.flown), flown.is_burning)
    return SatelliteRecord(
        catalogue_number=satellite.catalogue_number,
        has_fitted_drag=satellite.has_fitted_drag,
        first_state=past.first_state if past else start.position_km + start.velocity_km_s,
        slot_state=tuple(flown.slot_state.tolist()),
        first_mass_kg=past.first_mass_kg if past else satellite.start_mass_kg,
        last_burn_s=max(ends_s, default=None),
        orbit_s=(before.orbit_s if before else 0.0) - at_s,
        is_away=bool(ends_s and flown.to_come),
        planned=[(own.time_s, *own.delta_v_m_s) for own in flown.to_come],
        frozen=max(uploaded, sum(own.time_s < frozen_s for own in flown.to_come)),
        on_board=flown.on_board,
        unmeasured=[own.numbers for own in flown.unmeasured],
    )


def _expected(satellite: Satellite, flown: FlownSoFar, record: SatelliteRecord) -> Expected:
    burns_s = [(own.time_s, own.time_s + own.duration_s) for own in (*flown.flown, *flown.to_come)]
    if flown.is_burning:  # It was lit at some time before.
        burns_s[len(flown.flown)] = -1e-3, burns_s[len(flown.flown)][1]
    if not flown.flown and record.last_burn_s is not None:
        burns_s.insert(0, (record.last_burn_s, record.last_burn_s))
    names, drag_km2_kg = (
        (satellite.name, satellite.catalogue_number, satellite.designator),
        satellite.drag_area_km2 / flown.mass_kg,
    )
    return Expected(*names, flown.state, drag_km2_kg, flown.mass_kg, burns_s)


def _listed(directory: Directory, rows: Sequence[Row], at_s: float) -> list[ListedLook]:
    keys, satellites = target_keys(directory.scenario), directory.scenario.satellites
    return [
        ListedLook(satellites[row.satellite - 1].name, keys[isinstance(place, Route), place.id], row.time_s - at_s)
        for row in rows
        if (place := directory.place(row))
    ]


def _looks_that_count(
    directory: Directory, fleet: Sequence[FlownSoFar], old: History | None, news: News, at_s: float, remarks: Remarks
) -> list[ListedLook]:
    """Those of the task that is under way, less the failed ones."""
    scenario, rows = directory.scenario, [row for own in fleet for row in own.looks_made]
    task, targets = _task_at(scenario, at_s), list(target_keys(scenario).values())
    earlier = [own._replace(time_s=own.time_s - at_s) for own in (old.looks if old else ())]
    made = [*earlier, *_listed(directory, rows, at_s)]
    looks = {
        *(() if task else earlier),
        *_listed(directory, [row for row in rows if directory.task(row) == task], at_s),
    }
    counting = set(looks)
    for text in news.failed:
        failed = failed_looks(text, targets, made, -at_s, news.at)
        if looks.isdisjoint(failed):
            remarks.warnings.append(
                f"The task that wanted {failed[0].target.name} has ended, so it is not wanted again."
            )
        counting.difference_update(failed)
    return sorted(counting, key=lambda own: (own.time_s, own))


def _shortened(task: Block, by_s: float) -> Block:
    due_days = task["due_days"] and max(task["due_days"] - by_s / DAY_S, _PASSED_DAYS)
    return task | {"days": task["days"] - by_s / DAY_S, "due_days": due_days}


def _limits_left(limits: Block, at_s: float, frozen_s: float, used_kg: float, burns: int) -> Block:
    spent = {"max_total_fuel_kg": used_kg, "max_burns": burns, "first_burn_h": at_s / 3600}
    left = {key: max(limits[key] - amount, 0) for key, amount in spent.items() if limits.get(key) is not None}
    return (
        limits | left | ({"first_burn_h": max(left["first_burn_h"], frozen_s / 3600)} if "first_burn_h" in left else {})
    )


def _item(
    given: Block,
    satellite: Satellite,
    flown: FlownSoFar,
    at: datetime,
    at_s: float,
    frozen_s: float,
    max_burns: int | None,
) -> Block:
    """Without its orbit. `max_burns` is the fleet's."""
    item: Block = given | dict.fromkeys((*SatelliteSettings.orbit_keys, "select")) | {"count": 1, "fit_drag": False}
    item |= {"name": satellite.name, "designator": satellite.designator or None}
    item["fuel_kg"] = min(max(flown.mass_kg - satellite.dry_kg, 0.0), item["fuel_kg"])
    if satellite.drag_coefficient and given["fit_drag"]:
        item["drag_area_m2"] = 1e6 * satellite.drag_area_km2 / satellite.drag_coefficient
    limits = dict(item["limits"] or {})
    if flown.flown and max_burns is not None and limits.get("max_burns") is None:
        limits["max_burns"] = max_burns
    item["limits"] = (
        _limits_left(limits, at_s, frozen_s, satellite.start_mass_kg - flown.mass_kg, len(flown.flown)) or None
    )
    spans_s = [(from_s - at_s, to_s - at_s) for from_s, to_s in satellite.unavailable_s] + [(-1.0, flown.busy_s)]
    item["unavailable"] = [
        {
            key: (at + timedelta(seconds=own_s)).isoformat()
            for key, own_s in zip(("start_time", "end_time"), span_s, strict=True)
        }
        for span_s in spans_s
        if span_s[1] > 1e-6
    ]
    if (power := satellite.power) and flown.charge_wh is not None:
        item["power"] = item["power"] | {"start_wh": min(max(flown.charge_wh, power.min_wh), power.capacity_wh)}
    return item


def _state(state: Floats) -> Block:
    return {"state": {"frame": "MOD", "position_km": state[:3].tolist(), "velocity_km_s": state[3:].tolist()}}

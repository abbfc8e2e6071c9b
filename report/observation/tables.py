"""The tables of targets and satellites."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence

from overflight.models.constants import DAY_S
from overflight.problems.family import Miss
from overflight.problems.observation.scenario import Scenario
from overflight.problems.observation.solution.wording import rounded_up_h
from overflight.report.content import Cell, Column, Table, percent_of
from overflight.report.flight import Flight
from overflight.report.observation.outcome import SolutionOutcome
from overflight.report.strips import condensed
from overflight.report.tables import readable_utc

Columns = list[tuple[Column, list[Cell]]]


def target_tables(
    scenario: Scenario, flight: Flight, outcomes: Sequence[SolutionOutcome], misses: Sequence[Miss]
) -> list[Table]:
    """Of the fixed targets and of the moving ones, with columns for their tasks. A later cause replaces an earlier."""
    causes, tables = {(own.task + 1, target): own.cause for own in misses for target in own.target_ids}, []
    if fixed := [outcome for outcome in outcomes if outcome.task.has_sites and scenario.targets]:
        sites = scenario.wholes(scenario.targets)
        places: Columns = [
            (Column("Longitude (°)", 2), [site.lon_deg for site in sites]),
            (Column("Latitude (°)", 2), [site.lat_deg for site in sites]),
        ]
        tables.append(_table("Targets", flight, fixed, slice(len(sites)), places, causes))
    if moving := [outcome for outcome in outcomes if outcome.task.has_routes and scenario.routes]:
        speeds: Columns = [(Column("Speed (m/s)", 1), [1e3 * route.speed_km_s for route in scenario.routes])]
        tables.append(_table("Moving targets", flight, moving, slice(-len(scenario.routes), None), speeds, causes))
    return tables


def satellite_table(scenario: Scenario, flight: Flight) -> Table:
    rows: list[list[Cell]] = []
    for index, satellite in enumerate(scenario.satellites):
        events = [event for event in flight.events if event.satellite == index]
        kinds = [event.kind for event in (events if satellite.sensor.agility else condensed(events))]
        dv_m_s = 1e3 * sum(math.hypot(*event.impulse_km_s) for event in events if event.impulse_km_s)
        left_kg = events[-1].mass_kg - satellite.dry_kg if events else satellite.fuel_kg
        counts = [kinds.count(kind) for kind in ("observation", "downlink", "burn")]
        rows.append([satellite.name, *counts, dv_m_s, satellite.fuel_kg - left_kg, left_kg])
    columns = [
        Column("Satellite"),
        *(Column(heading, 0) for heading in ("Looks", "Downlinks", "Burns")),
        *(Column(heading, 2) for heading in ("Δv (m/s)", "Fuel used (kg)", "Fuel left (kg)")),
    ]
    return Table("Satellites", columns, rows)


def _table(
    title: str,
    flight: Flight,
    outcomes: Sequence[SolutionOutcome],
    rows: slice,
    own: Columns,
    causes: Mapping[tuple[int, int], str],
) -> Table:
    """`rows` are the part of each task's targets that the table is of. `causes` go by task number and target id."""
    targets = outcomes[0].targets[rows]
    columns: Columns = [
        (Column("Id"), [target.id for target in targets]),
        (Column("Name"), [target.name for target in targets]),
        *own,
    ]
    if len({target.priority for target in targets}) > 1:
        columns.append((Column("Priority", 2), [target.priority for target in targets]))
    for outcome in outcomes:
        columns += [(column, cells[rows]) for column, cells in _task_columns(flight, outcome)]
        # The notes have the whole sentence.
        why: list[Cell] = [causes.get((outcome.number, own.id), "").partition(", as ")[0] for own in targets]
        columns += [(Column("Why"), why)] * any(why)
    return Table.of_columns(title, columns)


def _task_columns(flight: Flight, outcome: SolutionOutcome) -> Columns:
    targets, needed, task = range(len(outcome.targets)), set(outcome.needed), f"Task {outcome.number}"
    stamps = dict(zip(outcome.done_s, readable_utc(flight, list(outcome.done_s.values())), strict=True))
    shares = {area: f"{percent_of(share)} covered" for area, share in outcome.shares.items() if share}
    others = {own: "before the epoch" for own in targets if outcome.targets[own].earlier_s} | dict.fromkeys(
        needed, "missed"
    )
    when: list[Cell] = [stamps.get(own) or shares.get(own) or others.get(own) for own in targets]
    if outcome.gaps_s:
        gaps: Columns = [
            (Column(f"{task}: longest gap (h)", 2), [rounded_up_h(own) for own in outcome.gaps_s]),
            (Column("Looks", 0), [outcome.look_count(own) for own in targets]),
        ]
        if not outcome.max_gaps_s:
            return [*gaps, (Column("First seen (UTC)"), when)]
        allowed_h: list[Cell] = [outcome.max_gaps_s[own] / 3600 if own in needed else None for own in targets]
        watched: list[Cell] = ["yes" if own in stamps else cell for own, cell in zip(targets, when, strict=True)]
        return [*gaps, (Column("Allowed gap (h)", 2), allowed_h), (Column("Watched"), watched)]
    by_whom: list[Cell] = [_by_whom(flight, outcome, target) for target in targets]
    if outcome.task.kind == "survey":
        return [(Column(f"{task}: seen (UTC)"), when), (Column("By"), by_whom)]
    intervals_d: list[Cell] = [None if (span_s := outcome.interval_s(t)) is None else span_s / DAY_S for t in targets]
    return [
        (Column(f"{task}: revisited (UTC)"), when),
        (Column("By"), by_whom),
        (Column("Interval (d)", 2), intervals_d),
    ]


def _by_whom(flight: Flight, outcome: SolutionOutcome, target: int) -> str | None:
    """An area credits each satellite with its share of the looks, the greatest first."""
    if target not in outcome.passes:
        return flight.satellites[look.satellite].name if (look := outcome.finishing_look(target)) else None
    shares, looks = defaultdict[int, float](float), 1 + (outcome.task.kind == "revisit")
    for own in outcome.passes[target]:
        shares[own.middle.satellite] += own.share / looks
    ranked = sorted(shares, key=shares.__getitem__, reverse=True)
    return ", ".join(f"{flight.satellites[own].name} ({percent_of(shares[own])})" for own in ranked)

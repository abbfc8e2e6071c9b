"""The tables of targets, ships and satellites."""

import math
from collections.abc import Sequence

from overflight.models.constants import DAY_S
from overflight.problems.observation.scenario import Scenario
from overflight.report.content import Column, Table
from overflight.report.flight import Flight
from overflight.report.observation.outcome import SolutionOutcome
from overflight.report.strips import condensed
from overflight.report.tables import readable_utc

Cells = list[str | float | None]


def target_tables(scenario: Scenario, flight: Flight, outcomes: Sequence[SolutionOutcome]) -> list[Table]:
    """One of the targets and one of the ships, each with columns for the tasks that concern it."""
    tables = []
    if fixed := [outcome for outcome in outcomes if outcome.task.has_sites and scenario.targets]:
        sites = scenario.wholes(scenario.targets)
        places: list[tuple[Column, Cells]] = [
            (Column("Longitude (°)", 2), [site.lon_deg for site in sites]),
            (Column("Latitude (°)", 2), [site.lat_deg for site in sites]),
        ]
        tables.append(_table("Targets", flight, fixed, slice(len(sites)), places))
    if moving := [outcome for outcome in outcomes if outcome.task.has_routes and scenario.routes]:
        speeds_m_s: Cells = [1e3 * route.speed_km_s for route in scenario.routes]
        tables.append(
            _table("Ships", flight, moving, slice(-len(speeds_m_s), None), [(Column("Speed (m/s)", 1), speeds_m_s)])
        )
    return tables


def satellite_table(scenario: Scenario, flight: Flight) -> Table:
    rows: list[Cells] = []
    for index, satellite in enumerate(scenario.satellites):
        events = [event for event in flight.events if event.satellite == index]
        kinds = [event.kind for event in (events if satellite.sensor.agility else condensed(events))]
        dv_m_s = 1e3 * sum(math.hypot(*event.impulse_km_s) for event in events if event.impulse_km_s)
        left_kg = events[-1].mass_kg - satellite.dry_kg if events else satellite.fuel_kg
        counts = [kinds.count(kind) for kind in ("observation", "downlink", "burn")]
        rows.append([satellite.name, *counts, dv_m_s, satellite.fuel_kg - left_kg, left_kg])
    columns = [
        Column("Satellite"),
        *(Column(heading, 0) for heading in ("Observations", "Downlinks", "Burns")),
        *(Column(heading, 2) for heading in ("Δv (m/s)", "Fuel used (kg)", "Fuel left (kg)")),
    ]
    return Table("Satellites", columns, rows)


def _table(
    title: str, flight: Flight, outcomes: Sequence[SolutionOutcome], rows: slice, own: list[tuple[Column, Cells]]
) -> Table:
    """`rows` are the part of each task's targets that the table is of."""
    targets = outcomes[0].targets[rows]
    columns: list[tuple[Column, Cells]] = [
        (Column("Id"), [target.id for target in targets]),
        (Column("Name"), [target.name for target in targets]),
        *own,
    ]
    if len({target.priority for target in targets}) > 1:
        columns.append((Column("Priority", 2), [target.priority for target in targets]))
    for outcome in outcomes:
        columns += [(column, cells[rows]) for column, cells in _task_columns(flight, outcome)]
    return Table(title, [column for column, _ in columns], list(zip(*(cells for _, cells in columns), strict=True)))


def _task_columns(flight: Flight, outcome: SolutionOutcome) -> list[tuple[Column, Cells]]:
    targets, needed = range(len(outcome.targets)), set(outcome.needed)
    stamps = dict(zip(outcome.done_s, readable_utc(flight, list(outcome.done_s.values())), strict=True))
    when: Cells = [stamps.get(target, "missed" if target in needed else None) for target in targets]
    counts: Cells = [len(outcome.looks.get(target, ())) for target in targets]
    if outcome.gaps_s:
        return [
            (Column(f"Task {outcome.number}: longest gap (h)", 2), [gap_s / 3600 for gap_s in outcome.gaps_s]),
            (Column("Allowed (h)", 2), [outcome.max_gaps_s[k] / 3600 if k in needed else None for k in targets]),
            (Column("Watched"), [cell if cell in (None, "missed") else "yes" for cell in when]),
            (Column("Looks", 0), counts),
        ]
    if outcome.task.kind == "track":
        return [(Column(f"Task {outcome.number}: first seen (UTC)"), when), (Column("Looks", 0), counts)]
    by_whom: Cells = [
        flight.satellites[outcome.finishing_look(target).satellite].name if target in stamps else None
        for target in targets
    ]
    if outcome.task.kind == "survey":
        return [(Column(f"Task {outcome.number}: seen (UTC)"), when), (Column("By"), by_whom)]
    intervals_d: Cells = [None if (span_s := outcome.interval_s(t)) is None else span_s / DAY_S for t in targets]
    return [
        (Column(f"Task {outcome.number}: revisited (UTC)"), when),
        (Column("By"), by_whom),
        (Column("Interval (d)", 2), intervals_d),
    ]

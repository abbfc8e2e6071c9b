"""What a solution's rows mean: their task, the target or receiver that they name, and what each look scores."""

import bisect
import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from overflight.models.looks import Look, looks_by_target
from overflight.problems.observation.objectives.registry import objective_of
from overflight.problems.observation.places import Route, Site
from overflight.problems.observation.scenario import RelaySatellite, Scenario, Station
from overflight.problems.observation.solution.rows import Action, Row
from overflight.problems.observation.targets.areas import Storage
from overflight.problems.observation.targets.wanted import task_targets


class RowEvent(NamedTuple):
    row: Row
    satellite_name: str
    task: int
    """From 0."""
    height_km: float
    fuel_left_kg: float
    stored: int
    """Looks on board after this row; always zero with no downlink."""
    name: str = ""
    """Of the target, relay or station."""
    target: int | None = None
    """On a look: an index into its task's targets."""
    score: float | None = None
    """On a look, if the task's objective scores each one."""
    counts: bool = False
    """Whether the look is one that its task scores: a target's first in a survey, its first two in a revisit."""
    stored_gb: float | None = None
    """On board after this row, where the satellite counts so."""


class Directory:
    """Finds what a row's time and number refer to."""

    def __init__(self, scenario: Scenario):
        self.scenario = scenario
        self._ends_s = [task.end_s for task in scenario.tasks]
        by_kind = {task.kind: task_targets(scenario, task) for task in scenario.tasks}
        self._indices = {kind: {place.id: k for k, place in enumerate(own)} for kind, own in by_kind.items()}
        self.receivers: dict[int, RelaySatellite | Station] = {}
        if scenario.downlink:
            self.receivers |= {relay.id: relay for relay in scenario.downlink.relays}
            self.receivers |= {station.site.id: station for station in scenario.downlink.stations}

    def task(self, row: Row) -> int:
        """At the instant between two tasks, a burn serves the later one, and anything else the earlier."""
        search = bisect.bisect_right if row.action in (Action.IMPULSE, Action.IGNITION) else bisect.bisect_left
        return min(search(self._ends_s, row.time_s), len(self._ends_s) - 1)

    def look(self, row: Row) -> Look | None:
        """None if the row is no look, or its task has no such target."""
        indices = self._indices[self.scenario.tasks[self.task(row)].kind]
        if row.action != Action.LOOK or row.target not in indices:
            return None
        return Look(row.time_s, row.satellite - 1, indices[row.target], height_km(self.scenario, row))

    def place(self, row: Row) -> Site | Route | None:
        look = self.look(row)
        return task_targets(self.scenario, self.scenario.tasks[self.task(row)])[look.target] if look else None

    def dwell_s(self, row: Row) -> float:
        return self.scenario.satellites[row.satellite - 1].sensor.dwell_on_s(self.place(row))

    def name(self, row: Row) -> str:
        """The name of the row's target, relay or station, or nothing."""
        named = self.receivers.get(row.target) if row.action == Action.TRANSMIT else self.place(row)
        return (named.site if isinstance(named, Station) else named).name if named else ""


def height_km(scenario: Scenario, row: Row) -> float:
    return math.hypot(*row.position_km) - scenario.planet.radius_km


def transmission_ends_s(scenario: Scenario, rows: Iterable[Row]) -> dict[Row, float]:
    """For each row that starts one. Each satellite's rows are in order."""
    ends_s, started = {}, dict[int, Row]()
    for row in rows:
        if row.action == Action.TRANSMIT:
            is_fixed = scenario.downlink and scenario.satellites[row.satellite - 1].storage_gb is None
            started[row.satellite] = row
            ends_s[row] = row.time_s + (scenario.downlink.duration_s if scenario.downlink and is_fixed else 0.0)
        elif row.action == Action.SIGN_OFF and row.satellite in started:
            ends_s[started.pop(row.satellite)] = row.time_s
    return ends_s


def looks_of_tasks(directory: Directory, rows: Sequence[Row]) -> list[list[Look]]:
    looks: list[list[Look]] = [[] for _ in directory.scenario.tasks]
    for row in rows:
        if look := directory.look(row):
            looks[directory.task(row)].append(look)
    return looks


def list_events(scenario: Scenario, rows: Sequence[Row]) -> list[RowEvent]:
    """One event a row, in the rows' order. It checks nothing, and leaves out rows of satellites that don't exist."""
    directory = Directory(scenario)
    rows = [row for row in rows if 1 <= row.satellite <= len(scenario.satellites)]
    counting = _counting_looks(directory, rows)
    storages = [Storage(scenario, satellite) for satellite in range(len(scenario.satellites))]
    events, ends_s = [], transmission_ends_s(scenario, rows)
    for row in rows:
        satellite, task, look = scenario.satellites[row.satellite - 1], directory.task(row), directory.look(row)
        storage = storages[row.satellite - 1]
        if look and (scenario.downlink or satellite.storage_gb):
            storage.store(directory.place(row), row.time_s)
        elif row.action == Action.TRANSMIT:
            storage.send(ends_s[row] - row.time_s)
        events.append(
            RowEvent(
                row=row,
                satellite_name=satellite.name,
                task=task,
                height_km=height_km(scenario, row),
                fuel_left_kg=row.mass_kg - satellite.dry_kg,
                stored=storage.filled,
                name=directory.name(row),
                target=look.target if look else None,
                score=objective_of(scenario, scenario.tasks[task]).look_score(look) if look else None,
                counts=look in counting,
                stored_gb=storage.filled_gb if satellite.storage_gb else None,
            )
        )
    return events


def _counting_looks(directory: Directory, rows: Sequence[Row]) -> set[Look]:
    counting: set[Look] = set()
    for task, looks in zip(directory.scenario.tasks, looks_of_tasks(directory, rows), strict=True):
        for of_target in looks_by_target(looks).values():
            counting.update(objective_of(directory.scenario, task).counting_looks(of_target))
    return counting

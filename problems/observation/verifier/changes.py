"""A replan's solution beside the plan before it."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from overflight.problems.observation.past import SAME_PASS_S, PlannedBurn, PlannedLook, StoredImage
from overflight.problems.observation.scenario import Scenario
from overflight.problems.observation.solution.events import Directory, list_events, looks_of_tasks
from overflight.problems.observation.solution.rows import Action, Row
from overflight.problems.observation.targets.wanted import task_targets
from overflight.problems.observation.verifier.burns import burns_in, planned_burn
from overflight.problems.words import counted

_TRIMMED_S = 1800.0  # a burn that moves by less is the same one, trimmed

SatelliteBurn = tuple[int, PlannedBurn]


class Changes(NamedTuple):
    kept: list[SatelliteBurn]
    dropped: list[SatelliteBurn]
    added: list[SatelliteBurn]
    looks_dropped: list[PlannedLook]
    looks_added: list[PlannedLook]

    @property
    def figures(self) -> dict[str, float]:
        """A burn that is only trimmed counts as one change, and not as one dropped and one added."""
        trimmed = sum(
            any(k == other and abs(own.time_s - old.time_s) < _TRIMMED_S for other, old in self.dropped)
            for k, own in self.added
        )
        burns = len(self.dropped) + len(self.added) - min(trimmed, len(self.dropped))
        return {"burns_changed": burns, "looks_changed": len(self.looks_dropped) + len(self.looks_added)}


def changes_of(directory: Directory, flown: Sequence[Sequence[Row]]) -> Changes:
    scenario, changes = directory.scenario, Changes([], [], [], [], [])
    for k, (satellite, rows) in enumerate(zip(scenario.satellites, flown, strict=True)):
        old, new = satellite.past.planned if satellite.past else (), [planned_burn(own) for own in burns_in(rows)]
        for burn in new:
            (changes.kept if any(map(burn.is_same_as, old)) else changes.added).append((k, burn))
        changes.dropped.extend((k, burn) for burn in old if not any(map(burn.is_same_as, new)))
    of_tasks = enumerate(looks_of_tasks(directory, [row for rows in flown for row in rows]))
    looks = [PlannedLook(own.satellite, task, own.target, own.time_s) for task, seen in of_tasks for own in seen]
    planned = scenario.past.planned_looks if scenario.past else ()
    return changes._replace(looks_dropped=not_among(planned, looks), looks_added=not_among(looks, planned))


def not_among(looks: Sequence[PlannedLook], others: Sequence[PlannedLook]) -> list[PlannedLook]:
    """Those for which no other is of the same satellite, target and pass."""
    times_s: dict[tuple[int, ...], list[float]] = {}
    for own in others:
        times_s.setdefault(own[:3], []).append(own.time_s)
    return [
        own for own in looks if all(abs(own.time_s - other_s) > SAME_PASS_S for other_s in times_s.get(own[:3], ()))
    ]


def finished_names(scenario: Scenario) -> list[str]:
    """Of the first task's targets that need no more looks. An area is among them once all its cells are."""
    places, finished = task_targets(scenario, scenario.tasks[0]), scenario.past.finished if scenario.past else ()
    begun, wanted = (
        scenario.wholes(own for k, own in enumerate(places) if (k in finished) is is_done and (is_done or own.priority))
        for is_done in (True, False)
    )
    left = {own.id for own in wanted}
    return [own.name for own in begun if own.id not in left]


def images_on_board(scenario: Scenario) -> list[StoredImage]:
    """At the epoch, if they are ever to be sent."""
    return [image for own in scenario.satellites if own.past and scenario.downlink for image in own.past.on_board]


def notes_on_the_past(directory: Directory, flown: Sequence[Sequence[Row]]) -> list[str]:
    scenario, notes = directory.scenario, []
    if (count := len(finished_names(scenario))) and scenario.past and not scenario.past.is_over:
        notes.append(f"This leaves out {counted(count, 'target')} that had been seen before the epoch.")
    for satellite, rows in zip(scenario.satellites, flown, strict=True) if scenario.downlink else ():
        if satellite.past and satellite.past.on_board:
            left_gb = list_events(scenario, rows)[-1].stored_gb or 0.0
            if not any(row.action == Action.TRANSMIT for row in rows) or not math.isclose(left_gb, 0.0, abs_tol=1e-5):
                names = ", ".join(dict.fromkeys(own.target for own in satellite.past.on_board))
                notes.append(f"{satellite.name} finds too little contact to send all that it had on board: {names}.")
    return notes

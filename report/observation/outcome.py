"""What became of each task's targets, by the scorer's own rules."""

import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from overflight.models.looks import Look, looks_by_target
from overflight.problems.observation.objectives.base import GapObjective
from overflight.problems.observation.objectives.registry import objective_of
from overflight.problems.observation.places import Route, Site
from overflight.problems.observation.scenario import Scenario, Task
from overflight.problems.observation.targets.areas import covered_shares
from overflight.report.event_kinds import LOOK
from overflight.report.flight import Flight, Place
from overflight.report.strips import by_strip


class AreaPass(NamedTuple):
    middle: Look
    start_s: float
    end_s: float
    cells: list[int]
    """Indices of the scenario's targets."""
    share: float
    done_share: float
    """Of the area, once this pass is over."""
    lon_deg: float
    lat_deg: float
    """Of its cell that is nearest to the middle of them all."""


@dataclass(frozen=True)
class SolutionOutcome:
    """Targets go by their index in `targets`."""

    number: int
    """The task's, from 1."""
    task: Task
    targets: Sequence[Site | Route]
    needed: list[int]
    looks: dict[int, list[Look]]
    """Of each target that is seen, in order of time."""
    done_s: dict[int, float]
    """When each target that is done was done."""
    gaps_s: Sequence[float] = ()
    """In a monitor or track task: each target's longest gap,"""
    max_gaps_s: Sequence[float] = ()
    """and in a monitor task the longest that it may have."""
    passes: Mapping[int, list[AreaPass]] = field(default_factory=dict)
    """Of each area that is seen, once its cells are taken as one target."""
    shares: Mapping[int, float] = field(default_factory=dict)
    """How much of each such area is done."""

    @property
    def title(self) -> str:
        return f"{self.number} {self.task.kind.capitalize()}"

    @property
    def is_done(self) -> bool:
        return all(target in self.done_s for target in self.needed)

    def look_count(self, target: int) -> int:
        """A pass over an area is one look, however many cells it sees."""
        return len(self.passes.get(target) or self.looks.get(target, ()))

    def finishing_look(self, target: int) -> Look | None:
        """If it was done since the epoch: its first look, or the second of a pair."""
        if target not in self.done_s or target not in self.looks:
            return None
        return self.looks[target][: 1 + (self.task.kind == "revisit")][-1]

    def interval_s(self, target: int) -> float | None:
        """Between the target's first two looks."""
        times_s = [*self.targets[target].earlier_s, *(look.time_s for look in self.looks.get(target, ()))]
        return times_s[1] - times_s[0] if len(times_s) > 1 else None

    def unseen_s(self, target: int) -> list[tuple[float, float]]:
        """The start and end of each gap, from the start of the target's window in this task to its end."""
        (from_s, until_s), task = self.targets[target].window_s, self.task
        from_s, times_s = max(from_s, task.start_s), [look.time_s for look in self.looks.get(target, ())]
        return list(itertools.pairwise([from_s, *times_s, max(min(until_s, task.due_s), from_s)]))


def task_outcomes(scenario: Scenario, flight: Flight) -> list[SolutionOutcome]:
    """Each cell of an area is a target here."""
    outcomes = []
    for number, task in enumerate(scenario.tasks, 1):
        objective = objective_of(scenario, task)
        targets = objective.targets
        index_of = {target.id: index for index, target in enumerate(targets)}
        looks = looks_by_target(
            [
                Look(event.time_s, event.satellite, index_of[event.partner.id], flight.height_km(event))
                for event in flight.events
                if event.kind == LOOK and event.partner and event.details["task"] == number
            ]
        )
        outcome = SolutionOutcome(number, task, targets, objective.needed, looks, objective.completion_times_s(looks))
        if isinstance(objective, GapObjective) and (gaps_s := objective.greatest_gaps_s(looks)) is not None:
            outcome = replace(outcome, gaps_s=gaps_s.tolist(), max_gaps_s=objective.watches.max_gaps_s.tolist())
        elif task.kind == "track":
            longest_s = [max(end - start for start, end in outcome.unseen_s(own)) for own in range(len(targets))]
            outcome = replace(outcome, gaps_s=longest_s)
        outcomes.append(outcome)
    return outcomes


def by_whole_targets(scenario: Scenario, flight: Flight, outcome: SolutionOutcome) -> SolutionOutcome:
    """With each area as one target, which has its passes, and the looks of the cell that was done last."""
    if not scenario.areas or not outcome.task.has_sites:
        return outcome
    wholes = scenario.wholes(outcome.targets)
    index_of = {site.id: index for index, site in enumerate(wholes)}
    owners = [index_of[scenario.wholes([site])[0].id] for site in outcome.targets]
    last = {owners[part]: part for part in sorted(range(len(owners)), key=lambda k: outcome.done_s.get(k, math.inf))}
    gaps_s = [0.0] * len(wholes)
    for owner, gap_s in zip(owners, outcome.gaps_s, strict=False):
        gaps_s[owner] = max(gaps_s[owner], gap_s)
    passes = _passes(flight, outcome, owners)
    shares = zip(
        (index_of[area.site.id] for area in scenario.areas), covered_shares(scenario, outcome.done_s), strict=True
    )
    return replace(
        outcome,
        targets=wholes,
        needed=sorted({owners[part] for part in outcome.needed}),
        looks={
            whole: [look._replace(target=whole) for look in outcome.looks[part]]
            for whole, part in last.items()
            if part in outcome.looks
        },
        done_s={whole: outcome.done_s[part] for whole, part in last.items() if part in outcome.done_s},
        gaps_s=outcome.gaps_s and gaps_s,
        max_gaps_s=outcome.max_gaps_s and [outcome.max_gaps_s[last[whole]] for whole in range(len(wholes))],
        passes=passes,
        shares={whole: share for whole, share in shares if whole in passes},
    )


def _passes(flight: Flight, outcome: SolutionOutcome, owners: Sequence[int]) -> dict[int, list[AreaPass]]:
    index_of, owner_of = {target.id: index for index, target in enumerate(outcome.targets)}, np.array(owners)
    shares = np.array([target.cell.share if target.cell else 1.0 for target in outcome.targets])
    done_s = np.array([outcome.done_s.get(target, math.inf) for target in range(len(owners))])
    passes: dict[int, list[AreaPass]] = {}
    for strip in by_strip([event for event in flight.events if event.details["task"] == outcome.number]):
        if places := [event.partner for event in strip if isinstance(event.partner, Place) and event.partner.whole]:
            cells, event = [index_of[place.id] for place in places], strip[len(strip) // 2]
            whole, start_s, end_s = owners[cells[0]], strip[0].time_s, strip[-1].time_s
            look = Look(event.time_s, event.satellite, whole, flight.height_km(event))
            covered = float(shares[cells].sum()), float(shares[(owner_of == whole) & (done_s <= end_s)].sum())
            passes.setdefault(whole, []).append(AreaPass(look, start_s, end_s, cells, *covered, *_middle_deg(places)))
    return passes


def _middle_deg(places: Sequence[Place]) -> tuple[float, float]:
    lon_deg, lat_deg = np.array([(place.lon_deg, place.lat_deg) for place in places]).T
    east_deg = (lon_deg - lon_deg[0] + 180.0) % 360.0 - 180.0
    nearest = np.argmin(np.hypot(east_deg - east_deg.mean(), lat_deg - lat_deg.mean()))
    return float(lon_deg[nearest]), float(lat_deg[nearest])

"""The optimizer as Python sees it: a quick mode for a fitness, a thorough one for a search, and their results."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from overflight.models.constants import Floats, Ints
from overflight.models.records import Records, zeros
from overflight.models.scheduler.orders import Equipment
from overflight.models.scheduler.table import AccessTable
from overflight.models.scheduler.timeline import greedy
from overflight.models.scheduler.timeline.annealing import anneal, open_neighbourhood
from overflight.models.scheduler.timeline.building import timeline_of
from overflight.models.scheduler.timeline.edits import go_back, put
from overflight.models.scheduler.timeline.greedy import PreferredEvent
from overflight.models.scheduler.timeline.levels import charge_excess, storage_excess
from overflight.models.scheduler.timeline.repair import close_gap, committed

_S_PER_MOVE = 4e-7
_DECIMALS = 8  # of times, so that a schedule comes back from its preferences as it went in


class Preferences(NamedTuple):
    """The looks and contacts that are wanted, as far as they fit. Both are in order of time."""

    looks: Records[PreferredEvent]
    contacts: Records[PreferredEvent]

    @classmethod
    def of_rows(cls, looks: ArrayLike, contacts: ArrayLike) -> "Preferences":
        """A row holds a satellite, a subject, a start and an end."""
        return cls(*(events_of(*np.reshape(own, (-1, 4)).T) for own in (looks, contacts)))


NO_PREFERENCES = Preferences(zeros(PreferredEvent, 0), zeros(PreferredEvent, 0))


class Booking(NamedTuple):
    """What the optimizer settles beside the looks."""

    contacts: Records[PreferredEvent]
    equipment: tuple[Equipment, ...]
    """With the charge and the data that each satellite takes into the next period."""


class ScheduleTuning(NamedTuple):
    """Temperatures are shares of the mean priority."""

    hot: float = 0.25
    cold: float = 0.09
    quick_moves_per_window: int = 40
    quick_s: float = 0.01
    most_deadlines: int = 24
    neighbourhood_windows: tuple[int, int] = (50, 300)
    moves_per_window: int = 80
    leap_chance: float = 0.3
    longest_step_s: float = 0.25


class ScheduleOptimizer:
    """It holds one period's schedule, which keeps every rule at all times."""

    tuning = ScheduleTuning()

    def __init__(self, table: AccessTable, ranks: Floats | None = None):
        """Given `ranks`, it takes the looks that have one above zero, whatever their targets, and the highest first."""
        self.table, self.timeline = table, timeline_of(table, ranks)
        self._tally, targets = self.timeline.tally[0], self.timeline.targets
        counts = targets["stop"] - targets["first"]
        self._order = np.lexsort((counts, -targets["priority"]))
        self._order = self._order[counts[self._order] > 0]
        self._scale = float(targets["priority"][self._order].mean()) if len(self._order) else 1.0
        self._most_value = float(targets["priority"][self._order].sum()) - self._tally["same_value"] * len(targets)

    @property
    def value(self) -> float:
        """The priority that is done, with each target's weighted by its chance of a clear look."""
        return float(self._tally["value"])

    @property
    def work_s(self) -> float:
        """About the CPU time so far, from a count of its steps."""
        return float(self._tally["work"]) * _S_PER_MOVE

    @property
    def is_complete(self) -> bool:
        """Whether it does every target that has a window, for certain."""
        return self.value >= self._most_value

    def solve_quickly(self, preferences: Preferences, are_whole: bool = False) -> None:
        """From an empty schedule. Preferences that `are_whole`, and fit as they are, come back unchanged."""
        is_intact = self.restore(preferences)
        if is_intact and are_whole:
            return
        self.fill()
        if not (is_intact and len(preferences.looks)):
            self._anneal_briefly()
        self._hasten()
        self.tidy()

    def restore(self, preferences: Preferences) -> bool:
        return greedy.restore(self.timeline, *preferences)

    def fill(self) -> None:
        greedy.fill(self.timeline, self._order)

    def anneal(
        self, moves: int, most_s: float, looks: Ints | None = None, heat: float = 1.0, enough: float = math.inf
    ) -> None:
        """All the windows, or those of the targets that are open."""
        looks, (hot, cold) = self.timeline.by_target if looks is None else looks, self.tuning[:2]
        if len(looks) and not self.is_complete:
            enough = min(enough, self._most_value)
            anneal(
                self.timeline,
                looks,
                moves,
                most_s / _S_PER_MOVE,
                max(heat * hot, cold) * self._scale,
                cold * self._scale,
                enough,
            )

    def anneal_satellite(self, satellite: int, moves_per_window: int, most_s: float, heat: float, seed: int) -> None:
        """Only the targets that it could see are open."""
        timeline, usable, self._tally["seed"] = self.timeline, self.timeline.by_target, seed
        is_open = np.zeros(len(timeline.targets), bool)
        is_open[timeline.windows["target"][usable[timeline.windows["satellite"][usable] == satellite]]] = True
        looks, timeline.targets["is_open"] = usable[is_open[timeline.windows["target"][usable]]], is_open
        self.anneal(moves_per_window * len(looks), most_s, looks, heat)
        timeline.targets["is_open"] = 1

    def improve(self, effort_s: float, seed: int) -> Iterator[None]:
        """The thorough mode anneals one neighbourhood after another, and pauses after each. It never loses value."""
        tuning, timeline, random = self.tuning, self.timeline, np.random.default_rng(seed)
        self._tally["seed"], usable = seed, timeline.by_target
        is_coupled = (timeline.satellites["has_store"] | timeline.satellites["has_battery"]).any()
        most_of_a_target = int((timeline.targets["stop"] - timeline.targets["first"]).max(initial=0))
        until_s = self.work_s + effort_s
        while self.work_s < until_s and len(usable) and not self.is_complete:
            size = max(round(math.exp(random.uniform(*np.log(tuning.neighbourhood_windows)))), 4 * most_of_a_target)
            leap_chance = tuning.leap_chance * len(timeline.satellites) * (is_coupled and random.random() < 0.5)
            looks = np.zeros(size, np.int64)
            looks = looks[: open_neighbourhood(timeline, usable, looks, leap_chance)] if size < len(usable) else usable
            self.anneal(
                tuning.moves_per_window * len(looks),
                min(effort_s, tuning.longest_step_s),
                looks,
                1.0 if size < len(usable) else math.exp(random.uniform(0.0, 2.0)),
            )
            timeline.targets["is_open"] = 1
            yield

    def finish(self) -> None:
        """After the thorough mode."""
        self.fill()
        self._hasten()
        self.tidy()

    def tidy(self, may_change_passes: bool = True) -> None:
        """For no loss of value, looks are made as near the nadir, and data sent as soon, as they can be."""
        timeline, chosen = self.timeline, self.chosen
        if may_change_passes:
            if self.table.orders.is_urgent:
                self._tally["deadline_s"] = timeline.windows["best_s"][chosen].max(initial=0.0)
            greedy.straighten(timeline)
            self._tally["deadline_s"] = math.inf
        for satellite in np.flatnonzero(timeline.counts[: len(timeline.satellites)]).tolist():
            self._centre(satellite)
        for satellite in np.flatnonzero(timeline.satellites["must_deliver"]).tolist():
            greedy.send_early(timeline, satellite)

    @property
    def chosen(self) -> Ints:
        return np.flatnonzero(~np.isnan(self.timeline.events["start_s"][: len(self.timeline.windows)]))

    def middles_s(self, looks: Ints) -> Floats:
        """Of their dwells. NaN for one that is not in the schedule."""
        middles_s: Floats = self.timeline.events["start_s"][looks] + 0.5 * self.timeline.windows["dwell_s"][looks]
        return middles_s.round(_DECIMALS)

    def booking(self) -> Booking:
        timeline, equipment = self.timeline, []
        for satellite, onboard in enumerate(timeline.satellites):
            own = self.table.resources.equipment_of(satellite)
            if onboard["has_store"]:
                storage_excess(timeline, satellite, False)
                own = own._replace(stored_gb=0.0 if onboard["must_deliver"] else float(onboard["stored_at_end"]))
            if own.power and onboard["has_battery"]:
                charge_excess(timeline, satellite)
                own = own._replace(power=own.power._replace(start_wh=float(onboard["end_wh"])))
            equipment.append(own)
        return Booking(self._contacts(), tuple(equipment))

    def _centre(self, satellite: int) -> None:
        """It aims at the times nearest to the best that keep the present gaps: less those, they must not fall."""
        timeline = self.timeline
        aims_s = best_s = timeline.windows["best_s"][timeline.sequences[satellite, : timeline.counts[satellite]]]
        if timeline.satellites["is_agile"][satellite] and len(best_s) > 1:
            greedy.fill_gaps(timeline, satellite, gaps_s := np.zeros(len(best_s)))
            if (np.diff(best_s) < gaps_s[1:]).any():
                from scipy.optimize import isotonic_regression  # slow to import, and few campaigns get here

                aims_s = isotonic_regression(best_s - gaps_s.cumsum()).x + gaps_s.cumsum()
        for side, own_s in ((1, aims_s), (-1, aims_s), (1, best_s)):
            greedy.centre(timeline, satellite, side, own_s)

    def _contacts(self) -> Records[PreferredEvent]:
        sent = self.timeline.events[len(self.timeline.windows) :]
        sent = sent[~np.isnan(sent["start_s"])]
        links = self.timeline.links[sent["link"]]
        return events_of(
            links["satellite"], links["receiver"], sent["start_s"].round(_DECIMALS), sent["end_s"].round(_DECIMALS)
        )

    def _anneal_briefly(self, enough: float = math.inf) -> None:
        self.anneal(
            self.tuning.quick_moves_per_window * len(self.timeline.by_target), self.tuning.quick_s, enough=enough
        )

    def _hasten(self) -> None:
        """Where orders are urgent, the last look gives way for as long as as much can be done without it."""
        timeline, tally = self.timeline, self._tally
        if not (self.table.orders.is_urgent and len(self.chosen)):
            return
        best_s, soonest_s = timeline.windows["best_s"], np.full(len(timeline.targets), np.inf)
        np.minimum.at(soonest_s, timeline.windows["target"][timeline.by_target], best_s[timeline.by_target])
        for _ in range(self.tuning.most_deadlines):
            last = (chosen := self.chosen)[best_s[chosen].argmax()]
            if self.is_complete and soonest_s[timeline.windows["target"][last]] >= best_s[last]:
                break
            value, before = self.value - tally["same_value"], timeline.events.copy()
            satellite, start_s = int(timeline.windows["satellite"][last]), float(timeline.events["start_s"][last])
            put(timeline, last, math.nan, math.nan)
            close_gap(timeline, satellite, start_s, -1)
            committed(timeline, -math.inf, -1)
            tally["deadline_s"] = best_s[last]
            self.fill()
            if self.value < value:
                self._anneal_briefly(value)
            if self.value < value:
                timeline.events["kept_start_s"], timeline.events["kept_end_s"] = before["start_s"], before["end_s"]
                tally["kept_value"] = value + tally["same_value"]
                go_back(timeline)
                break
        tally["deadline_s"] = math.inf


def events_of(
    satellites: ArrayLike, subjects: ArrayLike, starts_s: ArrayLike, ends_s: ArrayLike
) -> Records[PreferredEvent]:
    """In order of time."""
    events = zeros(PreferredEvent, np.size(satellites))
    events["satellite"], events["subject"], events["start_s"], events["end_s"] = satellites, subjects, starts_s, ends_s
    return events[np.lexsort((events["subject"], events["satellite"], events["start_s"]))]

"""The end of a decision vector, which says what schedule is preferred. Zeros say nothing, and any numbers are valid.

Each task whose looks the scheduler chooses has a part. It starts with a satellite's number and a time for each look
that a target may have. With a downlink, a receiver's number, a start and an end follow for each contact that a
satellite may have. The numbers count from 1, and the relays come before the stations.

Last comes a checksum for each such task. Where it matches the looks and the flight's passes, nothing is added to them.
"""

import functools
import math
import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from overflight.models.clouds import MOST_LOOKS
from overflight.models.constants import DAY_S, Floats, Ints
from overflight.models.detector.detector import Accesses
from overflight.models.propagator.trajectory import Trajectory
from overflight.models.scheduler.timeline.optimizer import NO_PREFERENCES, Preferences, events_of
from overflight.problems.observation.objectives.registry import objective_of
from overflight.problems.observation.scenario import Scenario

_CONTACTS_PER_DAY, _MOST_RECEIVERS_COUNTED, _SPARE_CONTACTS = 24, 4, 8  # these are part of the checkpoint's format

_CHECKSUMS = 1_000_003


@dataclass(frozen=True, eq=False)
class ScheduleShape:
    targets: tuple[int, ...]
    """Per task, and zero for one that has no part."""
    looks_each: int
    satellites: int
    most_contacts: int
    """Of one satellite in one task."""
    receivers: int
    end_s: float

    @classmethod
    def of(cls, scenario: Scenario) -> Self:
        objectives = [objective_of(scenario, task) for task in scenario.tasks]
        is_chosen = scenario.has_resources or scenario.is_agile
        receivers, days = (
            len(scenario.downlink.receivers) if scenario.downlink else 0,
            max(own.period_s for own in objectives) / DAY_S,
        )
        contacts = math.ceil(_CONTACTS_PER_DAY * days * min(receivers, _MOST_RECEIVERS_COUNTED)) + _SPARE_CONTACTS
        return cls(
            tuple(len(own.targets) * (is_chosen and own.sums_priorities) for own in objectives),
            MOST_LOOKS if scenario.has_clouds else 1,
            len(scenario.satellites),
            contacts * bool(receivers),
            receivers,
            scenario.tasks[-1].end_s,
        )

    @property
    def tasks(self) -> list[int]:
        return [task for task, count in enumerate(self.targets) if count]

    @functools.cached_property
    def most(self) -> Floats:
        """The upper bounds. The lower ones are zero."""
        numbers = np.zeros(sum(self._size(task) for task in self.tasks) + len(self.tasks))
        numbers[len(numbers) - len(self.tasks) :] = _CHECKSUMS
        for task in self.tasks:
            looks, contacts = self._tables(numbers, task)
            looks[:], contacts[:] = (self.satellites, self.end_s), (self.receivers, self.end_s, self.end_s)
        return numbers

    def read(self, numbers: Floats | None, task: int) -> Preferences:
        if numbers is None or not self.targets[task]:
            return NO_PREFERENCES
        looks, contacts = self._tables(numbers, task)
        seen, sent = looks[..., 0] >= 0.5, contacts[..., 0] >= 0.5
        (satellites, times_s), (receivers, starts_s, ends_s) = looks[seen].T, contacts[sent].T
        return Preferences(
            events_of(np.ceil(satellites - 1.5).clip(0), np.nonzero(seen)[0], times_s, times_s),
            events_of(np.nonzero(sent)[0], np.ceil(receivers - 1.5).clip(0), starts_s, ends_s),
        )

    def is_whole(self, numbers: Floats | None, task: int, fleet: Sequence[Accesses[Trajectory]]) -> bool:
        if numbers is None:
            return False
        return bool(numbers[self._checksum_place(task)] == _checksum(self.read(numbers, task), fleet))

    def written(
        self,
        numbers: Floats | None,
        task: int,
        preferences: Preferences,
        whole_for: Sequence[Accesses[Trajectory]] = (),
    ) -> Floats:
        """A copy with one task's part written anew. What there is no room for is left out."""
        numbers = np.zeros(len(self.most)) if numbers is None else numbers.copy()
        (looks, contacts), (seen, sent) = self._tables(numbers, task), preferences
        _write(looks, seen["subject"], np.column_stack([seen["satellite"] + 1, seen["start_s"]]))
        _write(contacts, sent["satellite"], np.column_stack([sent["subject"] + 1, sent["start_s"], sent["end_s"]]))
        numbers[self._checksum_place(task)] = _checksum(preferences, whole_for) if whole_for else 0.0
        return np.clip(numbers, 0.0, self.most)

    def _checksum_place(self, task: int) -> int:
        return self.tasks.index(task) - len(self.tasks)

    def _size(self, task: int) -> int:
        return 2 * self.targets[task] * self.looks_each + 3 * self.satellites * self.most_contacts

    def _tables(self, numbers: Floats, task: int) -> tuple[Floats, Floats]:
        first = sum(self._size(own) for own in self.tasks if own < task)
        looks, contacts = np.split(
            numbers[first : first + self._size(task)], [2 * self.targets[task] * self.looks_each]
        )
        return looks.reshape(-1, self.looks_each, 2), contacts.reshape(self.satellites, self.most_contacts, 3)


def _checksum(preferences: Preferences, fleet: Sequence[Accesses[Trajectory]]) -> int:
    """Never zero. Times are left out, as a flight that is read back from its file differs in their last digits."""
    numbers = np.concatenate([np.sort(preferences.looks["subject"]), *(own.looks["site"] for own in fleet)])
    return 1 + zlib.crc32(numbers.astype("<i8").tobytes()) % _CHECKSUMS


def _write(table: Floats, owners: Ints, rows: Floats) -> None:
    order, table[:] = np.argsort(owners, kind="stable"), 0.0
    places = np.arange(len(order)) - np.searchsorted(owners[order], owners[order])
    fits = places < table.shape[1]
    table[owners[order][fits], places[fits]] = rows[order][fits]

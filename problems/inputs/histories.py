"""Which of a catalogue's element sets are of one satellite, and which of those is used."""

import math
from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime, timedelta

from overflight.models.tle import ElementSet
from overflight.problems.inputs.formats.catalogue_entry import Entry
from overflight.problems.inputs.old_formats import is_of_format

_PLACEHOLDERS = {0, 1, 11111, 12345, *range(99900, 100_000)}
"""Numbers that programs give to satellites which are made up, or not yet launched."""
_SAME_KM, _SAME_KM_PER_DAY = 100.0, 500.0  # how far two sets of one satellite may disagree
_MOST_COMPARED = 400  # more satellites than a campaign takes


def histories_of(chosen: Sequence[Entry], entries: Sequence[Entry]) -> list[list[Entry]]:
    """For each satellite among the `chosen`, in their order: all its sets, under whatever name."""
    places, by_number = {id(entry): place for place, entry in enumerate(chosen)}, dict[object, list[Entry]]()
    for index, entry in enumerate(chosen if is_of_format(2) else entries):
        by_number.setdefault((entry.name or index,) if entry.number is None else entry.number, []).append(entry)
    wanted = [own for own in by_number.values() if any(id(entry) in places for entry in own)]
    if is_of_format(2):
        return [history for own in wanted for history in _as_of_format_2(own)]
    firsts = ((min(places.get(id(one), math.inf) for one in own), own) for group in wanted for own in _apart(group))
    return [own for first, own in sorted(firsts, key=lambda pair: pair[0]) if first < math.inf]


def nearest(history: Sequence[Entry], epoch: datetime) -> Entry:
    """Of equals, the last."""
    if len(history) == 1:
        return history[0]
    return min(reversed(history), key=lambda one: abs(own.epoch - epoch) if (own := _elements(one)) else timedelta.max)


def _apart(group: list[Entry]) -> list[list[Entry]]:
    """Sets that share a number. A placeholder joins none of two names, and a real number all of one name."""
    if len(group) == 1 or group[0].number is None:
        return [group]
    is_placeholder, by_name = group[0].number in _PLACEHOLDERS, dict[object, list[Entry]]()
    for index, entry in enumerate(group):
        by_name.setdefault(index if is_placeholder else entry.name, []).append(entry)
    satellites: list[list[Entry]] = []
    for own in by_name.values():
        others = [other for other in satellites[:_MOST_COMPARED] if not is_placeholder or other[0].name == own[0].name]
        same = next((other for other in others if len(satellites) < _MOST_COMPARED and _is_same(other, own)), None)
        if same is None:
            satellites.append(own)
        else:
            same += own
    return satellites


def _is_same(history: list[Entry], other: list[Entry]) -> bool:
    """Whether the two sets that are nearest in time put it in one place. Over weeks, any two do."""
    ours, theirs = ([own for own in map(_elements, entries) if own] for entries in (history, other))
    if not (ours and theirs):
        return True
    second = min(theirs, key=lambda own: abs(own.epoch - ours[-1].epoch))
    first = min(ours, key=lambda own: abs(own.epoch - second.epoch))
    days = abs(first.epoch - second.epoch) / timedelta(days=1)
    with suppress(ValueError):
        apart_km = math.dist(first.state_at(second.epoch)[:3], second.state_at(second.epoch)[:3])
        return apart_km < _SAME_KM + _SAME_KM_PER_DAY * days * max(days, 1.0)
    return True


def _as_of_format_2(group: list[Entry]) -> list[list[Entry]]:
    """Only names that all differ, at one epoch, made a fleet."""
    epochs = {own and own.epoch for own in map(_elements, group)} if len(group) > 1 else set()
    return (
        [[entry] for entry in group] if len({own.name for own in group}) == len(group) and len(epochs) == 1 else [group]
    )


def _elements(entry: Entry) -> ElementSet | None:
    with suppress(ValueError):
        return entry.elements()
    return None

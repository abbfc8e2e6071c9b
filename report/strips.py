"""The looks at an area's cells, taken together by pass."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from overflight.models.area_passes import grouped, pass_numbers
from overflight.report.flight import Event, Place


def by_strip(events: Sequence[Event]) -> list[list[Event]]:
    """Each event on its own, but for one satellite's looks at one area on one pass. They come in order of time."""
    numbers: dict[tuple[Place, object], int] = {}
    wholes = [
        (event.partner.whole if isinstance(event.partner, Place) else None, event.details.get("task"))
        for event in events
    ]
    areas = [numbers.setdefault((whole, task), len(numbers)) if whole else -1 for whole, task in wholes]
    satellites, times_s = np.array([event.satellite for event in events]), np.array([event.time_s for event in events])
    passes = grouped(pass_numbers(satellites, np.array(areas), times_s))
    return [[events[index] for index in own] for own in sorted(passes, key=lambda own: own[0])]


def one_event(strip: Sequence[Event]) -> Event:
    """The middle look of a strip, as a look at the whole area. Any other event stays as it is."""
    event = strip[len(strip) // 2]
    whole = event.partner.whole if isinstance(event.partner, Place) else None
    return replace(event, partner=whole) if whole else event


def condensed(events: Sequence[Event]) -> list[Event]:
    return list(map(one_event, by_strip(events)))

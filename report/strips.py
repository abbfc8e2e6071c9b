"""The looks at an area's cells, taken together by pass."""

from collections.abc import Sequence
from dataclasses import replace

from overflight.report.flight import Event, Place

_LONGEST_PAUSE_S = 900.0


def by_strip(events: Sequence[Event]) -> list[list[Event]]:
    """Each event on its own, but for one satellite's looks at one area on one pass. They come in order of time."""
    groups: list[list[Event]] = []
    open_strips: dict[tuple[int, Place, object], list[Event]] = {}
    for event in events:
        if not (isinstance(event.partner, Place) and event.partner.whole):
            groups.append([event])
            continue
        key = event.satellite, event.partner.whole, event.details.get("task")
        if key not in open_strips or event.time_s - open_strips[key][-1].time_s > _LONGEST_PAUSE_S:
            open_strips[key] = []
            groups.append(open_strips[key])
        open_strips[key].append(event)
    return groups


def one_event(strip: Sequence[Event]) -> Event:
    """The middle look of a strip, as a look at the whole area. Any other event stays as it is."""
    event = strip[len(strip) // 2]
    whole = event.partner.whole if isinstance(event.partner, Place) else None
    return replace(event, partner=whole) if whole else event


def condensed(events: Sequence[Event]) -> list[Event]:
    return list(map(one_event, by_strip(events)))

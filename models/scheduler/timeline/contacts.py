"""Booking contacts: in time that neither the satellite nor all the receiver's antennas have given away."""

import math
from typing import NamedTuple

from overflight.models.compilation import inlined, kernel
from overflight.models.detector.link_spans import LONGEST_LINK_S
from overflight.models.scheduler.timeline.edits import (
    chance_drawn,
    count_before,
    grid_down,
    grid_up,
    index_drawn,
    is_scheduled,
    put,
    remove,
)
from overflight.models.scheduler.timeline.tables import ROUNDING, Timeline

_WORTH_ADDING_S = 0.05
_LATEST_LINKS, _OTHER_LINKS = 4, 2  # that one booking tries
_LOOK_UP_WORK, _RIVAL_WORK = 0.3, 0.02


class Stretch(NamedTuple):
    from_s: float
    to_s: float
    event: int
    """One that takes it up, if any does."""


@kernel
def next_busy(timeline: Timeline, row: int, time_s: float, clear_s: float, ignored: int) -> Stretch:
    """The first of a row's events that, widened by `clear_s`, is not over by then."""
    for place in range(max(count_before(timeline, row, time_s - clear_s) - 1, 0), timeline.counts[row]):
        event = timeline.sequences[row, place]
        own = timeline.events[event]
        if event != ignored and own.end_s + clear_s > time_s + ROUNDING:
            return Stretch(own.start_s - clear_s, own.end_s + clear_s, event)
    return Stretch(math.inf, math.inf, -1)


@kernel
def next_booked_out(timeline: Timeline, link: int, time_s: float, ignored: int) -> Stretch:
    """The same for times in which no contact can be, as it or its set-up would find every antenna in use."""
    own, found = timeline.links[link], Stretch(math.inf, math.inf, -1)
    rivals, from_s = timeline.rivals[own.first_rival : own.stop_rival], time_s - own.setup_s
    for event in rivals:
        rival = timeline.events[event]
        if event == ignored or not rival.end_s > from_s + ROUNDING:
            continue
        instant_s, count, until_s = max(rival.start_s - own.setup_s, from_s), 0, math.inf
        if instant_s >= found.from_s:
            continue
        for other in rivals:
            beside = timeline.events[other]
            if other != ignored and beside.start_s - own.setup_s <= instant_s + ROUNDING < beside.end_s:
                count, until_s = count + 1, min(until_s, beside.end_s)
        if count >= own.antennas:
            found = Stretch(instant_s, until_s + own.setup_s, event)
    return found


@kernel
def next_free(timeline: Timeline, link: int, time_s: float, ignored: int) -> Stretch:
    """The first stretch of a link, from then on, that is long enough for a contact; or one at infinity."""
    own, step_s = timeline.links[link], timeline.tally[0].step_s
    onboard, time_s = timeline.satellites[own.satellite], max(time_s, own.first_s)
    while time_s < own.last_s:
        time_s = grid_up(step_s, time_s)
        timeline.tally[0].work += _LOOK_UP_WORK + _RIVAL_WORK * (own.stop_rival - own.first_rival)
        busy = next_busy(timeline, own.satellite, time_s, onboard.clear_s, -1)
        sending = next_busy(timeline, len(timeline.satellites) + own.satellite, time_s, onboard.clear_s, ignored)
        busy = sending if sending.from_s < busy.from_s else busy
        booked = next_booked_out(timeline, link, time_s, ignored)
        busy = booked if booked.from_s < busy.from_s else busy
        end_s = grid_down(step_s, min(busy.from_s, own.last_s))
        if end_s - time_s >= onboard.shortest_contact_s - ROUNDING:
            return Stretch(time_s, end_s, -1)
        time_s = busy.to_s
    return Stretch(math.inf, math.inf, -1)


@kernel
def unused_event(timeline: Timeline, link: int) -> int:
    """One that is left for a new contact, or −1."""
    own = timeline.links[link]
    if timeline.counts[len(timeline.satellites) + own.satellite] < timeline.tally[0].most_contacts:
        for event in range(own.first_event, own.stop_event):
            if not is_scheduled(timeline, event):
                return event
    return -1


@inlined
def links_between(timeline: Timeline, satellite: int, from_s: float, by_s: float) -> tuple[int, int]:
    """The range of a satellite's links that holds all which overlap these times."""
    first, stop = timeline.satellites[satellite].first_link, timeline.satellites[satellite].stop_link
    while stop > first and timeline.links[stop - 1].first_s >= by_s:
        stop -= 1
    low = stop
    while low > first and timeline.links[low - 1].first_s + LONGEST_LINK_S > from_s:
        low -= 1
    while low < stop and timeline.links[low].last_s <= from_s:
        low += 1
    return low, stop


@kernel
def book(timeline: Timeline, satellite: int, from_s: float, by_s: float) -> bool:
    """Send more between two looks, as late as may be. Returns whether it found free time."""
    first, stop = links_between(timeline, satellite, from_s, by_s)
    earlier = stop - first - _LATEST_LINKS
    for attempt in range(min(stop - first, _LATEST_LINKS + _OTHER_LINKS)):
        is_drawn = attempt >= _LATEST_LINKS and earlier > _OTHER_LINKS
        if book_on_link(
            timeline, first + index_drawn(timeline, earlier) if is_drawn else stop - 1 - attempt, from_s, by_s, True
        ):
            return True
    return False


@kernel
def book_on_link(timeline: Timeline, link: int, from_s: float, by_s: float, is_late: bool) -> bool:
    """Lengthen a contact, or else add one. It takes all the time that it can, and is trimmed later."""
    own, chosen = timeline.links[link], Stretch(math.inf, math.inf, -1)
    onboard = timeline.satellites[own.satellite]
    is_fixed = onboard.sent_per_s == math.inf
    for event in range(own.first_event, own.stop_event):
        contact = timeline.events[event]
        if not is_fixed and from_s <= contact.start_s < by_s:
            free = next_free(timeline, link, from_s, event)
            while free.to_s < contact.end_s - ROUNDING:
                free = next_free(timeline, link, free.to_s, event)
            gain_s = free.to_s - free.from_s - (contact.end_s - contact.start_s)
            if free.from_s <= contact.start_s + ROUNDING and gain_s > _WORTH_ADDING_S:
                put(timeline, event, free.from_s, free.to_s)
                return True
    event = unused_event(timeline, link)
    if event < 0:
        return False
    free = next_free(timeline, link, from_s, -1)
    while free.from_s < by_s and (is_late or chosen.from_s == math.inf):
        chosen, free = free, next_free(timeline, link, free.to_s, -1)
    if chosen.from_s == math.inf:
        return False
    put(timeline, event, chosen.from_s, chosen.from_s + onboard.shortest_contact_s if is_fixed else chosen.to_s)
    return True


@kernel
def cut(timeline: Timeline, event: int, from_s: float, to_s: float) -> None:
    """A contact gives up these times, and keeps the longer of its two ends."""
    contact, step_s = timeline.events[event], timeline.tally[0].step_s
    least_s = timeline.satellites[timeline.links[contact.link].satellite].shortest_contact_s - ROUNDING
    end_s, start_s = min(grid_down(step_s, from_s), contact.end_s), max(grid_up(step_s, to_s), contact.start_s)
    if end_s - contact.start_s >= max(contact.end_s - start_s, least_s):
        put(timeline, event, contact.start_s, end_s)
    elif contact.end_s - start_s >= least_s:
        put(timeline, event, start_s, contact.end_s)
    else:
        remove(timeline, event)


@kernel
def silence(timeline: Timeline, satellite: int, from_s: float, to_s: float) -> None:
    """Cut back a satellite's contacts, to leave it these times."""
    row, clear_s = len(timeline.satellites) + satellite, timeline.satellites[satellite].clear_s
    sending = next_busy(timeline, row, from_s, clear_s, -1)
    while sending.from_s < to_s - ROUNDING:
        cut(timeline, sending.event, from_s - clear_s, to_s + clear_s)
        sending = next_busy(timeline, row, from_s, clear_s, -1)


@kernel
def drawn_stretch(timeline: Timeline, satellite: int, from_s: float, by_s: float, amount: float) -> Stretch:
    """Some time between two looks in which a link could send so much, free or not. Its `event` is the link, or −1."""
    onboard, step_s = timeline.satellites[satellite], timeline.tally[0].step_s
    first, stop = links_between(timeline, satellite, from_s, by_s)
    if first == stop:
        return Stretch(0.0, 0.0, -1)
    link, length_s = first + index_drawn(timeline, stop - first), amount / onboard.sent_per_s
    own = timeline.links[link]
    if onboard.sent_per_s < math.inf and chance_drawn(timeline) < 0.5:  # one contact in place of several
        for event in range(own.first_event, own.stop_event):
            if is_scheduled(timeline, event):
                length_s += timeline.events[event].end_s - timeline.events[event].start_s
                remove(timeline, event)
    first_s, last_s = grid_up(step_s, max(own.first_s, from_s)), grid_down(step_s, min(own.last_s, by_s))
    length_s = max(
        min(grid_up(step_s, length_s + _WORTH_ADDING_S * (not step_s)), last_s - first_s), onboard.shortest_contact_s
    )
    share = min(max(2 * chance_drawn(timeline) - 0.5, 0.0), 1.0)  # as often at an end as within
    start_s = grid_down(step_s, first_s + share * (last_s - first_s - length_s))
    return Stretch(start_s, start_s + length_s, link if last_s - first_s >= length_s else -1)

"""One satellite's storage and charge through a schedule. Each gives the first fault, and the looks that led to it."""

import math
from typing import NamedTuple

from overflight.models.compilation import inlined, kernel
from overflight.models.scheduler.timeline.edits import grid_up, put, remove
from overflight.models.scheduler.timeline.slews import slew_from_nadir_s, slew_s
from overflight.models.scheduler.timeline.tables import ROUNDING, Timeline

_HOURS_PER_S = 1 / 3600
_STORAGE_WORK, _CHARGE_WORK = 0.015, 0.05  # for each look
_SPARE_S, _WORTH_CUTTING_S = 1e-3, 1e-2


class Excess(NamedTuple):
    amount: float
    """Beyond the limit, if positive."""
    from_s: float
    by_s: float


@kernel
def storage_excess(timeline: Timeline, satellite: int, trims: bool) -> Excess:
    """If it `trims`, each contact on the way is cut to what it has to send."""
    onboard, tally, row = timeline.satellites[satellite], timeline.tally[0], len(timeline.satellites) + satellite
    level, from_s, last_s, sent, count = onboard.stored_at_start, -math.inf, -math.inf, 0, timeline.counts[satellite]
    tally.stamp += 1
    tally.work += _STORAGE_WORK * count
    for place in range(count + 1):
        look = timeline.sequences[satellite, place]
        start_s = timeline.events[look].start_s if place < count else math.inf
        while sent < timeline.counts[row] and timeline.events[timeline.sequences[row, sent]].start_s < start_s:
            number = timeline.sequences[row, sent]
            if trims and level <= ROUNDING:
                remove(timeline, number)
                continue
            contact = timeline.events[number]
            if trims:
                needed_s = max(level / onboard.sent_per_s + _SPARE_S * (not tally.step_s), onboard.shortest_contact_s)
                end_s = contact.start_s + grid_up(tally.step_s, needed_s)
                if end_s < contact.end_s - _WORTH_CUTTING_S:
                    put(timeline, number, contact.start_s, end_s)
            level, sent = max(level - onboard.sent_per_s * (contact.end_s - contact.start_s), 0.0), sent + 1
            tally.stamp += 1
        if place == count:
            break
        from_s, last_s, window = start_s if level <= ROUNDING else from_s, start_s, timeline.windows[look]
        if window.place < 0 or timeline.stamps[window.place] != tally.stamp:
            level += window.size
        if window.place >= 0:
            timeline.stamps[window.place] = tally.stamp
        if level > onboard.capacity + ROUNDING:
            return Excess(level - onboard.capacity, from_s, start_s)
    onboard.stored_at_end = level
    if onboard.must_deliver and level > ROUNDING:
        return Excess(level, last_s if onboard.sent_per_s == math.inf else from_s, math.inf)
    return Excess(0.0, 0.0, 0.0)


@kernel
def charge_excess(timeline: Timeline, satellite: int) -> Excess:
    """In Wh, to the mission's end. With no fault, the amount is minus the least that is to spare."""
    onboard, tally, row = timeline.satellites[satellite], timeline.tally[0], len(timeline.satellites) + satellite
    time_s, charge_wh, full_s, least_wh = tally.start_s, onboard.start_wh, -math.inf, onboard.start_wh
    step, look_edge, contact_edge = onboard.first_step, 0, 0  # A look has three edges, and a contact two.
    look_s, contact_s = _look_edge_s(timeline, satellite, 0), _contact_edge_s(timeline, row, 0)
    tally.work += _CHARGE_WORK * timeline.counts[satellite]
    while step <= onboard.last_step:
        until_s = max(min(timeline.steps[step].until_s, look_s, contact_s), time_s)
        load_w = onboard.slew_w if look_edge % 3 == 1 else onboard.imaging_w * (look_edge % 3 == 2)
        net_w = timeline.steps[step].net_w - load_w - onboard.downlink_w * (contact_edge & 1)
        time_s, charge_wh = until_s, charge_wh + net_w * (until_s - time_s) * _HOURS_PER_S
        if charge_wh >= onboard.capacity_wh:
            charge_wh, full_s = onboard.capacity_wh, time_s
        if charge_wh < onboard.min_wh:
            return Excess(onboard.min_wh - charge_wh, full_s, time_s + onboard.longest_slew_s)
        least_wh = min(least_wh, charge_wh)
        onboard.end_wh = charge_wh if time_s <= tally.end_s else onboard.end_wh
        if look_s <= time_s:
            look_edge += 1
            look_s = _look_edge_s(timeline, satellite, look_edge)
        elif contact_s <= time_s:
            contact_edge += 1
            contact_s = _contact_edge_s(timeline, row, contact_edge)
        else:
            step += 1
    return Excess(onboard.min_wh - least_wh, 0.0, 0.0)


@inlined
def _contact_edge_s(timeline: Timeline, row: int, edge: int) -> float:
    if edge >> 1 >= timeline.counts[row]:
        return math.inf
    contact = timeline.events[timeline.sequences[row, edge >> 1]]
    return contact.end_s if edge & 1 else contact.start_s


@inlined
def _look_edge_s(timeline: Timeline, satellite: int, edge: int) -> float:
    """The start of the slew, that of the dwell, or its end. In a later period the first slew is the longest."""
    place, onboard = edge // 3, timeline.satellites[satellite]
    if place >= timeline.counts[satellite]:
        return math.inf
    look = timeline.sequences[satellite, place]
    own, window = timeline.events[look], timeline.windows[look]
    if edge % 3 or not onboard.is_agile:
        return own.end_s if edge % 3 == 2 else own.start_s
    if math.isnan(own.slew_s):
        if place:
            before = timeline.sequences[satellite, place - 1]
            own.slew_s = slew_s(onboard, timeline.windows[before], timeline.events[before].start_s, window, own.start_s)
        elif timeline.tally[0].start_s:
            own.slew_s = onboard.longest_slew_s
        else:
            own.slew_s = slew_from_nadir_s(onboard, window, own.start_s)
    return own.start_s - own.slew_s

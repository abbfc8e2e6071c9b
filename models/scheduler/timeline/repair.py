"""After an edit, every rule is made to hold again: by more contacts where there is time, and else by fewer looks."""

import math

from overflight.models.compilation import kernel
from overflight.models.scheduler.timeline.contacts import (
    book,
    cut,
    drawn_stretch,
    next_booked_out,
    next_busy,
    silence,
    unused_event,
)
from overflight.models.scheduler.timeline.edits import chance_drawn, count_before, put, remove, undo, worth
from overflight.models.scheduler.timeline.levels import Excess, charge_excess, storage_excess
from overflight.models.scheduler.timeline.slews import lack_s
from overflight.models.scheduler.timeline.tables import ROUNDING, Timeline

_TYPICAL_SLEW_SHARE = 0.25  # of the longest


@kernel
def committed(timeline: Timeline, least_value: float, spared: int) -> bool:
    """Repair what the journal's edits broke, without losing the look `spared`. If that leaves too little, undo them."""
    tally, count, index = timeline.tally[0], len(timeline.satellites), 0
    tally.repairs += 1
    while index < tally.edits:
        satellite, index = timeline.events[timeline.journal[index].event].row % count, index + 1
        if timeline.satellites[satellite].is_changed and not repaired(timeline, satellite, least_value, spared):
            undo(timeline)
            return False
    is_enough = tally.value >= least_value
    if tally.is_probing or not is_enough:
        undo(timeline)
    tally.edits = 0
    return is_enough


@kernel
def repaired(timeline: Timeline, satellite: int, least_value: float, spared: int) -> bool:
    """With no least value, nothing of this can be undone."""
    onboard, tally, has_trimmed = timeline.satellites[satellite], timeline.tally[0], False
    while tally.value >= least_value and 2 * tally.edits < len(timeline.journal):
        tally.edits *= least_value > -math.inf
        if onboard.has_store:
            excess = storage_excess(timeline, satellite, False)
            if excess.amount > 0:
                has_trimmed = False
                if book(timeline, satellite, excess.from_s, excess.by_s):
                    continue
                if tally.seizures > 0:
                    tally.seizures -= 1
                    seize(timeline, satellite, excess, spared)
                elif not _drop_a_look(timeline, satellite, excess, spared, False):
                    return False
                continue
            if onboard.is_thrifty and not has_trimmed:
                storage_excess(timeline, satellite, True)
                has_trimmed = True
        if onboard.spare_wh < 0:
            excess = charge_excess(timeline, satellite)
            onboard.spare_wh = -excess.amount
            if excess.amount > 0:
                has_trimmed, ever = False, Excess(0.0, -math.inf, excess.by_s)
                if _drop_a_look(timeline, satellite, excess, spared, True):
                    continue
                if _drop_a_look(timeline, satellite, ever, spared, True):
                    continue
                return False
        onboard.is_changed = 0
        return True
    return False


@kernel
def seize(timeline: Timeline, satellite: int, excess: Excess, spared: int) -> None:
    """Try to book a contact at a random time, at the cost of the looks and the contacts that are in its way."""
    from_s, to_s, link = drawn_stretch(timeline, satellite, excess.from_s, excess.by_s, excess.amount)
    if link < 0:
        return
    clear_s, setup_s = timeline.satellites[satellite].clear_s, timeline.links[link].setup_s
    busy = next_busy(timeline, satellite, from_s, clear_s, -1)
    while busy.from_s < to_s - ROUNDING:
        if busy.event == spared or not timeline.targets[timeline.windows[busy.event].target].is_open:
            return
        start_s = timeline.events[busy.event].start_s
        remove(timeline, busy.event)
        close_gap(timeline, satellite, start_s, spared)
        busy = next_busy(timeline, satellite, from_s, clear_s, -1)
    silence(timeline, satellite, from_s, to_s)
    busy = next_booked_out(timeline, link, from_s, -1)
    while busy.from_s < to_s - ROUNDING:
        cut(timeline, busy.event, from_s - setup_s, to_s + setup_s)
        busy = next_booked_out(timeline, link, from_s, -1)
    event = unused_event(timeline, link)
    if event >= 0:
        put(timeline, event, from_s, to_s)


@kernel
def close_gap(timeline: Timeline, satellite: int, time_s: float, spared: int) -> None:
    """A satellite that follows a target may turn faster than it slews, so a look's neighbours can need it."""
    onboard, windows, events = timeline.satellites[satellite], timeline.windows, timeline.events
    place = count_before(timeline, satellite, time_s)
    while 0 < place < timeline.counts[satellite]:
        before, after = timeline.sequences[satellite, place - 1], timeline.sequences[satellite, place]
        if lack_s(onboard, windows[before], events[before].start_s, windows[after], events[after].start_s, 1) <= 0:
            return
        remove(timeline, before if after == spared else after)
        place -= after == spared


@kernel
def _drop_a_look(timeline: Timeline, satellite: int, excess: Excess, spared: int, is_for_charge: bool) -> bool:
    """Mostly the one that earns least for what it takes, up to what is wanting."""
    onboard, chosen, least = timeline.satellites[satellite], -1, math.inf
    for place in range(count_before(timeline, satellite, excess.from_s), timeline.counts[satellite]):
        look = timeline.sequences[satellite, place]
        window = timeline.windows[look]
        if timeline.events[look].start_s > excess.by_s:
            break
        if look != spared and timeline.targets[window.target].is_open:
            taken = window.size
            if is_for_charge:
                slewing_j = onboard.slew_w * _TYPICAL_SLEW_SHARE * onboard.longest_slew_s
                taken = onboard.imaging_w * window.dwell_s + slewing_j
            loss = worth(timeline, look, -1) * (0.1 + chance_drawn(timeline)) / (taken + ROUNDING)
            if loss < least:
                chosen, least = look, loss
    if chosen < 0:
        return False
    start_s = timeline.events[chosen].start_s
    remove(timeline, chosen)
    close_gap(timeline, satellite, start_s, spared)
    return True

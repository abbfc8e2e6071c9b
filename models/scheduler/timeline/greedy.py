"""The steps that take no chances: restoring a preferred schedule, filling it up, and tidying it."""

import math

from overflight.models.compilation import kernel
from overflight.models.constants import Floats, Ints
from overflight.models.records import Record, Records
from overflight.models.scheduler.timeline.contacts import book_on_link, next_busy, next_free, silence, unused_event
from overflight.models.scheduler.timeline.edits import count_before, grid_down, is_scheduled, overwrite, put
from overflight.models.scheduler.timeline.levels import storage_excess
from overflight.models.scheduler.timeline.moves import NO_ROOM, beside_neighbour_s, replaced_look, try_look
from overflight.models.scheduler.timeline.repair import committed, repaired
from overflight.models.scheduler.timeline.slews import lack_s, slew_s
from overflight.models.scheduler.timeline.tables import Timeline

_SAME_S, _SAME_PASS_S = 1e-5, 1200.0
_MOST_WINDOWS_TRIED, _MOST_REPAIRS = 24, 4
_LESS_OBLIQUE_RAD, _NEAR_ENOUGH_S = 1e-3, 0.02


class PreferredEvent(Record):
    satellite: int
    subject: int
    """The target, or the receiver."""
    start_s: float
    end_s: float
    """For a look, both are the middle of its dwell."""


@kernel
def restore(timeline: Timeline, looks: Records[PreferredEvent], contacts: Records[PreferredEvent]) -> bool:
    """Into an empty schedule, as far as they still fit. Returns whether all did as they were."""
    tally, is_intact = timeline.tally[0], True
    for own in contacts:
        is_intact &= _restore_contact(timeline, own)
    for own in looks:
        is_intact &= _restore_look(timeline, own)
    value = tally.value
    for satellite in range(len(timeline.satellites)):
        repaired(timeline, satellite, -math.inf, -1)
        tally.edits = 0
    return is_intact and tally.value == value


@kernel
def _restore_contact(timeline: Timeline, own: PreferredEvent) -> bool:
    onboard = timeline.satellites[own.satellite]
    for link in range(onboard.first_link, onboard.stop_link):
        window = timeline.links[link]
        if window.receiver == own.subject and window.first_s <= 0.5 * (own.start_s + own.end_s) <= window.last_s:
            free, event = (
                next_free(timeline, link, own.start_s - _SAME_S * bool(timeline.tally[0].step_s), -1),
                unused_event(timeline, link),
            )
            end_s = free.from_s + onboard.shortest_contact_s
            if onboard.sent_per_s < math.inf:
                end_s = max(end_s, min(free.to_s, grid_down(timeline.tally[0].step_s, own.end_s)))
            if event >= 0 and free.from_s < own.end_s:
                overwrite(timeline, event, free.from_s, end_s)
                return max(abs(free.from_s - own.start_s), abs(end_s - own.end_s)) < _SAME_S
    return False


@kernel
def _restore_look(timeline: Timeline, own: PreferredEvent) -> bool:
    target, look, least_s = timeline.targets[own.subject], -1, _SAME_PASS_S
    for other in timeline.by_target[target.first : target.stop]:
        window = timeline.windows[other]
        if window.satellite == own.satellite and abs(window.best_s - own.start_s) < least_s:
            look, least_s = other, abs(window.best_s - own.start_s)
    if look < 0 or replaced_look(timeline, look, True) != -1:
        return False
    window, satellite, step_s = timeline.windows[look], own.satellite, timeline.tally[0].step_s
    wanted_s = own.start_s - 0.5 * window.dwell_s
    start_s = min(max(grid_down(step_s, wanted_s + 0.5 * step_s), window.first_s), window.last_s)
    start_s = beside_neighbour_s(timeline, look, start_s, -1, -1)
    if not _has_room(timeline, look, start_s):
        return False
    overwrite(timeline, look, start_s, start_s + window.dwell_s)
    silence(timeline, satellite, start_s, start_s + window.dwell_s)
    timeline.tally[0].edits = 0
    return abs(start_s - wanted_s) < _SAME_S


@kernel
def _has_room(timeline: Timeline, look: int, start_s: float) -> bool:
    """Between the other looks as they are."""
    window = timeline.windows[look]
    satellite = window.satellite
    middle = count_before(timeline, satellite, start_s)
    for side in (-1, 1):
        place = middle - (side < 0)
        if 0 <= place < timeline.counts[satellite] and timeline.sequences[satellite, place] == look:
            place += side
        if 0 <= place < timeline.counts[satellite]:
            other = timeline.sequences[satellite, place]
            other_s = timeline.events[other].start_s
            if lack_s(timeline.satellites[satellite], window, start_s, timeline.windows[other], other_s, side) > 0:
                return False
    return True


@kernel
def add_look(timeline: Timeline, look: int, leaving: int, most_loss: float) -> bool:
    """At its best time, beside a neighbour, or at an end of its window. Another time is no help against a resource."""
    window, tried_s, repairs = timeline.windows[look], math.nan, timeline.tally[0].repairs
    for attempt in range(5 if window.last_s > window.first_s else 1):
        start_s = window.best_s if attempt < 3 else window.first_s if attempt == 3 else window.last_s
        if 0 < attempt < 3:
            start_s = beside_neighbour_s(timeline, look, start_s, leaving, 2 * attempt - 3)
        if start_s != tried_s and try_look(timeline, look, start_s, leaving, most_loss):
            return True
        if timeline.tally[0].repairs > repairs:
            break
        tried_s = start_s
    return False


@kernel
def fill(timeline: Timeline, targets: Ints) -> None:
    """In turn, each of the targets gets one more look if that gains, and then again while it may have more."""
    tally = timeline.tally[0]
    for _ in range(tally.looks_each):
        for number in targets:
            target = timeline.targets[number]
            stop = min(target.stop, target.first + _MOST_WINDOWS_TRIED) if target.count < tally.looks_each else 0
            repairs = tally.repairs
            for look in timeline.by_target[target.first : stop]:
                if timeline.windows[look].best_s >= tally.deadline_s or replaced_look(timeline, look, True) != -1:
                    continue
                if add_look(timeline, look, -1, -2 * tally.same_value) or tally.repairs - repairs == _MOST_REPAIRS:
                    break


@kernel
def straighten(timeline: Timeline) -> None:
    """Each look goes to a less oblique pass before the deadline, where that loses nothing."""
    for look in timeline.by_target:
        window = timeline.windows[look]
        if is_scheduled(timeline, look) or window.best_s >= timeline.tally[0].deadline_s:
            continue
        leaving = replaced_look(timeline, look, False)
        if (
            leaving not in (-1, NO_ROOM)
            and window.off_nadir_rad < timeline.windows[leaving].off_nadir_rad - _LESS_OBLIQUE_RAD
        ):
            try_look(timeline, look, window.best_s, leaving, 0.0)


@kernel
def fill_gaps(timeline: Timeline, satellite: int, gaps_s: Floats) -> None:
    """The least time from the start of the look before to that of each, as they now point."""
    for place in range(1, len(gaps_s)):
        before, own = timeline.sequences[satellite, place - 1], timeline.sequences[satellite, place]
        first, first_s = timeline.windows[before], timeline.events[before].start_s
        turn_s = slew_s(
            timeline.satellites[satellite], first, first_s, timeline.windows[own], timeline.events[own].start_s
        )
        gaps_s[place] = first.dwell_s + turn_s


@kernel
def centre(timeline: Timeline, satellite: int, side: int, aims_s: Floats) -> None:
    """From one end on, each look goes as near to its aim as there is room."""
    tally, count, clear_s = timeline.tally[0], timeline.counts[satellite], timeline.satellites[satellite].clear_s
    for index in range(count):
        place = index if side > 0 else count - 1 - index
        look = timeline.sequences[satellite, place]
        window, start_s = timeline.windows[look], timeline.events[look].start_s
        aim_s = min(max(grid_down(tally.step_s, aims_s[place] + 0.5 * tally.step_s), window.first_s), window.last_s)
        shift_s = aim_s - start_s
        while abs(shift_s) > max(_NEAR_ENOUGH_S, 0.5 * tally.step_s):
            tried_s = start_s + grid_down(tally.step_s, shift_s + 0.5 * tally.step_s)
            sending = next_busy(timeline, len(timeline.satellites) + satellite, tried_s, clear_s, -1)
            is_passing = count_before(timeline, satellite, tried_s) - (shift_s > 0) != place
            if not is_passing and sending.from_s >= tried_s + window.dwell_s and _has_room(timeline, look, tried_s):
                start_s = tried_s
                shift_s = math.copysign(min(0.5 * abs(shift_s), abs(aim_s - start_s)), shift_s)
            else:
                shift_s *= 0.5
        if start_s != timeline.events[look].start_s:
            put(timeline, look, start_s, start_s + window.dwell_s)
            committed(timeline, tally.value - tally.same_value, look)


@kernel
def send_early(timeline: Timeline, satellite: int) -> None:
    """Data go down on the first link that has time for them, and no contact is longer than it must be."""
    onboard, tally = timeline.satellites[satellite], timeline.tally[0]
    storage_excess(timeline, satellite, True)
    tally.edits = 0
    for link in range(onboard.first_link, onboard.stop_link):
        before = count_before(timeline, satellite, timeline.links[link].last_s)
        if before:
            last_s = timeline.events[timeline.sequences[satellite, before - 1]].start_s
            if book_on_link(timeline, link, last_s, math.inf, False) or book_on_link(
                timeline, link, -math.inf, math.inf, False
            ):
                storage_excess(timeline, satellite, True)
                committed(timeline, tally.value - tally.same_value, -1)

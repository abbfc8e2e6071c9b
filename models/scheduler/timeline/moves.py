"""The optimizer's move: a look goes in, and its neighbours shift to make room or else give way."""

import math

from overflight.models.clouds import SAME_WEATHER_S
from overflight.models.compilation import inlined, kernel
from overflight.models.scheduler.timeline.contacts import silence
from overflight.models.scheduler.timeline.edits import count_before, index_drawn, put, remove, worth
from overflight.models.scheduler.timeline.repair import close_gap, committed
from overflight.models.scheduler.timeline.slews import shifted_s
from overflight.models.scheduler.timeline.tables import Timeline

_MOST_SHIFTED = 5  # in a row
_LEAST_SHARE = 0.01  # of its target's priority, which a further look must add
NO_ROOM = -2


@kernel
def replaced_look(timeline: Timeline, look: int, prefers_adding: bool) -> int:
    """Which of its target's looks a new one takes the place of: −1 for none, or `NO_ROOM` if it would be several."""
    window, found = timeline.windows[look], -1
    target = timeline.targets[window.target]
    if not target.count:
        return -1
    if timeline.tally[0].looks_each == 1:
        return int(target.looks[0])
    for index in range(target.count):
        other = timeline.windows[target.looks[index]]
        apart_s = max(other.first_s - window.last_s - window.dwell_s, window.first_s - other.last_s - other.dwell_s)
        if apart_s <= SAME_WEATHER_S:
            found = target.looks[index] if found == -1 else NO_ROOM
    has_room = (
        target.count < timeline.tally[0].looks_each and worth(timeline, look, -1) >= _LEAST_SHARE * target.priority
    )
    if found != -1 or (prefers_adding and has_room):
        return found
    return int(target.looks[index_drawn(timeline, target.count)])


@kernel
def try_look(timeline: Timeline, look: int, start_s: float, leaving: int, most_loss: float) -> bool:
    """Start a look then, in place of the look `leaving` if that is not negative, unless that loses more value."""
    window, tally = timeline.windows[look], timeline.tally[0]
    spare = most_loss + tally.same_value + worth(timeline, look, leaving)
    spare -= worth(timeline, leaving, -1) if leaving >= 0 else 0.0
    count = planned_room(timeline, look, start_s, leaving, spare)
    if count < 0:
        return False
    least_value, left_s = tally.value - most_loss - tally.same_value, 0.0
    if leaving >= 0:
        left_s = timeline.events[leaving].start_s
        remove(timeline, leaving)
    timeline.planned[count].event, timeline.planned[count].start_s = look, start_s
    has_contacts = timeline.counts[len(timeline.satellites) + window.satellite] > 0
    for edit in timeline.planned[: count + 1]:
        end_s = edit.start_s + timeline.windows[edit.event].dwell_s
        put(timeline, edit.event, edit.start_s, end_s)
        if has_contacts and not math.isnan(end_s):
            silence(timeline, window.satellite, edit.start_s, end_s)
    if leaving >= 0:
        close_gap(timeline, timeline.windows[leaving].satellite, left_s, look)
    return committed(timeline, least_value, look)


@kernel
def planned_room(timeline: Timeline, look: int, start_s: float, leaving: int, spare: float) -> int:
    """Write the shifts and removals that make room to `planned`. Returns their number, or −1 if they cost too much.

    Neighbours shift in a row until one can't. Then the least of that row gives way, and the rest try again.
    """
    windows, events, planned = timeline.windows, timeline.events, timeline.planned
    satellite, step_s, count = windows[look].satellite, timeline.tally[0].step_s, 0
    onboard, middle = timeline.satellites[satellite], count_before(timeline, satellite, start_s)
    if spare < 0:
        return -1
    for side in (-1, 1):
        fixed, fixed_s, place = look, start_s, _neighbour(timeline, satellite, middle - (side > 0), side, leaving)
        first, cheapest, cheapest_place, least = count, count, place, math.inf
        base, base_s = fixed, fixed_s
        while 0 <= place < timeline.counts[satellite]:
            other = timeline.sequences[satellite, place]
            other_s = shifted_s(onboard, windows[fixed], fixed_s, windows[other], events[other].start_s, side, step_s)
            if other_s == events[other].start_s:
                break
            loss = worth(timeline, other, -1) if timeline.targets[windows[other].target].is_open else math.inf
            if loss < least:
                cheapest, cheapest_place, least, base, base_s = count, place, loss, fixed, fixed_s
            if math.isnan(other_s) or count - first == _MOST_SHIFTED:
                spare -= least
                if spare < 0 or count + 2 * _MOST_SHIFTED > len(planned):
                    return -1
                planned[cheapest].event = timeline.sequences[satellite, cheapest_place]
                planned[cheapest].start_s = math.nan
                fixed, fixed_s, place, least = base, base_s, cheapest_place, math.inf
                count = first = cheapest + 1
            else:
                planned[count].event, planned[count].start_s = other, other_s
                fixed, fixed_s, count = other, other_s, count + 1
            place = _neighbour(timeline, satellite, place, side, leaving)
    return count


@kernel
def beside_neighbour_s(timeline: Timeline, look: int, start_s: float, leaving: int, side: int) -> float:
    """That start, or one just clear of the neighbour on that side if the look would else be in its way."""
    window = timeline.windows[look]
    satellite = window.satellite
    place = _neighbour(timeline, satellite, count_before(timeline, satellite, start_s) - (side > 0), side, leaving)
    if not 0 <= place < timeline.counts[satellite]:
        return start_s
    other, step_s = timeline.sequences[satellite, place], timeline.tally[0].step_s
    fixed, fixed_s = timeline.windows[other], timeline.events[other].start_s
    clear_s = shifted_s(timeline.satellites[satellite], fixed, fixed_s, window, start_s, -side, step_s)
    return start_s if math.isnan(clear_s) else clear_s


@inlined
def _neighbour(timeline: Timeline, satellite: int, place: int, side: int, leaving: int) -> int:
    place += side
    is_leaving = 0 <= place < timeline.counts[satellite] and timeline.sequences[satellite, place] == leaving
    return place + side * is_leaving

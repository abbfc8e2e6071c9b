"""The one way to change a schedule, and to take changes back."""

import math

from overflight.models.compilation import inlined, kernel
from overflight.models.scheduler.timeline.tables import ROUNDING, Timeline

_KEEPING_WORK = 0.01


@inlined
def chance_drawn(timeline: Timeline) -> float:
    """Uniform in (0, 1), by Knuth's linear congruential generator of 64 bits."""
    tally = timeline.tally[0]
    tally.seed = tally.seed * 6364136223846793005 + 1442695040888963407
    return (((tally.seed >> 32) & 0xFFFFFFFF) + 0.5) * (1 / 2**32)


@inlined
def index_drawn(timeline: Timeline, count: int) -> int:
    return int(chance_drawn(timeline) * count)


@inlined
def grid_up(step_s: float, time_s: float) -> float:
    return step_s * math.ceil((time_s - 0.1 * ROUNDING) / step_s) if step_s else time_s


@inlined
def grid_down(step_s: float, time_s: float) -> float:
    return -grid_up(step_s, -time_s)


@inlined
def count_before(timeline: Timeline, row: int, time_s: float) -> int:
    """Of the row's events, those that start earlier."""
    low, high = 0, timeline.counts[row]
    while low < high:
        middle = (low + high) >> 1
        if timeline.events[timeline.sequences[row, middle]].start_s < time_s:
            low = middle + 1
        else:
            high = middle
    return low


@inlined
def is_scheduled(timeline: Timeline, event: int) -> bool:
    return not math.isnan(timeline.events[event].start_s)


@inlined
def worth(timeline: Timeline, look: int, without: int) -> float:
    """What a look adds to its target's other looks, of which one is left out."""
    window = timeline.windows[look]
    target = timeline.targets[window.target]
    value = target.priority * window.chance
    for index in range(target.count):
        if target.looks[index] != look and target.looks[index] != without:
            value *= 1 - timeline.windows[target.looks[index]].chance
    return value


@kernel
def put(timeline: Timeline, event: int, start_s: float, end_s: float) -> None:
    """Add or move an event, or remove it with a start of NaN, so that it can be undone."""
    own, tally = timeline.events[event], timeline.tally[0]
    edit = timeline.journal[tally.edits]
    edit.event, edit.start_s, edit.end_s = event, own.start_s, own.end_s
    tally.edits += 1
    overwrite(timeline, event, start_s, end_s)


@inlined
def remove(timeline: Timeline, event: int) -> None:
    put(timeline, event, math.nan, math.nan)


@kernel
def undo(timeline: Timeline) -> None:
    """All that is in the journal."""
    tally = timeline.tally[0]
    while tally.edits:
        tally.edits -= 1
        edit = timeline.journal[tally.edits]
        overwrite(timeline, edit.event, edit.start_s, edit.end_s)


@kernel
def overwrite(timeline: Timeline, event: int, start_s: float, end_s: float) -> None:
    own, sequences, counts = timeline.events[event], timeline.sequences, timeline.counts
    row, was_in, is_in = own.row, not math.isnan(own.start_s), not math.isnan(start_s)
    if was_in:
        place = count_before(timeline, row, own.start_s)
        while sequences[row, place] != event:
            place += 1
        counts[row] -= 1
        for later in range(place, counts[row]):
            sequences[row, later] = sequences[row, later + 1]
        timeline.events[sequences[row, place]].slew_s = math.nan
    own.start_s, own.end_s, own.slew_s = start_s, end_s, math.nan
    if is_in:
        place = count_before(timeline, row, start_s)
        for later in range(counts[row], place, -1):
            sequences[row, later] = sequences[row, later - 1]
        if place < counts[row]:
            timeline.events[sequences[row, place + 1]].slew_s = math.nan
        sequences[row, place] = event
        counts[row] += 1
    is_look = row < len(timeline.satellites)
    onboard = timeline.satellites[row if is_look else row - len(timeline.satellites)]
    onboard.is_changed = 1
    if onboard.has_battery:
        onboard.spare_wh = onboard.spare_wh - onboard.costliest_look_wh if is_look else -1.0
    if is_look and was_in != is_in:
        _count_look(timeline, event, is_in)


@inlined
def _count_look(timeline: Timeline, look: int, is_in: bool) -> None:
    target, value = timeline.targets[timeline.windows[look].target], worth(timeline, look, -1)
    timeline.tally[0].value += value if is_in else -value
    if is_in:
        target.looks[target.count] = look
        target.count += 1
        return
    target.count -= 1
    for index in range(target.count):
        if target.looks[index] == look:
            target.looks[index] = target.looks[target.count]


@kernel
def keep(timeline: Timeline) -> None:
    """Remember this schedule as the best."""
    timeline.tally[0].work += _KEEPING_WORK * len(timeline.events)
    for own in timeline.events:
        own.kept_start_s, own.kept_end_s = own.start_s, own.end_s
    timeline.tally[0].kept_value = timeline.tally[0].value


@kernel
def go_back(timeline: Timeline) -> None:
    """To the schedule that was kept."""
    events = timeline.events
    for event in range(len(events)):
        own = events[event]
        if is_scheduled(timeline, event) and (own.start_s != own.kept_start_s or own.end_s != own.kept_end_s):
            overwrite(timeline, event, math.nan, math.nan)
    for event in range(len(events)):
        if not (is_scheduled(timeline, event) or math.isnan(events[event].kept_start_s)):
            overwrite(timeline, event, events[event].kept_start_s, events[event].kept_end_s)
    timeline.tally[0].value = timeline.tally[0].kept_value

"""Simulated annealing of a whole schedule, or of a neighbourhood of targets that compete with each other."""

import math

from overflight.models.compilation import inlined, kernel
from overflight.models.constants import Ints
from overflight.models.scheduler.timeline.edits import chance_drawn, go_back, grid_down, index_drawn, keep, remove
from overflight.models.scheduler.timeline.levels import Excess
from overflight.models.scheduler.timeline.moves import NO_ROOM, beside_neighbour_s, replaced_look, try_look
from overflight.models.scheduler.timeline.repair import committed, seize
from overflight.models.scheduler.timeline.tables import Timeline

_CONTACT_SHARE, _SEIZING_SHARE, _RETIMING_SHARE = 0.04, 0.3, 0.1
_EVENTS_PER_MOVE = 64  # that can be kept in the time of one move
_NEAR_S = 120.0
_MOVES_PER_STEP = 16  # of the temperature


@kernel
def anneal(
    timeline: Timeline, looks: Ints, moves: int, most_work: float, hot: float, cold: float, enough: float
) -> None:
    """Moves draw on the windows `looks`. It ends with the best schedule, or with the last if that is as good."""
    tally, temperature, kept_at, first_work = timeline.tally[0], hot, 0, timeline.tally[0].work
    keep(timeline)
    for move in range(moves):
        tally.work += 1
        if not move % _MOVES_PER_STEP:
            progress = max(move / moves, (tally.work - first_work) / most_work)
            if progress >= 1:
                break
            temperature = hot * (cold / hot) ** progress
        look, most_loss = looks[index_drawn(timeline, len(looks))], -temperature * math.log(chance_drawn(timeline))
        onboard = timeline.satellites[timeline.windows[look].satellite]
        tally.seizures = 2 * (onboard.must_deliver and chance_drawn(timeline) < _SEIZING_SHARE)
        if onboard.must_deliver and chance_drawn(timeline) < _CONTACT_SHARE:
            _move_contact(timeline, look, most_loss)
        elif timeline.windows[look].best_s < tally.deadline_s:
            _move_look(timeline, look, most_loss)
        is_due = (move - kept_at) * _EVENTS_PER_MOVE >= len(timeline.events) or tally.value >= enough
        if is_due and tally.value > tally.kept_value + tally.same_value:
            keep(timeline)
            kept_at = move
        if tally.value >= enough:
            break
    tally.seizures = 0
    if tally.value < tally.kept_value - tally.same_value:
        go_back(timeline)


@inlined
def _move_look(timeline: Timeline, look: int, most_loss: float) -> None:
    window, step_s, kind = timeline.windows[look], timeline.tally[0].step_s, chance_drawn(timeline)
    leaving = replaced_look(timeline, look, chance_drawn(timeline) < 0.5)
    if leaving == NO_ROOM or (leaving == look and chance_drawn(timeline) > _RETIMING_SHARE):
        return
    start_s = window.first_s + grid_down(step_s, chance_drawn(timeline) * (window.last_s - window.first_s + step_s))
    if kind < 0.7:
        start_s = beside_neighbour_s(timeline, look, start_s, leaving, 1 if kind < 0.35 else -1)
    elif kind < 0.9:
        start_s = window.first_s if kind < 0.8 else window.last_s
    try_look(timeline, look, min(start_s, window.last_s), leaving, most_loss)


@kernel
def _move_contact(timeline: Timeline, look: int, most_loss: float) -> None:
    """Its satellite gives up a contact, or takes one after it. The repair does the rest."""
    window, tally = timeline.windows[look], timeline.tally[0]
    row, least_value = len(timeline.satellites) + window.satellite, tally.value - most_loss - tally.same_value
    if timeline.counts[row] and chance_drawn(timeline) < 0.5:
        remove(timeline, timeline.sequences[row, index_drawn(timeline, timeline.counts[row])])
    else:
        amount = window.size * (1 + index_drawn(timeline, 4))
        seize(timeline, window.satellite, Excess(amount, window.first_s, math.inf), -1)
    committed(timeline, least_value, -1)


@kernel
def open_neighbourhood(timeline: Timeline, usable: Ints, looks: Ints, leap_chance: float) -> int:
    """Open a random target and those around its windows, and fill `looks` with their windows. Returns how many.

    Now and then it leaps to any time of the same satellite, as storage and charge make distant looks compete.
    """
    windows, count, done = timeline.windows, 0, 0
    for target in timeline.targets:
        target.is_open = 0
    for _ in range(len(looks)):
        if done == count:
            count = _open(timeline, usable[index_drawn(timeline, len(usable))], looks, count)
            continue
        middle, done = looks[done], done + 1
        if chance_drawn(timeline) < leap_chance:
            other = usable[index_drawn(timeline, len(usable))]
            count = (
                _open(timeline, other, looks, count) if windows[other].satellite == windows[middle].satellite else count
            )
        for side in (-1, 1):
            other = middle + side
            while 0 <= other < len(windows) and windows[other].satellite == windows[middle].satellite:
                if abs(windows[other].best_s - windows[middle].best_s) > _NEAR_S:
                    break
                count, other = _open(timeline, other, looks, count), other + side
    return count


@kernel
def _open(timeline: Timeline, look: int, looks: Ints, count: int) -> int:
    target = timeline.targets[timeline.windows[look].target]
    if target.is_open or count + target.stop - target.first > len(looks):
        return count
    target.is_open = 1
    for index in range(target.first, target.stop):
        looks[count], count = timeline.by_target[index], count + 1
    return count

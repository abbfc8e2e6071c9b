"""Storage in a program: what is on board between transmissions fits, and nothing is left at a task's end."""

from collections.abc import Iterator

import numpy as np

from overflight.models.constants import Flags, Ints
from overflight.models.records import Records
from overflight.problems.observation.search.exact.program import Program
from overflight.problems.observation.search.exact.swath import LOOK, STATION, Opportunity


def add_storage(program: Program, storage: int, passes: Records[Opportunity], made: Ints) -> None:
    for own in _in_order(passes):
        is_look = passes["kind"][own] == LOOK
        looks, contacts, stretch = made[own[is_look]], made[own[~is_look]], np.cumsum(~is_look)[is_look]
        room, steps = min(storage, len(looks)), np.arange(len(contacts) + 1)
        # Stretch k ends with contact k, and the last with the task. `left[k]` is on board after it.
        left = program.columns(np.zeros(len(steps)), np.where(steps < len(contacts), room, 0))
        on_board = (stretch, looks, 1.0), (steps[1:], left[:-1], 1.0)
        program.sums(*on_board, upper=np.full(len(steps), room))
        program.sums(*on_board, (steps, left, -1.0), (steps[:-1], contacts, -room), upper=np.zeros(len(steps)))


def needed_contacts(chosen: Records[Opportunity]) -> Flags:
    """The looks, and those contacts that have something to send."""
    needed: Flags = chosen["kind"] == LOOK
    for own in _in_order(chosen):
        needed[own[1:]] |= chosen["kind"][own[:-1]] == LOOK
    return needed


def _in_order(passes: Records[Opportunity]) -> Iterator[Ints]:
    """Each satellite's passes in each task. A shift keeps their order on the ephemeris."""
    times_s = passes["time_s"] + np.where(passes["kind"] == STATION, passes["chord_s"], 0.0)
    order = np.lexsort((times_s, passes["task"], passes["satellite"]))
    changes = (np.diff(passes["task"][order]) != 0) | (np.diff(passes["satellite"][order]) != 0)
    yield from np.split(order, np.flatnonzero(changes) + 1)

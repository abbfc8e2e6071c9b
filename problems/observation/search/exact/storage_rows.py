"""Storage in a program: what is on board between transmissions fits, and nothing is left at a task's end."""

from collections.abc import Iterator

import numpy as np

from overflight.models.constants import Flags, Floats, Ints
from overflight.models.detector.swath import LOOK, RELAY, STATION, NearAccess
from overflight.models.records import Records
from overflight.problems.observation.planning.model import MissionModel
from overflight.problems.observation.search.exact.program import Program


def add_storage(program: Program, model: MissionModel, passes: Records[NearAccess], made: Ints, loads: Floats) -> None:
    downlink = model.scenario.downlink
    assert downlink is not None
    for own in _in_order(passes):
        is_look = passes["kind"][own] == LOOK
        looks, contacts, stretch = own[is_look], own[~is_look], np.cumsum(~is_look)[is_look]
        room, steps = min(downlink.storage, loads[looks].sum()), np.arange(len(contacts) + 1)
        # Stretch k ends with contact k, and the last with the task. `left[k]` is on board after it.
        left = program.columns(np.zeros(len(steps)), np.where(steps < len(contacts), room, 0))
        on_board = (stretch, made[looks], loads[looks]), (steps[1:], left[:-1], 1.0)
        program.sums(*on_board, upper=np.full(len(steps), room))
        program.sums(*on_board, (steps, left, -1.0), (steps[:-1], made[contacts], -room), upper=np.zeros(len(steps)))
        # A link to a relay has its time, and no look is made during it. A station's pass leaves a choice.
        links = contacts[passes["kind"][contacts] == RELAY]
        after_s = passes["time_s"][looks, None] - passes["time_s"][links]
        look, link = np.nonzero((after_s > 0) & (after_s < downlink.duration_s))
        program.rows((made[looks[look], None], 1.0), (made[links[link], None], 1.0), upper=np.ones(len(look)))


def loads_of(model: MissionModel, passes: Records[NearAccess]) -> Floats:
    """The storage that each look takes. A strip across an area takes one place, so a cell takes at least its share."""
    loads = np.ones(len(passes))
    sweeps = np.array([satellite.sensor.agility is None for satellite in model.scenario.satellites])
    for task in range(len(model.scenario.tasks) if model.scenario.areas else 0):
        own = (passes["task"] == task) & (passes["kind"] == LOOK) & sweeps[passes["satellite"]]
        loads[own] = model.objective(task).cells[1][passes["site"][own]]
    return loads


def needed_contacts(chosen: Records[NearAccess]) -> Flags:
    """The looks, and those contacts that have something to send."""
    needed: Flags = chosen["kind"] == LOOK
    for own in _in_order(chosen):
        needed[own[1:]] |= chosen["kind"][own[:-1]] == LOOK
    return needed


def _in_order(passes: Records[NearAccess]) -> Iterator[Ints]:
    """Each satellite's passes in each task. A shift keeps their order on the ephemeris."""
    times_s = passes["time_s"] + np.where(passes["kind"] == STATION, passes["chord_s"], 0.0)
    order = np.lexsort((times_s, passes["task"], passes["satellite"]))
    changes = (np.diff(passes["task"][order]) != 0) | (np.diff(passes["satellite"][order]) != 0)
    yield from np.split(order, np.flatnonzero(changes) + 1)

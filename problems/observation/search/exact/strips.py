"""An area is planned by its passes. The programs choose among strips along a pass, and hold each by its outer cells."""

from typing import NamedTuple

import numpy as np

from overflight.models.area_passes import pass_numbers
from overflight.models.constants import Flags, Floats, Ints
from overflight.models.detector.swath import CLOCK, HIGH_EDGE, LOOK, LOW_EDGE, NearAccess
from overflight.models.propagator.linearized import Condition
from overflight.models.records import Records
from overflight.problems.observation.objectives.base import Demand
from overflight.problems.observation.planning.model import MissionModel

_STRIPS_PER_SWATH, _LEAST_STRIPS_PER_PASS = 10, 4
_TRIED_SHIFTS_S = (-200.0, 0.0, 200.0)  # which cell is outermost depends a little on the shift
_MADE_KM = 0.1


class Strips(NamedTuple):
    passes: Records[NearAccess]
    """One for each strip: that of its last cell, with the limits on the time that all its cells set."""
    conditions: Records[Condition]
    """Each is that of the cell which has the least room."""
    of_cells: Ints


def has_swept_areas(model: MissionModel, task: int) -> bool:
    sweeps = any(satellite.sensor.agility is None for satellite in model.scenario.satellites)
    objective = model.objective(task)
    return sweeps and bool(model.scenario.areas) and objective.task.has_sites and objective.demand is Demand.ONCE


def swept_areas(model: MissionModel, passes: Records[NearAccess]) -> Ints:
    """For each pass, the area whose cell it sweeps, or −1. An agile sensor looks at each cell by itself."""
    areas = np.full(len(passes), -1)
    sweeps = np.array([satellite.sensor.agility is None for satellite in model.scenario.satellites])
    for task in range(len(model.scenario.tasks)):
        if has_swept_areas(model, task):
            own = (passes["task"] == task) & (passes["kind"] == LOOK) & sweeps[passes["satellite"]]
            areas[own] = model.objective(task).cells[0][passes["site"][own]]
    return areas


def strips_of(cells: Records[NearAccess], conditions: Records[Condition], areas: Ints, offset: float) -> Strips:
    """Of one satellite. `offset`, from 0 to 1, moves the strips' borders, so that each program tries others."""
    numbers = _numbers(cells, areas)
    rooms_km = _rooms_km(conditions, _means(cells["shift_s"], numbers))
    across_km = rooms_km[:, LOW_EDGE] - rooms_km[_least(rooms_km[:, LOW_EDGE], numbers), LOW_EDGE][numbers]
    swath_km = _means(rooms_km[:, LOW_EDGE] + rooms_km[:, HIGH_EDGE], numbers)
    extent_km = across_km[_least(-across_km, numbers)][numbers]
    width_km = np.maximum(np.minimum(swath_km / _STRIPS_PER_SWATH, extent_km / _LEAST_STRIPS_PER_PASS), _MADE_KM)
    # What the flight covers as it is must stay a choice.
    is_made = (conditions["room"][:, :CLOCK] > -_MADE_KM).all(axis=1)
    keys = np.column_stack([numbers, np.floor(across_km / width_km + offset), is_made])
    strip = np.unique(keys, axis=0, return_inverse=True)[1].ravel()

    last, rooms_km = _least(-cells["time_s"], strip), _rooms_km(conditions, _means(cells["shift_s"], strip))
    passes, rows = cells[last], conditions[last]
    for row in range(CLOCK):
        rows[:, row] = conditions[_least(rooms_km[:, row], strip), row]
    ahead_s = passes["time_s"][strip] - cells["time_s"]
    np.maximum.at(passes["from_s"], strip, cells["from_s"] + ahead_s)
    np.minimum.at(passes["until_s"], strip, cells["until_s"] + ahead_s)
    return Strips(passes, rows, strip)


def outer_cells(passes: Records[NearAccess], conditions: Records[Condition], areas: Ints) -> Flags:
    """Of the passes' conditions, those that imply the rest."""
    numbers, needed = _numbers(passes, areas), np.zeros((len(passes), CLOCK), bool)
    for shift_s in _TRIED_SHIFTS_S:
        for row, rooms_km in enumerate(_rooms_km(conditions, _means(passes["shift_s"], numbers) + shift_s).T):
            needed[_least(rooms_km, numbers), row] = True
    return needed


def last_cells(passes: Records[NearAccess], areas: Ints) -> Ints:
    """For each of a fleet's passes, the last of those that cover its area with it."""
    numbers = _numbers(passes, areas)
    return _least(-passes["time_s"], numbers)[numbers]


def covered_alike(sites: Ints, strips: Ints, is_cell: Flags) -> Ints:
    """For each target, the first that the very same strips cover. The first two have an entry for each such look."""
    covered = np.zeros((len(is_cell), strips.max(initial=0) // 8 + 1), np.uint8)
    np.bitwise_or.at(covered, (sites, strips // 8), 1 << (strips % 8).astype(np.uint8))
    cells, alike = np.flatnonzero(is_cell), np.arange(len(is_cell))
    rows = covered[cells].view(f"V{covered.shape[1]}").ravel()
    firsts, groups = np.unique(rows, return_index=True, return_inverse=True)[1:]
    alike[cells] = cells[firsts[groups]]
    return alike


def _numbers(passes: Records[NearAccess], areas: Ints) -> Ints:
    flights = passes["satellite"] * (passes["task"].max(initial=0) + 1) + passes["task"]
    return pass_numbers(3 * flights + passes["interval"], areas, passes["time_s"])


def _rooms_km(conditions: Records[Condition], shifts_s: Floats) -> Floats:
    rooms_km: Floats = conditions["room"][:, :CLOCK] - conditions["shift"][:, :CLOCK] * shifts_s[:, None]
    return rooms_km


def _means(values: Floats, groups: Ints) -> Floats:
    """For each value, the mean of its group."""
    means: Floats = (np.bincount(groups, values) / np.bincount(groups))[groups]
    return means


def _least(values: Floats, groups: Ints) -> Ints:
    """For each group in turn, the place of its least value."""
    order = np.lexsort((values, groups))
    return order[np.flatnonzero(np.diff(groups[order], prepend=-1))]

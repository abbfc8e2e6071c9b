"""Annealing of one satellite against the passes of all the others, and the fleet's cost.

A move is judged first by its passes in the stretches that the others leave open, which are few. Only one that would be
kept is flown in full, with its slews and downlinks.
"""

import math
from typing import NamedTuple

import numpy as np

from overflight.models.compilation import inlined, kernel
from overflight.models.constants import Floats, Ints
from overflight.models.fast.slot import Detector
from overflight.models.records import Records
from overflight.problems.observation.search.orbits.clashes import without_slew_clashes, without_undelivered
from overflight.problems.observation.search.orbits.flights import (
    Flown,
    Member,
    Mission,
    Path,
    Workspace,
    find_near_passes,
    fly_legs,
)
from overflight.problems.observation.search.orbits.moves import Steps, change
from overflight.problems.observation.search.orbits.needs import NearPass, Need, Weights, open_bins, tally

COST, POINTS, FUEL, OUTSIDE, LAST = range(5)
"""What a standing holds. `LAST` is when the last target is done, and only `gather` finds it."""
_PER_KM_OUTSIDE = 0.2
_MOVE_OPERATIONS = 900
_SAME_POINTS = 1e-9


class Table(NamedTuple):
    """The passes of every satellite, a row each."""

    needs: Records[Need]
    passes: Records[NearPass]
    counts: Ints
    fuels_kg: Floats
    outsides_km: Floats


class Others(NamedTuple):
    """The passes of all satellites but one, by need and then by time, and what they come to."""

    firsts: Ints
    times_s: Floats
    violations: Floats
    tallies: Floats
    bins: Ints
    all_bins: Ints
    """Per site."""
    standing: Floats


class Scratch(NamedTuple):
    flight: Workspace
    others: Others
    passes: Records[NearPass]
    heads: Ints
    links: Ints
    """The passes of each need, as linked lists."""
    times_s: Floats
    violations: Floats
    trial: Path
    standing: Floats


class Turn(NamedTuple):
    """One satellite's turn."""

    satellite: int
    moves: int
    temperature: float
    per_kg: float
    most_kg: float
    """For the whole fleet."""
    seed: int


@kernel
def anneal(
    mission: Mission,
    member: Member,
    weights: Weights,
    steps: Steps,
    turn: Turn,
    table: Table,
    scratch: Scratch,
    paths: tuple[Path, Path],
    standings: Floats,
    detector: Detector | None,
) -> bool:
    """Change the first of `paths`, whose standing is the first row of `standings`.

    The second row is the best so far. If that is bettered, the second path is the satellite's then, and this is True.
    With no moves, the satellite's passes are only put into the table. With no `detector` there is no downlink, and
    nothing is compiled for one.
    """
    path, trial, new, is_better = paths[0], scratch.trial, scratch.standing, False
    np.random.seed(turn.seed)
    if turn.moves:
        gather(mission, weights, table, turn.satellite, scratch)
    else:
        scratch.others.bins.fill(-1)
    _copy(path, trial)
    for move in range(turn.moves + 1):
        most = _priced(standings[0], turn) - turn.temperature * math.log(1 - np.random.random()) if move else math.inf
        if move:
            _copy(path, trial)
            change(mission, member, steps, trial)
        flown = fly_legs(mission, member, trial, scratch.flight.legs)
        scratch.flight.operations[0] += _MOVE_OPERATIONS + 200 * flown.legs
        if move and (not flown.legs or scratch.others.standing[FUEL] + flown.fuel_kg > turn.most_kg):
            continue
        for stage in range(0 if move else 1, 2):
            bins = scratch.others.all_bins if stage else scratch.others.bins
            count = find_near_passes(mission, member, weights, flown.legs, bins, scratch.flight, scratch.passes[:-1])
            if stage and (member.is_agile or detector is not None):
                count = _without_clashes(mission, member, table.needs, count, flown.legs, scratch, detector)
            if turn.moves:
                _stand(weights, table, flown, count, scratch)
            if _priced(new, turn) > most:
                break
        if _priced(new, turn) > most:
            continue
        _copy(trial, path)
        for index in range(count):
            table.passes[turn.satellite, index] = scratch.passes[index]
        table.counts[turn.satellite] = count
        table.fuels_kg[turn.satellite], table.outsides_km[turn.satellite] = flown.fuel_kg, flown.outside_km
        if not turn.moves:
            break
        gain = new[POINTS] - standings[1, POINTS]
        is_best = not new[OUTSIDE] and (
            gain > _SAME_POINTS or (gain > -_SAME_POINTS and new[FUEL] < standings[1, FUEL])
        )
        for part in range(len(new)):
            standings[0, part], standings[1, part] = new[part], new[part] if is_best else standings[1, part]
        if is_best:
            _copy(trial, paths[1])
        is_better |= is_best
    return is_better


@kernel
def gather(mission: Mission, weights: Weights, table: Table, without: int, scratch: Scratch) -> None:
    """Fill in `scratch.others`."""
    others, needs = scratch.others, table.needs
    firsts, standing = others.firsts, others.standing
    firsts.fill(0)
    others.bins.fill(0)
    standing.fill(0.0)
    for satellite in range(len(table.counts)):
        for index in range(table.counts[satellite] * (satellite != without)):
            firsts[table.passes[satellite, :][index].need + 1] += 1
    for need in range(len(needs)):
        firsts[need + 1] += firsts[need]
        scratch.heads[need] = firsts[need]
    for satellite in range(len(table.counts)):
        if satellite != without:
            standing[FUEL] += table.fuels_kg[satellite]
            standing[OUTSIDE] += table.outsides_km[satellite]
            for index in range(table.counts[satellite]):
                own = table.passes[satellite, :][index]
                _insert(others.times_s, others.violations, firsts[own.need], scratch.heads[own.need], own)
                scratch.heads[own.need] += 1
    for need in range(len(needs)):
        count, scratch.heads[need] = _of_others(need, scratch), -1
        others.bins[needs[need].site] |= open_bins(
            needs[need], scratch.times_s, scratch.violations, count, mission.bins_per_s
        )
        found = tally(needs[need], weights, scratch.times_s, scratch.violations, count)
        others.tallies[need, 0], others.tallies[need, 1], others.tallies[need, 2] = found
        standing[COST] += found.cost
        standing[POINTS] += found.points
        standing[LAST] = max(standing[LAST], found.last_s)
    standing[COST] += _PER_KM_OUTSIDE * standing[OUTSIDE]
    scratch.flight.operations[0] += 30 * firsts[-1] + 40 * len(needs)


@inlined
def _priced(standing: Floats, turn: Turn) -> float:
    return float(standing[COST] + turn.per_kg * standing[FUEL])


@kernel
def _copy(source: Path, copy: Path) -> None:
    for index in range(len(source.elements)):
        copy.elements[index] = source.elements[index]
    for index in range(len(source.manoeuvres)):
        copy.manoeuvres[index] = source.manoeuvres[index]


@inlined
def _insert(times_s: Floats, violations: Floats, first: int, place: int, own: NearPass) -> None:
    while place > first and times_s[place - 1] > own.time_s:
        times_s[place], violations[place] = times_s[place - 1], violations[place - 1]
        place -= 1
    times_s[place], violations[place] = own.time_s, own.violation


@inlined
def _of_others(need: int, scratch: Scratch) -> int:
    first, count = scratch.others.firsts[need], scratch.others.firsts[need + 1] - scratch.others.firsts[need]
    for index in range(count):
        scratch.times_s[index] = scratch.others.times_s[first + index]
        scratch.violations[index] = scratch.others.violations[first + index]
    return int(count)


@kernel
def _without_clashes(
    mission: Mission,
    member: Member,
    needs: Records[Need],
    count: int,
    legs: int,
    scratch: Scratch,
    detector: Detector | None,
) -> int:
    passes, bins = scratch.passes, scratch.others.bins
    for index in range(1, count):
        passes[-1], place = passes[index], index
        while place and passes[place - 1].time_s > passes[-1].time_s:
            passes[place], place = passes[place - 1], place - 1
        passes[place] = passes[-1]
    if member.is_agile:
        count = without_slew_clashes(mission, member, needs, bins, passes[:count], np.random.random() < 0.5)
        scratch.flight.operations[0] += 100 * count
    if detector is not None:
        flown = scratch.flight.legs[:legs]
        count = without_undelivered(mission, member, needs, bins, passes[:count], flown, detector)
        scratch.flight.operations[0] += legs * 100 * len(detector.contacts)
    return count


@kernel
def _stand(weights: Weights, table: Table, flown: Flown, count: int, scratch: Scratch) -> None:
    """Fill in `scratch.standing`, with the first `count` of `scratch.passes` beside the others'."""
    others, passes, standing = scratch.others, scratch.passes, scratch.standing
    for part in range(len(standing)):
        standing[part] = others.standing[part]
    standing[FUEL] += flown.fuel_kg
    standing[OUTSIDE] += flown.outside_km
    standing[COST] += _PER_KM_OUTSIDE * flown.outside_km
    for index in range(count):
        scratch.links[index], scratch.heads[passes[index].need] = scratch.heads[passes[index].need], index
    for index in range(count):
        need = passes[index].need
        if scratch.heads[need] >= 0:
            length = _of_others(need, scratch)
            while scratch.heads[need] >= 0:
                _insert(scratch.times_s, scratch.violations, 0, length, passes[scratch.heads[need]])
                length, scratch.heads[need] = length + 1, scratch.links[scratch.heads[need]]
            found = tally(table.needs[need], weights, scratch.times_s, scratch.violations, length)
            standing[COST] += found.cost - others.tallies[need, 0]
            standing[POINTS] += found.points - others.tallies[need, 1]
            scratch.flight.operations[0] += 40 + 8 * length

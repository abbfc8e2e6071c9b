"""Annealing of one satellite against the passes of all the others, and the fleet's cost.

A move is judged first by its passes in the stretches that the others leave open, which are few. Only one that would be
kept is flown in full, with its slews and downlinks.
"""

import math
from typing import NamedTuple

import numpy as np

from overflight.models.compilation import inlined, kernel
from overflight.models.constants import Floats, Ints
from overflight.models.detector.leg_accesses import Screens
from overflight.models.records import Records
from overflight.problems.observation.search.orbits.conflicts import without_slew_conflicts, without_undelivered
from overflight.problems.observation.search.orbits.flights import (
    FleetMember,
    FlightSpace,
    FlightSummary,
    Mission,
    OrbitAndBurns,
    find_near_passes,
    fly_legs,
)
from overflight.problems.observation.search.orbits.moves import Steps, change
from overflight.problems.observation.search.orbits.requirements import NearPass, TargetDemand, Weights, open_bins, tally

COST, POINTS, FUEL, OUTSIDE, LAST = range(5)
"""What a standing holds. `LAST` is when the last target is done, and only `gather` finds it."""
_PER_KM_OUTSIDE = 0.2
_MOVE_OPERATIONS = 900
_SAME_POINTS = 1e-9


class PassTable(NamedTuple):
    """The passes of every satellite, a row each."""

    requirements: Records[TargetDemand]
    passes: Records[NearPass]
    counts: Ints
    fuels_kg: Floats
    outsides_km: Floats


class Others(NamedTuple):
    """The passes of all satellites but one, by requirement and then by time, and what they come to."""

    firsts: Ints
    times_s: Floats
    violations: Floats
    tallies: Floats
    bins: Ints
    all_bins: Ints
    """Per site."""
    standing: Floats


class AnnealingSpace(NamedTuple):
    flight: FlightSpace
    others: Others
    passes: Records[NearPass]
    heads: Ints
    links: Ints
    """The passes of each requirement, as linked lists."""
    times_s: Floats
    violations: Floats
    trial: OrbitAndBurns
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
    member: FleetMember,
    weights: Weights,
    steps: Steps,
    turn: Turn,
    table: PassTable,
    scratch: AnnealingSpace,
    paths: tuple[OrbitAndBurns, OrbitAndBurns],
    standings: Floats,
    screens: Screens | None,
) -> bool:
    """Change the first of `paths`, whose standing is the first row of `standings`.

    The second row is the best so far. If that is bettered, the second path is the satellite's then, and this is True.
    With no moves, the satellite's passes are only put into the table. With no `screens` there is no downlink, and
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
            if stage and (member.is_agile or screens is not None):
                count = _without_conflicts(mission, member, table.requirements, count, flown.legs, scratch, screens)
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
def gather(mission: Mission, weights: Weights, table: PassTable, without: int, scratch: AnnealingSpace) -> None:
    """Fill in `scratch.others`."""
    others, requirements = scratch.others, table.requirements
    firsts, standing = others.firsts, others.standing
    firsts.fill(0)
    others.bins.fill(0)
    standing.fill(0.0)
    for satellite in range(len(table.counts)):
        for index in range(table.counts[satellite] * (satellite != without)):
            firsts[table.passes[satellite, :][index].requirement + 1] += 1
    for requirement in range(len(requirements)):
        firsts[requirement + 1] += firsts[requirement]
        scratch.heads[requirement] = firsts[requirement]
    for satellite in range(len(table.counts)):
        if satellite != without:
            standing[FUEL] += table.fuels_kg[satellite]
            standing[OUTSIDE] += table.outsides_km[satellite]
            for index in range(table.counts[satellite]):
                own = table.passes[satellite, :][index]
                _insert(others.times_s, others.violations, firsts[own.requirement], scratch.heads[own.requirement], own)
                scratch.heads[own.requirement] += 1
    for requirement in range(len(requirements)):
        count, scratch.heads[requirement] = _of_others(requirement, scratch), -1
        others.bins[requirements[requirement].site] |= open_bins(
            requirements[requirement], scratch.times_s, scratch.violations, count, mission.bins_per_s
        )
        found = tally(requirements[requirement], weights, scratch.times_s, scratch.violations, count)
        others.tallies[requirement, 0], others.tallies[requirement, 1], others.tallies[requirement, 2] = found
        standing[COST] += found.cost
        standing[POINTS] += found.points
        standing[LAST] = max(standing[LAST], found.last_s)
    standing[COST] += _PER_KM_OUTSIDE * standing[OUTSIDE]
    scratch.flight.operations[0] += 30 * firsts[-1] + 40 * len(requirements)


@inlined
def _priced(standing: Floats, turn: Turn) -> float:
    return float(standing[COST] + turn.per_kg * standing[FUEL])


@kernel
def _copy(source: OrbitAndBurns, copy: OrbitAndBurns) -> None:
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
def _of_others(requirement: int, scratch: AnnealingSpace) -> int:
    first = scratch.others.firsts[requirement]
    count = scratch.others.firsts[requirement + 1] - scratch.others.firsts[requirement]
    for index in range(count):
        scratch.times_s[index] = scratch.others.times_s[first + index]
        scratch.violations[index] = scratch.others.violations[first + index]
    return int(count)


@kernel
def _without_conflicts(
    mission: Mission,
    member: FleetMember,
    requirements: Records[TargetDemand],
    count: int,
    legs: int,
    scratch: AnnealingSpace,
    screens: Screens | None,
) -> int:
    passes, bins = scratch.passes, scratch.others.bins
    for index in range(1, count):
        passes[-1], place = passes[index], index
        while place and passes[place - 1].time_s > passes[-1].time_s:
            passes[place], place = passes[place - 1], place - 1
        passes[place] = passes[-1]
    if member.is_agile:
        count = without_slew_conflicts(mission, member, requirements, bins, passes[:count], np.random.random() < 0.5)
        scratch.flight.operations[0] += 100 * count
    if screens is not None:
        flown = scratch.flight.legs[:legs]
        count = without_undelivered(mission, member, requirements, passes[:count], flown, screens)
        scratch.flight.operations[0] += legs * 100 * len(screens.contacts)
    return count


@kernel
def _stand(weights: Weights, table: PassTable, flown: FlightSummary, count: int, scratch: AnnealingSpace) -> None:
    """Fill in `scratch.standing`, with the first `count` of `scratch.passes` beside the others'."""
    others, passes, standing = scratch.others, scratch.passes, scratch.standing
    for part in range(len(standing)):
        standing[part] = others.standing[part]
    standing[FUEL] += flown.fuel_kg
    standing[OUTSIDE] += flown.outside_km
    standing[COST] += _PER_KM_OUTSIDE * flown.outside_km
    for index in range(count):
        scratch.links[index], scratch.heads[passes[index].requirement] = scratch.heads[passes[index].requirement], index
    for index in range(count):
        requirement = passes[index].requirement
        if scratch.heads[requirement] >= 0:
            length = _of_others(requirement, scratch)
            while scratch.heads[requirement] >= 0:
                _insert(scratch.times_s, scratch.violations, 0, length, passes[scratch.heads[requirement]])
                length, scratch.heads[requirement] = length + 1, scratch.links[scratch.heads[requirement]]
            found = tally(table.requirements[requirement], weights, scratch.times_s, scratch.violations, length)
            standing[COST] += found.cost - others.tallies[requirement, 0]
            standing[POINTS] += found.points - others.tallies[requirement, 1]
            scratch.flight.operations[0] += 40 + 8 * length

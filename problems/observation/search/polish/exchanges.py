"""Simulated annealing over which pass sees each target, with every satellite's burns solved for in a linear model.

A move gives a target another of its passes. If the burns can't bear that and the target had no pass, the looks that
resist most give way. A target grows dearer while it is left out, so those that fit elsewhere come to make room for it.
"""

import math
from typing import NamedTuple

import numpy as np

from overflight.models.compilation import compiled, kernel
from overflight.models.constants import Floats, Ints
from overflight.models.records import Record, Records
from overflight.problems.observation.search.polish.active_set import Rows, Solutions, copy_solution, solve

NO_PASS = -1
WORTH = 25.0
"""Of a target, in the points that are used here."""
_LEFT_OUT_SHARE = 0.5  # of the moves
_MOST_EJECTED = 3
_MOST_COST = 1.5 * WORTH  # of one satellite's change: a dearer one goes too far for a linear model


class Candidate(Record):
    """A pass that burns could turn into a look."""

    satellite: int
    target: int
    load: int
    first_row: int
    stop_row: int
    points: float
    time_s: float


class Choices(NamedTuple):
    candidates: Records[Candidate]
    pulls: Floats
    """Per candidate, how its points fall with its satellite's variables."""
    owners: Ints
    """Per row, its candidate, or `NO_PASS`."""
    by_target: Ints
    edges: Ints
    """The candidates of target j are those of `by_target` from `edges[j]` to `edges[j + 1]`."""
    chosen: Ints
    """Per target."""
    room: Floats
    """Per load, for further looks."""
    premiums: Floats
    """Per target, on top of its points. One grows while its target is left out."""


@compiled
def anneal(
    choices: Choices,
    rows: Rows,
    own: Solutions,
    saved: Solutions,
    draws: Floats,
    temperature: float,
    premium_step: float,
) -> None:
    """Hold the chosen passes as far as they can be held, and make a move for each row of five uniform `draws`."""
    chosen, counts = choices.chosen, np.diff(choices.edges)
    for candidate in chosen:
        _hold(choices, rows, own, candidate, True)
    for satellite in range(len(own.cost)):
        _settle(choices, rows, own, satellite)
    movable, ejected = np.flatnonzero(counts > 1), np.zeros(_MOST_EJECTED, np.int64)
    for draw in draws:
        left_out = np.flatnonzero((chosen == NO_PASS) & (counts > 0))
        targets = left_out if len(left_out) and (draw[0] < _LEFT_OUT_SHARE or not len(movable)) else movable
        if len(targets):
            target = targets[int(draw[1] * len(targets))]
            new = choices.by_target[choices.edges[target] + int(draw[2] * counts[target])]
            if new != chosen[target]:
                _try(choices, rows, own, saved, new, -temperature * math.log1p(-draw[3]), draw[4], ejected)
            choices.premiums[target] += premium_step * (chosen[target] == NO_PASS)


@kernel
def _settle(choices: Choices, rows: Rows, own: Solutions, satellite: int) -> None:
    """The model has moved since the passes were chosen, and some may have to go."""
    while not solve(rows, own, satellite, 2 * _MOST_COST):
        candidate = _most_resisting(choices, own, satellite, NO_PASS, 0.0)
        if candidate == NO_PASS:
            solve(rows, own, satellite, math.inf)
            return
        _hold(choices, rows, own, candidate, False)


@kernel
def _try(
    choices: Choices, rows: Rows, own: Solutions, saved: Solutions, new: int, loss: float, draw: float, ejected: Ints
) -> None:
    """Take the pass `new`, unless that loses more than `loss`."""
    taken = choices.candidates[new]
    satellite, old, count = taken.satellite, choices.chosen[taken.target], 0
    other = satellite if old == NO_PASS else choices.candidates[old].satellite
    copy_solution(own, saved, satellite)
    if other != satellite:
        copy_solution(own, saved, other)
    loss -= _hold(choices, rows, own, old, False)
    loss += _hold(choices, rows, own, new, True)
    is_kept = choices.room[taken.load] >= 0
    if is_kept and other != satellite:
        is_kept = solve(rows, own, other, math.inf)
        loss += saved.cost[other] - own.cost[other]
    is_kept = is_kept and solve(rows, own, satellite, min(saved.cost[satellite] + loss, _MOST_COST))
    while not is_kept and old == NO_PASS and count < len(ejected) and loss > 0.5 * WORTH:
        if choices.room[taken.load] < 0:
            ejected[count] = _of_load(choices, new, draw)
        else:
            ejected[count] = _most_resisting(choices, own, satellite, new, draw)
        if ejected[count] == NO_PASS:
            break
        loss -= _hold(choices, rows, own, ejected[count], False)
        is_kept, count = solve(rows, own, satellite, min(saved.cost[satellite] + loss, _MOST_COST)), count + 1
    if not is_kept:
        _hold(choices, rows, own, new, False)
        _hold(choices, rows, own, old, True)
        for candidate in ejected[:count]:
            _hold(choices, rows, own, candidate, True)
        copy_solution(saved, own, satellite)
        if other != satellite:
            copy_solution(saved, own, other)


@kernel
def _hold(choices: Choices, rows: Rows, own: Solutions, candidate: int, is_held: bool) -> float:
    """Take a pass up, or let it go. Returns its points, with the premium."""
    if candidate == NO_PASS:
        return 0.0
    look, sign = choices.candidates[candidate], 1.0 if is_held else -1.0
    choices.chosen[look.target] = candidate if is_held else NO_PASS
    choices.room[look.load] -= sign
    for row in range(look.first_row, look.stop_row):
        rows.is_held[row] = is_held
    for index in range(own.pull.shape[1]):
        own.pull[look.satellite, index] += sign * choices.pulls[candidate, index]
    return float(look.points + choices.premiums[look.target])


@kernel
def _most_resisting(choices: Choices, own: Solutions, satellite: int, spared: int, draw: float) -> int:
    """The look with the largest multiplier. A `draw` cuts each by a random share."""
    best, most = NO_PASS, 0.0
    for place in range(own.counts[satellite]):
        owner = choices.owners[own.active[satellite, place]]
        force = own.multipliers[satellite, place] * (1 - 1e3 * draw * (place + 1) ** 2 % 1.0)
        if owner not in (NO_PASS, spared) and force > most:
            best, most = owner, force
    return best


@kernel
def _of_load(choices: Choices, new: int, draw: float) -> int:
    """Another look that shares a transmission with the new one."""
    chosen = choices.chosen
    for step in range(len(chosen)):
        other = chosen[(step + int(draw * len(chosen))) % len(chosen)]
        if other not in (NO_PASS, new) and choices.candidates[other].load == choices.candidates[new].load:
            return other
    return NO_PASS

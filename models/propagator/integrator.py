"""The numerical model: the equations of motion under a `ForceModel`, integrated at a fixed step.

The density table has a kink at every row, and adaptive integrators misjudge their error there. What helps is many
short steps, so each step is made cheap: Falkner's multistep method (Adams's, for second-order equations; Falkner,
Phil. Mag. 21, 1936) needs one evaluation of the forces a step where a Runge-Kutta method of order 8 needs twelve.
Gragg's extrapolated midpoint rule, of order 8 too, makes the first steps and reaches times between steps.
"""

import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from overflight.models.compilation import compiled, inlined, kernel
from overflight.models.constants import Floats, Vector
from overflight.models.forces import ForceModel, ForceTerms, acceleration, force_terms, thrust_km_s2
from overflight.models.vectors import dot, plus_times

_State = tuple[Vector, Vector]
_HEIGHT_STEP_S, _LONGEST_TABLE_S = 5.0, 1e6
_ORDER = 8


def _step_weights(nodes: Sequence[int], integrals: int) -> tuple[float, ...]:
    """Weights that integrate, once or twice over [0, 1], the polynomial through values at `nodes`."""
    weights = []
    for node in nodes:
        basis = [Fraction(1)]  # Lagrange's polynomial, lowest power first
        for other in (other for other in nodes if other != node):
            times_x, padded = [Fraction(0), *basis], [*basis, Fraction(0)]
            basis = [(high - other * low) / (node - other) for high, low in zip(times_x, padded, strict=True)]
        weights.append(float(sum(term / math.perm(power + integrals, integrals) for power, term in enumerate(basis))))
    return tuple(weights)


# Nodes are in steps from the present, oldest first: the newest term then enters each sum last, and waits for least.
_POSITION_WEIGHTS = _step_weights(range(1 - _ORDER, 1), integrals=2)
_PREDICTOR_WEIGHTS = _step_weights(range(1 - _ORDER, 1), integrals=1)
_CORRECTOR_WEIGHTS = _step_weights(range(2 - _ORDER, 2), integrals=1)
_SUBSTEPS = (2, 4, 6, 8)
_EXTRAPOLATION_WEIGHTS = tuple(math.prod(n * n / (n * n - m * m) for m in _SUBSTEPS if m != n) for n in _SUBSTEPS)


@compiled
def coast(
    state: Floats, span_s: float, forces: ForceModel, drag_km2_kg: float, max_step_s: float
) -> tuple[Floats, float]:
    """The state (km, km/s) after `span_s`, which may be negative, and the lowest height on the way (km).

    `drag_km2_kg` is the drag coefficient times the area over the mass, and zero for no drag.
    """
    states = np.empty((1, 6))
    lowest_km = _fly(state, np.full(1, float(span_s)), force_terms(forces, drag_km2_kg), max_step_s, 0, states)
    return states[0], lowest_km - forces.planet.radius_km


@compiled
def sample(state: Floats, times_s: Floats, forces: ForceModel, drag_km2_kg: float, max_step_s: float) -> Floats:
    """The states at ascending `times_s`, counted from `state`: one a row, from a single flight."""
    states = np.empty((len(times_s), 6))
    if len(times_s):
        start_s = min(times_s[0], 0.0)
        start, _ = coast(state, start_s, forces, drag_km2_kg, max_step_s)
        spans_s = np.empty(len(times_s))
        for index in range(len(times_s)):
            spans_s[index] = times_s[index] - start_s
        _fly(start, spans_s, force_terms(forces, drag_km2_kg), max_step_s, 0, states)
    return states


@compiled
def tabulate(
    state: Floats, span_s: float, forces: ForceModel, drag_km2_kg: float, intervals: int, stride: int
) -> tuple[Floats, float]:
    """The states at the ends of equal `intervals` of `stride` steps each, and the lowest height on the way (km)."""
    if not 0.0 <= span_s < math.inf or intervals < (span_s > 0.0) or stride < 1:
        raise ValueError("a table needs a finite span that runs forward, and steps to fill it with")
    states = np.empty((intervals + 1, 6))
    step_s = (1 + 1e-12) * span_s / (intervals * stride) if span_s else 1.0
    lowest_km = _fly(state, np.full(1, float(span_s)), force_terms(forces, drag_km2_kg), step_s, stride, states)
    return states, lowest_km - forces.planet.radius_km


def highest_km(state: Floats, span_s: float, forces: ForceModel, drag_km2_kg: float) -> float:
    """The greatest height on the way, to a few metres. A flight that hits the ground ends there."""
    top_km = math.hypot(*state[:3])
    while span_s > 0 and math.hypot(*state[:3]) > forces.planet.radius_km:
        part_s = min(span_s, _LONGEST_TABLE_S)
        states = tabulate(state, part_s, forces, drag_km2_kg, math.ceil(part_s / _HEIGHT_STEP_S), 1)[0]
        radii_km = np.linalg.norm(states[:, :3], axis=1)
        aloft = np.logical_and.accumulate(radii_km > forces.planet.radius_km)
        top_km, state, span_s = max(top_km, radii_km[aloft].max()), states[-1], (span_s - part_s) * aloft[-1]
        forces = forces._replace(thrust=forces.thrust.after(part_s))
    return top_km - forces.planet.radius_km


@kernel
def _fly(start: Floats, times_s: Floats, forces: ForceTerms, max_step_s: float, stride: int, states: Floats) -> float:
    """Fly to the last of `times_s` in equal steps, filling in `states`. Returns the least distance from the centre.

    With a `stride`, the states are those after every so many steps, and not those at `times_s`.
    """
    steps = math.ceil(abs(times_s[-1]) / max_step_s)
    step_s = times_s[-1] / max(steps, 1)
    position, velocity = (start[0], start[1], start[2]), (start[3], start[4], start[5])
    now = _pull(position, velocity, 0.0, forces)
    history = (now, now, now, now, now, now, now, now)
    lowest_km2 = dot(position, position)
    filled = 0
    for step in range(steps):
        now_s, next_s = step * step_s, (step + 1) * step_s
        while filled < len(times_s) - 1 and times_s[filled] < next_s:
            _store(_single_step(position, velocity, now_s, times_s[filled] - now_s, forces), states, filled)
            filled += 1
        if stride and step % stride == 0:
            _store((position, velocity), states, step // stride)
        was_falling = dot(position, velocity) * step_s < 0.0
        if step < _ORDER - 1:
            position, velocity = _single_step(position, velocity, now_s, step_s, forces)
            history = history[1:] + (_pull(position, velocity, next_s, forces),)  # noqa: RUF005
        else:
            position = plus_times(position, step_s, plus_times(velocity, step_s, _weighted(_POSITION_WEIGHTS, history)))
            predicted = plus_times(velocity, step_s, _weighted(_PREDICTOR_WEIGHTS, history))
            history = history[1:] + (_pull(position, predicted, next_s, forces),)  # noqa: RUF005
            velocity = plus_times(velocity, step_s, _weighted(_CORRECTOR_WEIGHTS, history))
        lowest_km2 = min(lowest_km2, dot(position, position))
        if was_falling and dot(position, velocity) * step_s > 0.0:
            lowest_km2 = min(lowest_km2, _perigee_km2(position, velocity, history[-1], next_s, step_s, forces))
    for index in range(steps // stride if stride else filled, len(states)):
        _store((position, velocity), states, index)
    return math.sqrt(lowest_km2)


@inlined
def _pull(position: Vector, velocity: Vector, time_s: float, forces: ForceTerms) -> Vector:
    pull = acceleration(position, velocity, forces)
    if forces.thrust.flow_per_s:
        return plus_times(pull, 1.0, thrust_km_s2(position, velocity, time_s, forces.thrust))
    return pull


@kernel
def _single_step(position: Vector, velocity: Vector, from_s: float, step_s: float, forces: ForceTerms) -> _State:
    """One step that needs no history: the midpoint rule at four step sizes, extrapolated to size zero."""
    first = _pull(position, velocity, from_s, forces)
    moved = sped = (0.0, 0.0, 0.0)
    for level in range(len(_SUBSTEPS)):
        substep_s = step_s / _SUBSTEPS[level]
        before = (position, velocity)
        now = (plus_times(position, substep_s, velocity), plus_times(velocity, substep_s, first))
        for substep in range(1, _SUBSTEPS[level]):
            pull = _pull(now[0], now[1], from_s + substep * substep_s, forces)
            before, now = (
                now,
                (plus_times(before[0], 2.0 * substep_s, now[1]), plus_times(before[1], 2.0 * substep_s, pull)),
            )
        moved = plus_times(moved, _EXTRAPOLATION_WEIGHTS[level], plus_times(now[0], -1.0, position))
        sped = plus_times(sped, _EXTRAPOLATION_WEIGHTS[level], plus_times(now[1], -1.0, velocity))
    return plus_times(position, 1.0, moved), plus_times(velocity, 1.0, sped)


@kernel
def _perigee_km2(
    position: Vector, velocity: Vector, pull: Vector, time_s: float, step_s: float, forces: ForceTerms
) -> float:
    """The squared distance at the low point within the step just made: a Newton step on r·v = 0 finds its time."""
    share = dot(position, velocity) / ((dot(velocity, velocity) + dot(position, pull)) * step_s)
    low, _ = _single_step(position, velocity, time_s, -min(max(share, 0.0), 1.0) * step_s, forces)
    return dot(low, low)


@inlined
def _weighted(weights: tuple[float, ...], history: tuple[Vector, ...]) -> Vector:
    total = (0.0, 0.0, 0.0)
    for age in range(_ORDER):
        total = plus_times(total, weights[age], history[age])
    return total


@kernel
def _store(state: _State, states: Floats, row: int) -> None:
    for axis in range(3):
        states[row, axis] = state[0][axis]
        states[row, 3 + axis] = state[1][axis]

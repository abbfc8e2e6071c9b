"""The full model: point mass, J2, and drag in an atmosphere that turns with the Earth, at a fixed step.

The density table has a kink at every row, and adaptive integrators misjudge their error there. What helps is many
short steps, so each step is made cheap: Falkner's multistep method (Adams's, for second-order equations; Falkner,
Phil. Mag. 21, 1936) needs one evaluation of the forces a step where a Runge-Kutta method of order 8 needs twelve.
Gragg's extrapolated midpoint rule, of order 8 too, makes the first steps and reaches times between steps.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from overflight.models.compilation import compiled, kernel
from overflight.models.constants import Atmosphere, Floats, Planet, Vector

VACUUM = Atmosphere(1.0, np.zeros(2))

_State = tuple[Vector, Vector]
_ORDER = 8


class _Forces(NamedTuple):
    mu_km3_s2: float
    oblateness_km5_s2: float
    """3/2 μ J2 R²."""
    radius_km: float
    rotation_rad_s: float
    half_drag_km2_kg: float
    rows_per_km: float
    density_kg_km3: Floats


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
    state: Floats, span_s: float, planet: Planet, atmosphere: Atmosphere, drag_km2_kg: float, max_step_s: float
) -> tuple[Floats, float]:
    """The state (km, km/s) after `span_s`, which may be negative, and the lowest height on the way (km).

    `drag_km2_kg` is the drag coefficient times the area over the mass, and zero for no drag.
    """
    states = np.empty((1, 6))
    lowest_km = _fly(state, np.full(1, float(span_s)), _forces(planet, atmosphere, drag_km2_kg), max_step_s, states)
    return states[0], lowest_km - planet.radius_km


@compiled
def sample(
    state: Floats, times_s: Floats, planet: Planet, atmosphere: Atmosphere, drag_km2_kg: float, max_step_s: float
) -> Floats:
    """The states at ascending `times_s`, counted from `state`: one a row, from a single flight."""
    states = np.empty((len(times_s), 6))
    if len(times_s):
        start_s = min(times_s[0], 0.0)
        start, _ = coast(state, start_s, planet, atmosphere, drag_km2_kg, max_step_s)
        spans_s = np.empty(len(times_s))
        for index in range(len(times_s)):
            spans_s[index] = times_s[index] - start_s
        _fly(start, spans_s, _forces(planet, atmosphere, drag_km2_kg), max_step_s, states)
    return states


@kernel
def mass_after(mass_kg: float, impulse_km_s: float, exhaust_km_s: float) -> float:
    """The rocket equation, for an impulse of that size."""
    return mass_kg * math.exp(-impulse_km_s / exhaust_km_s)


@compiled
def _forces(planet: Planet, atmosphere: Atmosphere, drag_km2_kg: float) -> _Forces:
    return _Forces(
        float(planet.mu_km3_s2),
        1.5 * planet.mu_km3_s2 * planet.j2 * planet.radius_km**2,
        float(planet.radius_km),
        float(planet.rotation_rad_s),
        0.5 * drag_km2_kg,
        1.0 / atmosphere.step_km,
        atmosphere.density_kg_km3,
    )


@kernel
def _fly(start: Floats, times_s: Floats, forces: _Forces, max_step_s: float, states: Floats) -> float:
    """Fly to the last of `times_s` in equal steps, filling in `states`. Returns the least distance from the centre."""
    steps = math.ceil(abs(times_s[-1]) / max_step_s)
    step_s = times_s[-1] / max(steps, 1)
    position, velocity = (start[0], start[1], start[2]), (start[3], start[4], start[5])
    now = _acceleration(position, velocity, forces)
    history = (now, now, now, now, now, now, now, now)
    lowest_km2 = _dot(position, position)
    filled = 0
    for step in range(steps):
        while filled < len(times_s) - 1 and times_s[filled] < (step + 1) * step_s:
            _store(_single_step(position, velocity, times_s[filled] - step * step_s, forces), states, filled)
            filled += 1
        was_falling = _dot(position, velocity) * step_s < 0.0
        if step < _ORDER - 1:
            position, velocity = _single_step(position, velocity, step_s, forces)
            history = history[1:] + (_acceleration(position, velocity, forces),)  # noqa: RUF005
        else:
            position = _add(position, step_s, _add(velocity, step_s, _weighted(_POSITION_WEIGHTS, history)))
            predicted = _add(velocity, step_s, _weighted(_PREDICTOR_WEIGHTS, history))
            history = history[1:] + (_acceleration(position, predicted, forces),)  # noqa: RUF005
            velocity = _add(velocity, step_s, _weighted(_CORRECTOR_WEIGHTS, history))
        lowest_km2 = min(lowest_km2, _dot(position, position))
        if was_falling and _dot(position, velocity) * step_s > 0.0:
            lowest_km2 = min(lowest_km2, _perigee_km2(position, velocity, history[-1], step_s, forces))
    for index in range(filled, len(times_s)):
        _store((position, velocity), states, index)
    return math.sqrt(lowest_km2)


@kernel
def _acceleration(position: Vector, velocity: Vector, forces: _Forces) -> Vector:
    x, y, z = position
    radius_km2 = x * x + y * y + z * z
    radius_km = math.sqrt(radius_km2)
    inverse_square = 1.0 / radius_km2
    oblate = forces.oblateness_km5_s2 * inverse_square
    inverse_cube = inverse_square * inverse_square * radius_km
    equatorial = (oblate * (5.0 * z * z * inverse_square - 1.0) - forces.mu_km3_s2) * inverse_cube
    gravity = (equatorial * x, equatorial * y, (equatorial - 2.0 * oblate * inverse_cube) * z)
    table = forces.density_kg_km3
    place = (radius_km - forces.radius_km) * forces.rows_per_km
    if forces.half_drag_km2_kg == 0.0 or not 0.0 <= place < len(table) - 1:
        return gravity
    row = int(place)
    density_kg_km3 = table[row] + (table[row + 1] - table[row]) * (place - row)
    wind = (velocity[0] + forces.rotation_rad_s * y, velocity[1] - forces.rotation_rad_s * x, velocity[2])
    return _add(gravity, -forces.half_drag_km2_kg * math.sqrt(_dot(wind, wind)) * density_kg_km3, wind)


@kernel
def _single_step(position: Vector, velocity: Vector, step_s: float, forces: _Forces) -> _State:
    """One step that needs no history: the midpoint rule at four step sizes, extrapolated to size zero."""
    first = _acceleration(position, velocity, forces)
    moved = sped = (0.0, 0.0, 0.0)
    for level in range(len(_SUBSTEPS)):
        substep_s = step_s / _SUBSTEPS[level]
        before = (position, velocity)
        now = (_add(position, substep_s, velocity), _add(velocity, substep_s, first))
        for _ in range(_SUBSTEPS[level] - 1):
            pull = _acceleration(now[0], now[1], forces)
            before, now = now, (_add(before[0], 2.0 * substep_s, now[1]), _add(before[1], 2.0 * substep_s, pull))
        moved = _add(moved, _EXTRAPOLATION_WEIGHTS[level], _add(now[0], -1.0, position))
        sped = _add(sped, _EXTRAPOLATION_WEIGHTS[level], _add(now[1], -1.0, velocity))
    return _add(position, 1.0, moved), _add(velocity, 1.0, sped)


@kernel
def _perigee_km2(position: Vector, velocity: Vector, acceleration: Vector, step_s: float, forces: _Forces) -> float:
    """The squared distance at the low point within the step just made: a Newton step on r·v = 0 finds its time."""
    share = _dot(position, velocity) / ((_dot(velocity, velocity) + _dot(position, acceleration)) * step_s)
    low, _ = _single_step(position, velocity, -min(max(share, 0.0), 1.0) * step_s, forces)
    return _dot(low, low)


@kernel
def _weighted(weights: tuple[float, ...], history: tuple[Vector, ...]) -> Vector:
    total = (0.0, 0.0, 0.0)
    for age in range(_ORDER):
        total = _add(total, weights[age], history[age])
    return total


@kernel
def _add(vector: Vector, factor: float, other: Vector) -> Vector:
    return vector[0] + factor * other[0], vector[1] + factor * other[1], vector[2] + factor * other[2]


@kernel
def _dot(one: Vector, other: Vector) -> float:
    return one[0] * other[0] + one[1] * other[1] + one[2] * other[2]


@kernel
def _store(state: _State, states: Floats, row: int) -> None:
    for axis in range(3):
        states[row, axis] = state[0][axis]
        states[row, 3 + axis] = state[1][axis]

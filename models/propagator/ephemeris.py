"""A flight as a table of states, with cubic Hermite interpolation between them."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from overflight.models.compilation import kernel
from overflight.models.constants import Floats, Vector

NODE_STEP_S = 60.0
"""At this spacing a low orbit's position is good to half a metre."""
_MOST_BEYOND_S = NODE_STEP_S  # a cubic holds for one more step, and is soon millions of km off


class Ephemeris(NamedTuple):
    times_s: Floats
    """Ascending. The time of an impulse comes twice, with the states before and after it."""
    states: Floats


@kernel
def motion_at(ephemeris: Ephemeris, time_s: float) -> tuple[Vector, Vector]:
    """The inertial position (km) and velocity (km/s). Raises `ValueError` for a time that the table does not reach."""
    times_s, states = ephemeris
    low, high = 0, len(times_s) - 1
    if high < 1 or not times_s[0] - _MOST_BEYOND_S <= time_s <= times_s[high] + _MOST_BEYOND_S:
        raise ValueError("a flight was read outside the times of its ephemeris")
    # Between two impulses the nodes are evenly spaced, which mostly saves the bisection.
    node = high * (time_s - times_s[0]) / (times_s[high] - times_s[0])
    if 0 <= node < high and times_s[int(node)] <= time_s < times_s[int(node) + 1]:
        low, high = int(node), int(node) + 1
    while high - low > 1:
        middle = (low + high) // 2
        if times_s[middle] <= time_s:
            low = middle
        else:
            high = middle
    step_s = times_s[high] - times_s[low]
    share = (time_s - times_s[low]) / step_s
    x, vx = _hermite(states[low, 0], states[low, 3], states[high, 0], states[high, 3], step_s, share)
    y, vy = _hermite(states[low, 1], states[low, 4], states[high, 1], states[high, 4], step_s, share)
    z, vz = _hermite(states[low, 2], states[low, 5], states[high, 2], states[high, 5], step_s, share)
    return (x, y, z), (vx, vy, vz)


@kernel
def _hermite(first: float, rate: float, last: float, last_rate: float, step: float, at: float) -> tuple[float, float]:
    slope = (last - first) / step
    square, cube = 3 * slope - 2 * rate - last_rate, rate + last_rate - 2 * slope
    return first + step * at * (rate + at * (square + at * cube)), rate + at * (2 * square + 3 * at * cube)


@kernel
def fill_motions(ephemeris: Ephemeris, times_s: Floats, states: Floats) -> None:
    for index in range(len(times_s)):
        position, velocity = motion_at(ephemeris, times_s[index])
        for axis in range(3):
            states[index, axis], states[index, 3 + axis] = position[axis], velocity[axis]


def joined_ephemeris(parts: Sequence[Ephemeris]) -> Ephemeris:
    empty = Ephemeris(np.zeros(0), np.zeros((0, 6)))
    return Ephemeris(*(np.concatenate(column) for column in zip(empty, *parts, strict=True)))


def node_times_s(from_s: float, to_s: float) -> Floats:
    return np.linspace(from_s, to_s, math.ceil((to_s - from_s) / NODE_STEP_S) + 1)


def top_radius_km(ephemeris: Ephemeris) -> float:
    return math.sqrt((ephemeris.states[:, :3] ** 2).sum(axis=1).max(initial=0.0)) + 1.0

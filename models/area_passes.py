"""A pass over an area is one access, one observation and one place in storage, with the cells that it covers."""

import math

import numpy as np

from overflight.models.constants import Floats, Ints

LONGEST_PAUSE_S = 900.0
"""Between two cells of one pass. It is far less than a revolution, and no more than the least gap between looks."""


def pass_numbers(
    owners: Ints, areas: Ints, starts_s: Floats, ends_s: Floats | None = None, longest_s: float = math.inf
) -> Ints:
    """A number for each look, which the cells of one pass share. They count from 0, by owner, area and time.

    A pass has one owner, such as a satellite. A look whose area is negative is at a point, and a pass of its own.
    A pass that would last `longest_s` is split there.
    """
    order = np.lexsort((starts_s, areas, owners))
    owners, areas, times_s = owners[order], areas[order], starts_s[order]
    pauses_s = times_s[1:] - (times_s if ends_s is None else ends_s[order])[:-1]
    is_first = np.ones(len(order), bool)
    is_first[1:] = (np.diff(owners) != 0) | (np.diff(areas) != 0) | (areas[1:] < 0) | (pauses_s > LONGEST_PAUSE_S)
    while (is_late := times_s - times_s[is_first][np.cumsum(is_first) - 1] >= longest_s).any():
        is_first[1:] |= is_late[1:] & ~is_late[:-1]
    numbers = np.empty(len(order), np.int64)
    numbers[order] = np.cumsum(is_first) - 1
    return numbers


def grouped(numbers: Ints) -> list[Ints]:
    """For each pass in turn, the places of its looks."""
    order = np.argsort(numbers, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(numbers[order])) + 1) if len(order) else []

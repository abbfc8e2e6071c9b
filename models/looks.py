"""Looks at targets, one by one as a score takes them, and in arrays as the scheduler does."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from overflight.models.constants import Floats, Ints


class Look(NamedTuple):
    time_s: float
    satellite: int
    """From 0."""
    target: int
    """An index into its period's targets."""
    height_km: float


LooksByTarget = dict[int, list[Look]]


@dataclass(frozen=True, eq=False)
class LookTable:
    """Arrays with an entry per look of one period."""

    time_s: Floats
    satellite: Ints
    target: Ints
    height_km: Floats
    quality: Floats

    def looks(self, chosen: Ints, times_s: Floats | None = None) -> list[Look]:
        """The `chosen` looks in time order. `times_s` take the place of their own times."""
        times_s = self.time_s[chosen] if times_s is None else times_s
        order = np.argsort(times_s, kind="stable")
        columns = (times_s, self.satellite[chosen], self.target[chosen], self.height_km[chosen])
        return [Look(*look) for look in zip(*(column[order].tolist() for column in columns), strict=True)]


class Watches(NamedTuple):
    """Per target: from when until when it is watched, and the longest that it may go unseen."""

    from_s: Floats
    until_s: Floats
    max_gaps_s: Floats


def looks_by_target(looks: Sequence[Look]) -> LooksByTarget:
    """Each target's looks, in order of time. Of two at one instant, the first satellite's comes first."""
    found: LooksByTarget = {}
    for look in sorted(looks):
        found.setdefault(look.target, []).append(look)
    return found

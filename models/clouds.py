"""Forecasts of cloud, and the chance that looks find a clear sky."""

from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np

from overflight.models.constants import Floats, Ints

SAME_WEATHER_S = 3600.0
"""Looks at one target that are this far apart meet independent skies. One that follows sooner adds nothing."""
MOST_LOOKS = 4
"""That a plan gives to one target, in the hope that one is clear."""


class Forecast(NamedTuple):
    """The share of each target's sky that is cloud. It is linear between the times given, and level beyond them."""

    keys_s: Floats
    """The times, with those of each target moved `stride_s` on from the one before."""
    shares: Floats
    stride_s: float

    @classmethod
    def of(cls, points: Sequence[Sequence[tuple[float, float]]], end_s: float) -> Self:
        """From each target's times and shares, for the times from 0 to `end_s`. One that has none is clear."""
        keys_s, shares = [], []
        for target, own in enumerate(points):
            times_s, values = zip(*(own or [(0.0, 0.0)]), strict=True)
            kept_s = [0.0, *(time_s for time_s in times_s if 0 < time_s < end_s), end_s]
            keys_s += [time_s + 2 * end_s * target for time_s in kept_s]
            shares += np.interp(kept_s, times_s, values).tolist()
        return cls(np.array(keys_s), np.array(shares), 2 * end_s)

    def cloud(self, targets: Ints, times_s: Floats) -> Floats:
        shares: Floats = np.interp(targets * self.stride_s + times_s, self.keys_s, self.shares)
        return shares

    def most_cloud(self, targets: Ints, from_s: Floats, to_s: Floats) -> Floats:
        most = np.maximum(self.cloud(targets, from_s), self.cloud(targets, to_s))
        places, stops = (np.searchsorted(self.keys_s, targets * self.stride_s + own_s) for own_s in (from_s, to_s))
        while (is_within := places < stops).any():
            most[is_within] = np.maximum(most[is_within], self.shares[places[is_within]])
            places = places + 1
        return most

    def clear_chances(self, targets: Ints, times_s: Floats, count: int) -> Floats:
        """For each of so many targets, that at least one of its looks is clear."""
        missed, counted_s = np.ones(count), np.full(count, -np.inf)
        order, clouds = np.argsort(times_s, kind="stable"), self.cloud(targets, times_s)
        for target, time_s, cloud in zip(*(own[order].tolist() for own in (targets, times_s, clouds)), strict=True):
            if time_s - counted_s[target] >= SAME_WEATHER_S:
                missed[target], counted_s[target] = missed[target] * cloud, time_s
        chances: Floats = 1 - missed
        return chances

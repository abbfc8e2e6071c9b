"""A flight's own burns as they slide and grow: the rows that keep each within its free time."""

from typing import NamedTuple

import numpy as np

from overflight.models.constants import Floats, Ints
from overflight.models.detector.swath import LOOK, RELAY, STATION, NearAccess
from overflight.models.propagator.burns import impulses_m_s
from overflight.models.propagator.linearized import Condition
from overflight.models.propagator.spacecraft import least_burn_m_s
from overflight.models.records import Records
from overflight.models.spans import NO_SPANS, free_around
from overflight.problems.observation.search.exact.burn_columns import BurnColumns
from overflight.problems.observation.search.exact.burn_grid import gap_s
from overflight.problems.observation.search.exact.linear_flight import LinearFlight

_SPARE_S, _STATION_SPARE_S = 0.3, 15.0  # a contact lies about the middle of its pass, which is not quite abeam
_ABOVE_LEAST = 1.002
_NEAR_S = 30_000.0  # an event that is farther from a burn needs no row


class GrowingColumns(BurnColumns):
    """On the grid of a flight's own finite burns. What is added to one acts at its cut-off, and not all along it."""

    def rows(self, conditions: Records[Condition]) -> tuple[Floats, Floats]:
        (matrix, upper), linear = super().rows(conditions), self.linear
        times_s, impulses = linear.burns["time_s"], impulses_m_s(linear.burns)
        extra = linear.effects(conditions, times_s + linear.durations_s, impulses) - linear.effects(
            conditions, times_s, impulses, linear.durations_s
        )
        burn = np.searchsorted(times_s, self.grid.times_s)
        shares = (self.grid.directions * impulses[burn]).sum(axis=1) / (impulses[burn] ** 2).sum(axis=1)
        return matrix + extra[:, burn] * shares, upper + extra.sum(axis=1)


def event_spans_s(linear: LinearFlight, passes: Records[NearAccess], times_s: Floats) -> Floats:
    """For each of a satellite's passes, the span that no burn may meet. There are none if it has no such rule."""
    quiet_s, sending_s = max(linear.spacecraft.quiet_s, 0.0), linear.model.receivers.duration_s
    if linear.spacecraft.quiet_s < 0 and not linear.spacecraft.has_thruster:
        return NO_SPANS
    half_s = np.where(passes["kind"] == LOOK, 0.5 * linear.body.sensor.dwell_s, 0.5 * sending_s)
    middles_s = times_s + 0.5 * sending_s * (passes["kind"] == RELAY)
    half_s += quiet_s + _SPARE_S + _STATION_SPARE_S * (passes["kind"] == STATION)
    return np.column_stack([middles_s - half_s, middles_s + half_s])


class TimeRows(NamedTuple):
    """Each is a sum over a satellite's sizes and slides, which less `sign` times its span's delay is within a room."""

    matrix: Floats
    rooms_s: Floats
    signs: Floats
    owners: Ints
    """Of each row, the place of its span."""
    overrun_s: float
    """By how much the flight itself breaks them."""


class BurnTiming:
    """Its matrices have a row for each burn, on the columns of the sizes, the later slides and the earlier ones."""

    def __init__(self, burns: BurnColumns):
        linear, self._linear = burns.linear, burns.linear
        impulses, count = impulses_m_s(linear.burns), len(linear.burns)
        self._sizes_m_s, self._ignitions_s = np.sqrt((impulses**2).sum(axis=1)), linear.burns["time_s"]
        is_own, s_per_m_s = burns.grid.times_s == self._ignitions_s[:, None], linear.durations_s / self._sizes_m_s
        slides, along = (
            np.hstack([np.eye(count), -np.eye(count)]),
            (impulses[:, None] * burns.grid.directions).sum(axis=2),
        )
        self._along = np.hstack([is_own * along / self._sizes_m_s[:, None], 0 * slides])
        # Times are counted from each burn's present ignition.
        self._ignition, self._cutoff = (
            np.hstack([0.0 * is_own, slides]),
            np.hstack([is_own * s_per_m_s[:, None], slides]),
        )

    def fixed_rows(self) -> tuple[Floats, Floats]:
        """On the gaps, the least burn, the outages and the end. The flight itself keeps them."""
        linear, starts_s = self._linear, self._ignitions_s
        spacecraft, lengths_s = linear.spacecraft, linear.durations_s
        from_s, until_s = free_around(spacecraft.unavailable_s, starts_s)
        least_m_s = [_ABOVE_LEAST * least_burn_m_s(spacecraft, arc.mass_kg) for arc in linear.trajectory.powered]
        blocks = (
            (self._cutoff[:-1] - self._ignition[1:], np.maximum(np.diff(starts_s) - gap_s(linear), lengths_s[:-1])),
            (self._cutoff, np.maximum(np.minimum(until_s, linear.end_s) - _SPARE_S - starts_s, lengths_s)),
            (-self._ignition, np.minimum(starts_s - from_s, linear.end_s)),
            (-self._along, -np.minimum(least_m_s, self._sizes_m_s)),
        )
        return np.vstack([matrix for matrix, _ in blocks]), np.concatenate([upper for _, upper in blocks])

    def clear_of(self, spans_s: Floats) -> TimeRows:
        """The burn before each span ends in time, and the one after it waits."""
        starts_s, lengths_s = self._ignitions_s, self._linear.durations_s
        after = np.searchsorted(starts_s + 0.5 * lengths_s, spans_s.mean(axis=1))
        ended, begun = np.flatnonzero(after > 0), np.flatnonzero(after < len(starts_s))
        rooms_s = np.append(spans_s[ended, 0] - starts_s[after[ended] - 1], starts_s[after[begun]] - spans_s[begun, 1])
        taken_s = np.append(lengths_s[after[ended] - 1], np.zeros(len(begun)))
        near, overrun_s = rooms_s < _NEAR_S + 2 * taken_s, float((taken_s - rooms_s).max(initial=0.0))
        matrix = np.vstack([self._cutoff[after[ended] - 1], -self._ignition[after[begun]]])
        signs = np.repeat([1.0, -1.0], [len(ended), len(begun)])
        return TimeRows(matrix[near], rooms_s[near], signs[near], np.append(ended, begun)[near], overrun_s)

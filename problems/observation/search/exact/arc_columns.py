"""Burns that have a length, or times to keep clear of, as the variables of a program.

A column is an arc of free time, with a direction, and the thruster is on for a share of it. Arcs come in a ladder of
lengths. The shares of all that are lit or resting at one time add up to at most 1, so solutions have few conflicts.
"""

import itertools
import math

import numpy as np

from overflight.models.constants import Flags, Floats, Ints
from overflight.models.propagator.burns import Burn, burns_at
from overflight.models.propagator.spacecraft import least_burn_m_s
from overflight.models.records import Records
from overflight.models.spans import between, merged, widened
from overflight.problems.observation.search.exact.burn_columns import LEAST_BURN_M_S, BurnColumns
from overflight.problems.observation.search.exact.burn_grid import ACROSS, ALONG, BurnGrid, fine_places_s, gap_s
from overflight.problems.observation.search.exact.linear_flight import LinearFlight
from overflight.problems.observation.search.exact.program import Program

_RUNG, _SHORTEST_REVOLUTIONS, _PLACES = 2.5, 0.2, 8
_STARTS_PER_LENGTH, _MOST_IN_A_ROW, _MOST_TURNED = 3, 400, 40
_SPARE_S, _SPARE_BEFORE_OUTAGE_S = 20.0, 60.0  # the places of a grid move in time with the burns
_ALIKE = 0.7  # the cosine between directions that can be one burn


class ArcColumns(BurnColumns):
    """For a satellite with a thruster, or with any further rule on its burns. An impulse is an arc of no length."""

    def __init__(self, linear: LinearFlight, until_s: float, near_s: Floats, events_s: Floats, most_m_s: float):
        """`events_s` are the spans of its looks and contacts, with their quiet time. It burns at most `most_m_s`."""
        spacecraft, self._gap_s = linear.spacecraft, gap_s(linear) - 1e-6
        outages_s = spacecraft.unavailable_s - np.array([_SPARE_BEFORE_OUTAGE_S, 0.0])
        blocked_s = merged(outages_s, widened(events_s, _SPARE_S), linear.shadows_s)
        free_s = between(blocked_s, linear.body.limits.first_burn_s, min(until_s, linear.end_s - 1.0))
        self._free_s = free_s
        super().__init__(linear, _arc_grid(linear, free_s, near_s, most_m_s))
        assert self.grid.durations_s is not None
        self._starts_s, self._ends_s = self.grid.times_s, self.grid.times_s + self.grid.durations_s
        self._caps_m_s = np.full(len(self._starts_s), self.most_m_s)
        if spacecraft.has_thruster:
            self._caps_m_s = np.minimum(self._caps_m_s, linear.acceleration_m_s2 * self.grid.durations_s)

    def burns(self, sizes_m_s: Floats) -> Records[Burn]:
        """Arcs that overlap become one burn about their centre, which keeps their drift along the track."""
        times_s, impulses_m_s = [], []
        for own in self._joined(sizes_m_s):
            impulses_m_s.append((sizes_m_s[own, None] * self.grid.directions[own]).sum(axis=0))
            middle_s = np.average(0.5 * (self._starts_s[own] + self._ends_s[own]), weights=sizes_m_s[own])
            times_s.append(
                max(
                    middle_s - 0.5 * math.hypot(*impulses_m_s[-1]) / self.linear.acceleration_m_s2,
                    self._starts_s[own].min(),
                )
            )
        return burns_at(np.array(times_s), np.array(impulses_m_s))

    def ways_out_of_a_conflict(self, sizes_m_s: Floats) -> list[Flags]:
        if (own := next((own for own in self._clusters(sizes_m_s) if not self._is_one_burn(own)), None)) is None:
            return []
        # The first arc that is in the way of another, and those that it meets.
        first = next((k for k in own if not self._is_one_burn(own[self._conflicts(k)[own]])), own[0])
        rivals, ways = own[self._conflicts(first)[own]], []
        for column in rivals[np.argsort(-sizes_m_s[rivals], kind="stable")]:
            clear, is_same = ~self._conflicts(column), self._is_same_arc(column)
            lenient = clear | is_same | self._like(column)
            is_same_enough = not (clear | is_same)[own].all()
            ways += [lenient] if not lenient[own].all() else [clear | is_same] * is_same_enough
        return ways

    def columns_of_burns(self, sizes_m_s: Floats) -> list[Flags]:
        if not (clusters := self._clusters(sizes_m_s)):
            return []
        found = []
        hulls_s = [(self._starts_s[own].min(), self._ends_s[own].max()) for own in clusters]
        borders_s = [-math.inf, *(0.5 * (one[1] + other[0]) for one, other in itertools.pairwise(hulls_s)), math.inf]
        for own, (from_s, to_s) in zip(clusters, itertools.pairwise(borders_s), strict=True):
            inside = (self._starts_s >= from_s + 0.5 * self._gap_s) & (self._ends_s <= to_s - 0.5 * self._gap_s)
            shared_s = 0.5 * (self._starts_s[own].max() + self._ends_s[own].min())
            found.append(inside & self._like(own[sizes_m_s[own].argmax()], shared_s))
            found[-1][own] = True
        return sorted(found, key=lambda own: sizes_m_s[own].sum())

    def needs_caps(self, sizes_m_s: Floats) -> bool:
        return any((sizes_m_s[own] / self._caps_m_s[own]).sum() > 1 for own in self._clusters(sizes_m_s))

    def add_caps(self, program: Program, sizes: Ints, span_s: float | None = None) -> None:
        """A level for each start rises by the arcs that begin there, and falls by those that have rested."""
        starts_s, begins = np.unique(self._starts_s, return_inverse=True)
        rested, steps = np.searchsorted(starts_s, self._ends_s + self._gap_s), np.arange(len(starts_s))
        levels, inside = program.columns(np.zeros(len(steps)), self.most_m_s), rested < len(steps)
        shares = self.most_m_s / self._caps_m_s
        arcs = (begins, sizes, shares), (rested[inside], sizes[inside], -shares[inside])
        none = np.zeros(len(steps))
        program.sums(*arcs, (steps, levels, -1.0), (steps[1:], levels[:-1], 1.0), upper=none, lower=none)

    def _clusters(self, sizes_m_s: Floats) -> list[Ints]:
        """The columns in use, split wherever the least gap lies between them."""
        used = np.flatnonzero(sizes_m_s > LEAST_BURN_M_S)
        is_apart = self._starts_s[used[1:]] - np.maximum.accumulate(self._ends_s[used])[:-1] > self._gap_s
        return np.split(used, np.flatnonzero(is_apart) + 1) if len(used) else []

    def _joined(self, sizes_m_s: Floats) -> list[Ints]:
        """The clusters, but a weak thruster runs on where it would only pause between two arcs of the ladder."""
        joined: list[Ints] = []
        for own in self._clusters(sizes_m_s):
            both = np.append(joined[-1], own) if joined and self.linear.has_weak_thruster else own[:0]
            if len(both) and self._can_run_on(both, sizes_m_s[both].sum()):
                joined[-1] = both
            else:
                joined.append(own)
        return joined

    def _can_run_on(self, columns: Ints, size_m_s: float) -> bool:
        from_s, to_s = self._starts_s[columns].min(), self._ends_s[columns].max()
        is_free = ((self._free_s[:, 0] <= from_s) & (to_s <= self._free_s[:, 1] + 1.0)).any()
        is_alike = ((self.grid.directions[columns] * self.grid.directions[columns[0]]).sum(axis=1) > _ALIKE).all()
        is_dense = to_s - from_s <= _RUNG * size_m_s / self.linear.acceleration_m_s2 + self._gap_s
        return bool(is_free and is_alike and is_dense and size_m_s <= self.most_m_s)

    def _is_one_burn(self, columns: Ints) -> bool:
        directions, shares_a_time = (
            self.grid.directions[columns],
            self._starts_s[columns].max() <= self._ends_s[columns].min(),
        )
        is_alike = ((directions[:, None] * directions).sum(axis=2) > _ALIKE).all()
        return bool(shares_a_time and (is_alike or self._is_same_arc(columns[0])[columns].all()))

    def _conflicts(self, column: int) -> Flags:
        found: Flags = (
            np.maximum(self._starts_s - self._ends_s[column], self._starts_s[column] - self._ends_s) <= self._gap_s
        )
        return found

    def _is_same_arc(self, column: int) -> Flags:
        found: Flags = (self._starts_s == self._starts_s[column]) & (self._ends_s == self._ends_s[column])
        return found

    def _like(self, column: int, time_s: float | None = None) -> Flags:
        """The arcs of about its direction that hold that time, by default its middle."""
        time_s = 0.5 * (self._starts_s[column] + self._ends_s[column]) if time_s is None else time_s
        found: Flags = (self._starts_s <= time_s) & (time_s <= self._ends_s)
        return found & ((self.grid.directions * self.grid.directions[column]).sum(axis=1) > _ALIKE)


def _arc_grid(linear: LinearFlight, free_s: Floats, near_s: Floats, most_m_s: float) -> BurnGrid:
    period_s, room_s = linear.period_s, float(np.diff(free_s).max(initial=0.0))
    least_s = least_burn_m_s(linear.spacecraft, linear.spacecraft.mass_kg) / linear.acceleration_m_s2
    lengths_s = [min(linear.longest_burn_s, max(most_m_s / linear.acceleration_m_s2, 1.2 * least_s, 1e-3), room_s)]
    while lengths_s[-1] > max(_SHORTEST_REVOLUTIONS * period_s, 1.2 * _RUNG * least_s):
        lengths_s.append(lengths_s[-1] / _RUNG)
    places_s, close_s = fine_places_s(linear, period_s / _PLACES, free_s.max(initial=0.0), near_s)
    parts = [
        _arcs(free_s, _starts_s(linear, free_s, places_s, own_s, own_s == lengths_s[0]), own_s, ALONG)
        for own_s in lengths_s
    ]
    if not linear.has_weak_thruster:
        parts += [_arcs(free_s, close_s[:_MOST_TURNED], own_s, ACROSS) for own_s in lengths_s if own_s < 0.5 * period_s]
    for (time_s, *impulse_m_s), length_s in zip(linear.burns.tolist(), linear.durations_s.tolist(), strict=True):
        size_m_s = math.hypot(*impulse_m_s)
        length_s = length_s and size_m_s / linear.acceleration_m_s2
        parts.append(_arcs(free_s, np.array([time_s]), length_s, np.array([impulse_m_s]) / size_m_s))
    arcs = np.unique(np.concatenate(parts), axis=0)
    arcs = arcs[arcs[:, 1] >= max(1.02 * least_s, 1e-4 * linear.spacecraft.has_thruster)]
    if linear.spacecraft.max_burns < math.inf:  # Only where the few burns that it may have were found to do.
        apart_s = np.maximum(arcs[:, :1] - near_s, near_s - arcs[:, :1] - arcs[:, 1:2]).min(axis=1, initial=math.inf)
        arcs = arcs[apart_s <= 0.6 * period_s]
    return BurnGrid(arcs[:, 0].copy(), arcs[:, 2:], arcs[:, 1].copy())


def _starts_s(linear: LinearFlight, free_s: Floats, places_s: Floats, length_s: float, is_longest: bool) -> Floats:
    """Round the orbit for a short arc, and from both ends of the free times. The longest also follow one another."""
    if not len(free_s):
        return np.zeros(0)
    ends_s = free_s[: None if is_longest else _PLACES]
    parts = [ends_s[:, 0], np.maximum(ends_s[:, 1] - length_s, ends_s[:, 0])]
    step_s = length_s / _STARTS_PER_LENGTH
    if step_s > 2 * linear.period_s / _PLACES:
        places_s = np.arange(free_s[0, 0], free_s[-1, 1], max(step_s, np.ptp(free_s) / _MOST_IN_A_ROW))
    elif step_s > linear.period_s / _PLACES or linear.has_weak_thruster:
        places_s = places_s[::2]
    if is_longest and linear.has_weak_thruster:
        in_a_row = [np.arange(first_s, last_s, length_s + gap_s(linear)) for first_s, last_s in free_s.tolist()]
        parts.append(np.concatenate(in_a_row)[:_MOST_IN_A_ROW])
    return np.concatenate([*parts, places_s])


def _arcs(free_s: Floats, starts_s: Floats, length_s: float, directions: Floats) -> Floats:
    """Rows of a start, a length and a direction. Each is cut to the free time that it starts in."""
    left_s = np.append(free_s[:, 1], -math.inf)[np.searchsorted(free_s[:, 0], starts_s, "right") - 1] - starts_s
    arcs = np.column_stack([starts_s, np.minimum(length_s, left_s)])[left_s > 0]
    return np.hstack([np.repeat(arcs, len(directions), axis=0), np.tile(directions, (len(arcs), 1))])

"""The grid on which passes are chosen for a weak thruster: it is on for a share of each stretch of time."""

import math

import numpy as np

from overflight.models.spans import touches
from overflight.problems.observation.search.exact.burn_grid import ALONG, BurnGrid, Windows, gap_s
from overflight.problems.observation.search.exact.linear_flight import LinearFlight

_MOST_OWN_CUTS = 8  # burns of the flight at which the cells are cut, so that it is itself a solution
_REVOLUTIONS_TRIED = 24


def thrust_cells(linear: LinearFlight, until_s: float, most: int) -> tuple[BurnGrid, Windows]:
    """About `most` cells, which grow from half a revolution. Each is a window, with a burn forwards and one back."""
    start_s, unavailable_s = linear.body.limits.first_burn_s, linear.spacecraft.unavailable_s
    cuts_s = [start_s]
    while cuts_s[-1] < until_s:
        cuts_s.append(
            cuts_s[-1] + max(min(0.5 * (cuts_s[-1] - start_s), (until_s - start_s) / most), 0.5 * linear.period_s)
        )
    own_s = np.array([linear.burns["time_s"], linear.burns["time_s"] + linear.durations_s])
    edges_s = np.concatenate([cuts_s, unavailable_s.ravel(), own_s[:, :_MOST_OWN_CUTS].ravel()])
    edges_s = np.unique(np.clip(edges_s.round(1), start_s, max(until_s, start_s)))
    middles_s = 0.5 * (edges_s[:-1] + edges_s[1:])
    starts_s, ends_s = (own[~touches(unavailable_s, middles_s, middles_s)] for own in (edges_s[:-1], edges_s[1:]))

    longest_s, duty = _longest_and_duty(linear)
    on_s = duty * (ends_s - starts_s) + (1 - duty) * (np.clip(start_s + longest_s, starts_s, ends_s) - starts_s)
    flown_s = (
        np.clip(own_s[1], starts_s[:, None], ends_s[:, None]) - np.clip(own_s[0], starts_s[:, None], ends_s[:, None])
    ).sum(axis=1)
    caps_m_s = np.maximum(
        linear.acceleration_m_s2 * on_s, linear.spacecraft.thrust_n / linear.trajectory.arcs[-1].mass_kg * flown_s
    )
    grid = BurnGrid(np.repeat(starts_s, 2), np.tile(ALONG, (len(starts_s), 1)), np.repeat(ends_s - starts_s, 2))
    return grid, Windows(2 * np.arange(len(starts_s)), caps_m_s / linear.most_m_s)


def _longest_and_duty(linear: LinearFlight) -> tuple[float, float]:
    """The longest burn, and the greatest share of a long time for which the thruster can be on."""
    longest_s, shadows_s = linear.longest_burn_s, linear.shadows_s
    if len(shadows_s) < 2:
        return longest_s, longest_s / (longest_s + gap_s(linear))
    lit_s = float(np.median(shadows_s[1:, 0] - shadows_s[:-1, 1]))
    if longest_s + gap_s(linear) < lit_s:
        return longest_s, lit_s / linear.period_s * longest_s / (longest_s + gap_s(linear))
    cycles_s = linear.period_s * (math.floor(gap_s(linear) / linear.period_s) + np.arange(1, _REVOLUTIONS_TRIED))
    return min(longest_s, lit_s), float((np.minimum(min(longest_s, lit_s), cycles_s - gap_s(linear)) / cycles_s).max())

"""The burns among which a program chooses: each has a time and a direction, and its size is a variable."""

import math
from typing import NamedTuple

import numpy as np

from overflight.models.constants import Floats, Ints
from overflight.models.propagator.burns import impulses_m_s
from overflight.models.propagator.spacecraft import may_burn_at
from overflight.problems.observation.planning.model import GAP_MARGIN_S
from overflight.problems.observation.search.exact.linear_flight import LinearFlight

ALONG = np.array([[0.0, 1.0, 0.0], [0.0, -1.0, 0.0]])
ACROSS = np.array([[0.0, math.cos(angle), math.sin(angle)] for angle in np.radians([40, 90, 140, 220, 270, 320])])
ACROSS[np.abs(ACROSS) < 1e-9] = 0.0
WINDOWS, _FIRST_PLACES, _LATER_PLACES, _WINDOWS_ACROSS = 20, 6, 3, 2
_FINE_PLACES, _FINE_REVOLUTIONS = 8, 48
_ENCLOSING_STEPS, _ENCLOSING_PLACES = 200, 4
_BETWEEN_PLACES = 1 / math.cos(0.5 * math.pi / _ENCLOSING_PLACES)  # what a mixture of two places loses, made up
_CORNERS_RAD = (np.arange(8) + 0.5) * math.tau / 8
_POLYGON = np.stack([np.zeros(8), np.cos(_CORNERS_RAD), _BETWEEN_PLACES * np.sin(_CORNERS_RAD)], axis=1)
_POLYGON /= math.cos(math.pi / 8)
_USUAL_REVOLUTIONS = 0.15  # the length of a finite burn whose size is not known yet
_GOLDEN = (math.sqrt(5) - 1) / 2


class BurnGrid(NamedTuple):
    times_s: Floats
    """Ascending."""
    directions: Floats
    """Unit vectors: radial, along-track and cross-track."""
    durations_s: Floats | None = None
    """Over which each is spread, if the satellite has a thruster."""


class Windows(NamedTuple):
    """Stretches of a grid, each of which has room for a few burns."""

    firsts: Ints
    burn_counts: Floats


def gap_s(linear: LinearFlight) -> float:
    return linear.body.limits.min_impulse_gap_s + GAP_MARGIN_S


def cycle_s(linear: LinearFlight) -> float:
    """About the least time from one ignition to the next."""
    return gap_s(linear) + min(linear.longest_burn_s, 0.5 * linear.period_s)


def coarse_grid(linear: LinearFlight, until_s: float, offset: float) -> tuple[BurnGrid, Windows]:
    """A few places round one revolution in each window. Windows last one gap at first, and several later on.

    `offset`, from 0 to 1, moves the places round the orbit.
    """
    gap, (edges_s, counts), places_s = cycle_s(linear), _windows(linear, until_s), list[Floats]()
    for window, count in enumerate(counts):
        places, turn = (_LATER_PLACES, (offset + _GOLDEN * window) % 1) if window else (_FIRST_PLACES, 0.0)
        round_s = min(gap, linear.period_s) * (np.arange(places) + turn) / places
        places_s.append(edges_s[window] + (count - 1) // 2 * gap + round_s)
    along_s = np.concatenate([*places_s, _before_tasks_s(linear, _LATER_PLACES)])
    grid = _grid(linear, along_s, np.concatenate([np.zeros(0), *places_s[:_WINDOWS_ACROSS]]), until_s)
    windows, firsts = np.unique(np.searchsorted(edges_s, grid.times_s, "right") - 1, return_index=True)
    return grid, Windows(firsts, np.append(counts, len(linear.burns))[windows].astype(float))


def enclosing_grid(linear: LinearFlight, until_s: float, budget_m_s: float) -> tuple[BurnGrid, Windows]:
    """For a bound: mixtures of its burns do what any burn could. So it is denser, and has nothing random in it.

    Where a burn leaves the track, the directions lie on a polygon round the circle, and are longer than 1.
    """
    (edges_s, counts), period_s = _windows(linear, until_s), linear.period_s
    if not counts or not budget_m_s:
        return BurnGrid(np.zeros(0), np.zeros((0, 3))), Windows(np.zeros(0, np.int64), np.zeros(0))
    # A golden share beyond a whole number spreads the places round the orbit.
    revolutions = (until_s - edges_s[0]) / (_ENCLOSING_STEPS * period_s)
    if revolutions < 1 - _GOLDEN:
        step_s = period_s / (min(1 // revolutions, _FINE_PLACES) + 1 - _GOLDEN)
    else:
        step_s = period_s * (revolutions // 1 + 1 - _GOLDEN)
    first_s = edges_s[0] + period_s * np.arange(_FINE_PLACES) / _FINE_PLACES
    along_s = np.unique(
        [*first_s, *np.arange(edges_s[0], until_s, step_s), *edges_s, *_before_tasks_s(linear, _FINE_PLACES)]
    )
    half_round_s = 0.5 * period_s * np.arange(_ENCLOSING_PLACES) / _ENCLOSING_PLACES
    # Every window needs them: a turn of the plane comes almost free with a burn along the track, whenever that is.
    parts = [(along_s, ALONG), ((np.array(edges_s[:-1])[:, None] + half_round_s).ravel(), _POLYGON)]
    times_s = np.concatenate([np.repeat(own_s, len(directions)) for own_s, directions in parts])
    directions = np.concatenate([np.tile(directions, (len(own_s), 1)) for own_s, directions in parts])
    order = np.argsort(times_s, kind="stable")
    order = order[(times_s[order] >= edges_s[0]) & (times_s[order] < until_s)]
    windows, firsts = np.unique(np.searchsorted(edges_s, times_s[order], "right") - 1, return_index=True)
    return BurnGrid(times_s[order], directions[order]), Windows(firsts, np.array(counts, float)[windows])


def spaced_grid(linear: LinearFlight, until_s: float, windows: int) -> tuple[BurnGrid, Windows]:
    """One place in each window, and none within a gap of the flight's own burns. So all burns can go together."""
    gap, own_s, (edges_s, counts) = cycle_s(linear), linear.burns["time_s"], _windows(linear, until_s, windows)
    places_s = np.array(edges_s[:-1]) + (np.array(counts) - 1) // 2 * gap
    for time_s in own_s:
        places_s = np.where(np.abs(places_s - time_s) < gap, time_s + np.copysign(gap, places_s - time_s), places_s)
    kept_s = own_s.tolist()
    for time_s in places_s.tolist():
        kept_s += [time_s] * all(abs(time_s - other_s) > gap - 1e-3 for other_s in kept_s)
    along_s = np.sort(kept_s)
    grid = _grid(linear, along_s, along_s[along_s >= edges_s[0]][:_WINDOWS_ACROSS], until_s)
    times_s, firsts = np.unique(grid.times_s, return_index=True)
    return grid, Windows(firsts, np.maximum(np.diff(times_s, append=until_s) // gap, 1.0))


def fine_grid(linear: LinearFlight, until_s: float, near_s: Floats) -> BurnGrid:
    """Places round every revolution, or in a long mission round some, among them those at the times `near_s`."""
    step_s = gap_s(linear) / math.ceil(
        gap_s(linear) / (linear.period_s / _FINE_PLACES)
    )  # so that burns can follow at once
    along_s, across_s = fine_places_s(linear, step_s, until_s, near_s)
    return _grid(linear, along_s, across_s, until_s)


def fine_places_s(linear: LinearFlight, step_s: float, until_s: float, near_s: Floats) -> tuple[Floats, Floats]:
    """All that are kept, and those that lie close to the start or to `near_s`."""
    start_s = linear.body.limits.first_burn_s
    steps = np.arange(math.ceil((until_s - start_s) / step_s))
    revolutions = steps // _FINE_PLACES
    stride = math.ceil((len(steps) + 1) / (_FINE_PLACES * _FINE_REVOLUTIONS))
    times_s, wanted_s = start_s + step_s * steps, np.append(near_s, start_s)
    close = np.abs(times_s[:, None] - wanted_s).min(axis=1) <= 0.6 * linear.period_s
    along_s = times_s[close | (revolutions % stride == 0) | (revolutions < _FINE_REVOLUTIONS // 4)]
    return np.concatenate([along_s, _before_tasks_s(linear, _FINE_PLACES)]), times_s[close]


def turning_grid(linear: LinearFlight, angle_rad: float) -> BurnGrid:
    """At the flight's own burns: their directions, those turned a little, and the axes."""
    directions = []
    for impulse in impulses_m_s(linear.burns):
        own = impulse / math.hypot(*impulse)
        first = np.cross(own, np.eye(3)[np.argmin(np.abs(own))])
        sideways = np.array([first, np.cross(own, first)]) / math.hypot(*first)
        turned = [math.cos(angle) * own + math.sin(angle) * sideways for angle in np.array([1, -1, 4, -4]) * angle_rad]
        directions.append(np.concatenate([[own, -own], *turned, sideways, -sideways]))
    count = len(directions[0]) if directions else 0
    times_s, durations_s = np.repeat([linear.burns["time_s"], linear.durations_s], count, axis=1)
    return BurnGrid(times_s, np.concatenate([np.zeros((0, 3)), *directions]), durations_s)


def _windows(linear: LinearFlight, until_s: float, most: int = WINDOWS) -> tuple[list[float], list[int]]:
    """Their edges, and how many gaps each lasts."""
    gap, start_s = cycle_s(linear), linear.body.limits.first_burn_s
    edges_s, counts = [start_s], list[int]()
    while edges_s[-1] < until_s:
        length_s = min(0.5 * (edges_s[-1] - start_s), (until_s - start_s) / most)
        counts.append(math.ceil(max(length_s / gap, 1.0) - 1e-6))
        edges_s.append(edges_s[-1] + counts[-1] * gap)
    return edges_s, counts


def _before_tasks_s(linear: LinearFlight, places: int) -> Floats:
    """The last revolution before each later task, since fuel may cost less there."""
    starts_s = np.array([task.start_s for task in linear.scenario.tasks[1:]])
    return (starts_s[:, None] - 1.0 - linear.period_s * np.arange(places) / places).ravel()


def _grid(linear: LinearFlight, along_s: Floats, across_s: Floats, until_s: float) -> BurnGrid:
    """With the flight's own burns too, so that it is itself a solution."""
    along_s, across_s = (
        np.unique(own[(own >= 0) & (own < until_s) & may_burn_at(linear.spacecraft, own)])
        for own in (along_s, across_s)
    )
    own = impulses_m_s(linear.burns)
    times_s = np.concatenate([np.repeat(along_s, len(ALONG)), np.repeat(across_s, len(ACROSS)), linear.burns["time_s"]])
    directions = np.concatenate(
        [
            np.tile(ALONG, (len(along_s), 1)),
            np.tile(ACROSS, (len(across_s), 1)),
            own / np.sqrt((own**2).sum(axis=1, keepdims=True)),
        ]
    )
    usual_s = min(linear.longest_burn_s, _USUAL_REVOLUTIONS * linear.period_s)
    order, durations_s = (
        np.argsort(times_s, kind="stable"),
        np.append(np.full(len(times_s) - len(own), usual_s), linear.durations_s),
    )
    return BurnGrid(times_s[order], directions[order], durations_s[order])

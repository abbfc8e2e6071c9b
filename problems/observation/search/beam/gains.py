"""What every impulse of a grid would gain, for sixteen places round the orbit at once, in vector instructions.

An along-track impulse changes the period by a share y. It then delays the satellite at a place by
y (τ − 4/3 sin Δu / n) and raises it by 2/3 a y (1 − cos Δu), τ and Δu being counted from the burn (Hill's equations).
A turn of the plane by θ moves the track sideways by R θ sin Δu, whatever y is.
So each predicted pass pays over one interval of y. The ends of the intervals are marked on the grid, and a running
sum gives the gain of every impulse. Single precision resolves some metres, and y is counted in steps of the grid.
"""

from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray

from overflight.models.compilation import inlined, kernel, single
from overflight.models.constants import Ints
from overflight.models.records import Record, Records
from overflight.problems.observation.search.beam.predicted_passes import PredictedPass

LANES = 16
"""Places at once."""

_WAIT, _COS, _SIN, _PER_S, _LOW_TAN, _HIGH_TAN, _TO_LOW, _TO_HIGH, _TO_TOP, _POINTS, _PER_KM = range(11)
_BLOCK, _FIELDS = 128, 11
_TINY = 1e-20  # a zero slope gives an edge far away, on the right side

_Lanes = Annotated[NDArray[np.float32], np.dtype((np.float32, LANES))]
_Indices = Annotated[NDArray[np.int32], np.dtype((np.int32, _BLOCK))]


class GridRow(Record):
    """One step of y, at each place. Within a record the compiler knows that arrays don't overlap."""

    points: _Lanes
    per_step: _Lanes
    """The gain is `points` + `per_step` × the steps from y = 0."""
    looks: _Lanes
    net: _Lanes
    """The gain less the price of the impulse."""
    across2: _Lanes
    """The square of the price of the burn's part across the track. Every row has it, for the vector instructions."""
    is_hopeful: Annotated[NDArray[np.int32], np.dtype((np.int32, LANES))]


class Intervals(Record):
    """Room for a block of passes, and for the rows of the grid in which each pays."""

    passes: Annotated[NDArray[np.float32], np.dtype((np.float32, (_FIELDS, _BLOCK)))]
    slope: Annotated[NDArray[np.float32], np.dtype((np.float32, _BLOCK))]
    first: _Indices
    stop: _Indices


class BurnPlace(Record):
    """Where a burn would be."""

    time_s: float
    cos_u: float
    sin_u: float
    turn_rad: float
    """By which the burn also turns the plane."""
    across_m_s: float
    """What that turn takes."""


class Response(NamedTuple):
    """What a step of y does: the delay for each second flown, and the scales of the periodic delay and the rise."""

    drift: float
    swing_s: float
    rise_km: float
    top_km: float
    """Looks count up to this radius."""
    error_share: float
    ground_km: float
    node_drift_rad_s: float
    """By how much faster the node drifts for each radian of inclination, times the inclination's sine."""


class Hope(NamedTuple):
    """How gains count, in points, and what an impulse needs for its rank to be worth working out."""

    kept: float
    per_look: float
    room: float
    per_m_s: float
    per_step: float
    regained_per_step: float
    most_regained: float
    """An impulse may win back some of the cost-to-go."""
    needed: float
    stride: int
    jitter: int
    """Besides the peaks of the net gain, every `stride`th cell is hopeful, so that paths can steer for later slots."""


@kernel
def mark_intervals(
    rows: Records[GridRow],
    work: Intervals,
    passes: Records[PredictedPass],
    places: Records[BurnPlace],
    response: Response,
) -> None:
    """`rows` has a spare one at its end."""
    numbers = rows.view(np.float32)
    for index in range(len(numbers)):
        numbers[index] = 0.0
    for begin in range(0, len(passes), _BLOCK):
        count = min(len(passes) - begin, _BLOCK)
        for index in range(count):
            _load(passes[begin + index], places[0].time_s, response.top_km, work.passes, index)
        for lane in range(LANES):
            _find_intervals(work, count, places[lane], places[0].time_s, response, len(rows) // 2 - 1)
            for index in range(count):
                first, stop = rows[np.uint64(work.first[index])], rows[np.uint64(work.stop[index])]
                own, slope = work.passes[_POINTS, index], work.slope[index]
                first.points[lane] += own
                first.per_step[lane] += slope
                first.looks[lane] += single(1.0)
                stop.points[lane] -= own
                stop.per_step[lane] -= slope
                stop.looks[lane] -= single(1.0)


@kernel
def sum_up(rows: Records[GridRow], places: Records[BurnPlace], hope: Hope, hopeful: Ints) -> int:
    """Turn the marks into gains. Write to `hopeful` the rows that have a hopeful lane, and return their number."""
    kept, per_look, room, zero = single(hope.kept), single(hope.per_look), single(hope.room), single(0.0)
    middle, count, mask, least = len(rows) // 2 - 1, 0, np.int32(hope.stride - 1), max(room, single(1.0))
    for lane in range(LANES):
        rows[1].points[lane] += rows[0].points[lane]
        rows[1].per_step[lane] += rows[0].per_step[lane]
        rows[1].looks[lane] += rows[0].looks[lane]
        rows[1].across2[lane] = (hope.per_m_s * places[lane].across_m_s) ** 2
        rows[0].net[lane] = rows[1].net[lane] = -np.inf
    for index in range(len(rows) - 3):
        earlier, before, row, offset = rows[index], rows[index + 1], rows[index + 2], index + 1 - middle
        steps, price = single(offset + 1), single(hope.per_step * abs(offset + 1))
        needed = single(hope.needed - min(hope.most_regained, hope.regained_per_step * abs(offset)))
        found, turn = np.int32(0), np.int32(index + hope.jitter)
        for lane in range(LANES):
            points, per_step = row.points[lane] + before.points[lane], row.per_step[lane] + before.per_step[lane]
            looks = row.looks[lane] + before.looks[lane]
            row.points[lane], row.per_step[lane], row.looks[lane] = points, per_step, looks
            gain = (kept * (points + per_step * steps) - per_look * looks) * (
                room / (looks if looks > least else least)
            )
            row.across2[lane] = across2 = before.across2[lane]
            row.net[lane] = net = (gain if looks > zero else zero) - np.sqrt(price * price + across2)
            is_peak = (earlier.net[lane] <= before.net[lane]) & (before.net[lane] > net)
            is_due = np.int32(turn + np.int32(5 * lane)) & mask == 0
            before.is_hopeful[lane] = is_hopeful = np.int32((is_peak | is_due) & (before.net[lane] > needed))
            found = np.int32(found | is_hopeful)
        hopeful[count] = index + 1
        count += (found != 0) & (offset != 0)
    return count


@inlined
def _load(seen: PredictedPass, zero_s: float, top_km: float, table: NDArray[np.float32], index: int) -> None:
    miss_km = seen.miss_km - seen.miss_per_s * seen.delay_s
    table[_WAIT, index], table[_COS, index], table[_SIN, index] = seen.coast_s - zero_s, seen.cos_u, seen.sin_u
    table[_PER_S, index], table[_LOW_TAN, index], table[_HIGH_TAN, index] = seen.miss_per_s, seen.low_tan, seen.high_tan
    table[_TO_LOW, index], table[_TO_HIGH, index] = miss_km - seen.low_km, seen.high_km - miss_km
    table[_TO_TOP, index], table[_POINTS, index] = min(top_km - seen.radius_km, 1e6), seen.points
    table[_PER_KM, index] = seen.per_km


@inlined
def _find_intervals(
    work: Intervals, count: int, place: BurnPlace, zero_s: float, response: Response, middle: int
) -> None:
    """A pass that never pays begins and ends in the spare row."""
    table, reach, zero, error = work.passes, single(middle), single(0.0), single(response.error_share)
    time_s, cos_u, sin_u = single(place.time_s - zero_s), single(place.cos_u), single(place.sin_u)
    drift, swing_s, most_km = single(response.drift), single(response.swing_s), single(response.rise_km)
    turn_km = single(place.turn_rad * response.ground_km)
    node_km_s = single(response.node_drift_rad_s) * turn_km * cos_u
    for index in range(count):
        cos = table[_COS, index] * cos_u + table[_SIN, index] * sin_u
        sin = table[_SIN, index] * cos_u - table[_COS, index] * sin_u
        wait_s = table[_WAIT, index] - time_s
        later = single(1.0) if wait_s > zero else zero
        drift_km = later * table[_PER_S, index] * (wait_s * drift - swing_s * sin)
        rise_km = later * most_km * (single(1.0) - cos)
        aside_km = later * (node_km_s * wait_s * table[_COS, index] - turn_km * sin)
        to_high_km, to_low_km = table[_TO_HIGH, index] - aside_km, table[_TO_LOW, index] + aside_km
        low, high = _narrowed(-reach, reach, drift_km - table[_HIGH_TAN, index] * rise_km, to_high_km)
        low, high = _narrowed(low, high, table[_LOW_TAN, index] * rise_km - drift_km, to_low_km)
        low, high = _narrowed(low, high, rise_km, table[_TO_TOP, index])
        slope = table[_PER_KM, index] * rise_km
        low, high = _narrowed(low, high, -slope, table[_POINTS, index])
        first = np.ceil(low + error * abs(low)) + reach
        stop, spare = np.floor(high - error * abs(high)) + reach + single(1.0), reach + reach + single(1.0)
        work.first[index] = np.int32(first if first < stop else spare)
        work.stop[index], work.slope[index] = np.int32(stop if first < stop else spare), slope


@inlined
def _narrowed(low: float, high: float, slope: float, limit: float) -> tuple[float, float]:
    """The part of an interval where slope × y ≤ limit."""
    edge = limit / (slope + single(_TINY))
    is_lower = slope < single(0.0)
    return (edge if is_lower & (edge > low) else low), (edge if (not is_lower) & (edge < high) else high)

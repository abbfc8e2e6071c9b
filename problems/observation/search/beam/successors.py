"""Successors: the children that each node could have, ranked by a linear estimate without being flown.

An along-track impulse changes the period by a share y. It then delays the satellite at a place by
y (τ − 4/3 sin Δu / n) and raises it by 2/3 a y (1 − cos Δu), τ and Δu being counted from the burn (Hill's equations).
So each predicted pass pays over one interval of y, and adding the intervals up on a grid ranks every impulse at once.
"""

import math
from typing import NamedTuple

from overflight.models.compilation import kernel
from overflight.models.constants import Floats
from overflight.models.fast.leg import Leg, angles_at, apsides_km, shape_at
from overflight.models.fast.slot import Spacecraft, delta_v_left_m_s
from overflight.models.records import Records
from overflight.problems.observation.search.beam.diversity import DiversityBins, enter, scramble
from overflight.problems.observation.search.beam.nodes import Beam, Costs, Node, Stage, delta_v_points, storage_cost
from overflight.problems.observation.search.beam.predicted_passes import (
    Encounter,
    PredictedPass,
    predict_encounters,
    predict_passes,
)

_AIM_SHARE = 0.7  # of the slot: where a child is held to its estimate, which halves the worst error of the estimate
_LINK_OFFSETS = (0.0, -0.6, 0.6)  # of the interval that meets a relay
_FLOOR_MARGIN_KM = 0.3
_LARGEST_ECCENTRICITY = 0.12  # the fast model's series hold to about here


class ImpulseGrid(NamedTuple):
    """The impulses that are tried in one slot."""

    window_s: float
    """Burns lie within this of the slot's start."""
    places: int
    """Round one revolution."""
    changes: Floats
    """Evenly spaced changes of period, with zero in the middle."""
    stride: int
    """Besides the best changes, every `stride`th is entered, so that a path can steer for a later slot."""
    salt: int
    revolutions_per_day: float
    """The phase that moves a ground track as far as one radian of node does."""


class Scratch(NamedTuple):
    """Room for one node's predictions, and for three numbers at each change of period."""

    passes: Records[PredictedPass]
    encounters: Records[Encounter]
    points: Floats
    looks: Floats
    ranks: Floats


class _Burn(NamedTuple):
    """A node and a place to burn at, and the coasting orbit at the slot's end."""

    parent: int
    delay_s: float
    time_s: float
    end_s: float
    cos_u: float
    sin_u: float
    a_km: float
    ex: float
    ey: float
    track_rad: float
    node_factor: float


@kernel
def enter_successors(
    stage: Stage, grid: ImpulseGrid, beam: Beam, scratch: Scratch, bins: DiversityBins, first: int, stop: int
) -> None:
    """Enter the successors of the nodes from `first` up to `stop` into `bins`."""
    environment, spacecraft, _, _, costs, from_s, to_s = stage
    reach, rotation_rad_s = grid.changes[-1], environment.forces.planet.rotation_rad_s
    for parent in range(first, stop):
        node, leg = beam.nodes[parent], beam.legs[parent]
        earliest_s = max(from_s, leg.last_impulse_s + spacecraft.min_impulse_gap_s)
        span_s = min(from_s + grid.window_s - earliest_s, math.tau / leg.phase_rate)
        places = math.ceil(grid.places * span_s * leg.phase_rate / math.tau) if reach > 0 else 0
        seen = predict_passes(stage, leg, beam.earned[parent], reach, scratch.passes)
        contact_points, met = storage_cost(costs, node), 0
        if contact_points > 0:
            met = predict_encounters(environment.receivers, leg, from_s, to_s, reach, scratch.encounters)
        jitter = scramble(grid.salt + parent)
        for place in range(max(places, 1)):
            time_s = earliest_s + span_s * (place + (jitter & 255) / 256) / places if places > 0 else from_s
            burn = _burn_at(grid, leg, parent, time_s, from_s, to_s, rotation_rad_s)
            _add_up(spacecraft, grid, leg, burn, scratch.passes[:seen], scratch)
            _rank_changes(spacecraft, costs, grid, node, leg, burn, scratch)
            if place == 0:
                coast = _burn_at(grid, leg, parent, from_s, from_s, to_s, rotation_rad_s)
                _enter(bins, leg, coast, 0.0, scratch.ranks[len(scratch.ranks) // 2], node.stored, to_s)
            if places > 0:
                _enter_changes(bins, grid, node, leg, burn, scratch, (jitter >> 8) + place)
                _enter_encounters(bins, grid, leg, burn, scratch.encounters[:met], scratch.ranks, contact_points)


@kernel
def _burn_at(
    grid: ImpulseGrid, leg: Leg, parent: int, time_s: float, from_s: float, to_s: float, rotation_rad_s: float
) -> _Burn:
    phase = angles_at(leg, time_s)[1]
    cos, sin = math.cos(phase), math.sin(phase)
    lead = 2 * (leg.ex * sin - leg.ey * cos)
    a, ex, ey = shape_at(leg, to_s)
    raan, end_phase = angles_at(leg, to_s)
    # Turning the plane moves the ground track as a delay does, and a slower orbit's node also drifts more slowly.
    spin = rotation_rad_s - leg.raan_rate
    track, node_factor = end_phase + raan * grid.revolutions_per_day, 1 + 7 / 3 * leg.raan_rate / spin
    cos_u, sin_u = cos - lead * sin, sin + lead * cos
    return _Burn(parent, time_s - from_s, time_s, to_s, cos_u, sin_u, a, ex, ey, track, node_factor)


@kernel
def _sensitivities(leg: Leg, burn: _Burn, seen: PredictedPass | Encounter, node_factor: float) -> tuple[float, float]:
    """The delay (s) and the rise (km) at a place, per unit change of period."""
    cos, sin = seen.cos_u * burn.cos_u + seen.sin_u * burn.sin_u, seen.sin_u * burn.cos_u - seen.cos_u * burn.sin_u
    return (seen.coast_s - burn.time_s) * node_factor - 4 / 3 * sin / leg.phase_rate, 2 / 3 * leg.a_km * (1 - cos)


@kernel
def _add_up(
    spacecraft: Spacecraft, grid: ImpulseGrid, leg: Leg, burn: _Burn, passes: Records[PredictedPass], scratch: Scratch
) -> None:
    """Fill in the points, and the number of looks, that each change of period would bring."""
    changes, points, looks, top_km = grid.changes, scratch.points, scratch.looks, spacecraft.sensor.max_radius_km
    middle, error = len(changes) // 2, spacecraft.burn_error_share
    per_step = 1 / changes[middle + 1] if middle else 0.0
    for index in range(len(changes)):
        points[index] = looks[index] = 0.0
    for seen in passes:
        later = seen.coast_s > burn.time_s
        delay_s, rise_km = _sensitivities(leg, burn, seen, burn.node_factor) if later else (0.0, 0.0)
        miss_km, drift_km = seen.miss_km - seen.miss_per_s * seen.delay_s, seen.miss_per_s * delay_s
        low, high = _narrowed(changes[0], changes[-1], drift_km - seen.high_tan * rise_km, seen.high_km - miss_km)
        low, high = _narrowed(low, high, seen.low_tan * rise_km - drift_km, miss_km - seen.low_km)
        low, high = _narrowed(low, high, rise_km, top_km - seen.radius_km)
        low, high = low + error * abs(low), high - error * abs(high)
        if low <= high:
            for index in range(middle + math.ceil(low * per_step), middle + math.floor(high * per_step) + 1):
                gain = seen.points + seen.per_km * rise_km * changes[index]
                points[index] += max(gain, 0.0)
                looks[index] += gain > 0


@kernel
def _narrowed(low: float, high: float, slope: float, limit: float) -> tuple[float, float]:
    """The part of an interval where slope × y ≤ limit."""
    edge = limit / (slope + 1e-300)  # a zero slope gives an edge at infinity, on the right side
    return max(low, edge if slope < 0 else low), min(high, high if slope < 0 else edge)


@kernel
def _rank_changes(
    spacecraft: Spacecraft, costs: Costs, grid: ImpulseGrid, node: Node, leg: Leg, burn: _Burn, scratch: Scratch
) -> None:
    changes, points, looks, ranks = grid.changes, scratch.points, scratch.looks, scratch.ranks
    a, ex, ey, rate = burn.a_km, burn.ex, burn.ey, leg.phase_rate
    short_period_km = apsides_km(leg, burn.end_s)[0] - a * (1 - math.sqrt(ex * ex + ey * ey))
    spare_m_s, m_s_per_change = delta_v_left_m_s(spacecraft, leg.mass_kg, costs.min_mass_kg), 1e3 / 3 * rate * a
    most_m_s = min(delta_v_left_m_s(spacecraft, leg.mass_kg, spacecraft.min_mass_kg), spacecraft.max_impulse_m_s)
    room, base = float(costs.storage - node.stored), node.points - storage_cost(costs, node)
    needs_contact = costs.looks_to_come - node.taken + node.stored > costs.storage
    per_look = costs.per_stored * (0.5 + node.stored / costs.storage) * needs_contact
    kept, floor_km = 1 - costs.undelivered_share, spacecraft.min_radius_km + _FLOOR_MARGIN_KM
    for index in range(len(changes)):
        grown = 2 / 3 * changes[index]
        impulse_m_s = abs(m_s_per_change * changes[index] * (1 - changes[index]))
        new_ey = ey + grown * burn.sin_u
        e = math.sqrt((ex + grown * burn.cos_u) ** 2 + new_ey**2)
        perigee_km, apogee_km = a * (1 + grown) * (1 - e) + short_period_km, a * (1 + grown) * (1 + e) + short_period_km
        gain = (kept * points[index] - per_look * looks[index]) * min(room / (looks[index] + 1e-9), 1.0)
        rank = base + gain + delta_v_points(costs, rate, spare_m_s - impulse_m_s, perigee_km, apogee_km, a * new_ey)
        affordable = ((impulse_m_s <= most_m_s) & (apogee_km <= spacecraft.max_radius_km)) | (impulse_m_s == 0)
        ranks[index] = rank if (perigee_km >= floor_km) & affordable & (e < _LARGEST_ECCENTRICITY) else -math.inf


@kernel
def _enter_changes(
    bins: DiversityBins, grid: ImpulseGrid, node: Node, leg: Leg, burn: _Burn, scratch: Scratch, jitter: int
) -> None:
    ranks, changes, floor = scratch.ranks, grid.changes, bins.floor
    aim_s, due = burn.time_s + _AIM_SHARE * (burn.end_s - burn.time_s), jitter % grid.stride
    for index in range(1, len(changes) - 1):
        rank = ranks[index]
        if rank > floor and changes[index] != 0 and (due == 0 or ranks[index - 1] <= rank > ranks[index + 1]):
            _enter(bins, leg, burn, changes[index], rank, node.stored + int(scratch.looks[index]), aim_s)
        due = due - 1 if due else grid.stride - 1


@kernel
def _enter_encounters(
    bins: DiversityBins,
    grid: ImpulseGrid,
    leg: Leg,
    burn: _Burn,
    encounters: Records[Encounter],
    ranks: Floats,
    contact_points: float,
) -> None:
    """Enter the impulses that meet a relay. These aim finer than the grid."""
    changes, middle = grid.changes, len(grid.changes) // 2
    for seen in encounters:
        delay_s, rise_km = _sensitivities(leg, burn, seen, 1.0)
        if seen.coast_s <= burn.time_s or abs(seen.delay_s) >= changes[-1] * delay_s:
            continue
        room2 = seen.range_km**2 - (seen.above_km - rise_km * seen.delay_s / delay_s) ** 2
        for offset in _LINK_OFFSETS:
            change = (seen.delay_s + offset * math.sqrt(max(room2, 0.0)) / seen.miss_per_s) / delay_s
            if room2 > 0 and abs(change) < changes[-1]:
                rank = ranks[middle + round(change / changes[middle + 1])] + contact_points
                _enter(bins, leg, burn, change, rank, 0, seen.coast_s)


@kernel
def _enter(bins: DiversityBins, leg: Leg, burn: _Burn, change: float, rank: float, stored: int, aim_s: float) -> None:
    lag_rad = leg.phase_rate * (burn.end_s - burn.time_s) * burn.node_factor * change * (1 - change)
    place = enter(bins, rank, burn.track_rad - lag_rad, burn.a_km * (1 + 2 / 3 * change), stored)
    if place >= 0:
        successor = bins.successors[place]
        successor.parent, successor.delay_s = burn.parent, burn.delay_s
        successor.period_change, successor.aim_s = change, aim_s

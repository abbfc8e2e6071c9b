"""Offers: the children that each node could have, ranked by a linear estimate without being flown.

An along-track impulse changes the period by a share y. It then delays the satellite at a place by
y (τ − 4/3 sin Δu / n) and raises it by 2/3 a y (1 − cos Δu), τ and Δu being counted from the burn (Hill's equations).
So each sighting pays over one interval of y, and adding the intervals into bins ranks every impulse at once.
"""

import math
from typing import Any, NamedTuple

from overflight.models.compilation import kernel
from overflight.models.constants import Floats
from overflight.models.fast.leg import Leg, angles_at, apsides_km, shape_at
from overflight.models.fast.slot import Craft, Scene, Watch
from overflight.optim.beam.appraisal import Appraisal
from overflight.optim.beam.cells import Cells, enter, scramble
from overflight.optim.beam.nodes import Beam, Costs, fuel_points, spare_m_s, storage_cost
from overflight.optim.beam.sightings import sight_relays, sight_targets

_AIM_SHARE = 0.7  # of the slot: where a child is held to its estimate, which halves the worst error of the estimate
_LINK_OFFSETS = (0.0, -0.6, 0.6)  # of the interval that meets a relay
_FLOOR_MARGIN_KM = 0.3
_LARGEST_ECCENTRICITY = 0.12  # the fast model's series hold to about here
_TRACK_PER_NODE = 15.0  # revolutions a day: the phase that moves a ground track as far as one radian of node does


class Steering(NamedTuple):
    """The impulses that are tried in one slot."""

    from_s: float
    to_s: float
    window_s: float
    """Burns lie within this of the slot's start."""
    places: int
    changes: Floats
    """The bins: evenly spaced changes of period, zero in the middle."""
    stride: int
    """Besides the best bins, every `stride`th is offered, so that a path can steer for a later slot."""
    salt: int


class Scratch(NamedTuple):
    targets: Any
    relays: Any
    points: Floats
    looks: Floats
    ranks: Floats


class _Burn(NamedTuple):
    """A place to burn at, and the coasting orbit at the slot's end."""

    time_s: float
    cos_u: float
    sin_u: float
    a_km: float
    ex: float
    ey: float
    track_rad: float
    node_factor: float


@kernel
def make_offers(
    scene: Scene,
    craft: Craft,
    watch: Watch,
    appraisal: Appraisal,
    costs: Costs,
    steering: Steering,
    beam: Beam,
    scratch: Scratch,
    cells: Cells,
    first: int,
    stop: int,
) -> None:
    """Enter the offers of the nodes from `first` up to `stop` into `cells`."""
    from_s, to_s, reach = steering.from_s, steering.to_s, steering.changes[-1]
    for parent in range(first, stop):
        node, leg = beam.nodes[parent], beam.legs[parent]
        earliest_s = max(from_s, leg.last_impulse_s + craft.min_impulse_gap_s)
        span_s = min(from_s + steering.window_s - earliest_s, math.tau / leg.phase_rate)
        places = math.ceil(steering.places * span_s * leg.phase_rate / math.tau) if reach > 0 else 0
        seen = sight_targets(
            scene, craft, watch, appraisal, leg, beam.accounts[parent], from_s, to_s, reach, scratch.targets
        )
        relief = storage_cost(costs, node)
        met = sight_relays(scene.receivers, leg, from_s, to_s, reach, scratch.relays) if relief > 0 else 0
        luck = scramble(steering.salt + parent)
        for place in range(max(places, 1)):
            time_s = earliest_s + span_s * (place + (luck & 255) / 256) / places if places > 0 else from_s
            burn = _burn_at(leg, time_s, to_s, scene.planet.rotation_rad_s)
            _add_up(craft, steering, leg, burn, scratch.targets[:seen], scratch)
            _rank_bins(craft, costs, steering, node, leg, burn, scratch)
            if place == 0:
                coast = _burn_at(leg, from_s, to_s, scene.planet.rotation_rad_s)
                _offer(
                    cells, steering, parent, leg, coast, 0.0, scratch.ranks[len(scratch.ranks) // 2], node.stored, to_s
                )
            if places > 0:
                _offer_bins(cells, steering, parent, node, leg, burn, scratch, (luck >> 8) + place)
                _offer_links(cells, steering, parent, leg, burn, scratch.relays[:met], scratch.ranks, relief)


@kernel
def _burn_at(leg: Leg, time_s: float, to_s: float, rotation_rad_s: float) -> _Burn:
    phase = angles_at(leg, time_s)[1]
    cos, sin = math.cos(phase), math.sin(phase)
    lead = 2 * (leg.ex * sin - leg.ey * cos)
    a, ex, ey = shape_at(leg, to_s)
    raan, end_phase = angles_at(leg, to_s)
    # Turning the plane moves the ground track as a delay does, and a slower orbit's node also drifts more slowly.
    spin = rotation_rad_s - leg.raan_rate
    track = end_phase + raan * _TRACK_PER_NODE
    return _Burn(time_s, cos - lead * sin, sin + lead * cos, a, ex, ey, track, 1 + 7 / 3 * leg.raan_rate / spin)


@kernel
def _leverage(leg: Leg, burn: _Burn, seen: Any, node_factor: float) -> tuple[float, float]:
    """The delay (s) and the rise (km) at a sighting, per unit change of period."""
    cos, sin = seen.cos_u * burn.cos_u + seen.sin_u * burn.sin_u, seen.sin_u * burn.cos_u - seen.cos_u * burn.sin_u
    return (seen.coast_s - burn.time_s) * node_factor - 4 / 3 * sin / leg.phase_rate, 2 / 3 * leg.a_km * (1 - cos)


@kernel
def _add_up(craft: Craft, steering: Steering, leg: Leg, burn: _Burn, targets: Any, scratch: Scratch) -> None:
    """Fill the bins with the points, and the number of looks, that each change of period would bring."""
    changes, points, looks, camera = steering.changes, scratch.points, scratch.looks, craft.camera
    middle = len(changes) // 2
    per_bin = 1 / changes[middle + 1] if middle else 0.0
    for index in range(len(changes)):
        points[index] = looks[index] = 0.0
    for seen in targets:
        delay_s, rise_km = _leverage(leg, burn, seen, burn.node_factor) if seen.coast_s > burn.time_s else (0.0, 0.0)
        miss_km, drift_km, widening_km = (
            seen.miss_km - seen.miss_per_s * seen.delay_s,
            seen.miss_per_s * delay_s,
            camera.tan_half_angle * rise_km,
        )
        low, high = _narrowed(changes[0], changes[-1], drift_km - widening_km, seen.allowed_km - miss_km)
        low, high = _narrowed(low, high, -drift_km - widening_km, seen.allowed_km + miss_km)
        low, high = _narrowed(low, high, rise_km, camera.max_radius_km - seen.radius_km)
        if low <= high:
            for index in range(middle + math.ceil(low * per_bin), middle + math.floor(high * per_bin) + 1):
                gain = seen.points + seen.per_km * rise_km * changes[index]
                points[index] += max(gain, 0.0)
                looks[index] += gain > 0


@kernel
def _narrowed(low: float, high: float, slope: float, limit: float) -> tuple[float, float]:
    """The part of an interval where slope × y ≤ limit."""
    edge = limit / (slope + 1e-300)  # a zero slope gives an edge at infinity, on the right side
    return max(low, edge if slope < 0 else low), min(high, high if slope < 0 else edge)


@kernel
def _rank_bins(
    craft: Craft, costs: Costs, steering: Steering, node: Any, leg: Leg, burn: _Burn, scratch: Scratch
) -> None:
    changes, points, looks, ranks = steering.changes, scratch.points, scratch.looks, scratch.ranks
    a, ex, ey, rate = burn.a_km, burn.ex, burn.ey, leg.phase_rate
    wobble_km = apsides_km(leg, steering.to_s)[0] - a * (1 - math.sqrt(ex * ex + ey * ey))
    spare, speed = spare_m_s(craft, leg, costs.min_mass_kg), 1e3 / 3 * rate * a
    most = min(spare_m_s(craft, leg, craft.min_mass_kg), craft.max_impulse_m_s)
    room, base = float(costs.storage - node.stored), node.points - storage_cost(costs, node)
    per_look = (
        costs.per_stored
        * (0.5 + node.stored / costs.storage)
        * (costs.looks_to_come - node.taken + node.stored > costs.storage)
    )
    kept, floor_km = 1 - costs.undelivered_share, craft.min_radius_km + _FLOOR_MARGIN_KM
    for index in range(len(changes)):
        grown = 2 / 3 * changes[index]
        impulse = abs(speed * changes[index] * (1 - changes[index]))
        new_ey = ey + grown * burn.sin_u
        e = math.sqrt((ex + grown * burn.cos_u) ** 2 + new_ey**2)
        perigee_km, apogee_km = a * (1 + grown) * (1 - e) + wobble_km, a * (1 + grown) * (1 + e) + wobble_km
        gain = (kept * points[index] - per_look * looks[index]) * min(room / (looks[index] + 1e-9), 1.0)
        rank = base + gain + fuel_points(costs, rate, spare - impulse, perigee_km, apogee_km, a * new_ey)
        possible = (perigee_km >= floor_km) & ((impulse <= most) | (impulse == 0)) & (e < _LARGEST_ECCENTRICITY)
        ranks[index] = rank if possible else -math.inf


@kernel
def _offer_bins(
    cells: Cells, steering: Steering, parent: int, node: Any, leg: Leg, burn: _Burn, scratch: Scratch, luck: int
) -> None:
    ranks, changes, floor = scratch.ranks, steering.changes, cells.floor
    aim_s, due = burn.time_s + _AIM_SHARE * (steering.to_s - burn.time_s), luck % steering.stride
    for index in range(1, len(changes) - 1):
        rank = ranks[index]
        if rank > floor and changes[index] != 0 and (due == 0 or ranks[index - 1] <= rank > ranks[index + 1]):
            _offer(
                cells, steering, parent, leg, burn, changes[index], rank, node.stored + int(scratch.looks[index]), aim_s
            )
        due = due - 1 if due else steering.stride - 1


@kernel
def _offer_links(
    cells: Cells, steering: Steering, parent: int, leg: Leg, burn: _Burn, relays: Any, ranks: Floats, relief: float
) -> None:
    """Offer the impulses that meet a relay. These aim finer than a bin."""
    changes, middle = steering.changes, len(steering.changes) // 2
    for seen in relays:
        delay_s, rise_km = _leverage(leg, burn, seen, 1.0)
        if seen.coast_s <= burn.time_s or abs(seen.delay_s) >= changes[-1] * delay_s:
            continue
        room2 = seen.allowed_km**2 - (seen.miss_km - rise_km * seen.delay_s / delay_s) ** 2
        for offset in _LINK_OFFSETS:
            change = (seen.delay_s + offset * math.sqrt(max(room2, 0.0)) / seen.miss_per_s) / delay_s
            if room2 > 0 and abs(change) < changes[-1]:
                rank = ranks[middle + round(change / changes[middle + 1])] + relief
                _offer(cells, steering, parent, leg, burn, change, rank, 0, seen.coast_s)


@kernel
def _offer(
    cells: Cells,
    steering: Steering,
    parent: int,
    leg: Leg,
    burn: _Burn,
    change: float,
    rank: float,
    stored: int,
    aim_s: float,
) -> None:
    grown = 2 / 3 * change
    track_rad = burn.track_rad - leg.phase_rate * (steering.to_s - burn.time_s) * burn.node_factor * change * (
        1 - change
    )
    ex_km, ey_km = burn.a_km * (burn.ex + grown * burn.cos_u), burn.a_km * (burn.ey + grown * burn.sin_u)
    slot = enter(cells, rank, track_rad, burn.a_km * (1 + grown), ex_km, ey_km, stored)
    if slot >= 0:
        offer = cells.offers[slot]
        offer.parent, offer.delay_s, offer.period_change, offer.aim_s = (
            parent,
            burn.time_s - steering.from_s,
            change,
            aim_s,
        )

"""What a node could reach in the coming slot, and how much earlier or later than its coasting self it must be there."""

import math
from typing import Any

import numpy as np

from overflight.models.compilation import kernel
from overflight.models.constants import Vector
from overflight.models.fast.detector import camera_works
from overflight.models.fast.elements import equation_of_centre, wrapped
from overflight.models.fast.gates import BRIEF_GATE_S, bearing_at_gate, opening, screen_gates
from overflight.models.fast.leg import Leg, angles_at, radius_of, shape_at
from overflight.models.fast.relays import ARC_HALF_S, first_arc, relay_motion
from overflight.models.fast.sites import bearing_of
from overflight.models.fast.slot import Craft, Receivers, Scene, Watch
from overflight.optim.beam.appraisal import Appraisal, worth_of

SIGHTING = np.dtype(
    [
        (name, np.float64)
        for name in (
            "coast_s",  # when the coasting satellite gets to the place
            *("cos_u", "sin_u", "radius_km"),  # the place
            "delay_s",  # the delay at which the rest holds
            *("miss_km", "miss_per_s"),  # target: cross-track, and its change with the delay; relay: above the orbit
            "allowed_km",  # the miss that still counts
            *("points", "per_km"),
        )
    ],
    align=True,
)

_DEEPEST_SHIFT_S = 1500.0  # a crossing of the plane that is farther off is another gate's
_CLOSE_ENOUGH_S = 60.0  # from the crossing, for a straight line to do
_CROSSING_STEPS = 3
_STEEP_KM_S = 0.5  # a relay that cuts the plane this fast does so at a well defined place
_HEIGHT_WEIGHT = 0.3  # an impulse can mend a gap in height, but not one across the plane
_MOST_CLIMB_KM = 150.0
_SUREST_RANGE_KM = 1000.0  # a relay that reaches farther is met often without steering


@kernel
def sight_targets(
    scene: Scene,
    craft: Craft,
    watch: Watch,
    appraisal: Appraisal,
    leg: Leg,
    accounts: Any,
    from_s: float,
    to_s: float,
    period_change: float,
    sightings: Any,
) -> int:
    """Write to `sightings` the paying passes within reach of a change of period, and return their number."""
    sites, gates, camera, built = scene.targets, watch.gates, craft.camera, watch.built[0]
    count, period_s = 0, math.tau / leg.phase_rate
    for index in range(screen_gates(leg, sites, gates, built.gate_count, from_s, to_s, period_change)):
        gate = gates.passed[index]
        site, (middle_s, half_s) = gates.details[gate].site, opening(leg, sites, gates, gate, from_s, to_s)
        narrow = half_s < BRIEF_GATE_S
        time_s, shuts_s = middle_s if narrow else max(from_s, middle_s - half_s), min(to_s, middle_s + half_s)
        hoped = worth_of(appraisal, accounts, site, max(time_s, from_s), craft.min_radius_km)
        if hoped.points <= 0:
            continue
        while True:
            if narrow:
                bearing = bearing_at_gate(leg, sites, gates.details[gate], time_s)
            else:
                bearing = bearing_of(leg, sites, site, time_s)
                time_s += bearing.wait_s * min(abs(bearing.catch_up), 2.0)
                bearing = bearing_of(leg, sites, site, time_s)
            next_s = time_s + period_s
            shift_s = -bearing.cross_km / bearing.cross_rate_km_s
            if _CLOSE_ENOUGH_S < abs(shift_s) < _DEEPEST_SHIFT_S and (narrow or abs(shift_s) < 0.1 * period_s):
                time_s += shift_s
                bearing = bearing_of(leg, sites, site, time_s)
            if from_s <= time_s < to_s and camera_works(leg, sites, camera, scene.sky, site, time_s):
                seen = sightings[count]
                seen.coast_s, seen.delay_s = time_s + bearing.wait_s, -bearing.wait_s
                seen.cos_u, seen.sin_u, seen.radius_km = bearing.cos_u, bearing.sin_u, bearing.radius_km
                seen.miss_km, seen.miss_per_s = bearing.cross_km, bearing.cross_rate_km_s * bearing.catch_up
                seen.allowed_km = camera.tan_half_angle * (bearing.radius_km - bearing.in_plane_km) - camera.margin_km
                seen.points = hoped.points + hoped.per_km * (bearing.radius_km - craft.min_radius_km)
                seen.per_km = hoped.per_km
                count += 1
            time_s = next_s
            if narrow or time_s > shuts_s + 0.5 * period_s:
                break
    return count


@kernel
def sight_relays(
    receivers: Receivers, leg: Leg, from_s: float, to_s: float, period_change: float, sightings: Any
) -> int:
    """Write to `sightings` the places where a relay cuts the orbit within reach, and return their number."""
    count, arcs, raan = 0, receivers.arcs, angles_at(leg, 0.5 * (from_s + to_s))[0]
    node = math.cos(raan), math.sin(raan), raan
    for index in range(first_arc(arcs, from_s), len(arcs)):
        arc = arcs[index]
        if arc.middle_s - ARC_HALF_S >= to_s:
            break
        seen = sightings[count]
        reach_s = period_change * (arc.middle_s + ARC_HALF_S - from_s)
        if arc.range_km < _SUREST_RANGE_KM and _cut_orbit(receivers, leg, arc, node, reach_s, seen):
            count += from_s < seen.coast_s + seen.delay_s < to_s and abs(seen.delay_s) < period_change * (
                seen.coast_s - from_s
            )
    return count


@kernel
def _cut_orbit(receivers: Receivers, leg: Leg, arc: Any, node: Vector, reach_s: float, seen: Any) -> bool:
    """Fill `seen` with the point where the relay comes nearest to the orbit as a curve; False if that is too far."""
    time_s, drift, (a, ex, ey) = arc.middle_s, angles_at(leg, arc.middle_s)[0] - node[2], shape_at(leg, arc.middle_s)
    cos_node, sin_node = (
        node[0] * (1 - 0.5 * drift**2) - node[1] * drift,
        node[1] * (1 - 0.5 * drift**2) + node[0] * drift,
    )
    for step in range(_CROSSING_STEPS + 1):
        position, velocity = relay_motion(arc, time_s)
        x, y, z = _in_orbit_axes(leg, cos_node, sin_node, position)
        vx, vy, vz = _in_orbit_axes(leg, cos_node, sin_node, velocity)
        if abs(z) > arc.range_km + abs(vz) * ARC_HALF_S:
            return False
        distance = math.sqrt(x * x + y * y)
        cos, sin = x / distance, y / distance
        kappa, sigma = ex * cos + ey * sin, ex * sin - ey * cos
        radius, climb, along = (
            radius_of(leg, a, ex, ey, kappa, cos * cos - sin * sin),
            vx * cos + vy * sin,
            vy * cos - vx * sin,
        )
        if step == 1 and abs(vz) > _STEEP_KM_S:
            late_s = wrapped(angles_at(leg, time_s)[1] - math.atan2(y, x) + 2 * sigma) / leg.phase_rate
            if abs(late_s) > reach_s + _CLOSE_ENOUGH_S + 3 * abs(z / vz):
                return False
        if step < _CROSSING_STEPS:
            rising = _HEIGHT_WEIGHT * (climb - sigma * along)
            time_s -= (z * vz + _HEIGHT_WEIGHT * (distance - radius) * rising) / (vz * vz + rising * rising + 0.01)
            time_s = min(max(time_s, arc.middle_s - ARC_HALF_S), arc.middle_s + ARC_HALF_S)
    closing2 = (along - leg.phase_rate * a) ** 2 + vz * vz + climb * climb
    room2 = (arc.range_km - receivers.margin_km) ** 2 - closing2 * (0.5 * receivers.duration_s) ** 2 - z * z
    if room2 <= 0 or abs(distance - radius) > arc.range_km + _MOST_CLIMB_KM:
        return False
    phase = math.atan2(y, x) - equation_of_centre(kappa, sigma)
    seen.delay_s = wrapped(angles_at(leg, time_s)[1] - phase) / leg.phase_rate
    seen.coast_s, seen.cos_u, seen.sin_u, seen.radius_km = time_s - seen.delay_s, cos, sin, radius
    # A delay moves the satellite along its track; only the part of that across the relative velocity is a miss.
    seen.miss_km, seen.miss_per_s = (
        distance - radius,
        leg.phase_rate * a * math.sqrt((vz * vz + climb * climb + 0.25) / (closing2 + 0.25)),
    )
    seen.allowed_km = math.sqrt(room2)
    return True


@kernel
def _in_orbit_axes(leg: Leg, cos_node: float, sin_node: float, vector: Vector) -> Vector:
    """Towards the node, 90° on along the orbit, and along its normal."""
    x, y, z = vector
    across = y * cos_node - x * sin_node
    return x * cos_node + y * sin_node, across * leg.cos_i + z * leg.sin_i, z * leg.cos_i - across * leg.sin_i

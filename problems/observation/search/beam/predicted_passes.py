"""What a node could reach in the coming slot, and how much earlier or later than its coasting self it must be there."""

import math

from overflight.models.compilation import kernel
from overflight.models.constants import Vector
from overflight.models.detector.crossings import SHORT_CROSSING_S, abeam_at_crossing, crossing_window, screen_crossings
from overflight.models.detector.leg_accesses import MOST_PASSES
from overflight.models.detector.leg_contacts import ARC_HALF_S, Receivers, RelayArc, first_arc, relay_motion
from overflight.models.detector.leg_passes import conditions_hold
from overflight.models.detector.sites import abeam_geometry
from overflight.models.propagator.elements import equation_of_centre, wrapped
from overflight.models.propagator.leg import Leg, angles_at, radius_of, shape_at
from overflight.models.propagator.leg_margins import swath_margin_km
from overflight.models.records import Record, Records
from overflight.models.sensors.field_of_view import interval_km, narrowed
from overflight.problems.observation.objectives.reward import Earned, reward_of
from overflight.problems.observation.search.beam.nodes import BeamStage

_DEEPEST_SHIFT_S = 1500.0  # a crossing of the plane that is farther off is another one
_CLOSE_ENOUGH_S = 60.0  # from the crossing, for a straight line to do
_CROSSING_STEPS = 3
_STEEP_KM_S = 0.5  # a relay that cuts the plane this fast does so at a well defined place
_HEIGHT_WEIGHT = 0.3  # an impulse can mend a gap in height, but not one across the plane
_MOST_CLIMB_KM = 150.0
_SUREST_RANGE_KM = 1000.0  # a relay that reaches farther is met often without steering


class PredictedPass(Record):
    """A target abeam of a place on the orbit, and one interval that the sensor sees from there."""

    coast_s: float
    """When the coasting satellite gets to the place."""
    cos_u: float
    sin_u: float
    radius_km: float
    delay_s: float
    """The delay at which the rest holds."""
    miss_km: float
    miss_per_s: float
    """The change of the cross-track miss with the delay."""
    low_km: float
    high_km: float
    low_tan: float
    high_tan: float
    """How far the two edges move for each km of height."""
    points: float
    per_km: float


class Encounter(Record):
    """A place where a relay cuts the orbit. Fields of a `PredictedPass` mean the same here."""

    coast_s: float
    cos_u: float
    sin_u: float
    delay_s: float
    above_km: float
    miss_per_s: float
    range_km: float
    """What is left of the relay's range for a miss in height and along the track."""


@kernel
def predict_passes(
    stage: BeamStage, leg: Leg, earned: Earned, period_change: float, passes: Records[PredictedPass]
) -> int:
    """Write to `passes` the paying ones within reach of a change of period, and return their number."""
    environment, spacecraft, screens, rewards, _, from_s, to_s = stage
    sites, crossings, built = environment.targets, screens.targets.crossings, screens.targets.built[0]
    sensor, count, period_s = environment.sensor, 0, math.tau / leg.phase_rate
    for index in range(screen_crossings(leg, sites, crossings, built.crossing_count, from_s, to_s, period_change)):
        crossing = crossings.passed[index]
        site = crossings.details[crossing].site
        middle_s, half_s = crossing_window(leg, sites, crossings, crossing, from_s, to_s)
        narrow = half_s < SHORT_CROSSING_S
        time_s, closes_s = middle_s if narrow else max(from_s, middle_s - half_s), min(to_s, middle_s + half_s)
        hoped = reward_of(rewards, earned, site, max(time_s, from_s), spacecraft.min_radius_km)
        if hoped.points <= 0:
            continue
        for _ in range(MOST_PASSES):
            if count + sensor.cross_track.intervals > len(passes):
                return count
            if narrow:
                abeam = abeam_at_crossing(leg, sites, crossings.details[crossing], time_s)
            else:
                abeam = abeam_geometry(leg, sites, site, time_s)
                time_s += abeam.wait_s * min(abs(abeam.wait_factor), 2.0)
                abeam = abeam_geometry(leg, sites, site, time_s)
            next_s = time_s + period_s
            shift_s = -abeam.cross_km / abeam.cross_rate_km_s
            if _CLOSE_ENOUGH_S < abs(shift_s) < _DEEPEST_SHIFT_S and (narrow or abs(shift_s) < 0.1 * period_s):
                time_s += shift_s
                abeam = abeam_geometry(leg, sites, site, time_s)
            if from_s <= time_s < to_s and conditions_hold(leg, sites, sensor, environment.sky, site, time_s):
                view = narrowed(sensor.cross_track, sites.spans[site].max_tan)
                margin_km = sensor.margin_km + swath_margin_km(leg, time_s, sensor.cross_track.widest)
                for side in range(view.intervals):
                    seen, depth_km = passes[count], abeam.radius_km - abeam.in_plane_km
                    seen.coast_s, seen.delay_s = time_s + abeam.wait_s, -abeam.wait_s
                    seen.cos_u, seen.sin_u, seen.radius_km = abeam.cos_u, abeam.sin_u, abeam.radius_km
                    seen.miss_km, seen.miss_per_s = abeam.cross_km, abeam.cross_rate_km_s * abeam.wait_factor
                    seen.low_km, seen.high_km = interval_km(view, side, depth_km, margin_km)
                    seen.low_tan, seen.high_tan = view.low[side], view.high[side]
                    seen.points = hoped.points + hoped.per_km * (abeam.radius_km - spacecraft.min_radius_km)
                    seen.per_km = hoped.per_km
                    count += 1
            time_s = next_s
            if narrow or time_s > closes_s + 0.5 * period_s:
                break
    return count


@kernel
def predict_encounters(
    receivers: Receivers, leg: Leg, from_s: float, to_s: float, period_change: float, encounters: Records[Encounter]
) -> int:
    """Write to `encounters` the places where a relay cuts the orbit within reach, and return their number."""
    count, arcs, raan = 0, receivers.arcs, angles_at(leg, 0.5 * (from_s + to_s))[0]
    node = math.cos(raan), math.sin(raan), raan
    for index in range(first_arc(arcs, from_s), len(arcs)):
        arc = arcs[index]
        if arc.middle_s - ARC_HALF_S >= to_s or count == len(encounters):
            break
        seen = encounters[count]
        reach_s = period_change * (arc.middle_s + ARC_HALF_S - from_s)
        if arc.range_km < _SUREST_RANGE_KM and _cut_orbit(receivers, leg, arc, node, reach_s, seen):
            count += from_s < seen.coast_s + seen.delay_s < to_s and abs(seen.delay_s) < period_change * (
                seen.coast_s - from_s
            )
    return count


@kernel
def _cut_orbit(receivers: Receivers, leg: Leg, arc: RelayArc, node: Vector, reach_s: float, seen: Encounter) -> bool:
    """Fill `seen` with the point where the relay comes nearest to the orbit as a curve; False if that is too far."""
    time_s, drift, (a, ex, ey) = arc.middle_s, angles_at(leg, arc.middle_s)[0] - node[2], shape_at(leg, arc.middle_s)
    cos_node = node[0] * (1 - 0.5 * drift**2) - node[1] * drift
    sin_node = node[1] * (1 - 0.5 * drift**2) + node[0] * drift
    for step in range(_CROSSING_STEPS + 1):
        position, velocity = relay_motion(arc, time_s)
        x, y, z = _in_orbit_axes(leg, cos_node, sin_node, position)
        vx, vy, vz = _in_orbit_axes(leg, cos_node, sin_node, velocity)
        if abs(z) > arc.range_km + abs(vz) * ARC_HALF_S:
            return False
        distance = math.sqrt(x * x + y * y)
        cos, sin = x / distance, y / distance
        kappa, sigma = ex * cos + ey * sin, ex * sin - ey * cos
        radius = radius_of(leg, a, ex, ey, kappa, cos * cos - sin * sin)
        outward = vx * cos + vy * sin
        along = vy * cos - vx * sin
        if step == 1 and abs(vz) > _STEEP_KM_S:
            late_s = wrapped(angles_at(leg, time_s)[1] - math.atan2(y, x) + 2 * sigma) / leg.phase_rate
            if abs(late_s) > reach_s + _CLOSE_ENOUGH_S + 3 * abs(z / vz):
                return False
        if step < _CROSSING_STEPS:
            rising = _HEIGHT_WEIGHT * (outward - sigma * along)
            time_s -= (z * vz + _HEIGHT_WEIGHT * (distance - radius) * rising) / (vz * vz + rising * rising + 0.01)
            time_s = min(max(time_s, arc.middle_s - ARC_HALF_S), arc.middle_s + ARC_HALF_S)
    closing2 = (along - leg.phase_rate * a) ** 2 + vz * vz + outward * outward
    room2 = (arc.range_km - receivers.margin_km) ** 2 - closing2 * (0.5 * receivers.duration_s) ** 2 - z * z
    if room2 <= 0 or abs(distance - radius) > arc.range_km + _MOST_CLIMB_KM:
        return False
    phase = math.atan2(y, x) - equation_of_centre(kappa, sigma)
    seen.delay_s = wrapped(angles_at(leg, time_s)[1] - phase) / leg.phase_rate
    seen.coast_s, seen.cos_u, seen.sin_u = time_s - seen.delay_s, cos, sin
    # A delay moves the satellite along its track; only the part of that across the relative velocity is a miss.
    seen.miss_per_s = leg.phase_rate * a * math.sqrt((vz * vz + outward * outward + 0.25) / (closing2 + 0.25))
    seen.above_km, seen.range_km = distance - radius, math.sqrt(room2)
    return True


@kernel
def _in_orbit_axes(leg: Leg, cos_node: float, sin_node: float, vector: Vector) -> Vector:
    """Towards the node, 90° on along the orbit, and along its normal."""
    x, y, z = vector
    across = y * cos_node - x * sin_node
    return x * cos_node + y * sin_node, across * leg.cos_i + z * leg.sin_i, z * leg.cos_i - across * leg.sin_i

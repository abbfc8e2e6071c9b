"""The kernels of the mean-element propagator: a flight through slots of time, with at most one impulse in each."""

import math

from overflight.models.compilation import inlined, kernel
from overflight.models.constants import Floats, Vector
from overflight.models.forces import ForceModel
from overflight.models.propagator.burns import Manoeuvre
from overflight.models.propagator.elements import after_impulse, mean_elements, orbit_axes
from overflight.models.propagator.leg import Leg, angles_at, apsides_km, elements_at, start_leg
from overflight.models.propagator.leg_margins import carry_margins
from overflight.models.propagator.shadows import from_shadow_axis_km
from overflight.models.propagator.spacecraft import Spacecraft, earliest_burn_s, largest_burn_m_s
from overflight.models.records import Records
from overflight.models.rocket import mass_after

_MOST_ECCENTRICITY, _LARGEST_ORBIT_KM = 0.15, 10_000.0  # beyond these the series and the crossings' bounds fail
_SURE_ECCENTRICITY = 0.1
_WIDE_SHADOW_KM, _LONGEST_HALF_BURN_S = 6450.0, 900.0


@kernel
def start_flight(
    forces: ForceModel, spacecraft: Spacecraft, position_km: Vector, velocity_km_s: Vector, leg: Leg
) -> None:
    leg.mass_kg, leg.last_impulse_s, leg.burn_count = spacecraft.mass_kg, -math.inf, 0.0
    leg.margin_km, leg.margin_km_s = spacecraft.margins.swath_km, spacecraft.margins.swath_km_per_s
    mean = mean_elements(position_km, velocity_km_s, forces)
    start_leg(leg, 0.0, mean, forces, spacecraft.drag_area_km2 / spacecraft.mass_kg)


@kernel
def fly_slots(
    forces: ForceModel,
    spacecraft: Spacecraft,
    edges_s: Floats,
    manoeuvres: Records[Manoeuvre],
    legs: Records[Leg],
    longest_leg_s: float,
) -> int:
    """Fly on from `legs[0]` through the slots between `edges_s`. Returns the number of legs, that one included.

    A leg runs on through slots with no impulse for up to `longest_leg_s`. At zero, every slot starts a leg.
    """
    count = 1
    for slot in range(len(manoeuvres)):
        leg, from_s, to_s = legs[count - 1], edges_s[slot], edges_s[slot + 1]
        time_s, impulse_m_s = allowed_manoeuvre(spacecraft, leg, manoeuvres[slot], from_s, to_s)
        if impulse_m_s[0] or impulse_m_s[1] or impulse_m_s[2] or not to_s - leg.start_s <= longest_leg_s:
            burn(forces, spacecraft, leg, legs[count], time_s, impulse_m_s)
            count += 1
    return count


@kernel
def allowed_manoeuvre(
    spacecraft: Spacecraft, before: Leg, manoeuvre: Manoeuvre, from_s: float, to_s: float
) -> tuple[float, Vector]:
    """The time and impulse (m/s) as the rules let them be: delayed within the slot, and cut to the engine and tank."""
    size = math.sqrt(manoeuvre.radial_m_s**2 + manoeuvre.along_m_s**2 + manoeuvre.cross_m_s**2)
    time_s = earliest_burn_s(spacecraft, before.last_impulse_s, max(from_s + manoeuvre.delay_s, from_s))
    most = largest_burn_m_s(spacecraft, before.mass_kg) if size else 0.0
    if time_s >= to_s or most <= 0 or not _may_fire(spacecraft, before, time_s, min(size, most)):
        return from_s, (0.0, 0.0, 0.0)
    share = min(1.0, most / size)
    return time_s, (share * manoeuvre.radial_m_s, share * manoeuvre.along_m_s, share * manoeuvre.cross_m_s)


@inlined
def _may_fire(spacecraft: Spacecraft, before: Leg, time_s: float, size_m_s: float) -> bool:
    """An impulse that stands for a finite burn must have sunlight for all its quiet time."""
    if before.burn_count >= spacecraft.max_burns or size_m_s < spacecraft.min_impulse_m_s:
        return False
    for side in range(-1, 2 if len(spacecraft.sun) else -1):
        raan_rad, phase_rad = angles_at(before, time_s + side * min(spacecraft.quiet_s, _LONGEST_HALF_BURN_S))
        up = orbit_axes(phase_rad, raan_rad, before.cos_i, before.sin_i)[0]
        if before.a_km * from_shadow_axis_km(spacecraft.sun, time_s, up) < _WIDE_SHADOW_KM:
            return False
    return True


@inlined
def burn(
    forces: ForceModel, spacecraft: Spacecraft, before: Leg, after: Leg, time_s: float, impulse_m_s: Vector
) -> None:
    """Start the leg `after` from `before` at `time_s`, with an impulse that may be zero."""
    radial, along, cross = 1e-3 * impulse_m_s[0], 1e-3 * impulse_m_s[1], 1e-3 * impulse_m_s[2]
    mean, size = elements_at(before, time_s), math.sqrt(radial * radial + along * along + cross * cross)
    after.mass_kg, after.last_impulse_s = before.mass_kg, before.last_impulse_s
    after.burn_count = before.burn_count + (size > 0)
    if size > 0:
        mean = after_impulse(mean, forces.planet.mu_km3_s2, (radial, along, cross))
        after.mass_kg, after.last_impulse_s = mass_after(before.mass_kg, size, spacecraft.exhaust_km_s), time_s
    start_leg(after, time_s, mean, forces, spacecraft.drag_area_km2 / after.mass_kg)
    carry_margins(before, after, spacecraft.margins.burn_share, size, abs(cross))


@kernel
def survives(spacecraft: Spacecraft, before: Leg, after: Leg, end_s: float) -> bool:
    """Whether the satellite stays high enough up to the start of `after`, and in the model's range until `end_s`."""
    return (
        apsides_km(before, after.start_s)[0] >= spacecraft.min_radius_km
        and apsides_km(after, after.start_s)[0] >= spacecraft.min_radius_km  # or else the drag that follows is nonsense
        and apsides_km(after, end_s)[0] >= spacecraft.min_radius_km
        and after.ex**2 + after.ey**2 <= _MOST_ECCENTRICITY**2
        and after.a_km <= _LARGEST_ORBIT_KM
        and (spacecraft.max_radius_km == math.inf or apsides_km(after, end_s)[1] <= spacecraft.max_radius_km)
    )


@kernel
def slots_survived(spacecraft: Spacecraft, edges_s: Floats, legs: Records[Leg]) -> int:
    """Of a flight in which every slot starts a leg."""
    for slot in range(len(legs) - 1):
        if not survives(spacecraft, legs[slot], legs[slot + 1], edges_s[slot + 1]):
            return slot
    return len(legs) - 1


@kernel
def outside_limits_km(spacecraft: Spacecraft, legs: Records[Leg], end_s: float) -> float:
    """For a search that needs a slope where `survives` has a cliff: the worst breach of the limits on the orbit."""
    worst_km = 0.0
    for index in range(len(legs)):
        leg, until_s = legs[index], legs[index + 1].start_s if index + 1 < len(legs) else end_s
        (_, highest_km), (lowest_km, last_km) = apsides_km(leg, leg.start_s), apsides_km(leg, until_s)
        oval_km = leg.a_km * (math.sqrt(leg.ex**2 + leg.ey**2) - _SURE_ECCENTRICITY)
        own_km = max(spacecraft.min_radius_km - lowest_km, max(highest_km, last_km) - spacecraft.max_radius_km, oval_km)
        if not own_km < math.inf:
            return math.inf
        worst_km = max(worst_km, own_km)
    return worst_km


@kernel
def return_excess_km(spacecraft: Spacecraft, legs: Records[Leg]) -> float:
    """By how much the last burn misses the return to the first orbit."""
    for index in range(len(legs) - 1 if spacecraft.return_within_km < math.inf else 0, 0, -1):
        if legs[index].last_impulse_s == legs[index].start_s:
            first, last = legs[0], legs[index]
            swing_km = last.a_km * math.hypot(last.ex, last.ey) - first.a_km * math.hypot(first.ex, first.ey)
            return max(abs(last.a_km - first.a_km) + abs(swing_km) - spacecraft.return_within_km, 0.0)
    return 0.0

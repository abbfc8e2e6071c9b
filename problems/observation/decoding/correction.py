"""Differential correction: a plan flown in the full model, each impulse trimmed to keep to the planned orbit."""

import itertools
import math

import numpy as np

from overflight.models.constants import Floats
from overflight.models.detector.slots import allowed_manoeuvre
from overflight.models.linear import inner, length, product
from overflight.models.orbits import orbit_axes
from overflight.models.propagator.integrator import coast
from overflight.models.propagator.leg import elements_at
from overflight.models.propagator.mean_elements import MeanElements, mean_elements, wrapped
from overflight.models.propagator.phasing import phasing_impulse
from overflight.models.rocket import delta_v_between, mass_after
from overflight.models.vectors import turned
from overflight.problems.observation.planning.plan import Plan
from overflight.problems.observation.planning.true_flight import INSIDE_LIMIT, STEP_S, CoastArc, capped

_TRIAL_STEP_S = 30.0
_TRIM_PASSES = 2
_SHORTEST_SPAN_S = 2000.0  # over less, a trim has no steady effect
_LINK_TOLERANCE_KM = 0.5
_TOLERANCE_SHARE = 0.25  # of the planned margin, which an error may use before it is trimmed


def fly_corrected(plan: Plan, satellite: int, trim_until_s: float, spare_fuel_kg: float) -> list[CoastArc]:
    """Fly one satellite for as long as it stays up. After `trim_until_s` no impulse is added to the plan's.

    It burns at most `spare_fuel_kg` more than the plan does.
    """
    scenario, flight = plan.model.scenario, plan.flights[satellite]
    body, limits = scenario.satellites[satellite], scenario.limits
    state, mass_kg = plan.model.start_state(satellite, plan.elements), body.dry_kg + body.fuel_kg
    least_kg = max(body.dry_kg, flight.mass_kg(flight.planned) - spare_fuel_kg)
    starts_s, planned_m_s, may_burn = _controls(plan, satellite)
    arcs = []
    for index, (start_s, end_s) in enumerate(itertools.pairwise(starts_s)):
        impulse = np.zeros(3)
        if may_burn[index] and (planned_m_s[index].any() or limits.first_burn_s <= start_s < trim_until_s):
            # The aim is the next chance to trim, but not so far off that the plan's own errors pile up.
            aim = next(
                (later for later in range(index + 1, min(index + 3, len(may_burn))) if may_burn[later]), index + 1
            )
            most = INSIDE_LIMIT * min(limits.max_impulse_km_s, delta_v_between(mass_kg, least_kg, body.exhaust_km_s))
            impulse = _trimmed(
                plan, satellite, CoastArc(start_s, starts_s[aim], state, 1e-3 * planned_m_s[index], mass_kg, True), most
            )
        state = np.concatenate([state[:3], state[3:] + impulse])
        mass_kg = max(mass_after(mass_kg, length(impulse), body.exhaust_km_s), least_kg)
        after, lowest_km = coast(state, end_s - start_s, scenario.forces, body.drag_area_km2 / mass_kg, STEP_S)
        if not lowest_km >= limits.min_height_km:
            break
        arcs.append(CoastArc(start_s, end_s, state, impulse, mass_kg, may_burn[index]))
        state = after
    return arcs


def _controls(plan: Plan, satellite: int) -> tuple[list[float], list[Floats], list[bool]]:
    """When each arc starts, and the last ends; the planned impulses (m/s); and where an impulse is allowed."""
    flight, spacecraft, edges_s = plan.flights[satellite], plan.model.fleet[satellite], plan.model.layout.edges_s
    flown = [
        allowed_manoeuvre(spacecraft, flight.legs[slot], flight.manoeuvres[slot], edges_s[slot], edges_s[slot + 1])
        for slot in range(len(flight.legs) - 1)
    ]
    if flown and flown[0][0] > 0:
        flown.insert(0, (0.0, (0.0, 0.0, 0.0)))
    starts_s, planned_m_s = [time_s for time_s, _ in flown], [np.array(impulse) for _, impulse in flown]
    burns_s = np.array([time_s for time_s, impulse in flown if any(impulse)] + [math.inf])
    contacts_s, duration_s = flight.contacts["time_s"], plan.model.environments[0].receivers.duration_s
    may_burn, last_s = [], -math.inf
    for time_s, impulse in flown:
        clear_s = min(time_s - last_s, burns_s[np.searchsorted(burns_s, time_s)] - time_s)
        transmitting = (np.abs(time_s - contacts_s - 0.5 * duration_s) < duration_s).any()
        may_burn.append(any(impulse) or bool(clear_s >= spacecraft.min_impulse_gap_s and not transmitting))
        last_s = time_s if may_burn[-1] else last_s
    return [*starts_s, float(edges_s[len(flight.legs) - 1])], planned_m_s, may_burn


def _trimmed(plan: Plan, satellite: int, planned: CoastArc, most: float) -> Floats:
    """The inertial impulse (km/s, at most `most`) that meets the plan at the end of an arc.

    `planned` has the state and mass before the impulse, and the plan's impulse in the orbit's own axes.

    The along-track part sets the position along the orbit. The other two each remove the one component of the error
    in eccentricity, or in the plane, that an impulse here can reach; later impulses, elsewhere, remove the other.
    """
    scenario, legs = plan.model.scenario, plan.flights[satellite].legs
    state, mass_kg, start_s, aim_s = planned.state, planned.mass_kg, planned.start_s, planned.end_s
    body, planet, span_s = scenario.satellites[satellite], scenario.planet, aim_s - start_s
    wanted = elements_at(legs[max(int(np.searchsorted(legs["start_s"], aim_s)) - 1, 0)], aim_s)
    tolerance_km = _TOLERANCE_SHARE * plan.model.fleet[satellite].sensor.margin_km
    rate = math.sqrt(planet.mu_km3_s2 / wanted.a_km**3)
    track_per_along = planet.rotation_rad_s / rate  # how far the ground track moves when the satellite is a km late
    along_tolerance_km = min(tolerance_km / track_per_along, _LINK_TOLERANCE_KM if scenario.downlink else math.inf)
    axes = orbit_axes(state)

    local = capped(planned.impulse_km_s, most)
    for _ in range(_TRIM_PASSES if span_s > _SHORTEST_SPAN_S and most > 0 else 0):
        drag_km2_kg = body.drag_area_km2 / mass_after(mass_kg, length(local), body.exhaust_km_s)
        start = np.concatenate([state[:3], state[3:] + product(local, axes)])
        end = coast(start, span_s, scenario.forces, drag_km2_kg, _TRIAL_STEP_S)[0]
        if not np.isfinite(end).all():
            break
        true = mean_elements(tuple(end[:3]), tuple(end[3:]), scenario.forces)
        # Near the equator the node is ill defined, so the errors are taken between vectors, and not between angles.
        (true_normal, true_e), (wanted_normal, wanted_e) = (
            _vectors(true, wanted.raan_rad),
            _vectors(wanted, wanted.raan_rad),
        )
        drift_rad = float(legs["raan_rate"][np.searchsorted(legs["start_s"], start_s, side="right") - 1]) * span_s
        ahead = np.array(turned(tuple(axes[1]), -(wanted.raan_rad - drift_rad)))
        along_km = wanted.a_km * _ahead_rad(true, wanted)
        shape_km, plane_km = (
            wanted.a_km * inner(true_e - wanted_e, ahead),
            wanted.a_km * inner(true_normal - wanted_normal, ahead),
        )
        if not local.any() and abs(along_km) < along_tolerance_km and max(abs(shape_km), abs(plane_km)) < tolerance_km:
            break
        radial, cross = rate * float(shape_km), rate * plane_km
        local = capped(local + np.array([radial, phasing_impulse(along_km - 2 * radial / rate, span_s), cross]), most)
    return product(local, axes)


def _ahead_rad(one: MeanElements, other: MeanElements) -> float:
    """How far one satellite is ahead of another on nearly the same orbit, even if the node is ill defined."""
    return wrapped(one.phase_rad - other.phase_rad + wrapped(one.raan_rad - other.raan_rad) * math.cos(other.i_rad))


def _vectors(mean: MeanElements, from_raan_rad: float) -> tuple[Floats, Floats]:
    """An orbit's unit normal and eccentricity vector, in axes whose x lies at the node `from_raan_rad`."""
    _, ex, ey, i_rad, raan_rad, _ = mean
    cos, sin = math.cos(i_rad), math.sin(i_rad)
    turn_rad = raan_rad - from_raan_rad
    return np.array(turned((0.0, -sin, cos), turn_rad)), np.array(turned((ex, ey * cos, ey * sin), turn_rad))

"""Differential correction: a mean-element plan flown numerically, each impulse trimmed to keep to its orbit."""

import itertools
import math

import joblib
import numpy as np

from overflight.models.constants import Floats
from overflight.models.linear import inner, length, product
from overflight.models.orbits import orbit_axes
from overflight.models.propagator.burns import capped, impulses_m_s
from overflight.models.propagator.elements import MeanElements, mean_elements, wrapped
from overflight.models.propagator.finite_burns import thrust_along
from overflight.models.propagator.integrator import coast
from overflight.models.propagator.leg import elements_at
from overflight.models.propagator.mean_element import MeanTrajectory
from overflight.models.propagator.numerical import INSIDE_LIMIT, CoastSpan, NumericalTrajectory
from overflight.models.propagator.phasing import phasing_impulse
from overflight.models.propagator.spacecraft import Spacecraft, largest_burn_m_s, may_burn_at
from overflight.models.rocket import mass_after
from overflight.models.spans import touches
from overflight.models.vectors import turned
from overflight.problems.observation.planning.plan import MeanPlan, NumericalPlan, Plan

_TRIAL_STEP_S = 30.0
_TRIM_PASSES = 2
_SHORTEST_SPAN_S = 2000.0  # over less, a trim has no steady effect
_LINK_TOLERANCE_KM = 0.5
_TOLERANCE_SHARE = 0.25  # of the planned margin, which an error may use before it is trimmed


def corrected(plan: MeanPlan) -> NumericalPlan:
    """Each satellite is held to the plan up to its last observation or contact. The trims share the spare fuel."""
    model = plan.model
    spare_kg = (INSIDE_LIMIT * model.scenario.limits.max_total_fuel_kg - plan.fuel_kg) / len(model.steered)
    lasts_s = np.zeros(len(model.fleet))
    for outcome in plan.outcomes:
        np.maximum.at(lasts_s, outcome.accesses.satellite[outcome.chosen], outcome.times_s)
        lasts_s = np.array([outcome.contacts(k)["time_s"].max(initial=own_s) for k, own_s in enumerate(lasts_s)])
    flights = (joblib.delayed(_fly)(plan, satellite, own_s, spare_kg) for satellite, own_s in enumerate(lasts_s))
    return Plan.of(model, plan.elements, joblib.Parallel(require="sharedmem")(flights))


def _fly(plan: MeanPlan, satellite: int, trim_until_s: float, spare_fuel_kg: float) -> NumericalTrajectory:
    """After `trim_until_s` no impulse is added to the plan's. It burns at most `spare_fuel_kg` more than the plan."""
    model, (spans, planned_m_s) = plan.model, _controls(plan, satellite)
    spacecraft = model.numerical_fleet[satellite]
    least_kg = plan.trajectories[satellite].mass_before_kg(math.inf) - spare_fuel_kg
    spacecraft = spacecraft._replace(min_mass_kg=min(max(spacecraft.min_mass_kg, least_kg), spacecraft.mass_kg))
    may_trim = np.array([span.may_burn for span in spans], bool) & may_burn_at(
        spacecraft, np.array([span.start_s for span in spans])
    )

    may_trim &= not spacecraft.is_restricted  # a further burn could break any of those rules

    def guidance(index: int, state: Floats, mass_kg: float) -> Floats:
        if not (planned_m_s[index].any() or (may_trim[index] and spans[index].start_s < trim_until_s)):
            return np.zeros(3)
        # The aim is the next time to trim, but not so far off that the plan's own errors pile up.
        aim = next(
            (later for later in range(index + 1, min(index + 3, len(spans))) if spans[later].may_burn), index + 1
        )
        span, most = CoastSpan(spans[index].start_s, spans[aim - 1].end_s), 1e-3 * largest_burn_m_s(spacecraft, mass_kg)
        return _trimmed(plan, satellite, span, state, mass_kg, 1e-3 * planned_m_s[index], most)

    return model.numerical.fly(spacecraft, model.start_state(satellite, plan.elements), spans, guidance)


def _controls(plan: MeanPlan, satellite: int) -> tuple[list[CoastSpan], Floats]:
    """A span for each leg, and the impulse (m/s) that the plan starts it with."""
    trajectory, duration_s = plan.trajectories[satellite], plan.model.receivers.duration_s
    starts_s, burns_s = np.unique(trajectory.legs["start_s"]), np.append(trajectory.burns["time_s"], math.inf)
    planned_m_s = np.zeros((len(starts_s), 3))
    planned_m_s[np.searchsorted(starts_s, burns_s[:-1])] = impulses_m_s(trajectory.burns)
    contacts_s, spans, last_s = plan.accesses[satellite].contacts["time_s"], [], -math.inf
    for start_s, end_s in itertools.pairwise(
        [*starts_s.tolist(), trajectory.up_until_s] if trajectory.up_until_s else []
    ):
        next_s = burns_s[np.searchsorted(burns_s, start_s)]
        is_clear = min(start_s - last_s, next_s - start_s) >= trajectory.spacecraft.min_impulse_gap_s
        is_sending = (np.abs(start_s - contacts_s - 0.5 * duration_s) < duration_s).any()
        spans.append(CoastSpan(start_s, end_s, bool(next_s == start_s or (is_clear and not is_sending))))
        last_s = start_s if spans[-1].may_burn else last_s
    spacecraft = plan.model.numerical_fleet[satellite]
    return (
        _centred(spacecraft, trajectory, spans, planned_m_s)
        if spacecraft.has_thruster and spans
        else (spans, planned_m_s)
    )


def _centred(
    spacecraft: Spacecraft, trajectory: MeanTrajectory, spans: list[CoastSpan], planned_m_s: Floats
) -> tuple[list[CoastSpan], Floats]:
    """Each burn is lit half its length before its impulse, and no other span starts within it."""
    starts_s, burns = np.array([span.start_s for span in spans]), planned_m_s.any(axis=1)
    halves_s = [
        0.5 * spacecraft.burn_s(trajectory.mass_before_kg(s), length(own))
        for s, own in zip(starts_s, planned_m_s, strict=True)
    ]
    kept = burns | ~touches(trajectory.busy_s, starts_s, starts_s) | (starts_s == 0)
    edges_s = [*(starts_s - halves_s)[kept].tolist(), trajectory.up_until_s]
    return [CoastSpan(*own_s) for own_s in itertools.pairwise(edges_s)], planned_m_s[kept]


def _trimmed(
    plan: MeanPlan, satellite: int, span: CoastSpan, state: Floats, mass_kg: float, planned_km_s: Floats, most: float
) -> Floats:
    """The impulse (km/s, at most `most`, in the orbit's own axes) that meets the plan at the end of a span.

    The along-track part sets the position along the orbit. The other two each remove the one component of the error
    in eccentricity, or in the plane, that an impulse here can reach; later impulses, elsewhere, remove the other.
    """
    scenario, legs = plan.model.scenario, plan.trajectories[satellite].legs
    start_s, aim_s = span[:2]
    body, planet, span_s = scenario.satellites[satellite], scenario.planet, aim_s - start_s
    wanted = elements_at(legs[max(int(np.searchsorted(legs["start_s"], aim_s)) - 1, 0)], aim_s)
    tolerance_km = _TOLERANCE_SHARE * plan.model.detectors[satellite].sensor.margin_km
    rate = math.sqrt(planet.mu_km3_s2 / wanted.a_km**3)
    track_per_along = planet.rotation_rad_s / rate  # how far the ground track moves when the satellite is a km late
    along_tolerance_km = min(tolerance_km / track_per_along, _LINK_TOLERANCE_KM if scenario.downlink else math.inf)
    axes, spacecraft = orbit_axes(state), plan.model.numerical_fleet[satellite]

    local = capped(planned_km_s, most)
    for _ in range(_TRIM_PASSES if span_s > _SHORTEST_SPAN_S and most > 0 else 0):
        drag_km2_kg = body.drag_area_km2 / mass_after(mass_kg, length(local), body.exhaust_km_s)
        start, burn_s = np.concatenate([state[:3], state[3:] + product(local, axes)]), 0.0
        if spacecraft.has_thruster and local.any():
            burn_s = spacecraft.burn_s(mass_kg, 1e3 * length(local))
            burning = scenario.forces._replace(thrust=thrust_along(spacecraft, mass_kg, local))
            start = coast(state, burn_s, burning, drag_km2_kg, _TRIAL_STEP_S)[0]
        end = coast(start, span_s - burn_s, scenario.forces, drag_km2_kg, _TRIAL_STEP_S)[0]
        if not np.isfinite(end).all():
            break
        reached = mean_elements(tuple(end[:3]), tuple(end[3:]), scenario.forces)
        # Near the equator the node is ill defined, so the errors are taken between vectors, and not between angles.
        reached_normal, reached_e = _vectors(reached, wanted.raan_rad)
        wanted_normal, wanted_e = _vectors(wanted, wanted.raan_rad)
        drift_rad = float(legs["raan_rate"][np.searchsorted(legs["start_s"], start_s, side="right") - 1]) * span_s
        ahead = np.array(turned(tuple(axes[1]), -(wanted.raan_rad - drift_rad)))
        along_km = wanted.a_km * _ahead_rad(reached, wanted)
        shape_km = wanted.a_km * inner(reached_e - wanted_e, ahead)
        plane_km = wanted.a_km * inner(reached_normal - wanted_normal, ahead)
        if not local.any() and abs(along_km) < along_tolerance_km and max(abs(shape_km), abs(plane_km)) < tolerance_km:
            break
        radial, cross = rate * float(shape_km), rate * plane_km
        local = capped(local + np.array([radial, phasing_impulse(along_km - 2 * radial / rate, span_s), cross]), most)
    return local


def _ahead_rad(one: MeanElements, other: MeanElements) -> float:
    """How far one satellite is ahead of another on nearly the same orbit, even if the node is ill defined."""
    return wrapped(one.phase_rad - other.phase_rad + wrapped(one.raan_rad - other.raan_rad) * math.cos(other.i_rad))


def _vectors(mean: MeanElements, from_raan_rad: float) -> tuple[Floats, Floats]:
    """An orbit's unit normal and eccentricity vector, in axes whose x lies at the node `from_raan_rad`."""
    _, ex, ey, i_rad, raan_rad, _ = mean
    cos, sin = math.cos(i_rad), math.sin(i_rad)
    turn_rad = raan_rad - from_raan_rad
    return np.array(turned((0.0, -sin, cos), turn_rad)), np.array(turned((ex, ey * cos, ey * sin), turn_rad))

"""How high an orbit must be to last, and the fuel that a plan which stops early must keep to get there."""

import numpy as np

from overflight.models.compilation import kernel
from overflight.models.constants import Floats
from overflight.models.propagator.leg import apsides_km
from overflight.models.rocket import mass_after
from overflight.problems.observation.planning.model import MissionModel
from overflight.problems.observation.planning.plan import MeanPlan

_LIFETIME_SAFETY = 1.3  # for the headwind of a retrograde orbit, and the last weeks' steepening fall
_CLEARANCE_KM = 6.0  # a "circular" orbit's lowest point lies this far under its mean
M_S_PER_KM_RATE = 250.0  # moving one apsis by a km takes a quarter of the mean motion, in km/s


@kernel
def raising_m_s(phase_rate: float, perigee_km: float, apogee_km: float, radius_km: float) -> float:
    """The delta-v that lifts both apsides to at least `radius_km`."""
    return M_S_PER_KM_RATE * phase_rate * (max(radius_km - perigee_km, 0.0) + max(radius_km - apogee_km, 0.0))


def lasting_radius_km(model: MissionModel, satellite: int, mass_kg: float, durations_s: Floats) -> Floats:
    """How high a circular orbit must be to last each of `durations_s`."""
    radii_km, drag_km_s2 = drag_by_radius(model, satellite, mass_kg)
    fall_km_s = 2 * drag_km_s2 * np.sqrt(radii_km**3 / model.scenario.planet.mu_km3_s2)
    lifetimes_s = np.cumsum(model.scenario.forces.atmosphere.step_km / np.maximum(fall_km_s, 1e-30))
    return np.interp(_LIFETIME_SAFETY * durations_s, lifetimes_s, radii_km)


def needed_radius_km(plan: MeanPlan, task: int, satellite: int) -> float:
    """That of an orbit which lasts from the end of the satellite's plan to the end of the task; 0 if they are one."""
    model, trajectory = plan.model, plan.trajectories[satellite]
    if trajectory.planned >= model.layout.task_slots[task].stop:
        return 0.0
    left_s = model.scenario.tasks[task].end_s - model.layout.edges_s[trajectory.planned : trajectory.planned + 1]
    return float(lasting_radius_km(model, satellite, trajectory.mass_kg(trajectory.planned), left_s)[0])


def lifting_kg(plan: MeanPlan, task: int, satellite: int) -> float:
    """The fuel that lifts a satellite to `needed_radius_km`."""
    trajectory = plan.trajectories[satellite]
    if trajectory.lost or not (radius_km := needed_radius_km(plan, task, satellite)):
        return 0.0
    leg, exhaust_km_s = trajectory.legs[-1], plan.model.fleet[satellite].exhaust_km_s
    apsides = apsides_km(leg, plan.model.layout.edges_s[trajectory.planned])
    lift_km_s = 1e-3 * raising_m_s(leg["phase_rate"], *apsides, radius_km)
    return float(leg["mass_kg"] - mass_after(leg["mass_kg"], lift_km_s, exhaust_km_s))


def staying_up_kg(plan: MeanPlan, task: int) -> Floats:
    """`lifting_kg` per satellite, and none for one that can't steer."""
    fuel_kg = np.zeros(len(plan.trajectories))
    for satellite in plan.model.steered:
        fuel_kg[satellite] = lifting_kg(plan, task, satellite)
    return fuel_kg


def drag_by_radius(model: MissionModel, satellite: int, mass_kg: float) -> tuple[Floats, Floats]:
    """The radii of the circular orbits that the satellite may fly, and the deceleration on each."""
    planet, atmosphere, spacecraft = model.scenario.planet, model.scenario.forces.atmosphere, model.fleet[satellite]
    radii_km = planet.radius_km + atmosphere.step_km * np.arange(len(atmosphere.density_kg_km3))
    above = radii_km >= spacecraft.min_radius_km + _CLEARANCE_KM
    if not above.any():
        return np.array([spacecraft.min_radius_km]), np.zeros(1)
    radii_km = radii_km[above]
    densities = atmosphere.density_kg_km3[above]
    return radii_km, 0.5 * spacecraft.drag_area_km2 / mass_kg * densities * planet.mu_km3_s2 / radii_km

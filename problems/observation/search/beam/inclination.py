"""A survey's burns across the track may leave every plane short of the farthest target, which a later task needs."""

import math

from overflight.models.propagator.burns import Manoeuvre
from overflight.models.propagator.leg import angles_at
from overflight.models.propagator.spacecraft import earliest_burn_s
from overflight.models.records import zeros
from overflight.problems.observation.planning.plan import MeanPlan
from overflight.problems.observation.planning.planes import farthest_latitude_rad

_SHORTFALL_SHARE = 0.3  # of a half swath: a track that stops short by less still sees the target often


def with_inclination_restored(plan: MeanPlan, task: int) -> MeanPlan:
    """If so, the satellite that is nearest burns at a node of its next slot, back to the inclination that is needed."""
    model, slots = plan.model, plan.model.layout.task_slots[task]
    needed_rad = farthest_latitude_rad(model.scenario, model.scenario.tasks[task + 1 :])
    shortfalls_rad = {}
    for satellite, trajectory in enumerate(plan.trajectories):
        if trajectory.lost or trajectory.planned < slots.start:
            continue
        before_rad, after_rad = (
            _top_latitude_rad(leg["i_rad"]) for leg in (trajectory.legs[slots.start], trajectory.legs[-1])
        )
        swath_rad = model.half_swath_km(satellite) / model.scenario.planet.radius_km
        if after_rad + _SHORTFALL_SHARE * swath_rad >= needed_rad:
            return plan
        if before_rad + swath_rad >= needed_rad and satellite in model.steered and trajectory.planned < slots.stop:
            shortfalls_rad[satellite] = min(needed_rad, before_rad) - after_rad
    if not shortfalls_rad:
        return plan
    satellite = min(shortfalls_rad, key=shortfalls_rad.__getitem__)
    return _with_plane_change(plan, satellite, shortfalls_rad[satellite]) if shortfalls_rad[satellite] > 0 else plan


def _with_plane_change(plan: MeanPlan, satellite: int, change_rad: float) -> MeanPlan:
    trajectory, manoeuvre = plan.trajectories[satellite], zeros(Manoeuvre, 1)
    leg, from_s = trajectory.legs[-1], plan.model.layout.edges_s[trajectory.planned]
    time_s = earliest_burn_s(trajectory.spacecraft, leg["last_impulse_s"], from_s)
    time_s += -angles_at(leg, time_s)[1] % math.pi / leg["phase_rate"]
    sign = math.copysign(1.0, math.cos(angles_at(leg, time_s)[1]) * leg["cos_i"])
    manoeuvre["delay_s"] = time_s - from_s
    manoeuvre["cross_m_s"] = sign * 1e3 * leg["phase_rate"] * leg["a_km"] * change_rad
    tried = plan.reflown(satellite, trajectory.planned, manoeuvre)
    return plan if tried.trajectories[satellite].lost else tried


def _top_latitude_rad(i_rad: float) -> float:
    """The highest latitude that the track reaches."""
    return min(i_rad, math.pi - i_rad)

"""The way back to the first orbit or to the slot, which takes the last slots of a plan."""

import math

import numpy as np

from overflight.models.constants import Floats
from overflight.models.linear import least_squares
from overflight.models.propagator.burns import Manoeuvre
from overflight.models.propagator.leg import angles_at, shape_at
from overflight.models.propagator.mean_element import MeanTrajectory
from overflight.models.propagator.spacecraft import earliest_burn_s
from overflight.models.records import Records, zeros
from overflight.problems.observation.planning.lifetime import M_S_PER_KM_RATE
from overflight.problems.observation.planning.plan import MeanPlan

_GOLDEN_SHARE, _SLOT_STEPS, _NUDGE_M_S = 0.382, 4, 0.01
_KM_PER_M_S = 0.3  # of offset, which a burn must buy


def returned(plan: MeanPlan) -> MeanPlan:
    """Each satellite that ends elsewhere gives up as few slots as its return takes, in time and in fuel."""
    count = plan.model.layout.slot_count
    for satellite in plan.model.steered:
        whole, given_up = plan, 1
        while plan.trajectories[satellite].excess_km or (given_up > 1 and plan.penalty_on_the_way):
            plan = _with_return(whole.cut(max(count - given_up, 0), [satellite]), satellite)
            if given_up >= count:
                break
            given_up += 1 + given_up // 3
    return plan


def _back_in_slot(plan: MeanPlan, satellite: int) -> MeanPlan:
    """A burn in every slot that is left, each at another place round the orbit, by Gauss-Newton steps."""
    start, edges_s = plan.trajectories[satellite], plan.model.layout.edges_s
    slots, period_s = np.arange(start.planned, len(edges_s) - 1), math.tau / start.legs["phase_rate"][0]
    manoeuvres, parts_m_s = zeros(Manoeuvre, len(slots)), np.zeros(2 * len(slots))
    manoeuvres["delay_s"] = period_s * (_GOLDEN_SHARE * slots - edges_s[slots] / period_s) % period_s

    def offsets_km(tried_m_s: Floats) -> Floats:
        manoeuvres["along_m_s"], manoeuvres["cross_m_s"] = tried_m_s.reshape(2, -1)
        return np.nan_to_num(start.reflown(start.planned, manoeuvres).slot_offsets_km().ravel())

    for _ in range(0 if start.lost or not len(slots) else _SLOT_STEPS):
        now_km, nudges = offsets_km(parts_m_s), np.eye(len(parts_m_s))
        slopes = np.transpose([offsets_km(parts_m_s + _NUDGE_M_S * nudge) - now_km for nudge in nudges]) / _NUDGE_M_S
        parts_m_s += least_squares(
            np.vstack([slopes, _KM_PER_M_S * nudges]), -np.append(now_km, _KM_PER_M_S * parts_m_s)[:, None]
        )[:, 0]
    manoeuvres["along_m_s"], manoeuvres["cross_m_s"] = parts_m_s.reshape(2, -1)
    return plan.reflown(satellite, start.planned, manoeuvres)


def _with_return(plan: MeanPlan, satellite: int) -> MeanPlan:
    if plan.trajectories[satellite].must_regain_slot:
        return _back_in_slot(plan, satellite)
    count = plan.model.layout.slot_count
    for slot in range(plan.trajectories[satellite].planned, count):
        trajectory = plan.trajectories[satellite]
        if trajectory.lost or not trajectory.off_first_orbit_km:
            break
        plan = plan.reflown(satellite, slot, _towards_first_orbit(trajectory))
    return plan.coasting_to(count, [satellite])


def _towards_first_orbit(trajectory: MeanTrajectory) -> Records[Manoeuvre]:
    """A burn at one apsis, which moves the other to where the first orbit has one."""
    first, leg, manoeuvre = trajectory.first_leg[0], trajectory.legs[-1], zeros(Manoeuvre, 1)
    time_s = earliest_burn_s(trajectory.spacecraft, leg["last_impulse_s"], trajectory.end_s)
    (a_km, ex, ey), signs = shape_at(leg, time_s), np.array([-1.0, 1.0])
    wanted_km = first["a_km"] * (1 + signs * math.hypot(first["ex"], first["ey"]))
    own_km = a_km * (1 + signs * math.hypot(ex, ey))
    # The apsides may trade places on the way, which can save a burn.
    errors_km = min(wanted_km - own_km, wanted_km[::-1] - own_km, key=lambda errors: np.abs(errors).min())
    moved = int(np.abs(errors_km).argmax())
    place_rad = math.atan2(ey, ex) + math.pi * (1 - moved)
    manoeuvre["delay_s"] = (
        time_s - trajectory.end_s + (place_rad - angles_at(leg, time_s)[1]) % math.tau / leg["phase_rate"]
    )
    manoeuvre["along_m_s"] = M_S_PER_KM_RATE * leg["phase_rate"] * errors_km[moved]
    limit_m_s = trajectory.spacecraft.max_impulse_m_s
    manoeuvre["along_m_s"] = np.clip(manoeuvre["along_m_s"], -limit_m_s, limit_m_s)
    return manoeuvre

"""Which targets a plan can hope to see at all: those that come under some satellite's plane while its sensor works."""

import math

import numpy as np

from overflight.models.compilation import kernel
from overflight.models.constants import Flags
from overflight.models.detector.crossings import crossing_window, screen_crossings
from overflight.models.detector.leg_accesses import Environment, SiteScreen, new_screens, update_crossings
from overflight.models.detector.leg_passes import conditions_hold
from overflight.models.propagator.leg import Leg, apsides_km
from overflight.problems.observation.planning.plan import MeanPlan

_CLIMB_KM = 200.0  # a satellite can widen its swath by climbing about this far
_ANY_PHASE = 10.0  # a change of period so large that every crossing passes the screen
_SAMPLES_EACH_SIDE = 4


def reachable(plan: MeanPlan, task: int) -> Flags:
    """Per target, whether the task needs it and it is within reach. `plan` is flown up to the task."""
    model = plan.model
    slots, edges_s = model.layout.task_slots[task], model.layout.edges_s
    needed = np.array(model.objective(task).needed, np.int64)
    found = np.zeros(len(model.sites(task).spans), bool)
    for detector, trajectory in zip(
        model.detectors, plan.cut(slots.start).coasting_to(slots.stop).trajectories, strict=True
    ):
        environment = detector.environments[task]
        screens = new_screens(environment, needed)
        for slot in slots:
            if found[needed].all() or len(trajectory.legs) <= slots.start:
                break
            # A coasting satellite that sinks would have been kept up: its last leg, moved in time, stands in for it.
            leg = trajectory.legs[min(slot + 1, len(trajectory.legs) - 1)].copy()
            leg["raan_rad"] += leg["raan_rate"] * (edges_s[slot] - leg["start_s"])
            leg["start_s"] = edges_s[slot]
            top_km = apsides_km(leg, edges_s[slot])[1] + _CLIMB_KM
            update_crossings(environment, screens, leg["i_rad"], top_km, 0.5 * (edges_s[slot] + edges_s[slot + 1]))
            _mark(environment, screens.targets, leg, edges_s[slot], edges_s[slot + 1], found)
    return found


@kernel
def _mark(
    environment: Environment,
    screen: SiteScreen,
    leg: Leg,
    from_s: float,
    to_s: float,
    found: Flags,
) -> None:
    crossings, sensor = screen.crossings, environment.sensor
    for index in range(
        screen_crossings(leg, environment.targets, crossings, screen.built[0].crossing_count, from_s, to_s, _ANY_PHASE)
    ):
        site = crossings.details[crossings.passed[index]].site
        middle_s, half_s = crossing_window(leg, environment.targets, crossings, crossings.passed[index], from_s, to_s)
        if math.isinf(half_s):
            middle_s, half_s = 0.5 * (from_s + to_s), 0.5 * (to_s - from_s)
        for sample in range(-_SAMPLES_EACH_SIDE, _SAMPLES_EACH_SIDE + 1):
            time_s = middle_s + half_s * sample / _SAMPLES_EACH_SIDE
            # The field depends on where the satellite then is, which is not known yet.
            found[site] |= sensor.needs_field or conditions_hold(
                leg, environment.targets, sensor, environment.sky, site, time_s
            )

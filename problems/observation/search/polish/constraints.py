"""The looks and contacts that the polish must keep."""

from typing import NamedTuple

import numpy as np

from overflight.models.area_passes import pass_numbers
from overflight.models.detector.leg_contacts import ARC_HALF_S
from overflight.models.detector.leg_passes import Pass, conditions_hold
from overflight.models.records import Records, in_time_order, zeros
from overflight.models.scheduler.scheduler import Schedule
from overflight.models.sensors.field_of_view import interval_holding
from overflight.problems.observation.objectives.base import Slopes
from overflight.problems.observation.planning.plan import MeanPlan
from overflight.problems.observation.search.polish.window import ContactConstraint, LookConstraint

SAME_EVENT_S = 900.0
_SKY_PROBE_S = 120.0  # a look that the sky would spoil this much earlier or later may not move that way
_OUTER_CELLS = 3


class ConstraintSet(NamedTuple):
    """One satellite's listed looks, and the contacts that deliver them, in time order."""

    task: int
    satellite: int
    looks: Records[LookConstraint]
    contacts: Records[ContactConstraint]

    def are_made_by(self, plan: MeanPlan) -> bool:
        accesses = plan.accesses[self.satellite]
        seen = np.sort(accesses.looks["site"] * 1e9 + accesses.looks["time_s"])
        wanted = self.looks["site"] * 1e9 + self.looks["time_s"], self.contacts["time_s"]
        return all(
            (np.searchsorted(found, keys + SAME_EVENT_S) > np.searchsorted(found, keys - SAME_EVENT_S)).all()
            for found, keys in zip((seen, accesses.contacts["time_s"]), wanted, strict=True)
        )


def constraints_of(plan: MeanPlan, satellite: int, schedule: Schedule, slopes: Slopes) -> ConstraintSet:
    model, trajectory, accesses, chosen = plan.model, plan.trajectories[satellite], schedule.accesses, schedule.chosen
    task = accesses.orders.period
    environment, sensor = model.detectors[satellite].environments[task], model.detectors[satellite].sensor
    looks = zeros(LookConstraint, len(chosen))
    looks["time_s"], looks["site"] = accesses.time_s[chosen], accesses.target[chosen]
    per_quality, looks["per_s"] = slopes
    looks["per_km"] = (
        per_quality * model.scenario.look_score.per_km * model.scenario.satellites[satellite].sensor.quality
    )
    looks["earliest_s"], looks["latest_s"] = -np.inf, np.inf
    own = accesses.satellite[chosen] == satellite
    looks = _without_inner_cells(plan, task, satellite, in_time_order(looks[own]))
    if sensor.cross_track.intervals > 1:
        for look, seen in zip(looks, _passes_of(plan.accesses[satellite].looks, looks), strict=True):
            look["side"] = interval_holding(sensor.cross_track, seen["cross_km"], seen["depth_km"], 0.0)
    has_windows = any(np.isfinite(environment.targets.spans[end]).any() for end in ("from_s", "until_s"))
    for look in looks if sensor.needs_sky or has_windows else ():
        leg = trajectory.legs[np.searchsorted(trajectory.legs["start_s"][1:], look["time_s"])]
        for field, shift_s in (("earliest_s", -_SKY_PROBE_S), ("latest_s", _SKY_PROBE_S)):
            if not conditions_hold(
                leg, environment.targets, sensor, environment.sky, int(look["site"]), look["time_s"] + shift_s
            ):
                look[field] = look["time_s"]

    receivers, used = environment.receivers, schedule.contacts(satellite)
    contacts = zeros(ContactConstraint, len(used))
    contacts["time_s"] = used["time_s"] + 0.5 * receivers.duration_s
    contacts["station"] = used["receiver"] - receivers.relay_count
    for contact, receiver in zip(contacts, used["receiver"], strict=True):
        near = (receivers.arcs["relay"] == receiver) & (
            np.abs(receivers.arcs["middle_s"] - contact["time_s"]) <= ARC_HALF_S + 1
        )
        contact["arc"] = int(np.argmax(near)) if near.any() else -1
    return ConstraintSet(task, satellite, looks, contacts)


def _passes_of(passes: Records[Pass], looks: Records[LookConstraint]) -> Records[Pass]:
    """The flight's own pass for each look. Two cells can come abeam at one instant, so the time alone won't do."""
    places = {key: place for place, key in enumerate(passes[["time_s", "site"]].tolist())}  # type: ignore[call-overload]
    return passes[np.array([places[look["time_s"], look["site"]] for look in looks], np.int64)]


def _without_inner_cells(
    plan: MeanPlan, task: int, satellite: int, looks: Records[LookConstraint]
) -> Records[LookConstraint]:
    """Of the cells that one pass sweeps, the outermost few keep the others in view."""
    areas = plan.model.objective(task).cells[0][looks["site"]]
    if (areas < 0).all() or plan.model.scenario.satellites[satellite].sensor.agility:
        return looks
    passes = _passes_of(plan.accesses[satellite].looks, looks)
    tangents, kept = passes["cross_km"] / passes["depth_km"], areas < 0
    strips = 2 * pass_numbers(np.zeros(len(looks), np.int64), areas, looks["time_s"]) + (tangents > 0)
    for strip in np.unique(strips[~kept]):
        cells = np.flatnonzero(strips == strip)
        across = cells[np.argsort(tangents[cells])]
        kept[[cells[0], cells[-1], *across[:_OUTER_CELLS], *across[-_OUTER_CELLS:]]] = True
    return looks[kept]

"""The passes that burns could turn into looks, and the tables in which the annealing chooses among them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from overflight.models.compilation import kernel
from overflight.models.constants import Flags, Floats, Ints
from overflight.models.detector.leg_passes import Pass, SensorModel
from overflight.models.looks import LookTable
from overflight.models.records import Records, joined, zeros
from overflight.models.sensors.field_of_view import interval_km
from overflight.problems.observation.objectives.reward import RewardModel, once_values
from overflight.problems.observation.planning.plan import MeanPlan
from overflight.problems.observation.search.polish.active_set import Rows
from overflight.problems.observation.search.polish.exchanges import NO_PASS, Candidate, Choices
from overflight.problems.observation.search.polish.linear_window import NO_LOOK, LinearWindow
from overflight.problems.observation.search.polish.window import LookConstraint

_HIGHER_KM = 30.0


class NearPasses(NamedTuple):
    """One satellite's, in time order."""

    looks: Records[LookConstraint]
    heights_km: Floats
    is_seen: Flags

    def among(self, kept: Flags) -> "NearPasses":
        return NearPasses(self.looks[kept], self.heights_km[kept], self.is_seen[kept])


class SatelliteChoices(NamedTuple):
    """The window holds the last of the candidates. Those before it are looks as they stand."""

    candidates: Records[Candidate]
    per_km: Floats
    is_chosen: Flags
    rooms: Floats
    window: LinearWindow


def near_passes(plan: MeanPlan, task: int, satellite: int, near_km: float) -> NearPasses:
    model, detector = plan.model, plan.model.detectors[satellite]
    wide, start = detector.widened(near_km, _HIGHER_KM), model.layout.task_slots[task].start
    passes = wide.find_accesses(plan.trajectories[satellite], from_slot=start).looks
    looks, is_seen = zeros(LookConstraint, len(passes)), np.zeros(len(passes), bool)
    looks["time_s"], looks["site"] = passes["time_s"], passes["site"]
    looks["earliest_s"], looks["latest_s"] = -np.inf, np.inf
    _find_sides(detector.sensor, passes, looks, is_seen)
    return NearPasses(looks, passes["radius_km"] - model.scenario.planet.radius_km, is_seen)


@kernel
def _find_sides(sensor: SensorModel, passes: Records[Pass], looks: Records[LookConstraint], is_seen: Flags) -> None:
    for index, own in enumerate(passes):
        least_km = np.inf
        for side in range(sensor.cross_track.intervals):
            low_km, high_km = interval_km(sensor.cross_track, side, own.depth_km, sensor.margin_km)
            miss_km = max(low_km - own.cross_km, own.cross_km - high_km)
            if miss_km < least_km:
                least_km, looks[index].side = miss_km, side
        is_seen[index] = least_km <= 0 and own.radius_km <= sensor.max_radius_km


def candidates_of(
    plan: MeanPlan, task: int, satellite: int, passes: NearPasses, rewards: RewardModel, contacts_s: Floats
) -> tuple[Records[Candidate], Floats]:
    """Also the points that each loses for a km of height."""
    candidates, sites, times_s = zeros(Candidate, len(passes.looks)), passes.looks["site"], passes.looks["time_s"]
    candidates["satellite"], candidates["target"], candidates["time_s"] = satellite, sites, times_s
    candidates["load"], satellites, points = np.searchsorted(contacts_s, times_s), candidates["satellite"], []
    for heights_km in (passes.heights_km, passes.heights_km + 1):
        quality = plan.model.objective(task).quality(satellites, heights_km)
        table = LookTable(np.minimum(times_s, rewards.deadline_s), satellites, sites, heights_km, quality)
        points.append(once_values(rewards, table))
    candidates["points"] = points[0]
    return candidates, points[0] - points[1]


def tables_of(fleet: Sequence[SatelliteChoices], premiums: Floats) -> tuple[Choices, Rows, Floats]:
    """Of all satellites together, and the slopes of what each one's delta-v costs."""
    size = max(len(own.window.pull) for own in fleet)

    def stacked(tables: Sequence[Floats]) -> Floats:
        return np.concatenate([np.pad(own, ((0, 0), (0, size - own.shape[1]))) for own in tables])

    parts, owners, pulls = list[Records[Candidate]](), list[Ints](), []
    for number, (candidates, per_km, _, _, window) in enumerate(fleet):
        own, fixed = candidates.copy(), len(candidates) - len(window.radius_slopes)
        looks = np.where(window.looks == NO_LOOK, NO_PASS, window.looks + fixed)
        own["load"] += sum(len(earlier.rooms) for earlier in fleet[:number])
        own["first_row"] = sum(map(len, owners)) + np.searchsorted(looks, np.arange(len(own)))
        own["stop_row"] = sum(map(len, owners)) + np.searchsorted(looks, np.arange(len(own)), "right")
        owners.append(np.where(looks == NO_PASS, NO_PASS, looks + sum(map(len, parts))))
        pulls.append(per_km[:, None] * np.pad(window.radius_slopes, ((fixed, 0), (0, 0))))
        parts.append(own)
    candidates, owner, chosen = joined(parts), np.concatenate(owners), np.full(len(premiums), NO_PASS)
    is_chosen, by_target = (
        np.concatenate([own.is_chosen for own in fleet]),
        np.argsort(candidates["target"], stable=True),
    )
    chosen[candidates["target"][is_chosen]] = np.flatnonzero(is_chosen)
    edges = np.searchsorted(candidates["target"][by_target], np.arange(len(premiums) + 1))
    rooms, windows = np.concatenate([own.rooms for own in fleet]), [own.window for own in fleet]
    slopes, values = stacked([own.slopes for own in windows]), np.concatenate([own.values for own in windows])
    rows = Rows(slopes, values, owner == NO_PASS, np.cumsum([0, *map(len, owners)]))
    choices = Choices(candidates, stacked(pulls), owner, by_target, edges, chosen, rooms, premiums)
    return choices, rows, stacked([own.pull[None] for own in windows])

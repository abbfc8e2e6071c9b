"""An objective and a sensor that the search has never heard of."""

import math
import re
from dataclasses import dataclass, replace

import numpy as np

from overflight.models.sensors.field_of_view import CrossTrack, FieldOfView
from overflight.problems.observation.loading.scenario import revised
from overflight.problems.observation.objectives.coverage import Priority
from overflight.problems.observation.objectives.registry import OBJECTIVES
from overflight.problems.observation.solution.file import SOLUTION_NAME, read_rows

SURVEY = {"kind": "survey", "days": 3, "objective": "priority"}


@dataclass(frozen=True)
class TwoStrips(FieldOfView):
    """Blind straight down, and unlike on its two sides."""

    edges_rad: tuple = ((-0.5, -0.4), (0.1, 0.2))
    max_off_nadir_rad: float = 0.51

    def cross_track(self):
        return CrossTrack.between(*self.edges_rad)

    def contains(self, sight):
        across_rad = np.arctan2(sight.left, sight.down)
        within = [(low <= across_rad) & (across_rad <= high) for low, high in self.edges_rad]
        return np.any(within, axis=0) & (np.abs(sight.ahead) < 0.1 * sight.down)

    def why_outside(self, sight, index):
        return "is in neither strip"

    def describe(self):
        return "two strips"


class NorthOnly(Priority):
    @property
    def priorities(self):
        return np.array([float(target.lat_deg > 0) for target in self.targets])


def planned(campaign, random_scenarios, **changes):
    changed = replace(campaign, scenario=revised(campaign.scenario, **changes))
    files = changed.family.decode(changed.scenario, random_scenarios.search(changed, 1))
    return files, changed.family.verify(changed.scenario, files)


def test_a_new_sensor_is_planned_for_and_verified(campaign_of, random_scenarios):
    campaign = campaign_of(SURVEY, satellite={"sensor": {"half_angle_deg": math.degrees(0.09)}})
    satellite = campaign.scenario.satellites[0]
    strips = replace(satellite, sensor=replace(satellite.sensor, field_of_view=TwoStrips()))
    files, verdict = planned(campaign, random_scenarios, satellites=(strips,))
    assert verdict.valid, verdict.faults
    assert verdict.figures["task1_targets_done"] >= 6
    under_the_cone = campaign.family.verify(campaign.scenario, files)
    assert len(under_the_cone.faults) == verdict.figures["task1_targets_done"]


def test_a_new_objective_is_planned_for_and_scored(campaign_of, random_scenarios, monkeypatch):
    monkeypatch.setitem(OBJECTIVES, "north_only", {"survey": NorthOnly})
    campaign = campaign_of(SURVEY)
    tasks = (replace(campaign.scenario.tasks[0], objective="north_only"),)
    files, verdict = planned(campaign, random_scenarios, tasks=tasks)
    northern = {target.id for target in campaign.scenario.targets if target.lat_deg > 0}
    assert {row.target for row in read_rows(files[SOLUTION_NAME])} - {0} == northern
    assert verdict.score["total"] > 100


def test_no_file_of_the_search_names_an_objective(checkout):
    names = re.compile("|".join(rf"[\"'`]{name}[\"'`]" for name in OBJECTIVES) + r"|\.objective\s*(==|!=|in\b)")
    family = checkout / "problems" / "observation"
    paths = [path for folder in ("search", "planning", "decoding") for path in (family / folder).rglob("*.py")]
    assert len(paths) > 20
    assert [path.name for path in paths if names.search(path.read_text(encoding="utf-8"))] == []

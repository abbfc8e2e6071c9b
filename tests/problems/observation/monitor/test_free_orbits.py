"""Free orbits keep to their ranges, and are searched better than a grid does."""

import itertools

import numpy as np
import pytest

from overflight import api
from overflight.problems.observation.planning.model import model_of
from overflight.problems.observation.planning.plan import Plan
from overflight.problems.observation.solution.file import SOLUTION_NAME

DAYLIGHT = {"sensor": {"half_angle_deg": 15, "min_sun_elevation_deg": 15}}
WATCH = {"days": 2, "max_gap_h": 14}


def test_the_search_beats_a_grid_over_inclination_node_and_phase(job, planned):
    campaign = job({"free_orbit": {"height_km": 550}} | DAYLIGHT, {"kind": "survey", "days": 2})
    grid = itertools.product((20, 60, 97.6, 160), range(0, 360, 30), (0, 120, 240))
    best = -min(Plan.coasting(model_of(campaign.scenario), np.radians(angles)).fitness for angles in grid)
    assert planned(campaign, effort=0.5).verdict.score["total"] > best > 100


@pytest.mark.parametrize(
    ("orbit", "stricter", "rule"),
    [
        ({"height_km": [600, 700], "i_deg": [40, 50]}, {"i_deg": [51, 60]}, "start plane"),
        ({"height_km": [600, 700], "i_deg": [40, 50]}, {"height_km": [701, 750]}, "start orbit"),
        ({"height_km": [600, 700], "i_deg": [40, 50]}, {"i_deg": None, "sun_synchronous": True}, "start plane"),
    ],
)
def test_ranges_are_kept_by_the_search_and_checked_by_the_verifier(job, planned, tmp_path, orbit, stricter, rule):
    plan = planned(job({"free_orbit": orbit, "count": 3}, WATCH), effort=0.3)
    assert plan.verdict.score["total"] == 200
    assert all(599.99 < height_km < 700.01 and 39.99 < i_deg < 50.01 for height_km, i_deg, _ in plan.starts())
    (tmp_path / SOLUTION_NAME).write_text(plan.files[SOLUTION_NAME])
    faults = api.verify(tmp_path / SOLUTION_NAME, job({"free_orbit": orbit | stricter, "count": 3}, WATCH)).faults
    assert len(faults) == 3
    assert all(f": {rule}: " in fault for fault in faults)


def test_a_sun_synchronous_orbit_has_the_inclination_of_its_height(job, planned):
    satellite = {"free_orbit": {"height_km": [500, 800], "sun_synchronous": True}} | DAYLIGHT
    plan = planned(job(satellite, {"kind": "survey", "days": 3}), effort=0.3)
    ((height_km, i_deg, _),) = plan.starts()
    assert plan.verdict.score["total"] > 100
    assert i_deg == pytest.approx(np.interp(height_km, (500, 600, 700, 800), (97.40, 97.79, 98.19, 98.60)), abs=0.015)


def test_satellites_of_one_plane_share_it(job, planned):
    plan = planned(job({"free_orbit": {"height_km": [500, 800], "plane": "A"}, "count": 3}, WATCH), effort=1)
    assert plan.verdict.score["total"] == 200
    assert np.ptp([start[1:] for start in plan.starts()], axis=0) == pytest.approx([0, 0], abs=1e-6)


def test_the_greatest_height_holds_at_every_instant(job, planned, tmp_path):
    satellite = {"free_orbit": {"height_km": [500, 900]}, "count": 2}
    plan = planned(job(satellite, WATCH, limits={"max_height_km": 700}), effort=0.3)
    highest_km = max(height_km for height_km, _, _ in plan.starts())
    assert 520 < highest_km <= 700
    (tmp_path / SOLUTION_NAME).write_text(plan.files[SOLUTION_NAME])
    faults = api.verify(
        tmp_path / SOLUTION_NAME, job(satellite, WATCH, limits={"max_height_km": highest_km - 1})
    ).faults
    assert faults
    assert all(": maximum height: " in fault for fault in faults)
    with pytest.raises(api.InputError, match=r"limits\.max_height_km"):
        job(satellite, WATCH, limits={"max_height_km": 450})

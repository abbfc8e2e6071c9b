"""The task `monitor`: its rule, its errors, and plans whose gaps are measured from the solution file."""

import pytest

from overflight import api
from overflight.problems.observation.solution.file import SOLUTION_NAME
from overflight.problems.observation.solution.rows import Action

EYE = {"orbit": {"a_km": 6928, "e": 0.001, "i_deg": 97.6, "raan_deg": 139.5}, "fuel_kg": 15}
FREE = {"free_orbit": {"height_km": [500, 800]}}
BEIRA = "name,lon_deg,lat_deg\nBeira,34.84,-19.84\n"


def test_a_look_every_day_for_a_month_is_one_task(job, planned):
    task = {"days": 30, "max_gap_h": 26}
    coasting = planned(job(EYE | {"fuel_kg": 0}, task, BEIRA))
    assert max(coasting.gaps_h(1)) > 48
    assert coasting.verdict.score["total"] == 0
    assert "Beira" in " ".join(coasting.verdict.notes)
    plan = planned(job(EYE, task, BEIRA))
    assert plan.verdict.score["total"] > 100
    assert plan.verdict.figures["task1_max_gap_h"] == pytest.approx(max(plan.gaps_h(1)))
    assert max(plan.gaps_h(1)) <= 26


def test_a_target_is_done_up_to_its_longest_gap_and_no_further(job, planned, tmp_path):
    plan = planned(job(FREE, {"days": 2, "max_gap_h": 25}, BEIRA), effort=0.2)
    (tmp_path / SOLUTION_NAME).write_text(plan.files[SOLUTION_NAME])
    for more_h, total in ((1e-3, 200), (-1e-3, 0)):
        campaign = job(FREE, {"days": 2, "max_gap_h": max(plan.gaps_h(1)) + more_h}, BEIRA)
        assert api.verify(tmp_path / SOLUTION_NAME, campaign).score["total"] == total


def test_the_stretch_after_the_last_look_is_a_gap_too(job, planned, tmp_path):
    plan = planned(job(FREE, {"days": 2, "max_gap_h": 25}, BEIRA), effort=0.2)
    (tmp_path / SOLUTION_NAME).write_text(plan.files[SOLUTION_NAME])
    verdict = api.verify(tmp_path / SOLUTION_NAME, job(FREE, {"days": 4, "max_gap_h": 25}, BEIRA))
    assert verdict.score["total"] == 0
    assert verdict.figures["task1_max_gap_h"] == pytest.approx(48 + plan.gaps_h(1)[-1])


def test_places_areas_and_ships_are_watched_at_once_each_by_its_own_gap_and_window(job, planned):
    targets = (
        "id,name,lon_deg,lat_deg,max_gap_h,radius_km,end_time\n"
        "1,Beira,34.84,-19.84,5,,2026-03-02T00:00Z\n2,Cairo,31.2,30.0,,,\n3,Delta,90,22,,40,\n"
    )
    routes = "id,lon_deg,lat_deg,speed_m_s,max_gap_h\n9,60,10,8,8\n9,75,0,8,8\n"
    plan = planned(job(FREE | {"count": 3}, {"days": 2, "max_gap_h": 14}, targets, routes), effort=2)
    assert plan.verdict.score["total"] == 200
    assert max(plan.gaps_h(1, until_h=24)) <= 5
    assert max(plan.gaps_h(9)) <= 8
    cells = {row.target for row in plan.rows if row.action == Action.LOOK} - {1, 2, 9}
    assert cells
    assert all(max(plan.gaps_h(target)) <= 14 for target in (2, *cells))


def test_only_looks_that_are_sent_down_keep_watch(job, planned):
    downlink = {"storage": 3, "stations": [{"lon_deg": 28, "lat_deg": -26}]}
    plan = planned(job(FREE | {"count": 2}, {"days": 2, "max_gap_h": 14}, downlink=downlink), effort=1)
    assert plan.verdict.score["total"] == 200
    assert sum(row.action == Action.TRANSMIT for row in plan.rows) >= 3


@pytest.mark.parametrize(
    ("task", "words"),
    [
        ({"days": 2}, "needs max_gap_h, unless every target has its own: Beira"),
        ({"days": 2, "max_gap_h": 6, "objective": "earliest"}, "or else shortest_gap, not earliest"),
        ({"days": 2, "max_gap_h": 6, "kind": "survey"}, "max_gap_h belongs to a monitor task"),
    ],
)
def test_a_task_that_makes_no_sense_is_refused(job, task, words):
    with pytest.raises(api.InputError, match=words):
        job(EYE, task)

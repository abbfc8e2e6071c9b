"""The exact search against brute force, against published figures and against itself."""

import itertools

import numpy as np
import pytest

from overflight import api
from overflight.models.propagator.burns import Burn
from overflight.models.records import zeros
from overflight.problems.family import SETTLED
from overflight.problems.observation.claims.bounds import MODEL_ERROR, bounds_in
from overflight.problems.observation.planning.model import model_of
from overflight.problems.observation.planning.plan import Plan

GAP_S = 6 * 3600 + 1.0


def brute_force_m_s(campaign, times_s, sizes_m_s):
    """The least delta-v of along-track burns that sees every target, found by flying them all, the smallest first."""
    model = model_of(campaign.scenario)
    for impulses, own_s in sorted(itertools.product(sizes_m_s, times_s), key=lambda plan: np.abs(plan[0]).sum()):
        burns = zeros(Burn, len(own_s))
        burns["time_s"], burns["along_m_s"] = own_s, impulses
        (accesses,) = Plan.of_burns(model, np.zeros(0), [burns[burns["along_m_s"] != 0]]).accesses
        if len(set(accesses.looks["site"])) == len(campaign.scenario.targets):
            return np.abs(impulses).sum()
    raise AssertionError("brute force found no plan")


@pytest.mark.parametrize("place", [(34.84, -19.84), (103.4, 31.0), (10.7, 59.9)])
def test_one_target_costs_what_brute_force_finds(job, solved, place):
    campaign = job({"A": place}, {"days": 2}, sensor={"half_angle_deg": 2})
    verdict, state = solved(campaign)
    sizes = [(size,) for size in np.arange(-15, 15, 0.1)]
    brute_m_s = brute_force_m_s(campaign, [(0.0,), (1400.0,), (2900.0,)], sizes)
    assert verdict.figures["task1_targets_done"] == 1
    assert brute_m_s > 0.2
    assert 0.9 * (brute_m_s - 0.1) < verdict.figures["dv_m_s"] <= brute_m_s
    assert state[SETTLED]
    assert bounds_in(state)[-1].figure == pytest.approx(verdict.figures["fuel_kg"], rel=MODEL_ERROR)


@pytest.mark.parametrize("places", [[(34.84, -19.84), (-70.6, -33.4)], [(106.0, 31.0), (37.5, -19.84)]])
def test_two_targets_cost_no_more_than_brute_force_finds(job, solved, places):
    campaign = job(dict(zip("AB", places, strict=True)), {"days": 2.5}, sensor={"half_angle_deg": 6})
    verdict, _ = solved(campaign)
    sizes = itertools.product(np.arange(-14, 14, 0.25), np.arange(-12, 13, 1.5))
    brute_m_s = brute_force_m_s(campaign, [(0.0, GAP_S), (0.0, 4 * GAP_S)], list(sizes))
    assert verdict.figures["task1_targets_done"] == 2
    assert 0 < verdict.figures["dv_m_s"] <= brute_m_s


@pytest.mark.parametrize(("days", "published_m_s"), [(1, 92.883), (2, 6.358), (5, 1.647)])
def test_one_target_needs_no_more_than_the_published_single_burn(job, solved, days, published_m_s):
    """Table IV of Zhang, Cao and Mortari, doi:10.1109/TAES.2016.140644."""
    satellite = {"orbit": {"a_km": 6778.137, "i_deg": 97.0346, "raan_deg": 280}, "dry_kg": 80, "fuel_kg": 20}
    satellite |= {"isp_s": 300, "drag_area_m2": 0, "sensor": {"half_angle_deg": 0.5}}
    limits = {"min_height_km": 200, "max_impulse_m_s": 500, "min_impulse_gap_h": 1}
    keys = {"epoch": "2015-07-01T08:00:00Z", "earth": "sphere", "satellites": [satellite]}
    verdict, _ = solved(job({"Wenchuan": (103.4, 31)}, {"days": days}, limits, **keys))
    assert verdict.figures["task1_targets_done"] == 1
    assert verdict.figures["dv_m_s"] <= published_m_s


@pytest.mark.parametrize(
    "changes",
    [
        [{"task": {"days": days}} for days in (2, 2.5, 3, 4, 6)],
        [{"sensor": {"half_angle_deg": angle}} for angle in (3, 5, 8, 12, 20)],
    ],
    ids=["a later deadline", "a wider cone"],
)
def test_an_easier_job_never_costs_more_fuel(job, solved, changes):
    verdicts = [solved(job(**change))[0] for change in changes]
    fuel_kg = [verdict.figures["fuel_kg"] for verdict in verdicts]
    assert [verdict.figures["task1_targets_done"] for verdict in verdicts] == [4] * len(changes)
    assert all(easier <= 1.005 * harder for harder, easier in itertools.pairwise(fuel_kg)), fuel_kg
    assert fuel_kg[-1] < 0.5 * fuel_kg[0]


@pytest.mark.parametrize(("days", "study_kg"), [(5, 0.152), (3, 1.539)])
def test_the_flood_example_comes_within_two_percent_of_the_best_known_fuel(solved, days, study_kg):
    task = f"scenario.tasks.0={{kind: survey, days: {days}, objective: least_fuel}}"
    verdict, state = solved(api.load_campaign("disaster-response", [task]), effort=4)
    assert (verdict.figures["task1_targets_done"], state[SETTLED]) == (10, True)
    assert verdict.figures["fuel_kg"] <= 1.02 * study_kg


def test_it_covers_as_much_as_the_beam_where_not_all_can_be_done(job, solved, tmp_path):
    places = {f"P{k}": place for k, place in enumerate(np.random.default_rng(3).uniform(-40, 40, (40, 2)).round(2))}
    campaign = job(places, {"objective": "priority"})
    beam = api.load_campaign(campaign.path, ["search.islands=[{algorithm: beam}]"])
    by_beam = api.run(beam, tmp_path / "beam", rounds=1, jobs=1).verdict.figures["task1_targets_done"]
    verdict, state = solved(campaign, effort=3)
    assert by_beam <= verdict.figures["task1_targets_done"] < 40
    assert not state[SETTLED]


def test_a_seed_gives_the_same_plan_again(job, solved):
    campaign = job(task={"objective": "earliest"})
    assert solved(campaign, seed=5)[1]["files"] == solved(campaign, seed=5)[1]["files"]

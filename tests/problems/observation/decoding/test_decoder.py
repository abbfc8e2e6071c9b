"""Decoded plans, as the verifier judges them."""

import numpy as np
import pytest

from overflight import api
from overflight.models.propagator.integrator import sample
from overflight.models.sidereal import earth_fixed_from_mod
from overflight.problems.observation.planning.mission import first_vectors
from overflight.problems.observation.planning.model import model_of
from overflight.problems.observation.planning.plan import Plan
from overflight.problems.observation.solution.file import SOLUTION_NAME, read_rows
from overflight.problems.observation.targets.geometry import sidereal_rad

SURVEY = {"kind": "survey", "days": 3}
# In so few days the contest's formula would give zero.
SHORT_CONTEST = ["scenario.tasks.0.days=8", "scenario.tasks.0.objective=priority"]


def random_places(count):
    random = np.random.default_rng(2)
    return {f"P{n}": (random.uniform(-180, 180), random.uniform(-50, 50)) for n in range(count)}


def decoded(campaign, vector):
    """The verdict, once it is seen to be valid and to give each task the mean-element model's score."""
    verdict = campaign.family.verify(campaign.scenario, campaign.family.decode(campaign.scenario, vector))
    assert verdict.valid, verdict.faults
    for number, outcome in enumerate(Plan.from_vector(model_of(campaign.scenario), vector).outcomes, 1):
        assert verdict.score[f"W{number}"] >= 0.998 * outcome.score
    return verdict


@pytest.mark.parametrize("name", ["disaster-response", "ship-tracking", "station-revisits"])
def test_a_searched_plan_keeps_its_score_and_beats_coasting(random_scenarios, name):
    campaign = api.load_campaign(name, [random_scenarios.one_beam(6)])
    vector = random_scenarios.search(campaign, 1)
    verdict = decoded(campaign, vector)
    assert verdict.score["total"] == pytest.approx(-campaign.family.problem(campaign.scenario).fitness(vector)[0], 0.01)
    assert verdict.merit > campaign.family.verify(campaign.scenario, campaign.family.baseline(campaign.scenario)).merit


def test_the_contests_narrow_cones_and_near_relays_lose_no_look(random_scenarios):
    campaign = api.load_campaign("ctoc11-task1", [*SHORT_CONTEST, random_scenarios.one_beam(8)])
    assert decoded(campaign, random_scenarios.search(campaign, 1)).figures["task1_targets_done"] > 50


@pytest.mark.parametrize("anomaly_deg", [40, 320])
def test_true_looks_from_a_low_perigee_are_all_found(campaign_of, anomaly_deg):
    """A leg ends kilometres off there, which is more than this swath."""
    orbit = {"a_km": 6800, "e": 0.03, "i_deg": 50, "true_anomaly_deg": anomaly_deg}
    satellite = {"orbit": orbit, "drag_area_m2": 3, "fuel_kg": 0, "sensor": {"half_angle_deg": 0.5}}
    keys = {"satellite": satellite, "limits": {"min_impulse_gap_h": 12}, "earth": "sphere"}
    task, times_s = SURVEY | {"days": 0.5}, np.linspace(1000, 42_000, 40)
    scenario = campaign_of(task, **keys).scenario
    body = scenario.satellites[0]
    states = sample(np.array(body.start), times_s, scenario.forces, body.drag_area_km2 / 100, 5.0)
    x, y, z = earth_fixed_from_mod(states[:, :3], sidereal_rad(scenario, times_s)).T
    under = np.degrees([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))]).T
    campaign = campaign_of(task, more_targets={f"P{n}": place for n, place in enumerate(under)}, **keys)
    verdict = campaign.family.verify(campaign.scenario, campaign.family.baseline(campaign.scenario))
    assert verdict.figures["task1_targets_done"] == len(times_s)


def test_impulses_in_all_directions_are_followed(campaign_of):
    campaign = campaign_of(SURVEY, more_targets=random_places(100), satellite={"sensor": {"half_angle_deg": 5}})
    layout, random = model_of(campaign.scenario).layout, np.random.default_rng(4)
    elements, manoeuvres = layout.unpack(first_vectors(campaign.scenario, 2, 1)[1])
    for part in ("radial_m_s", "cross_m_s"):
        manoeuvres[part] = random.uniform(-15, 15, manoeuvres.shape)
    assert decoded(campaign, layout.pack(elements, manoeuvres)).figures["task1_targets_done"] > 10


def test_trims_stay_within_the_limit_on_all_fuel(campaign_of, random_scenarios):
    campaign = campaign_of(SURVEY, limits={"max_total_fuel_kg": 0.5, "min_impulse_gap_h": 6})
    assert 0 < decoded(campaign, random_scenarios.search(campaign, 1)).figures["fuel_kg"] <= 0.5


def test_a_plan_that_only_coasts_burns_no_fuel_on_trims_that_earn_nothing(campaign_of):
    low = {"orbit": {"a_km": 6800, "e": 0.025, "i_deg": 50, "true_anomaly_deg": 40}, "sensor": {"half_angle_deg": 45}}
    downlink = {"storage": 10, "relays": [{"orbit": {"a_km": 42164, "i_deg": 0}}]}
    campaign = campaign_of(SURVEY | {"objective": "least_fuel"}, satellite=low, downlink=downlink)
    assert decoded(campaign, first_vectors(campaign.scenario, 1, 0)[0]).figures["fuel_kg"] == 0


def test_every_first_population_holds_the_solution_that_only_coasts():
    campaign = api.load_campaign("ctoc11-task1", SHORT_CONTEST)
    family, scenario = campaign.family, campaign.scenario
    starts = [row for row in read_rows(family.baseline(scenario)[SOLUTION_NAME]) if row.time_s == 0]
    for seed in (1, 2):
        plan = Plan.from_vector(model_of(scenario), family.first_vectors(scenario, 3, seed)[0])
        assert plan.fuel_in_kg(range(plan.model.layout.slot_count)) == 0
        for row in starts:
            assert row.position_km == tuple(plan.model.start_state(row.satellite - 1, plan.elements)[:3])


def test_a_target_out_of_reach_is_named_and_the_rest_are_seen(campaign_of, random_scenarios):
    campaign = campaign_of(SURVEY | {"days": 6}, more_targets={"Longyearbyen": (15.6, 78.2)})
    verdict = decoded(campaign, random_scenarios.search(campaign, 1))
    assert verdict.notes[0] == "Task 1 (survey) misses 1 of 9 targets."
    assert "beyond the latitude that any satellite reaches" in verdict.notes[1]
    assert "Longyearbyen" in verdict.notes[1]


@pytest.mark.parametrize(("objective", "ending"), [("earliest", "targets."), ("ctoc11", "therefore scores zero.")])
def test_a_partial_plan_names_each_target_that_it_misses(campaign_of, random_scenarios, objective, ending):
    campaign = campaign_of({"kind": "survey", "days": 0.6, "objective": objective})
    files = campaign.family.decode(campaign.scenario, random_scenarios.search(campaign, 1))
    verdict = campaign.family.verify(campaign.scenario, files)
    seen = {row.target for row in read_rows(files[SOLUTION_NAME])}
    missed = {target.name for target in campaign.scenario.targets if target.id not in seen}
    assert verdict.valid
    assert 0 < len(missed) < 8
    assert verdict.notes[0].startswith(f"Task 1 (survey) misses {len(missed)} of 8")
    assert verdict.notes[0].endswith(ending)
    assert {target.name for target in campaign.scenario.targets if target.name in verdict.notes[1]} == missed

"""The optimizer against an independent program, and its schedule on the way through a vector, a run and a report."""

import numpy as np
import pytest

from overflight import api
from overflight.problems.observation.claims.schedules import kept_out
from overflight.problems.observation.planning.layout import layout_of
from overflight.problems.observation.solution.file import read_rows

BRIEFLY = ["search.islands=[{algorithm: {name: schedule, effort: 0.03}, count: 2}]"]


@pytest.mark.parametrize("seed", [101, 102, 103])
def test_a_small_schedule_is_the_optimum(schedule_optima, seed):
    ours, optimum = schedule_optima.ours_and_optimum(seed)
    assert ours == pytest.approx(optimum) and 0 < ours < 100


def test_the_bound_lies_at_or_above_the_optimum(schedule_optima, tmp_path):
    scenario = schedule_optima.generated(104)
    for target in scenario["targets"]:
        target |= {"cloud": 0, "dwell_s": 50}
    clear = {key: own for key, own in scenario.items() if key != "clouds"}
    campaign = api.load_campaign(
        {"problem": "observation", "scenario": clear}, ["search.islands=[{algorithm: schedule}]"]
    )
    optimum = schedule_optima.Program(scenario, campaign).optimum_percent()
    conclusion = api.run(campaign, tmp_path / "run", rounds=1, jobs=1).state.result.conclusion
    assert optimum <= conclusion.bound["total"] < 100 and "each target once" in conclusion.scope


@pytest.fixture(scope="module")
def planned():
    return api.solve(api.load_campaign("order-book", BRIEFLY), rounds=1, jobs=1)


def test_a_schedule_comes_back_from_its_vector(planned):
    vector = api.encode(planned.campaign, dict(planned.files))
    assert api.decode(planned.campaign, vector).files == planned.files
    assert api.evaluate(planned.campaign, vector).score == pytest.approx(planned.verdict.score["total"])
    assert planned.verdict.score["total"] > api.fly(planned.campaign).schedule().verdict.score["total"]


def test_any_preferences_give_a_valid_schedule(planned):
    campaign, random = planned.campaign, np.random.default_rng(1)
    vector, place = api.encode(campaign, dict(planned.files)), layout_of(campaign.scenario).schedule_place
    most = api.problem(campaign).get_bounds()[1]
    for spread_s in (5.0, 300.0, 1e5):
        changed = vector.copy()
        changed[place] += random.normal(0, spread_s, len(changed[place])) * (most[place] > 100)
        assert api.decode(campaign, np.minimum(changed, most)).verdict.valid


def test_a_released_vector_is_one_with_no_preferences(planned):
    campaign = planned.campaign
    released = api.encode(campaign, dict(planned.files))[: layout_of(campaign.scenario).schedule_place.start]
    assert api.decode(campaign, released).files == api.fly(campaign).schedule().files


def test_a_resumed_run_ends_in_the_same_schedule(tmp_path):
    campaign = api.load_campaign("order-book", BRIEFLY)
    whole = api.run(campaign, tmp_path / "whole", rounds=2, jobs=1)
    api.run(campaign, tmp_path / "parts", rounds=1, jobs=1)
    assert api.resume(tmp_path / "parts", rounds=2, jobs=1).solution.files == whole.solution.files


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"storage_gb": 0.5}, "no room in the storage"),
        ({"power": {"capacity_wh": 0.1, "charge_w": 1, "imaging_w": 400}}, "too little charge"),
    ],
)
def test_the_resource_that_keeps_orders_out_is_named(small_job, changes, cause):
    solution = api.fly(small_job(lambda keys: [own.update(changes) for own in keys["satellites"]])).schedule()
    misses = kept_out(solution.campaign.scenario, read_rows(solution.files["solution.txt"]), solution.verdict)
    assert not solution.looks and max(misses, key=lambda own: len(own.target_ids)).cause.startswith(cause)


def test_the_report_draws_data_and_charge_and_gives_causes(tmp_path, cli):
    api.run(api.load_campaign("order-book", BRIEFLY), tmp_path / "run", rounds=1, jobs=1)
    assert cli("report", str(tmp_path / "run"), "-o", str(tmp_path / "a.html")).returncode == 0
    page = (tmp_path / "a.html").read_text(encoding="utf-8")
    assert all(text in page for text in ("Data on board", "Battery", "too much cloud on every pass"))


def test_a_run_starts_from_one_with_other_targets(small_job, tmp_path):
    earlier = api.run(small_job(overrides=BRIEFLY), tmp_path / "first", rounds=1, jobs=1)
    fewer = small_job(lambda keys: keys["targets"].pop(), [*BRIEFLY, f"search.start_from={earlier.folder}"])
    assert api.solve(fewer, rounds=1, jobs=1).verdict.valid

"""What a run says of the plans that it did not choose, and of the targets that it misses."""

import pytest

from overflight import api
from overflight.problems.family import Verdict
from overflight.problems.observation.claims.alternatives import alternatives, worth_keeping


def verdict(total, fuel_kg, done=10):
    score = {"W1": total, "total": total}
    return Verdict(True, (), score, (total, done), figures={"fuel_kg": fuel_kg}, headline=f"Plan of {fuel_kg} kg")


def advice(campaign, *verdicts):
    kept = [verdicts[index] for index in worth_keeping(api.load_campaign(*campaign).scenario, verdicts)]
    return kept[0], {own.name: (kept[own.number], own.note) for own in alternatives(kept)}


def test_a_plan_that_is_nearly_as_good_on_much_less_fuel_is_named_with_the_price_of_the_rest():
    poor, cheap, dear = verdict(111, 5, done=6), verdict(179, 175, done=9), verdict(182, 565)
    preferred, others = advice(["storm-watch"], poor, cheap, verdict(178, 300, done=9), dear)
    assert (preferred, list(others), others["less-fuel"][0]) == (dear, ["less-fuel"], cheap)
    assert "The last 3.00 points cost 390 kg" in others["less-fuel"][1]
    assert "--set scenario.limits.max_total_fuel_kg=175" in others["less-fuel"][1]
    assert advice(["storm-watch"], poor, verdict(179, 500, done=9), dear) == (dear, {})


def test_a_greater_score_that_gives_way_within_the_slack_is_explained():
    sooner, thrifty = verdict(173.09, 10), verdict(173.08, 8)
    preferred, others = advice(["disaster-response"], sooner, thrifty)
    assert (preferred, list(others), others["best-score"][0]) == (thrifty, ["best-score"], sooner)
    assert "Within slack_min" in others["best-score"][1]


def test_the_run_folder_holds_each_alternative(cli, tmp_path):
    printed = cli("run", "disaster-response", "--out", tmp_path / "run", "--rounds=1", "--jobs=1").stdout
    run = api.open_run(tmp_path / "run")
    assert "under alternatives/best-score" in printed
    other = api.verify(run.folder / "alternatives/best-score", run.campaign)
    assert other.score["total"] > run.verdict.score["total"]
    assert other.figures["fuel_kg"] > run.verdict.figures["fuel_kg"]


@pytest.fixture
def one_target(tmp_path):
    """A polar orbit whose plane passes over the target at about 01:27 and 13:25, half a revolution too late."""

    def run(fuel_kg, window=",", days=0.75, **terms):
        (tmp_path / "targets.csv").write_text(f"name,lon_deg,lat_deg,start_time,end_time\nSite,179.5,0,{window}\n")
        (tmp_path / "job.yaml").write_text(
            "problem: observation\nscenario:\n  epoch: 2026-03-01T00:00:00Z\n  targets: targets.csv\n"
            f"  satellites: [{{orbit: {{a_km: 6978, i_deg: 90}}, dry_kg: 100, fuel_kg: {fuel_kg},"
            f" sensor: {{half_angle_deg: 2}}}}]\n  tasks: [{{kind: survey, days: {days}, objective: least_fuel}}]\n"
        )
        return api.run(tmp_path / "job.yaml", tmp_path / f"run-{len(list(tmp_path.iterdir()))}", jobs=1, **terms)

    return run


def test_a_miss_is_put_down_to_fuel_only_if_more_fuel_would_do(one_target):
    assert "1 target missed for fuel" in one_target(0.01, rounds=1).state.conclusion.notes[0]
    assert one_target(10, rounds=1).verdict.figures["task1_targets_done"] == 1


def test_a_miss_is_put_down_to_the_window_or_to_geometry_if_the_plane_never_comes_by(one_target):
    closed = one_target(1, "2026-03-01T05:00Z,2026-03-01T09:00Z", rounds=1)
    assert "1 target missed for the window" in closed.state.conclusion.notes[0]
    assert "1 target missed for geometry" in one_target(1, days=0.03, rounds=1).state.conclusion.notes[0]


def test_no_round_is_run_where_coasting_has_the_greatest_score(case, cli, tmp_path):
    dry = "--set=scenario.satellites.0.fuel_kg=1"
    printed = cli("run", case("false-optimum"), "--out", tmp_path / "run", "--budget=10m", "--jobs=1", dry).stdout
    assert "nothing left to gain" in printed
    run = api.resume(tmp_path / "run", progress=pytest.fail)
    assert (run.rounds_done, run.verdict.score["total"]) == (0, pytest.approx(75))
    assert run.state.wall_s > 0
    assert "State: finished" in cli("status", run.folder).stdout
    later = api.load_campaign(case("false-optimum"), [f"search.start_from={run.folder}"])
    assert api.run(later, tmp_path / "later", rounds=1, jobs=1).verdict.merit >= run.verdict.merit

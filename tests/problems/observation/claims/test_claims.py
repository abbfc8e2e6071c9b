"""Campaigns of which something untrue was said."""

import json
import shutil

import numpy as np
import pytest

from overflight import api
from overflight.models.propagator.burns import Burn
from overflight.models.records import zeros
from overflight.problems.observation.planning.model import model_of
from overflight.problems.observation.planning.plan import Plan
from overflight.problems.observation.search.exact.proof import ProofEffort, fuel_bounds


def flown(campaign, *burns):
    """The verdict on one satellite's burns: each a time, and the radial, along-track and cross-track parts."""
    records = zeros(Burn, len(burns))
    records[:] = list(burns)
    return api.decode(campaign, Plan.of_burns(model_of(campaign.scenario), np.zeros(0), [records]).vector()).verdict


def test_a_bound_that_leaves_out_large_burns_says_so(run_case, cli):
    run, printed = run_case("false-optimum", 1)
    bound = json.loads(cli("status", run.folder, "--json").stdout)["bound"]
    assert flown(run.campaign, (1.0, 0, 0, 110), (5668.0, 0, 0, 110)).score["total"] > 2 * bound["total"]
    assert bound["scope"] == "plans in which no satellite spends more than 80 m/s"
    assert f"Bound: among {bound['scope']}, none does more than 1 of the 2 targets." in printed
    assert "does not show that the targets missed are out of reach" in printed
    assert "from its start (about 45.7°), unless burns change that" in printed
    assert ("nothing left to gain" in printed, run.state.is_settled) == (False, False)


def test_a_station_that_a_higher_orbit_reaches_is_not_called_out_of_reach(run_case):
    run, printed = run_case("slow-round", 1)
    assert flown(run.campaign, (600.0, 0, 140, 0)).figures["task1_targets_done"] == 1
    assert "no station is in reach of their orbits, unless burns change that" in printed
    assert "nothing left to gain" not in printed
    assert run.bound.get("total", np.inf) > 177


def test_a_target_that_no_fuel_reaches_leaves_nothing_to_gain(run_case):
    run, printed = run_case("false-optimum", 1, "--set=scenario.satellites.0.fuel_kg=1")
    assert (run.bound, run.state.is_settled) == ({"total": pytest.approx(75), "scope": None, "error_percent": 0}, True)
    assert ("unless burns" in printed, "does not show" in printed) == (False, False)


def test_no_round_beats_an_earlier_rounds_bound(case, tmp_path):
    runs = []
    api.run(case("bound-beaten"), tmp_path / "run", jobs=1, progress=runs.append)
    assert (runs[-1].rounds_done, runs[-1].state.is_settled) == (4, False)
    assert min(run.bound.get("total", np.inf) for run in runs) >= runs[-1].verdict.score["total"] > 39


def test_an_area_is_not_reached_only_if_none_of_it_is_covered(run_case):
    verdict = run_case("area-called-not-reached", 1)[0].verdict
    percents = {name.split("_")[1][4:]: own for name, own in verdict.figures.items() if name.endswith("_percent")}
    (partly,), (unseen,) = ([own for own in verdict.notes if words in own] for words in ("partly", "not reached"))
    assert all(own == 0 or own > 0.01 for own in percents.values())
    for number, percent in percents.items():
        assert (f" T{number} (" in partly) == (0 < percent < 100)
        assert f" T{number} (" not in unseen or percent == 0


@pytest.mark.parametrize("name", ["wrong.txt", "wrong-fillers.txt"])
def test_the_tolerance_on_mass_does_not_add_up(case, name):
    verdict = api.verify(case("mass-drift").with_name(name), case("mass-drift"))
    assert {fault.split(": ")[1] for fault in verdict.faults} == {"mass"}


def test_an_earlier_releases_claim_is_not_repeated(checkout, cli, tmp_path):
    kept = shutil.copytree(checkout / "tests/optim/kept_runs/false-optimum-format-2", tmp_path / "run")
    printed = cli("status", kept).stdout
    assert ("is not proven" in printed, "no plan scores" in printed, "nothing left" in printed) == (True, False, False)
    assert "an earlier release" in api.open_run(kept).bound["scope"]
    resumed = api.resume(kept, rounds=2, budget="10m", jobs=1)
    assert (resumed.rounds_done, resumed.state.is_settled) == (2, False)
    assert "earlier" not in resumed.bound.get("scope", "")


@pytest.mark.parametrize(("name", "rounds", "known"), [("false-optimum", 2, 164.454), ("slow-round", 1, 176.962)])
def test_the_default_search_finds_the_large_burns(run_case, name, rounds, known):
    assert run_case(name, rounds)[0].verdict.score["total"] > 0.99 * known


def test_a_bound_covers_a_turn_of_the_plane_within_a_late_burn(case):
    burns = zeros(Burn, 2)
    burns[:] = [(48455.9743, -0.118448, 5.903017, -1.438035), (81706.81482, -0.726273, 46.791348, -10.011884)]
    plan = Plan.of_burns(model_of(api.load_campaign(case("late-turn")).scenario), np.zeros(0), [burns])
    assert plan.outcomes[0].counts.sum() == 9
    (bound,) = fuel_bounds(plan, plan, ProofEffort(passes=1000, nodes=4000))
    assert 0.95 * plan.fuel_kg < bound.figure <= plan.fuel_kg

"""A bound on the score, in the user's terms. None may claim more than its figure does."""

import math

import pytest

from overflight import api
from overflight.problems.observation.claims.bound_words import claim
from overflight.problems.observation.claims.bounds import Bound, Quantity


@pytest.fixture
def four_equal(tmp_path):
    (tmp_path / "targets.csv").write_text("lon_deg,lat_deg\n30,-10\n31,-12\n32,-14\n33,-16\n")
    return f"scenario.targets={tmp_path / 'targets.csv'}"


def said(campaign, total, *overrides):
    scenario = api.load_campaign(campaign, overrides).scenario
    return claim(scenario, Bound(Quantity.TOTAL, total, total, total, math.inf, (0.0,) * len(scenario.tasks)))


@pytest.mark.parametrize(
    ("total", "objective", "words"),
    [
        (1.66667e-08, "earliest", "does any target"),
        (74.9, "earliest", "does more than 2 of the 4 targets"),
        (75.0, "earliest", "does more than 3 of the 4 targets"),
        (149.99, "earliest", "does it all before 3 March, 12:00 UTC"),
        (190.0, "least_fuel", "does it all on less than 5.00 kg"),
    ],
)
def test_a_survey_is_bound_in_targets_time_or_fuel(four_equal, total, objective, words):
    assert said("starter", total, four_equal, f"scenario.tasks.0.objective={objective}") == words


def test_shares_are_rounded_up_and_looks_counted(tmp_path):
    (tmp_path / "area.csv").write_text("lon_deg,lat_deg,radius_km\n34.9,-21,20\n")
    assert said("starter", 61.21) == "does more than 61.3% of the targets, weighted by priority"
    assert (
        said("flood-mapping", 59.01, f"scenario.targets={tmp_path / 'area.csv'}") == "does more than 59.1% of the area"
    )
    assert said("storm-watch", math.sqrt(20)) == "takes more than 20 looks at the target"


def test_a_contest_keeps_its_score():
    assert said("ctoc11", 2000.5) == "scores more than 2000.5"

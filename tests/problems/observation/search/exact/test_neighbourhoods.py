"""Steps of the large neighbourhood search."""

import numpy as np
import pytest

from overflight.problems.observation.planning.model import model_of
from overflight.problems.observation.planning.plan import Plan
from overflight.problems.observation.search.exact.neighbourhoods import search_by_annealing
from overflight.problems.observation.search.exact.planner import Planner
from overflight.problems.observation.search.exact.program import Effort
from overflight.problems.observation.search.exact.sooner import search_sooner
from overflight.problems.observation.search.exact.tuning import ExactTuning


@pytest.mark.filterwarnings("error")
def test_annealing_gets_through_where_a_better_plan_could_have_no_fuel(campaign_of):
    campaign = campaign_of(
        {"kind": "survey", "days": 1, "objective": "least_fuel"}, satellite={"sensor": {"half_angle_deg": 60}}
    )
    coasting = Plan.coasting(model_of(campaign.scenario), np.zeros(0))
    planner = Planner([coasting], Effort(), np.random.default_rng(1), ExactTuning(thrifty_chance=1.0))
    assert planner.narrowed(planner.score_goal).most_kg == 0
    assert not search_by_annealing(planner, planner.score_goal, 0.01)


def test_leaps_alone_end_sooner_than_coasting(job):
    campaign = job(task={"days": 12, "objective": "earliest"}, sensor={"half_angle_deg": 15})
    coasting = Plan.coasting(model_of(campaign.scenario), np.zeros(0))
    planner = Planner([coasting], Effort(), np.random.default_rng(1), ExactTuning(annealing_s=0.02))
    search_sooner(planner, planner.score_goal, 0.5)
    (before,), (after,) = coasting.outcomes, planner.leader.outcomes
    assert not before.missing + after.missing
    assert after.finish_s < before.finish_s - 86400

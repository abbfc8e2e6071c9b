"""An area is planned by its passes."""

import math
from dataclasses import replace

import numpy as np
import pytest

from overflight import api
from overflight.models.detector.swath import LOOK
from overflight.problems.observation.planning.model import model_of
from overflight.problems.observation.planning.plan import Plan
from overflight.problems.observation.search.exact.goal import Goal
from overflight.problems.observation.search.exact.planner import Planner
from overflight.problems.observation.search.exact.program import Effort, Program
from overflight.problems.observation.search.exact.reachable_passes import made_by
from overflight.problems.observation.search.exact.score_rows import Clocks, Events, add_score
from overflight.problems.observation.search.exact.selection import Scope, Selection
from overflight.problems.observation.search.exact.strips import covered_alike
from overflight.problems.observation.search.exact.tuning import ExactTuning


@pytest.fixture(scope="module")
def coasting():
    return Plan.coasting(model_of(api.load_campaign("flood-mapping").scenario), np.zeros(0))


def test_a_program_has_far_fewer_passes_than_cells_and_the_flight_covers_what_it_promises(coasting):
    goal = Goal.best_score(coasting.model)
    goal, scope = replace(goal, most_kg=0.5), Scope((0, 1), 250, math.inf, is_thorough=False)
    selection = Selection(coasting, scope, goal, Effort(), np.random.default_rng(1))
    choice = selection.solve(-math.inf, 1.0, 50)[0]
    assert len(selection.passes) < 200 < 1000 < len(np.unique(choice.passes["site"])) == len(choice.passes)

    planner = Planner([coasting], Effort(), np.random.default_rng(1), ExactTuning())
    planner.attempt(coasting, scope, goal, 50)
    assert planner.leader.outcomes[0].counts.sum() >= 0.99 * len(choice.passes) > 2 * coasting.outcomes[0].counts.sum()


def test_a_cell_that_a_strip_holds_twice_counts_once(coasting):
    goal, program = Goal.best_score(coasting.model), Program(Effort())
    cells = made_by(0, 0, np.zeros(3), np.array([0, 0, 1]), LOOK)
    events, made = Events(cells, np.zeros(3, np.int64), np.ones(3, bool)), program.binaries(1)
    no_clocks = Clocks(np.zeros(0, np.int64), np.zeros(0), np.zeros(0))
    add_score(program, goal, cells[:1], events, made, program.columns(0.0), lambda _: no_clocks)
    score = goal.scores[0]
    assert -program.solve().cost == pytest.approx(score.prices[:2].sum() + score.partial_share * score.tie_points)


def test_cells_that_the_same_strips_cover_count_as_one():
    sites, strips = np.array([(0, 0), (1, 0), (1, 9), (2, 0), (3, 9), (3, 0), (4, 0)]).T
    assert covered_alike(sites, strips, np.array([True] * 4 + [False])).tolist() == [0, 1, 0, 1, 4]

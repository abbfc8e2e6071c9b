"""How a plan is judged against bounds that are given."""

import math

import pytest

from overflight import api
from overflight.optim.decoding import with_attempts
from overflight.optim.state import IslandState, RunState, VerifiedSolution
from overflight.problems.family import SETTLED
from overflight.problems.observation.claims.bounds import BOUNDS, Bound, Quantity, as_rows

FUEL_KG, TOTAL = 0.2, 199.0
VERDICT = api.Verdict(
    valid=True,
    score={"W1": TOTAL, "total": TOTAL},
    figures={"fuel_kg": FUEL_KG, "satellite1_fuel_kg": FUEL_KG, "task1_targets_done": 8, "task1_completion_day": 1.0},
)


def bounds_on(least_kg, scope_m_s=math.inf, least_score=TOTAL):
    most = 200 - 5 * least_kg
    return [
        Bound(Quantity.TOTAL, most, most + 0.05, most - 0.05, scope_m_s, (0.0,)),
        Bound(Quantity.FUEL_KG, least_kg, 0.95 * least_kg, 1.05 * least_kg, scope_m_s, (least_score,)),
    ]


@pytest.fixture
def concluded(campaign_of):
    """The run's state once an island has claimed to be settled with these bounds."""
    campaign = campaign_of({"kind": "survey", "days": 2, "objective": "least_fuel"})

    def conclude(bounds):
        island = IslandState(None, None, ({BOUNDS: as_rows(bounds), SETTLED: True},))
        return with_attempts(campaign, RunState(islands=(island,), best=VerifiedSolution({}, VERDICT)), [], [])

    return conclude


@pytest.mark.parametrize("least_kg", [0.195, 0.205], ids=["below the plan", "above it, within the error"])
def test_a_bound_is_given_as_it_was_proven(concluded, least_kg):
    state = concluded(bounds_on(least_kg))
    assert (state.conclusion.bound["fuel_kg"], state.conclusion.scope, state.is_settled) == (least_kg, None, True)


def test_a_gap_to_the_bound_keeps_the_search_going(concluded):
    state = concluded(bounds_on(0.15))
    assert (state.conclusion.bound["fuel_kg"], state.is_settled) == (0.15, False)


def test_a_bound_with_a_scope_keeps_the_search_going(concluded):
    state = concluded(bounds_on(0.2, scope_m_s=20.0))
    assert ("more than 20 m/s" in state.conclusion.scope, state.is_settled) == (True, False)


def test_a_bound_says_nothing_of_a_plan_outside_its_scope(concluded):
    conclusion = concluded(bounds_on(0.5, scope_m_s=2.0)).conclusion
    assert (conclusion.bound, conclusion.refuted) == ({}, "")


def test_the_fuel_for_doing_more_does_not_bound_a_plan_that_does_less(concluded):
    assert concluded(bounds_on(0.5, least_score=TOTAL + 0.5)[1:]).conclusion.bound == {}


def test_a_beaten_bound_is_fatal_in_tests(concluded):
    with pytest.raises(api.RunError, match="beats the bound that no plan"):
        concluded(bounds_on(0.22))


def test_a_beaten_bound_withdraws_all(concluded, forgiving):
    state = concluded([*bounds_on(0.22), *bounds_on(0.195)])
    assert (state.conclusion.bound, state.is_settled) == ({}, False)
    assert [note for note in state.conclusion.notes if note.startswith("There is no bound")]

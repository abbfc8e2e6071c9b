"""Campaigns on which the default search crashed, hung, or refused its own file."""

import pytest


def test_a_target_just_out_of_reach_is_planned_for(run_case):
    """On the way, a refinement's burns bring the satellite down."""
    run, _ = run_case("target-just-out-of-reach", 1)
    assert run.verdict.merit > run.baseline.merit


@pytest.mark.parametrize("name", ["low-pair-crashes", "endless-closing"])
def test_the_second_round_ends(run_case, name):
    run, printed = run_case(name, 2)
    assert run.verdict.merit > run.baseline.merit
    assert "nothing left to gain" not in printed


def test_a_solution_may_have_more_rows_than_an_input_table(run_case):
    run, _ = run_case("long-watch", 1)
    assert run.files["solution.txt"].count("\n") > 101_000
    assert run.verdict.figures["task1_targets_done"] == 30

"""Three of the thirty scenarios of benchmarks/random_scenarios.py."""

import pytest


@pytest.mark.parametrize("seed", [15, 19, 28])
def test_the_plan_is_valid_beats_coasting_and_agrees_with_dense_sampling(random_scenarios, tmp_path, seed):
    outcome = random_scenarios.check_seed(seed, tmp_path)
    assert outcome.faults == []
    assert outcome.planned > outcome.coasting
    assert outcome.overflights > 10

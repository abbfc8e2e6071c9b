import numpy as np
import pytest
from scipy.optimize import nnls

from overflight.problems.observation.search.polish.active_set import STIFFNESS, Rows, empty_solutions, solve
from overflight.problems.observation.search.polish.linear_window import inverse_root


def least_cost(rows, pull):
    """By scipy's solver of the dual."""
    slopes, values = rows.slopes[rows.is_held], rows.values[rows.is_held]
    root = np.linalg.cholesky(slopes @ slopes.T + np.eye(len(values)) / STIFFNESS)
    multipliers = nnls(root.T, np.linalg.solve(root, values - slopes @ pull), maxiter=10_000)[0]
    z = -pull - multipliers @ slopes
    return 0.5 * z @ z + pull @ z + 0.5 * multipliers @ multipliers / STIFFNESS, z


@pytest.mark.parametrize("seed", range(5))
def test_each_solution_is_the_least_as_rows_come_and_go(seed):
    random = np.random.default_rng(seed)
    slopes, inside = 10 * random.normal(size=(60, 12)), random.normal(size=12)
    rows = Rows(slopes, -slopes @ inside - random.exponential(3, 60), random.random(60) < 0.5, np.array([0, 60]))
    own = empty_solutions(1, 12)
    for _ in range(20):
        rows.is_held[random.choice(60, 4)] ^= True
        own.pull[0] += 0.3 * random.normal(size=12)
        cost, z = least_cost(rows, own.pull[0])
        assert not solve(rows, own, 0, cost - 0.1)
        assert solve(rows, own, 0, np.inf)
        assert (own.cost[0], *own.z[0]) == pytest.approx((cost, *z), abs=0.01)


def test_the_inverse_root_makes_the_curvature_one():
    factor = np.random.default_rng(1).normal(size=(9, 6))
    root = inverse_root(factor.T @ factor)
    assert root @ factor.T @ factor @ root.T == pytest.approx(np.eye(6), abs=1e-10)

import numpy as np
import pytest
from scipy.optimize import linprog

from overflight.models.orbits import orbit_axes
from overflight.models.propagator.burns import Burn
from overflight.models.propagator.linearized import LinearizedTrajectory, conditions_at
from overflight.models.records import zeros
from overflight.problems.observation.planning.model import model_of
from overflight.problems.observation.planning.plan import Plan
from overflight.problems.observation.search.exact.dual_simplex import LARGEST_BASIS, Basis, SimplexSpace, solve


def test_the_dual_simplex_agrees_with_scipy_as_rows_are_added():
    random, outcomes = np.random.default_rng(1), []
    for _ in range(40):
        matrix, upper = random.normal(size=(24, 12)), random.normal(size=24)
        basis = Basis(np.zeros(1, np.int64), *np.zeros((2, LARGEST_BASIS), np.int64), np.zeros(LARGEST_BASIS))
        for count in (3, 8, 14, 24):
            cost = solve(matrix, upper, np.arange(count), basis, np.inf, SimplexSpace.of(12))
            theirs = linprog(np.ones(12), matrix[:count], upper[:count])
            outcomes.append(theirs.success)
            assert cost == pytest.approx(theirs.fun if theirs.success else np.inf, rel=1e-6, abs=1e-7)
            if not theirs.success:
                break
    assert 20 < outcomes.count(False) < outcomes.count(True)


@pytest.mark.parametrize("part", range(3), ids=["radial", "along", "across"])
def test_what_a_burn_does_in_closed_form_is_what_it_does_when_flown(job, part):
    model, burns = model_of(job().scenario), zeros(Burn, 1)
    impulse_m_s = 0.2 * np.eye(3)[part]
    burns[0] = 1000.0, *impulse_m_s
    before, after = (Plan.of_burns(model, np.zeros(0), [own]).trajectories[0] for own in (burns[:0], burns))
    nodes = np.searchsorted(before.ephemeris.times_s, np.linspace(2e4, 2.5e5, 40))
    times_s, flown = before.ephemeris.times_s[nodes], []
    for time_s, state in zip(times_s, before.ephemeris.states[nodes], strict=True):
        node = np.argmin(np.abs(after.ephemeris.times_s - time_s))
        (up, ahead, _), other = orbit_axes(state), after.ephemeris.states[node]
        lead_s = (other[:3] - state[:3]) @ ahead / (state[3:] @ ahead)
        radius_km = np.linalg.norm(other[:3]) - lead_s * (state[3:] @ up)
        flown.append((after.ephemeris.times_s[node] - time_s - lead_s, radius_km - np.linalg.norm(state[:3])))
    linear = LinearizedTrajectory(before)
    for name, truth, floor in zip(("delay", "rise"), np.transpose(flown), (0.06, 0.06), strict=True):
        effects = linear.effects(conditions_at(times_s, **{name: 1.0}), burns["time_s"], impulse_m_s[None])[:, 0]
        assert np.abs(effects - truth).max() < 0.02 * np.abs(truth).max() + floor, name

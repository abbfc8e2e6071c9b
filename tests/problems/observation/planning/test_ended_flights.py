"""A flight that ends early or drops a burn says so, and can't be read past its end."""

import numpy as np
import pytest

from overflight.models.propagator.burns import Burn, Manoeuvre
from overflight.models.propagator.ephemeris import motion_at
from overflight.models.records import zeros
from overflight.problems.observation.planning.model import model_of
from overflight.problems.observation.planning.plan import Plan
from overflight.problems.observation.search.exact.linear_flight import LinearFlight


@pytest.fixture
def model(campaign_of):
    limits = {"max_impulse_m_s": 200, "min_impulse_gap_h": 6}
    return model_of(campaign_of({"kind": "survey", "days": 2}, limits=limits).scenario)


def test_a_satellite_that_re_enters_has_no_whole_flight(model):
    burns = zeros(Burn, 1)
    burns["along_m_s"] = -150.0
    plan = Plan.of_burns(model, np.zeros(0), [burns])
    assert (plan.is_whole(0), plan.trajectories[0].lost, Plan.coasting(model, np.zeros(0)).is_whole(0)) == (
        False,
        True,
        True,
    )
    with pytest.raises(ValueError, match="ends early"):
        LinearFlight(plan, 0)
    ephemeris = plan.trajectories[0].ephemeris
    assert np.linalg.norm(motion_at(ephemeris, ephemeris.times_s[-1])[0]) == pytest.approx(6378 + 130, abs=15)
    for time_s in (-1e3, ephemeris.times_s[-1] + 1e3, np.nan):
        with pytest.raises(ValueError, match="outside the times of its ephemeris"):
            motion_at(ephemeris, time_s)


def test_a_burn_on_an_empty_tank_is_named_as_dropped(model):
    manoeuvres = zeros(Manoeuvre, 5)
    manoeuvres["cross_m_s"] = 190.0, 0.0, 190.0, 190.0, 190.0
    (flight,) = Plan.starting(model, np.zeros(0)).reflown(0, 0, manoeuvres).trajectories
    assert (flight.burn_slots.tolist(), flight.dropped_slots.tolist()) == ([0, 2, 3], [4])

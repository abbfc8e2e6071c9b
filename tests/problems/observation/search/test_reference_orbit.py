import numpy as np
import pytest

from overflight import api
from overflight.models.constants import DAY_S
from overflight.problems.observation.planning.lifetime import lasting_radius_km
from overflight.problems.observation.planning.model import model_of
from overflight.problems.observation.planning.plan import Plan
from overflight.problems.observation.search.beam.reference_orbit import (
    ReferenceOrbit,
    cost_to_go_m_s,
    parking_orbit,
    working_orbit,
)

RATE_RAD_S = 1.14e-3


def test_the_cost_to_go_from_below_is_a_share_of_the_hohmann_transfer_up():
    hohmann_m_s = 1e3 * (np.sqrt(398600.0 / 6700.0) - np.sqrt(398600.0 / 6800.0))
    reference = ReferenceOrbit(6800.0, 6800.0)
    assert cost_to_go_m_s(reference, RATE_RAD_S, 6700.0, 6700.0, 0.0) == pytest.approx(
        reference.below * hohmann_m_s, rel=0.01
    )


def test_a_parked_satellite_has_no_cost_to_go_until_it_is_too_high_to_look():
    reference = parking_orbit(6700.0, 6878.0)
    assert cost_to_go_m_s(reference, RATE_RAD_S, 6710.0, 6870.0, 0.0) == 0
    assert cost_to_go_m_s(reference, RATE_RAD_S, 6710.0, 7000.0, 0.0) > 0
    assert cost_to_go_m_s(parking_orbit(6700.0, np.inf), RATE_RAD_S, 7500.0, 8000.0, 0.0) == 0


@pytest.mark.parametrize(("above_km", "lost"), [(0.0, False), (-25.0, True)])
def test_the_lasting_radius_lasts_and_a_little_less_does_not(contest, above_km, lost):
    radius_km = lasting_radius_km(model_of(contest.scenario), 0, 550.0, np.array([60 * DAY_S]))[0]
    height_km = radius_km - contest.scenario.planet.radius_km + above_km
    heights = [f"scenario.satellites.{k}.free_orbit.height_km={height_km:.1f}" for k in range(2)]
    model = model_of(api.load_campaign("ctoc11-task1", heights).scenario)
    plan = Plan.starting(model, np.radians([116.0, 0.0, 45.0, 45.0])).coasting_to(model.layout.slot_count)
    assert plan.trajectories[0].lost == lost


def test_more_fuel_lowers_the_working_perigee_but_the_apogee_still_meets_the_relays(contest):
    model, ground_km = model_of(contest.scenario), contest.scenario.planet.radius_km
    lean, rich = (working_orbit(model, 1, 0, 400.0, allowance_m_s) for allowance_m_s in (200.0, 1500.0))
    assert ground_km + 200 < rich.perigee_km < lean.perigee_km - 30
    assert rich.apogee_km == pytest.approx(ground_km + 380, abs=2)
    assert rich.aside > 0  # most targets lie in the north

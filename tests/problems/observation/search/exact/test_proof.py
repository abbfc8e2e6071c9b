import math
from concurrent.futures import ThreadPoolExecutor

import highspy
import numpy as np
import pytest

from overflight.models.propagator.burns import Burn
from overflight.models.records import zeros
from overflight.problems.family import SETTLED
from overflight.problems.observation.claims.bounds import Quantity, bounds_in
from overflight.problems.observation.planning.model import model_of
from overflight.problems.observation.planning.plan import Plan
from overflight.problems.observation.search.exact.linear_flight import LinearFlight
from overflight.problems.observation.search.exact.linear_range import linear_range_m_s
from overflight.problems.observation.search.exact.program import Effort, Program
from overflight.problems.observation.search.exact.proof import figures_of

BEIRA = {"Beira": (34.84, -19.84)}


def knapsack():
    """Its least cost is −9."""
    program = Program(Effort())
    taken = program.binaries(3)
    for column, value in zip(taken, (4.0, 5.0, 6.0), strict=True):
        program.set_costs(column[None], -value)
    program.rows((taken, [2.0, 3.0, 4.0]), upper=5.0)
    return program


def test_a_program_is_solved_after_a_solve_with_other_threads():
    def solve_both():
        other = highspy.Highs()
        other.setOptionValue("output_flag", False)
        other.setOptionValue("threads", 4)
        other.addVar(0.0, 1.0)
        assert other.run() == highspy.HighsStatus.kOk
        return knapsack().solve(cutoff=-1.0, nodes=100)

    with ThreadPoolExecutor(1) as thread:  # HiGHS fixes the number for each thread at its first solve
        answer = thread.submit(solve_both).result()
    assert (answer.cost, answer.bound) == pytest.approx((-9, -9))


def test_a_solve_that_fails_proves_nothing(monkeypatch):
    monkeypatch.setattr(highspy.Highs, "run", lambda _: highspy.HighsStatus.kWarning)
    assert knapsack().solve(cutoff=-1.0).bound == -math.inf
    monkeypatch.setattr(highspy.Highs, "run", lambda _: highspy.HighsStatus.kError)
    with pytest.raises(RuntimeError, match="HiGHS failed"):
        knapsack().solve(cutoff=-1.0)


def test_the_linear_range_shrinks_where_drag_is_strong(job):
    def range_m_s(a_km, usable_m_s):
        satellite = {
            "orbit": {"a_km": a_km, "i_deg": 60},
            "dry_kg": 120,
            "fuel_kg": 15,
            "sensor": {"half_angle_deg": 8},
        }
        model = model_of(job(satellites=[satellite], limits={"min_height_km": 200}).scenario)
        coasting = LinearFlight(Plan.coasting(model, np.zeros(0)), 0)
        return linear_range_m_s(coasting, usable_m_s, coasting.end_s)

    assert (range_m_s(7000, 30), range_m_s(7000, 250)) == (math.inf, 80)
    assert 0 < range_m_s(6690, 250) <= 20


def test_every_seed_proves_the_same_bound(job, solved):
    campaign = job(BEIRA, sensor={"half_angle_deg": 2})
    one, other = (bounds_in(solved(campaign, seed)[1])[-1] for seed in (1, 2))
    assert one.quantity is Quantity.FUEL_KG
    assert one.figure == pytest.approx(other.figure, rel=0.005)


def test_a_bound_allows_for_looks_that_the_search_does_not_make(job, solved):
    """A long rectangle has its target in view while the Earth's turning carries that some km across the track."""
    short, long = (solved(job(BEIRA, sensor={"across_deg": 2, "along_deg": along})) for along in (0.2, 30))
    assert long[0].figures["fuel_kg"] == pytest.approx(short[0].figures["fuel_kg"], rel=0.01)
    most_short, most_long = (bounds_in(state)[0].figure for _, state in (short, long))
    assert 200 - most_long < 0.9 * (200 - most_short)
    assert (short[1][SETTLED], long[1][SETTLED]) == (True, False)


def test_a_bound_on_the_finish_allows_for_a_turned_plane(job, solved):
    """The target then comes under the swath sooner than any drift along the track could bring it."""
    orbit = {"a_km": 6847.239, "i_deg": 149.847, "raan_deg": 147.5378, "true_anomaly_deg": 297.5723}
    sensor = {"half_angle_deg": 2.4518, "min_sun_elevation_deg": 9.3}
    satellite = {"orbit": orbit, "dry_kg": 172, "fuel_kg": 28, "drag_area_m2": 2, "sensor": sensor}
    keys = {"epoch": "2042-07-07T13:26:51Z", "satellites": [satellite]}
    limits = {"max_impulse_m_s": 200, "min_impulse_gap_h": 12}
    task = {"days": 1.3, "objective": "earliest"}
    campaign = job({"A": (25.6815, 23.562)}, task, limits, **keys)
    (finish,) = (bound for bound in bounds_in(solved(campaign)[1]) if bound.quantity is Quantity.FINISH_S)
    burns = zeros(Burn, 1)
    burns[0] = 4900.0, 0.0, 18.0, 74.0
    turned = figures_of(Plan.of_burns(model_of(campaign.scenario), np.zeros(0), [burns]))
    assert finish.covers(campaign.scenario, turned)
    assert finish.figure < turned.finish_s < finish.figure + 300


def test_a_bound_allows_for_a_burn_at_just_one_place_round_the_orbit(job, solved, tmp_path):
    """The second burn must come between two looks, and put its apogee over a later one."""
    routes = "id,lon,lat,speed_m_s\n1,36.3279,81.672,3.134\n1,24.473,65.338,3.134\n"
    (tmp_path / "ships.csv").write_text(f"{routes}2,58.0806,-17.229,13.2719\n2,63.05,-13.783,13.2719\n")
    satellite = {"sun_synchronous": {"height_km": 359.1, "ltan": "10:30", "phase_deg": 13.7667}, "isp_s": 300}
    satellite |= {"dry_kg": 312.4, "fuel_kg": 41, "drag_area_m2": 3.249, "sensor": {"half_angle_deg": 20.2354}}
    keys = {"epoch": "2039-04-22T12:34:30Z", "dynamics": "zonal", "routes": "ships.csv", "satellites": [satellite]}
    keys["tasks"] = [{"kind": kind, "days": 1.436, "objective": "least_fuel"} for kind in ("survey", "track")]
    limits = {"min_height_km": 200, "max_impulse_m_s": 120, "min_impulse_gap_h": 12}
    campaign, burns = job({"A": (140.3434, 38.029), "B": (-104.9236, 1.427)}, limits=limits, **keys), zeros(Burn, 2)
    burns[:] = [(0.0, -0.0236, -2.955, 0.053), (101913.07, 0.0, 13.321, -0.144)]
    known = figures_of(Plan.of_burns(model_of(campaign.scenario), np.zeros(0), [burns]))
    assert 400 - bounds_in(solved(campaign)[1])[0].figure == pytest.approx(400 - known.total, rel=0.02)

"""The beam's table of gains against Hill's equations worked out for each impulse, and the repricing of its paths."""

import numpy as np
import pytest

from overflight.models.records import zeros
from overflight.problems.observation.objectives.reward import Payment, RewardModel
from overflight.problems.observation.search.beam import gains
from overflight.problems.observation.search.beam.nodes import empty_beam
from overflight.problems.observation.search.beam.predicted_passes import PredictedPass
from overflight.problems.observation.search.beam.pricing import PriceSchedule, Pricing

MIDDLE = 60
RESPONSE = gains.Response(
    5e-4, 0.6, rise_km=2.4, top_km=6878.0, error_share=0.0, ground_km=6378.0, node_drift_rad_s=1e-6
)


@pytest.mark.parametrize("count", [0, 30, 300])
def test_each_impulse_gains_what_its_passes_pay(random, count):
    passes, places = zeros(PredictedPass, count), zeros(gains.BurnPlace, gains.LANES)
    for table in (passes, places):
        angles = random.uniform(0, 2 * np.pi, len(table))
        table["cos_u"], table["sin_u"] = np.cos(angles), np.sin(angles)
    places["time_s"] = 1e7 + np.linspace(0, 5000, gains.LANES)
    places["turn_rad"][1::2] = random.uniform(-3e-3, 3e-3, gains.LANES // 2)
    places["across_m_s"] = 7600 * places["turn_rad"]
    passes["coast_s"], passes["miss_km"] = 1e7 + random.uniform(0, 45000, count), random.normal(0, 150, count)
    passes["miss_per_s"], passes["radius_km"] = random.uniform(-0.45, 0.45, count), random.uniform(6600, 6950, count)
    passes["low_km"], passes["high_km"], passes["low_tan"], passes["high_tan"] = -13, 13, -0.044, 0.044
    passes["points"], passes["per_km"] = random.uniform(1, 9, count), -0.03
    rows, hopeful = zeros(gains.GridRow, 2 * MIDDLE + 2), np.zeros(2 * MIDDLE + 2, np.int64)
    gains.mark_intervals(rows, zeros(gains.Intervals, 1)[0], passes, places, RESPONSE)
    found = gains.sum_up(rows, places, gains.Hope(1.0, 0.0, 1e6, 0.02, 0.01, 0.0, 0.0, 5.0, 1024, 1), hopeful)

    steps, place = np.arange(-MIDDLE, MIDDLE + 1)[:, None, None], places[:, None]
    wait_s = passes["coast_s"] - place["time_s"]
    cos = passes["cos_u"] * place["cos_u"] + passes["sin_u"] * place["sin_u"]
    sin = passes["sin_u"] * place["cos_u"] - passes["cos_u"] * place["sin_u"]
    rise_km = steps * (wait_s > 0) * RESPONSE.rise_km * (1 - cos)
    miss_km = passes["miss_km"] + steps * (wait_s > 0) * passes["miss_per_s"] * (wait_s * 5e-4 - 0.6 * sin)
    miss_km += (wait_s > 0) * 6378 * place["turn_rad"] * (1e-6 * wait_s * place["cos_u"] * passes["cos_u"] - sin)
    points = passes["points"] - 0.03 * rise_km
    seen = (np.abs(miss_km) <= 13 + 0.044 * rise_km) & (passes["radius_km"] + rise_km <= 6878) & (points >= 0)
    net = (points * seen).sum(axis=2) - np.hypot(0.01 * steps[..., 0], 0.02 * places["across_m_s"])
    assert (rows["looks"][:-1] == seen.sum(axis=2)).all()
    assert rows["net"][2:-1] == pytest.approx(net[2:], abs=1e-3)
    best_row, best_lane = np.unravel_index(net[3:-1].argmax(), net[3:-1].shape)
    assert (best_row + 3 in hopeful[:found] and rows["is_hopeful"][best_row + 3, best_lane]) == bool(count)


def test_a_path_is_worth_the_same_whenever_it_took_a_target():
    """Target 0 is free, and another satellite sees target 1 at 60 s with 2 points for its quality."""
    model = RewardModel(Payment.BEST_LOOK, 0.0, 100.0, np.array([4.0, 4.0]), 1.0)
    beam, earned = empty_beam(3, 2), np.array([0, 6], np.float32)
    beam.earned[:] = earned
    pricing = Pricing(PriceSchedule(0.5, 2.5, np.array([np.inf, 60.0])), model, earned)

    def take(node, target, price):
        gain = price + 1 - beam.earned[node, target]
        beam.earned[node, target] += gain
        beam.nodes["points"][node] += gain

    early = pricing.repriced(beam, 0.0, 25.0).prices[0]
    take(0, 0, early)
    take(2, 1, early)
    assert beam.nodes["points"] == pytest.approx([5, 0, 0.95])
    take(1, 0, pricing.repriced(beam, 75.0, 100.0).prices[0])
    assert beam.nodes["points"] == pytest.approx([11, 11, 0])

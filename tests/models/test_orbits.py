import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis.strategies import floats

from overflight.models.orbits import (
    eccentric_from_mean,
    elements_from_state,
    mean_from_true,
    state_from_elements,
    true_from_mean,
)

MU = 398600.4418
angles = floats(0.01, math.tau - 0.01)


def test_elements_of_vallados_example():
    """Fundamentals of Astrodynamics, example 2-5."""
    elements = elements_from_state(MU, np.array([6524.834, 6862.875, 6448.296, 4.901327, 5.533756, -1.976341]))
    assert elements.a_km == pytest.approx(36127.34, abs=0.02)
    assert elements.e == pytest.approx(0.832853, abs=1e-6)
    assert np.degrees(elements[2:]) == pytest.approx([87.870, 227.898, 53.38, 92.335], abs=0.006)


@given(floats(6500, 50000), floats(1e-4, 0.9), floats(0.01, 3.13), angles, angles, angles)
def test_elements_come_back_from_their_state(a_km, e, i, raan, argp, anomaly):
    elements = (a_km, e, i, raan, argp, anomaly)
    assert elements_from_state(MU, state_from_elements(MU, *elements)) == pytest.approx(elements, rel=1e-10, abs=1e-10)


@pytest.mark.parametrize("e", [0.0, 0.1])
@pytest.mark.parametrize("i_rad", [0.0, 1.0, math.pi])
def test_circular_and_equatorial_orbits_keep_their_state(e, i_rad):
    state = state_from_elements(MU, 7000.0, e, i_rad, 1.0, 2.0, 2.5)
    assert state_from_elements(MU, *elements_from_state(MU, state)) == pytest.approx(state, abs=1e-9)


@given(floats(-50, 50), floats(0, 0.99))
def test_keplers_equation_is_solved_within_the_same_turn(mean, e):
    eccentric = eccentric_from_mean(mean, e)
    assert eccentric - e * math.sin(eccentric) == pytest.approx(mean, abs=1e-12)
    true = true_from_mean(mean, e)
    assert math.cos(true) == pytest.approx((math.cos(eccentric) - e) / (1 - e * math.cos(eccentric)), abs=1e-10)
    assert mean_from_true(true, e) == pytest.approx(mean, abs=1e-10)

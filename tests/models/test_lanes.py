"""Lanes against single numbers."""

import math

import numpy as np
import pytest

from overflight.models.compilation import kernel
from overflight.models.lanes import WIDTH, added_to, as_bits, bytes_as_bits, dot, numbered, read, where

ONE = np.array([0.1, -2.5, 3.5, 1e300, -0.0, math.nan, 7.0, 1 / 3])
OTHER = np.array([0.3, 4.0, 3.5, 1e300, 1.0, 2.0, math.nan, 1e-9])
FORMULAS = [
    lambda a, b: -a * b + 2 - a / (b + 0.7),
    lambda a, b: math.sqrt(abs(a)) - np.rint(b),
    lambda a, b: ((a < b) | (a >= 3)) * 1.0 + ((a <= b) & (b > 1)) * 2.0,
    lambda a, b: min(b, 0.3) + max(0.5, b),
]


@pytest.mark.parametrize("formula", FORMULAS)
def test_each_lane_rounds_as_a_single_number_does(formula):
    own, found = kernel(formula), np.zeros((2, WIDTH))

    @kernel
    def both_ways(one, other, found):
        lanes = own(read(one, 0), read(other, 0))
        for lane in range(WIDTH):
            found[0, lane], found[1, lane] = lanes[lane], own(one[lane], other[lane])

    both_ways(ONE, np.nan_to_num(OTHER) if formula is FORMULAS[-1] else OTHER, found)
    np.testing.assert_array_equal(*found)


def test_lanes_index_arrays_and_records():
    records = np.array([(k, 0.5 * k) for k in range(30)], np.dtype([("site", "i4"), ("km", "f8")], align=True))

    @kernel
    def total(records, singles):
        own = records[int(numbered(3) * 2.2)]
        return added_to(1.0, where(~(own.km > 9), own.km, singles[own.site]))

    # The records are 6, 8, 11, 13, 15, 17, 19 and 22.
    assert total(records, np.arange(30, dtype=np.float32) * 100) == 1 + 35 + 4100


def test_flags_become_bits():
    flags = np.zeros(70, np.uint8)
    flags[[0, 2, 5, 65, 66]] = 1, 1, 255, 1, 1
    assert kernel(lambda own: bytes_as_bits(own, 2))(flags) == 2**63 + 9
    assert kernel(lambda own: as_bits(read(own, 0) > 1))(ONE) == 0b01001100


@pytest.mark.parametrize("count", [0, 7, 8, 9, 24, 29])
def test_a_dot_product_takes_only_its_count(count):
    one, other = np.random.default_rng(1).normal(size=(2, 32))
    assert dot(one, other, count) == pytest.approx(one[:count] @ other[:count], abs=1e-12)

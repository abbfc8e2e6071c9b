from datetime import datetime

import numpy as np
import ppigrf
import pytest
from numpy.testing import assert_allclose

from overflight.models import field
from overflight.models.dates import OutsideTableWarning, julian_date
from overflight.models.earth import local_axes, site_vector_km
from overflight.models.field import field_earth_fixed_nt, field_enu_nt, field_strength_nt

TORONTO_DEG = (-79.2832, 43.6532)
TORONTO = (*np.radians(TORONTO_DEG), 0.076)
NEW_YEAR_2020 = julian_date(2020, 1, 1)


def test_east_north_up_at_toronto():
    assert_allclose(field_enu_nt(NEW_YEAR_2020, *TORONTO), [-3403, 18526, -50182], atol=0.5)


def test_earth_fixed_axes_hold_the_same_vector():
    site_km = site_vector_km(*TORONTO)
    expected_nt = np.array([-3403, 18526, -50182]) @ local_axes(*TORONTO[:2])
    assert_allclose(field_earth_fixed_nt(NEW_YEAR_2020, site_km), expected_nt, atol=1)
    assert field_strength_nt(NEW_YEAR_2020, site_km) == pytest.approx(np.linalg.norm(expected_nt), abs=1)


def test_radians_here_are_degrees_in_ppigrf_and_degree_13_is_included():
    lon_deg, lat_deg, height_km = np.random.default_rng(3).uniform([-180, -89, 0], [180, 89, 1000], (200, 3)).T
    ours_nt = field_enu_nt(julian_date(2022, 7, 9), np.radians(lon_deg), np.radians(lat_deg), height_km)
    to_13, to_12 = (
        np.concatenate(ppigrf.igrf(lon_deg, lat_deg, height_km, datetime(2022, 7, 9), max_degree=degree)).T
        for degree in (13, 12)
    )
    assert np.abs(ours_nt - to_13).max() < 0.01
    assert np.abs(ours_nt - to_12).max() > 10


def test_the_field_is_interpolated_between_epochs():
    first_jd, last_jd = julian_date([2015, 2020], 1, 1).jd
    first, between, last = (
        field_enu_nt(jd, *TORONTO) for jd in (first_jd, first_jd + 0.3 * (last_jd - first_jd), last_jd)
    )
    assert np.linalg.norm(last - first) > 500
    assert_allclose(between, first + 0.3 * (last - first), atol=1e-3)


def test_each_point_may_have_its_own_date(monkeypatch):
    monkeypatch.setattr(field, "_POINTS_PER_CALL", 3)
    years, heights_km = [2027, 1965, 2003, 2011], [0, 100, 200, 300]
    expected_nt = [
        np.ravel(ppigrf.igrf(*TORONTO_DEG, height_km, datetime(year, 6, 1)))
        for year, height_km in zip(years, heights_km, strict=True)
    ]
    assert_allclose(field_enu_nt(julian_date(years, 6, 1), *TORONTO[:2], heights_km), expected_nt, atol=0.01)


@pytest.mark.parametrize("z_km", [-7000.0, 7000.0])
def test_the_field_is_continuous_at_the_poles(z_km):
    on_axis, *beside = field_earth_fixed_nt(NEW_YEAR_2020, [[0, 0, z_km], [1e-3, 0, z_km], [0, -1e-3, z_km]])
    assert_allclose(beside, [on_axis, on_axis], atol=0.05, equal_nan=False)


def test_outside_the_model_the_nearer_end_is_used(capsys):
    with pytest.warns(OutsideTableWarning, match="nearer end"):
        outside_nt = field_enu_nt(julian_date([1800, 2200], 1, 1), *TORONTO)
    assert_allclose(outside_nt, field_enu_nt(field._epochs_jd()[[0, -1]], *TORONTO))
    assert capsys.readouterr().out == ""  # ppigrf's own warning is printed, and would spoil JSON.


def test_no_points_give_no_values():
    assert field_strength_nt(NEW_YEAR_2020, np.empty((0, 3))).shape == (0,)


def test_a_unit_vector_is_no_position():
    with pytest.raises(ValueError, match="core"):
        field_strength_nt(NEW_YEAR_2020, [1.0, 0.0, 0.0])

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from overflight.models.earth import (
    WGS84_FLATTENING,
    WGS84_RADIUS_KM,
    geocentric_latitude_rad,
    geodetic_from_vector,
    geodetic_latitude_rad,
    horizon_normal,
    local_axes,
    site_vector_km,
)

TORONTO = (np.radians(-79.2832), np.radians(43.6532), 0.076)
TORONTO_KM = [859.52248524, -4541.5945528, 4380.34474178]
MILLIMETRE_KM = 1e-6


def test_site_vector_on_vallados_ellipsoid():
    assert_allclose(site_vector_km(*TORONTO, 6378.1363, 0.003352813178), TORONTO_KM, rtol=0, atol=1e-7)


def test_wgs84_differs_by_under_a_metre():
    assert 1e-4 < np.linalg.norm(site_vector_km(*TORONTO) - TORONTO_KM) < 1e-3


def test_no_flattening_is_a_sphere():
    lon, lat, _ = TORONTO
    assert_allclose(site_vector_km(lon, lat, 2.0, 6378.0, 0.0), 6380.0 * horizon_normal(lon, lat), rtol=1e-15)


@pytest.mark.parametrize("height_km", [-11.0, 0.0, 8.8, 500.0, 20200.0, 35786.0, 400000.0])
def test_round_trip_to_a_millimetre_from_pole_to_pole(height_km):
    near_pole = 90 - np.logspace(-13, -1, 25)
    lat = np.radians(np.concatenate([np.linspace(-90, 90, 721), near_pole, -near_pole]))[:, np.newaxis]
    position_km = site_vector_km(np.radians([-180, -79, 0, 100, 180]), lat, height_km)
    place = geodetic_from_vector(position_km)
    assert np.linalg.norm(site_vector_km(*place) - position_km, axis=-1).max() < MILLIMETRE_KM
    assert np.abs(place.height_km - height_km).max() < MILLIMETRE_KM
    assert np.abs(place.lat_rad - lat).max() * WGS84_RADIUS_KM < MILLIMETRE_KM


@pytest.mark.parametrize("side", [-1, 1])
def test_a_point_exactly_on_the_axis(side):
    place = geodetic_from_vector([0, 0, side * (WGS84_RADIUS_KM * (1 - WGS84_FLATTENING) + 3)])
    assert place == pytest.approx((0, side * np.pi / 2, 3), abs=1e-11)


@given(st.floats(-np.pi, np.pi), st.floats(-np.pi / 2, np.pi / 2))
def test_geocentric_latitude_is_that_of_the_site_vector(lon, lat):
    x, y, z = site_vector_km(lon, lat)
    assert geocentric_latitude_rad(lat) == pytest.approx(np.arctan2(z, np.hypot(x, y)), abs=1e-14)
    assert geodetic_latitude_rad(geocentric_latitude_rad(lat)) == pytest.approx(lat, abs=1e-14)


def test_local_axes_point_where_each_coordinate_grows():
    moved_km = np.array([site_vector_km(*(TORONTO + step)) for step in np.diag([1e-7, 1e-7, 1e-3])])
    steps_km = moved_km - site_vector_km(*TORONTO)
    assert_allclose(local_axes(*TORONTO[:2]), steps_km / np.linalg.norm(steps_km, axis=1, keepdims=True), atol=1e-6)


@pytest.mark.parametrize("function", [site_vector_km, horizon_normal, local_axes])
def test_degrees_passed_as_radians_are_refused(function):
    with pytest.raises(ValueError, match=r"43\.6532.*degrees"):
        function(-79.2832, 43.6532)

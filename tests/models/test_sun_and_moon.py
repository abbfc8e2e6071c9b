"""The two series, and the sidereal and solar times, against printed values and against ERFA."""

import runpy

import erfa
import numpy as np
import pytest
from numpy.testing import assert_allclose

from overflight.models.dates import julian_date
from overflight.models.earth import horizon_normal, site_vector_km
from overflight.models.moon import moon_elevation_rad, moon_lit_share, moon_mod_km, moon_phase_rad
from overflight.models.sidereal import (
    earth_fixed_from_mod,
    gmst_rad,
    j2000_from_mod,
    local_sidereal_rad,
    mod_from_earth_fixed,
    mod_from_j2000,
)
from overflight.models.solar_time import apparent_solar_time_h, equation_of_time_s, mean_solar_time_h
from overflight.models.sun import ASTRONOMICAL_UNIT_KM, sun_direction, sun_elevation_rad, sun_mod_km
from overflight.models.timescales import convert_time, utc_date

# The step fits neither the month nor the year.
TWO_CENTURIES_JD = np.arange(julian_date(1900, 1, 2).jd, julian_date(2100, 1, 1).jd, 3.37)


def angle_deg(first, second):
    return np.degrees(erfa.sepp(first, second))


def erfa_sun_km(jd):
    return -erfa.epv00(jd, 0.0)[0]["p"] * ASTRONOMICAL_UNIT_KM


def erfa_moon_km(jd):
    return erfa.moon98(jd, 0.0)["p"] * ASTRONOMICAL_UNIT_KM


def erfa_lit_share(jd, sun_km):
    """From the angle between the Sun and the Earth, seen from the Moon."""
    moon_km = erfa_moon_km(jd)
    return (1 + np.cos(erfa.sepp(sun_km - moon_km, -moon_km))) / 2


@pytest.fixture(scope="module")
def true_sun_km():
    return erfa_sun_km(TWO_CENTURIES_JD)


def test_gmst_at_the_start_of_ctoc11():
    assert gmst_rad(2458849.5) == pytest.approx(1.7474554283, abs=1e-10)


def test_local_sidereal_time_adds_the_longitude():
    assert_allclose(local_sidereal_rad(2458849.5, [1.0, -2.0]), [2.7474554283, 2 * np.pi - 0.2525445717], atol=1e-10)


def test_greenwich_points_at_the_sidereal_angle():
    greenwich = [np.cos(0.3), np.sin(0.3), 0.0]
    assert_allclose(mod_from_earth_fixed([1, 0, 0], 0.3), greenwich, atol=1e-15)
    assert_allclose(earth_fixed_from_mod(greenwich, 0.3), [1, 0, 0], atol=1e-15)


def test_sun_of_date_and_in_j2000():
    date = convert_time(utc_date(2006, 4, 2), "utc", "tt")
    of_date, in_j2000 = sun_direction(date), [0.9776782, 0.1911521, 0.0828717]
    assert_allclose(of_date, [0.977728, 0.192558, 0.083481], atol=3e-6)
    assert angle_deg(of_date, in_j2000) == pytest.approx(0.085, abs=0.001)
    assert angle_deg(j2000_from_mod(of_date, date), in_j2000) < 0.0025
    assert_allclose(mod_from_j2000(j2000_from_mod(of_date, date), date), of_date, atol=1e-15)


def test_sun_is_that_of_the_ctoc11_referee(shared):
    referee_sun = runpy.run_path(str(shared / "referee" / "ctoc11.py"))["sun"]
    times_s = np.linspace(0, 240 * 86400, 50)
    assert_allclose(sun_direction(2458849.5 + times_s / 86400), [referee_sun(t) for t in times_s], atol=1e-13)


def test_moon_on_1994_04_28():
    tdb, printed_km = julian_date(1994, 4, 28), np.array([-134241, -311571, -126694])
    assert np.linalg.norm(moon_mod_km(tdb) - printed_km) < 5
    assert np.linalg.norm(moon_mod_km(convert_time(tdb, "utc", "tdb")) - printed_km) == pytest.approx(65, abs=3)
    assert angle_deg(j2000_from_mod(moon_mod_km(tdb), tdb), erfa_moon_km(tdb.jd)) == pytest.approx(0.12, abs=0.01)


def test_moon_lit_on_2020_04_03():
    jd = julian_date(2020, 4, 3).jd
    assert 100 * moon_lit_share(jd) == pytest.approx(66.73, abs=0.005)
    assert 100 * erfa_lit_share(jd, erfa_sun_km(jd)) == pytest.approx(66.75, abs=0.005)


def test_sun_against_erfa(true_sun_km):
    sun_km = j2000_from_mod(sun_mod_km(TWO_CENTURIES_JD), TWO_CENTURIES_JD)
    assert angle_deg(sun_km, true_sun_km).max() < 0.02
    assert_allclose(np.linalg.norm(sun_km, axis=1), np.linalg.norm(true_sun_km, axis=1), rtol=2e-4)


def test_moon_against_erfa():
    jd = np.concatenate([TWO_CENTURIES_JD, np.arange(julian_date(1980, 1, 1).jd, julian_date(2051, 1, 1).jd, 0.7)])
    moon_km, true_km = j2000_from_mod(moon_mod_km(jd), jd), erfa_moon_km(jd)
    assert angle_deg(moon_km, true_km).max() < 0.5
    assert_allclose(np.linalg.norm(moon_km, axis=1), np.linalg.norm(true_km, axis=1), rtol=0.004)


def test_lit_share_against_erfa(true_sun_km):
    assert_allclose(moon_lit_share(TWO_CENTURIES_JD), erfa_lit_share(TWO_CENTURIES_JD, true_sun_km), atol=0.005)


def test_phases_run_from_new_through_first_quarter():
    """The lunation that began with the solar eclipse of April 2024."""
    dates = utc_date(2024, [4, 4, 4, 5], [8, 15, 23, 1], [18, 19, 23, 11], [21, 13, 49, 27])
    off_deg = np.degrees(moon_phase_rad(dates)) - [0, 90, 180, 270]
    assert_allclose((off_deg + 180) % 360 - 180, 0, atol=0.4)


def test_elevations_are_those_seen_from_the_ellipsoid():
    random = np.random.default_rng(2)
    jd, lon, lat = 2461000.5 + random.uniform(0, 365, 500), random.uniform(-3, 3, 500), random.uniform(-1.5, 1.5, 500)
    up = mod_from_earth_fixed(horizon_normal(lon, lat), gmst_rad(jd))
    site_km = mod_from_earth_fixed(site_vector_km(lon, lat), gmst_rad(jd))
    assert_allclose(np.degrees(moon_elevation_rad(jd, up)), 90 - angle_deg(moon_mod_km(jd) - site_km, up), atol=0.004)
    assert_allclose(np.degrees(sun_elevation_rad(jd, up)), 90 - angle_deg(sun_mod_km(jd) - site_km, up), atol=0.003)


def test_equation_of_time_follows_its_series():
    year = julian_date(2026, 1, 1).plus_seconds(np.arange(0, 365, 0.31) * 86400)
    anomaly = np.radians(357.5277233 + 35999.05034 * year.centuries)
    centre_deg = 1.914666471 * np.sin(anomaly) + 0.019994643 * np.sin(2 * anomaly)
    lon = np.radians(280.460 + 36000.771 * year.centuries + centre_deg)
    series_s = 240 * (-centre_deg + 2.466 * np.sin(2 * lon) - 0.053 * np.sin(4 * lon))
    assert_allclose(equation_of_time_s(year), series_s, atol=1.0)
    assert equation_of_time_s(julian_date(2026, [2, 11], [11, 3])) / 60 == pytest.approx([-14.2, 16.4], abs=0.1)


def test_mean_solar_time_is_an_hour_later_each_15_degrees_east():
    assert_allclose(mean_solar_time_h(julian_date(2026, 5, 5, 22, 30), np.radians([0, -15, 45])), [22.5, 21.5, 1.5])


def test_the_sun_is_highest_at_apparent_noon():
    lon, lat = np.radians([-79.2832, 43.6532])
    day = julian_date(2026, 11, 3).plus_seconds(np.arange(0, 86400, 10))
    elevation = sun_elevation_rad(day, mod_from_earth_fixed(horizon_normal(lon, lat), gmst_rad(day)))
    assert apparent_solar_time_h(day, lon)[elevation.argmax()] == pytest.approx(12, abs=0.005)

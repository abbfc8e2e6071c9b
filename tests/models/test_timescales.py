import itertools
import warnings
from datetime import datetime, timedelta, timezone

import erfa
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from overflight.models import iers
from overflight.models.dates import JulianDate, OutsideTableWarning, calendar_date, from_mjd, julian_date
from overflight.models.timescales import (
    convert_time,
    tai_minus_utc_s,
    ut1_minus_utc_s,
    utc_calendar,
    utc_date,
    utc_from_datetime,
)

SCALES = ("utc", "ut1", "tai", "tt", "tdb")
MICROSECOND = 1e-6


def leap_second_days():
    steps = erfa.leap_seconds.get()
    steps = steps[steps["tai_utc"] > 10]
    return calendar_date(julian_date(steps["year"], steps["month"], 1).jd - 1)[:3]


@pytest.fixture(scope="module")
def hard_instants():
    """UTC around each leap second and both ends of the IERS table, and at random from 1950 to 2060."""
    table = iers.rotation_table()
    seconds = np.array([[0.0], [59.5], [59.9999995], [60.0], [60.5], [60.9999995]])
    within_leaps = utc_date(*leap_second_days(), 23, 59, seconds)
    ends = from_mjd([[table.first_mjd_utc - 1], [table.first_mjd_utc], [table.last_mjd_utc], [table.last_mjd_utc + 1]])
    parts = [
        within_leaps,
        utc_date(1971, 12, 31, 23, 59, [30.0, 60.1]),
        within_leaps.plus_seconds(1.0),
        ends.plus_seconds([-1, -0.1, -1e-6, 0, 1e-6, 0.1, 1]),
        from_mjd(np.random.default_rng(1).uniform(33282, 73459, 1000)),
    ]
    return JulianDate(*(np.concatenate([np.ravel(getattr(p, name)) for p in parts]) for name in ("day", "fraction")))


@pytest.mark.filterwarnings("error")
def test_tai_and_tt():
    utc = utc_date(2022, 3, 24, 12, 2)
    assert convert_time(utc, "utc", "tai").jd == pytest.approx(2459663.0018171296, abs=5e-10)
    assert convert_time(utc, "utc", "tt").jd == pytest.approx(2459663.0021896297, abs=5e-10)


def test_tdb_follows_the_two_term_series():
    tt = from_mjd(np.linspace(44239, 69807, 500))
    anomaly = np.radians(357.5277233 + 35999.05034 * tt.centuries)
    series_s = 0.001658 * np.sin(anomaly) + 0.00001385 * np.sin(2 * anomaly)
    assert_allclose(convert_time(tt, "tt", "tdb").seconds_since(tt), series_s, atol=5e-5)


def test_ut1_minus_utc():
    utc = utc_date(2022, 3, 24, 12)
    assert ut1_minus_utc_s(utc) == pytest.approx(-0.1004, abs=1e-4)
    assert convert_time(utc, "utc", "ut1").seconds_since(utc) == pytest.approx(-0.1004, abs=1e-4)


def test_ut1_is_never_interpolated_across_a_leap_second():
    days = leap_second_days()
    morning_s, evening_s = (ut1_minus_utc_s(utc_date(*days, hour, 59, 59.0)) for hour in (0, 23))
    next_day_s = ut1_minus_utc_s(utc_date(*days).jd + 1)
    assert_allclose(evening_s, morning_s, atol=0.005)
    assert_allclose(next_day_s - evening_s, 1.0, atol=MICROSECOND)


@pytest.mark.filterwarnings("error")
def test_the_whole_table_is_read_and_is_smooth():
    table = iers.rotation_table()
    assert_allclose(np.diff(table.mjd_tai), 1.0, atol=2e-5)
    assert np.abs(np.diff(table.ut1_minus_tai_s[1:-1])).max() < 0.005
    assert np.abs(ut1_minus_utc_s(from_mjd(np.arange(table.first_mjd_utc, table.last_mjd_utc)))).max() < 0.9


@pytest.mark.parametrize("scale", ["ut1", "tai", "tt", "tdb"])
def test_a_leap_second_lasts_one_second(scale):
    utc = utc_date([2016, 2016, 2017], [12, 12, 1], [31, 31, 1], [23, 23, 0], [59, 59, 0], [59.0, 60.0, 0.0])
    elapsed_s = convert_time(utc, "utc", scale).seconds_since(julian_date(2017, 1, 1))
    assert_allclose(np.diff(elapsed_s), 1.0, atol=MICROSECOND)
    assert tai_minus_utc_s(utc).tolist() == [36, 36, 37]


def test_second_60_exists_only_in_a_leap_second():
    assert utc_calendar(utc_date(2016, 12, 31, 23, 59, 60.25)) == (2016, 12, 31, 23, 59, 60.25)
    with pytest.raises(ValueError, match="second"):
        utc_date(2017, 12, 31, 23, 59, 60.25)


@pytest.mark.filterwarnings("ignore::overflight.models.dates.OutsideTableWarning")
@pytest.mark.parametrize(("source", "target"), list(itertools.permutations(SCALES, 2)))
def test_round_trips_to_a_microsecond(hard_instants, source, target):
    start = convert_time(hard_instants, "utc", source)
    back = convert_time(convert_time(start, source, target), target, source)
    assert np.abs(back.seconds_since(start)).max() < MICROSECOND


def test_clock_readings_round_trip_to_a_microsecond(hard_instants):
    back = utc_date(*utc_calendar(hard_instants))
    assert np.abs(back.seconds_since(hard_instants)).max() < MICROSECOND


@pytest.mark.parametrize("year", [1900, 1961, 2200])
def test_outside_the_table_ut1_is_utc_with_a_warning(year):
    utc = utc_date(year, 6, 1, 7)
    with pytest.warns(OutsideTableWarning, match="taken to equal UTC") as caught:
        assert ut1_minus_utc_s(utc) == 0
        assert convert_time(utc, "utc", "ut1").seconds_since(utc) == pytest.approx(0, abs=1e-9)
    assert {warning.filename for warning in caught} == {__file__}


def test_outside_the_leap_seconds_the_offset_is_stated():
    with pytest.warns(OutsideTableWarning, match="none is assumed"):
        assert tai_minus_utc_s(utc_date(2200, 1, 1)) == erfa.leap_seconds.get()["tai_utc"][-1]
    with pytest.warns(OutsideTableWarning, match="taken to equal TAI"):
        assert convert_time(utc_date(1950, 1, 1), "utc", "tai").jd == julian_date(1950, 1, 1).jd


def test_scales_that_need_no_table_never_warn():
    with warnings.catch_warnings(record=True) as caught:
        convert_time(julian_date(2200, 1, 1), "tai", "tdb")
    assert not caught


def test_a_leap_second_newer_than_erfa_is_used(tmp_path, monkeypatch):
    known = erfa.leap_seconds.get()
    offset_s = int(known["tai_utc"][-1]) + 1
    newer = tmp_path / "Leap_Second.dat"
    newer.write_text(f"#  File expires on 28 December 2090\n    84369.0    1  1 2090       {offset_s}\n")
    monkeypatch.setattr(iers.astropy_iers_data, "IERS_LEAP_SECOND_FILE", str(newer))
    iers.load_leap_seconds.cache_clear()
    try:
        assert tai_minus_utc_s(utc_date(2090, 6, 1)) == offset_s
    finally:
        erfa.leap_seconds.set(known)
        iers.load_leap_seconds.cache_clear()


def test_datetimes_with_and_without_a_zone():
    expected = utc_date(2022, 3, 24, 12, 2, 0.25)
    in_toronto = datetime(2022, 3, 24, 8, 2, 0, 250000, tzinfo=timezone(timedelta(hours=-4)))
    for moment in (in_toronto, datetime(2022, 3, 24, 12, 2, 0, 250000)):
        assert_array_equal(utc_from_datetime(moment).seconds_since(expected), 0)


def test_an_unknown_scale_is_named():
    with pytest.raises(ValueError, match=r"'gps'.*utc, ut1"):
        convert_time(2451545.0, "utc", "gps")

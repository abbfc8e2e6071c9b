from datetime import date, timedelta

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from overflight.models.dates import (
    as_julian_date,
    calendar_date,
    day_of_year,
    from_centuries,
    from_mjd,
    is_leap_year,
    julian_date,
)


def test_j2000():
    j2000 = julian_date(2000, 1, 1, 12)
    assert (j2000.jd, j2000.mjd, j2000.centuries) == (2451545.0, 51544.5, 0.0)
    assert calendar_date(2451545.0) == (2000, 1, 1, 12, 0, 0.0)


def test_other_counts_of_days():
    assert calendar_date(from_mjd(0)) == (1858, 11, 17, 0, 0, 0.0)
    assert calendar_date(from_centuries(1)) == (2100, 1, 1, 12, 0, 0.0)
    assert from_centuries(-0.25).centuries == -0.25


def test_2100_is_no_leap_year():
    assert is_leap_year([1900, 2000, 2023, 2024, 2100]).tolist() == [False, True, False, True, False]
    assert julian_date(2100, 3, 1).jd - julian_date(2100, 2, 28).jd == 1
    with pytest.raises(ValueError, match=r"2100-02-29.*day"):
        julian_date(2100, 2, 29)


def test_day_of_year_is_not_off_by_a_month():
    assert day_of_year(2023, [1, 1, 2, 3, 12], [1, 31, 1, 1, 31]).tolist() == [1, 31, 32, 60, 365]
    assert day_of_year(2024, 3, 1) == 61


def test_four_centuries_agree_with_the_standard_library():
    days = [date(1800, 1, 1) + timedelta(count) for count in range(0, 146097, 11)]
    year, month, day = np.array([(each.year, each.month, each.day) for each in days]).T
    dates = julian_date(year, month, day)
    assert_array_equal(dates.jd, [each.toordinal() + 1721424.5 for each in days])
    assert_array_equal(day_of_year(year, month, day), [each.timetuple().tm_yday for each in days])
    assert_array_equal(calendar_date(dates)[:3], (year, month, day))


def test_two_parts_keep_nanoseconds_over_decades():
    start = julian_date(1980, 5, 17, 23, 59, 59.123456789)
    later = start.plus_seconds(20000 * 86400.0).plus_seconds(1e-9)
    assert calendar_date(later)[3:] == (23, 59, pytest.approx(59.123456790, abs=1e-10))
    assert later.seconds_since(start) == pytest.approx(20000 * 86400.0, abs=1e-6)


@pytest.mark.parametrize(
    ("fields", "named"),
    [
        ((2024, 13, 1), "month"),
        ((2024, 4, [30, 31]), "2024-04-31.*day"),
        ((2024, 1, 1, 24), "hour"),
        ((2024, 1, 1, 0, 60), "minute"),
        ((2016, 12, 31, 23, 59, 60.0), "second"),
        ((2024, 1, 1, 0, 0, -1.0), "second"),
    ],
)
def test_a_date_that_does_not_exist_is_named(fields, named):
    with pytest.raises(ValueError, match=named):
        julian_date(*fields)


def test_a_julian_date_must_be_a_date():
    with pytest.raises(ValueError, match="finite"):
        as_julian_date([2451545.0, np.nan])
    with pytest.raises(ValueError, match="outside the calendar"):
        calendar_date(1e12)

"""Every function of the toolbox takes scalars or arrays, gives the same for both, and leaves its arguments alone."""

import copy
import functools
import subprocess
import sys

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from overflight.models import dates, earth, field, moon, sidereal, solar_time, sun, timescales

JD = np.array([2457754.25, 2459663.1, 2451545.0])
LON, LAT, HEIGHT = np.array([-1.4, 0.0, 3.0]), np.array([0.76, -np.pi / 2, 0.0]), np.array([0.076, 500.0, -1.0])
POSITION = np.array([[7000.0, 0.0, 0.0], [0.0, 0.0, -6400.0], [3000.0, -4000.0, 5000.0]])
UP = POSITION / np.linalg.norm(POSITION, axis=1, keepdims=True)
DAY = (np.array([2016, 2024, 2100]), np.array([12, 2, 3]), np.array([31, 29, 1]))
CLOCK = (np.array([23, 0, 12]), np.array([59, 0, 30]), np.array([59.5, 0.0, 1.25]))

CALLS = [
    (earth.site_vector_km, LON, LAT, HEIGHT),
    (earth.geodetic_from_vector, POSITION),
    (earth.horizon_normal, LON, LAT),
    (earth.local_axes, LON, LAT),
    (earth.geocentric_latitude_rad, LAT),
    (earth.geodetic_latitude_rad, LAT),
    (dates.julian_date, *DAY, *CLOCK),
    (dates.calendar_date, JD),
    (dates.from_mjd, HEIGHT),
    (dates.from_centuries, LON),
    (dates.day_of_year, *DAY),
    (dates.is_leap_year, DAY[0]),
    (timescales.utc_date, *DAY, *CLOCK),
    (timescales.utc_calendar, JD),
    (functools.partial(timescales.convert_time, source="utc", target="tdb"), JD),
    (functools.partial(timescales.convert_time, source="ut1", target="utc"), JD),
    (timescales.tai_minus_utc_s, JD),
    (timescales.ut1_minus_utc_s, JD),
    (sidereal.gmst_rad, JD),
    (sidereal.local_sidereal_rad, JD, LON),
    (sidereal.earth_fixed_from_mod, POSITION, LON),
    (sidereal.mod_from_earth_fixed, POSITION, LON),
    (sidereal.j2000_from_mod, POSITION, JD),
    (sidereal.mod_from_j2000, POSITION, JD),
    (solar_time.mean_solar_time_h, JD, LON),
    (solar_time.apparent_solar_time_h, JD, LON),
    (solar_time.equation_of_time_s, JD),
    (sun.sun_mod_km, JD),
    (sun.sun_direction, JD),
    (sun.sun_elevation_rad, JD, UP),
    (moon.moon_mod_km, JD),
    (moon.moon_phase_rad, JD),
    (moon.moon_lit_share, JD),
    (moon.moon_elevation_rad, JD, UP),
    (field.field_earth_fixed_nt, JD, POSITION),
    (field.field_strength_nt, JD, POSITION),
    (field.field_enu_nt, JD, LON, LAT, HEIGHT),
]


def as_array(result):
    if isinstance(result, dates.JulianDate):
        return result.mjd
    return np.stack(result, axis=-1) if isinstance(result, tuple) else result


@pytest.mark.parametrize("call", CALLS, ids=lambda call: getattr(call[0], "func", call[0]).__name__)
def test_scalars_and_arrays_agree_and_no_argument_changes(call):
    function, *originals = call
    arrays = copy.deepcopy(originals)
    together = as_array(function(*arrays))
    for array, original in zip(arrays, originals, strict=True):
        assert_array_equal(array, original)
    alone = [as_array(function(*(array[row].tolist() for array in originals))) for row in range(3)]
    assert np.shape(alone) == together.shape
    assert_allclose(alone, together, rtol=1e-10, atol=1e-12)


@pytest.mark.parametrize("target", ["ut1", "tai", "tt", "tdb"])
def test_a_conversion_leaves_a_two_part_date_alone(target):
    date = dates.as_julian_date(JD)
    timescales.convert_time(timescales.convert_time(date, "utc", target), target, "utc")
    date.plus_seconds(1e6)
    assert_array_equal(date.jd, JD)


def test_a_sky_with_no_field_loads_neither_pandas_nor_the_rotation_table():
    script = """
import sys
from overflight.models import iers, sky, timescales
sky.build_sky(float(timescales.utc_date(2020, 1, 1).jd), 0.0, 7e-5, 86400.0, need_moon=False, need_field=False)
print("pandas" in sys.modules, "ppigrf" in sys.modules, iers.rotation_table.cache_info().currsize)
"""
    done = subprocess.run([sys.executable, "-P", "-c", script], capture_output=True, text=True, check=True)
    assert done.stdout.split() == ["False", "False", "0"]

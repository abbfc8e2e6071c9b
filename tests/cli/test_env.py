import json

import numpy as np
import pytest

TORONTO = ("--lat", "43.6532", "--lon", "-79.2832", "--height-km", "0.076")
ALWAYS = {"jd_utc", "jd_tai", "jd_tt", "jd_tdb", "jd_ut1", "gmst_rad", "sun_mod_km", "moon_mod_km", "moon_lit_percent"}


@pytest.fixture
def env(cli):
    def run(*arguments):
        done = cli("env", *arguments, "--json")
        assert done.returncode == 0, done.stderr
        return json.loads(done.stdout, parse_constant=pytest.fail)

    return run


def test_time_scales(env):
    shown = env("2022-03-24T12:02:00Z")
    assert shown.keys() >= ALWAYS
    assert not shown.keys() & {"site_km", "field_enu_nt"}
    assert shown["jd_tai"] == pytest.approx(2459663.0018171296, abs=1e-9)
    assert shown["jd_tt"] == pytest.approx(2459663.0021896297, abs=1e-9)
    assert (shown["jd_tdb"] - shown["jd_tt"]) * 86400 == pytest.approx(0.0016, abs=1e-4)
    assert (shown["jd_ut1"] - shown["jd_utc"]) * 86400 == pytest.approx(-0.1004, abs=2e-4)
    assert shown["warnings"] == []


def test_a_place(env):
    shown = env("2020-01-01", *TORONTO)
    assert shown["site_km"] == pytest.approx([859.52248524, -4541.5945528, 4380.34474178], abs=1e-3)
    assert shown["field_enu_nt"] == pytest.approx([-3403, 18526, -50182], abs=0.5)
    assert shown["geocentric_lat_deg"] == pytest.approx(43.461, abs=1e-3)
    assert shown["gmst_rad"] == pytest.approx(1.7474554283 + 7.2921e-5 * -0.1772, abs=1e-8)  # UT1 − UTC was −0.1772 s.


def test_sun_and_moon_are_taken_in_tdb(env):
    sun_km = np.array(env("2006-04-02")["sun_mod_km"])
    assert sun_km / np.linalg.norm(sun_km) == pytest.approx([0.977728, 0.192558, 0.083481], abs=3e-6)
    assert env("1994-04-27T23:58:59.816")["moon_mod_km"] == pytest.approx([-134241, -311571, -126694], abs=2)
    assert env("2020-04-03")["moon_lit_percent"] == pytest.approx(66.73, abs=0.01)


@pytest.mark.parametrize(
    "written",
    [
        "2000-01-01T12:00",
        "2000-01-01 12:00:00 UTC",
        " 2000-01-01t12:00:00.000z",
        "2000-01-01T07:00-05:00",
        "20000101T12",
    ],
)
def test_ways_to_write_a_time(env, written):
    assert env(written)["jd_utc"] == 2451545.0


def test_now(env):
    assert env("now")["jd_utc"] > 2461000


@pytest.mark.parametrize("written", ["2016-12-31T23:59:60.5Z", "2017-01-01T00:59:60.5+01:00", "20161231T235960.5"])
def test_a_leap_second(env, written):
    assert (env(written)["jd_tai"] - 2457754.5) * 86400 == pytest.approx(36.5, abs=1e-4)


@pytest.mark.parametrize("year", ["0001", "1850", "2200", "9999"])
def test_a_date_outside_the_tables_gets_each_warning_once(cli, year):
    done = cli("env", f"{year}-06-01", "--lat", "-90", "--lon", "0", "--json")
    warnings = json.loads(done.stdout, parse_constant=pytest.fail)["warnings"]
    assert done.returncode == 0
    assert done.stderr.splitlines() == [f"Warning: {warning}" for warning in warnings]
    assert len(warnings) == 4  # UT1, leap seconds, the field, the series.


def test_text_for_people(overflight):
    done = overflight("env", "2020-04-03", *TORONTO)
    assert (done.returncode, done.stderr) == (0, "")
    assert "2458942.50000000" in done.stdout
    assert "859.523  -4541.595  4380.345" in done.stdout


@pytest.mark.parametrize(
    ("arguments", "named"),
    [
        (["yesterday"], "'yesterday' is not a time"),
        (["2451545.0"], "is not a time"),
        (["03/04/2020"], "Write it like"),
        (["2100-02-29"], "day"),
        (["0001-01-01T00:00+05:00"], "out of range"),
        (["2022-03-24T12:01:60"], "no leap second"),
        (["2020-01-01", "--lat", "10"], "both --lat and --lon"),
        (["2020-01-01", "--height-km", "10"], "both --lat and --lon"),
        (["2020-01-01", "--lat", "91", "--lon", "0"], "--lat: 91"),
        (["2020-01-01", "--lat", "0", "--lon", "nan"], "--lon: nan"),
        (["2020-01-01", "--lat", "0", "--lon", "0", "--height-km", "-6000"], "--height-km: -6000"),
    ],
)
def test_bad_input_is_named(cli, arguments, named):
    done = cli("env", *arguments)
    assert (done.returncode, done.stdout) == (2, "")
    assert named in done.stderr

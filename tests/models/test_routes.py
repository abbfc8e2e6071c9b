import math

import numpy as np
import pytest

from overflight.models.routes import route_lon_lat_rad, waypoint_times_s

RADIUS_KM, SPEED_KM_S = 6378.137, 0.01
ZIGZAG = [(170.0, -20.0), (-160.0, 35.0), (-160.0, 50.0), (150.0, 50.0)]


def degrees_at(waypoints, times_s, speed_km_s=SPEED_KM_S):
    return np.degrees(route_lon_lat_rad(waypoints, speed_km_s, RADIUS_KM, np.array(times_s))).T


@pytest.mark.parametrize("west_end", [170.0, -190.0])
def test_a_ship_takes_the_short_way_across_the_date_line(west_end):
    waypoints = [(west_end, 60.0), (-170.0, 60.0)]
    _, crossing_s = waypoint_times_s(waypoints, SPEED_KM_S, RADIUS_KM)
    assert crossing_s == pytest.approx(math.radians(20) * RADIUS_KM / 2 / SPEED_KM_S)
    places = degrees_at(waypoints, crossing_s * np.array([0, 0.25, 0.75, 1, 1.25, 2, 2.25]))
    assert places[:, 0] == pytest.approx([170, 175, -175, -170, -175, 170, 175])
    assert places[:, 1] == pytest.approx(60)


def test_each_waypoint_is_reached_on_time_out_and_back():
    times_s = waypoint_times_s(ZIGZAG, SPEED_KM_S, RADIUS_KM)
    assert degrees_at(ZIGZAG, times_s) == pytest.approx(np.array(ZIGZAG))
    assert degrees_at(ZIGZAG, 2 * times_s[-1] - times_s) == pytest.approx(np.array(ZIGZAG))


def test_a_leg_keeps_its_speed_and_its_bearing():
    times_s = np.linspace(0, waypoint_times_s(ZIGZAG, SPEED_KM_S, RADIUS_KM)[1], 2001)
    lon_rad, lat_rad = route_lon_lat_rad(ZIGZAG, SPEED_KM_S, RADIUS_KM, times_s)
    east, north = np.diff(np.unwrap(lon_rad)) * np.cos((lat_rad[1:] + lat_rad[:-1]) / 2), np.diff(lat_rad)
    assert RADIUS_KM * np.hypot(east, north) / np.diff(times_s) == pytest.approx(SPEED_KM_S, rel=1e-6)
    assert np.ptp(np.arctan2(east, north)) < 1e-6


def test_a_repeated_waypoint_changes_nothing():
    times_s = np.linspace(0, 5e6, 50)
    assert degrees_at([ZIGZAG[0], *ZIGZAG, ZIGZAG[-1]], times_s) == pytest.approx(degrees_at(ZIGZAG, times_s))


@pytest.mark.parametrize(("waypoints", "speed_km_s"), [(ZIGZAG, 0.0), (ZIGZAG[:1], 0.01), (ZIGZAG[:1] * 2, 0.01)])
def test_a_ship_with_no_speed_or_nowhere_to_go_stays(waypoints, speed_km_s):
    assert degrees_at(waypoints, [0.0, 1e6], speed_km_s) == pytest.approx(np.array([ZIGZAG[0]] * 2))

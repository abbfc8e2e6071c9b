from dataclasses import replace

import numpy as np
import pytest

from overflight.problems.observation.solution.file import write_rows
from overflight.report.coastlines import land_lon_lat_deg
from overflight.report.flight import INTERPOLATION_DEGREE
from overflight.report.maps import map_figure, split_at_date_line
from overflight.report.observation.flight import observation_flight


@pytest.fixture(scope="module")
def flight(mission):
    return observation_flight(mission.scenario, mission.files["solution.txt"])


def test_a_trajectory_passes_through_every_row_and_is_nan_outside(mission, flight):
    rows = mission.rows[:-1]
    states = flight.satellites[0].states(np.array([-1.0, *(row.time_s for row in rows), 1e6]))
    assert states[1:-1] == pytest.approx(np.array([row.position_km + row.velocity_km_s for row in rows]), abs=1e-5)
    assert np.isnan(states[[0, -1]]).all()


def test_a_short_arc_has_enough_samples_to_interpolate(flight):
    times_s, _ = flight.sample(replace(flight.satellites[0].arcs[0], end_s=2.0), per_turn=48)
    assert len(times_s) == INTERPOLATION_DEGREE + 1
    assert (times_s[0], times_s[-1]) == (0.0, 2.0)


def test_a_flight_ends_where_the_satellite_sinks_after_its_last_row(mission):
    draggy = replace(mission.scenario.satellites[0], drag_area_km2=0.03)
    scenario = replace(mission.scenario, satellites=(draggy,))
    (arc,) = observation_flight(scenario, write_rows(mission.rows[:1])).satellites[0].arcs
    assert 0.0 < arc.end_s < scenario.tasks[-1].end_s
    height_km = np.linalg.norm(arc.states(np.array([arc.end_s]))[0, :3]) - scenario.planet.radius_km
    assert 0.0 <= height_km - scenario.limits.min_height_km < 30.0


def test_a_line_meets_the_edges_at_the_date_line():
    lon_deg, lat_deg = split_at_date_line(np.array([170.0, -150.0, 150.0]), np.array([0.0, 4.0, 8.0]))
    np.testing.assert_allclose(lon_deg, [170, 180, np.nan, -180, -150, -180, np.nan, 180, 150])
    np.testing.assert_allclose(lat_deg, [0, 1, np.nan, 1, 4, 6, np.nan, 6, 8])


@pytest.mark.parametrize(
    ("lon_deg", "lat_deg", "is_land"),
    [
        (10, 20, True),
        (-175, 66.5, True),
        (170, 66.5, True),
        (0, -85, True),
        (-179, -88, True),
        (0, 67, False),
        (-150, 0, False),
        (51, 42, False),
    ],
)
def test_the_land_is_where_it_should_be(lon_deg, lat_deg, is_land):
    start, end = land_lon_lat_deg()[:-1], land_lon_lat_deg()[1:]
    crossing = ((start[:, 1] - lat_deg) * (end[:, 1] - lat_deg) < 0).nonzero()
    (x0, y0), (x1, y1) = start[crossing].T, end[crossing].T
    assert np.sum(x0 + (lat_deg - y0) / (y1 - y0) * (x1 - x0) > lon_deg) % 2 == is_land


def test_no_coast_runs_across_the_map():
    lon_deg, lat_deg = land_lon_lat_deg().T
    assert (np.nanmin(lon_deg), np.nanmax(lon_deg)) == (-180, 180)
    assert lat_deg[1:][np.abs(np.diff(lon_deg)) > 180].tolist() == [-90]  # Antarctica closes along the bottom edge.


def test_a_map_closes_in_on_a_region_and_keeps_its_shape():
    layout = map_figure(fit=([5.0, 25.0], [55.0, 65.0])).layout
    (west, east), (south, north) = layout.xaxis.range, layout.yaxis.range
    assert -30 < west < 5 < 25 < east < 60
    assert 45 < south < 55 < 65 < north < 75
    assert layout.yaxis.scaleratio == pytest.approx(2.0)
    assert map_figure(fit=([-120.0, 140.0], [0.0, 10.0])).layout.xaxis.range == (-180, 180)

"""How `refly` judges a look or a downlink, on flights that are moved by a known amount."""

import numpy as np
import pytest

from overflight.models.orbits import orbit_axes
from overflight.problems.observation.refly.events import CAUSES, ReflownDownlinks, ReflownLooks
from overflight.problems.observation.refly.flights import Tracks
from overflight.problems.observation.solution.rows import Action, Row
from overflight.problems.observation.solution.trajectories import trajectory_of_rows

AT_S = np.array([1000.0])
CONE, RADAR = {"half_angle_deg": 10}, {"off_nadir_deg": [20, 45], "side": "left"}
AGILE = {"half_angle_deg": 30, "dwell_s": 20}


def flights(scenario, late_s=0.0, left_km=0.0, up_km=0.0):
    """The planned flight, and one that is late and off to the side."""
    start = scenario.satellites[0].start
    rows = [Row(1, Action.START, 0.0, start[:3], start[3:], (0, 0, 0), 100.0, 0)]
    planned = Tracks.of(trajectory_of_rows(scenario, rows, 2500.0).ephemeris)
    offset_km = np.array([up_km, 0.0, left_km]) @ orbit_axes(planned.at(AT_S)[0, 0])
    return planned._replace(lead_s=-late_s, offsets=np.append(offset_km, np.zeros(3))), planned


def judged(scenario, **changes):
    looks = ReflownLooks(scenario, scenario.satellites[0], scenario.targets, AT_S)
    margin_km, late_s, cause = (column.item() for column in looks.on(*flights(scenario, **changes)))
    return margin_km, late_s, CAUSES[cause]


@pytest.mark.parametrize(
    ("sensor", "target", "outwards"),
    [
        (CONE, (0, 95), -1),
        ({"across_deg": 10, "along_deg": 5}, (0, -95), 1),
        ({"swath_km": 200}, (0, 92), -1),
        (RADAR, (0, 235), 1),
        (RADAR, (0, 630), -1),
        ({"half_angle_deg": 40, "max_sun_elevation_deg": 90}, (0, 95, {"max_off_nadir_deg": 10}), -1),
        (AGILE, (0, 340), -1),
    ],
)
def test_a_look_is_lost_just_where_the_verifier_would_refuse_it(overpass, sensor, target, outwards):
    scenario = overpass(sensor, target).scenario
    margin_km, _, cause = judged(scenario)
    assert 2 < margin_km < 60 and cause is None
    moves_km = outwards * np.linspace(0, 2 * margin_km, 41)
    lost_km = abs(next(km for km in moves_km if judged(scenario, left_km=km)[2] == "out of view"))
    assert lost_km == pytest.approx(margin_km, rel=0.3)  # a move in space is less on the ground, and tilts the nadir
    for share, is_refused in ((0.8, False), (1.3, True)):
        moved = overpass(sensor, (0, target[1] - outwards * share * lost_km, *target[2:]))
        assert bool(moved.rules_broken((1000.0, 1))) == bool(judged(moved.scenario)[2]) == is_refused


@pytest.mark.parametrize(("sensor", "left_km"), [(CONE, 0), (RADAR, 400), (AGILE, 0)])
def test_a_late_satellite_looks_late_but_not_past_the_window(overpass, sensor, left_km):
    _, late_s, cause = judged(overpass(sensor, (0, left_km)).scenario, late_s=80.0)
    assert (late_s, cause) == (pytest.approx(80, abs=4), None)
    closing = overpass(sensor, (0, left_km, {"end_time": "2026-03-01T00:16:55"})).scenario
    assert (judged(closing)[2], judged(closing, late_s=80.0)[2]) == (None, "out of view")
    assert judged(overpass(sensor, (0, left_km)).scenario, late_s=400.0)[2] == "out of view"


def test_an_agile_look_keeps_its_place_in_the_pass(overpass):
    assert judged(overpass(AGILE, (200, 0)).scenario, late_s=10.0)[1] == pytest.approx(10, abs=1)
    assert judged(overpass({"half_angle_deg": 30}, (200, 0)).scenario, late_s=10.0)[1] == pytest.approx(40, abs=3)


@pytest.mark.parametrize(
    ("sensor", "target", "keys", "changes", "cause"),
    [
        (CONE, (0, 0), {"limits": {"max_look_height_km": 610}}, {"up_km": 30.0}, "too high"),
        ({"half_angle_deg": 90}, (0, 2500), {}, {"up_km": -150.0}, "below the horizon"),
        (CONE | {"min_sun_elevation_deg": 80}, (0, 0), {}, {}, "wrong light"),
        (CONE | {"min_field_nt": 60000}, (0, 0), {}, {}, "weak field"),
    ],
)
def test_the_other_conditions_of_a_look(overpass, sensor, target, keys, changes, cause):
    assert judged(overpass(sensor, target, **keys).scenario, **changes)[2] == cause


def test_a_downlink_is_retimed_and_lost_beyond_the_mask(overpass):
    downlink = {"storage": 1, "duration_s": 20, "min_elevation_deg": 40, "station_km": (300, 500)}
    scenario = overpass(CONE, (0, 0), downlink=downlink).scenario
    links = ReflownDownlinks(scenario, scenario.downlink.stations, AT_S, AT_S + scenario.downlink.duration_s)
    margin_km, late_s, _ = (column.item() for column in links.on(flights(scenario)[0], {}))
    # From 600 km the mask reaches 620 km. The station is abeam 44 s on, at the middle of the best transmission.
    assert (margin_km, late_s) == (pytest.approx(620 - 505, abs=25), pytest.approx(44 - 10, abs=6))
    assert links.on(flights(scenario, late_s=100.0)[0], {}).late_s.item() == pytest.approx(late_s + 100, abs=6)
    assert CAUSES[links.on(flights(scenario, left_km=-1.3 * margin_km)[0], {}).cause.item()] == "out of reach"

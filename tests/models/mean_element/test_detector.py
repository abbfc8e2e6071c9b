"""The detector against the numerical model's track, sampled every second."""

import math

import numpy as np
import pytest

from overflight.models.detector.leg_accesses import accesses_on_legs, slot_looks
from overflight.models.detector.leg_passes import PassLimits, find_passes, passes_of_crossings
from overflight.models.propagator.burns import Manoeuvre
from overflight.models.propagator.integrator import sample
from overflight.models.propagator.slots import fly_slots

# A pass this near to the swath's edge may count or not. The share is for wide cones: the detector looks when a site
# is abeam of the orbit, and the Earth's turning brings it a little nearer just before or after.
EDGE_KM, EDGE_SHARE = 0.25, 0.005
SAME_PASS_S = 40.0
ORBITS = [(250, 0.0, 115.8), (220, 0.03, 64.2), (300, 0.1, 98), (800, 0.001, 90), (1500, 0.0, 28.5), (500, 0.01, 0)]
ORBITS += [(500, 0.05, 180), (600, 0.0, 3)]


def half_swath_km(trial, satellite_km, half_angle_deg):
    """Along the ground, from the nadir to the cone's edge."""
    ground_km, angle_rad = trial.planet.radius_km, math.radians(half_angle_deg)
    return ground_km * (math.asin(np.linalg.norm(satellite_km) / ground_km * math.sin(angle_rad)) - angle_rad)


def dense_passes(trial, paths, half_angle_deg):
    """(site, time, how far inside the swath in units of the edge's tolerance) for each closest approach near it."""
    ground_km, found = trial.planet.radius_km, []
    nadir_km = ground_km * trial.track_km / np.linalg.norm(trial.track_km, axis=1, keepdims=True)
    for site, path in enumerate(paths):
        if isinstance(path, tuple):
            sailed_s = path[0][-1] - np.abs(path[0][-1] - trial.seconds % (2 * path[0][-1]))
            place_km = np.column_stack([np.interp(sailed_s, path[0], axis) for axis in path[1].T])
            chord2 = np.vecdot(nadir_km - place_km, nadir_km - place_km)
        else:
            chord2 = 2 * ground_km**2 - 2 * nadir_km @ path
        for second in np.flatnonzero((chord2[1:-1] <= chord2[:-2]) & (chord2[1:-1] < chord2[2:])) + 1:
            before, now, after = chord2[second - 1 : second + 2]
            shift_s = 0.5 * (before - after) / (before - 2 * now + after)
            chord_km = math.sqrt(max(now - 0.25 * (before - after) * shift_s, 0.0))
            edge_km = half_swath_km(trial, trial.track_km[second], half_angle_deg)
            inside_km = edge_km - 2 * ground_km * math.asin(min(0.5 * chord_km / ground_km, 1.0))
            found.append((site, second + shift_s, inside_km / (EDGE_KM + EDGE_SHARE * edge_km)))
    return [found_pass for found_pass in found if found_pass[2] > -1]


def detect(trial, paths, half_angle_deg, from_s=0.0, to_s=None):
    environment, _, screens = trial.equip(half_angle_deg, paths)
    count = slot_looks(environment, screens.targets, trial.leg, trial.leg, from_s, to_s or trial.span_s)
    return screens.targets.passes[:count].copy()


def agreed(trial, paths, half_angle_deg, looks=None):
    """The sites of the passes that lie clearly inside the swath, once both ways of finding them are seen to agree."""
    looks = detect(trial, paths, half_angle_deg) if looks is None else looks
    dense, inner_s = dense_passes(trial, paths, half_angle_deg), 0.5 * trial.span_s - SAME_PASS_S
    for look in looks[np.abs(looks["time_s"] - 0.5 * trial.span_s) < inner_s]:
        assert any(site == look["site"] and abs(time_s - look["time_s"]) < SAME_PASS_S for site, time_s, _ in dense)
    clear = [(site, time_s) for site, time_s, inside in dense if inside > 1]
    for site, time_s in clear:
        matches = (looks["site"] == site) & (np.abs(looks["time_s"] - time_s) < SAME_PASS_S)
        assert matches.sum() == 1 or abs(time_s - 0.5 * trial.span_s) > inner_s, (site, time_s)
    return [site for site, _ in clear]


def place(trial, lon_rad, lat_rad):
    direction = [math.cos(lat_rad) * math.cos(lon_rad), math.cos(lat_rad) * math.sin(lon_rad), math.sin(lat_rad)]
    return trial.planet.radius_km * np.array(direction)


def near_track(trial, half_angle_deg, seconds, shares):
    """Places beside the track, at these shares of the swath."""
    return [
        trial.beside_track(second, share * half_swath_km(trial, trial.track_km[second], half_angle_deg))
        for second, share in zip(seconds, shares, strict=True)
    ]


def any_seconds(trial, count):
    return np.random.default_rng(count).integers(100, trial.span_s - 100, count)


@pytest.mark.parametrize("half_angle_deg", [1, 2.5, 15, 45])
@pytest.mark.parametrize("orbit", ORBITS, ids=str)
def test_finds_the_passes_that_dense_sampling_finds(fly, orbit, half_angle_deg):
    trial = fly(*orbit)
    sites = near_track(trial, half_angle_deg, any_seconds(trial, 80), np.linspace(-1.5, 1.5, 80))
    assert len(agreed(trial, sites, half_angle_deg)) >= 45


@pytest.mark.parametrize("half_angle_deg", [1, 15, 45])
@pytest.mark.parametrize("orbit", [*ORBITS, (205, 0.02, 20), (400, 0.14, 30), (400, 0.14, 150)], ids=str)
def test_the_screen_drops_no_crossing_that_has_a_pass(fly, orbit, half_angle_deg):
    trial = fly(*orbit)
    sites = near_track(trial, half_angle_deg, any_seconds(trial, 400), np.linspace(-1.0, 1.0, 400))
    environment, _, screens = trial.equip(half_angle_deg, sites)
    _, crossings, built, passes = screens.targets
    count, reach = built["crossing_count"][0], PassLimits(built["reach_km"][0], math.inf, 0.0)
    screened = find_passes(trial.leg, environment.targets, crossings, count, 0.0, trial.span_s, reach, passes)
    crossings.passed[:count] = np.arange(count)
    every = passes_of_crossings(trial.leg, environment.targets, crossings, count, 0.0, trial.span_s, reach, passes)
    assert screened == every >= 380


@pytest.mark.parametrize("orbit", ORBITS[:5], ids=str)
def test_a_grazing_pass_counts_only_from_inside(fly, orbit):
    trial = fly(*orbit)
    seconds = any_seconds(trial, 60)
    beyond_km = np.tile([-0.3, -0.3, 0.3, 0.3], 15)
    edges_km = np.array([half_swath_km(trial, trial.track_km[second], 2.5) for second in seconds]) + beyond_km
    looks = detect(trial, list(map(trial.beside_track, seconds, edges_km * np.tile([1, -1], 30))), 2.5)
    own = looks[np.abs(looks["time_s"] - seconds[looks["site"]]) < SAME_PASS_S]
    assert sorted(own["site"]) == np.flatnonzero(beyond_km < 0).tolist()


def test_a_look_has_the_true_time_and_height(fly):
    trial = fly(300, 0.05, 98)
    seconds = any_seconds(trial, 40)
    looks = detect(trial, [trial.beside_track(second, 0.0) for second in seconds], 0.1)
    looks = np.sort(looks, order="site")
    assert looks["time_s"] == pytest.approx(seconds, abs=0.2)
    assert looks["radius_km"] == pytest.approx(np.linalg.norm(trial.track_km[seconds], axis=1), abs=0.15)


@pytest.mark.parametrize("half_angle_deg", [2.5, 45])
def test_a_pass_at_a_legs_end_belongs_to_one_leg(fly, half_angle_deg):
    trial = fly(350, 0.02, 64)
    sites = near_track(trial, half_angle_deg, [20_000] * 3, [-0.9, 0.0, 0.9])
    whole = np.sort(detect(trial, sites, half_angle_deg), order="time_s")
    cut = whole[np.abs(whole["time_s"] - 20_000) < SAME_PASS_S]
    assert len(cut) == 3
    for cut_s in np.add.outer(cut["time_s"], [-1.0, -0.01, 0.01, 1.0]).ravel():
        first, second = (detect(trial, sites, half_angle_deg, *span) for span in ((0.0, cut_s), (cut_s, None)))
        assert len(first) == (whole["time_s"] < cut_s).sum()
        assert np.sort(np.append(first, second)["time_s"]) == pytest.approx(whole["time_s"], abs=5e-3)


@pytest.mark.parametrize("half_angle_deg", [2.5, 20])
@pytest.mark.parametrize("i_deg", [20, 64.2, 89.9, 90, 115.8])
def test_at_the_highest_latitude_of_the_track(fly, i_deg, half_angle_deg):
    trial = fly(400, 0.005, i_deg)
    sines = np.abs(trial.track_km[:, 2]) / np.linalg.norm(trial.track_km, axis=1)
    tops = np.flatnonzero((sines[1:-1] >= sines[:-2]) & (sines[1:-1] > sines[2:])) + 1
    tops = tops[(tops > 200) & (tops < trial.span_s - 200)]
    seconds = np.repeat(np.add.outer(tops[::2], [-60, 0, 25]).ravel(), 4)
    sites = near_track(trial, half_angle_deg, seconds, np.tile([-1.1, -0.9, 0.0, 0.9], len(seconds) // 4))
    assert len(agreed(trial, sites, half_angle_deg)) >= 0.75 * len(sites)


def test_a_polar_orbit_sees_both_poles_on_every_revolution(fly):
    trial = fly(400, 0.0, 90)
    seen = agreed(trial, [place(trial, 0.0, math.pi / 2), place(trial, 1.0, -math.pi / 2)], 2.5)
    assert min(seen.count(0), seen.count(1)) >= 7


def test_on_both_sides_of_the_date_line(fly):
    trial = fly(400, 0.0, 70)
    x, y, z = trial.track_km.T
    crossings = np.flatnonzero((y[:-1] * y[1:] < 0) & (x[1:] < 0))
    lats_rad = np.arctan2(z, -x)[crossings]
    sites = [place(trial, side * (math.pi - gap), lat) for lat in lats_rad for side in (1, -1) for gap in (0, 1e-3)]
    assert set(agreed(trial, sites, 2.5)) == set(range(4 * len(crossings))) != set()


@pytest.mark.parametrize("half_angle_deg", [2.5, 30])
@pytest.mark.parametrize("speed_km_s", [0.005, 0.015, 0.05])
def test_moving_targets_also_after_they_turn_back(fly, speed_km_s, half_angle_deg):
    trial, random, paths = fly(400, 0.01, 64), np.random.default_rng(3), []
    seconds, way_s = any_seconds(trial, 40), np.linspace(0, 30_000, 151)
    for second, met_km in zip(
        seconds, near_track(trial, half_angle_deg, seconds, np.linspace(-1.3, 1.3, 40)), strict=True
    ):
        heading = np.cross(met_km, random.normal(size=3))
        angles_rad = speed_km_s / trial.planet.radius_km * (way_s - min(second, 2 * way_s[-1] - second))[:, None]
        heading *= trial.planet.radius_km / np.linalg.norm(heading)
        paths.append((way_s, np.cos(angles_rad) * met_km + np.sin(angles_rad) * heading))
    assert len(agreed(trial, paths, half_angle_deg)) >= 28


def test_a_turn_of_the_plane_loses_no_pass_before_it(fly):
    trial, burn_s = fly(500, 0.0, 50, argp_rad=0.0, anomaly_rad=0.0), 39_700.0  # at a node, where i changes most
    sites = near_track(trial, 2.5, np.linspace(100, burn_s - 100, 60).astype(int), np.linspace(-0.9, 0.9, 60))
    environment, spacecraft, _ = trial.equip(2.5, sites)
    edges_s, manoeuvres = np.array([0.0, trial.span_s]), np.array([(burn_s, 0.0, 0.0, 150.0)], Manoeuvre.dtype)
    fly_slots(trial.forces, spacecraft, edges_s, manoeuvres, trial.legs, 0.0)
    ((looks, _),) = accesses_on_legs(environment, edges_s, trial.legs)
    assert abs(trial.legs["i_rad"][1] - trial.legs["i_rad"][0]) > 0.015

    state = trial.states([burn_s])[0]
    normal = np.cross(state[:3], state[3:])
    state[3:] += 0.15 * normal / np.linalg.norm(normal)
    later_s, drag_km2_kg = trial.seconds[int(burn_s) :], trial.drag_area_km2 / trial.legs["mass_kg"][1]
    later_km = sample(state, later_s - burn_s, trial.forces, drag_km2_kg, 5.0)[:, :3]
    trial.track_km[int(burn_s) :] = trial.earth_fixed(later_km, later_s)
    assert len(agreed(trial, sites, 2.5, looks)) >= 60


def test_a_cone_wider_than_the_earth_sees_only_to_the_horizon(fly):
    trial = fly(3400, 0.0, 50)
    horizon_km = trial.planet.radius_km * math.acos(trial.planet.radius_km / np.linalg.norm(trial.track_km[20_000]))
    looks = detect(trial, [trial.beside_track(20_000, share * horizon_km) for share in (0.9, -0.9, 1.005, -1.005)], 45)
    assert sorted(looks["site"][np.abs(looks["time_s"] - 20_000) < 1000]) == [0, 1]

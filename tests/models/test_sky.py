"""The detector's tables against the models that the verifier asks."""

import numpy as np
import pytest

from overflight.models.field import field_strength_nt
from overflight.models.field_table import field_table, tabulated_strength_nt
from overflight.models.moon import moon_elevation_rad, moon_lit_share
from overflight.models.sidereal import earth_fixed_from_mod, mod_from_earth_fixed
from overflight.models.sky import build_sky, sensor_limits, sensor_works
from overflight.models.sun import sun_elevation_rad

EPOCH_JD, SIDEREAL_RAD, ROTATION_RAD_S, DURATION_S = 2461100.5, 2.77, 7.292115e-5, 30 * 86400.0
RADIUS_KM = 6378.137
SAMPLES = 2000
NO_LIMITS = dict.fromkeys(
    ["min_sun_elevation_rad", "max_sun_elevation_rad", "min_moon_elevation_rad", "min_moon_lit_share", "min_field_nt"]
)


def directions(random, count):
    vectors = random.normal(size=(count, 3))
    return vectors / np.linalg.norm(vectors, axis=1, keepdims=True)


@pytest.fixture(scope="module")
def sky():
    return build_sky(EPOCH_JD, SIDEREAL_RAD, ROTATION_RAD_S, DURATION_S, need_moon=True, need_field=True)


@pytest.fixture(scope="module")
def looks():
    """Times, horizon normals, positions and velocities, with the mission's ends and the poles among them."""
    random = np.random.default_rng(4)
    times_s = np.concatenate([[0.0, DURATION_S], random.uniform(0, DURATION_S, SAMPLES - 2)])
    up = np.concatenate([[[0, 0, 1.0], [0, 0, -1.0]], directions(random, SAMPLES - 2)])
    positions_km = up * (RADIUS_KM + random.uniform(150, 2500, (SAMPLES, 1)))
    across = np.cross(up, directions(random, SAMPLES))
    return times_s, up, positions_km, 8.3 * across / np.linalg.norm(across, axis=1, keepdims=True) + 0.6 * up


def true_values(key, looks, later_s=0.0):
    times_s, up, positions_km, velocities_km_s = looks
    jd, up = EPOCH_JD + (times_s + later_s) / 86400, mod_from_earth_fixed(up, ROTATION_RAD_S * later_s)
    if key == "min_field_nt":
        angle_rad = SIDEREAL_RAD + ROTATION_RAD_S * (times_s + later_s)
        return field_strength_nt(EPOCH_JD, earth_fixed_from_mod(positions_km + later_s * velocities_km_s, angle_rad))
    if key == "min_moon_lit_share":
        return moon_lit_share(jd)
    return (moon_elevation_rad if "moon" in key else sun_elevation_rad)(jd, up)


def works(sky, looks, key, limits, cautious=False):
    """Each look under its own value of one limit."""
    times_s, up, positions_km, _ = looks
    return np.array(
        [
            sensor_works(sky, sensor_limits(**NO_LIMITS | {key: limit}, cautious=cautious), t, tuple(u), tuple(r))
            for limit, t, u, r in zip(limits, times_s, up, positions_km, strict=True)
        ]
    )


@pytest.mark.parametrize(
    ("key", "error"),
    [
        ("min_sun_elevation_rad", 1e-5),
        ("max_sun_elevation_rad", -1e-5),
        ("min_moon_elevation_rad", 1e-5),
        ("min_moon_lit_share", 1e-5),
        ("min_field_nt", 20.0),
    ],
)
def test_each_limit_binds_where_the_full_model_says(sky, looks, key, error):
    values = true_values(key, looks)
    assert works(sky, looks, key, values - error).all()
    assert not works(sky, looks, key, values + error).any()


@pytest.mark.parametrize("key", NO_LIMITS)
def test_caution_refuses_a_look_that_fails_within_three_seconds(sky, looks, key):
    values = [true_values(key, looks, later_s) for later_s in (-3.0, 0.0, 3.0)]
    worst = np.max(values, axis=0) if key.startswith("max") else np.min(values, axis=0)
    assert not works(sky, looks, key, worst, cautious=True).any()


@pytest.mark.parametrize(
    ("key", "room"),
    [
        ("min_sun_elevation_rad", 3e-4),
        ("max_sun_elevation_rad", -3e-4),
        ("min_moon_elevation_rad", 3e-4),
        ("min_moon_lit_share", 4e-5),
        ("min_field_nt", 450.0),
    ],
)
def test_caution_gives_up_little(sky, looks, key, room):
    assert works(sky, looks, key, true_values(key, looks) - room, cautious=True).all()


def test_limits_apply_together(sky, looks):
    wanted = dict(zip(NO_LIMITS, [-1.0, -0.1, 0.2, 0.4, 20000.0], strict=True))
    met = [(true_values(key, looks) >= limit) != key.startswith("max") for key, limit in wanted.items()]
    limits = sensor_limits(**wanted, cautious=False)
    found = [sensor_works(sky, limits, t, tuple(u), tuple(r)) for t, u, r, _ in zip(*looks, strict=True)]
    assert found == np.all(met, axis=0).tolist()
    assert 50 < sum(found) < SAMPLES / 4


def test_limits_that_exclude_nothing_stay_so_under_caution(sky):
    limits = sensor_limits(-np.pi / 2, np.pi / 2, -np.pi / 2, 0.0, 0.0, cautious=True)
    assert limits == sensor_limits(**NO_LIMITS, cautious=True)
    assert sensor_works(sky, limits, 0.0, (1.0, 0.0, 0.0), (7000.0, 0.0, 0.0))


@pytest.mark.parametrize("key", ["min_moon_elevation_rad", "min_moon_lit_share", "min_field_nt"])
def test_a_limit_on_a_table_that_was_not_built_is_never_met(looks, key):
    bare = build_sky(EPOCH_JD, SIDEREAL_RAD, ROTATION_RAD_S, DURATION_S, need_moon=False, need_field=False)
    assert not works(bare, looks, key, [1e-3] * SAMPLES).any()


def test_the_field_is_tabulated_once(sky):
    assert build_sky(EPOCH_JD, 0.0, ROTATION_RAD_S, 60.0, need_moon=False, need_field=True).field is sky.field


@pytest.mark.parametrize(
    ("lowest_km", "highest_km", "error"), [(150, 2500, 6e-4), (100, 150, 0.012), (2500, 3000, 0.03)]
)
def test_the_field_table_within_and_beyond_its_heights(lowest_km, highest_km, error):
    random = np.random.default_rng(5)
    positions_km = directions(random, SAMPLES) * (RADIUS_KM + random.uniform(lowest_km, highest_km, (SAMPLES, 1)))
    tabulated_nt = [tabulated_strength_nt(field_table(EPOCH_JD), tuple(position), 0.0) for position in positions_km]
    assert np.abs(tabulated_nt / field_strength_nt(EPOCH_JD, positions_km) - 1).max() < error

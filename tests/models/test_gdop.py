import math

import numpy as np
import pytest

from overflight.models.gdop import NormalMatrices, group_sites, survey

RADIUS_KM, MASK_RAD = 6378.0, math.radians(10)
POLE = group_sites(np.array([[0.0, 0.0, 1.0]]), RADIUS_KM, MASK_RAD)


def unit(vectors):
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)


def by_inversion(ups, tracks_km):
    """GDOP by sample and site, from its definition."""
    gdop = np.full((tracks_km.shape[1], len(ups)), np.inf)
    for sample, site in np.ndindex(gdop.shape):
        sights = unit(tracks_km[:, sample] - RADIUS_KM * ups[site])
        rows = np.insert(sights[sights @ ups[site] > math.sin(MASK_RAD)], 3, 1.0, axis=1)
        if len(rows) >= 4:
            gdop[sample, site] = math.sqrt(np.trace(np.linalg.inv(rows.T @ rows)))
    return gdop


def sky(*bearings_deg):
    """One sample of satellites at those azimuths and elevations, seen from the pole."""
    azimuth, elevation = np.radians(bearings_deg).T
    sights = np.column_stack(
        [np.cos(elevation) * np.cos(azimuth), np.cos(elevation) * np.sin(azimuth), np.sin(elevation)]
    )
    return (3000.0 * sights + [0.0, 0.0, RADIUS_KM])[:, None].copy()


def random_case(sites, spread, satellites=70):
    rng = np.random.default_rng(sites)
    ups = unit([1.0, 1.0, 1.0] + spread * rng.normal(size=(sites, 3)))
    return ups, unit(rng.normal(size=(satellites, 30, 3))) * rng.uniform(7500, 12000, (satellites, 1, 1))


@pytest.mark.parametrize(("sites", "spread"), [(1, 0.0), (16, 0.1), (37, 0.3), (5, 100.0), (50, 100.0)])
def test_the_survey_agrees_with_matrix_inversion(sites, spread):
    ups, tracks_km = random_case(sites, spread)
    expected, found = by_inversion(ups, tracks_km), survey(group_sites(ups, RADIUS_KM, MASK_RAD), tracks_km, 5.0)
    assert 0 < (expected > 5.0).sum() < expected.size
    np.testing.assert_array_equal(found.failures, (expected > 5.0).sum(axis=0))
    np.testing.assert_allclose(1 / found.worst_gdop, 1 / expected.max(axis=0), atol=1e-9)
    np.testing.assert_allclose(1 / found.worst_gdop_by_sample, 1 / expected.max(axis=1), atol=1e-9)


def test_a_satellite_counts_only_above_the_mask():
    three = [(0, 90), (0, 20), (120, 20)]
    above, below = (survey(POLE, sky(*three, (240, 10 + step)), 10.0) for step in (1e-7, -1e-7))
    assert (above.fewest_in_view[0], above.failures[0]) == (4, 0)
    assert (below.most_in_view[0], below.failures[0], below.worst_gdop[0]) == (3, 1, math.inf)


def test_satellites_on_one_cone_give_no_fix():
    assert survey(POLE, sky(*((azimuth, 30) for azimuth in range(0, 360, 60))), 100.0).worst_gdop[0] == math.inf


def test_early_exit_stops_at_the_first_failure():
    good, bad = sky((0, 90), (0, 20), (120, 20), (240, 20)), sky((0, 90), (0, 20), (120, 20), (240, 5))
    tracks_km = np.concatenate([good, good, bad, bad], axis=1)
    stopped = survey(POLE, tracks_km, 10.0, early_exit=True)
    assert (stopped.fewest_in_view.tolist(), stopped.failures[0]) == ([4, 4, 3], 1)
    assert survey(POLE, tracks_km, 10.0).failures[0] == 2


def test_moving_one_satellite_equals_starting_again():
    ups, tracks_km = random_case(20, 0.3)
    geometry = NormalMatrices(group_sites(ups, RADIUS_KM, MASK_RAD), tracks_km[:-1])
    geometry.remove(tracks_km[0])
    geometry.add(tracks_km[-1])
    np.testing.assert_allclose(1 / geometry.gdop(), 1 / by_inversion(ups, tracks_km[1:]), atol=1e-9)

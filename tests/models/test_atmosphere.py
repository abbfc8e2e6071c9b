import numpy as np
import pytest

from overflight.models.atmosphere import density_kg_km3, standard_atmosphere

AIR = standard_atmosphere()


@pytest.mark.parametrize(
    ("height_km", "kg_m3"),
    [(155, 1.585e-9), (205, 2.160e-10), (250, 6.073e-11), (310, 1.552e-11), (525, 3.509e-13), (975, 3.968e-15)],
)
def test_published_densities_that_the_table_was_not_built_from(height_km, kg_m3):
    assert density_kg_km3(AIR, height_km) == pytest.approx(1e9 * kg_m3, rel=1e-3)


def test_density_falls_all_the_way_and_ends_at_1000_km():
    assert (np.diff(AIR.density_kg_km3) < 0).all()
    assert density_kg_km3(AIR, 1000.0) > 0 == density_kg_km3(AIR, 1000.01)


def test_the_table_is_within_a_thousandth_of_the_contests(shared):
    heights_km, densities = np.loadtxt(shared / "data/ctoc11/density.csv", delimiter=",", skiprows=1).T
    high = heights_km >= 150
    assert AIR.density_kg_km3[high] == pytest.approx(densities[high], rel=1e-3)

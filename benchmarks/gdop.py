"""The whole GDOP check beside NumPy's, in one run: python benchmarks/gdop.py [--referee FILE] [--cities FILE]

A Walker 66/11/4 pattern is checked at 108 cities and 2,163 samples, from its mean elements to each city's worst GDOP,
with no early exit. The peer is the `worst_gdop` of a referee's file. Times are the best CPU times, once compiled.
"""

import argparse
import math
import runpy
import sys
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np

from overflight.models.constants import Floats
from overflight.models.gdop import NormalMatrices
from overflight.problems.constellation.loading import load_scenario
from overflight.problems.constellation.service import service_of, tracks_km
from overflight.problems.constellation.settings import ConstellationSettings

CHECKOUT = Path(__file__).resolve().parent.parent
SATELLITES, PLANES, PHASING = 66, 11, 4
A_KM, INCLINATION_RAD = 8700.0, math.radians(44)
OUR_REPEATS, PEER_REPEATS = 50, 3
LEAST_SPEEDUP = 100


def walker_orbits() -> Floats:
    plane, place = np.divmod(np.arange(SATELLITES), SATELLITES // PLANES)
    orbits = np.tile([A_KM, 0.0, INCLINATION_RAD, 0.0, 0.0, 0.0], (SATELLITES, 1))
    orbits[:, 3], orbits[:, 5] = math.tau * plane / PLANES, math.tau * (place * PLANES + plane * PHASING) / SATELLITES
    return orbits


def best_cpu_s(work: Callable[[], object], repeats: int) -> float:
    times_s = []
    for _ in range(repeats):
        began_s = time.process_time()
        work()
        times_s.append(time.process_time() - began_s)
    return min(times_s)


def compare(referee: Path, cities: Path) -> float:
    """Print the times, and return the speed-up."""
    scenario, orbits = load_scenario(ConstellationSettings(cities=cities)), walker_orbits()
    worst_gdop = runpy.run_path(str(referee))["worst_gdop"]
    dated = np.insert(orbits, 0, scenario.service_mjd2000, axis=1)
    places = np.array([(city.lon_deg, city.lat_deg) for city in scenario.cities])
    np.testing.assert_allclose(service_of(scenario, orbits).worst_gdop, worst_gdop(dated, places), rtol=1e-6)
    tracks = tracks_km(scenario, orbits)
    geometry = NormalMatrices(scenario.sites, tracks)

    def move_one() -> None:
        geometry.remove(tracks[0])
        geometry.add(tracks_km(scenario, orbits[0])[0])

    peer_s = best_cpu_s(lambda: worst_gdop(dated, places), PEER_REPEATS)
    ours_s = best_cpu_s(lambda: service_of(scenario, orbits), OUR_REPEATS)
    print(f"{SATELLITES} satellites, {len(places)} cities, {len(scenario.sample_times_s):,} samples")
    print(f"NumPy referee: {1e3 * peer_s:,.0f} ms\nOverflight: {1e3 * ours_s:.2f} ms\nSpeed-up: {peer_s / ours_s:.0f}")
    print(f"Moving one satellite in the kept sums: {1e3 * best_cpu_s(move_one, OUR_REPEATS):.2f} ms")
    return peer_s / ours_s


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--referee", type=Path, default=CHECKOUT.parent / "shared" / "referee" / "ctoc9b.py")
    parser.add_argument("--cities", type=Path, default=CHECKOUT / "configs" / "ctoc9b" / "cities.csv")
    arguments = parser.parse_args()
    if not arguments.referee.is_file():
        parser.error(f"there is no referee at {arguments.referee}")
    sys.exit(compare(arguments.referee, arguments.cities) < LEAST_SPEEDUP)

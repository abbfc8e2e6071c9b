"""The contest's own files, and a second opinion."""

import json
import math

import numpy as np
import pytest

from overflight.problems.constellation.service import service_of
from overflight.problems.constellation.verifier import verify


def files_in(folder):
    return {name: (folder / name).read_text() for name in ("constellation.txt", "transfer.txt")}


def walker(satellites, planes, phasing, a_km, i_deg):
    plane, place = np.divmod(np.arange(satellites), satellites // planes)
    phases_rad = math.tau * (place * planes + plane * phasing) / satellites
    return np.array(
        [(a_km, 0, math.radians(i_deg), math.tau * p / planes, 0, u) for p, u in zip(plane, phases_rad, strict=True)]
    )


def test_the_tables_are_read_as_they_are(official):
    assert (len(official.cities), official.weights.sum(), len(official.piggybacks)) == (108, 229, 97)
    assert official.cities[0][1:4] == ("北京", 116.4, 39.9)
    assert len(official.sample_times_s) == 2163
    assert official.sample_sidereal_rad[0] == pytest.approx(3.31290948937, abs=1e-9)


def test_the_example_is_accepted(official, shared, referee):
    folder = shared / "data" / "ctoc9b" / "example"
    ours, theirs = verify(official, files_in(folder)), referee.judge(folder)
    assert ours.valid, ours.faults
    assert ours.score == {"Obj1": theirs["Obj1"], "Obj2": theirs["Obj2"]}


@pytest.mark.parametrize("kind", ["walker", "ellipses"])
def test_marginal_constellations_serve_the_same_cities(official, referee, checkout, kind):
    if kind == "walker":
        orbits = walker(66, 11, 4, 8600.0, 44.0)
    else:
        orbits = np.loadtxt(checkout / "results" / "ctoc9b" / "constellation.txt")[:, 2:]
        orbits[:, 5] += np.random.default_rng(1).normal(0.0, 0.01, len(orbits))
    places = np.array([(city.lon_deg, city.lat_deg) for city in official.cities])
    theirs, ours = referee.worst_gdop(np.insert(orbits, 0, 7396.0, axis=1), places), service_of(official, orbits)
    assert 0 < (theirs <= 10).sum() < len(theirs)
    np.testing.assert_array_equal(ours.failures == 0, theirs <= 10)
    np.testing.assert_allclose(1 / ours.worst_gdop, 1 / theirs, atol=1e-6)


def test_the_kept_result_passes_both_checkers(cli, shared, referee, checkout):
    folder, data = checkout / "results" / "ctoc9b", shared / "data" / "ctoc9b"
    tables = ["--set", f"scenario.cities={data / 'city.txt'}", "--set", f"scenario.piggybacks={data / 'carry.txt'}"]
    ours, theirs = (
        json.loads(cli("verify", folder, "--campaign", "ctoc9b", *tables, "--json").stdout),
        referee.judge(folder),
    )
    assert ours["valid"] and theirs["valid"]
    assert ours["score"] == {"Obj1": 229, "Obj2": theirs["Obj2"]}
    assert theirs["Obj1"] == 229
    assert f"Obj2 = {theirs['Obj2']:g}" in (folder / "README.md").read_text()

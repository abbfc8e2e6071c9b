"""The OMM and the environment, as Skyfield and the sgp4 package read and reckon them."""

import csv
import warnings
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
import pytest
import skyfield_data
from sgp4 import omm
from skyfield.api import EarthSatellite, load, load_file
from skyfield.positionlib import Geocentric

from overflight import api

EPOCH = datetime.fromisoformat("2026-06-01T00:00:00Z")
TIMES = load.timescale()
AU_KM = 149_597_870.7


@pytest.fixture(scope="module")
def solution():
    body = {"dry_kg": 60, "fuel_kg": 0, "sensor": {"half_angle_deg": 40}}
    fleet = [{"name": "Ring", "count": 2, "walker": {"height_km": 596, "i_deg": 42, "planes": 2}}]
    fleet += [{"name": "Oval", "orbit": {"a_km": 7200, "e": 0.04, "i_deg": 98, "raan_deg": 100}}]
    scenario = {"epoch": EPOCH.isoformat(), "dynamics": "zonal", "targets": [{"lon_deg": 23.3, "lat_deg": 38.8}]}
    scenario |= {"satellites": [body | own for own in fleet], "tasks": [{"kind": "survey", "days": 2}]}
    return api.fly(api.load_campaign({"problem": "observation", "scenario": scenario})).schedule()


@pytest.fixture(scope="module")
def environment(solution, tmp_path_factory):
    (path,) = api.export(solution, tmp_path_factory.mktemp("environment") / "around.csv", "environment")
    with path.open(encoding="utf-8-sig") as table:
        return list(csv.DictReader(table))


def column(rows, *names):
    return np.array([[float(row[name]) for name in names] for row in rows]).squeeze()


def times_of(rows):
    return TIMES.from_datetimes([datetime.fromisoformat(row["utc"]) for row in rows])


def test_an_outside_parser_and_sgp4_follow_each_omm(solution, environment, tmp_path):
    paths = api.export(solution, tmp_path / "fleet.xml", "omm")
    assert len(paths) == 3
    for path, text_path in zip(paths, api.export(solution, tmp_path / "fleet.omm", "omm"), strict=True):
        (fields,) = omm.parse_xml(str(path))
        rows = [row for row in environment if row["satellite"] == fields["OBJECT_NAME"]]
        flown_km = EarthSatellite.from_omm(TIMES, fields).at(times_of(rows)).position.km.T
        assert np.linalg.norm(flown_km - column(rows, "x_km", "y_km", "z_km"), axis=1).max() < 1.5
        keywords = dict(line.split(" = ") for line in text_path.read_text().splitlines() if " = " in line)
        assert fields.items() <= keywords.items()


def test_the_eclipses_the_beta_angle_and_the_moon_agree_with_skyfield(environment):
    with warnings.catch_warnings(action="ignore"):  # of its Earth orientation, which is not used here
        planets = load_file(Path(skyfield_data.get_skyfield_data_path(), "de421.bsp"))
    for name in ("Ring-1", "Ring-2", "Oval"):
        rows = [row for row in environment if row["satellite"] == name]
        assert datetime.fromisoformat(rows[-1]["utc"]) == EPOCH + timedelta(days=2)
        times, positions_km = times_of(rows), column(rows, "x_km", "y_km", "z_km")
        is_sunlit = Geocentric(positions_km.T / AU_KM, t=times, center=399).is_sunlit(planets)
        assert 0.6 < is_sunlit.mean() < 0.9
        assert np.count_nonzero(is_sunlit != column(rows, "sunlit")) <= 1
        sun_km, moon_km = ((planets[body] - planets["earth"]).at(times).position.km.T for body in ("sun", "moon"))
        normals = np.cross(positions_km[:-2] + positions_km[2:], positions_km[2:] - positions_km[:-2])
        sines = (
            (normals * sun_km[1:-1]).sum(axis=1)
            / np.linalg.norm(normals, axis=1)
            / np.linalg.norm(sun_km[1:-1], axis=1)
        )
        assert column(rows, "beta_deg")[1:-1] == pytest.approx(np.degrees(np.arcsin(sines)), abs=0.02)
        assert np.linalg.norm(column(rows, "moon_x_km", "moon_y_km", "moon_z_km") - moon_km, axis=1).max() < 1000
        assert 18_000 < column(rows, "field_strength_nt").mean() < 50_000
    planets.close()

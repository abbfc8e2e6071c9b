import importlib
import os
from pathlib import Path

import pytest

from overflight import api

TOWNS = [
    {"name": "Sylhet", "lon_deg": 91.87, "lat_deg": 24.9},
    {"name": "Rangpur", "lon_deg": 89.25, "lat_deg": 25.74},
    {"name": "Khulna", "lon_deg": 89.56, "lat_deg": 22.82},
]
SATELLITE = {"name": "A", "orbit": {"a_km": 6928, "i_deg": 45, "raan_deg": 200}, "dry_kg": 120, "fuel_kg": 8}
SATELLITE |= {"sensor": {"half_angle_deg": 8}}


@pytest.fixture(scope="session")
def job():
    """One satellite and three towns, as a mapping. `satellite` and the other keywords change the scenario's keys."""

    def mapping(satellite=(), **keys):
        scenario = {"epoch": "2026-07-01T00:00:00Z", "targets": TOWNS, "satellites": [SATELLITE | dict(satellite)]}
        scenario |= {"limits": {"max_impulse_m_s": 20, "min_impulse_gap_h": 6}}
        scenario |= {"tasks": [{"kind": "survey", "days": 2}]} | keys
        return {"problem": "observation", "scenario": scenario}

    return mapping


@pytest.fixture(scope="session")
def planned(job):
    """The default search's solution of that job, with a station to send to."""
    downlink = {"storage": 2, "stations": [{"name": "Dhaka", "lon_deg": 90.4, "lat_deg": 23.8}]}
    campaign = api.load_campaign(job(downlink=downlink), "search.islands.0.count=1")
    return api.solve(campaign, rounds=1, jobs=1)


@pytest.fixture(scope="module")
def outside():
    """A package that this process, and those that it starts, now find as if it were installed."""
    folder = Path(__file__).parent / "outside"
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(folder)
        patch.setenv("PYTHONPATH", str(folder), prepend=os.pathsep)
        yield importlib.import_module("outside_package")

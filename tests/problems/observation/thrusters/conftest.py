import pytest

from overflight import api

SATELLITE = {"name": "A", "orbit": {"a_km": 6928, "i_deg": 45, "raan_deg": 60}, "dry_kg": 95, "fuel_kg": 5}
TOWNS = [{"name": "Sylhet", "lon": 91.87, "lat": 24.9}, {"name": "Khulna", "lon": 89.56, "lat": 22.82}]


@pytest.fixture(scope="session")
def job():
    """One satellite of 100 kg and two towns. `own` changes the satellite's keys, and other keywords the scenario's."""

    def load(own=(), days=2, half_angle_deg=8, **keys):
        scenario = {"epoch": "2026-07-01T00:00:00Z", "targets": TOWNS}
        scenario["satellites"] = [SATELLITE | {"sensor": {"half_angle_deg": half_angle_deg}} | dict(own)]
        scenario["tasks"] = [{"kind": "survey", "days": days, "objective": "least_fuel"}]
        search = {"islands": [{"algorithm": "auto"}]}
        return api.load_campaign({"problem": "observation", "scenario": scenario | keys, "search": search})

    return load

import importlib
import json
from pathlib import Path

import pytest

from overflight import api
from overflight.problems.inputs.yaml_file import dump_yaml

TARGETS = {"Quito": (-78.5, -0.2), "Cairo": (31.2, 30.0), "Perth": (115.9, -32.0), "Lima": (-77.0, -12.0)}
TARGETS |= {"Delhi": (77.2, 28.6), "Suva": (178.4, -18.1), "Dakar": (-17.4, 14.7), "Osaka": (135.5, 34.7)}
ROUTES = "id,lon_deg,lat_deg,speed_m_s\n" + "".join(
    f"{ship},{30 * ship},{7 * ship - 40},10\n{ship},{30 * ship + 25},{6 * ship - 30},10\n" for ship in range(1, 12)
)
SATELLITE = {"orbit": {"a_km": 6878, "i_deg": 50}, "dry_kg": 100, "fuel_kg": 20, "sensor": {"half_angle_deg": 15}}


@pytest.fixture(scope="session")
def random_scenarios(checkout):
    """The benchmark, which also searches in this process."""
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(checkout / "benchmarks")
        return importlib.import_module("random_scenarios")


@pytest.fixture
def campaign_of(tmp_path, random_scenarios):
    """One satellite, eight cities and eleven ships. `satellite` and the other keywords change the scenario's keys."""

    def load(*tasks, more_targets=(), satellite=(), **keys):
        places = TARGETS | dict(more_targets)
        rows = "".join(f"{name},{lon},{lat}\n" for name, (lon, lat) in places.items())
        (tmp_path / "targets.csv").write_text("name,lon_deg,lat_deg\n" + rows)
        (tmp_path / "routes.csv").write_text(ROUTES)
        scenario = {"epoch": "2026-03-01T00:00:00Z", "targets": "targets.csv", "routes": "routes.csv"}
        scenario |= {"satellites": [SATELLITE | dict(satellite)], "tasks": list(tasks)}
        scenario |= {"limits": {"max_impulse_m_s": 30, "min_impulse_gap_h": 6}} | keys
        (tmp_path / "campaign.yaml").write_text(dump_yaml({"problem": "observation", "scenario": scenario}))
        return api.load_campaign(tmp_path / "campaign.yaml", [random_scenarios.one_beam(8)])

    return load


@pytest.fixture(scope="session")
def published():
    """Small made-up files in the forms that agencies and programs publish."""
    return Path(__file__).parent / "published"


@pytest.fixture
def written_campaign(tmp_path):
    """The path of a campaign of one satellite. `start` replaces its orbit, and other keywords the scenario's keys."""

    def write(start=None, **keys):
        (tmp_path / "beira.csv").write_text("name,lon,lat\nBeira,34.84,-19.84\n")
        satellite = {key: value for key, value in SATELLITE.items() if not (start and key == "orbit")} | (start or {})
        satellite = {"drag_area_m2": 1} | satellite if "orbit" in satellite else satellite  # or else that warns
        scenario = {"epoch": "2026-03-01", "targets": "beira.csv", "satellites": [satellite]}
        scenario |= {"tasks": [{"kind": "track" if "routes" in keys else "survey", "days": 2}]} | keys
        plain = json.loads(json.dumps(scenario, default=str))
        (tmp_path / "campaign.yaml").write_text(dump_yaml({"problem": "observation", "scenario": plain}))
        return tmp_path / "campaign.yaml"

    return write


@pytest.fixture
def checked(written_campaign, cli):
    """What `check --json` says of such a campaign."""

    def check(start=None, **keys):
        result = cli("check", written_campaign(start, **keys), "--json")
        assert result.returncode == 0, result.stderr
        return json.loads(result.stdout)

    return check


@pytest.fixture
def refused(written_campaign, cli):
    """The message with which `check` refuses such a campaign."""

    def check(start=None, **keys):
        result = cli("check", written_campaign(start, **keys))
        assert result.returncode == 2, result.stdout
        return result.stderr

    return check

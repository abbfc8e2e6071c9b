"""The page and the exports of a constellation."""

import csv
import json
import math

import numpy as np
import pytest
from czml3 import Document
from oem import OrbitEphemerisMessage

from overflight.optim.campaign import load_campaign
from overflight.optim.solution_files import write_solution
from overflight.problems.constellation.solution_files import read_solution
from overflight.report.constellation import ConstellationReporter
from overflight.report.export import export_solution

NAME = "<b>Quito</b>"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """A campaign, and a solution with one launch of four satellites."""
    folder = tmp_path_factory.mktemp("constellation")
    (folder / "cities.csv").write_text(f"name,lon_deg,lat_deg\n{NAME},-78.5,-0.2\nLima,-77.0,-12.1\n")
    scenario = {
        "cities": "cities.csv",
        "construction_days": 4,
        "carriers": {"launch_seats": 4},
        "limits": {"max_cost": 1.4},
    }
    (folder / "small.yaml").write_text(json.dumps({"problem": "constellation", "scenario": scenario}))
    campaign = load_campaign(folder / "small.yaml")
    (vector,) = campaign.family.first_vectors(campaign.scenario, 1, seed=1)
    write_solution(campaign.family.decode(campaign.scenario, vector), folder)
    return folder


@pytest.fixture(scope="module")
def campaign(folder):
    return load_campaign(folder / "small.yaml")


@pytest.fixture(scope="module")
def files(folder, campaign):
    return {name: (folder / name).read_text() for name in campaign.family.solution_names}


def blocks_of(campaign, files):
    sections = ConstellationReporter(campaign.scenario, files).sections(
        campaign.family.verify(campaign.scenario, files)
    )
    return {getattr(block, "title", "Map"): block for section in sections for block in section.blocks}


def test_the_sections_show_the_solution(campaign, files):
    blocks, (task,) = blocks_of(campaign, files), read_solution(files).tasks
    assert list(blocks["Fuel"].figure.data[0].y) == [100 - transfer.injection.mass_kg for transfer in task.transfers]
    assert blocks["What it costs"].rows[-1][-1] == 1.4
    assert [row[:3] for row in blocks["Cities"].rows] == [(NAME, 1, "no"), ("Lima", 1, "no")]
    assert [trace.name for trace in blocks["Map"].figure.data if trace.name in ("Served", "Not served")] == [
        "Not served"
    ]
    assert [len(trace.y) for trace in blocks["Satellites in view"].figure.data] == [721] * 6
    paths = blocks["From above the north pole"].figure.data[2]
    highest_km = max(slot.orbit.a_km * (1 + slot.orbit.e) for slot in read_solution(files).slots)
    assert 6378 < np.nanmax(np.hypot(paths.x, paths.y)) <= highest_km + 1


def test_an_invalid_solution_is_still_shown(campaign, files):
    first, *rest = files["constellation.txt"].splitlines()
    hyperbola = " ".join([*first.split()[:3], "1.5", *first.split()[4:]])
    blocks = blocks_of(campaign, files | {"constellation.txt": "\n".join([hyperbola, *rest])})
    assert [row[0] for row in blocks["Mean elements at the start of service"].rows] == ["Sat-2", "Sat-3", "Sat-4"]


def test_the_csv_accounts_for_every_satellite(campaign, files, tmp_path):
    (path,) = export_solution(campaign.family, campaign.scenario, files, "csv", tmp_path)
    with path.open(encoding="utf-8-sig", newline="") as file:
        kinds = [row["event"] for row in csv.DictReader(file) if row["satellite"] == "Sat-1"]
    assert kinds == ["departure", *["burn"] * 4, "injection"]


def test_an_ephemeris_leads_from_the_carrier_to_the_final_orbit(campaign, files, tmp_path):
    paths = export_solution(campaign.family, campaign.scenario, files, "oem", tmp_path)
    assert len(paths) == 4
    first, *_, last = OrbitEphemerisMessage.open(paths[0]).states
    a_km = 1 / (2 / math.hypot(*last.position) - last.velocity @ last.velocity / campaign.scenario.planet.mu_km3_s2)
    assert math.hypot(*first.position) == pytest.approx(7278, abs=1e-3)
    assert a_km == pytest.approx(read_solution(files).slots[0].orbit.a_km, abs=1e-2)


def test_the_czml_has_the_satellites(campaign, files, tmp_path):
    (path,) = export_solution(campaign.family, campaign.scenario, files, "czml", tmp_path)
    packets = Document(packets=json.loads(path.read_text(encoding="utf-8"))).packets
    assert {f"Sat-{number}" for number in range(1, 5)} <= {packet.name for packet in packets}


def test_the_page_draws_and_says_that_the_result_is_partial(folder, cli, open_page, tmp_path):
    assert cli("report", folder, "--campaign", folder / "small.yaml", "-o", tmp_path / "page.html").returncode == 0
    page = open_page(tmp_path / "page.html")
    text = page.inner_text("body")
    assert all(words in text for words in ("A partial result", NAME, "Fuel", "What it costs", "Method"))
    assert page.locator(".plot").count() == 8

"""The kept solutions score what their notes say."""

import json
import re
import subprocess
import sys

import pytest

from overflight import api

each_of_ctoc11 = pytest.mark.parametrize("name", ["ctoc11", "ctoc11-task1"])


def stated_total(folder):
    return float(re.search(r"total \*\*([\d.]+)\*\*", (folder / "README.md").read_text(encoding="utf-8"))[1])


@each_of_ctoc11
def test_the_verifier_gives_the_stated_total(checkout, name):
    folder = checkout / "results" / name
    verdict = api.verify(folder / "solution.txt", name)
    assert verdict.valid, verdict.faults
    assert verdict.score["total"] == pytest.approx(stated_total(folder), abs=0.05)


@each_of_ctoc11
def test_the_referee_gives_the_stated_total(checkout, shared, tmp_path, name):
    folder, campaign, density = checkout / "results" / name, api.load_campaign(name), tmp_path / "density.csv"
    density.write_text(campaign.family.derived_inputs(campaign.scenario)["density.csv"])
    command = [
        sys.executable,
        shared / "referee" / "ctoc11.py",
        folder / "solution.txt",
        "--density",
        density,
        "--json",
    ]
    verdict = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    assert verdict["valid"]
    assert verdict["total"] == pytest.approx(stated_total(folder), abs=0.05)


def test_ctoc13c_is_watched_by_eight_satellites(checkout):
    campaign = api.load_campaign("ctoc13c", ["scenario.satellites.0.count=8"])
    verdict = api.verify(checkout / "results/ctoc13c/solution.txt", campaign)
    assert verdict.figures["task1_targets_done"] == 21
    assert verdict.figures["dv_m_s"] == pytest.approx(21.8, abs=0.05)


def test_the_referee_gives_ctoc13c_all_its_points(checkout, shared):
    command = [sys.executable, shared / "referee/ctoc13c.py", checkout / "results/ctoc13c/solution.txt", "--json"]
    verdict = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    assert (verdict["points"], verdict["satellites"]) == (100, 8)

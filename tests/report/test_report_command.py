"""`overflight report`, as far as the page's text shows it. test_page.py opens it in a browser."""

import html
import json
import re

import pytest

from overflight import api
from overflight.problems.observation.solution.file import write_rows


def figures(page):
    return [json.loads(data) for data in re.findall(r'<script type="application/json">(.*?)</script>', page)]


def test_anyones_file_is_reported(cli, mission, tmp_path):
    done = cli("report", mission.solution, "--campaign", mission.campaign.path, "-o", tmp_path / "new" / "plan.html")
    assert (done.returncode, done.stdout.strip()) == (0, str(tmp_path / "new" / "plan.html"))
    page = (tmp_path / "new" / "plan.html").read_text(encoding="utf-8")
    assert "Valid under every rule of the campaign" in page
    assert all(f">{html.escape(name)}</td>" in page for name in mission.names)
    assert "Nowhere" in re.search(r'<aside id="notes".*?</aside>', page, re.DOTALL)[0]
    assert "convergence" not in page.split("<footer")[0]


def test_a_run_is_reported_with_each_islands_convergence(cli, toy, tmp_path):
    run = api.run(api.load_campaign(toy), tmp_path / "run", rounds=2, jobs=1)
    assert cli("report", run.folder, "-o", tmp_path).returncode == 0
    islands, scores = figures((tmp_path / "report.html").read_text(encoding="utf-8"))
    assert [trace["name"] for trace in islands["data"]] == [
        "Island 1: walk + sade",
        "Island 2: walk + sade",
        "Island 3: cmaes",
    ]
    assert [trace["y"] for trace in islands["data"]] == [
        [record.island_fitness[island] for record in run.history] for island in range(3)
    ]
    assert {trace["name"]: trace["y"][-1] for trace in scores["data"]} == run.verdict.score


BREAKAGES = {
    "no such target": lambda row: row._replace(target=99),
    "no such satellite": lambda row: row._replace(satellite=5),
    "no such action": lambda row: row._replace(action=8),
    "before the epoch": lambda row: row._replace(time_s=-1e30),
    "at the centre": lambda row: row._replace(position_km=(0.0, 0.0, 0.0)),
    "falls straight down": lambda row: row._replace(velocity_km_s=(0.0, 0.0, 0.0)),
    "escapes": lambda row: row._replace(velocity_km_s=(900.0, 0.0, 0.0)),
    "weighs nothing": lambda row: row._replace(mass_kg=1e-300),
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("breakage", BREAKAGES.values(), ids=BREAKAGES)
def test_an_invalid_file_is_drawn_with_its_faults(cli, mission, tmp_path, breakage):
    broken = [breakage(row) if index in (0, 1, 3, 11) else row for index, row in enumerate(mission.rows)]
    (tmp_path / "broken.txt").write_text(write_rows(broken))
    done = cli("report", tmp_path / "broken.txt", "--campaign", mission.campaign.path, "-o", tmp_path / "page.html")
    assert done.returncode == 1
    page = (tmp_path / "page.html").read_text(encoding="utf-8")
    faults = api.verify(tmp_path / "broken.txt", mission.campaign).faults
    assert [html.unescape(item) for item in re.findall("<li>(.*?)</li>", page.split("<footer")[0])] == list(faults)
    assert 'class="tile"' not in page
    assert "tracks" in figures(page)[0]


@pytest.mark.parametrize("text", ["1 1 0 0.0\n", "1 9 0 0 7000 0 0 0 7.5 0 0 0 0 110 0\n"])
def test_a_file_with_nothing_to_draw_still_gets_its_verdict(cli, mission, tmp_path, text):
    (tmp_path / "broken.txt").write_text(text)
    done = cli("report", tmp_path / "broken.txt", "--campaign", mission.campaign.path, "-o", tmp_path / "page.html")
    page = (tmp_path / "page.html").read_text(encoding="utf-8")
    assert done.returncode == 1
    assert "Invalid: " in page
    assert "Nothing can be drawn" in page


def test_mistakes_are_named_and_nothing_is_overwritten(cli, mission, tmp_path):
    page, campaign = tmp_path / "page.html", mission.campaign.path
    for arguments, cause in [
        ((mission.solution, "-o", page), "with --campaign"),
        ((tmp_path, "-o", page), "is not a run folder"),
        ((tmp_path, "-o", page, "--set", "search.seed=2"), "--set needs --campaign"),
        ((tmp_path / "absent.txt", "--campaign", campaign, "-o", page), "absent.txt"),
        ((mission.solution, "--campaign", campaign, "-o", mission.solution), "is no HTML file"),
    ]:
        done = cli("report", *arguments)
        assert (done.returncode, cause in done.stderr) == (2, True), done.stderr
    assert not page.exists()
    assert mission.solution.read_text() == mission.files["solution.txt"]

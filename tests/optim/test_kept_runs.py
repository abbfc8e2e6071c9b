"""Run folders of the real families, as released versions wrote them. Never regenerate these folders."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest

from overflight import api
from overflight.optim.pace import Pace
from overflight.optim.start import with_start_checked

KEPT_RUNS = Path(__file__).parent / "kept_runs"
SECTIONS = {
    "observation-0.1.0": ("Map", "Heights", "Resources", "Burns", "Search"),
    "misread-0.1.0": ("Map", "Heights", "Resources", "Search"),
    "constellation-0.1.0": ("Constellation", "Service", "Deployment", "Cost", "Search"),
}


@pytest.fixture(params=SECTIONS)
def kept(request, tmp_path):
    return shutil.copytree(KEPT_RUNS / request.param, tmp_path / request.param)


def test_the_solution_has_the_score_that_it_had(kept, cli):
    result = cli("verify", kept, "--campaign", kept, "--json")
    assert result.returncode == 0, result.stderr
    assert json.loads(result.stdout)["score"] == pytest.approx(api.open_run(kept).verdict.score)


def test_the_report_has_its_sections(kept, cli, tmp_path):
    result = cli("report", kept, "-o", tmp_path / "report.html")
    assert result.returncode == 0, result.stderr
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert [title for title in SECTIONS[kept.name] if f">{title}</h2>" not in page] == []


def best_fitness_today(run):
    family, scenario = run.campaign.family, run.campaign.scenario
    islands = run.state.upgraded(family, scenario).islands
    return min(family.problem(scenario).fitness(vector)[0] for island in islands for vector in island.vectors)


def test_the_search_goes_on_from_the_checkpoint(kept, caplog):
    before = api.open_run(kept)
    after = api.resume(kept, rounds=3, jobs=1)
    assert [record.getMessage() for record in caplog.records if record.levelname == "WARNING"] == []
    assert (before.rounds_done, after.rounds_done) == (2, 3)
    assert after.history[:2] == before.history
    assert min(after.history[-1].island_fitness) <= best_fitness_today(before) + 1e-9
    assert after.verdict.merit >= before.verdict.merit
    assert api.verify(kept, after.campaign).score == pytest.approx(after.verdict.score)


def test_a_round_that_is_cut_short_leaves_the_vectors_in_todays_layout(kept, monkeypatch):
    before = api.open_run(kept)
    upgraded = before.state.upgraded(before.campaign.family, before.campaign.scenario)
    monkeypatch.setattr(Pace, "allows_round", lambda *_: True)
    api.resume(kept, budget=0.001, jobs=1)
    after = api.open_run(kept)
    state = after.state.upgraded(after.campaign.family, after.campaign.scenario)
    assert (after.rounds_done, after.files, state.interim is None) == (2, before.files, False)
    assert np.array_equal(state.islands[0].vectors, upgraded.islands[0].vectors)


def test_the_kept_vectors_score_what_they_did(kept):
    campaign = api.open_run(kept).campaign
    problem = campaign.family.problem(campaign.scenario)
    with np.load(kept / "checkpoints" / "round-000002.npz") as checkpoint:
        vectors, fitness = checkpoint["island-0/vectors"], checkpoint["island-0/fitness"]
    vectors = campaign.family.upgraded(campaign.scenario, vectors, 1)
    if campaign.family.name == "observation":  # whose fitness was minus the score, with no price on fuel
        today = [-api.evaluate(campaign, vector).score for vector in vectors]
    else:
        today = [problem.fitness(vector)[0] for vector in vectors]
    assert today == pytest.approx(fitness.tolist())


def test_a_new_run_starts_from_the_kept_vectors(kept, tmp_path):
    before = api.open_run(kept)
    campaign = api.load_campaign(kept, [f"search.start_from={kept}"])
    after = api.run(campaign, tmp_path / "new", rounds=1, jobs=1)
    if kept.name != "misread-0.1.0":  # whose inputs a new run reads otherwise
        assert min(after.history[0].island_fitness) <= best_fitness_today(before) + 1e-9
    assert after.verdict.valid


@pytest.mark.parametrize("start", ["resumed folder", "checkpoint"])
def test_a_constellation_keeps_the_transfers_that_its_design_rests_on(start, tmp_path):
    kept = shutil.copytree(KEPT_RUNS / "constellation-0.1.0", tmp_path / "kept")
    before = api.resume(kept, rounds=3, jobs=1) if start == "resumed folder" else api.open_run(kept)
    source = kept if start == "resumed folder" else kept / "checkpoints" / "round-000002.npz"
    after = api.run(api.load_campaign(kept, [f"search.start_from={source}"]), tmp_path / "new", rounds=1, jobs=1)
    assert before.campaign.scenario.transfer_solver == after.campaign.scenario.transfer_solver == "scipy"
    fresh = api.load_campaign(kept, [f"search.start_from={after.folder}", "scenario.transfer_solver=nlopt"])
    assert with_start_checked(fresh).settings.transfer_solver == "scipy"


class TestInputsThatAreNowReadOtherwise:
    """This run dropped a hemisphere, a station's mask and a storm's times, and took ranks for weights."""

    FOLDER = KEPT_RUNS / "misread-0.1.0"

    def facts(self, campaign):
        scenario = campaign.scenario
        miami, station = scenario.targets[0], scenario.downlink.stations[0]
        mask_deg = round(np.degrees(station.min_elevation_rad))
        return miami.lon_deg, miami.priority, scenario.routes[0].times_s is not None, mask_deg, station.site.height_km

    def test_the_folder_keeps_its_reading_and_warns_of_it(self):
        campaign = api.load_campaign(self.FOLDER)
        assert self.facts(campaign) == self.facts(api.open_run(self.FOLDER).campaign) == (80.2, 1, False, 10, 0.5)
        assert "'E/W' looks like a hemisphere" in "".join(campaign.scenario.warnings)

    def test_a_file_from_outside_the_folder_is_read_as_any_other(self, tmp_path):
        towns = shutil.copy(self.FOLDER / "inputs" / "towns.csv", tmp_path)
        assert self.facts(api.load_campaign(self.FOLDER, [f"scenario.targets={towns}"])) == (-80.2, 5, False, 10, 0.5)

    def test_a_new_run_from_the_folder_reads_them_rightly(self, tmp_path):
        run = api.run(self.FOLDER, tmp_path / "run", rounds=1, jobs=1)
        assert self.facts(run.campaign) == (-80.2, 5, True, 80, 0)
        assert not api.verify(self.FOLDER, run.campaign).valid

from pathlib import Path

import pytest

from overflight import api
from overflight.optim.campaign import shipped_campaigns
from overflight.optim.input_paths import input_paths
from overflight.optim.run_folder import StopRule, created
from overflight.optim.steps import island_steps
from overflight.problems.family import Settings


@pytest.fixture
def written(toy, tmp_path):
    """A campaign file with these further lines, in a folder with its own data."""

    def write(lines=""):
        (tmp_path / "mine").mkdir(exist_ok=True)
        (tmp_path / "mine" / "centre.txt").write_text("1 2")
        (tmp_path / "mine" / "c.yaml").write_text(f"problem: toy\nscenario:\n  centre: centre.txt\n{lines}\n")
        return tmp_path / "mine" / "c.yaml"

    return write


def test_paths_start_from_the_file_but_those_of_set_from_the_working_folder(written, monkeypatch, tmp_path):
    path = written()
    (tmp_path / "centre.txt").write_text("3 4")
    monkeypatch.chdir(tmp_path)
    assert api.load_campaign("mine/c.yaml").scenario.centre == (1, 2)
    assert api.load_campaign(path, ["scenario.centre=centre.txt"]).scenario.centre == (3, 4)


def test_paths_are_found_at_any_depth():
    class Inner(Settings):
        table: Path | None = None

    class Outer(Settings):
        name: str
        parts: tuple[Inner, ...]

    assert input_paths(Outer(name="a.csv", parts=[{}, {"table": "b.csv"}])) == {("parts", 1, "table"): Path("b.csv")}


def test_the_family_fills_in_the_search_and_set_reaches_into_it(written):
    search = api.load_campaign(written("search: {seed: 7}"), ["search.islands.0.algorithm.steps=3"]).search
    assert (search.seed, search.rounds, search.island_count) == (7, 3, 2)
    assert search.islands[0].algorithm[0].model_extra == {"steps": 3}
    assert api.load_campaign(written()).search.islands[0].algorithm[0].model_extra == {}


def test_a_stopping_rule_replaces_the_familys(written):
    search = api.load_campaign(written("search: {budget: 2m}")).search
    assert (search.rounds, search.budget) == (None, 120)


def test_an_address_alone_means_dask(written):
    path = written("executor: {address: 'tcp://scheduler:8786'}")
    assert api.load_campaign(path).executor.kind == "dask"
    assert api.load_campaign(path, ["executor.kind=local"]).executor.kind == "local"


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ("serch: {}", "line 4, serch.*Did you mean 'search'"),
        ("search:\n  topology: star", "line 5, search.topology"),
        ("search: {budget: soon}", "line 4, search.budget.*90s, 5m or 2h"),
        ("search: {islands: []}", "needs 1 to 1000 islands"),
        ("search: {migrants: 9}", "9 migrants don't fit into a population of 8"),
        ("search: 5", "line 4, search"),
        ("executor: {kind: slurm}", "line 4, executor.kind"),
    ],
)
def test_a_mistake_is_named_with_its_line(lines, message, written):
    with pytest.raises(api.InputError, match=message):
        api.load_campaign(written(lines))


def test_an_unknown_campaign_or_problem_gets_a_suggestion(written):
    with pytest.raises(api.InputError, match="Did you mean 'ctoc11'"):
        api.load_campaign("ctoc111")
    with pytest.raises(api.InputError, match="Did you mean 'observation'"):
        api.load_campaign(written(), ["problem=observations"])


@pytest.mark.parametrize("name", shipped_campaigns())
def test_a_shipped_campaign_is_the_same_when_read_from_its_run_folder(name, tmp_path):
    campaign = api.load_campaign(name)
    with created(tmp_path / "run", campaign, StopRule()):
        copy = api.open_run(tmp_path / "run").campaign
    assert all(path.parent == tmp_path / "run" / "inputs" for path in input_paths(copy.settings).values())
    assert copy.family.describe(copy.scenario)["targets"] == campaign.family.describe(campaign.scenario)["targets"]
    assert getattr(copy.scenario, "fingerprint", None) == getattr(campaign.scenario, "fingerprint", None)
    assert island_steps(copy) == island_steps(campaign)

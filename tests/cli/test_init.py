import json
from pathlib import Path

import pytest
from jsonschema import Draft202012Validator

from overflight.cli.schema import campaign_schema
from overflight.optim.campaign import load_campaign, shipped_campaigns
from overflight.problems.inputs.yaml_file import read_yaml
from overflight.problems.registry import family_named

OWN = """\
# My notes
problem: observation
scenario:
  epoch: 2026-03-01
  targets: "../a/my places.csv"  # kept
  satellites: [{free_orbit: {height_km: 500}, dry_kg: 100, fuel_kg: 5, sensor: {half_angle_deg: 5}}]
  downlink: {storage: 5, stations: ../b/my places.csv}
  tasks: [{kind: survey, days: 1}]
"""


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("name", shipped_campaigns())
def test_a_copy_is_the_same_campaign_and_fits_its_schema(cli, name):
    assert cli("init", "mine", "--from", name).returncode == 0
    Path("mine").rename("moved")
    copy, original = load_campaign("moved/mine.yaml"), load_campaign(name)
    assert (copy.scenario, copy.search) == (original.scenario, original.search)
    first_line, second_line = copy.path.read_text(encoding="utf-8").splitlines()[:2]
    assert second_line == original.path.read_text(encoding="utf-8").splitlines()[0]
    schema = json.loads(Path("moved", first_line.removeprefix("# yaml-language-server: $schema=")).read_bytes())
    Draft202012Validator.check_schema(schema)
    Draft202012Validator(schema).validate(original.document.data)


def test_the_schema_finds_mistakes():
    data = read_yaml(shipped_campaigns()["disaster-response"]).data
    data["scenario"]["satellites"][0]["fuel"] = 1
    data["scenario"]["tasks"][0]["kind"] = "look"
    data["search"]["rounds"] = 0
    errors = Draft202012Validator(campaign_schema(family_named("observation"))).iter_errors(data)
    paths = {error.json_path for error in errors}
    assert paths == {"$.scenario.satellites[0]", "$.scenario.tasks[0].kind", "$.search.rounds"}


def test_a_new_campaign_is_set_up_for_the_real_world(cli):
    cli("init", "flood")
    scenario = load_campaign("flood/flood.yaml").scenario
    assert scenario.forces.is_zonal and all(scenario.margins)
    released = load_campaign("disaster-response").scenario
    assert not released.forces.is_zonal and not any(released.margins)


def test_the_data_keep_their_credit(cli):
    cli("init", "flood")
    assert "GeoNames" in Path("flood/data-sources.md").read_text(encoding="utf-8")


@pytest.mark.parametrize("existing", ["flood.yaml", "targets.csv"])
def test_nothing_is_overwritten_or_half_written(cli, existing):
    Path("flood").mkdir()
    Path("flood", existing).write_text("mine")
    result = cli("init", "flood")
    assert result.returncode == 2
    assert f"{existing} already exists" in result.stderr
    assert {path.name: path.read_text() for path in Path("flood").iterdir()} == {existing: "mine"}


def test_two_campaigns_share_a_folder(cli):
    assert cli("init", "one.yaml").returncode == 0
    assert cli("init", "two.yaml", "--from", "one.yaml").stdout.count("Wrote") == 1
    assert Path("two.yaml").read_bytes() == Path("one.yaml").read_bytes()


def test_a_user_s_campaign_with_two_files_of_one_name(cli):
    for path, text in {"a/my places.csv": "lon,lat\n1,2", "b/my places.csv": "lon,lat\n3,4", "c/own.yaml": OWN}.items():
        Path(path).parent.mkdir()
        Path(path).write_text(text)
    assert cli("init", "copy", "--from", "c/own.yaml").returncode == 0
    assert '  targets: "my places.csv"  # kept\n' in Path("copy/copy.yaml").read_text()
    scenario = load_campaign("copy/copy.yaml").scenario
    assert (scenario.targets[0].lon_deg, scenario.downlink.stations[0].site.lon_deg) == (1, 3)


def test_an_unknown_source_leaves_nothing(cli):
    result = cli("init", "flood", "--from", "ship-traking")
    assert result.returncode == 2
    assert "Did you mean 'ship-tracking'?" in result.stderr
    assert not Path("flood").exists()

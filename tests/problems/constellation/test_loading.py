import json

import pytest
from jsonschema import Draft202012Validator

from overflight.cli.schema import campaign_schema
from overflight.problems.constellation.family import ConstellationFamily
from overflight.problems.errors import InputError

HEADER = "index,mjd2000,a_km,e,i,raan,argp,mean_anomaly\n"
GOOD_ROW = "1,7305,7800,0.002,0.9,1,2,3\n"


def test_the_shipped_campaign_says_that_its_tables_are_stand_ins(cli):
    assert len(json.loads(cli("check", "ctoc9b", "--json").stdout)["targets"]) == 108
    assert "stand-in" in cli("check", "ctoc9b").stdout


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("2,7305,900,0,0.9,1,2,3", "Is it a height"),
        ("2,7305,7800000,0,0.9,1,2,3", "metres"),
        ("2,7305,7800,1,0.9,1,2,3", "not from 0 to below 1"),
        ("2,7305,7800,0,52,1,2,3", "too large for radians"),
        ("2,58849,7800,0,0.9,1,2,3", "over ten years"),
        ("1,7305,7900,0,0.9,1,2,3", "also the index on line 2"),
    ],
)
def test_a_bad_piggyback_is_refused_with_its_line(scenario_with, tmp_path, row, cause):
    (tmp_path / "rides.csv").write_text(f"{HEADER}{GOOD_ROW}{row}\n")
    with pytest.raises(InputError, match=f"rides.csv, line 3.*{cause}"):
        scenario_with(piggybacks=tmp_path / "rides.csv")


def test_twins_are_one_mission_and_low_rides_are_named(scenario_with, scenario, tmp_path):
    (tmp_path / "rides.csv").write_text(f"{HEADER}{GOOD_ROW}7{GOOD_ROW[1:]}")
    twins = scenario_with(piggybacks=tmp_path / "rides.csv")
    assert len(twins.piggybacks) == 1
    assert "1 and 7" in twins.warnings[-1]
    assert ConstellationFamily().describe(scenario)["warnings"][-1].endswith("can't be used: 4.")


@pytest.mark.parametrize(
    ("setting", "cause"),
    [
        ("scenario.limits.max_cost=0.2", "does not pay for one satellite"),
        ("scenario.carriers.launch_height_km=400", "below limits.min_height_km"),
        ("scenario.service.step_s=1", "samples are more than the limit"),
        ("scenario.service.max_dop=5", "Did you mean 'max_gdop'"),
    ],
)
def test_a_bad_key_is_refused_by_name(cli, setting, cause):
    result = cli("check", "ctoc9b", "--set", setting)
    assert result.returncode == 2
    assert cause in " ".join(result.stderr.split())


def test_the_editors_schema_knows_the_keys():
    validator = Draft202012Validator(campaign_schema(ConstellationFamily()))
    keys = {"cities": "cities.csv", "prices": {"launch": 2}, "service": {"max_gdop": 0}}
    errors = validator.iter_errors({"problem": "constellation", "scenario": keys})
    assert [error.json_path for error in errors] == ["$.scenario.service.max_gdop"]

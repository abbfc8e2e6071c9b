import pickle
from datetime import date, datetime

import numpy as np
import pandas as pd
import pytest
import shapely

from overflight import api


def targets_of(job, table):
    return api.load_campaign(job(targets=table)).scenario.targets


def test_a_dataframe_means_what_its_csv_does(job, tmp_path):
    frame = pd.DataFrame({"Name": ["Mahé, north", 'The "Cape"', "北京"], "Longitude": [55.4, 18.4, 116.4]})
    frame = frame.assign(Latitude=np.float32([-4.5, -34, 40]), priority=[3, 1, 2])
    frame["end_time"] = pd.to_datetime(["2026-07-02 06:00+02:00", None, "2026-07-02 12:00+02:00"])
    frame.to_csv(tmp_path / "towns.csv", index=False)
    from_file = targets_of(job, tmp_path / "towns.csv")
    assert from_file[0].window_s[1] == 28 * 3600
    assert targets_of(job, frame) == from_file
    assert targets_of(job, frame.set_index("Name")) == from_file
    assert targets_of(job, frame.convert_dtypes().to_dict("records")) == from_file


def test_a_name_that_looks_like_a_comment_is_a_target(job):
    table = [{"name": name, "lon": 10.0 * place, "lat": 5.0} for place, name in enumerate(["#1", "// x", "%"])]
    assert [target.name for target in targets_of(job, table)] == ["#1", "// x", "%"]


def test_a_geometry_is_an_area_and_a_date_includes_its_day(job):
    table = [{"name": "Delta", "geometry": shapely.box(89, 22, 90, 23), "end_date": date(2026, 7, 1)}]
    scenario = api.load_campaign(job(targets=table, epoch=datetime(2026, 7, 1))).scenario
    assert scenario.areas[0].size_km2 == pytest.approx(11_400, rel=0.01)
    assert scenario.targets[0].window_s[1] == pytest.approx(86400, abs=1)


def test_stations_and_satellites_may_be_tables(job):
    stations = pd.DataFrame({"Station": ["Dhaka"], "Longitude": [90.4], "Latitude": [23.8]})
    fleet = pd.DataFrame(job()["scenario"]["satellites"] * 2).assign(name=["A", "B"], isp_s=[300, None])
    scenario = api.load_campaign(job(satellites=fleet, downlink={"storage": 1, "stations": stations})).scenario
    assert [station.site.name for station in scenario.downlink.stations] == ["Dhaka"]
    assert scenario.satellites[0].exhaust_km_s != scenario.satellites[1].exhaust_km_s


@pytest.mark.parametrize(
    "overrides",
    ["scenario.tasks.0.days=3", ["scenario.tasks.0.days=3"], {"scenario.tasks[0].days": np.int64(3)}],
    ids=["one text", "a list", "a mapping"],
)
def test_overrides_in_any_form(overrides):
    assert api.load_campaign("starter", overrides).scenario.tasks[0].end_s == 3 * 86400


def test_a_campaign_is_varied_and_stays_as_it_was(job):
    mapping = job()
    first = api.load_campaign(mapping)
    mapping["scenario"]["tasks"][0]["days"] = 9
    second = api.load_campaign(first, {"scenario.targets": [{"lon": 1, "lat": 2}]})
    assert (len(first.scenario.targets), len(second.scenario.targets)) == (3, 1)
    assert second.scenario.tasks[0].end_s == 2 * 86400
    assert pickle.loads(pickle.dumps(second)).settings.targets.content == second.settings.targets.content


def test_a_run_keeps_its_own_copy_of_a_table(job, tmp_path):
    campaign = api.load_campaign(job())
    run = api.run(campaign, tmp_path / "run", algorithm="pso", rounds=1, jobs=1)
    assert (tmp_path / "run" / "inputs" / "targets.csv").is_file()
    assert api.load_campaign(run.folder).scenario == campaign.scenario


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"targets": [{"lon": 1, "lat": 2}, {"lon": 1, "lat": 95}]}, r"scenario.targets \(as CSV\), line 3"),
        ({"targets": pd.DataFrame()}, "scenario.targets: the table has no rows"),
        ({"targets": [{"lon": 1, "lat": [2]}]}, r"scenario.targets\[0\].lat: a cell"),
        ({"targets": {1, 2}}, "scenario.targets: a campaign can't hold a set"),
        ({"tasks": [{"kind": "survey", "dayz": 2}]}, "campaign, scenario.tasks.*Did you mean 'days'"),
    ],
)
def test_a_mistake_in_a_mapping_is_placed(job, keys, message):
    with pytest.raises(api.InputError, match=message):
        api.load_campaign(job(**keys))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: api.load_campaign(7), "campaign: expected a file"),
        (lambda: api.load_campaign("starter", [("search.seed", 2)]), "overrides: expected text"),
        (lambda: api.load_campaign("starter", {"search seed": 2}), "'search seed' is not a key"),
        (lambda: api.load_campaign("starter", {"search.sed": 2}), "the override search.sed: .*Did you mean 'seed'"),
        (lambda: api.verify(7, "starter"), "solution: expected a Solution"),
        (lambda: api.verify({"plan.txt": ""}, "starter"), "needs the text of solution.txt"),
        (lambda: api.export([], "plan.txt"), "run: expected a path"),
        (lambda: api.open_run(None), "folder: expected a path"),
        (lambda: api.run("starter", progress=True), "progress: expected a function"),
    ],
)
def test_a_wrong_argument_is_named(call, message):
    with pytest.raises(api.InputError, match=message):
        call()

"""Each shape of sensor, and each target's own limits."""

import pytest

from overflight import api

RECTANGLE = {"across_deg": 20, "along_deg": 5}
RADAR = {"off_nadir_deg": [20, 45], "side": "left"}


@pytest.mark.parametrize("kind", ["cone", "horizon", "rectangle", "push-broom", "side-looking"])
def test_accesses_agree_with_dense_sampling(random_sensors, tmp_path, kind):
    counts, faults = zip(*(random_sensors.compare_accesses(kind, seed, tmp_path) for seed in (1, 8, 20)), strict=True)
    assert sum(counts) > 15
    assert [fault for own in faults for fault in own] == []


@pytest.mark.parametrize("seed", [8, 15, 18, 22])
def test_a_search_that_mixes_them_all_gives_a_valid_plan(random_sensors, tmp_path, seed):
    coasting, plan, faults = random_sensors.search_mixed(seed, tmp_path)
    assert faults == []
    assert plan > coasting


@pytest.mark.parametrize(
    ("sensor", "target", "rules"),
    [
        (RECTANGLE, (45, 200), []),
        (RECTANGLE, (60, 0), ["field of view"]),
        (RECTANGLE, (0, -235), ["field of view"]),
        ({"swath_km": 100}, (15, 0), ["field of view"]),
        (RADAR, (0, 0), ["field of view"]),
        (RADAR, (0, -400), ["field of view"]),
        (RADAR, (30, 400), ["field of view"]),
        ({"half_angle_deg": 90}, (0, 2500), []),
        ({"half_angle_deg": 90}, (0, 3200), ["cone"]),
        ({"half_angle_deg": 30}, (0, 200, {"max_off_nadir_deg": 21}), []),
        ({"half_angle_deg": 30}, (0, 200, {"max_off_nadir_deg": 16}), ["off-nadir angle"]),
        ({"half_angle_deg": 30}, (0, 0, {"start_time": "2026-03-01T00:16:40", "end_time": "2026-03-01T00:16:41"}), []),
        ({"half_angle_deg": 30}, (0, 0, {"start_time": "2026-03-01T00:16:41"}), ["target time"]),
        ({"half_angle_deg": 30}, (0, 0, {"end_time": "2026-03-01T00:16:39"}), ["target time"]),
    ],
)
def test_a_look_that_breaks_one_rule_has_it_named(overpass, sensor, target, rules):
    assert overpass(sensor, target).rules_broken((1000.0, 1)) == rules


@pytest.mark.parametrize(
    ("sensor", "seen"),
    [
        ({"swath_km": 500}, [0]),
        ({"swath_km": 700}, [-300, 0, 300]),
        (RADAR, [300]),
        ({"off_nadir_deg": [20, 45]}, [-300]),
        (RADAR | {"side": "both"}, [-300, 300]),
        ({"half_angle_deg": 90}, [-300, 0, 300, 2000]),
    ],
)
def test_what_each_sensor_sees_abeam(overpass, sensor, seen):
    left_km = [-300, 0, 300, 2000]
    _, looks = overpass(sensor, *((0, km) for km in left_km)).coasting()
    assert sorted(left_km[look.target - 1] for look in looks) == seen


def test_a_window_that_opens_during_a_pass_is_not_lost(overpass):
    _, (look,) = overpass({"half_angle_deg": 30}, (0, 0, {"start_time": "2026-03-01T00:17:00"})).coasting()
    assert 1020 <= look.time_s <= 1023


def test_a_route_keeps_to_its_window_and_its_angle(written_campaign, tmp_path):
    def accesses(headings="", cells=""):
        (tmp_path / "ship.csv").write_text(f"name,lon,lat,speed_kn{headings}\nA,0,45,10{cells}\nA,20,45,10\n")
        start = {"orbit": {"a_km": 7000, "i_deg": 50}, "sensor": {"half_angle_deg": 50}}
        return [own for own in api.access(written_campaign(start, routes="ship.csv")) if own.target == "A"]

    free, asked = accesses(), accesses(",start_time,max_off_nadir_deg", ",2026-03-02T00:00Z,35")
    wanted = [own.nearest_utc for own in free if own.nearest_utc > "2026-03-02" and own.off_nadir_deg < 35]
    assert [own.nearest_utc for own in asked] == wanted
    assert 0 < len(wanted) < len(free) / 2


@pytest.mark.parametrize(
    ("sensor", "message"),
    [
        ({}, "this has none. Give one of: half_angle_deg for a cone"),
        ({"half_angle_deg": 10, "swath_km": 50}, "one shape, and this has 2"),
        ({"across_deg": 10}, "needs both across_deg and along_deg"),
        ({"swath_km": 50, "side": "left"}, "only a side-looking sensor has a side"),
        ({"off_nadir_deg": [45, 20]}, "the near edge and then the far one"),
        ({"swath_km": 6000}, "swath_km: from 494 km, the two horizons are only"),
        ({"half_angle_deg": 91}, "outside the supported range"),
    ],
)
def test_faults_of_the_keys(refused, sensor, message):
    assert message in refused({"orbit": {"a_km": 6878, "i_deg": 50}, "sensor": sensor})


@pytest.mark.parametrize(
    ("sensor", "cells", "warning"),
    [
        (RADAR, ",10", "1 target whose greatest off-nadir angle is less than any sensor's least"),
        (RADAR, "2026-03-05,", "1 target whose window lies outside this period"),
        ({"half_angle_deg": 2, "dwell_s": 30}, ",", "too short for its dwell of 30 s"),
    ],
)
def test_check_warns_of_what_can_never_be_seen(checked, tmp_path, sensor, cells, warning):
    (tmp_path / "orders.csv").write_text(f"lon,lat,start_time,max_off_nadir_deg\n10,10,{cells}\n")
    (said,) = checked({"orbit": {"a_km": 6878, "i_deg": 50}, "sensor": sensor}, targets="orders.csv")["warnings"]
    assert warning in said

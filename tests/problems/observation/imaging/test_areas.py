"""Areas, from their outlines to their scores."""

import math

import numpy as np
import pyproj
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from overflight import api
from overflight.models.cells import cells_of
from overflight.models.regions import MEAN_RADIUS_KM, area_km2, circle_lon_lat_deg
from overflight.models.rings import region_of_polygon
from overflight.models.scheduler.storage.choice import NO_LOOK, Options, looks_of
from overflight.models.scheduler.storage.strips import choose_strips
from overflight.problems.observation.search.beam.partial_plans import SurveyPlanner
from overflight.problems.observation.solution.rows import Action

CONE = {"half_angle_deg": 10}
GLOBE_KM2 = 4 * math.pi * MEAN_RADIUS_KM**2


def zone_km2(south_deg, north_deg, width_deg=360):
    return GLOBE_KM2 * width_deg / 720 * (math.sin(math.radians(north_deg)) - math.sin(math.radians(south_deg)))


@pytest.mark.parametrize(
    ("wkt", "size_km2"),
    [
        ("POLYGON ((178 -18, -179 -18, -179 -16, 178 -16, 178 -18))", zone_km2(-18, -16, 3)),
        ("POLYGON ((178 -18, 181 -18, 181 -16, 178 -16, 178 -18))", zone_km2(-18, -16, 3)),
        (
            "MULTIPOLYGON (((178 0, 180 0, 180 2, 178 2, 178 0)), ((-180 0, -179 0, -179 2, -180 2, -180 0)))",
            zone_km2(0, 2, 3),
        ),
        (
            "POLYGON ((178 0, -178 0, -178 4, 178 4, 178 0), (-179 1, 179 1, 179 2, -179 2, -179 1))",
            zone_km2(0, 4, 4) - zone_km2(1, 2, 2),
        ),
        ("POLYGON ((0 85, 120 85, -120 85, 0 85))", zone_km2(85, 90)),
        ("POLYGON ((0 -85, 120 -85, -120 -85, 0 -85))", zone_km2(-90, -85)),
        ("POLYGON ((-180 85, 180 85, 180 90, -180 90, -180 85))", zone_km2(85, 90)),
        ("POLYGON ((-180 85, -60 85, 60 85, 180 85, 180 86, -180 86, -180 85))", zone_km2(85, 86)),
        ("POLYGON ((0 85, 120 85, -120 85, 0 85), (0 88, -120 88, 120 88, 0 88))", zone_km2(85, 88)),
    ],
)
def test_the_date_line_holes_and_the_poles(checked, tmp_path, wkt, size_km2):
    (tmp_path / "area.csv").write_text(f'name,wkt\nA,"{wkt}"\n')
    (target,) = checked(targets="area.csv")["targets"]
    assert target["area_km2"] == pytest.approx(size_km2, rel=1e-6)
    assert target["cells"] >= 550


@settings(max_examples=20)
@given(st.floats(-180, 180), st.sampled_from([0, -45, 70, 88, 89.9, -90, 90]), st.floats(5, 3000))
def test_the_cells_of_any_circle_lie_in_it_and_add_up_to_it(lon_deg, lat_deg, radius_km):
    region = region_of_polygon([circle_lon_lat_deg(lon_deg, lat_deg, radius_km)])
    assert area_km2(region) == pytest.approx(GLOBE_KM2 * math.sin(0.5 * radius_km / MEAN_RADIUS_KM) ** 2, rel=0.01)
    cells = cells_of(region, radius_km / 5, 500, is_staggered=True)
    assert area_km2(cells.shapes) == pytest.approx(cells.shares * area_km2(region), rel=1e-3)
    centre = np.full((len(cells.shares), 2), (lon_deg, lat_deg)).T
    assert pyproj.Geod(a=MEAN_RADIUS_KM, f=0).inv(*centre, cells.lon_deg, cells.lat_deg)[2].max() < 1.01 * radius_km


@pytest.mark.parametrize(("kind", "seed"), [("cone", 1), ("push-broom", 2), ("rectangle", 7), ("side-looking", 5)])
def test_the_covered_share_agrees_with_the_union_of_the_swaths(random_sensors, tmp_path, kind, seed):
    covered_percent, union_percent = random_sensors.compare_shares(kind, seed, tmp_path)
    assert 10 < union_percent < 95
    assert covered_percent == pytest.approx(union_percent, abs=1.0)


def test_an_area_scores_by_its_share_and_is_done_when_whole(overpass):
    whole, half = (0, 0, {"radius_km": 30}), (0, 110, {"radius_km": 30, "name": "Edge", "priority": 3})
    verdict, _ = overpass(CONE, whole, half).coasting()
    share = verdict.figures["task1_area2_covered_percent"] / 100
    assert (verdict.figures["task1_targets_done"], verdict.figures["task1_area1_covered_percent"]) == (1, 100)
    assert 0.2 < share < 0.8
    assert verdict.score["total"] == pytest.approx(100 * (1 + 3 * share) / 4, abs=0.02)
    assert verdict.notes[:2] == (
        "Task 1 (survey) misses 1 of 2 targets.",
        f"Task 1 (survey) covers {100 * share:.1f}% of Edge (2).",
    )
    assert verdict.headline.startswith(f"1 of 2 targets and {50 * (1 + share):.1f}% of the area by 1 March, 00:17")
    assert overpass(CONE, half).coasting()[0].headline.startswith(f"{100 * share:.1f}% of the area by 1 March")
    alone, _ = overpass(CONE, whole).coasting()
    assert (alone.score["total"], alone.headline) == (200, "The target by 1 March, 00:17 UTC, with no burn")


def test_one_pass_over_an_area_fills_one_place_in_storage(overpass):
    targets = (0, 0, {"radius_km": 30, "priority": 3}), (300, 0, {"priority": 2}), (-300, 0, {"radius_km": 30})
    case = overpass(CONE, *targets, downlink={"storage": 2, "station_km": (2500, 0)})
    verdict, _ = case.coasting()
    assert [verdict.figures[f"task1_{key}"] for key in ("targets_done", "area3_covered_percent")] == [2, 0]
    first, second, *_, other = (site.id for site in case.scenario.targets if site.cell)
    looks, sent = [(1000.0, first), (1001.0, second), (1043.0, 2)], (1330.0, 1001, Action.TRANSMIT)
    assert [case.rules_broken(*looks, sent), case.rules_broken((957.0, other), *looks, sent)] == [[], ["storage"]]


@pytest.mark.parametrize("seed", range(6))
def test_the_strips_that_are_chosen_fill_the_storage_and_no_more(seed):
    random, looks = np.random.default_rng(seed), np.arange(300)
    strips, targets = random.integers(40, size=300), looks // 3
    seconds = np.where(seed % 2, looks // 3 * 3 + (looks + 1) % 3, NO_LOOK)
    options = Options(targets, random.uniform(0.5, 1, 300), looks, seconds)
    chosen = choose_strips(options, np.ones(300), strips, strips % 4, 3, np.ones(100, np.int64))
    assert np.bincount(np.unique(strips[looks_of(options, chosen)]) % 4).tolist() == [3, 3, 3, 3]
    assert len(set(targets[chosen])) == len(chosen)


def test_the_beam_stops_where_more_cells_would_cost_better_targets(random_sensors, tmp_path, monkeypatch):
    moves, moved = iter(range(300)), SurveyPlanner.moved

    def counted(*arguments):
        assert next(moves, None) is not None
        return moved(*arguments)

    monkeypatch.setattr(SurveyPlanner, "moved", counted)
    coasting, plan, faults = random_sensors.search_mixed(38, tmp_path)
    assert (faults, plan) == ([], pytest.approx(coasting, abs=0.1))


@pytest.mark.parametrize(
    ("sensor", "keys", "step_km"),
    [
        ({"swath_km": 12}, {}, 3),
        ({"swath_km": 400}, {}, math.sqrt(math.pi * 100**2 / 600)),
        ({"swath_km": 400, "dwell_s": 5}, {}, 20),
        ({"swath_km": 12}, {"area_step_km": 25}, 25),
    ],
)
def test_the_step(overpass, sensor, keys, step_km):
    (area,) = overpass(sensor, (0, 0, {"radius_km": 100}), **keys).scenario.areas
    assert area.step_km == pytest.approx(step_km, rel=1e-3)
    assert len(area.cells_wkb) == pytest.approx(area.size_km2 / step_km**2, rel=0.3)


def test_too_many_cells_are_made_fewer_unless_the_step_is_given(checked, refused, tmp_path):
    (tmp_path / "big.csv").write_text("lon,lat,radius_km\n10,10,900\n")
    start = {"orbit": {"a_km": 6878, "i_deg": 50}, "sensor": {"swath_km": 10}}
    shown = checked(start, targets="big.csv")
    assert 15_000 < shown["targets"][0]["cells"] <= 20_000
    assert "times as wide as the swaths call for" in shown["warnings"][0]
    assert "area_step_km: this step gives more than the limit" in refused(start, targets="big.csv", area_step_km=0.01)


@pytest.mark.parametrize(
    ("wkt", "objective", "message"),
    [
        ("POLYGON ((0 0, 1 1, 2 2, 0 0))", "priority", "area.csv, line 2: the polygon has no area"),
        (shapely.box(0, 0, 1, 1).wkt, "ctoc11", "tasks[0].objective: the contest's formulas score points"),
    ],
)
def test_faults(refused, tmp_path, wkt, objective, message):
    (tmp_path / "area.csv").write_text(f'name,wkt\nA,"{wkt}"\n')
    assert message in refused(targets="area.csv", tasks=[{"kind": "survey", "days": 1, "objective": objective}])


def test_access_has_a_row_for_each_pass_over_an_area(overpass):
    case = overpass(CONE, (0, 110, {"radius_km": 30}))
    (access,) = api.access(case.campaign)
    assert access.covered_percent == pytest.approx(case.coasting()[0].figures["task1_area1_covered_percent"], abs=0.2)
    assert (access.target_id, access.side) == (1, "left")

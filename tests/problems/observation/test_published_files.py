"""Files as users bring them, through `check`."""

import shutil

import numpy as np
import pytest

from overflight import api
from overflight.models.atmosphere import density_kg_km3

BEIRA, CAIRO = ("Beira", 34.84, -19.84), ("Cairo", 31.2, 30.0)
STORM = [("ALPHA", -60 - 2 * step, 15 + step) for step in range(4)]
TARGETS = {
    "coordinates-in-one-cell.csv": [BEIRA, CAIRO],
    "eonet-repeated-id.geojson": [("Storm Alpha", -60.1, 15.2), ("Storm Alpha", -61.5, 16), ("Fire Beta", 150.1, -33)],
    "gda2020-crs.geojson": [("A", 151.2, -33.9)],
    "geonames-dump.txt": [("Beira", 34.83889, -19.84361), ("Tokyo", 139.69171, 35.6895)],
    "gpx.gpx": [BEIRA, CAIRO],
    "hemisphere-french.csv": [("Brest", -4.49, 48.39), ("Lyon", 4.84, 45.76)],
    "hemisphere-german.csv": [("Berlin", 13.4, 52.52), ("Miami", -80.2, 25.8)],
    "hemisphere-one-gap.csv": [("Miami", -80.2, 25.8), ("Lima", -77, -12), ("Greenwich", 0, 51.5)],
    "ibtracs.csv": STORM,
    "kml.kml": [BEIRA],
    "polygon-aoi.geojson": [("AOI01 Delta", 34.75, -19.75)],
    "shapefile.shp": [("target 1", *BEIRA[1:]), ("target 2", *CAIRO[1:])],
    "volcano-names.csv": [("Etna", 14.999, 37.748), ("Fuego", -90.88, 14.473)],
    "wkt-column.csv": [BEIRA, CAIRO],
}
ROUTES = {
    "ais-speeds-differ.csv": ("ALPHA", [[-80, 30], [-79.77, 30]], ["01T00", "01T01"]),
    "hurdat2.txt": ("ALPHA", [[-60, 15], [-61, 15.5], [-62, 16]], ["01T00", "01T06", "01T12"]),
    "ibtracs.csv": ("ALPHA", [list(fix[1:]) for fix in STORM], ["01T00", "01T12", "02T00", "02T12"]),
    "route-times-no-speed.csv": ("Alpha", [[-60, 15], [-64, 17]], ["01T00", "02T00"]),
}


def said(shown):
    return "\n".join(shown["warnings"])


@pytest.mark.parametrize("name", TARGETS)
def test_targets(checked, published, name):
    targets = checked(targets=published / name)["targets"]
    assert [(target["name"], target["lon_deg"], target["lat_deg"]) for target in targets] == TARGETS[name]


@pytest.mark.parametrize("name", ROUTES)
def test_tracks(checked, published, name):
    (route,), (own_name, waypoints, hours) = checked(routes=published / name)["routes"], ROUTES[name]
    assert (route["name"], route["waypoints_lon_lat_deg"]) == (own_name, waypoints)
    assert route["waypoint_times_utc"] == [f"2026-03-{hour}:00:00Z" for hour in hours]


def test_a_voyage_plan_with_named_waypoints_is_one_route(checked, published):
    (route,) = checked(routes=published / "route-waypoint-names.csv")["routes"]
    assert (len(route["waypoints_lon_lat_deg"]), route["waypoint_times_utc"]) == (3, None)
    assert route["speed_m_s"] == pytest.approx(14 * 1852 / 3600)


@pytest.mark.parametrize(("name", "mask_deg"), [("satnogs-json.json", 30), ("station-min-horizon.csv", 40)])
def test_stations(checked, published, name, mask_deg):
    shown = checked(downlink={"storage": 5, "stations": published / name})
    expected = {"id": 1, "name": "Alpha", "lon_deg": 23.7, "lat_deg": 38, "min_elevation_deg": mask_deg}
    assert shown["stations"] == [expected | {"height_km": pytest.approx(0.104)}]
    assert shown["ignored_columns"] == ["status"]


@pytest.mark.parametrize(
    ("name", "key", "values", "warning"),
    [
        ("priority-1-is-highest.csv", "priority", [5, 1], "a smaller priority is the higher"),
        ("submarine-volcano.csv", "height_km", [3.357, 0], "line 3: the height is below any dry land"),
        ("usgs.geojson", "height_km", [0, 0], "the third coordinate is no height"),
        ("eonet-repeated-id.geojson", "id", [1, 2, 3], "feature 2: an id comes again"),
    ],
)
def test_what_was_turned_or_replaced_is_said(checked, published, name, key, values, warning):
    shown = checked(targets=published / name)
    assert [target[key] for target in shown["targets"]] == pytest.approx(values)
    assert warning in said(shown)


def test_constraints_that_are_not_kept_are_warned_of_by_check_and_by_run(checked, written_campaign, tmp_path, cli):
    headings = ["max_cloud_percent", "resolution_m", "ordered"]
    (tmp_path / "orders.csv").write_text(f"lon,lat,{','.join(headings)}\n34,-19,20,0.5,2026-02-11\n")
    shown = checked(targets="orders.csv")
    assert shown["ignored_columns"] == headings
    path = written_campaign(targets="orders.csv")
    short = ("--set", "search.islands=[{count: 1, algorithm: {name: beam, width: 2, polish: false}}]")
    result = cli("run", path, "--rounds", 1, "--jobs", 1, "--out", path.parent / "run", *short)
    assert [heading for heading in headings if heading not in said(shown) or heading not in result.stderr] == []


def test_a_column_that_means_nothing_for_its_list_is_ignored(checked, tmp_path):
    (tmp_path / "all.csv").write_text("id,lon,lat,priority,height_m,mask_deg\n1,1,2,3,400,5\n")
    assert checked(targets="all.csv")["ignored_columns"] == ["mask_deg"]
    assert checked(targets="all.csv", earth="sphere")["ignored_columns"] == ["height_m", "mask_deg"]
    assert checked(downlink={"storage": 1, "stations": "all.csv"})["ignored_columns"] == ["priority"]


def test_check_shows_routes_stations_masks_heights_and_drag(written_campaign, published, cli):
    downlink = {"storage": 5, "stations": published / "satnogs-json.json"}
    text = cli("check", written_campaign(routes=published / "hurdat2.txt", downlink=downlink)).stdout
    assert "ALPHA: 3 waypoints from lon -60.0000 lat 15.0000 at 2026-03-01T00:00:00Z" in text
    assert "Alpha, 104 m high, mask 30°" in text
    assert "drag of 1 m² × 2.2" in text
    assert "Ignored in satnogs-json.json: status" in text


def test_projected_coordinates_are_read_once_their_system_is_named(checked, refused, published, tmp_path):
    path = shutil.copy(published / "projected-xy.csv", tmp_path / "q.csv")
    assert "look projected. Export them in WGS 84 (EPSG:4326)" in refused(targets=path)
    path.with_suffix(".prj").write_text("EPSG:32736")
    beira = checked(targets=path)["targets"][0]
    assert (beira["lon_deg"], beira["lat_deg"]) == pytest.approx(BEIRA[1:], abs=0.005)


def test_a_geopackage_with_nothing_in_it(refused, published):
    assert "the GeoPackage is damaged" in refused(targets=published / "geopackage-stub.gpkg")


class TestDensity:
    HEIGHTS_KM = np.array([200.0, 400.0, 900.0])

    def test_a_unit_in_the_heading_is_converted(self, written_campaign, published):
        path = written_campaign(atmosphere=published / "density-kg-m3-heading.csv")
        air = api.load_campaign(path).scenario.forces.atmosphere
        assert density_kg_km3(air, self.HEIGHTS_KM) == pytest.approx([0.2541, 0.002803, 5.759e-6])

    @pytest.mark.parametrize(
        ("heading", "factor", "warning"),
        [("Mass density (g/cm³)", 1e-12, ""), ("rho [kg m-3]", 1e-9, ""), ("density_kg_m3", 1, "can only be kg/km³")],
    )
    def test_other_units(self, written_campaign, tmp_path, heading, factor, warning):
        rows = "".join(f"{h},{0.25 * factor * np.exp((200 - h) / 60):.6e}\n" for h in range(200, 1001, 20))
        (tmp_path / "air.csv").write_text(f"height_km,{heading}\n{rows}", encoding="utf-8")
        scenario = api.load_campaign(written_campaign(atmosphere="air.csv")).scenario
        assert density_kg_km3(scenario.forces.atmosphere, 200.0) == pytest.approx(0.25)
        assert [warning in text for text in scenario.warnings] == [True] * bool(warning)

    def test_coarse_steps(self, checked, published):
        (warning,) = checked(atmosphere=published / "density-coarse.csv")["warnings"]
        assert "midway from 200 to 300 km it is about 2 times too high" in warning

    @pytest.mark.parametrize(("a_km", "warns"), [(6928, True), (6828, False)])
    def test_a_table_that_ends_below_an_orbit(self, checked, published, a_km, warns):
        shown = checked({"orbit": {"a_km": a_km, "i_deg": 97.6}}, atmosphere=published / "density-ends-below-orbit.csv")
        assert ("ends at 500 km, below the orbit of Satellite 1, which reaches 550 km" in said(shown)) == warns

import io
import json
import sqlite3
import sys
import zipfile
from pathlib import Path

import numpy as np
import pyogrio
import pyproj
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from overflight.problems.errors import InputError
from overflight.problems.inputs.geography import Wanted, read_geography
from overflight.problems.inputs.places import read_places
from overflight.problems.inputs.projections import to_lon_lat
from overflight.problems.inputs.routes import read_routes
from overflight.problems.inputs.sidecars import names_of_copies

PLACES = [("São Paulo", -46.625, -23.5), ("Tokyo", 139.75, 35.5)]
RINGS = [[(170, 0), (-170, 0), (-170, 10), (170, 10), (170, 0)], [(175, 2), (176, 2), (176, 3), (175, 2)]]


def zipped(**members):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return stream.getvalue()


def rows(template, places, joint=""):
    return joint.join(template.format(name=name, lon=lon, lat=lat) for name, lon, lat in places)


def kml(places, shape="<Point><coordinates>\n {lon}, {lat},0\n</coordinates></Point>"):
    marks = rows("<Placemark><name><![CDATA[{name}]]></name><gx:x/>" + shape + "</Placemark>", places)
    return f'<kml xmlns="http://earth.google.com/kml/2.1"><Document><Folder>{marks}</Folder></Document></kml>'


def records(places):
    return [{"name": name, "type": "Point", "lat": lat, "lng": lon} for name, lon, lat in places]


WRITERS = {
    "KML": kml,
    "KML in Latin-1": lambda places: ('<?xml version="1.0" encoding="ISO-8859-1"?>' + kml(places)).encode("latin-1"),
    "KML in UTF-16": lambda places: ('\n<?xml version="1.0" encoding="UTF-8"?>' + kml(places)).encode("utf-16"),
    "KMZ": lambda places: zipped(**{"files/icon.png": b"\x89PNG", "doc.kml": kml(places)}),
    "GPX": lambda p: (
        "<!DOCTYPE gpx><gpx>" + rows('<wpt lon="{lon}" lat="{lat}"><name>{name}</name></wpt>', p) + "</gpx>"
    ),
    "WKT": lambda places: "name;geom\n" + rows("{name};Point({lon} {lat})\n", places),
    "WKT with a measure": lambda places: "WKT,name\n" + rows("SRID=4326;POINTM({lon} {lat} 1e6),{name}\n", places),
    "WKB": lambda places: "name,the_geom\n" + "".join(f"{n},{shapely.Point(xy).wkb_hex}\n" for n, *xy in places),
    "one cell": lambda places: 'name,"Coordinates (lon, lat)"\n' + rows('{name},"({lon}, {lat})"\n', places),
    "one cell, latitude first": lambda places: "Location\tLatLng\n" + rows("{name}\t{lat} {lon}\n", places),
    "GeoNames": lambda p: rows(
        '{name}\t\t"a, b\t{lat}\t{lon}\tP' + "\t" * 10 + "-9999\tUTC\t2024-01-01\n",
        [(f"{i + 1}\t{n}", x, y) for i, (n, x, y) in enumerate(p)],
    ),
    "postal codes": lambda places: rows("BR\t010\t{name}\t\t\t\t\t\t\t{lat}\t{lon}\t4\n", places),
    "zipped table": lambda places: zipped(
        **{"readme.txt": "Hello", "XX.txt": "name\tlon\tlat\n" + rows("{name}\t{lon}\t{lat}\n", places)}
    ),
    "JSON list": lambda places: json.dumps(records(places)),
    "JSON Lines": lambda places: "\n".join(map(json.dumps, records(places))),
    "JSON page": lambda places: json.dumps({"count": 2, "data": {"results": records(places)}}),
    "JSON by name": lambda places: json.dumps({name: {"lon": str(lon), "lat": str(lat)} for name, lon, lat in places}),
    "nested JSON": lambda places: json.dumps([{"name": n, "coord": {"lon": x, "lat": y}} for n, x, y in places]),
    "JSON rows": lambda places: json.dumps([["name", "lon", "lat"], *places]),
    "Esri JSON": lambda places: json.dumps(
        {"features": [{"attributes": {"NAME": n}, "geometry": {"x": x, "y": y}} for n, x, y in places]}
    ),
    "EONET": lambda places: json.dumps(
        {"events": [{"title": n, "geometry": [{"type": "Point", "coordinates": xy}]} for n, *xy in places]}
    ),
}


def summary(path):
    return [place[1:4] for place in read_places(path).places]


def write_layer(path, shapes, crs="EPSG:4326", layer=None, **columns):
    arrays = [np.array(values, dtype=object if isinstance(values[0], str) else None) for values in columns.values()]
    options = {"geometry_type": shapes[0].geom_type, "crs": crs, "layer": layer}
    pyogrio.raw.write(path, shapely.to_wkb(shapes), arrays, list(columns), **options)
    return path


def write_places(path, crs="EPSG:3857", **options):
    project = pyproj.Transformer.from_crs("EPSG:4326", crs, always_xy=True).transform
    points = [shapely.Point(project(*place[1:])) for place in PLACES]
    return write_layer(path, points, crs, name=[place[0] for place in PLACES], priority=[1.125, np.nan], **options)


def assert_the_places(path):
    places = read_places(path).places
    assert [place.name for place in places] == [place[0] for place in PLACES]
    assert np.array([place[2:4] for place in places]) == pytest.approx(np.array([place[1:] for place in PLACES]))


@pytest.mark.parametrize("form", WRITERS)
def test_the_same_places_in_every_format(saved, form):
    assert summary(saved(WRITERS[form](PLACES))) == PLACES


@given(
    st.lists(st.tuples(st.integers(-1799999, 1799999), st.integers(-899999, 899999)), min_size=1, max_size=3),
    st.sampled_from(list(WRITERS)),
)
def test_any_places_read_back(tmp_path_factory, positions, form):
    places = [(f"Site {index}", lon / 1e4, lat / 1e4) for index, (lon, lat) in enumerate(positions)]
    content, path = WRITERS[form](places), tmp_path_factory.getbasetemp() / "any"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    assert summary(path) == places


@given(
    st.sampled_from(list(WRITERS)),
    st.integers(0, 999),
    st.integers(0, 12),
    st.text('01-.,e \t\n<>/"[]{}():', max_size=3),
)
def test_a_damaged_file_gives_places_in_range_or_an_input_error(tmp_path_factory, form, start, length, patch):
    content, path = WRITERS[form](PLACES), tmp_path_factory.getbasetemp() / "damaged"
    content = content if isinstance(content, bytes) else content.encode()
    start %= len(content)
    path.write_bytes(content[:start] + patch.encode() + content[start + length :])
    try:
        places = read_places(path).places
    except InputError as error:
        assert str(error).startswith(str(path))
    else:
        assert places and all(abs(place.lon_deg) <= 180 and abs(place.lat_deg) <= 90 for place in places)


def test_a_table_of_geometries_alone(saved):
    assert summary(saved("WKT\nPOINT (1 2)\nPOINT (3 4)")) == [("target 1", 1, 2), ("target 2", 3, 4)]


def test_every_format_gives_a_polygon_in_one_form(saved, tmp_path):
    polygon = shapely.Polygon(RINGS[0], RINGS[1:])
    centre = shapely.Polygon(shapely.box(170, 0, 190, 10).exterior, RINGS[1:]).centroid.coords[0]
    outer, inner = (
        f"<LinearRing><coordinates>{' '.join(f'{x},{y}' for x, y in ring)}</coordinates></LinearRing>" for ring in RINGS
    )
    marked_up = (
        f"<Polygon><outerBoundaryIs>{outer}</outerBoundaryIs><innerBoundaryIs>{inner}</innerBoundaryIs></Polygon>"
    )
    paths = [
        saved(shapely.to_geojson(polygon), "a"),
        saved(f'wkt\n"{polygon.wkt}"', "b"),
        saved(kml(PLACES[:1], marked_up), "c"),
    ]
    for path in [*paths, write_layer(tmp_path / "d.gpkg", [polygon])]:
        ((_, (geometry,)),) = read_geography(path, Wanted((), ("Polygon",))).features
        assert (geometry.kind, [[position[:2] for position in ring] for ring in geometry.paths]) == ("Polygon", RINGS)
        ((_, lon_deg, lat_deg),) = summary(path)
        assert (lon_deg % 360, lat_deg) == pytest.approx(centre)


def test_kml_data_times_heights_and_what_is_left_out(saved):
    data = '<ExtendedData><Data name="priority"><value>3</value></Data>'
    data += '<SchemaData><SimpleData name="owner">B</SimpleData></SchemaData></ExtendedData>'
    point = "<Point><altitudeMode>absolute</altitudeMode><coordinates>1,2,300</coordinates></Point>"
    marks = [
        data + "<TimeSpan><end>2026-03-01</end></TimeSpan>" + point,
        point.replace("absolute", "clampToGround"),
        "",
    ]
    marks += ["<LineString><coordinates>1,2 3,4</coordinates></LineString>"]
    found = read_places(
        saved("<kml><NetworkLink/>" + "".join(f"<Placemark>{mark}</Placemark>" for mark in marks) + "</kml>")
    )
    assert [(place.priority, place.height_km) for place in found.places] == [(3, 0.3), (1, 0)]
    assert found.ignored == ("end_time", "owner", "altitude")
    for part in ("no geometry are left out: 3", "altitudeMode", "NetworkLink", "placemark 4: a line", "'end_time'"):
        assert part in "\n".join(found.warnings)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("<kml>\n<Placemark></kml>", "line 2: not valid XML"),
        ("<osm><node/></osm>", "this is XML .'osm'., but not KML or GPX"),
        ("<kml><NetworkLink/></kml>", "Links are never followed"),
        (kml([("A", "1,5", "2,5")]), "placemark 1: expected longitude,latitude"),
        (kml([("A", 35.5, 139.75)]), "placemark 1, latitude: .* look swapped"),
        ('<gpx><wpt lat="1"/></gpx>', "feature 1, longitude: the longitude is empty"),
        ("name,wkt\nA,POINT (1 2)\nB,POINT (1)", r"line 3, column 2 \(wkt\): .* is not a geometry"),
        ("name,wkt\nA,POINT (1 2)\nB,POINT EMPTY", "line 3.* is empty"),
        ("name,wkt\nA," + "GEOMETRYCOLLECTION(" * 5000, "nested too deeply"),
        ("name;position\nA;1, 2\nB;19 50 34 50", "line 3.* is not a pair"),
        ("name;position\nA;19 S 34 N", "both coordinates are latitudes"),
        ('[{"coordinates": [31.2, 30.0]}]', "item 1, coordinates: nothing shows which"),
        ('[{"lat": 1, "lon": 2}, {"lat": null, "lon": 2}]', "item 2, lat: the latitude is empty"),
        ('[{"a": 1}]', "no keys for a position.* 'a'"),
        ("name,Easting,Northing\nA,692700,7805100", "look projected"),
        ("x,y,crs\n692700,7805100,UTM", "not a known coordinate system"),
        ("x,y,crs\n692700,7805100,+proj=utm +nadgrids=grid.gsb", "not a known coordinate system"),
        ("name,place\nA,B", "The headings are 'name', 'place'"),
        (zipped(**{"a.csv": "", "b.csv": ""}), "holds 'a.csv' and 'b.csv'"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "archive",
)
def test_faults_name_the_file_the_place_and_the_cause(saved, text, message):
    with pytest.raises(InputError, match=rf"table\.csv.*{message}"):
        read_places(saved(text))


@pytest.mark.parametrize(
    ("cell", "is_assumed"),
    [("19°30'S 34°45'E", False), ("E 34.75, S 19.5", False), ("19.5S34.75E", False), ("-19,5 / 34,75", True)],
)
def test_the_order_in_one_cell_is_shown_or_warned_of(saved, cell, is_assumed):
    found = read_places(saved(f"name;coordinates\nA;{cell}"))
    assert (found.places[0][2:4], bool(found.warnings)) == ((34.75, -19.5), is_assumed)


class TestGis:
    @pytest.mark.parametrize("name", ["sites.shp", "sites.gpkg"])
    @pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:3857"])
    def test_layers_in_any_system(self, tmp_path, name, crs):
        path = write_places(tmp_path / name, crs)
        assert_the_places(path)
        assert [place.priority for place in read_places(path).places] == [1.125, 1]

    def test_a_zipped_shapefile_in_capitals(self, saved, tmp_path):
        write_places(tmp_path / "sites.shp")
        members = {f"data/{file.name.upper()}": file.read_bytes() for file in tmp_path.iterdir()}
        assert_the_places(saved(zipped(**members, **{"__MACOSX/data/._SITES.SHP": b""})))

    def test_a_prj_with_a_name_in_latin_1(self, tmp_path):
        prj = write_places(tmp_path / "sites.shp").with_suffix(".prj")
        prj.write_bytes(prj.read_bytes().replace(b'PROJCS["', b'PROJCS["R\xe9seau '))
        assert_the_places(tmp_path / "sites.shp")

    def test_a_projected_shapefile_without_its_prj(self, tmp_path):
        write_places(tmp_path / "sites.shp").with_suffix(".prj").unlink()
        with pytest.raises(InputError, match="look projected"):
            read_places(tmp_path / "sites.shp")

    def test_the_layer_that_fits_is_read_and_the_others_are_named(self, tmp_path):
        path = write_layer(tmp_path / "job.gpkg", [shapely.LineString([(1, 2), (3, 4)])], layer="ships", speed_kn=[12])
        write_places(path, layer="towns")
        assert_the_places(path)
        found = read_routes(path)
        assert found.routes[0].waypoints_lon_lat_deg == ((1, 2), (3, 4))
        assert "only the layer 'ships' was read, not 'towns'" in found.warnings[0]

    @pytest.mark.parametrize("name", ["sites.shp", "sites.dbf", "sites.prj", "sites.gpkg"])
    def test_damaged_bytes_give_places_or_an_input_error(self, tmp_path, name):
        path, random = tmp_path / name, np.random.default_rng(1)
        main = write_places(path if path.suffix == ".gpkg" else path.with_suffix(".shp"))
        whole = np.frombuffer(path.read_bytes(), np.uint8)
        for attempt in range(12):
            damaged = whole.copy()
            damaged[random.choice(np.flatnonzero(whole), 3)] = random.integers(0, 256, 3)
            path.write_bytes(damaged[: len(whole) // 2 if attempt == 0 else None].tobytes())
            try:
                places = read_places(main).places
            except InputError as error:
                assert str(error).startswith(str(main))
            else:
                assert all(abs(place.lon_deg) <= 180 and abs(place.lat_deg) <= 90 for place in places)

    def test_a_view_is_never_run(self, tmp_path):
        database = sqlite3.connect(write_places(tmp_path / "sites.gpkg"))
        database.executescript("ALTER TABLE sites RENAME TO kept; CREATE VIEW sites AS SELECT * FROM kept;")
        database.close()
        with pytest.raises(InputError, match="no stored layer"):
            read_places(tmp_path / "sites.gpkg")

    @pytest.mark.parametrize(
        "text",
        [
            "Easting (m),Northing (m),EPSG\n500000,10000000,32736",
            'X;Y;crs\n"500 000,0";"10 000 000,0";UTM 36S',
            "wkt\nSRID=32736;POINT(500000 10000000)",
            '{"type": "Point", "coordinates": [5e5, 1e7], "crs": {"properties": {"name": "EPSG:32736"}}}',
        ],
    )
    def test_ways_to_name_a_projection(self, saved, text):
        assert summary(saved(text))[0][1:] == pytest.approx((33, 0), abs=1e-9)

    def test_a_prj_beside_a_table_of_degrees_is_another_files(self, saved):
        saved("EPSG:32736", "table.prj")
        assert summary(saved("x,y\n1,2"))[0][1:] == (1, 2)

    def test_without_the_extra_the_message_names_the_format_and_the_extra(self, saved, tmp_path, monkeypatch):
        paths = {"shapefile": write_places(tmp_path / "a.shp"), "GeoPackage": write_places(tmp_path / "a.gpkg")}
        paths["projected"] = saved("x,y,crs\n500000,0,EPSG:32636")
        to_lon_lat.cache_clear()
        for library in ("pyogrio", "pyproj"):
            monkeypatch.setitem(sys.modules, library, None)
        for name, path in paths.items():
            with pytest.raises(InputError, match=rf"{name}.*overflight\[gis\]"):
                read_places(path)
        assert summary(saved("x,y,crs\n1,2,EPSG:7844"))[0][1:] == (1, 2)

    def test_copies_keep_their_sidecars_and_take_no_others(self, saved, tmp_path):
        names = list(names_of_copies(write_places(tmp_path / "a.shp"), ["A.csv"]))
        assert names[0] == "a-2.shp" and {Path(name).suffix for name in names} >= {".shx", ".dbf", ".prj"}
        assert list(names_of_copies(saved("x,y", "a-2.csv"), names)) == ["a-2-2.csv"]

    def test_a_run_and_a_copy_made_by_init_stand_alone(self, cli, tmp_path, checkout):
        (tmp_path / "data").mkdir()
        write_places(tmp_path / "data/sites.shp")
        (tmp_path / "data/fleet.tle").write_bytes((checkout / "configs/storm-watch/fleet.tle").read_bytes())
        item = "{tle: data/fleet.tle, select: 90120, dry_kg: 99, fuel_kg: 0, sensor: {half_angle_deg: 40}}"
        scenario = (
            f"{{epoch: 2026-09-10, targets: data/sites.shp, satellites: [{item}], tasks: [{{kind: survey, days: 1}}]}}"
        )
        (tmp_path / "job.yaml").write_text(f"problem: observation\nscenario: {scenario}\n")
        shown = json.loads(cli("check", tmp_path / "job.yaml", "--json").stdout)
        assert cli("init", tmp_path / "copy", "--from", tmp_path / "job.yaml").returncode == 0
        assert cli("run", tmp_path / "job.yaml", "--rounds", 1, "--jobs", 1, "--out", tmp_path / "run").returncode == 0
        (tmp_path / "data").rename(tmp_path / "gone")
        for folder in ("copy", "run"):
            own = json.loads(cli("check", tmp_path / folder, "--json").stdout)
            assert (own["targets"], own["satellites"]) == (shown["targets"], shown["satellites"])


def test_a_geonames_dump_may_have_titles_and_its_faults_are_named(saved):
    row = "7\tBeira\t\t\t{}\t34.84\tP" + "\t" * 10 + "10\tUTC\t2024-01-01\n"
    (place,) = read_places(saved("Towns of the coast\n\n" + row.format(-19.84))).places
    assert place[:4] == (7, "Beira", 34.84, -19.84)
    with pytest.raises(InputError, match=r"line 1, column 5 \(latitude\): the latitude is empty"):
        read_places(saved(row.format("n/a")))

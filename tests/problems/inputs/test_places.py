import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from overflight.problems.errors import InputError
from overflight.problems.inputs.places import read_places

EXPECTED = [(1, "São Paulo", -46.625, -23.5), (2, "Tokyo", 139.75, 35.5)]
PLAIN = "id,name,lon_deg,lat_deg\n1,São Paulo,-46.625,-23.5\n2,Tokyo,139.75,35.5\n"
SAME_PLACES = {
    "plain": PLAIN,
    "tabs": PLAIN.replace(",", "\t"),
    "blanks": PLAIN.replace(",", " "),
    "blanks after commas": PLAIN.replace(",", ", "),
    "semicolons and decimal commas": PLAIN.replace(",", ";").replace(".", ","),
    "blanks and decimal commas": PLAIN.replace(",", " ").replace(".", ","),
    "quoted decimal commas": 'name,lon,lat\n"São Paulo","-46,625","-23,5"\nTokyo,"139,75","35,5"',
    "Excel's hint": "sep=;\n" + PLAIN.replace(",", ";"),
    "title and empty rows": "Flood sites, lat and lon,,\n,,,\n\n" + PLAIN.replace("\n2", "\n,,,\n\n2") + ",,,\n",
    "comments": "# name, lat, lon\n" + PLAIN.replace("\n2", "\n# Asia\n2"),
    "commented header": "# " + PLAIN.replace(",", " "),
    "# for the id": PLAIN.replace("id,", "#,"),
    "# for the id, with blanks": PLAIN.replace("id,", "#,").replace(",", " "),
    "note below": PLAIN + "\nSource: our survey\n",
    "total": PLAIN + "Total,,93.125,12\n",
    "joined files": PLAIN.replace("\n2", "\n\ufeffid,name,lon_deg,lat_deg\n2"),
    "other names and order": "LATITUDE,Remark,City,Longitude (°E)\n-23.5,wet,São Paulo,-46.625\n35.5,,Tokyo,139.75",
    "prefixes": "siteName,decimalLatitude,target_lon,lat_error\nSão Paulo,-23.5,-46.625,1\nTokyo,35.5,139.75,2",
    "x and y": "X,Y,Name\n-46.625,-23.5,São Paulo\n139.75,35.5,Tokyo",
    "Chinese headings": "名称,经度,纬度\nSão Paulo,-46.625,-23.5\nTokyo,139.75,35.5",
    "row of units": PLAIN.replace("\n1", "\n,,deg,°\n1"),
    "0 to 360": PLAIN.replace("-46.625", "313.375"),
    "range in the heading": PLAIN.replace("-46.625", "313.375").replace("lon_deg", "lon (0 to 360)"),
    "full-width commas": PLAIN.replace(",", "，"),
    "west is positive": "name,Longitude (°W),lat\nSão Paulo,46.625,-23.5\nTokyo,220.25,35.5",
    "typographic minus": PLAIN.replace("-", "−"),
    "ids as floats": PLAIN.replace("\n1", "\n1.0").replace("\n2", "\n2.0"),
    "hemispheres": "name lat lon\nSão Paulo 23.5 S 46.625 W\nTokyo 35.5°N 139.75°E",
    "minutes and seconds": "name,lat,lon\nSão Paulo,23°30'S,46°37'30\"W\nTokyo,35°30′N,139°45′00″E",
    "hemisphere columns": "name,lat,N/S,lon,E/W\nSão Paulo,23.5,S,46.625,W\nTokyo,35.5,N,139.75,E",
    "hemisphere columns apart": "name,lat,lon,lat_ref,lon_ref\nSão Paulo,23.5,46.625,S,W\nTokyo,35.5,139.75,N,E",
    "minute columns": "name,lat_deg,lat_min,lon_deg,lon_min\nSão Paulo,-23,30,-46,37.5\nTokyo,35,30,139,45",
    "aligned": "Name        Lon (deg)  Lat (deg)\n---------\nSão Paulo   -46.625    -23.5\nTokyo       139.75     35.5",
    "Markdown": "| name | lon | lat |\n|---|--:|--:|\n| São Paulo | -46.625 | -23.5 |\n| Tokyo | 139.75 | 35.5 |",
    "line break in a cell": PLAIN.replace("São Paulo", '"São\nPaulo"'),
    "no header, longitude first": PLAIN.partition("\n")[2],
    "no header, latitude first": "São Paulo;-23,5;-46,625\nTokyo;35,5;139,75",
}


def summary(path, **options):
    return [place[:4] for place in read_places(path, **options).places]


def point(coordinates, **properties):
    return {"type": "Feature", "properties": properties, "geometry": {"type": "Point", "coordinates": coordinates}}


def collection(*features, **members):
    return json.dumps({"type": "FeatureCollection", "features": features, **members})


@pytest.mark.parametrize("form", SAME_PLACES)
def test_the_same_places_however_they_are_written(saved, form):
    assert summary(saved(SAME_PLACES[form])) == EXPECTED


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_encodings(saved, encoding):
    assert summary(saved(PLAIN.replace("\n", "\r\n"), encoding=encoding)) == EXPECTED


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name,lon,lat\nA,1,2\nTokyo,35.5,139.75", r"line 3, column 3 \(lat\): .*'139.75'.* look swapped"),
        ("name,lon,lat\nLima,12.05S,77.04W", r"line 2, column 2 \(lon\): .* look swapped"),
        ("name,lon,lat\nA,1,2\n\nB,,3", r"line 4, column 2 \(lon\): the longitude is empty"),
        ("name,lon,lat\nA,1,2\nB,,", r"line 3, column 2 \(lon\): the longitude is empty"),
        ("name,lon,lat\nA,1,2\n\nNew York,,", r"line 4, column 2 \(lon\): the longitude is empty"),
        ("Longitude (W),lat\n-74,40", r"line 2, column 1 .* can be read two ways"),
        ("name,lon,lat\nA,1,#N/A", r"line 2, column 3 \(lat\): the latitude is empty"),
        ("id,lon,lat\n7,1,2\n8,1,3\n7.0,1,4", r"line 4, column 1 \(id\): duplicate id '7': line 2"),
        ("id,lon,lat\nA,1,2\nA,1,3", r"line 3, column 1 \(id\): duplicate id 'A'"),
        ("name,lon,lat\nParis,2,35,48,85", r"line 2: 5 cells, but the header has 3.*decimal comma"),
        ("name lon lat\nParis 2.35 48.85 5", r"line 2: 4 cells, but the header has 3"),
        ("name lon lat weight\nParis 48.85 5", r"line 2: 3 cells, but the header has 4"),
        ('name,lon,lat\n"A,1,2\nB,3,4', r"line 2: a quote opens here"),
        ('name,lon,lat\n"A,1,2\n"B",3,4', r"line 2: a quote opens here"),
        ("Paris,2.35,48.85\nRome,12.5,41.9", r"no header to say which column is which"),
        ("name,lon,lattitude\nA,1,2", r"line 1: no column is headed as the latitude.*'lattitude'"),
        ("lat,lon,latitude\n1,2,3", r"line 1: columns 1 \('lat'\) and 3 \('latitude'\)"),
        ("x,y\n448251.8,5411932.7", r"line 2, column 2 \(y\): .* beyond ±90°\. The coordinates look projected"),
        ("lon,lat\n400,10", r"line 2, column 1 \(lon\): .* beyond ±360°"),
        ("lon (km),lat\n4,10", r"line 1: the unit of column 1"),
        ("lon,lat,priority\n1,2,high", r"line 2, column 3 \(priority\): 'high' is not a number"),
        ("lon,lat,priority\n1,2,-1", r"can't be negative"),
        ("lon,lat,priority\n1,2,0", r"every priority is zero"),
        ("lon;lat;priority\n1,5;2,5;1.500", r"line 2, column 3 \(priority\): '1.500' may have"),
        ("lon,lat,height_km\n1,2,760", r"line 2, column 3 \(height_km\): .* not on the ground"),
        ("lon,lat,mask_deg\n1,2,95", r"line 2, column 3 \(mask_deg\): .* not 95°"),
        ("name,lon,lat\n", r"no rows below it"),
        ("\n\n", r"it is empty"),
        (collection(point([1, 2]), point([35.5, 139.75])), r"feature 2, latitude: .* look swapped"),
        (collection(point([1, None])), r"feature 1, latitude: the latitude is empty"),
        (collection({"type": "Feature", "geometry": None}), r"feature 1: the feature has no geometry"),
        (collection({"type": "LineString", "coordinates": [[1, 2]]}), r"feature 1: expected a Point, found 'LineS"),
        (collection(point([1, 2]), crs={"properties": {"name": "EPSG:1"}}), r"not a known coordinate system"),
        ('{"type": "Point",\n "coordinates": [1, 2],}', r"line 2, column \d+: not valid JSON"),
        ('{"answer": 42}', r"JSON, but neither GeoJSON nor a list"),
        ("[" * 100_000, r"nested too deeply"),
    ],
    ids=lambda value: value[:30],
)
def test_faults_name_the_file_the_place_and_the_cause(saved, text, message):
    with pytest.raises(InputError, match=rf"table\.csv.*{message}"):
        read_places(saved(text))


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("lon,lat,priorty\n1,2,3", "'priorty' is not used. Did you mean 'priority'?"),
        ("lon,lat,weight\n1,2,3\n1,3,", "line 3: no priority, so it is 1"),
        ("lon,lat,elevation\n1,2,300", "read as metres"),
        ("lon,lat\n0,0", "line 2: the position is 0°, 0°"),
        ("name,lon,lat\n#1 depot,1,2\nB,3,4", "line 2: left out as a comment"),
        ("id,lon,lat\nT-1,1,2", "line 2: solution files need whole numbers"),
    ],
)
def test_assumptions_are_said(saved, text, warning):
    (said,) = read_places(saved(text)).warnings
    assert warning in said


def test_a_plain_file_gives_no_warning(saved):
    assert read_places(saved(PLAIN)).warnings == ()


def test_missing_and_text_ids_take_free_numbers(saved):
    places = summary(saved("id,lon,lat\n,1,2\n5,1,3\nDam,1,4"), noun="city")
    assert [place[:2] for place in places] == [(6, "city 6"), (5, "city 5"), (7, "Dam")]
    assert summary(saved("lon,lat\n1,2"), first_id=40) == [(40, "target 40", 1, 2)]


def test_names_stay_text(saved):
    names = ["NA", "007", "=1+2", "<b>x</b>", "Area 51", "北京"]
    path = saved("name,lon,lat\n" + "".join(f"{name},1,2\n" for name in names))
    assert [place.name for place in read_places(path).places] == names


def test_units_of_optional_columns(saved):
    path = saved("station,lon_rad,lat_rad,Altitude [ft],Min elevation (deg),Weight (1-5)\nA,1,-0.5,1000,7.5,4")
    (place,) = read_places(path).places
    assert place[2:7] == pytest.approx((57.29577951308232, -28.64788975654116, 4, 0.3048, 7.5))
    assert place.where.endswith("table.csv, line 2")


def test_workbook_with_a_cover_sheet_a_title_and_a_margin(saved, workbook):
    rows = [
        ["Sites"],
        [],
        [None, "Name", "Lon", "Lat"],
        [None, "São Paulo", -46.625, "23,5°S"],
        [],
        [None, "Tokyo", 139.75, 35.5],
    ]
    assert summary(saved(workbook(Cover=[["Read me"]] * 9, Sites=rows), "t.xlsx")) == EXPECTED


def test_workbook_with_a_row_of_dashes(saved, workbook):
    rows = [["id", "name", "lon", "lat"], [None, "---", "-", "-"], *map(list, EXPECTED)]
    assert summary(saved(workbook(Rule=[["-"]], Sites=rows), "t.xlsx")) == EXPECTED


def test_workbook_faults_name_the_sheet_and_row(saved, workbook):
    content = workbook(Cover=[["Read me"]], Sites=[["lon", "lat"], [], [1, None]])
    with pytest.raises(InputError, match=r"t\.xlsx, sheet 'Sites', row 3, column 2 \(lat\): the latitude is empty"):
        read_places(saved(content, "t.xlsx"))
    with pytest.raises(InputError, match="damaged"):
        read_places(saved(content[:-100], "t.xlsx"))


def test_workbook_with_two_tables_says_which_was_read(saved, workbook):
    found = read_places(saved(workbook(Old=[["lon", "lat"], [1, 2]], New=[["lon", "lat"], [3, 4]])))
    assert found.places[0].lon_deg == 1
    assert "only the sheet 'Old' was read, not 'New'" in found.warnings[0]


def test_workbook_with_csv_lines_in_one_column(saved, workbook):
    assert summary(saved(workbook(Sheet=[[line] for line in PLAIN.splitlines()]))) == EXPECTED


def test_geojson(saved):
    first = point([-46.625, -23.5, 760], Name="São Paulo", priority=1.125, lat=0) | {"id": 1}
    second = {"type": "Feature", "id": 2, "geometry": {"type": "MultiPoint", "coordinates": [[1, 2], [3, 4]]}}
    places = read_places(saved(collection(first, second), "t.geojson", "utf-16")).places
    assert [place[:6] for place in places] == [
        (1, "São Paulo", -46.625, -23.5, 1.125, 0.76),
        (2, "target 2", 1, 2, 1, 0),
        (3, "target 3", 3, 4, 1, 0),
    ]


def test_official_ctoc9b_cities(shared):
    places = read_places(shared / "data/ctoc9b/city.txt", "city").places
    assert places[0][:5] == (1, "北京", 116.4, 39.9, 5)
    assert (len(places), sum(place.priority for place in places)) == (108, 229)


@given(
    st.lists(st.sampled_from([*'\n\n,,; \t"#-.°|', "lon", "lat", "name", "id", "height", "1", "95", "S"]), max_size=25)
)
def test_any_text_gives_places_in_range_or_an_input_error(tmp_path_factory, pieces):
    path = tmp_path_factory.getbasetemp() / "any.csv"
    for start in ("", "name,lon,lat\n", "id name lat lon\n"):
        path.write_text(start + "".join(pieces), encoding="utf-8")
        try:
            places = read_places(path).places
        except InputError:
            continue
        assert all(abs(place.lon_deg) <= 180 and abs(place.lat_deg) <= 90 for place in places)

import json
from datetime import UTC, datetime, timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st

from overflight.problems.errors import InputError
from overflight.problems.inputs.routes import read_routes
from overflight.problems.inputs.times import CampaignSpan

START = datetime(2026, 3, 1, tzinfo=UTC)
PERIOD = CampaignSpan(START, START + timedelta(days=2))
FIXES = [(START, -60.0, 15.0), (START + timedelta(hours=6), -61.0, 15.5), (START + timedelta(hours=30), -62.5, 16.0)]


def each(template, fixes=FIXES):
    values = [
        {"t": t, "iso": t.isoformat(), "lon": lon, "lat": lat, "n": n} for n, (t, lon, lat) in enumerate(fixes, 1)
    ]
    return "".join(
        template.format(**own, west=-own["lon"], tenths=(own["lat"] * 10, own["lon"] * -10)) for own in values
    )


def feature(geometry, coordinates, **properties):
    return {"type": "Feature", "properties": properties, "geometry": {"type": geometry, "coordinates": coordinates}}


LINE = [fix[1:] for fix in FIXES]
SAME_TRACK = {
    "newest first": "name,time,lon,lat\n" + each("A,{iso},{lon},{lat}\n", FIXES[::-1]),
    "each row twice": "name,time,lon,lat\n" + each("A,{iso},{lon},{lat}\n") * 2,
    "names in either case": "name,time,lon,lat\n" + each("a,{iso},{lon},{lat}\n").replace("a", "A", 1),
    "names typed unevenly": "name,time,lon,lat\n"
    + each("{n}?,{iso},{lon},{lat}\n").replace("1?", "A").replace("2?", "A.").replace("3?", "Ａ"),
    "numbered rows": "id,storm,datetime,lon,lat\n" + each("{n},A,{iso},{lon},{lat}\n"),
    "date and time": "Name;Datum;Uhrzeit;Länge;Breite\n" + each("A;{t:%d.%m.%Y};{t:%H:%M};{lon};{lat}\n"),
    "clock without its zeros": "name,date,time,lon,lat\n" + each("A,{t:%Y%m%d},{t.hour}00,{lon},{lat}\n"),
    "parts": "name,year,month,day,hour,lon,lat\n" + each("A,{t.year},{t.month},{t.day},{t.hour},{lon},{lat}\n"),
    "zone in a column": "name,local_time,tz,lon,lat\n" + each("A,{t:%F %R},Africa/Accra,{lon},{lat}\n"),
    "local beside UTC": "name,time_local,time_utc,lon,lat\n" + each("A,2026-01-0{n},{t:%F %R},{lon},{lat}\n"),
    "row of units": "name,time,longitude,latitude\n,UTC,degrees_east,degrees_north\n" + each("A,{iso},{lon},{lat}\n"),
    "voyage plan": "Route,No,Name,ETA,Lon,Lat\n" + each("A,{n},Buoy {n},{iso},{lon},{lat}\n"),
    "Danish AIS": "# Timestamp,Type of mobile,MMSI,Latitude,Longitude,SOG,Name,ETA\n"
    + "01/03/2026 01:00:00,Class A,219000001,91.000000,181.000000,,,\n01/03/2026 01:00:00,Base,2190064,55,10,,,\n"
    + each("{t:%d/%m/%Y %T},Class A,219000001,{lat},{lon},1{n},A,09/03/2026 00:00:00\n"),
    "ATCF": each("AL, 01, {t:%Y%m%d%H},   , BEST, 0, {tenths[0]:.0f}N, {tenths[1]:.0f}W, 50" + ", 0" * 18 + ", A,\n"),
    "GPX": "<gpx><wpt lat='1' lon='2'/><trk><name>A</name>"
    + each("<trkseg><trkpt lon='{lon}' lat='{lat}'><time>{iso}</time></trkpt></trkseg>")
    + "</trk></gpx>",
    "KML track": "<kml><Placemark><name>A</name><gx:Track>"
    + each("<when>{iso}</when>")
    + each("<gx:coord>{lon} {lat} 0</gx:coord>")
    + "</gx:Track></Placemark></kml>",
    "KML points": "<kml><Folder><name>A</name>"
    + "<Placemark><LineString><coordinates>1,2 3,4</coordinates></LineString></Placemark>"
    + each(
        "<Placemark><name>{n}</name><TimeStamp><when>{iso}</when></TimeStamp>"
        "<Point><coordinates>{lon},{lat}</coordinates></Point></Placemark>"
    )
    + "</Folder></kml>",
    "GeoJSON line": json.dumps(feature("LineString", LINE, name="A", coordTimes=[t.isoformat() for t, *_ in FIXES])),
    "GeoJSON points": json.dumps([feature("Point", xy, id="E1", title="A", date=t.isoformat()) for t, *xy in FIXES]),
    "JSON": json.dumps([{"name": "A", "track": [{"ts": t.timestamp(), "lon": x, "lat": y} for t, x, y in FIXES]}]),
}


def fixes_of(route):
    return [(time, *waypoint) for time, waypoint in zip(route.times, route.waypoints_lon_lat_deg, strict=True)]


@pytest.mark.parametrize("form", SAME_TRACK)
def test_the_same_track_however_it_is_written(saved, form):
    (route,) = read_routes(saved(SAME_TRACK[form]), period=PERIOD).routes
    assert (route.name, fixes_of(route), route.speed_km_s) == ("A", FIXES, None)


@given(st.permutations([(ship, fix) for ship in (7, 8) for fix in FIXES]))
def test_rows_of_several_ships_may_come_in_any_order(tmp_path_factory, rows):
    path = tmp_path_factory.getbasetemp() / "ais.csv"
    path.write_text("mmsi,time,lon,lat\n" + "".join(f"{ship},{t},{lon + ship},{lat}\n" for ship, (t, lon, lat) in rows))
    found = {route.id: fixes_of(route) for route in read_routes(path).routes}
    assert found == {ship: [(t, lon + ship, lat) for t, lon, lat in FIXES] for ship in (7, 8)}


@given(
    st.sampled_from(list(SAME_TRACK.values())),
    st.integers(0, 999),
    st.integers(0, 12),
    st.text('01-.,: \n<>"[]', max_size=3),
)
def test_a_damaged_file_gives_ordered_tracks_or_an_input_error(tmp_path_factory, text, start, length, patch):
    path, start = tmp_path_factory.getbasetemp() / "damaged", start % len(text)
    path.write_text(text[:start] + patch + text[start + length :], encoding="utf-8")
    try:
        routes = read_routes(path, period=PERIOD).routes
    except InputError as error:
        assert str(error).startswith(str(path))
    else:
        assert routes and all(list(route.times) == sorted(set(route.times)) for route in routes)


def test_a_second_fix_at_one_instant_is_left_out_if_it_is_near(saved):
    found = read_routes(saved("name,time,lon,lat\n" + each("A,{iso},{lon},{lat}\nA,{iso},{lon}01,{lat}\n")))
    assert fixes_of(found.routes[0]) == FIXES
    assert [warning.partition("csv, ")[2][:23] for warning in found.warnings] == ["lines 3, 5, 7: left out"]


def test_storms_of_one_number_in_two_seasons_are_two(saved):
    rows = each("2026060N1,1,UNNAMED,{iso},{lat},{lon}\n") + each("2026060S2,1,UNNAMED,{iso},-{lat},{lon}\n")
    assert len(read_routes(saved("SID,NUMBER,NAME,ISO_TIME,LAT,LON\n" + rows)).routes) == 2


@pytest.mark.parametrize("last", ["speed_kn", "time"])
def test_waypoints_that_are_numbered_within_each_route(saved, last):
    cell = "12" if last == "speed_kn" else "{iso}"
    rows = "".join(each(f"{name},{{n}},{name}{{n}},{{lon}},{{lat}},{cell}\n") for name in "AB")
    routes = read_routes(saved(f"Route,No,Name,Lon,Lat,{last}\n{rows}")).routes
    assert [(route.name, list(route.waypoints_lon_lat_deg)) for route in routes] == [("A", LINE), ("B", LINE)]


def test_beside_a_speed_a_column_that_holds_no_instants_is_warned_of(saved):
    found = read_routes(saved("name,lon,lat,speed_kn,time\n" + each("A,{lon},{lat},12,0{n}:00\n")), period=PERIOD)
    assert (found.routes[0].times, found.ignored) == ((), ("time",))
    assert "looks like a time" in found.warnings[0]


def test_an_arrival_at_the_voyages_end_is_no_time_of_a_waypoint(saved):
    found = read_routes(saved("name,lon,lat,speed_kn,ETA\n" + each("A,{lon},{lat},12,2026-03-09\n")))
    assert (found.routes[0].times, found.ignored) == ((), ("ETA",))
    assert "looks like a time" in found.warnings[0]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("A,2026-03-01,1,2\nA,,3,4\nA,2026-03-03,5,6", r"line 3, column 2 \(time\): a waypoint of 'A' has no time"),
        ("A,2026-03-01,1,2\nA,2026-03-01,3,4", r"line 3.* km from where line 2 has it at the same time"),
        ("A,2026-03-01 00:00,1,2\nA,2026-03-01 00:01,3,4", r"line 3.* 60 s earlier; the limit is 1 km/s"),
        ("A,2026-03-01,1,2\nA,noon,3,4", r"line 3, column 2 \(time\): 'noon' is not a date"),
        ("A,06:00,1,2\nA,12:00,3,4", r"line 2.* '06:00' is not a date"),
        ("A,2026-03-01,1,2", r"line 2.* only one waypoint"),
    ],
)
def test_faults(saved, rows, message):
    with pytest.raises(InputError, match=rf"table\.csv, {message}"):
        read_routes(saved("name,time,lon,lat\n" + rows), period=PERIOD)


def test_ships_that_were_each_heard_once_are_not_joined(saved):
    with pytest.raises(InputError, match="only one waypoint"):
        read_routes(saved("mmsi,time,lon,lat\n" + each("{n},{iso},{lon},{lat}\n")))

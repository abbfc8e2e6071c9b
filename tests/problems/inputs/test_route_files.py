import json

import pytest

from overflight.problems.errors import InputError
from overflight.problems.inputs.routes import read_routes

KNOT_KM_S = 1.852 / 3600
WAYPOINTS = [((170, 10), (-170, 12)), ((1, 2), (3, 4), (5, 6))]


@pytest.mark.parametrize(
    "text",
    [
        "id,lon,lat,speed_kn\n1,170,10,12\n1,190,12,12\n2,1,2,20\n2,3,4,20\n2,5,6,20",
        "Ship;Lon;Lat;Speed (knots)\nA;170;10;12,0\n;-170;12;\n\nB;1;2;20\n;3;4;\n;5;6;",
        "id,ship,lon,lat,speed\n1,A,170,10,12 kn\n2,A,-170,12,12 kn\n3,B,1,2,20kt\n4,B,3,4,\n5,B,5,6,",
        "id,seq,lon,lat,speed_kn\n1,2,-170,12,12\n2,3,5,6,20\n1,1,170,10,12\n2,1,1,2,20\n2,2,3,4,20",
        "route_id,waypoint_name,lon,lat,speed_kn\n1,a,170,10,12\n1,b,-170,12,\n2,c,1,2,20\n2,c,1,2,\n2,d,3,4,\n2,e,5,6,",
    ],
)
def test_the_same_routes_however_they_are_written(saved, text):
    routes = read_routes(saved(text)).routes
    assert [route.id for route in routes] == [1, 2]
    assert [route.waypoints_lon_lat_deg for route in routes] == WAYPOINTS
    assert [route.speed_km_s for route in routes] == pytest.approx([12 * KNOT_KM_S, 20 * KNOT_KM_S])


@pytest.mark.parametrize(
    ("heading", "speed_km_s"),
    [("speed_m_s", 0.036), ("Speed [km/h]", 0.01), ("SOG (kn)", 0.01852), ("speed in mph", 0.01609344)],
)
def test_units_of_speed(saved, heading, speed_km_s):
    (route,) = read_routes(saved(f"name,lon,lat,{heading}\nA,1,2,36\nA,3,4,36"), first_id=201).routes
    assert (route.id, route.name, route.speed_km_s) == (201, "A", pytest.approx(speed_km_s))


def test_geojson_lines_and_a_line_cut_at_the_date_line(saved):
    cut = {"type": "MultiLineString", "coordinates": [[[170, 10], [180, 11]], [[-180, 11], [-170, 12]]]}
    whole = {"type": "LineString", "coordinates": [[1, 2], [3, 4]]}
    features = [
        {"type": "Feature", "properties": {"name": "A", "speed_m_s": 8, "priority": 3}, "geometry": geometry}
        for geometry in (cut, whole)
    ]
    routes = read_routes(saved(json.dumps({"type": "FeatureCollection", "features": features}))).routes
    assert [route[:5] for route in routes] == [
        (1, "A", ((170, 10), (180, 11), (-170, 12)), 0.008, 3),
        (2, "A", ((1, 2), (3, 4)), 0.008, 3),
    ]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("id,lon,lat,speed\n1,1,2,10\n1,3,4,10", r"line 2, column 4 \(speed\): the speed has no unit"),
        ("id,lon,lat\n1,1,2\n1,3,4", r"line 2: .* has no speed.* and no time for each waypoint"),
        ("id,lon,lat,speed_kn\n1,1,2,\n1,3,4,", r"line 2.* has no speed"),
        ("id,lon,lat,speed_kn\n1,1,2,10\n1,3,4,11", r"line 3.* a route has one speed, but line 2"),
        ("id,lon,lat,speed_km_s\n1,1,2,10\n1,3,4,10", r"line 2.* not 10000 m/s"),
        ("id,lon,lat,speed_kn\n1,1,2,10\n2,3,4,10\n2,5,6,10", r"line 2.* only one waypoint"),
        ("id,lon,lat,speed_kn\n1,1,2,9\n1,3,4,9\n2,1,2,9\n2,3,4,9\n1,5,6,9", r"line 6.* duplicate id '1'"),
        ("id,seq,lon,lat,speed_kn\n1,1,1,2,9\n1,1,3,4,9", r"line 3.* a waypoint of this number too"),
        ("id,lon,lat,speed_kn\n1,1,2,9\n1,37.5,140.6,9", r"line 3.* look swapped"),
    ],
)
def test_faults(saved, text, message):
    with pytest.raises(InputError, match=rf"table\.csv, {message}"):
        read_routes(saved(text))

"""Which ground a polygon or a box means, against pyproj's areas on the same sphere."""

import json

import numpy as np
import pyproj
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from overflight.models.regions import area_km2
from overflight.problems.errors import InputError
from overflight.problems.inputs.places import read_places

SPHERE = pyproj.Geod(a=6371e3, b=6371e3)


def read_polygon(folder, *rings, **members):
    path = folder / "area.geojson"
    path.write_text(
        json.dumps({"type": "Polygon", "coordinates": [np.asarray(own).tolist() for own in rings]} | members)
    )
    found = read_places(path, are_orders=True)
    return found.places[0].region, " ".join(found.warnings)


def box(first, second):
    return [[first, 10], [second, 10], [second, 30], [first, 30], [first, 10]]


def width_deg(region):
    return np.degrees(area_km2(region) / 6371**2 / (np.sin(np.radians(30)) - np.sin(np.radians(10))))


@pytest.mark.parametrize(
    ("ring", "inside_deg", "wide_deg", "warns"),
    [
        (box(-10, 180), 90, 190, True),
        (box(180, -10), 90, 190, True),
        (box(-180, 20), -90, 200, True),
        (box(170, -25), 72, 195, True),
        (box(-120, 120), 0, 240, True),
        (box(120, -120), 179, 120, True),
        (box(170, -170), 179, 20, False),
        (box(-170, 170), 179, 20, True),
        (box(170, -180), 175, 10, False),
        (box(170, 190), 179, 20, False),
        (box(100, 300), -170, 200, True),
        (box(350, 10), 0, 20, False),
        (box(-180, 180), 0, 360, False),
        (box(0, 360), 1, 360, False),
    ],
)
def test_a_box_runs_by_the_rule(tmp_path, ring, inside_deg, wide_deg, warns):
    region, warnings = read_polygon(tmp_path, ring)
    assert shapely.contains_xy(region, inside_deg, 20)
    assert width_deg(region) == pytest.approx(wide_deg)
    assert ("more than 180°" in warnings) == warns


def test_a_wide_triangle_does_not_hold_a_pole_and_an_arctic_one_does(tmp_path):
    assert shapely.contains_xy(read_polygon(tmp_path, [[-100, 0], [100, 0], [0, 50]])[0], 0, [20, 80]).tolist() == [
        1,
        0,
    ]
    assert shapely.contains_xy(read_polygon(tmp_path, [[0, 70], [120, 72], [-120, 75]])[0], 170, 89)


def test_a_wide_box_in_a_projection_runs_as_it_does_there(tmp_path):
    ring = np.transpose(
        pyproj.Transformer.from_crs(4326, 3857, always_xy=True).transform(*np.transpose(box(-170, 170)))
    )
    assert width_deg(read_polygon(tmp_path, ring, crs="EPSG:3857")[0]) == pytest.approx(340)


@pytest.mark.parametrize(
    ("headings", "cells", "wide_deg"),
    [
        ("min_lon,min_lat,max_lon,max_lat", "-170,10,170,30", 340),
        ("North,South,East,West", "30N,10N,170W,170E", 20),
        ("xmin,ymin,xmax,ymax", "-180,10,180,30", 360),
        ("lon_west,lon_east,lat_south,lat_north", "5,6,10,30", 1),
        ("left,bottom,right,top", "5,10,7,30", 2),
    ],
)
def test_a_box_in_four_columns(saved, headings, cells, wide_deg):
    record = dict(zip(headings.split(","), cells.split(","), strict=True))
    for text in (f"name,{headings}\nA,{cells}\n", json.dumps([record])):
        found = read_places(saved(text), are_orders=True)
        assert width_deg(found.places[0].region) == pytest.approx(wide_deg)
        assert found.warnings == ()


def test_a_box_that_is_upside_down_is_refused(saved):
    with pytest.raises(InputError, match=r"line 2, column 4 \(north\): a box needs its north above its south"):
        read_places(saved("west,south,east,north\n1,30,2,10\n"), are_orders=True)


LONGITUDES = st.floats(-180, 180) | st.floats(170, 180)
LATITUDES = st.floats(-89, 89) | st.floats(75, 89) | st.floats(-89, -75)


@settings(max_examples=60)
@given(LONGITUDES, LATITUDES, st.lists(st.floats(300, 3000), min_size=4, max_size=9), st.booleans())
def test_a_random_polygon_has_pyprojs_area(tmp_path_factory, lon_deg, lat_deg, radii_km, is_reversed):
    count = len(radii_km)
    azimuths_deg = (np.arange(count) + 0.37) * 360 / count
    corners = np.transpose(SPHERE.fwd([lon_deg] * count, [lat_deg] * count, azimuths_deg, 1e3 * np.array(radii_km))[:2])
    edges = zip(corners, np.roll(corners, -1, axis=0), strict=True)
    ring = np.vstack([[first, *SPHERE.npts(*first, *second, 150)] for first, second in edges])
    region, _ = read_polygon(tmp_path_factory.mktemp("area"), ring[::-1] if is_reversed else ring)
    assert area_km2(region) == pytest.approx(abs(SPHERE.polygon_area_perimeter(*corners.T)[0]) / 1e6, rel=2e-3)


def side_of_swath(i_deg, node_deg, across_deg, along_deg):
    along, across = np.radians(along_deg), np.radians(across_deg)
    points = np.column_stack([np.cos(along), np.sin(along), np.full(len(along), np.tan(across))]) * np.cos(across)
    x, y, z = Rotation.from_euler("xz", [i_deg, node_deg], degrees=True).apply(points).T
    return np.degrees([np.arctan2(y, x), np.arcsin(z)]).T


@pytest.mark.parametrize("i_deg", [5, 51.6, 88, 97.5])
@pytest.mark.parametrize("length_deg", [340, 360, 380])
def test_a_swath_round_the_earth_is_its_strip(tmp_path, i_deg, length_deg):
    along_deg = np.linspace(20, 20 + length_deg, 721)
    left, right = (side_of_swath(i_deg, 40, across_deg, along_deg) for across_deg in (6.5, -6.5))
    strip_km2 = 6371**2 * np.radians(min(length_deg, 360)) * 2 * np.sin(np.radians(6.5))
    assert area_km2(read_polygon(tmp_path, np.vstack([left, right[::-1]]))[0]) == pytest.approx(strip_km2, rel=5e-3)
    if length_deg == 360:
        assert area_km2(read_polygon(tmp_path, left[:-1], right[:-1])[0]) == pytest.approx(strip_km2, rel=5e-3)

"""Windows, off-nadir limits and radii, as people write them."""

from datetime import UTC, datetime, timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st

from overflight.problems.errors import InputError
from overflight.problems.inputs.old_formats import OldFolder, reading_folder
from overflight.problems.inputs.orders import Order
from overflight.problems.inputs.places import read_places
from overflight.problems.inputs.routes import read_routes
from overflight.problems.inputs.times import CampaignSpan

START, END = datetime(2026, 3, 2, 12, tzinfo=UTC), datetime(2026, 3, 14, tzinfo=UTC)
PERIOD = CampaignSpan(START - timedelta(days=1), END)


def read(path):
    return read_places(path, period=PERIOD, are_orders=True)


def table(headings, cells):
    return f"name,lon,lat,{headings}\nA,34,-19,{cells}\n"


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        ("start_time,end_time", "2026-03-02T12:00:00Z,2026-03-14T00:00:00Z"),
        ("Window start (UTC+2),Window end (UTC+2)", "2026-03-02 14:00,2026-03-14 02:00"),
        ("startTime,endTime", "02/03/2026 12:00,14/03/2026 00:00"),
        ("from,to", "2 Mar 2026 12:00,2026-03-13"),
        ("not_before,deadline", "1772452800,2026-03-14T00:00Z"),
        ("start_date,start_time,end_date,end_time", "2026-03-02,12:00,2026-03-13,"),
        ("start_time_h,end_date", "24,13.03.2026"),
        ("start,end,timezone", "2026-03-02 21:00,2026-03-14 09:00,Asia/Tokyo"),
    ],
)
def test_the_same_window_however_it_is_written(saved, headings, cells):
    found = read(saved(table(headings, cells)))
    assert (found.places[0].order, found.ignored) == (Order(START, END), ())


def test_a_placemarks_time_span_is_its_window(saved):
    span = "<TimeSpan><begin>2026-03-02T12:00:00Z</begin><end>2026-03-14T00:00:00Z</end></TimeSpan>"
    path = saved(f"<kml><Placemark>{span}<Point><coordinates>34,-19</coordinates></Point></Placemark></kml>")
    assert read(path).places[0].order == Order(START, END)


@pytest.mark.parametrize(
    ("headings", "cells", "order"),
    [
        ("max_off_nadir_deg,radius_km", "10,50", Order(None, None, 10, 50)),
        ("Max. off-nadir (°),Radius (m)", "10,500", Order(None, None, 10, 0.5)),
        ("maxOffNadir,radius", "10°,2 nm", Order(None, None, 10, 3.704)),
        ("start_time,max_off_nadir_deg,radius_km", ",n/a,0", Order()),
    ],
)
def test_angles_and_radii(saved, headings, cells, order):
    (place,) = read(saved(table(headings, cells))).places
    assert (place.order, place.region is not None) == (order, bool(order.radius_km))


@pytest.mark.parametrize(("headings", "cells"), [("from,to", "Beira,Dondo"), ("radius", "500")])
def test_what_is_not_plainly_a_limit_is_not_used_and_is_warned_of(saved, headings, cells):
    found = read(saved(table(headings, cells)))
    assert (found.places[0].order, found.ignored) == (Order(), tuple(headings.split(",")))
    assert "not used" in found.warnings[-1]


@pytest.mark.parametrize(
    ("headings", "cells", "message"),
    [
        ("start_time,end_time", "2026-03-05,2026-03-02", r"line 2, column 5 \(end_time\): the window must end after"),
        ("start_time", "soon", r"line 2, column 4 \(start_time\): 'soon' is not a date"),
        ("max_off_nadir_deg", "0", "above 0° and at most 90°"),
        ("radius_km", "50000", "a radius is from 0 to 5,000 km"),
    ],
)
def test_faults(saved, headings, cells, message):
    with pytest.raises(InputError, match=message):
        read(saved(table(headings, cells)))


def test_a_route_has_one_window(saved):
    with pytest.raises(InputError, match=r"line 3, .* a route has one end_time"):
        read_routes(saved("name,lon,lat,speed_kn,end_time\nA,0,0,5,2026-03-02\nA,1,1,5,2026-03-03\n"))


def test_an_old_run_folder_keeps_its_reading(saved):
    path = saved(table("end_time,radius_km", "2026-03-02,50"))
    with reading_folder(OldFolder(1, {path})):
        found = read(path)
    assert (found.places[0].order, found.places[0].region) == (Order(), None)


@given(
    st.lists(
        st.tuples(st.sampled_from([-180, -170, 0, 10, 170, 180]), st.sampled_from([-90, 0, 60, 90])),
        min_size=3,
        max_size=8,
    )
)
def test_any_ring_gives_a_region_on_the_globe_or_an_input_error(tmp_path_factory, corners):
    path = tmp_path_factory.mktemp("ring") / "area.csv"
    path.write_text(f'wkt\n"POLYGON (({", ".join(f"{x} {y}" for x, y in [*corners, corners[0]])}))"\n')
    try:
        (place,) = read(path).places
    except InputError as error:
        assert "line 2" in str(error)
    else:
        west, south, east, north = place.region.bounds
        assert place.region.is_valid and -180 <= west < east <= 180 and -90 <= south < north <= 90

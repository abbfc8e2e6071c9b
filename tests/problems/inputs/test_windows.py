"""The forms of a window and of its zone, and the same orders in every format."""

import csv
import json
from datetime import UTC, date, datetime, timedelta

import numpy as np
import openpyxl
import pyogrio.raw
import pytest
import shapely
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from overflight.problems.errors import InputError
from overflight.problems.inputs.places import read_places
from overflight.problems.inputs.routes import read_routes
from overflight.problems.inputs.times import CampaignSpan

EPOCH = datetime(2026, 11, 27, tzinfo=UTC)
PERIOD = CampaignSpan(EPOCH, EPOCH + timedelta(days=5))
NINE_TO_THREE = "2026-11-27 09:00,2026-11-27 15:00"


def read(path):
    return read_places(path, period=PERIOD, are_orders=True)


def hours_of(place):
    return tuple(time and (time - EPOCH) / timedelta(hours=1) for time in place.order[:2])


@pytest.mark.parametrize(
    ("headings", "cells", "hours"),
    [
        ("datetime", "../2026-11-28T06:00Z", (None, 30)),
        ("datetime", "2026-11-27T12:00+02:00/..", (10, None)),
        ("interval", "2026-11-27T12:00Z/", (12, None)),
        ("window", "2026-11-27/2026-11-28", (0, 48)),
        ("window", "2026-11-27T06:00Z/P1DT1.5H", (6, 31.5)),
        ("period", "PT6H/2026-11-27T08:00Z", (2, 8)),
        ("datetime", "2026-11-27T06:00+02:00/14:00", (4, 12)),
        ("datetime", "2026-11-27T06:00Z", (None, None)),
        ("from,until", "46353.25,46353.75", (6, 18)),
        ("start_time,end_time", "46353,46353", (0, 24)),
        ("deadline", "1795824000", (None, 24)),
        ("from,to", "12,15", (None, None)),
        ("start_date,end_date", "46353,2958465", (0, None)),
        ("start_date,end_date", "2026-11-27 00:00:00,2026-11-28 00:00:00", (0, 48)),
        ("start_time,end_time", "2026-11-27 00:00:00,2026-11-28 00:00:00", (0, 24)),
        ("start_time,end_time", "0001-01-01T00:00:00,2999-12-31", (None, None)),
        ("start,end", "27/11/2026 06:00,31/12/9999", (6, None)),
        ("start_time,end_time", "2026-11-27T06:00Z,infinity", (6, None)),
        ("date,from,to", "27.11.2026,6:00,2:30 pm", (6, 14.5)),
        ("date,start_time,end_time", "2026-11-27,22:00,02:00", (22, 26)),
        ("date,start_time,end_time", "46353,0.25,0.5", (6, 12)),
        ("date,start_time,end_time", "2026-11-27,600,1400", (6, 14)),
        ("date,end_time", "2026-11-27,14:00", (None, 14)),
        ("start_date,start_time,end_time", "2026-11-27,06:00,14:00", (6, 14)),
        ("start_time,end_time", "2026-11-27 06:00,14:00", (6, 14)),
        ("opens,closes", "09:00,17:00", (None, None)),
        ("start_time,end_time,utc_offset", f"{NINE_TO_THREE},-3.5", (12.5, 18.5)),
        ("start_time,end_time,utc_offset", f"{NINE_TO_THREE},5.75", (3.25, 9.25)),
        ("start_time,end_time,utc_offset", f"{NINE_TO_THREE},9", (0, 6)),
        ("start_time,end_time,timezone", "46353.5,46353.75,Asia/Tokyo", (3, 9)),
        ("start_time,end_time (GMT+5.5)", NINE_TO_THREE, (3.5, 9.5)),
        ("start (Asia/Tokyo),end", NINE_TO_THREE, (0, 6)),
        ("start (UTC+9),end_time_utc", NINE_TO_THREE, (0, 15)),
        ("valid_from,valid_unti", NINE_TO_THREE, (9, 15)),
        ("start_date,end_dateti", NINE_TO_THREE, (9, 15)),
        ("acquisitio,acquisit_1", NINE_TO_THREE, (None, None)),
    ],
)
def test_a_form_of_a_window(saved, headings, cells, hours):
    assert hours_of(read(saved(f"name,lon,lat,{headings}\nA,1,2,{cells}\n")).places[0]) == hours


@pytest.mark.parametrize(
    ("above", "below", "start_h", "warning"),
    [
        ("# times in Asia/Kolkata\n", "", 3.5, "read in Asia/Kolkata"),
        ("Orders (GMT-03:00)\n", "", 12, "read in GMT-03:00"),
        ("", "\nNote: all times are UTC+2\n", 7, "read in UTC+2"),
        ("All times JST\n", "", 9, "read as UTC, though a remark says 'JST'"),
        ("Exported 2026-11-26 18:00 UTC+9\n", "", 9, None),
        ("Date/Time in UTC\n", "", 9, None),
    ],
)
def test_a_zone_in_a_remark(saved, above, below, start_h, warning):
    found = read(saved(f"{above}name,lon,lat,start_time,end_time\nA,1,2,{NINE_TO_THREE}\n{below}"))
    assert hours_of(found.places[0])[0] == start_h
    told = [own for own in found.warnings if "name no zone" in own]
    assert warning in told[0] if warning else told == []


def test_a_zone_in_a_remark_holds_for_a_track_too(saved):
    text = "Times: UTC+9\nname,time,lon,lat\nA,2026-11-27 09:00,1,2\nA,2026-11-27 21:00,1,3\n"
    assert read_routes(saved(text), period=PERIOD).routes[0].times[0] == EPOCH


@pytest.mark.parametrize(
    ("above", "headings", "cells", "message"),
    [
        ("In UTC; local is UTC+9\n", "start_time,end_time", NINE_TO_THREE, r"remarks name UTC and UTC\+9"),
        ("", "start_time,end_time,utc_offset", f"{NINE_TO_THREE},5.3", r"column 6 \(utc_offset\): '5.3' is not"),
        ("", "start_time", "9999-12-31", "not within the years 1800 to 2200"),
        ("", "start_time,end_time", "06:00,14:00", "'06:00' is not a date and time"),
        ("", "datetime", "2026-11-28/2026-11-26", "must end after it starts"),
    ],
)
def test_a_window_that_can_be_read_two_ways_or_none_is_refused(saved, above, headings, cells, message):
    with pytest.raises(InputError, match=message):
        read(saved(f"{above}name,lon,lat,{headings}\nA,1,2,{cells}\n"))


def test_a_heading_that_is_cut_within_its_unit_keeps_that_unit(saved):
    (place,) = read(saved("name,lon,lat,max_gap_mi,radius_met,target_pri\nA,1,2,90,2500,3\n")).places
    assert (place.order.max_gap_h, place.order.radius_km, place.priority) == (1.5, 2.5, 3)


def test_an_order_of_stapi_has_its_interval_among_its_parameters(saved):
    properties = {"search_parameters": {"datetime": "2026-11-27T12:00:00Z/.."}}
    order = {"type": "Feature", "geometry": {"type": "Point", "coordinates": [1, 2]}, "properties": properties}
    assert hours_of(read(saved(json.dumps(order))).places[0]) == (12, None)


ORDERS = st.lists(
    st.fixed_dictionaries(
        {
            "name": st.text("abcÄß北 -'", min_size=1, max_size=8).map(lambda text: f"T{' '.join(text.split())}x"),
            "lon": st.integers(-179_999, 179_999).map(lambda value: value / 1000),
            "lat": st.integers(-89_999, 89_999).map(lambda value: value / 1000),
            "priority": st.integers(1, 9),
            "window_start": st.integers(0, 1439).map(
                lambda minutes: datetime(2026, 11, 27) + timedelta(minutes=minutes)
            ),
            "valid_until": st.dates(date(2026, 11, 28), date(2026, 12, 30)),
            "max_off_nadir_deg": st.integers(4, 240).map(lambda value: value / 4),
        }
    ),
    min_size=1,
    max_size=4,
)


def write_in_every_format(orders, folder):
    titles = ["name", "lon", "lat", "priority", "window_start", "valid_until", "max_off_nadir_deg"]
    orders = [{title: order[title] for title in titles} for order in orders]
    with (folder / "orders.csv").open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([titles, *(order.values() for order in orders)])
    book = openpyxl.Workbook()
    for row in [titles, *(list(order.values()) for order in orders)]:
        book.active.append(row)
    book.save(folder / "orders.xlsx")
    points, fields = [shapely.Point(order["lon"], order["lat"]) for order in orders], [titles[0], *titles[3:]]
    features = [
        {"type": "Feature", "geometry": point.__geo_interface__, "properties": {key: order[key] for key in fields}}
        for point, order in zip(points, orders, strict=True)
    ]
    (folder / "orders.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": features}, default=str))
    for suffix in ("gpkg", "shp"):
        kinds = [object, int, "datetime64[ms]" if suffix == "gpkg" else str, "datetime64[D]", float]
        columns = [np.array([order[key] for order in orders], kind) for key, kind in zip(fields, kinds, strict=True)]
        options = {"geometry_type": "Point", "crs": "EPSG:4326", "encoding": "UTF-8"}
        pyogrio.raw.write(folder / f"orders.{suffix}", shapely.to_wkb(points), columns, fields, **options)
    return [folder / f"orders.{suffix}" for suffix in ("csv", "xlsx", "geojson", "gpkg", "shp")]


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@settings(max_examples=25, suppress_health_check=[HealthCheck.too_slow])
@given(ORDERS)
def test_the_same_orders_are_read_from_every_format(tmp_path_factory, orders):
    wanted = [
        (
            *(order[key] for key in ("name", "lon", "lat", "priority")),
            order["window_start"].replace(tzinfo=UTC),
            datetime(*order["valid_until"].timetuple()[:3], tzinfo=UTC) + timedelta(days=1),
            order["max_off_nadir_deg"],
        )
        for order in orders
    ]
    for path in write_in_every_format(orders, tmp_path_factory.mktemp("orders")):
        assert [(*place[1:5], *place.order[:3]) for place in read(path).places] == wanted, path.name

"""A column is used or listed as ignored, and one that may bear on the plan is used, warned of or refused."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from overflight.problems.errors import InputError
from overflight.problems.inputs.places import read_places


def longitudes(saved, title, *marks, heading="lon"):
    text = f"lat;{heading};{title}\n" + "".join(f"5;{10 + index};{mark}\n" for index, mark in enumerate(marks))
    return [place.lon_deg for place in read_places(saved(text)).places]


@pytest.mark.parametrize(
    ("title", "east", "west"),
    [
        *(("E/W", "E.", "W."), ("EW", "East", "WEST"), ("E/O", "E", "O"), ("O/W", "O", "W"), ("L/O", "L", "O")),
        *(("Richtung", "Ost", "West"), ("sens", "Est", "Ouest"), ("Ö/V", "Ö", "V"), ("lon_sign", "+", "-")),
        *(
            ("Hemisphere", "Eastern", "Western"),
            ("hemisphere", "NE", "NW"),
            ("方向", "东经", "W"),
            ("В/З", "в.д.", "з.д."),
        ),
    ],
)
def test_hemispheres_in_a_column(saved, title, east, west):
    assert longitudes(saved, title, east, west) == [10, -11]


def test_o_alone_is_told_by_the_headings(saved):
    assert longitudes(saved, "E/O", "O") == [-10]
    assert longitudes(saved, "Ost/West", "O") == [10]
    assert longitudes(saved, "Halbkugel", "O", heading="Länge") == [10]
    with pytest.raises(InputError, match=r"line 2, column 3 \(hemisphere\): O is east in German"):
        longitudes(saved, "hemisphere", "O")


def test_hemispheres_within_the_cells(saved):
    places = read_places(saved("lat;lon\n48,5 Nord;4°30' O\n12 Sud;4,75° E")).places
    assert [place[2:4] for place in places] == [(-4.5, 48.5), (4.75, -12)]


@pytest.mark.parametrize("mark", ["X", "-", "N", "W?E"])
@pytest.mark.parametrize("title", ["E/W", "lon_dir"])
def test_one_odd_cell_is_refused_and_hides_nothing(saved, title, mark):
    with pytest.raises(InputError, match=r"line 3, column 3 .* is not a hemisphere"):
        longitudes(saved, title, "W", mark, "W")


def test_a_missing_hemisphere_is_warned_of(saved):
    found = read_places(saved("lat,lon,E/W\n1,2,W\n1,3,\n1,-4,"))
    assert [place.lon_deg for place in found.places] == [-2, 3, -4]
    assert [warning.partition("csv, ")[2] for warning in found.warnings] == [
        "line 3: the longitude has no hemisphere, and was read as east."
    ]


def test_a_compass_column_is_no_hemisphere(saved):
    assert longitudes(saved, "wind", "W", "N", "W") == [10, 11, 12]


@given(
    st.lists(st.sampled_from(["W", "w", "W.", "West", "E", "O", "-", "", "?", "n/a", "S"]), max_size=4),
    st.sampled_from(["E/W", "side", ""]),
)
def test_no_west_becomes_east_in_silence(tmp_path_factory, marks, title):
    path = tmp_path_factory.getbasetemp() / "sides.csv"
    path.write_text(f"lat,lon,{title}\n" + "".join(f"5,10,{mark}\n" for mark in ["W", *marks]))
    try:
        found = read_places(path)
    except InputError:
        return
    assert found.places[0].lon_deg == -10 or any("hemisphere" in warning for warning in found.warnings)


@pytest.mark.parametrize(
    ("title", "cell", "kind"),
    [
        *((title, "1", "a time") for title in ("Deadline", "valid_from", "acquisitionStart", "Not before", "ETA")),
        *((title, "1", "a limit") for title in ("maxCloud", "Min. sun", "look angle", "GSD", "max_gap_h", "Radius")),
        *(("Wanted", "2026-03-01", "a time"), ("Rank", "1", "a priority"), ("units", "ft", "a unit")),
        *(("swath_km", "5", "a quantity with a unit"), ("aoi", "POLYGON ((1 2))", "a shape")),
    ],
)
def test_an_unused_column_that_may_matter_is_warned_of(saved, title, cell, kind):
    found = read_places(saved(f"lon,lat,name,{title}\n1,2,A,{cell}"))
    assert found.ignored == (title,)
    assert [warning.partition(": ")[2] for warning in found.warnings] == [
        f"the column {title!r} looks like {kind}, but is not used."
    ]


def test_other_columns_are_only_listed(saved):
    found = read_places(saved("name,Country,lon,lat,,Population,deadline\nA,MZ,1,2,x,5,"))
    assert (found.ignored, found.warnings) == (("Country", "column 5", "Population", "deadline"), ())


@pytest.mark.parametrize(
    ("header", "weights"),
    [
        *((f'"Priority ({legend})"', [5, 1]) for legend in ("1 = highest", "1 high, 5 low", "5=lowest", "rank")),
        *((f'"Priority ({legend})"', [5, 1]) for legend in ("lower is more urgent", "highest = 1", "1 is top")),
        *((f'"Priority ({legend})"', [1, 5]) for legend in ("1 = lowest", "1-5, 5 = highest", "10 = highest", "1-5")),
    ],
)
def test_ranks_become_weights(saved, header, weights):
    assert [place.priority for place in read_places(saved(f"lon,lat,{header}\n1,2,1\n1,3,5")).places] == weights


def test_a_legend_above_the_table_declares_ranks(saved):
    places = read_places(saved("# Priority: 1 = highest\nlon,lat,priority\n1,2,1\n1,3,2")).places
    assert [place.priority for place in places] == [2, 1]


@pytest.mark.parametrize("title", ["Horizon mask (deg)", "el_min", "min_elevat", "Min. elevation angle"])
def test_masks(saved, title):
    assert read_places(saved(f"lon,lat,{title}\n1,2,15")).places[0].min_elevation_deg == 15


def test_a_column_of_units(saved):
    found = read_places(saved("lon,lat,elevation,unit\n1,2,1000,ft\n1,3,1000,m"))
    assert ([place.height_km for place in found.places], found.warnings) == (pytest.approx([0.3048, 1]), ())


def test_names_under_other_headings(saved):
    assert read_places(saved("Country name,Port Name,lon,lat\nMZ,Beira,1,2")).places[0].name == "Beira"
    assert "If 'Volcano' is, head it 'name'" in read_places(saved("Volcano,lon,lat\nEtna,1,2")).warnings[0]

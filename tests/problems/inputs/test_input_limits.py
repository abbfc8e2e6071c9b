import io
import tracemalloc
import zipfile

import pytest

from overflight.problems.errors import InputError
from overflight.problems.inputs.element_sets import read_catalogue
from overflight.problems.inputs.places import read_places
from overflight.problems.inputs.tables import MAX_ROWS
from overflight.problems.inputs.text import MAX_FILE_BYTES, MEGABYTE
from overflight.problems.inputs.yaml_file import read_yaml

SHEET = "xl/worksheets/sheet1.xml"


def assert_refused_in_little_memory(read, path, message):
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match=message):
            read(path)
        assert tracemalloc.get_traced_memory()[1] < 16 * MEGABYTE
    finally:
        tracemalloc.stop()


def test_ten_thousand_targets(saved):
    rows = "".join(f"site {index},{index / 100},{index / 200}\n" for index in range(10_000))
    places = read_places(saved("name,lon,lat\n" + rows)).places
    assert (len(places), places[-1][:4]) == (10_000, (10_000, "site 9999", 99.99, 49.995))


def test_empty_rows_do_not_count(saved):
    assert len(read_places(saved("lon,lat\n1,2\n" + ",\n" * 2 * MAX_ROWS)).places) == 1


def test_empty_columns_do_not_count(saved):
    padding = "," * 16_382 + "\n"
    assert len(read_places(saved("lon,lat" + padding + ("1,2" + padding) * 200)).places) == 200


def test_too_many_cells(saved):
    assert_refused_in_little_memory(read_places, saved("lon,lat\n" + ("1," * 999 + "1\n") * 2100), "more cells")


def test_too_many_rows(saved):
    assert_refused_in_little_memory(read_places, saved("lon,lat\n" + "1,2\n" * 3 * MAX_ROWS), "limit of 100,000")


def test_an_endless_line(saved):
    assert_refused_in_little_memory(read_places, saved("lon,lat\n" + "1," * MEGABYTE), "line 2: longer than the limit")


def test_too_many_positions(saved):
    path = saved('{"type": "MultiPoint", "coordinates": [' + "[1,2]," * 7 * MAX_ROWS + "[1,2]]}")
    assert_refused_in_little_memory(read_places, path, "limit is 100,000 positions")


@pytest.mark.parametrize(("read", "limit"), [(read_places, "32 MB"), (read_yaml, "1 MB")])
def test_huge_files(saved, read, limit):
    path = saved("")
    with path.open("wb") as file:
        file.truncate(MAX_FILE_BYTES + 1)
    assert_refused_in_little_memory(read, path, f"limit of {limit}")


@pytest.mark.parametrize("form", ["[{}]", "{{<<: [{}]}}"])
def test_alias_bomb(saved, form):
    lines = [f"a{n}: &a{n} " + form.format(", ".join([f"*a{n - 1}"] * 9)) for n in range(1, 30)]
    path = saved("\n".join(["a0: &a0 {x: 1}", *lines]), "c.yaml")
    assert_refused_in_little_memory(read_yaml, path, r"c\.yaml, line 6: .* limit of 50,000 values")


@pytest.mark.parametrize(
    ("part", "piece", "megabytes", "message"),
    [
        (SHEET, b" ", 65, "unpacks to 65 MB"),
        (SHEET, b"<row><c><v>1</v></c></row>", 5, "more rows than the limit of 100,000"),
        (SHEET, b"<c/>", 8, "a row of a sheet is over the limit"),
        ("xl/styles.xml", b"<xf/>", 3, r"styles\.xml' unpacks to more"),
        ("xl/sharedStrings.xml", b'<!DOCTYPE x [<!ENTITY a "b">]>', 1, "XML entities"),
    ],
)
def test_workbook_bombs(saved, part, piece, megabytes, message):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/workbook.xml", "<workbook/>")
        archive.writestr(part, piece * (megabytes * MEGABYTE // len(piece)))
    assert_refused_in_little_memory(read_places, saved(stream.getvalue(), "t.xlsx"), message)


def test_a_wide_table_that_is_mostly_empty(saved):
    assert len(read_places(saved("lon,lat" + ",a" * 1000 + "\n" + ("1,2" + ", " * 999 + ",1\n") * 2100)).places) == 2100


LAUGHS = "".join(f'<!ENTITY e{n} "{f"&e{n - 1};" * 10}">' for n in range(1, 12))


@pytest.mark.parametrize("read", [read_places, read_catalogue])
@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f'<?xml version="1.0"?><!DOCTYPE kml [<!ENTITY e0 "ha">{LAUGHS}]><kml>&e11;</kml>', "XML entities"),
        ('<!DOCTYPE kml [<!ENTITY own SYSTEM "table.csv">]><kml>&own;</kml>', "XML entities"),
        ("<kml>" + "<a>" * 100_000, "nested deeper than the limit"),
        ("<kml>" + "<a/>" * 1_000_001, "limit of 1,000,000 elements"),
    ],
    ids=["entities", "outside entity", "depth", "elements"],
)
def test_xml_bombs(saved, read, text, message):
    assert_refused_in_little_memory(read, saved(text), message)


@pytest.mark.parametrize(
    ("name", "declared_bytes", "message"),
    [("doc.kml", None, "unpacks to 33 MB"), ("a.shp", None, "unpacks to 33 MB"), ("doc.kml", 100, "damaged")],
)
def test_archive_bombs(saved, name, declared_bytes, message):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr(name, b" " * (MAX_FILE_BYTES + MEGABYTE))
        archive.getinfo(name).file_size = declared_bytes or archive.getinfo(name).file_size
    assert_refused_in_little_memory(read_places, saved(stream.getvalue(), "t.kmz"), message)

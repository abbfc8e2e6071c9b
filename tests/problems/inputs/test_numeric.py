import pytest

from overflight.problems.errors import InputError
from overflight.problems.inputs.headers import ColumnKind
from overflight.problems.inputs.numeric import parse_number_rows, read_columns
from overflight.problems.inputs.tables import read_table_text

DENSITY = [
    ColumnKind("height", ("altitude",), {"km": 1, "m": 1e-3}),
    ColumnKind("density", ("rho",), {"kgkm3": 1, "kgm3": 1e9}),
]


@pytest.mark.parametrize(
    "text",
    [
        "height_km,density_kg_km3\n0,1.25e9\n0.5,1e9",
        "Atmosphere\n\nRho (kg/m³);Altitude (m)\n1,25;0\n1;500",
        "% height [km]  density [kg/km^3]\n0 1.25D+09\n0.5 1.0D+09",
        "0\t1250000000\n0,5\t1000000000",
        "0,1.25e9\n0.5,1e9",
    ],
)
def test_columns_by_heading_or_by_position(saved, text):
    assert read_columns(saved(text), DENSITY).values == {"height": (0, 0.5), "density": (1.25e9, 1e9)}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("height_km,density_g_cm3\n0,1", "line 1: the unit of column 2"),
        ("dichte,hoehe\n1,0", "line 1: no column is headed as the height"),
        ("0,1,2\n1,2,3", "no header"),
        ("height,density\n0,1\n1,", r"line 3, column 2 \(density\): the cell is empty"),
    ],
)
def test_faults_in_columns(saved, text, message):
    with pytest.raises(InputError, match=message):
        read_columns(saved(text), DENSITY)


def test_official_ctoc9b_piggybacks(shared):
    columns = [ColumnKind("mjd2000"), ColumnKind("sma", units={"km": 1}), ColumnKind("manom", units={"rad": 1})]
    found = read_columns(shared / "data/ctoc9b/carry.txt", columns)
    assert [values[0] for values in found.values.values()] == [7305, 7477.8772674969814, 5.023235172579259]
    assert found.units == {"mjd2000": "", "sma": "km", "manom": "rad"}


@pytest.mark.parametrize(
    "text",
    [
        "1 -2.5 3000\n2 0.125 4",
        "  1\t−2.5   3.0D+03  \n\n# coast\n2 \t .125 4 # last\n",
        "Team 7 solution\nrow,x,y\n1,-2.5,3e3,\n2,0.125,4,",
        ";row;x;y;note\n;1;-2,5;3000;checked\n;2;0,125;4;",
        "1 -2,5 3000\n2 0,125 4",
    ],
)
def test_rows_of_numbers(text):
    assert [row.values for row in parse_number_rows(text, "s.txt", 3)] == [(1, -2.5, 3000), (2, 0.125, 4)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1 nan 3\n4 5 6", "line 1, column 2: 'nan' is not a number"),
        ("1 2 3\n\n4 5", "line 3: expected 3 columns, found 2"),
        ("1 2\n4 5 6", "line 1: expected 3 columns, found 2"),
        ("1,2,3\n4,,6", "line 2, column 2: the cell is empty"),
        ("1 2 3\nend of part 1\n4 5 6", "line 2, column 1: 'end' is not a number"),
        ("a b c", "no rows of numbers"),
    ],
)
def test_faults_in_rows_of_numbers(text, message):
    with pytest.raises(InputError, match=message):
        parse_number_rows(text, "s.txt", 3)


def test_a_workbook_keeps_its_values_and_row_numbers(saved, workbook):
    path = saved(workbook(Sheet=[["a", "b"], [], [1.234, 3007.67006087072]]), "s.xlsx")
    assert parse_number_rows(read_table_text(path), "s") == [(3, (1.234, 3007.67006087072))]

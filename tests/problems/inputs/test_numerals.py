import pytest
from hypothesis import given
from hypothesis import strategies as st

from overflight.problems.inputs.angles import parse_angle
from overflight.problems.inputs.numerals import parse_number, unambiguous


@pytest.mark.parametrize(
    ("text", "mark", "value"),
    [
        ("−1.5", ".", -1.5),
        ("1,5", None, 1.5),
        ("0,125", None, 0.125),
        ("1.0D+03", ".", 1000),
        ("1,225E+09", ",", 1.225e9),
        ("1,234", ",", 1.234),
        ("1,234", ".", 1234),
        ("1.234", ".", 1.234),
        ("1.234,5", None, 1234.5),
        ("1,234,567.5", None, 1234567.5),
        ("1\u202f234,5", None, 1234.5),
        ("1'234", None, 1234),
        ("１２．５", ".", 12.5),
    ],
)
def test_numbers(text, mark, value):
    assert parse_number(text, mark) == value


@pytest.mark.parametrize(
    ("text", "mark"),
    [("1,234", None), ("1.234", ","), ("nan", "."), ("1e999", "."), ("1_0", "."), ("1.2.3", "."), ("12 34", ".")],
)
def test_unclear_numbers_are_refused(text, mark):
    with pytest.raises(ValueError, match=text):
        parse_number(text, mark)


@given(st.floats(allow_nan=False, allow_infinity=False) | st.just(1.234), st.sampled_from([".", ",", None]))
def test_a_float_reads_back_under_any_decimal_mark(value, mark):
    assert parse_number(unambiguous(value), mark) == value


@pytest.mark.parametrize(
    ("text", "degrees"),
    [
        ("23.5°S", -23.5),
        ("23,5 s", -23.5),
        ("S23.5", -23.5),
        ("23.5º South", -23.5),
        ("-23.5 S", -23.5),
        ("−23.5°", -23.5),
        ("46,633", 46.633),
        ("23°30'36\"S", -23.51),
        ("23° 30′ 36″ N", 23.51),
        ("23°30’36’’W", -23.51),
        ("23 30 36 E", 23.51),
        ("-0:30:36", -0.51),
        ("23d30m36s", 23.51),
        ("23d30m36sS", -23.51),
        ("W 023° 30.6'", -23.51),
        ("23-30.6N", 23.51),
        ("南纬23度30分36秒", -23.51),
    ],
)
def test_angles(text, degrees):
    assert parse_angle(text).degrees == pytest.approx(degrees, abs=1e-12)


@pytest.mark.parametrize("text", ["23°61'", "-23.5N", "N23S", "23.5 30", "10-20", "2026-03-05", "23.5 O", "1.2.3"])
def test_unclear_angles_are_refused(text):
    with pytest.raises(ValueError, match=text):
        parse_angle(text)

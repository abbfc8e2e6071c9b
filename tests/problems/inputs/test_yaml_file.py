from datetime import UTC, datetime
from pathlib import Path
from typing import Literal

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pydantic import Field

from overflight.problems.errors import InputError
from overflight.problems.family import Settings
from overflight.problems.inputs.keys import SettingError
from overflight.problems.inputs.overrides import apply_overrides, parse_override
from overflight.problems.inputs.yaml_file import dump_yaml, parse_yaml, read_yaml


class Elements(Settings):
    a_km: float
    e: float = Field(0, lt=1)


class Lines(Settings):
    tle: tuple[str, str]


class Craft(Settings):
    name: str = ""
    fuel_kg: float
    orbit: Elements | Lines | None = None


class Plan(Settings):
    epoch: datetime | None = None
    kind: Literal["survey", "revisit"] = "survey"
    craft: tuple[Craft, ...] = Field((), min_length=1)


def document(text):
    return parse_yaml(text, "c.yaml")


@pytest.mark.parametrize(
    ("written", "value"),
    [
        ("1e-6", 1e-6),
        ("010", 10),
        ("−40", -40),
        ("10_000", 10_000),
        (".5", 0.5),
        ("NO", "NO"),
        ("on", "on"),
        ("12:30:00", "12:30:00"),
        ("2026-03-01", "2026-03-01"),
        ("'5'", "5"),
        ("!!str 5", "5"),
        ("true", True),
        ("", None),
        ("\t5\t# tabs within a line", 5),
        ("\xa05", 5),
        (r"C:\data\targets.csv", r"C:\data\targets.csv"),
    ],
)
def test_values_mean_what_they_look_like(written, value):
    found = document(f"key: {written}").data["key"]
    assert (found, type(found)) == (value, type(value))


def test_anchors_and_merges_keep_their_lines():
    found = document("a: &one\n  x: 1\n  y: 2\nb:\n  <<: *one\n  y: 3\n---\n")
    assert found.data["b"] == {"x": 1, "y": 3}
    assert (found.lines["b", "x"], found.lines["b", "y"]) == (2, 6)


def test_a_code_page_is_read_with_a_warning(saved, caplog):
    assert read_yaml(saved("name: Zürich", "c.yaml", "cp1252")).data == {"name": "Zürich"}
    assert "read as Windows-1252" in caplog.text


def test_a_file_from_notepad(saved):
    assert read_yaml(saved("name: Zürich\r\n", "c.yaml", "utf-16")).data == {"name": "Zürich"}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a: 1\nb: 2\na: 3", "line 3: the key 'a' is given twice: first on line 1"),
        ("a:\n\tb: 1", "line 2: this line is indented with a tab"),
        ("a:\n    b: 1\n  c: 2", "line 3: the indentation does not match"),
        ('a: 1\nb: "C:\\data"', "line 2: a backslash"),
        ("a: [1, 2\nb: 3", "line 1: the bracket that opens here"),
        ("a: 'x\nb: 3", "line 1: the quote that opens here"),
        ("a: 1\nb:2\nc: 3", "line 2: expected 'key: value'"),
        ("a: !!python/object/apply:os.getcwd []", "line 1: the tag .* is not supported"),
        ("a: &a [*a]", "line 1: no finished block above has the anchor"),
        ("a: 1\n---\nb: 2", "line 2: a second document"),
        ("a: " + "[" * 100, "line 1: .* deeper than the limit"),
        ('a: "\\U99999999"', "not valid YAML"),
        ("- a", "expected keys"),
        ("# nothing", "the file is empty"),
    ],
)
def test_faults_of_syntax(text, message):
    with pytest.raises(InputError, match=rf"c\.yaml.*{message}"):
        document(text)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("craft:\n- name: a\n  feul_kg: 1", "line 3, craft[0].feul_kg: unknown key. Did you mean 'fuel_kg'?"),
        ("craft:\n- fuel: 1", "line 2, craft[0].fuel: unknown key. Did you mean 'fuel_kg'?"),
        ("craft:\n- fuel_kg: 1\n- name: b", "line 3, craft[1].fuel_kg: this is required, but missing."),
        ("craft:\n- fuel_kg: 1\n  orbit: {a_kn: 1}", "line 3, craft[0].orbit.a_kn: unknown key. Did you mean 'a_km'?"),
        (
            "craft:\n- fuel_kg: 1\n  orbit:\n    a_km: 1\n    e: 2",
            "line 5, craft[0].orbit.e: must be less than 1, found 2.",
        ),
        ("craft:\n- fuel_kg: true", "line 2, craft[0].fuel_kg: expected a number, found true."),
        ("craft:\n- fuel_kg: .nan", "line 2, craft[0].fuel_kg: expected a finite number, found nan."),
        (
            "craft:\n- fuel_kg: 1,5",
            "line 2, craft[0].fuel_kg: expected a number, found '1,5'. "
            "Write decimals with a point, and no thousands separator.",
        ),
        ("craft:\n  fuel_kg: 1", "line 1, craft: expected a list, found a block of keys. Start each item with a dash."),
        ("fuel_kg: 1", "line 1, fuel_kg: unknown key here. It belongs under 'craft': check the indentation."),
        ("kind: Survey", "line 1, kind: expected 'survey' or 'revisit', found 'Survey'. Did you mean 'survey'?"),
    ],
)
def test_one_mistake_gives_one_message_with_its_line(text, message):
    with pytest.raises(InputError) as raised:
        document(text).validate(Plan)
    assert str(raised.value) == f"c.yaml, {message}"


def test_numbers_keep_their_spelling_where_text_is_wanted():
    text = "plan:\n  epoch: 2026-03-01T05:30:00+05:30\n  craft: [{name: 007, fuel_kg: 007}, {name: 1.10, fuel_kg: 1}]"
    plan = document(text).validate(Plan, at=("plan",))
    assert [(craft.name, craft.fuel_kg) for craft in plan.craft] == [("007", 7), ("1.10", 1)]
    assert plan.epoch == datetime(2026, 3, 1, tzinfo=UTC)


def test_a_loader_s_error_gets_the_line():
    located = pytest.raises(InputError, match=r"^c\.yaml, line 4, plan\.craft\[1\]\.orbit: too low$")
    with located, document("plan:\n  craft:\n  - name: a\n  - orbit: {}").locating(("plan",)):
        raise SettingError(("craft", 1, "orbit"), "too low")


@pytest.mark.parametrize(
    ("assignment", "parsed"),
    [
        ("a.0.b=1e-6", (("a", 0, "b"), 1e-6)),
        ("a[1].b = [x, {y: 2}]", (("a", 1, "b"), ["x", {"y": 2}])),
        ("a=list #2: x=y.csv", (("a",), "list #2: x=y.csv")),
        ("a=tcp://127.0.0.1:8786", (("a",), "tcp://127.0.0.1:8786")),
        ("a=null", (("a",), None)),
    ],
)
def test_overrides_are_parsed(assignment, parsed):
    assert parse_override(assignment) == parsed


def test_overrides_change_only_their_key():
    original = parse_yaml("craft:\n- &a {fuel_kg: 1, name: 01}\n- *a", "folder/c.yaml")
    changed = apply_overrides(original, ["craft[1].name=02", "craft.2.fuel_kg=5"])
    assert [(craft.name, craft.fuel_kg) for craft in changed.validate(Plan).craft] == [("01", 1), ("02", 1), ("", 5)]
    assert len(original.data["craft"]) == 2
    assert changed.folder_of(("craft", 1, "name")) == Path.cwd()
    assert changed.folder_of(("craft", 0, "name")) == Path.cwd() / "folder"


@pytest.mark.parametrize(
    ("assignment", "message"),
    [
        ("kind", "expected KEY=VALUE"),
        ("craft.5.name=x", "craft has 1 items"),
        ("craft.name=x", r"Say which item, from 0: craft\[0\]\.name"),
        ("kind.x=1", "kind is a single value"),
        ("craft.0.fuel_kg=much", r"craft\[0\]\.fuel_kg: expected a number"),
        ("kynd.x=1", "kynd: unknown key. Did you mean 'kind'"),
    ],
)
def test_faults_in_overrides_name_the_option(assignment, message):
    with pytest.raises(InputError, match=f"^--set .*{message}"):
        apply_overrides(document("kind: survey\ncraft: [{fuel_kg: 1}]"), [assignment]).validate(Plan)


SCALARS = st.none() | st.booleans() | st.integers() | st.floats(allow_nan=False) | st.text()


@given(st.lists(SCALARS | st.sampled_from(["1e3", "−4", "1_000", "a\xa0b", "a\tb", "null", "<<", "1 2  3 "])))
def test_what_is_dumped_reads_back(values):
    assert document(dump_yaml({"values": values})).data == {"values": values}

from datetime import UTC, datetime, timedelta, timezone

import pytest
from hypothesis import given
from hypothesis import strategies as st

from overflight.problems.inputs.times import CampaignSpan, parse_time, time_format

PERIOD = CampaignSpan(datetime(2026, 3, 1, tzinfo=UTC), datetime(2026, 3, 5, tzinfo=UTC))
MOMENT = datetime(2026, 3, 2, 18, 0, tzinfo=UTC)


def read(text, title="time", *others):
    form = time_format([text, *others], title, PERIOD)
    return parse_time(text, form), bool(form.assumption)


@pytest.mark.parametrize(
    "text",
    [
        *("2026-03-02T18:00:00Z", "2026-03-02 18:00", "2026-03-02T18Z", "2026-03-02 18:00:00 UTC", "2026/3/2 18:00"),
        *("2026-03-02T20:00+02:00", "2026-03-02 13:00:00-05", "2026-03-03 02:00 UTC+8", "2026-061T18:00:00.000"),
        *("20260302T180000Z", "2026030218", "202603021800", "20260302 1800", "02.03.2026 18:00", "2026年3月2日 18:00"),
        *("2 Mar 2026 18:00", "02-MAR-26 18:00", "March 2, 2026 6:00 PM", "Mon, 02 Mar 2026 18:00:00 GMT"),
        *("2026-03-02 19:00 Europe/Paris", "1772474400", "1772474400000", "2026/03/02 18:00:00+00"),
    ],
)
def test_plain_ways_to_write_an_instant(text):
    assert read(text) == (MOMENT, False)


@pytest.mark.parametrize(
    ("text", "title", "is_assumed"),
    [
        ("02/03/2026 18:00", "time", True),
        ("3/2/26 6:00 pm", "time", True),
        ("02/03/2026 18:00", "Date (dd/mm/yyyy)", False),
        ("2026-03-03 02:00", "Time (UTC+8)", False),
        ("61101.75", "mjd", False),
        ("2461102.25", "time", True),
        ("46083,75", "time", True),
        ("42", "time_h", True),
    ],
)
def test_ways_that_the_heading_or_the_campaign_settles(text, title, is_assumed):
    assert read(text, title) == (MOMENT, is_assumed)


def test_one_day_past_the_twelfth_settles_a_column():
    assert read("02/03/2026 18:00", "time", "13/03/2026") == (MOMENT, False)
    assert read("03/02/2026 18:00", "time", "03/13/2026") == (MOMENT, False)


@pytest.mark.parametrize(
    ("text", "title", "cause"),
    [
        ("06/07/2026", "time", "the day or the month may come first"),
        ("2026-03-02 12:00 CST", "time", "'CST' is not a time zone"),
        ("2026-03-02 12:00", "Local time", "is not in UTC"),
        ("2026-03-02 12:00", "time_edt", "is not in UTC"),
        *((text, "time", "is not a date") for text in ("18:00", "42", "2026-02-30", "2026-03-02 25:00", "2026-366")),
    ],
)
def test_faults(text, title, cause):
    with pytest.raises(ValueError, match=cause):
        read(text, title)


@given(
    st.datetimes(datetime(1960, 1, 2), datetime(2099, 12, 30)),
    st.integers(-48, 56),
    st.sampled_from(
        ["%Y-%m-%dT%H:%M:%S.%f%z", "%d.%m.%Y %H:%M:%S,%f %z", "%Y-%jT%H%M%S.%f%z", "%b %d %Y %I:%M:%S.%f %p %z"]
    ),
)
def test_any_instant_reads_back(moment, quarter_hours, layout):
    moment = moment.replace(tzinfo=timezone(timedelta(minutes=15 * quarter_hours)))
    assert read(moment.strftime(layout)) == (moment, False)


@given(st.lists(st.sampled_from([*"0123-/.:TZ+e ", "2026", "03", "31", "Mar", "pm", "UTC", "9" * 30]), max_size=12))
def test_any_text_gives_an_instant_or_a_cause(pieces):
    try:
        moment, _ = read("".join(pieces), "time_h")
    except ValueError as error:
        assert "'" in str(error) or "empty" in str(error)
    else:
        assert moment.tzinfo == UTC

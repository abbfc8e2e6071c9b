"""What the page's tables and head say, read from its text."""

import csv
import html
import io
import re
from collections import Counter
from datetime import datetime, timedelta

import pytest

from overflight import api
from overflight.optim.campaign import shipped_campaigns
from overflight.optim.solution_files import read_solution
from overflight.report.formats.csv import csv_text
from overflight.report.page import write_report
from overflight.report.reporter import reporter_for

NAMES = {"observation": "Look"}


def texts(tag, page):
    return [
        html.unescape(re.sub("<[^>]*>", "", own)) for own in re.findall(rf"<{tag}\b[^>]*>(.*?)</{tag}>", page, re.S)
    ]


def table(page, title):
    card = next(own for own in page.split('<figure class="card table">')[1:] if texts("h3", own)[0] == title)
    rows = re.findall("<tr.*?</tr>", card.partition("<tbody>")[2].partition("</tbody>")[0])
    return [dict(zip(texts("th", card.partition("</thead>")[0]), texts("td", row), strict=True)) for row in rows]


def reported(campaign, files, tmp_path):
    verdict = write_report(campaign, files, tmp_path / "page.html")
    return verdict, (tmp_path / "page.html").read_text(encoding="utf-8").partition("<footer")[0]


def coasting(name, tmp_path, *overrides):
    campaign = api.load_campaign(name, overrides)
    return reported(campaign, campaign.family.baseline(campaign.scenario), tmp_path)


def span(row):
    start, until = row["UTC"], row.get("Until") or row["UTC"]
    return datetime.fromisoformat(start), datetime.fromisoformat(start[: 19 - len(until)] + until)


@pytest.mark.filterwarnings("ignore::overflight.models.dates.OutsideTableWarning")
@pytest.mark.parametrize("name", sorted(set(shipped_campaigns()) - {"navigation"}))  # it can't coast
def test_each_event_of_the_csv_is_in_the_timeline_at_the_same_time(name, checkout, tmp_path):
    campaign, kept = api.load_campaign(name), checkout / "results" / name
    files = read_solution(campaign.family, kept) if kept.is_dir() else campaign.family.baseline(campaign.scenario)
    rows = table(reported(campaign, files, tmp_path)[1], "Events")
    flight = reporter_for(campaign.family.name)(campaign.scenario, files).flight()
    events = list(csv.DictReader(io.StringIO(csv_text(flight).removeprefix("\ufeff"))))
    by_subject, found, half = {}, Counter(), timedelta(seconds=0.5005)
    for index, row in enumerate(rows):
        key = row["Satellite"], row["Event"], row.get("Target or receiver", "")
        by_subject.setdefault(key, []).append((index, *span(row)))
    for event in events:
        when = datetime.fromisoformat(event["utc"][:-1])
        key = event["satellite"], NAMES.get(event["event"], event["event"].capitalize()), event["target"]
        is_cell = event["event"] == "observation" and bool(campaign.scenario.areas)
        (index,) = (
            k for k, start, end in by_subject[key] if start - half <= when <= (end if is_cell else start) + half
        )
        found[index] += 1
    cells = [
        int(own[1].replace(",", "")) if (own := re.search(r"([\d,]+) cell", row["Details"])) else 1 for row in rows
    ]
    assert [found[index] for index in range(len(rows))] == cells


def test_the_headline_and_the_timeline_tell_when_the_last_look_is_sent_down(mission, tmp_path):
    verdict, page = reported(mission.campaign, mission.files, tmp_path)
    first, last = (row for row in table(page, "Events") if row["Event"] == "Downlink")
    assert (first["Target or receiver"], first["Details"], last["Details"]) == ("Dish", "sends 5 looks", "sends 1 look")
    start, end = span(last)
    assert end - start == timedelta(seconds=10)
    sent = re.search(r"sent down by (?:\d+ \w+ \d+, )?(\d\d):(\d\d) UTC", verdict.headline)
    assert 0 <= (end.replace(hour=int(sent[1]), minute=int(sent[2]), second=0) - end).total_seconds() <= 61


def test_an_area_is_told_by_its_passes_and_its_share(tmp_path):
    verdict, page = coasting("flood-mapping", tmp_path)
    for area in table(page, "Targets"):
        percent = verdict.figures[f"task1_area{area['Id']}_covered_percent"]
        passes = [own for own in table(page, "Passes") if own["Area"] == area["Name"]]
        assert 0 < percent < 100
        assert sum(float(own["Share (%)"]) for own in passes) == pytest.approx(percent, abs=0.2)
        assert float(passes[-1]["Done by then (%)"]) == pytest.approx(percent, abs=0.06)
        assert area["Task 1: seen (UTC)"] == f"{round(percent, 1):g}% covered"
        assert {own["Satellite"] for own in passes} == set(re.findall(r"([\w-]+) \(", area["By"]))
    assert [own["Event"] for own in table(page, "Events")] == ["Start", "Start", "Look", "Look"]


def test_a_storm_is_no_ship_and_has_its_longest_gap(tmp_path):
    _, page = coasting("storm-watch", tmp_path)
    (storm,), looks = (
        table(page, "Moving targets"),
        [span(own)[0] for own in table(page, "Events") if own["Event"] == "Look"],
    )
    times = [datetime(2026, 9, 10), *looks, datetime(2026, 9, 14, 12)]
    longest_h = max((times[k + 1] - times[k]).total_seconds() for k in range(len(looks) + 1)) / 3600
    assert float(storm["Task 1: longest gap (h)"]) == pytest.approx(longest_h, abs=0.011)
    assert "Longest gap" in texts("dt", page)
    assert not re.search(r"\bships?\b", " ".join(texts("main", page) + texts("header", page)), re.IGNORECASE)


def test_a_monitors_headline_has_the_longest_gap_of_any_target(tmp_path):
    verdict, _ = coasting("starter", tmp_path, "scenario.tasks=[{kind: monitor, days: 5, max_gap_h: 90}]")
    assert 0 < verdict.figures["task1_targets_done"] < 10
    assert f"watched, with gaps of up to {verdict.figures['task1_max_gap_h']:g} h" in verdict.headline


def stopped_before_a_round(campaign, tmp_path):
    def stop(run):
        if run.verdict:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        api.run(campaign, tmp_path / "run", progress=stop, jobs=1)
    return tmp_path / "run"


def page_of(cli, folder):
    assert cli("report", folder, "-o", folder / "page.html").returncode == 0
    return (folder / "page.html").read_text(encoding="utf-8").partition("<footer")[0]


def test_free_orbits_are_not_set_against_a_baseline(cli, tmp_path):
    folder = stopped_before_a_round("ship-tracking", tmp_path)
    assert api.open_run(folder).baseline.valid
    assert "Without manoeuvr" not in cli("status", folder).stdout + page_of(cli, folder)


def test_a_reflight_has_a_row_for_each_pass_at_the_timelines_time(cli, tmp_path):
    pytest.importorskip("brahe", reason="needs the extra precise")
    folder = stopped_before_a_round(api.load_campaign("flood-mapping", "scenario.tasks.0.days=3"), tmp_path)
    printed, page = cli("refly", folder, "--samples=0", "--jobs=1").stdout, page_of(cli, folder)
    passes = [(own["UTC"], own["Area"]) for own in table(page, "Passes")]
    assert [(own["UTC"], own["Target"]) for own in table(page, "Looks as flown")] == passes
    assert [line[:19] for line in printed.splitlines()[1:-1]] == [utc for utc, _ in passes]
    assert len(passes) == 2


def test_an_unfinished_run_says_so_and_calls_no_target_out_of_reach(cli, tmp_path):
    page = page_of(cli, stopped_before_a_round("starter", tmp_path))
    assert 'id="verdict" class="unfinished"' in page
    assert f"overflight resume {tmp_path / 'run'}" in page
    assert "not reached" not in page
    assert {own["Why"] for own in table(page, "Targets")} == {"", "missed by the search so far"}


def test_a_miss_for_fuel_says_so_in_the_terminal_and_on_the_page(cli, tmp_path):
    dry = [f"--set=scenario.satellites.{k}.fuel_kg=0.02" for k in range(3)]
    done = cli("run", "starter", "--out", tmp_path / "run", "--rounds=1", "--jobs=1", *dry)
    page = page_of(cli, tmp_path / "run")
    assert 'id="verdict" class="valid"' in page
    assert "missed for fuel" in {own["Why"] for own in table(page, "Targets")}
    for told in (done.stdout, page):
        assert "Fuel is short: no satellite has more than 0.36" in told
        assert "not reached" not in told
        assert re.search(r"Without manoeuvr\w+: \d of 10 targets by \d March", told)
    assert not re.search(r"W1|task1_|scores", done.stdout + done.stderr + texts("header", page)[0])
    assert re.search(r"^Score: [\d.]+$", done.stdout, re.MULTILINE)

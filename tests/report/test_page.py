"""The page in headless Chromium, with no network."""

from dataclasses import replace

import numpy as np
import pytest
from playwright.sync_api import expect

from overflight.optim.campaign import load_campaign
from overflight.optim.solution_files import read_solution
from overflight.problems.observation.loading.scenario import revised
from overflight.problems.observation.solution.file import read_rows, write_rows
from overflight.problems.observation.solution.rows import Action
from overflight.report.page import write_report

DAY_S = 86400.0
HOVER_OVER_TARGET = """(pointNumber) => {
  const plot = document.querySelector(".map .plot");
  const curveNumber = plot.data.findIndex((trace) => trace.meta?.view?.Colour === "When");
  Plotly.Fx.hover(plot, [{ curveNumber, pointNumber }]);
}"""


def map_traces(page):
    """What Plotly has drawn, with its packed arrays opened."""
    return page.evaluate("""() => document.querySelector(".map .plot")._fullData.filter((trace) => trace.visible).map(
        ({ name, meta, x, y, text }) => ({ name, meta: meta ?? {}, x: Array.from(x), y: Array.from(y), text }))""")


def track_deg(page, satellite):
    (trace,) = (trace for trace in map_traces(page) if trace["meta"].get("track") == satellite)
    return np.array([trace["x"], trace["y"]], dtype=float)


def assert_no_streak(lon_deg):
    assert np.nanmax(np.abs(np.diff(lon_deg))) <= 60.0
    assert (np.nanmin(lon_deg), np.nanmax(lon_deg)) == (-180.0, 180.0)


def miss_deg(track, lon_deg, lat_deg):
    """From a point to the nearest of a track's segments."""
    start, step = track[:, :-1], np.diff(track)
    offset = np.array([[lon_deg], [lat_deg]]) - start
    share = np.clip(np.sum(offset * step, axis=0) / np.maximum(np.sum(step * step, axis=0), 1e-12), 0.0, 1.0)
    return np.nanmin(np.hypot(*(offset - share * step)))


def table(page, title):
    card = page.locator(".card.table", has=page.get_by_role("heading", name=title, exact=True))
    return card.locator("tbody tr:not([hidden])").evaluate_all(
        "rows => rows.map(r => [...r.cells].map(c => c.textContent))"
    )


def test_the_ctoc11_report_agrees_with_its_verdict(misfits, open_page, checkout, tmp_path):
    campaign = load_campaign("ctoc11")
    files = read_solution(campaign.family, checkout / "results" / "ctoc11" / "solution.txt")
    verdict = write_report(campaign, files, tmp_path / "ctoc11.html")
    assert verdict.valid
    assert (tmp_path / "ctoc11.html").stat().st_size < 10e6
    page, rows = open_page(tmp_path / "ctoc11.html"), read_rows(files["solution.txt"])

    assert page.inner_text("#verdict") == "Valid under every rule of the campaign"
    shown = [
        float(text.removesuffix(" kg").replace(",", "")) for text in page.locator(".tile .value").all_inner_texts()
    ]
    scores = [verdict.score[name] for name in ("total", "W1", "W2", "W3")]
    assert shown == pytest.approx([*scores, verdict.figures["fuel_kg"]], abs=0.005)
    assert sum(float(row[5]) for row in table(page, "Satellites")) == pytest.approx(shown[-1], abs=0.02)
    # A long table shows the rest of its rows once the reader nears its end.
    burns = page.locator(".card.table", has=page.get_by_role("heading", name="Burns")).locator("tbody tr:not([hidden])")
    burns.last.scroll_into_view_if_needed()
    expect(burns).to_have_count(sum(any(row.impulse_km_s) for row in rows))
    assert len(table(page, "Targets")) == 200

    revisits = [row for row in rows if row.action == Action.LOOK and 60 * DAY_S < row.time_s < 180 * DAY_S]
    day = int(revisits[len(revisits) // 2].time_s // DAY_S)
    page.get_by_label("Day of the ground track").fill(str(day))
    page.get_by_label("Next day").click()
    assert page.inner_text(".days output") == f"Day {day + 1} · {np.datetime64('2020-01-01') + day}"
    looks = [row for row in revisits if row.time_s // DAY_S == day]
    (rings,) = (trace for trace in map_traces(page) if trace["meta"].get("events") == "observation")
    assert len(rings["x"]) == len(looks)
    tracks, targets = [track_deg(page, 0), track_deg(page, 1)], {site.id: site for site in campaign.scenario.targets}
    for row in looks:
        assert miss_deg(tracks[row.satellite - 1], targets[row.target].lon_deg, targets[row.target].lat_deg) < 0.6
    for lon_deg, _ in tracks:
        assert_no_streak(lon_deg)

    assert misfits(page) == []
    page.set_viewport_size({"width": 360, "height": 800})
    page.wait_for_function(
        "() => [...document.querySelectorAll('.plot')].every(p => p._fullLayout.width === p.clientWidth)"
    )
    page.wait_for_function("() => document.querySelectorAll('table:not(.folded)').length === 0")
    assert misfits(page) == []


@pytest.fixture
def small_page(open_page, mission, tmp_path):
    write_report(mission.campaign, mission.files, tmp_path / "small.html")
    return open_page(tmp_path / "small.html")


def test_names_come_out_as_text(small_page, mission):
    page = small_page
    assert [row[1] for row in table(page, "Targets")] == [*mission.names, "Nowhere"]
    assert page.locator(".map .chip").all_inner_texts()[:2] == mission.satellites
    assert page.locator(".labels span").all_text_contents() == [*mission.names, "Nowhere", "Dish"]
    for number, name in enumerate(mission.names):
        page.evaluate(HOVER_OVER_TARGET, number)
        expect(page.locator(".map .hovertext .line").first).to_have_text(name, timeout=60_000)
    assert page.locator("img").count() == 0


def test_the_controls_change_what_is_shown(misfits, small_page, mission):
    page = small_page
    named = {trace["name"]: trace for trace in map_traces(page)}
    assert named["Missed"]["text"] == ["<b>Nowhere</b><br>Missed"]
    assert_no_streak(np.array(named["Route"]["x"], dtype=float))
    assert np.nanmax(np.abs(np.diff(track_deg(page, 1)[0]))) <= 60.0  # Over the poles.
    for target in mission.scenario.targets[:5]:
        assert miss_deg(track_deg(page, 0), target.lon_deg, target.lat_deg) < 0.05

    page.get_by_role("button", name="2 Track").click()
    page.get_by_role("button", name="By whom").click()
    assert page.inner_text(".days output") == "Day 2 · 2017-01-01 11:59"
    (ship,) = (trace for trace in map_traces(page) if "Colour" in trace["meta"].get("view", {}))
    assert ship["text"][0].startswith("<b>Ferry</b>")

    page.locator(".map .chip").first.click()
    assert [trace["meta"]["track"] for trace in map_traces(page) if "track" in trace["meta"]] == [1]
    page.get_by_label("Ground track", exact=True).uncheck()
    assert not any("track" in trace["meta"] for trace in map_traces(page))
    assert misfits(page) == []


def test_many_satellites_and_targets_are_shown_a_few_at_a_time(misfits, open_page, mission, tmp_path):
    scenario, start = mission.scenario, mission.rows[0]
    many = revised(
        scenario,
        satellites=tuple(replace(scenario.satellites[0], name=f"Unit {n}") for n in range(1, 21)),
        targets=tuple(replace(scenario.targets[0], id=n, name=f"Place {n}") for n in range(1, 1501)),
        routes=(),
        tasks=scenario.tasks[:1],
        downlink=None,
    )
    files = {"solution.txt": write_rows([start._replace(satellite=n) for n in range(1, 21)])}
    assert write_report(replace(mission.campaign, scenario=many), files, tmp_path / "many.html").valid
    page = open_page(tmp_path / "many.html", width=360)
    assert misfits(page) == []
    assert page.get_by_role("heading", name="Storage").count() == 0

    for choice, tracks in [("7 Unit 7", [6]), ("All satellites", list(range(20)))]:
        page.get_by_label("Satellite of the ground track").select_option(choice)
        assert [trace["meta"]["track"] for trace in map_traces(page) if "track" in trace["meta"]] == tracks

    targets = page.locator(".card.table", has=page.get_by_role("heading", name="Targets"))
    shown = targets.locator("tbody tr:not([hidden])")
    assert shown.count() == 600
    shown.last.scroll_into_view_if_needed()
    expect(shown).to_have_count(1200, timeout=60_000)
    targets.get_by_label("Filter the table").fill("place 1499")
    assert [row[1] for row in table(page, "Targets")] == ["Place 1499"]
    assert targets.locator("output").inner_text() == "1 of 1,500 rows match “place 1499”"

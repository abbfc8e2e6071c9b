"""Areas, swaths and accesses, in the page and in CZML."""

import json
from types import SimpleNamespace

import numpy as np
import pytest
import shapely

from overflight import api
from overflight.report.export import export_solution
from overflight.report.page import write_report

NAME = "<b>Taveuni</b> & reefs"
OUTLINE = "POLYGON ((178 -18, -178 -18, -178 -15, 178 -15, 178 -18), (179 -17, -179 -17, -179 -16, 179 -16, 179 -17))"
TRACES = """(title) => {
  const card = [...document.querySelectorAll(".card")].find((own) => own.querySelector("h3")?.textContent === title);
  return card.querySelector(".plot")._fullData.map(
    ({ name, fill, showlegend, x, y }) => ({ name, fill, showlegend, x: Array.from(x ?? []), y: Array.from(y ?? []) }));
}"""


@pytest.fixture(scope="module")
def islands(tmp_path_factory):
    """A camera and a radar coast over an area with a hole, on the date line."""
    path = tmp_path_factory.mktemp("islands") / "islands.csv"
    path.write_text(f'name,wkt\n{NAME},"{OUTLINE}"\n')
    campaign = api.load_campaign("flood-mapping", [f"scenario.targets={path}"])
    files = campaign.family.baseline(campaign.scenario)
    percent = campaign.family.verify(campaign.scenario, files).figures["task1_area1_covered_percent"]
    assert 20 < percent < 95
    return SimpleNamespace(campaign=campaign, files=files, percent=percent)


def filled(trace):
    points = np.array([trace["x"], trace["y"]], dtype=float).T
    paths = [path[~np.isnan(path[:, 0])] for path in np.split(points, np.flatnonzero(np.isnan(points[:, 0])))]
    return shapely.union_all([shapely.make_valid(shapely.Polygon(path)) for path in paths if len(path)]).buffer(0)


def test_the_page_draws_what_is_covered_and_the_accesses(open_page, misfits, islands, tmp_path):
    write_report(islands.campaign, islands.files, tmp_path / "page.html")
    page = open_page(tmp_path / "page.html")
    fills = [trace for trace in page.evaluate(TRACES, NAME) if trace["fill"] == "toself"]
    patches = {trace["name"]: filled(trace) for trace in fills if trace["showlegend"]}
    swaths = {trace["name"]: filled(trace) for trace in fills if not trace["showlegend"]}
    assert sum(patch.area for patch in patches.values()) == pytest.approx(10, abs=0.01)
    assert 10 * (10 - patches.pop("Not covered").area) == pytest.approx(islands.percent, abs=0.5)
    assert {name.split()[2] for name in patches} == {"Optic-1,", "Radar-1,"}
    assert [name.split(":")[0] for name in patches] == [f"Pass {number + 1}" for number in range(len(patches))]
    assert all(patch.intersection(swaths[name]).area > 0.85 * patch.area for name, patch in patches.items())
    coverage = page.locator(".card.table", has=page.get_by_role("heading", name="Coverage")).locator("td")
    assert [coverage.all_text_contents()[cell] for cell in (1, 5)] == [NAME, f"{islands.percent:.1f}"]
    assert {"Swath", "Area"} <= set(page.locator(".map .chip").all_inner_texts())

    accesses, looks = page.evaluate(TRACES, "Events by satellite")
    assert len(accesses["x"]) == len(api.access(islands.campaign)) >= len(looks["x"]) > 1
    for day, row in zip(looks["x"], looks["y"], strict=True):
        assert np.hypot(np.subtract(accesses["x"], day), np.subtract(accesses["y"], row)).min() < 2e-3

    assert misfits(page) == []
    page.set_viewport_size({"width": 360, "height": 800})
    page.wait_for_function(
        "() => [...document.querySelectorAll('.plot')].every(p => p._fullLayout.width === p.clientWidth)"
    )
    assert misfits(page) == []


def test_czml_has_the_area_and_fills_it_pass_by_pass(islands, tmp_path):
    campaign = islands.campaign
    (path,) = export_solution(campaign.family, campaign.scenario, islands.files, "czml", tmp_path / "plan.czml")
    packets = json.loads(path.read_text(encoding="utf-8"))

    def square_degrees(kind):
        total = 0.0
        for polygon in (packet["polygon"] for packet in packets if packet["id"].startswith(kind)):
            rings = [
                polygon["positions"]["cartographicDegrees"],
                *polygon.get("holes", {}).get("cartographicDegrees", []),
            ]
            outer, *holes = (np.reshape(ring, (-1, 3))[:, :2] for ring in rings)
            total += shapely.Polygon(outer, holes).area
        return total

    assert square_degrees("area-") == pytest.approx(10)
    assert 10 * square_degrees("covered-") == pytest.approx(islands.percent, abs=0.5)
    assert all("availability" in packet for packet in packets if packet["id"].startswith("covered-"))
    assert len(packets) < 60

"""A monitor task in the page."""

import numpy as np
import pytest

from overflight import api
from overflight.report.page import write_report

TRACES = """() => {
  const card = [...document.querySelectorAll(".card")].find((own) => own.textContent.includes("looks and gaps"));
  return card.querySelector(".plot")._fullData.map(({ name, x }) => ({ name, x: Array.from(x) }));
}"""


def test_the_page_marks_the_gaps_that_are_too_long(open_page, misfits, tmp_path):
    overrides = ["scenario.tasks=[{kind: monitor, days: 5, max_gap_h: 30}]", "scenario.downlink=null"]
    campaign = api.load_campaign("disaster-response", overrides)
    files = campaign.family.baseline(campaign.scenario)
    verdict = write_report(campaign, files, tmp_path / "page.html")
    page = open_page(tmp_path / "page.html")
    traces = {trace["name"]: np.array(trace["x"], float) for trace in page.evaluate(TRACES)}
    short_h, long_h = (24 * np.diff(traces[name].reshape(-1, 3)[:, :2]) for name in ("Gap", "Gap too long"))
    assert short_h.max() <= 30 < long_h.min()
    assert long_h.max() == pytest.approx(verdict.figures["task1_max_gap_h"], abs=0.01)
    assert short_h.sum() + long_h.sum() == pytest.approx(10 * 120, abs=0.1)
    assert misfits(page) == []

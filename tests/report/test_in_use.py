"""The page on paper, on a phone, in the dark and by keyboard, in Chromium and in Firefox."""

import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pypdfium2
import pytest
from scipy import ndimage

from overflight import api
from overflight.optim.front import FrontPoint
from overflight.optim.solution_files import read_solution
from overflight.problems.observation.loading.scenario import revised
from overflight.report.page import write_report
from overflight.report.trade import write_front

from .browsers import InChromium, InFirefox

LONG_NAME = "The old stone bridge over the lower Zambezi, where the road from the north meets the railway to the coast"
PROBES = Path(__file__).with_name("probes.js").read_text()


@pytest.fixture(scope="module")
def firefox(tmp_path_factory):
    """In the dark theme, which paper must not follow."""
    if (program := shutil.which("firefox-esr") or shutil.which("firefox")) is None:
        pytest.skip("needs firefox on PATH")
    browser = InFirefox(program, tmp_path_factory.mktemp("firefox") / "profile", is_dark=True)
    yield browser
    browser.close()


@pytest.fixture(params=["chromium", "firefox"])
def either(request):
    if request.param == "firefox":
        return request.getfixturevalue("firefox")
    return InChromium(request.getfixturevalue("open_page"))


@pytest.fixture(scope="module")
def pages(mission, checkout, tmp_path_factory):
    folder, targets = tmp_path_factory.mktemp("pages"), mission.scenario.targets
    long_named = revised(mission.scenario, targets=(replace(targets[0], name=LONG_NAME), *targets[1:]))
    write_report(replace(mission.campaign, scenario=long_named), mission.files, folder / "tasks.html")
    for name in ("flood-mapping", "storm-watch"):
        campaign = api.load_campaign(name)
        write_report(campaign, campaign.family.baseline(campaign.scenario), folder / f"{name}.html")
    navigation = api.load_campaign("ctoc9b")
    write_report(navigation, read_solution(navigation.family, checkout / "results/ctoc9b"), folder / "ctoc9b.html")
    figures = [{"completion_day": day, "fuel_kg": 6 / day} for day in (1.3, 2.0, 4.9)]
    write_front(mission.campaign, [FrontPoint("run", mission.verdict, own) for own in figures], folder)
    return folder


def probe(page, expression):
    return page.evaluate(f"() => {{ {PROBES}; return {expression}; }}")


def dots_and_text(pdf):
    document, dots = pypdfium2.PdfDocument(pdf), 0
    for page in document:
        pixels = page.render(scale=1.5, rev_byteorder=True).to_numpy()[..., :3].astype(int)
        assert np.median(pixels) > 230
        dots += ndimage.label(np.abs(pixels - [255, 0, 255]).sum(axis=-1) < 30)[1]
    return dots, " ".join(" ".join(page.get_textpage().get_text_range() for page in document).split())


@pytest.mark.parametrize(
    ("name", "width"),
    [("tasks", 1280), ("flood-mapping", 1920), ("storm-watch", 390), ("trade", 1280), ("ctoc9b", 1280)],
)
def test_paper_has_every_charts_last_point_even_after_a_zoom(either, pages, name, width):
    page = either.open(pages / f"{name}.html", width, is_dark=True)
    page.evaluate(
        """() => document.querySelectorAll(".card:not(.map) [title='Zoom in']").forEach((own) => own.click())"""
    )
    charts = probe(page, "markLastPoints()")
    assert dots_and_text(page.pdf())[0] == charts > 0


def test_a_filtered_table_says_so_on_paper(either, pages):
    page = either.open(pages / "tasks.html", is_dark=True)
    probe(page, 'card("Events").querySelector("input").focus()')
    for key in "Dish":
        page.press(key)
    assert probe(page, "column('Events', 3)") == ["Downlink"]
    assert "1 of 12 rows match “Dish”" in dots_and_text(page.pdf())[1]


def test_on_a_phone_nothing_is_cut_or_covered_and_every_number_has_its_heading(either, pages, misfits):
    page = either.open(pages / "tasks.html", 390, is_dark=True)
    assert misfits(page) == []
    covered = """() => [...document.querySelectorAll(".card:has(.plot)")].filter((card) => {
        const [tools, plot] = [".tools", ".plot"].map((part) => card.querySelector(part).getBoundingClientRect());
        return tools.bottom > plot.top || card.querySelector(".modebar-btn"); }).length"""
    assert page.evaluate(covered) == 0
    tooltips = probe(page, "tooltips()")
    assert [text for is_cut, text in tooltips if is_cut] == []
    assert any("railway" in text for _, text in tooltips)
    labels = """[...card("Burns").querySelector("tbody tr").cells].map((cell) =>
        getComputedStyle(cell, "::before").display === "block" && cell.dataset.heading)"""
    assert probe(page, labels)[3:6] == ["Δv (m/s)", "Radial (m/s)", "Along-track (m/s)"]


def test_a_long_name_wraps_and_folds_no_table(either, pages, misfits):
    page = either.open(pages / "tasks.html", is_dark=True)
    assert page.evaluate("() => document.querySelectorAll('.folded').length") == 0
    assert misfits(page) == []


def test_the_dark_theme_is_dark_and_legible(either, pages):
    card, least_contrast = probe(either.open(pages / "tasks.html", is_dark=True), "contrasts()")
    assert card < 0.1
    assert least_contrast > 4.5


def test_the_light_theme_is_light_and_legible(open_page, pages):
    card, least_contrast = probe(open_page(pages / "tasks.html"), "contrasts()")
    assert card > 1
    assert least_contrast > 4.5


def test_the_keyboard_sorts_turns_the_days_and_zooms(either, pages):
    page = either.open(pages / "tasks.html", is_dark=True)
    probe(page, 'card("Burns").querySelector(".scroll").focus()')
    for key in ["Tab"] * 6 + ["Enter"]:
        page.press(key)
    assert probe(page, "column('Burns', 5)") == ["-3.000", "5.000"]
    page.press("Enter")
    assert probe(page, "column('Burns', 5)") == ["5.000", "-3.000"]

    page.evaluate("() => document.querySelector('.days .next').focus()")
    for _ in range(4):
        page.press("Enter")
    state = "() => [document.activeElement.ariaLabel, document.querySelector('.days output').value.slice(0, 5)]"
    assert page.evaluate(state) == ["Next day", "Day 3"]

    page.evaluate("() => document.querySelector('.card:not(.map) .plot').focus()")
    ranges = []
    for key in ("0", "+", "ArrowRight", "0"):
        page.press(key)
        ranges.append(page.evaluate("() => document.activeElement._fullLayout.xaxis.range"))
    whole, near, moved, again = ranges
    assert whole[0] < near[0] < moved[0] < near[1] < moved[1]
    assert again == whole


def test_the_charts_outlast_a_moment_with_no_width(open_page, pages):
    page = open_page(pages / "tasks.html")
    boxes = "() => [...document.querySelectorAll('.main-svg')].map((own) => own.getAttribute('viewBox'))"
    before = page.evaluate(boxes)
    for display in ("none", ""):
        page.evaluate("(display) => { document.body.style.display = display; }", display)
        page.evaluate("() => new Promise((go) => requestAnimationFrame(() => requestAnimationFrame(go)))")
    assert page.evaluate(boxes) == before

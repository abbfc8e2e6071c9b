"""The report: one HTML page that holds its data, its style and Plotly, and asks the network for nothing."""

import json
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from importlib.metadata import version
from importlib.resources import files as package_files
from itertools import groupby
from operator import attrgetter
from pathlib import Path
from typing import Any
from urllib.parse import quote

import jinja2
from markupsafe import Markup, escape
from plotly.offline import get_plotlyjs

from overflight.optim.campaign import Campaign
from overflight.optim.run_notes import score_in_words
from overflight.optim.solution_files import write_solution
from overflight.problems.errors import InputError
from overflight.problems.family import Miss, SolutionFiles, Verdict
from overflight.problems.words import counted
from overflight.report.content import Block, Cell, Chart, Column, Link, Section, Tile, WorldMap
from overflight.report.palette import DARK
from overflight.report.reporter import reporter_for, score_tiles
from overflight.report.tracks import track_data

_ASSETS = package_files("overflight.report") / "assets"
_SCRIPTS = ("widgets.js", "theme.js", "labels.js", "tracks.js", "zoom.js", "plots.js", "tables.js", "page.js")
_LONGEST_UNWRAPPED = 20
_ROWS_AT_A_TIME = 600  # A browser takes seconds to lay out thousands: the rest appear as the reader scrolls.


@dataclass(frozen=True)
class Head:
    """What stands above a page's sections."""

    headline: str
    tiles: Sequence[Tile]
    faults: Sequence[str] | None = None
    """None if the solution is valid."""
    notes: Sequence[str] = ()
    baseline: str = ""
    score: str = ""
    unfinished: str = ""


@dataclass(frozen=True)
class OfRun:
    """What a run adds to its solution's page."""

    notes: Callable[[Verdict], Sequence[str]] = attrgetter("notes")
    misses: Sequence[Miss] = ()
    baseline: Verdict | None = None
    unfinished: str = ""
    """How far the search got, unless it is finished."""
    early_sections: Sequence[Section] = ()
    last_sections: Sequence[Section] = ()


def write_report(campaign: Campaign, files: SolutionFiles, path: Path, run: OfRun | None = None) -> Verdict:
    """Verify a solution, valid or not, and write its page."""
    verdict, run = campaign.family.verify(campaign.scenario, files), run or OfRun()
    tiles, sections = _family_content(campaign, files, verdict, run.misses)
    head = Head(
        headline=verdict.headline,
        tiles=tiles,
        faults=None if verdict.valid else verdict.faults,
        notes=run.notes(verdict),
        baseline=_in_words(run.baseline, verdict.score_is_detail) if run.baseline and run.baseline.valid else "",
        score=score_in_words(verdict) * verdict.score_is_detail,
        unfinished=run.unfinished,
    )
    sections = [*sections[:1], *run.early_sections, *sections[1:], *run.last_sections]
    write_solution({"report.html": render_page(campaign, head, sections)}, path)
    return verdict


def render_page(campaign: Campaign, head: Head, sections: Sequence[Section]) -> str:
    return _template().render(
        campaign=campaign,
        head=head,
        sections=sections,
        rows_at_a_time=_ROWS_AT_A_TIME,
        release=version("overflight"),
        style=Markup(_asset("page.css")),
        dark_colours=DARK,
        scripts=[Markup(get_plotlyjs()), Markup("\n".join(map(_asset, _SCRIPTS)))],
    )


def _in_words(baseline: Verdict, score_is_detail: bool) -> str:
    if score_is_detail and baseline.headline:
        return baseline.result
    return f"a score of {score_in_words(baseline)}"


def _family_content(
    campaign: Campaign, files: SolutionFiles, verdict: Verdict, misses: Sequence[Miss]
) -> tuple[list[Tile], list[Section]]:
    reporter_type = reporter_for(campaign.family.name)
    if reporter_type is None:
        return score_tiles(verdict), []
    try:
        reporter = reporter_type(campaign.scenario, files)
        reporter.misses = misses
        return list(reporter.tiles(verdict)), list(reporter.sections(verdict))
    except InputError as error:
        if verdict.valid:
            raise
        return score_tiles(verdict), [Section("Flight", [], f"Nothing can be drawn: {error}")]


@cache
def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters |= {"plot_data": _plot_data, "cell": _cell, "counted": counted, "with_width": _with_width}
    environment.tests |= {
        "chart": lambda block: isinstance(block, Chart),
        "world_map": lambda block: isinstance(block, WorldMap),
    }
    return environment.from_string(_asset("page.html"))


def _asset(name: str) -> str:
    return (_ASSETS / name).read_text(encoding="utf-8")


def _with_width(blocks: Sequence[Block]) -> list[tuple[Block, bool]]:
    """Each block, and whether it shares its row: a half chart that has no partner takes the whole width."""
    laid_out: list[tuple[Block, bool]] = []
    for half, group in groupby(blocks, key=lambda block: isinstance(block, Chart) and block.half):
        run = list(group)
        paired = len(run) - len(run) % 2 if half else 0
        laid_out += [(block, index < paired) for index, block in enumerate(run)]
    return laid_out


def _plot_data(block: Chart | WorldMap) -> Markup:
    """JSON that is safe inside a script element: only "</" and "<!" can change where the element ends."""
    data: dict[str, Any] = json.loads(block.figure.to_json())
    if isinstance(block, WorldMap) and block.tracks is not None:
        data["tracks"] = track_data(block.tracks)
    text = json.dumps(data, ensure_ascii=False, separators=(",", ":"))
    return Markup(text.replace("</", "<\\/").replace("<!", "\\u003c!"))


def _cell(value: Cell, column: Column) -> Markup:
    """Only long text may wrap, so that a time or a number stays in one piece."""
    text = column.text(value)
    kind = " class=n" if column.decimals is not None else " class=long" if len(text) > _LONGEST_UNWRAPPED else ""
    content = Markup('<a href="{}">{}</a>').format(quote(value.path), text) if isinstance(value, Link) else escape(text)
    return Markup(f"<td{kind}>{content}</td>")

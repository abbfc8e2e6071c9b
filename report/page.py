"""The report: one HTML page that holds its data, its style and Plotly, and asks the network for nothing."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from importlib.metadata import version
from importlib.resources import files as package_files
from itertools import groupby
from pathlib import Path
from typing import Any

import jinja2
from markupsafe import Markup
from plotly.offline import get_plotlyjs

from overflight.optim.campaign import Campaign
from overflight.optim.solution_files import write_solution
from overflight.optim.state import RoundRecord
from overflight.problems.errors import InputError
from overflight.problems.family import SolutionFiles, Verdict
from overflight.report.content import Block, Chart, Column, Section, Tile, WorldMap, counted
from overflight.report.convergence import convergence_section
from overflight.report.reporter import reporter_for, score_tiles
from overflight.report.tracks import track_data

_ASSETS = package_files("overflight.report") / "assets"
_SCRIPTS = ("widgets.js", "labels.js", "tracks.js", "plots.js", "page.js")
_ROWS_AT_A_TIME = 600  # A browser takes seconds to lay out thousands: the rest appear as the reader scrolls.


@dataclass(frozen=True)
class Head:
    """What stands above a page's sections."""

    headline: str
    tiles: Sequence[Tile]
    faults: Sequence[str] | None = None
    """None if the solution is valid."""
    notes: Sequence[str] = ()
    baseline: Sequence[Tile] = ()


def write_report(
    campaign: Campaign,
    files: SolutionFiles,
    path: Path,
    history: Sequence[RoundRecord] = (),
    baseline: Verdict | None = None,
    conclusion: Sequence[str] = (),
    run_sections: Sequence[Section] = (),
) -> Verdict:
    """Verify a solution, valid or not, and write its page. The last four arguments are a run's."""
    verdict = campaign.family.verify(campaign.scenario, files)
    tiles, sections = _family_content(campaign, files, verdict)
    sections[1:1] = run_sections
    if history:
        sections.append(convergence_section(history, campaign.search))
    coasting = score_tiles(baseline) if baseline and baseline.valid else []
    faults = None if verdict.valid else verdict.faults
    head = Head(verdict.headline, tiles, faults, [*verdict.notes, *conclusion], coasting)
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
        scripts=[Markup(get_plotlyjs()), Markup("\n".join(map(_asset, _SCRIPTS)))],
    )


def _family_content(campaign: Campaign, files: SolutionFiles, verdict: Verdict) -> tuple[list[Tile], list[Section]]:
    reporter_type = reporter_for(campaign.family.name)
    if reporter_type is None:
        return score_tiles(verdict), []
    try:
        reporter = reporter_type(campaign.scenario, files)
        return list(reporter.tiles(verdict)), list(reporter.sections(verdict))
    except InputError as error:
        if verdict.valid:
            raise
        return score_tiles(verdict), [Section("Flight", [], f"Nothing can be drawn: {error}")]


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


def _cell(value: str | float | None, column: Column) -> str:
    return column.text(value)

"""A front, as a page and as a table for a spreadsheet: of time against fuel, or of any other objectives."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from overflight.optim.campaign import Campaign
from overflight.optim.front import REPORT_NAME, FrontPoint
from overflight.optim.run import open_run
from overflight.optim.solution_files import write_solution
from overflight.problems.words import counted
from overflight.report.charts import new_figure, plain
from overflight.report.content import Cell, Chart, Column, Link, Section, Table, Tile
from overflight.report.page import Head, render_page
from overflight.report.palette import colour
from overflight.report.run_page import write_run_report

PAGE_NAME, TABLE_NAME = "trade.html", "front.csv"
_WALKER = "walker_max_gap_h"  # It is shown beside the gap, and is not traded.
_MOST_REPORTS = 16  # Each takes 5 MB.


class _Words(NamedTuple):
    noun: str
    heading: str
    axis: str
    best: str
    amount: str
    """A format."""
    preposition: str = "with"


_WORDS = {
    "completion_day": _Words("time", "Days", "Days to the last look", "Earliest", "{:.3f} days", "in"),
    "fuel_kg": _Words("fuel", "Fuel (kg)", "Fuel (kg)", "Least fuel", "{:.3g} kg", "for"),
    "dv_m_s": _Words("delta-v", "Delta-v (m/s)", "Delta-v (m/s)", "Least delta-v", "{:.3g} m/s", "for"),
    "satellites": _Words("satellites", "Satellites", "Satellites", "Fewest satellites", "{:g} in all"),
    "max_gap_h": _Words("the gap", "Longest gap (h)", "Longest gap (h)", "Shortest gap", "{:.2f} h"),
    _WALKER: _Words("Walker's", "Best Walker pattern (h)", "", "Best Walker pattern", "{:.2f} h"),
    "score": _Words("score", "Score", "Score", "Best score", "a score of {:.6g}"),
    "targets_done": _Words("targets", "Targets done", "Targets done", "Most targets", "{:g} done"),
}


def write_front(campaign: Campaign, front: Sequence[FrontPoint], folder: Path, with_reports: bool = False) -> None:
    """An empty front has no page. A plan links to its report if it gets one, and else to its solution."""
    if not front:
        return
    chosen = np.unique(np.linspace(0, len(front) - 1, _MOST_REPORTS).round().astype(int)) if with_reports else ()
    pages = [campaign.family.solution_names[0]] * len(front)
    for index in chosen:
        own, pages[index] = folder / front[index].folder, REPORT_NAME
        write_run_report(open_run(own), own / REPORT_NAME, is_of_a_front=True)
    names = [name for name in front[0].figures if name != _WALKER]
    title = " against ".join(_words(name).noun for name in names[:2])
    tiles = [_tile(front[0], *names[:2]), *([_tile(front[-1], names[1], names[0])] if len(names) == 2 else [])]
    head = Head(f"{counted(len(front), 'plan')} on the front of {title}", tiles)
    page = render_page(campaign, head, [Section(title.capitalize(), [_chart(front, *names[:2]), _table(front, pages)])])
    rows = [{**own.numbers, "burns": len(own.verdict.steps), "run": own.folder} for own in front]
    table = "".join(",".join(map(str, cells)) + "\r\n" for cells in [rows[0], *(row.values() for row in rows)])
    write_solution({PAGE_NAME: page, TABLE_NAME: table}, folder)


def _words(name: str) -> _Words:
    noun = name.replace("_", " ")
    return _WORDS.get(name, _Words(noun, noun.capitalize(), noun.capitalize(), f"Least {noun}", "{:.6g}"))


def _tile(point: FrontPoint, name: str, other: str) -> Tile:
    own, price = (_words(each).amount.format(point.figures[each]) for each in (name, other))
    return Tile(_words(name).best, own.capitalize(), f"{_words(other).preposition} {price}")


def _chart(front: Sequence[FrontPoint], across: str, up: str) -> Chart:
    figure, is_pair = new_figure(_words(across).axis, _words(up).axis), len(front[0].figures.keys() - {_WALKER}) == 2
    figure.add_scatter(
        x=[point.figures[across] for point in front],
        y=[point.figures[up] for point in front],
        text=[f"{plain(point.verdict.headline)}<br>{plain(point.folder)}" for point in front],
        mode="lines+markers" if is_pair else "markers",
        name=f"{_words(up).best} found",
        line={"color": colour(0), "width": 1.8, "shape": "hv"},
        marker={"size": 9},
        cliponaxis=False,
        hovertemplate="%{text}<extra></extra>",
    )
    if _WALKER in front[0].figures:
        counts, gaps_h = ([point.figures[name] for point in front] for name in (across, _WALKER))
        marker = {"size": 13, "symbol": "circle-open", "color": colour(1)}
        figure.add_scatter(
            x=counts, y=gaps_h, mode="markers", name=_words(_WALKER).best, marker=marker, cliponaxis=False
        )
        figure.update_xaxes(dtick=1)
    figure.update_yaxes(rangemode="tozero")
    caption = "Each point is a verified plan."
    if (across, up) == ("completion_day", "fuel_kg") and is_pair:
        caption += " For any deadline, the line gives the least fuel that was found."
    return Chart("The front", figure, caption, height_px=400)


def _table(front: Sequence[FrontPoint], pages: Sequence[str]) -> Table:
    columns = [
        *(Column(_words(name).heading, 3 * (name != "satellites")) for name in front[0].figures),
        Column("Plan"),
        Column("Run folder"),
    ]
    rows: list[tuple[Cell, ...]] = [
        (*own.figures.values(), Link(own.verdict.headline or "Open", f"{own.folder}/{page}"), own.folder)
        for own, page in zip(front, pages, strict=True)
    ]
    return Table(
        "Plans", columns, rows, "Each plan is a link. The commands export, report and resume take its run folder."
    )

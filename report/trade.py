"""The front of time against fuel, as a page and as a table for a spreadsheet."""

from collections.abc import Sequence

from overflight.optim.campaign import Campaign
from overflight.optim.trade import TradePoint
from overflight.problems.family import SolutionFiles
from overflight.report.charts import new_figure, plain
from overflight.report.content import Chart, Column, Section, Table, Tile, counted
from overflight.report.page import Head, render_page
from overflight.report.palette import colour

PAGE_NAME, TABLE_NAME = "trade.html", "front.csv"


def trade_files(campaign: Campaign, front: Sequence[TradePoint]) -> SolutionFiles:
    """The text of each file, by name. The front has at least one point."""
    first, last = front[0], front[-1]
    tiles = [
        Tile("Earliest", f"Day {first.completion_day:.3f}", f"for {first.fuel_kg:.3g} kg"),
        Tile("Least fuel", f"{last.fuel_kg:.3g} kg", f"by day {last.completion_day:.3f}"),
    ]
    head = Head(f"{counted(len(front), 'plan')} on the front of time against fuel", tiles)
    sections = [Section("Time against fuel", [_chart(front), _table(front)])]
    rows = [
        f"{point.completion_day!r},{point.fuel_kg!r},{point.verdict.figures['dv_m_s']!r},{len(point.verdict.steps)},"
        f"{point.run.folder.name}\r\n"
        for point in front
    ]
    table = "".join(["completion_day,fuel_kg,dv_m_s,burns,run\r\n", *rows])
    return {PAGE_NAME: render_page(campaign, head, sections), TABLE_NAME: table}


def _chart(front: Sequence[TradePoint]) -> Chart:
    figure = new_figure("Day of the last look", "Fuel (kg)")
    figure.add_scatter(
        x=[point.completion_day for point in front],
        y=[point.fuel_kg for point in front],
        text=[f"{plain(point.verdict.headline)}<br>{point.run.folder.name}" for point in front],
        mode="lines+markers",
        name="Least fuel found",
        line={"color": colour(0), "width": 1.8, "shape": "hv"},
        marker={"size": 9},
        cliponaxis=False,
        hovertemplate="%{text}<extra></extra>",
    )
    figure.update_yaxes(rangemode="tozero")
    caption = "Each point is a verified plan. For any deadline, the line gives the least fuel that was found."
    return Chart("The front", figure, caption, height_px=400)


def _table(front: Sequence[TradePoint]) -> Table:
    columns = [Column("Day", 3), Column("Fuel (kg)", 3), Column("Plan"), Column("Run folder")]
    rows = [(point.completion_day, point.fuel_kg, point.verdict.headline, point.run.folder.name) for point in front]
    return Table("Plans", columns, rows, "The commands export and report take each run folder.")

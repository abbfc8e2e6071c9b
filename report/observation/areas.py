"""The section on areas: a close map of each, with the swaths and what they cover, and a table of them all."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import shapely
from plotly.graph_objects import Figure

from overflight.models.regions import Region, about_meridian, middle_lon_deg, only_polygons
from overflight.problems.observation.scenario import Scenario
from overflight.problems.observation.targets.areas import covered_shares
from overflight.report.charts import new_figure, plain
from overflight.report.content import Block, Chart, Column, Section, Table
from overflight.report.flight import Flight
from overflight.report.observation.outcome import SolutionOutcome
from overflight.report.observation.swaths import Swath
from overflight.report.palette import ALERT, INK, colour, translucent
from overflight.report.shapes import add_fill, add_outline
from overflight.report.tables import readable_utc

_MOST_MAPS = 8
_MAP_HEIGHT_PX = 420
_ROOM_SHARE = 0.12  # of an area's extent, shown on each side of it
_MOST_STRETCH_LAT_DEG = 70.0
_SEAM_DEG = 1e-7  # closes the hairlines that rounding leaves between cells


def by_whole_targets(scenario: Scenario, outcome: SolutionOutcome) -> SolutionOutcome:
    """With each area as one target, which has the looks of the cell that was done last."""
    if not scenario.areas or not outcome.task.has_sites:
        return outcome
    wholes = scenario.wholes(outcome.targets)
    index_of = {site.id: index for index, site in enumerate(wholes)}
    owners = [index_of[scenario.wholes([site])[0].id] for site in outcome.targets]
    last = {owners[part]: part for part in sorted(range(len(owners)), key=lambda k: outcome.done_s.get(k, math.inf))}
    gaps_s = [0.0] * len(wholes)
    for owner, gap_s in zip(owners, outcome.gaps_s, strict=False):
        gaps_s[owner] = max(gaps_s[owner], gap_s)
    return replace(
        outcome,
        targets=wholes,
        needed=sorted({owners[part] for part in outcome.needed}),
        looks={
            whole: [look._replace(target=whole) for look in outcome.looks[part]]
            for whole, part in last.items()
            if part in outcome.looks
        },
        done_s={whole: outcome.done_s[part] for whole, part in last.items() if part in outcome.done_s},
        gaps_s=outcome.gaps_s and gaps_s,
        max_gaps_s=outcome.max_gaps_s and [outcome.max_gaps_s[last[whole]] for whole in range(len(wholes))],
    )


def area_section(
    scenario: Scenario, flight: Flight, outcomes: Sequence[SolutionOutcome], swaths: Sequence[Swath]
) -> Section:
    """`outcomes` are those of the cells."""
    outcomes = [outcome for outcome in outcomes if outcome.task.has_sites]
    areas = range(len(scenario.areas))
    cells = [list[int]() for _ in areas]
    for index, site in enumerate(scenario.targets):
        if site.cell:
            cells[site.cell.area].append(index)
    blocks: list[Block] = [_map(scenario, area, cells[area], outcomes, swaths) for area in areas[:_MOST_MAPS]]
    text = "A cell takes the colour of the satellite that finished it. Dotted lines are the edges of the swaths."
    if len(areas) > _MOST_MAPS:
        text += f" The first {_MOST_MAPS} areas are drawn."
    return Section("Areas", [*blocks, _table(scenario, flight, cells, outcomes)], text)


def _map(
    scenario: Scenario, index: int, cells: Sequence[int], outcomes: Sequence[SolutionOutcome], swaths: Sequence[Swath]
) -> Chart:
    area = scenario.areas[index]
    region = shapely.from_wkb(area.region_wkb)
    middle_deg, shapes = middle_lon_deg(region), shapely.from_wkb(area.cells_wkb)
    region, figure = about_meridian(region, middle_deg), new_figure("Longitude (° east)", "Latitude (° north)")
    for outcome in outcomes:
        view = {"meta": {"view": {"Task": outcome.title}}}
        by_whom = [outcome.finishing_look(cell).satellite if cell in outcome.done_s else -1 for cell in cells]
        own = [swath for swath in swaths if (swath.task, swath.place.id) == (outcome.number, area.site.id)]
        for satellite in sorted(set(by_whom), key=lambda k: (k < 0, k)):
            patch = _joined([shape for shape, by in zip(shapes, by_whom, strict=True) if by == satellite])
            if satellite < 0:
                add_fill(figure, [patch], translucent(ALERT, 0.18), name="Not covered", **view)
                continue
            style = {
                "name": plain(scenario.satellites[satellite].name),
                "legendgroup": f"satellite {satellite}",
                **view,
            }
            add_fill(figure, [patch], translucent(colour(satellite), 0.55), **style)
            flown = [about_meridian(swath.region, middle_deg) for swath in own if swath.satellite == satellite]
            line = {"color": colour(satellite), "width": 1.2, "dash": "2px,3px"}
            add_fill(figure, flown, translucent(colour(satellite), 0.06), showlegend=False, **style)
            add_outline(figure, flown, line, showlegend=False, **style)
    add_outline(figure, [region], {"color": INK, "width": 1.4}, showlegend=False)
    _frame(figure, region)
    return Chart(area.site.name, figure, half=True, height_px=_MAP_HEIGHT_PX)


def _joined(cells: Sequence[Region]) -> Region:
    return only_polygons(shapely.union_all(shapely.buffer(cells, _SEAM_DEG, join_style="mitre")))


def _frame(figure: Figure, region: Region) -> None:
    west, south, east, north = region.bounds
    wider, taller = _ROOM_SHARE * (east - west), _ROOM_SHARE * (north - south)
    stretch = 1 / math.cos(math.radians(min(abs(south + north) / 2, _MOST_STRETCH_LAT_DEG)))
    figure.update_xaxes(range=[west - wider, east + wider], nticks=6)
    # A region round the globe is drawn to fill the frame: true to scale, it would be a thin band.
    scale: dict[str, Any] = {"scaleanchor": "x", "scaleratio": stretch} if east - west < 180 else {}
    figure.update_yaxes(range=[max(south - taller, -90), min(north + taller, 90)], **scale)


def _table(
    scenario: Scenario, flight: Flight, cells: Sequence[Sequence[int]], outcomes: Sequence[SolutionOutcome]
) -> Table:
    columns = [Column("Id"), Column("Name"), Column("Area (km²)", 0), Column("Cells", 0), Column("Step (km)", 1)]
    rows: list[list[str | float | None]] = [
        [area.site.id, area.site.name, area.size_km2, len(area.cells_wkb), area.step_km] for area in scenario.areas
    ]
    for outcome in outcomes:
        columns += [Column(f"Task {outcome.number}: covered (%)", 1), Column("Last look (UTC)")]
        for row, own, share in zip(rows, cells, covered_shares(scenario, outcome.done_s), strict=True):
            times_s = [outcome.done_s[cell] for cell in own if cell in outcome.done_s]
            percent = 100.0 if len(times_s) == len(own) else min(100 * share, 99.9)
            row += [percent, readable_utc(flight, [max(times_s)])[0] if times_s else None]
    return Table("Coverage", columns, rows)

"""The section on areas: a close map of each, and tables of their passes and shares."""

import math
from collections.abc import Sequence
from typing import Any

import shapely
from plotly.graph_objects import Figure

from overflight.models.regions import Region, about_meridian, middle_lon_deg, only_polygons
from overflight.problems.observation.scenario import Scenario
from overflight.report.charts import new_figure, plain
from overflight.report.content import Block, Cell, Chart, Column, Section, Table, as_percent
from overflight.report.flight import Flight
from overflight.report.observation.outcome import AreaPass, SolutionOutcome
from overflight.report.observation.swaths import Swath
from overflight.report.palette import ALERT, INK, colour, translucent
from overflight.report.shapes import add_fill, add_outline
from overflight.report.tables import readable_utc

_MOST_MAPS, _MOST_PASSES_NAMED = 8, 10
_MAP_HEIGHT_PX = 420
_ROOM_SHARE = 0.12  # of an area's extent, shown on each side of it
_MOST_STRETCH_LAT_DEG = 70.0
_SEAM_DEG = 1e-7  # closes the hairlines that rounding leaves between cells


def area_section(
    scenario: Scenario,
    flight: Flight,
    outcomes: Sequence[SolutionOutcome],
    of_cells: Sequence[SolutionOutcome],
    swaths: Sequence[Swath],
) -> Section:
    outcomes, of_cells = ([own for own in group if own.task.has_sites] for group in (outcomes, of_cells))
    index_of = {site.id: index for index, site in enumerate(outcomes[0].targets)}
    wholes = [index_of[area.site.id] for area in scenario.areas]
    blocks: list[Block] = []
    for area, whole in enumerate(wholes[:_MOST_MAPS]):
        passes = [own.passes.get(whole, []) for own in outcomes]
        blocks.append(_map(scenario, flight, area, list(zip(of_cells, passes, strict=True)), swaths))
    text = "A cell takes the colour of the pass that finished it. Dotted lines are the edges of the swaths."
    if len(wholes) > _MOST_MAPS:
        text += f" The first {_MOST_MAPS} areas are drawn."
    return Section("Areas", [*blocks, _pass_table(flight, outcomes), _table(scenario, outcomes, wholes)], text)


def _map(
    scenario: Scenario,
    flight: Flight,
    index: int,
    tasks: Sequence[tuple[SolutionOutcome, Sequence[AreaPass]]],
    swaths: Sequence[Swath],
) -> Chart:
    """Each task has the outcome of its cells, and its passes over this area."""
    area = scenario.areas[index]
    cells = [target for target, site in enumerate(scenario.targets) if site.cell and site.cell.area == index]
    region, shapes = shapely.from_wkb(area.region_wkb), dict(zip(cells, shapely.from_wkb(area.cells_wkb), strict=True))
    middle_deg = middle_lon_deg(region)
    region, figure = about_meridian(region, middle_deg), new_figure("Longitude (° east)", "Latitude (° north)")
    for outcome, passes in tasks:
        view = {"meta": {"view": {"Task": outcome.title}}}
        own_swaths = [swath for swath in swaths if (swath.task, swath.place.id) == (outcome.number, area.site.id)]
        for name, (tint, group) in _legend(flight, passes).items():
            style = {"name": plain(name), "legendgroup": name, **view}
            done = [
                shapes[k] for own in group for k in own.cells if own.start_s <= outcome.done_s.get(k, -1) <= own.end_s
            ]
            add_fill(figure, [_joined(done)] if done else [], translucent(tint, 0.55), **style)
            starts = {(own.middle.satellite, own.start_s) for own in group}
            flown = [
                about_meridian(own.region, middle_deg) for own in own_swaths if (own.satellite, own.start_s) in starts
            ]
            add_fill(figure, flown, translucent(tint, 0.06), showlegend=False, **style)
            add_outline(figure, flown, {"color": tint, "width": 1.2, "dash": "2px,3px"}, showlegend=not done, **style)
        if left := [shapes[cell] for cell in cells if cell not in outcome.done_s]:
            add_fill(figure, [_joined(left)], translucent(ALERT, 0.18), name="Not covered", **view)
    add_outline(figure, [region], {"color": INK, "width": 1.4}, showlegend=False)
    _frame(figure, region)
    return Chart(area.site.name, figure, half=True, height_px=_MAP_HEIGHT_PX)


def _legend(flight: Flight, passes: Sequence[AreaPass]) -> dict[str, tuple[str, list[AreaPass]]]:
    """A name and a colour for each pass, or for each satellite where the passes are many."""
    entries: dict[str, tuple[str, list[AreaPass]]] = {}
    for number, (own, stamp) in enumerate(zip(passes, readable_utc(flight, [p.start_s for p in passes]), strict=True)):
        satellite = flight.satellites[own.middle.satellite].name
        name, tint = f"Pass {number + 1}: {satellite}, {stamp}", colour(len(flight.satellites) + number)
        if len(passes) > _MOST_PASSES_NAMED:
            name, tint = f"Passes of {satellite}", colour(own.middle.satellite)
        entries.setdefault(name, (tint, []))[1].append(own)
    return entries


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


def _pass_table(flight: Flight, outcomes: Sequence[SolutionOutcome]) -> Table:
    rows: list[list[Cell]] = []
    for outcome in outcomes:
        for area, passes in outcome.passes.items():
            for number, own in enumerate(passes, 1):
                start, end = readable_utc(flight, [own.start_s, own.end_s])
                satellite, name = flight.satellites[own.middle.satellite].name, outcome.targets[area].name
                rows.append([name, number, start, end.removeprefix(start[:11]), satellite, len(own.cells)])
                rows[-1] += [as_percent(own.share), as_percent(own.done_share), *[outcome.number] * (len(outcomes) > 1)]
    columns = [
        Column("Area"),
        Column("Pass", 0),
        Column("UTC"),
        Column("Until"),
        Column("Satellite"),
        Column("Cells", 0),
    ]
    columns += [Column("Share (%)", 1), Column("Done by then (%)", 1), *[Column("Task", 0)] * (len(outcomes) > 1)]
    return Table("Passes", columns, rows)


def _table(scenario: Scenario, outcomes: Sequence[SolutionOutcome], wholes: Sequence[int]) -> Table:
    columns = [Column("Id"), Column("Name"), Column("Area (km²)", 0), Column("Cells", 0), Column("Step (km)", 1)]
    rows: list[list[Cell]] = [
        [area.site.id, area.site.name, area.size_km2, len(area.cells_wkb), area.step_km] for area in scenario.areas
    ]
    for outcome in outcomes:
        columns += [Column(f"Task {outcome.number}: covered (%)", 1), Column("Passes", 0)]
        for row, whole in zip(rows, wholes, strict=True):
            row += [as_percent(outcome.shares.get(whole, 0.0)), len(outcome.passes.get(whole, ()))]
    return Table("Coverage", columns, rows)

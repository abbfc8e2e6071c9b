"""Every access and possible contact, as rows for a program, a spreadsheet or a terminal."""

import csv
import io
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from overflight.models.compilation import no_garbage_collection
from overflight.models.constants import Ints
from overflight.problems.observation.planning.access_windows import (
    Flights,
    WindowFinder,
    coasting_flights,
    contact_windows,
)
from overflight.problems.observation.scenario import Scenario
from overflight.report.clock import utc_column, utc_stamps
from overflight.report.formats.byte_columns import of_numbers, of_texts, side_by_side, text_of
from overflight.report.formats.csv import BYTE_ORDER_MARK, inert

_TIMES = ("start_s", "nearest_s", "end_s")
_ROWS_AT_ONCE = 20_000


class Access(NamedTuple):
    """A stretch of time in which a satellite can see a target. The angles are those of the nearest moment."""

    satellite: str
    target: str
    start_utc: str
    nearest_utc: str
    end_utc: str
    off_nadir_deg: float
    sun_elevation_deg: float
    side: str
    duration_s: float
    target_id: int
    covered_percent: float
    """Of an area, what this pass has in view. It is 100 for a point."""


class StationPass(NamedTuple):
    """A stretch of time in which a satellite can transmit to a station, or to a relay."""

    satellite: str
    station: str
    start_utc: str
    end_utc: str
    max_elevation_deg: float | None
    """None for a relay."""
    duration_s: float
    station_id: int


def list_station_passes(scenario: Scenario, flights: Flights | None = None) -> list[StationPass]:
    """In the order of their starts. By default the satellites coast."""
    if (downlink := scenario.downlink) is None:
        return []
    receivers, passes = [*downlink.relays, *(station.site for station in downlink.stations)], []
    for satellite, trajectory in coasting_flights(scenario) if flights is None else flights:
        windows, name = contact_windows(scenario, satellite, trajectory), scenario.satellites[satellite].name
        starts, ends = (utc_stamps(scenario.epoch, windows[field], 3, "Z") for field in ("start_s", "end_s"))
        for (number, start_s, end_s, peak_rad), start, end in zip(windows.tolist(), starts, ends, strict=True):
            peak_deg, own = None if math.isnan(peak_rad) else round(math.degrees(peak_rad), 3), receivers[number]
            passes.append(StationPass(name, own.name, start, end, peak_deg, round(end_s - start_s, 3), own.id))
    return sorted(passes, key=lambda own: own.start_utc)


def list_accesses(scenario: Scenario, flights: Flights | None = None) -> list[Access]:
    """In the order of their starts. By default the satellites coast."""
    finder = WindowFinder(scenario)
    accesses = finder.coasting() if flights is None else finder.of_fleet(flights)
    columns = (
        _picked([satellite.name for satellite in scenario.satellites], accesses["satellite"]),
        _picked([target.name for target in finder.targets], accesses["target"]),
        *(utc_stamps(scenario.epoch, accesses[field], 3, "Z") for field in _TIMES),
        np.degrees(np.abs(accesses["off_nadir_rad"])).round(3).tolist(),
        np.degrees(accesses["sun_elevation_rad"]).round(3).tolist(),
        _picked(["right", "left"], (accesses["off_nadir_rad"] > 0).astype(int)),
        (accesses["end_s"] - accesses["start_s"]).round(3).tolist(),
        _picked([target.id for target in finder.targets], accesses["target"]),
        (100 * accesses["share"]).round(2).tolist(),
    )
    with no_garbage_collection():
        return list(map(Access._make, zip(*columns, strict=True)))


def access_csv(scenario: Scenario) -> tuple[str, int]:
    """The same list as a table, and the number of its rows. It is written by columns, and makes no tuples."""
    finder = WindowFinder(scenario)
    accesses = finder.coasting()
    satellites, targets = (
        of_texts([_name_cell(one.name) for one in own]) for own in (scenario.satellites, finder.targets)
    )
    ids, sides = of_texts([str(target.id) for target in finder.targets]), of_texts(["right", "left"])
    parts = [BYTE_ORDER_MARK + ",".join(Access._fields) + "\r\n"]
    for first in range(0, len(accesses), _ROWS_AT_ONCE):
        own = accesses[first : first + _ROWS_AT_ONCE]
        start, nearest, end = (utc_column(scenario.epoch, own[field], 3) for field in _TIMES)
        columns = (
            side_by_side(targets[own["target"]], ",", start, "Z,", nearest, "Z,", end, "Z"),
            of_numbers(np.degrees(np.abs(own["off_nadir_rad"])), 3),
            of_numbers(np.degrees(own["sun_elevation_rad"]), 3),
            sides[(own["off_nadir_rad"] > 0).astype(int)],
            of_numbers(own["end_s"] - own["start_s"], 3),
            ids[own["target"]],
            of_numbers(100 * own["share"], 2),
        )
        cells = [cell for column in columns for cell in (",", column)]
        parts.append(text_of(side_by_side(satellites[own["satellite"]], *cells, "\r\n")))
    return "".join(parts), len(accesses)


def _name_cell(name: str) -> str:
    text = io.StringIO()
    csv.writer(text).writerow([inert(name)])
    return text.getvalue().removesuffix("\r\n")


def _picked(values: Sequence[object], indices: Ints) -> list[object]:
    picked: list[object] = np.array(values, object)[indices].tolist()
    return picked

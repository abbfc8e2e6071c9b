"""Every chance without a burn, as rows for a program, a spreadsheet or a terminal."""

import csv
import io
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from overflight.problems.observation.chances import ChanceFinder
from overflight.problems.observation.scenario import Scenario
from overflight.report.clock import utc_stamps
from overflight.report.formats.csv import BYTE_ORDER_MARK, inert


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


def list_accesses(scenario: Scenario) -> list[Access]:
    """In the order of their starts."""
    finder = ChanceFinder(scenario)
    chances = finder.coasting()
    targets = [finder.targets[index] for index in chances["target"].tolist()]
    stamps = (utc_stamps(scenario.epoch, chances[field], 3, "Z") for field in ("start_s", "nearest_s", "end_s"))
    return list(
        map(
            Access,
            [scenario.satellites[index].name for index in chances["satellite"].tolist()],
            [target.name for target in targets],
            *stamps,
            np.degrees(np.abs(chances["off_nadir_rad"])).round(3).tolist(),
            np.degrees(chances["sun_elevation_rad"]).round(3).tolist(),
            ["left" if is_left else "right" for is_left in (chances["off_nadir_rad"] > 0).tolist()],
            (chances["end_s"] - chances["start_s"]).round(3).tolist(),
            [target.id for target in targets],
            (100 * chances["share"]).round(2).tolist(),
        )
    )


def access_csv(accesses: Sequence[Access]) -> str:
    text, safe = io.StringIO(), {name: inert(name) for name in {name for row in accesses for name in row[:2]}}
    writer = csv.writer(text)
    writer.writerow(Access._fields)
    writer.writerows((safe[row.satellite], safe[row.target], *row[2:]) for row in accesses)
    return BYTE_ORDER_MARK + text.getvalue()

"""A plan's transmissions, each with the pass that it lies in, as a station's provider needs them."""

import math
from collections.abc import Sequence

import numpy as np

from overflight.problems.observation.planning.access_windows import contact_windows
from overflight.problems.observation.scenario import Scenario
from overflight.problems.observation.solution.events import Directory, transmission_ends_s
from overflight.problems.observation.solution.rows import Action, Row
from overflight.problems.observation.solution.trajectories import trajectory_of_rows
from overflight.problems.observation.targets.areas import Storage
from overflight.report.flight import ContactRow, Flight


def contact_rows(scenario: Scenario, flight: Flight, rows: Sequence[Row]) -> list[ContactRow]:
    """In order of time."""
    directory, found = Directory(scenario), []
    receivers = {number: index for index, number in enumerate(directory.receivers)}
    for satellite, chain in enumerate(flight.satellites):
        own = [row for row in rows if row.satellite == satellite + 1]
        if not (ends_s := transmission_ends_s(scenario, own)):
            continue
        passes = contact_windows(scenario, satellite, trajectory_of_rows(scenario, own, chain.arcs[-1].end_s))
        for (row, end_s), volume_gb in zip(ends_s.items(), _volumes_gb(directory, own, ends_s), strict=True):
            middle_s, near = 0.5 * (row.time_s + end_s), passes[passes["receiver"] == receivers[row.target]]
            near = near[(near["start_s"] <= middle_s) & (middle_s <= near["end_s"])]
            # A link to a relay may be briefer than the steps by which passes are found.
            _, aos_s, los_s, peak_rad = near[0].tolist() if len(near) else (0, row.time_s, end_s, math.nan)
            times_s = np.array([row.time_s, end_s, min(aos_s, row.time_s), max(los_s, end_s)])
            start, end, aos, los = (f"{stamp}Z" for stamp in flight.utc(times_s, 3))
            peak_deg = None if math.isnan(peak_rad) else round(math.degrees(peak_rad), 3)
            found.append(ContactRow(chain.name, directory.name(row), start, end, aos, los, peak_deg, volume_gb))
    return sorted(found, key=lambda own: own.start_utc)


def _volumes_gb(directory: Directory, rows: Sequence[Row], ends_s: dict[Row, float]) -> list[float | None]:
    """What each transmission sends, where the satellite counts gigabytes."""
    storage, volumes_gb = Storage(directory.scenario, rows[0].satellite - 1), list[float | None]()
    for row in rows:
        if row.action == Action.LOOK:
            storage.store(directory.place(row), row.time_s)
        elif row in ends_s:
            before_gb = storage.filled_gb
            storage.send(ends_s[row] - row.time_s)
            volumes_gb.append(round(before_gb - storage.filled_gb, 6) if before_gb else None)
    return volumes_gb

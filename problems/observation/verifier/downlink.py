"""The rules on transmissions and storage."""

import math
from collections.abc import Sequence

import numpy as np

from overflight.models.constants import DAY_S, Floats
from overflight.models.earth import sight_line_radius_km
from overflight.models.propagator.integrator import sample
from overflight.models.sidereal import mod_from_earth_fixed
from overflight.problems.observation.scenario import Downlink, RelaySatellite, Scenario, Station
from overflight.problems.observation.solution.events import Directory, transmission_ends_s
from overflight.problems.observation.solution.file import ListedRow
from overflight.problems.observation.solution.rows import Action
from overflight.problems.observation.solution.wording import named
from overflight.problems.observation.targets.areas import Storage
from overflight.problems.observation.targets.geometry import elevation_rad, sidereal_rad
from overflight.problems.observation.verifier.data import LONGEST_TRANSMISSION_S
from overflight.problems.observation.verifier.faults import Faults, Rule
from overflight.problems.observation.verifier.flight import ListedPath
from overflight.problems.words import counted

RELAY_STEP_S = 10.0
"""With no drag there are no kinks: a Molniya-like relay is within 1e-4 km after 240 days."""
# A link is at its worst at one end of a transmission, or else changes so slowly that these few instants find it.
_LINK_SAMPLES = 21


def check_links(directory: Directory, rows_of_satellites: Sequence[Sequence[ListedRow]], faults: Faults) -> None:
    """Whether each transmission's receiver is in reach from its start to its end."""
    scenario = directory.scenario
    paths = [ListedPath(scenario, rows) for rows in rows_of_satellites]
    ends_s = transmission_ends_s(scenario, (entry.row for rows in rows_of_satellites for entry in rows))
    for number, transmissions in _by_receiver(directory, rows_of_satellites, faults).items():
        receiver = directory.receivers[number]
        lines = [line for line, _, _ in transmissions]
        rows = [entry.row for entry in transmissions]
        times_s = np.array(
            [
                np.linspace(row.time_s, min(ends_s[row], row.time_s + LONGEST_TRANSMISSION_S), _LINK_SAMPLES)
                for row in rows
            ]
        )
        satellite_km = np.array(
            [paths[row.satellite - 1].positions_km(row, own_s) for row, own_s in zip(rows, times_s, strict=True)]
        )
        _check_antennas(receiver, lines, times_s[:, 0], times_s[:, -1], faults)
        if isinstance(receiver, RelaySatellite):
            _check_relay(scenario, receiver, lines, times_s, satellite_km, faults)
        else:
            _check_station(scenario, receiver, lines, times_s, satellite_km, faults)


def check_storage(directory: Directory, downlink: Downlink, rows: Sequence[ListedRow], faults: Faults) -> None:
    """Whether one satellite's looks fit on board, keep clear of transmissions, and are all delivered in time."""
    stored: list[ListedRow] = []
    busy_until_s, storage = -math.inf, Storage(directory.scenario, rows[0].row.satellite - 1 if rows else 0)
    most = max(downlink.storage, storage.filled)
    for entry in rows:
        line, _, row = entry
        if row.action == Action.LOOK:
            stored.append(entry)
            if storage.store(directory.place(row), row.time_s) and storage.filled == most + 1:
                cause = (
                    f"this is look {storage.filled} since the last transmission, and storage holds {downlink.storage}"
                )
                faults.add(line, Rule.STORAGE, cause)
            if row.time_s <= busy_until_s:
                faults.add(line, Rule.BUSY, f"the transmission before it lasts until {busy_until_s:.3f} s")
        elif row.action == Action.TRANSMIT:
            busy_until_s = row.time_s + downlink.duration_s
            if stored:
                _check_delivery(directory, stored, entry, busy_until_s, faults)
            stored, most = [], downlink.storage
            storage.send(downlink.duration_s)
    if stored:
        cause = f"no transmission follows this look: {counted(len(stored), 'look')} would stay on board"
        faults.add(stored[0].line, Rule.DELIVERY, cause)


def _check_delivery(
    directory: Directory, stored: Sequence[ListedRow], transmission: ListedRow, end_s: float, faults: Faults
) -> None:
    if stored[-1].row.time_s == transmission.row.time_s:
        faults.add(stored[-1].line, Rule.BUSY, f"the transmission of line {transmission.line} starts at this instant")
    task = directory.task(stored[0].row)
    deadline_s = directory.scenario.tasks[task].end_s
    if end_s > deadline_s:
        faults.add(
            transmission.line,
            Rule.DELIVERY,
            f"the transmission ends {end_s - deadline_s:.3f} s after the period of task {task + 1}, day "
            f"{deadline_s / DAY_S:g}, to which the look of line {stored[0].line} belongs",
        )


def _check_antennas(
    receiver: RelaySatellite | Station, lines: Sequence[int], starts_s: Floats, ends_s: Floats, faults: Faults
) -> None:
    """An antenna is taken from its set-up to the transmission's end."""
    in_use: list[tuple[float, int]] = []
    for start_s, end_s, line in (
        sorted(zip(starts_s.tolist(), ends_s.tolist(), lines, strict=True)) if receiver.antennas else ()
    ):
        in_use = [own for own in in_use if own[0] > start_s - receiver.setup_s + 1e-6]
        if len(in_use) >= (receiver.antennas or 0):
            name, (free_s, other) = named(receiver.site if isinstance(receiver, Station) else receiver), min(in_use)
            cause = f"{name} has {counted(receiver.antennas or 0, 'antenna')}, and none is free"
            cause += f": the transmission of line {other}"
            faults.add(
                line, Rule.ANTENNA, f"{cause} and the set-up last {free_s + receiver.setup_s - start_s:.3f} s longer"
            )
        in_use.append((end_s, line))


def _by_receiver(
    directory: Directory, rows_of_satellites: Sequence[Sequence[ListedRow]], faults: Faults
) -> dict[int, list[ListedRow]]:
    found: dict[int, list[ListedRow]] = {}
    for entry in (entry for rows in rows_of_satellites for entry in rows if entry.row.action == Action.TRANSMIT):
        if entry.row.target in directory.receivers:
            found.setdefault(entry.row.target, []).append(entry)
        else:
            faults.add(entry.line, Rule.RECEIVER, f"the campaign has no relay or station {entry.row.target:.12g}")
    return found


def _check_relay(
    scenario: Scenario,
    relay: RelaySatellite,
    lines: Sequence[int],
    times_s: Floats,
    satellite_km: Floats,
    faults: Faults,
) -> None:
    ascending_s, places = np.unique(times_s, return_inverse=True)
    relay_km = sample(np.array(relay.start), ascending_s, scenario.forces.without_drag(), 0.0, RELAY_STEP_S)[places, :3]
    ranges_km = np.linalg.norm(satellite_km - relay_km, axis=-1).max(axis=-1)
    depths_km = scenario.planet.radius_km - sight_line_radius_km(satellite_km, relay_km).min(axis=-1)
    for line, range_km, depth_km in zip(lines, ranges_km, depths_km, strict=True):
        if not range_km <= relay.max_range_km:
            cause = (
                f"{named(relay)} is {range_km:.4f} km away in the transmission; its range is {relay.max_range_km:g} km"
            )
            faults.add(line, Rule.RELAY_RANGE, cause)
        elif depth_km > 0.0:
            cause = f"the line to {named(relay)} passes {depth_km:.3f} km deep through the Earth in the transmission"
            faults.add(line, Rule.LINE_OF_SIGHT, cause)


def _check_station(
    scenario: Scenario, station: Station, lines: Sequence[int], times_s: Floats, satellite_km: Floats, faults: Faults
) -> None:
    angles_rad = sidereal_rad(scenario, times_s)
    station_km, up = (
        mod_from_earth_fixed(vector, angles_rad) for vector in (station.site.position_km, station.site.up)
    )
    for line, lowest_rad in zip(lines, elevation_rad(satellite_km, station_km, up).min(axis=-1), strict=True):
        if not lowest_rad >= station.min_elevation_rad:
            faults.add(
                line,
                Rule.ELEVATION_MASK,
                f"the satellite is at {math.degrees(lowest_rad):.4f}° over {named(station.site)} in the transmission; "
                f"the mask is {math.degrees(station.min_elevation_rad):g}°",
            )

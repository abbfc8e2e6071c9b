"""The rules on a satellite that counts its data in gigabytes: its storage, and the lengths of its transmissions."""

import math
from collections.abc import Sequence

from overflight.problems.observation.satellites import Satellite
from overflight.problems.observation.solution.events import Directory
from overflight.problems.observation.solution.file import ListedRow
from overflight.problems.observation.solution.rows import Action
from overflight.problems.observation.targets.areas import ROUNDING_GB, Storage
from overflight.problems.observation.verifier.faults import Faults, Rule

LONGEST_TRANSMISSION_S = 1800.001


def check_data(directory: Directory, satellite: Satellite, rows: Sequence[ListedRow], faults: Faults) -> None:
    """An image is on board from its look on, and the oldest is sent first."""
    scenario, capacity_gb = directory.scenario, satellite.storage_gb or math.inf
    storage, waiting = Storage(scenario, scenario.satellites.index(satellite)), list[ListedRow]()
    started: ListedRow | None = None
    for entry in rows:
        line, _, row = entry
        if row.action == Action.LOOK and (place := directory.place(row)):
            had_room = storage.filled_gb <= capacity_gb + ROUNDING_GB
            storage.store(place, row.time_s)
            waiting.append(entry)
            if had_room and storage.filled_gb > capacity_gb + ROUNDING_GB:
                faults.add(
                    line,
                    Rule.STORAGE,
                    f"this look makes {storage.filled_gb:.4f} GB, and storage holds {capacity_gb:g} GB",
                )
            if started:
                faults.add(line, Rule.BUSY, f"the transmission of line {started.line} has not ended")
        elif row.action == Action.TRANSMIT:
            if started:
                faults.add(line, Rule.TRANSMISSION, f"the transmission of line {started.line} has had no sign-off")
            started = entry
        elif row.action == Action.SIGN_OFF and started is None:
            faults.add(line, Rule.TRANSMISSION, "this sign-off follows no transmission")
        elif row.action == Action.SIGN_OFF and started:
            if (length_s := row.time_s - started.row.time_s) > LONGEST_TRANSMISSION_S:
                faults.add(
                    line, Rule.TRANSMISSION, f"it lasts {length_s:.3f} s; the limit is {LONGEST_TRANSMISSION_S:.0f} s"
                )
            storage.send(length_s)
            count = max(len(waiting) - storage.filled, 0)  # Images from before the epoch have no row.
            sent, waiting, started = waiting[:count], waiting[count:], None
            if sent and (task := directory.task(sent[0].row)) < directory.task(row):
                cause = f"the look of line {sent[0].line} has not been sent by the end of its task, task {task + 1}"
                faults.add(line, Rule.DELIVERY, cause)
    if started:
        faults.add(started.line, Rule.TRANSMISSION, "no sign-off follows this transmission")
    if scenario.downlink and waiting and storage.filled_gb > ROUNDING_GB:
        faults.add(waiting[0].line, Rule.DELIVERY, f"from this look on, {storage.filled_gb:.4f} GB would stay on board")

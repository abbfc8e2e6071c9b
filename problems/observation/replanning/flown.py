"""A plan, cut at a moment: where each satellite then stands, and what it has yet to do. Times count from the cut."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from overflight.models.constants import Floats
from overflight.models.propagator.dispersion import FlownBurn
from overflight.models.rocket import delta_v_between
from overflight.problems.observation.past import PlannedBurn, StoredImage
from overflight.problems.observation.solution.events import Directory, transmission_ends_s
from overflight.problems.observation.solution.rows import Action, Row
from overflight.problems.observation.solution.trajectories import thrust_after, trajectory_of_rows
from overflight.problems.observation.targets.areas import Storage
from overflight.problems.observation.verifier.battery import charges_wh
from overflight.problems.observation.verifier.burns import burns_in, planned_burn
from overflight.problems.observation.verifier.endings import twin_start
from overflight.problems.observation.verifier.flight import states_after

_INSTANT_S = 1e-3


class FlownSoFar(NamedTuple):
    state: Floats
    slot_state: Floats
    mass_kg: float
    charge_wh: float | None
    on_board: list[StoredImage]
    flown: list[PlannedBurn]
    """The burns that have ended."""
    to_come: list[PlannedBurn]
    is_burning: bool
    """Then the first of those is the rest of a burn."""
    unmeasured: list[FlownBurn]
    """All that it has burnt since its orbit was last known."""
    busy_s: float
    """Until when a look, a transmission or the quiet after a burn goes on."""
    looks_made: list[Row]
    looks_to_come: list[Row]
    """These keep their rows' own times."""


def flown_so_far(directory: Directory, rows: Sequence[Row], at_s: float) -> FlownSoFar:
    """Of one satellite's rows. A look or a transmission that has begun counts as made."""
    scenario = directory.scenario
    satellite, last = scenario.satellites[rows[0].satellite - 1], [rows[0], *(r for r in rows if r.time_s < at_s)][-1]
    mass_kg = last.mass_kg * (1 - thrust_after(scenario, last).flow_per_s * (at_s - last.time_s))
    flown, to_come, is_burning = [], [], False
    for listed in burns_in(rows):
        burn = planned_burn(listed)._replace(time_s=listed.row.time_s - at_s)
        if burn.time_s >= 0:
            to_come.append(burn)
        elif is_burning := (left_s := burn.time_s + burn.duration_s) > _INSTANT_S:
            share = delta_v_between(mass_kg, listed.end.mass_kg, satellite.exhaust_km_s) / listed.size_km_s
            radial, along, cross = (share * part for part in burn.delta_v_m_s)
            to_come.append(PlannedBurn(0.0, left_s, (radial, along, cross)))
        else:
            flown.append(burn)
    looks = {row: 0.5 * directory.dwell_s(row) for row in rows if row.action == Action.LOOK}
    ends_s = {row: row.time_s + half_s for row, half_s in looks.items() if row.time_s - half_s < at_s + _INSTANT_S}
    ends_s |= {row: end_s for row, end_s in transmission_ends_s(scenario, rows).items() if row.time_s < at_s}
    until_s, charge_wh = max([at_s, *ends_s.values()]), None
    if satellite.power:
        charge_wh = float(np.interp([at_s, until_s], *charges_wh(directory, rows)).min())
    quiet_s = [own.time_s + own.duration_s + satellite.limits.burn_quiet_s for own in flown[-1:]]
    begun = [*map(FlownBurn.of_numbers, satellite.past.unmeasured if satellite.past else ())]
    begun += [own for own in trajectory_of_rows(scenario, rows, rows[-1].time_s).dispersion.burns if own.time_s < at_s]
    state, slot_state = (
        states_after(scenario, own, np.array([at_s - own.time_s]))[0] for own in (last, twin_start(satellite, rows[0]))
    )
    return FlownSoFar(
        state,
        slot_state if np.isfinite(slot_state).all() else state,
        mass_kg,
        charge_wh,
        _on_board(directory, rows, ends_s),
        flown,
        to_come,
        is_burning,
        [own._replace(time_s=own.time_s - at_s, duration_s=min(own.duration_s, at_s - own.time_s)) for own in begun],
        max([until_s - at_s, *quiet_s]),
        [row for row in looks if row in ends_s],
        [row for row in looks if row not in ends_s],
    )


def _on_board(directory: Directory, rows: Sequence[Row], ends_s: dict[Row, float]) -> list[StoredImage]:
    """After those looks and transmissions of the rows that have an end."""
    scenario, number = directory.scenario, rows[0].satellite - 1
    satellite, storage = scenario.satellites[number], Storage(scenario, number)
    if not (scenario.downlink or satellite.storage_gb):
        return []
    names = [own.target for own in satellite.past.on_board] if satellite.past else []
    for row in filter(ends_s.__contains__, rows):
        if row.action == Action.TRANSMIT:
            storage.send(ends_s[row] - row.time_s)
        elif storage.store(directory.place(row), row.time_s):
            names.append(directory.name(row))
    sizes_gb = storage.sizes_gb or [0.0] * storage.filled
    return list(map(StoredImage, names[len(names) - storage.filled :], sizes_gb))

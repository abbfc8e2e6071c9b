"""Where a satellite ends: the rules on its return to the first orbit and to its slot, and the same in words."""

import math
from collections.abc import Sequence

import numpy as np

from overflight.models.constants import DAY_S, Floats
from overflight.models.mean_orbit import mean_shape
from overflight.models.orbits import offsets_from_km
from overflight.models.propagator.numerical import REENTRY_KM
from overflight.models.propagator.spacecraft import SLOT_HELD_S
from overflight.problems.observation.satellites import FreeOrbit, Satellite
from overflight.problems.observation.scenario import Scenario
from overflight.problems.observation.solution.file import ListedRow
from overflight.problems.observation.solution.rows import Row
from overflight.problems.observation.verifier.burns import burns_in
from overflight.problems.observation.verifier.faults import Faults, Rule
from overflight.problems.observation.verifier.flight import state_of, states_after
from overflight.problems.words import amount

_SAMPLE_S, _ROUGH_STEP_S = 60.0, 20.0
_ROUND_S = np.arange(0.0, 9000.0, 20.0)  # longer than any revolution
_MOST_NOTES = 12


def check_returns(scenario: Scenario, satellite: Satellite, rows: Sequence[ListedRow], faults: Faults) -> None:
    limits, burns = satellite.limits, burns_in([entry.row for entry in rows], [entry.line for entry in rows])
    past, line = satellite.past, burns[-1].line if burns else None
    if rows and (burns or (past and past.is_away)) and (limit_km := limits.return_within_km) < math.inf:
        start = np.array(past.first_state) if past else state_of(rows[0].row)
        states = start, state_of(burns[-1].end if burns else rows[0].row)
        first, last = (mean_shape(own, scenario.forces).apsides_km for own in states)
        perigee_km, apogee_km = np.subtract(last, first)
        if not (abs(perigee_km) <= limit_km and abs(apogee_km) <= limit_km):
            cause = f"the last burn leaves the mean perigee {perigee_km:+.3f} km and the apogee {apogee_km:+.3f} km"
            faults.add(line, Rule.RETURN, f"{cause} from those at the start; the limit is {limit_km:g} km")
    if rows and (burns or (past and past.has_burned)) and (limit_km := limits.return_to_slot_km) < math.inf:
        after_s = np.arange(0.0, SLOT_HELD_S + 1, _SAMPLE_S)
        twins, own = (
            states_after(scenario, row, scenario.tasks[-1].end_s - row.time_s + after_s)
            for row in (twin_start(satellite, rows[0].row), rows[-1].row)
        )
        apart_km = np.linalg.norm(own[:, :3] - twins[:, :3], axis=1)
        if not apart_km.max() <= limit_km:
            cause = (
                f"it ends {apart_km[0]:,.3f} km from where it would have coasted, and is up to {apart_km.max():,.3f} km"
            )
            faults.add(line, Rule.SLOT, f"{cause} from there in the next two days; the limit is {limit_km:g} km")


def endings(scenario: Scenario, flown: Sequence[Sequence[Row]]) -> tuple[dict[str, float], list[str]]:
    """Figures and notes, for the satellites that burn and stay up."""
    figures, told = {}, []
    for number, (satellite, rows) in enumerate(zip(scenario.satellites, flown, strict=True), 1):
        has_burned = burns_in(rows) or (satellite.past and satellite.past.has_burned)
        if not has_burned or (own := _at_the_end(scenario, rows[-1])) is None:
            continue
        last = rows[-1]._replace(position_km=tuple(own[0, :3]), velocity_km_s=tuple(own[0, 3:]))
        radii_km = np.linalg.norm(states_after(scenario, last, _ROUND_S, _ROUGH_STEP_S)[:, :3], axis=1)
        low_km, high_km = radii_km.min() - scenario.planet.radius_km, radii_km.max() - scenario.planet.radius_km
        figures[f"satellite{number}_end_perigee_km"] = float(low_km)
        note, apart_km = f"{satellite.name} ends at heights of {low_km:,.0f} to {high_km:,.0f} km", math.inf
        if (
            not isinstance(satellite.start, FreeOrbit)
            and (twins := _at_the_end(scenario, twin_start(satellite, rows[0]))) is not None
        ):
            apart_km, later_km = np.linalg.norm(own[:, :3] - twins[:, :3], axis=1).tolist()
            figures[f"satellite{number}_slot_offset_km"] = apart_km
            side = "ahead of" if offsets_from_km(twins, own[:, :3])[0, 1] > 0 else "behind"
            note += f", {amount(apart_km)} km {side} its slot, and is {amount(later_km)} km from it a day later"
        told.append((apart_km, f"{note}."))
    farthest = sorted(told, reverse=True)[:_MOST_NOTES]
    notes = [note for own in told if own in farthest for note in own[1:]]
    return figures, notes + [f"`verify --json` has the same of {len(told) - len(notes)} more."] * (
        len(told) > len(notes)
    )


def twin_start(satellite: Satellite, start: Row) -> Row:
    """The start of its coasting twin."""
    if (past := satellite.past) is None:
        return start
    x, y, z, vx, vy, vz = past.slot_state
    return start._replace(position_km=(x, y, z), velocity_km_s=(vx, vy, vz), mass_kg=past.first_mass_kg)


def _at_the_end(scenario: Scenario, row: Row) -> Floats | None:
    """The states then and a day later, if it coasts from that row and is still in orbit."""
    states = states_after(scenario, row, scenario.tasks[-1].end_s - row.time_s + np.array([0.0, DAY_S]), _ROUGH_STEP_S)
    radii_km, speeds_km_s = np.linalg.norm(states.reshape(2, 2, 3), axis=2).T
    is_up = (radii_km > scenario.planet.radius_km + REENTRY_KM) & (
        radii_km * speeds_km_s**2 < 1.9 * scenario.planet.mu_km3_s2
    )
    return states if is_up.all() and (radii_km * speeds_km_s**2 > 0.5 * scenario.planet.mu_km3_s2).all() else None

"""The rules on motion and fuel. Each row is flown from the row before it, and weighed from the start."""

import bisect
import itertools
import math
from collections.abc import Sequence

import numpy as np

from overflight.models.constants import Floats
from overflight.models.forces import ForceModel
from overflight.models.propagator.integrator import coast, highest_km, sample
from overflight.models.rocket import mass_after
from overflight.problems.observation.satellites import Satellite
from overflight.problems.observation.scenario import Scenario
from overflight.problems.observation.solution.file import ListedRow
from overflight.problems.observation.solution.rows import Action, Row
from overflight.problems.observation.solution.trajectories import thrust_after
from overflight.problems.observation.verifier.faults import Faults, Rule

POSITION_TOLERANCE_KM = 1e-3
VELOCITY_TOLERANCE_KM_S = 1e-6
MASS_TOLERANCE_KG = 1e-3
_ROUNDING_SHARE = 1e-9  # of the full mass: a listed mass this near differs only by how its impulses were rounded
_SGP4_STEP_S = 60.0
STEP_S = 2.5
"""Shorter than files are written with, so that a mismatch is the file's error and not the verifier's."""


def state_of(row: Row) -> Floats:
    return np.array([*row.position_km, *row.velocity_km_s])


def coast_from(scenario: Scenario, row: Row, span_s: float, step_s: float = STEP_S) -> tuple[Floats, float]:
    """The state `span_s` after the row, and the lowest height on the way."""
    if scenario.follows_sgp4:
        states = states_after(scenario, row, np.linspace(0.0, span_s, math.ceil(abs(span_s) / _SGP4_STEP_S) + 1))
        return states[-1], float(np.linalg.norm(states[:, :3], axis=1).min()) - scenario.planet.radius_km
    return coast(state_of(row), span_s, _forces_after(scenario, row), _drag_km2_kg(scenario, row), step_s)


def states_after(scenario: Scenario, row: Row, spans_s: Floats, step_s: float = STEP_S) -> Floats:
    if scenario.follows_sgp4 and (elements := scenario.satellites[row.satellite - 1].element_set):
        return elements.states(scenario.epoch, row.time_s + spans_s)
    return sample(state_of(row), spans_s, _forces_after(scenario, row), _drag_km2_kg(scenario, row), step_s)


class ListedPath:
    """One satellite's positions at any time after one of its rows."""

    def __init__(self, scenario: Scenario, rows: Sequence[ListedRow]):
        self._scenario = scenario
        self._impulses = [row for _, _, row in rows if row.action == Action.IMPULSE]
        self._impulse_times_s = [row.time_s for row in self._impulses]

    def positions_km(self, row: Row, times_s: Floats) -> Floats:
        """At ascending times that start at `row` and end within an hour, in which one impulse at most is allowed."""
        positions_km = self._coasting_km(row, times_s)
        for impulse in self._impulses[bisect.bisect_right(self._impulse_times_s, row.time_s) :][:1]:
            after = times_s > impulse.time_s
            positions_km[after] = self._coasting_km(impulse, times_s[after])
        return positions_km

    def _coasting_km(self, row: Row, times_s: Floats) -> Floats:
        return states_after(self._scenario, row, times_s - row.time_s)[:, :3]


def weighed(satellite: Satellite, rows: Sequence[ListedRow]) -> list[ListedRow]:
    """The rows with the masses that follow from the full tank and the burns, whatever the file says."""
    full_kg, speeds_km_s = satellite.start_mass_kg, (math.hypot(*entry.row.impulse_km_s) for entry in rows)
    true_rows = []
    for entry, spent_km_s in zip(rows, itertools.accumulate(speeds_km_s), strict=True):
        to_come_km_s = math.hypot(*entry.row.impulse_km_s) * (entry.row.action == Action.IGNITION)
        mass_kg = mass_after(full_kg, spent_km_s - to_come_km_s, satellite.exhaust_km_s)
        is_same = abs(entry.row.mass_kg - mass_kg) <= _ROUNDING_SHARE * full_kg
        true_rows.append(entry if is_same else entry._replace(row=entry.row._replace(mass_kg=mass_kg)))
    return true_rows


def check_masses(
    satellite: Satellite, rows: Sequence[ListedRow], true_rows: Sequence[ListedRow], faults: Faults
) -> None:
    """A wrong mass that later rows carry on is one fault. That of the start is left to the rule on starts."""
    told_kg = rows[0].row.mass_kg - true_rows[0].row.mass_kg if rows else 0.0
    told_kg *= abs(told_kg) > MASS_TOLERANCE_KG
    for (line, _, row), (_, _, true_row) in zip(rows, true_rows, strict=True):
        off_kg = row.mass_kg - true_row.mass_kg
        if min(abs(off_kg), abs(off_kg - told_kg)) > MASS_TOLERANCE_KG:
            cause = f"the rocket equation leaves {true_row.mass_kg:.4f} kg, not {row.mass_kg:.4f} kg"
            faults.add(line, Rule.MASS, cause)
            told_kg = off_kg
    used_kg, limit_kg = fuel_used_kg(satellite, true_rows[-1].row) if rows else 0.0, satellite.limits.max_total_fuel_kg
    if used_kg > limit_kg:
        line = next(line for line, _, row in true_rows if fuel_used_kg(satellite, row) > limit_kg)
        faults.add(line, Rule.TOTAL_FUEL, f"{satellite.name} uses {used_kg:.4f} kg; its limit is {limit_kg:g} kg")
    for line, _, row in true_rows:
        if row.mass_kg < satellite.dry_kg:
            faults.add(line, Rule.DRY_MASS, f"{row.mass_kg:.4f} kg is below the dry mass, {satellite.dry_kg:g} kg")
            break


def check_flight(scenario: Scenario, rows: Sequence[ListedRow], faults: Faults) -> None:
    for (_, _, before), (line, _, row) in itertools.pairwise(rows):
        _check_motion(scenario, before, row, line, faults)
    _check_ceiling(scenario, rows, faults)


def check_total_fuel(scenario: Scenario, rows_of_satellites: Sequence[Sequence[ListedRow]], faults: Faults) -> None:
    """The fault is put on the row at which the satellites together pass the limit."""
    limit_kg = scenario.limits.max_total_fuel_kg
    if limit_kg == math.inf:
        return
    used_kg, passed_on = [0.0] * len(scenario.satellites), None
    for line, _, row in sorted(itertools.chain(*rows_of_satellites), key=lambda entry: entry.row.time_s):
        used_kg[row.satellite - 1] = fuel_used_kg(scenario.satellites[row.satellite - 1], row)
        passed_on = (passed_on or line) if sum(used_kg) > limit_kg else None
    if passed_on:
        faults.add(
            passed_on, Rule.TOTAL_FUEL, f"the satellites use {sum(used_kg):.4f} kg; the limit is {limit_kg:g} kg"
        )


def fuel_used_kg(satellite: Satellite, row: Row) -> float:
    return max(satellite.dry_kg + satellite.fuel_kg - row.mass_kg, 0.0)


def _forces_after(scenario: Scenario, row: Row) -> ForceModel:
    return scenario.forces._replace(thrust=thrust_after(scenario, row))


def _drag_km2_kg(scenario: Scenario, row: Row) -> float:
    return scenario.satellites[row.satellite - 1].drag_area_km2 / row.mass_kg


def _check_motion(scenario: Scenario, before: Row, row: Row, line: int, faults: Faults) -> None:
    state, lowest_km = coast_from(scenario, before, row.time_s - before.time_s)
    off_km = math.dist(state[:3], row.position_km)
    off_km_s = math.dist(state[3:] + np.array(row.impulse_km_s) * (row.action != Action.IGNITION), row.velocity_km_s)
    if not (off_km <= POSITION_TOLERANCE_KM and off_km_s <= VELOCITY_TOLERANCE_KM_S):  # so that NaN is a fault
        faults.add(
            line,
            Rule.DYNAMICS,
            f"the state is {off_km:.2e} km and {off_km_s:.2e} km/s off the flight from the row before; "
            f"the tolerances are {POSITION_TOLERANCE_KM:.0e} km and {VELOCITY_TOLERANCE_KM_S:.0e} km/s",
        )
    if not lowest_km >= (floor_km := scenario.satellites[row.satellite - 1].limits.min_height_km):
        sinks = f"sinks to {lowest_km:.4f} km" if lowest_km > 0.0 else "hits the ground"
        cause = f"the satellite {sinks} on the way here; the least height is {floor_km:g} km"
        faults.add(line, Rule.MIN_HEIGHT, cause)


def _check_ceiling(scenario: Scenario, rows: Sequence[ListedRow], faults: Faults) -> None:
    """It holds to the mission's end, or else a last burn could break it unseen."""
    limit_km = scenario.satellites[rows[0].row.satellite - 1].limits.max_height_km if rows else math.inf
    ends_s = [*(row.time_s for _, _, row in rows[1:]), scenario.tasks[-1].end_s]
    for (line, _, row), end_s in zip(rows, ends_s, strict=False) if limit_km < math.inf else ():
        top_km = highest_km(
            state_of(row), end_s - row.time_s, _forces_after(scenario, row), _drag_km2_kg(scenario, row)
        )
        if top_km > limit_km:
            cause = f"the satellite rises to {top_km:.3f} km after this row; the greatest height is {limit_km:g} km"
            faults.add(line, Rule.MAX_HEIGHT, cause)
            return

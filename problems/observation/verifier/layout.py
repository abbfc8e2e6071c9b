"""The rules that need no physics. Rows that pass are safe to fly: in order, within the mission, and near the Earth."""

import math
from collections.abc import Sequence

from overflight.models.constants import DAY_S
from overflight.problems.observation.scenario import Scenario
from overflight.problems.observation.solution.file import ListedRow
from overflight.problems.observation.solution.rows import Action, Row, rank_at_an_instant
from overflight.problems.observation.solution.trajectories import thrust_after
from overflight.problems.observation.verifier.faults import Faults, Rule

# Far beyond any orbit about the Earth, and far below what overflows when squared.
_FARTHEST_KM = 1e7
_FASTEST_KM_S = 1e3
_HEAVIEST_KG = 1e9
_MOST_BURNT_SHARE = 0.99


def rows_of_satellites(scenario: Scenario, listed: Sequence[ListedRow], faults: Faults) -> list[list[ListedRow]]:
    """Each satellite's rows, less those that can't be flown."""
    _check_numbering(listed, faults)
    kept: list[list[ListedRow]] = [[] for _ in scenario.satellites]
    present: set[int] = set()
    for entry in listed:
        line, _, row = entry
        if not 1 <= row.satellite <= len(kept):
            faults.add(line, Rule.SATELLITES, f"there is no satellite {row.satellite:g}: the last is {len(kept)}")
            continue
        if row.satellite < max(present, default=0):
            faults.add(line, Rule.ORDER, f"a row of satellite {row.satellite} comes after satellite {max(present)}'s")
        present.add(row.satellite)
        own = kept[row.satellite - 1]
        if fault := _why_unflyable(scenario, row, own[-1].row if own else None):
            faults.add(line, *fault)
            continue
        _check_unused_columns(line, row, faults)
        own.append(entry)
    for number, satellite in enumerate(scenario.satellites, 1):
        if number not in present:
            faults.add(None, Rule.SATELLITES, f"satellite {number}, {satellite.name}, has no start row")
    return [_with_whole_burns(scenario, own, faults) for own in kept]


def _with_whole_burns(scenario: Scenario, rows: Sequence[ListedRow], faults: Faults) -> list[ListedRow]:
    """Each ignition is followed at once by its cut-off."""
    kept, lit = list[ListedRow](), None
    for entry in rows:
        line, _, row = entry
        if row.action == Action.CUTOFF:
            if lit is None:
                faults.add(line, Rule.BURN, "this cut-off follows no ignition")
            elif not 0 < thrust_after(scenario, lit.row).flow_per_s * (row.time_s - lit.row.time_s) < _MOST_BURNT_SHARE:
                faults.add(line, Rule.BURN, f"the burn of line {lit.line} has no length, or outlasts the whole mass")
            else:
                kept += [lit, entry]
            lit = None
        elif lit and row.action != Action.IGNITION:
            faults.add(line, Rule.QUIET, f"this row falls within the burn of line {lit.line}")
        elif row.action == Action.IGNITION:
            if lit:
                faults.add(line, Rule.BURN, f"the burn of line {lit.line} has had no cut-off")
            lit = entry
        else:
            kept.append(entry)
    if lit:
        faults.add(lit.line, Rule.BURN, "no cut-off follows this ignition")
    return kept


def _check_numbering(listed: Sequence[ListedRow], faults: Faults) -> None:
    """A row that was cut out or put in is one fault, not one for every row after it."""
    previous = 0
    for position, (line, number, _) in enumerate(listed, 1):
        if number not in (position, previous + 1):
            faults.add(line, Rule.NUMBERING, f"rows are numbered 1, 2, 3 and so on, and row {position} has {number:g}")
        previous = number


def _why_unflyable(scenario: Scenario, row: Row, before: Row | None) -> tuple[Rule, str] | None:
    end_s = scenario.tasks[-1].end_s
    radius_km = math.hypot(*row.position_km)
    has_thruster = scenario.satellites[row.satellite - 1].thruster is not None
    has_gigabytes = scenario.satellites[row.satellite - 1].storage_gb is not None
    further = [Action.IGNITION, Action.CUTOFF] * has_thruster + [Action.SIGN_OFF] * has_gigabytes
    if row.action not in (*tuple(Action)[: Action.IGNITION], *further):
        more = ", nor 4 (ignition) or 5 (cut-off)" * has_thruster + ", nor 6 (sign-off)" * has_gigabytes
        return Rule.ACTION, f"{row.action:g} is none of 0 (start), 1 (impulse), 2 (look) and 3 (transmit){more}"
    if scenario.follows_sgp4 and any(row.impulse_km_s):
        return Rule.DYNAMICS, "under dynamics: sgp4 no satellite burns"
    if has_thruster and row.action == Action.IMPULSE and any(row.impulse_km_s):
        return Rule.BURN, "a satellite with a thruster has no impulse: its burn is an ignition and a cut-off"
    if row.action == Action.IGNITION and not math.hypot(*row.impulse_km_s) > 0:
        return Rule.BURN, "an ignition needs its delta-v, which gives the direction"
    if row.time_s < 0.0:
        return Rule.ORDER, f"the time, {row.time_s:g} s, is before the epoch"
    if row.time_s > end_s:
        return Rule.MISSION_END, f"day {row.time_s / DAY_S:.9g} is past the mission's end, day {end_s / DAY_S:g}"
    if before and row.action == Action.START:
        return Rule.START, "a satellite has one start row, its first"
    if before and row.time_s < before.time_s:
        return Rule.ORDER, f"the time, {row.time_s:.3f} s, is earlier than the row before, {before.time_s:.3f} s"
    if before and row.time_s == before.time_s and rank_at_an_instant(row.action) < rank_at_an_instant(before.action):
        return Rule.ORDER, "rows at one instant come in the order of their actions, but for a sign-off, which is first"
    if radius_km < scenario.planet.radius_km:
        return Rule.STATE, f"the position is inside the Earth, {radius_km:g} km from its centre"
    if radius_km > _FARTHEST_KM or max(math.hypot(*row.velocity_km_s), math.hypot(*row.impulse_km_s)) > _FASTEST_KM_S:
        return Rule.STATE, "the position, velocity or impulse is that of no orbit. Are they in km and km/s?"
    if not 0.0 < row.mass_kg < _HEAVIEST_KG:
        return Rule.STATE, f"{row.mass_kg:g} kg is not a satellite's mass"
    return None


def _check_unused_columns(line: int, row: Row, faults: Faults) -> None:
    if row.action not in (Action.IMPULSE, Action.IGNITION) and any(row.impulse_km_s):
        faults.add(line, Rule.UNUSED_COLUMNS, "the impulse must be 0 on a row that is no impulse or ignition")
    if row.action not in (Action.LOOK, Action.TRANSMIT) and row.target != 0:
        faults.add(line, Rule.UNUSED_COLUMNS, "the target number must be 0 on a row that is no look or transmission")

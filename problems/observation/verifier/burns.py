"""The rules on one satellite's burns: their sizes, lengths and times, and what must keep clear of them."""

import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from overflight.models.constants import DAY_S
from overflight.models.earth import sight_line_radius_km
from overflight.models.orbits import orbit_axes
from overflight.models.sun import sun_mod_km
from overflight.problems.observation.past import PlannedBurn
from overflight.problems.observation.satellites import Satellite, Thruster
from overflight.problems.observation.scenario import Scenario
from overflight.problems.observation.solution.events import Directory, transmission_ends_s
from overflight.problems.observation.solution.file import ListedRow
from overflight.problems.observation.solution.rows import Action, Row
from overflight.problems.observation.solution.wording import moment
from overflight.problems.observation.verifier.faults import Faults, Rule
from overflight.problems.observation.verifier.flight import state_of, states_after

DELTA_V_TOLERANCE_KM_S = 1e-7
_SHADOW_STEP_S = 5.0


class ListedBurn(NamedTuple):
    line: int
    row: Row
    """The impulse, or the ignition."""
    end: Row
    """The same row, or the cut-off."""

    @property
    def size_km_s(self) -> float:
        return math.hypot(*self.row.impulse_km_s)

    @property
    def duration_s(self) -> float:
        return self.end.time_s - self.row.time_s


def burns_in(rows: Sequence[Row], lines: Sequence[int] = ()) -> list[ListedBurn]:
    """Of rows that have passed the rules on the layout."""
    return [
        ListedBurn(lines[index] if lines else 0, row, rows[index + (row.action == Action.IGNITION)])
        for index, row in enumerate(rows)
        if row.is_burn
    ]


def check_burns(directory: Directory, satellite: Satellite, rows: Sequence[ListedRow], faults: Faults) -> None:
    burns, limits = burns_in([entry.row for entry in rows], [entry.line for entry in rows]), satellite.limits
    frozen = satellite.past.frozen if satellite.past else ()
    _check_frozen(directory.scenario, satellite, frozen, burns, faults)
    for count, burn in enumerate(burns[len(frozen) :], 1):
        _check_size(satellite, burn, faults)
        if burn.row.time_s < limits.first_burn_s:
            cause = f"this burn comes {burn.row.time_s / 3600:.6f} h after the epoch, and none may before "
            faults.add(burn.line, Rule.FIRST_BURN, f"{cause}{limits.first_burn_s / 3600:g} h")
        if count == limits.max_burns + 1:
            faults.add(burn.line, Rule.BURN_COUNT, f"this is burn {count}, and the limit is {limits.max_burns:g}")
        if satellite.thruster:
            _check_thruster(directory.scenario, satellite, satellite.thruster, burn, faults)
    impulses = [ListedBurn(line, row, row) for line, _, row in rows if row.action == Action.IMPULSE]
    for before, burn in itertools.pairwise(burns if satellite.thruster else impulses):
        if (gap_s := burn.row.time_s - before.end.time_s) < limits.min_impulse_gap_s and burn not in burns[
            : len(frozen)
        ]:
            last = "the last cut-off" if satellite.thruster else "the impulse before"
            cause = f"{gap_s:.3f} s after {last}; the least spacing is {limits.min_impulse_gap_s:g} s"
            faults.add(burn.line, Rule.IMPULSE_GAP, cause)
    _check_clear(directory, satellite, rows, burns, faults)


def planned_burn(burn: ListedBurn) -> PlannedBurn:
    row, parts_km_s = burn.row, np.array(burn.row.impulse_km_s)
    if row.action == Action.IMPULSE:
        parts_km_s = (orbit_axes(state_of(row) - np.append(np.zeros(3), parts_km_s)) * parts_km_s).sum(axis=1)
    radial, along, cross = (1e3 * parts_km_s).tolist()
    return PlannedBurn(row.time_s, burn.duration_s, (radial, along, cross))


def _check_frozen(
    scenario: Scenario, satellite: Satellite, frozen: Sequence[PlannedBurn], burns: Sequence[ListedBurn], faults: Faults
) -> None:
    """They are on board already, so no rule but this one holds for them."""
    for wanted, burn in itertools.zip_longest(frozen, burns[: len(frozen)]):
        if burn is None or not wanted.is_same_as(planned_burn(burn)):
            cause = f"{satellite.name} must keep its burn of {moment(scenario, wanted.time_s, seconds=True)} as it is"
            faults.add(burn and burn.line, Rule.FROZEN, cause)
            return


def _check_size(satellite: Satellite, burn: ListedBurn, faults: Faults) -> None:
    limits, size = satellite.limits, f"{1e3 * burn.size_km_s:.6f} m/s"
    if burn.size_km_s > limits.max_impulse_km_s:
        faults.add(burn.line, Rule.IMPULSE_SIZE, f"{size} is over the limit, {1e3 * limits.max_impulse_km_s:g} m/s")
    if burn.size_km_s < limits.min_impulse_km_s:
        faults.add(burn.line, Rule.IMPULSE_SIZE, f"{size} is under the least, {1e3 * limits.min_impulse_km_s:g} m/s")


def _check_thruster(
    scenario: Scenario, satellite: Satellite, thruster: Thruster, burn: ListedBurn, faults: Faults
) -> None:
    burnt_kg = thruster.thrust_n / (1e3 * satellite.exhaust_km_s) * burn.duration_s
    given_km_s = -satellite.exhaust_km_s * math.log1p(-burnt_kg / burn.row.mass_kg)
    if not abs(given_km_s - burn.size_km_s) <= DELTA_V_TOLERANCE_KM_S:
        cause = f"{thruster.thrust_n:g} N for {burn.duration_s:.3f} s give {1e3 * given_km_s:.6f} m/s"
        faults.add(burn.line, Rule.BURN, f"{cause}, and not {1e3 * burn.size_km_s:.6f} m/s")
    if not thruster.min_burn_s <= burn.duration_s <= thruster.max_burn_s:
        side, limit_s = (
            ("least", thruster.min_burn_s)
            if burn.duration_s < thruster.min_burn_s
            else ("greatest", thruster.max_burn_s)
        )
        faults.add(burn.line, Rule.BURN_LENGTH, f"it lasts {burn.duration_s:.3f} s; the {side} length is {limit_s:g} s")
    if thruster.is_sunlit_only:
        spans_s = np.linspace(0.0, burn.duration_s, math.ceil(burn.duration_s / _SHADOW_STEP_S) + 1)
        sun_km = sun_mod_km(scenario.epoch_jd + (burn.row.time_s + spans_s) / DAY_S)
        is_dark = (
            sight_line_radius_km(states_after(scenario, burn.row, spans_s)[:, :3], sun_km) < scenario.planet.radius_km
        )
        if is_dark.any():
            faults.add(
                burn.line, Rule.SHADOW, f"it is in the Earth's shadow {spans_s[is_dark][0]:.0f} s after ignition"
            )


def _check_clear(
    directory: Directory, satellite: Satellite, rows: Sequence[ListedRow], burns: Sequence[ListedBurn], faults: Faults
) -> None:
    scenario = directory.scenario
    quiet_s = satellite.quiet_s
    if quiet_s < 0 and not satellite.unavailable_s:
        return
    sent = transmission_ends_s(scenario, (entry.row for entry in rows))
    looks = [(line, row.time_s, 0.5 * directory.dwell_s(row)) for line, _, row in rows if row.action == Action.LOOK]
    events = [(line, "look", time_s - half_s, time_s + half_s) for line, time_s, half_s in looks]
    events += [(line, "transmission", row.time_s, sent[row]) for line, _, row in rows if row in sent]
    starts_s, ends_s = np.reshape([(own.row.time_s, own.end.time_s) for own in burns], (-1, 2)).T
    for line, noun, from_s, to_s in events if burns else ():
        apart_s = np.maximum(starts_s - to_s, from_s - ends_s)
        if apart_s.min() < quiet_s or (apart_s.min() <= 0 <= quiet_s):
            near = f"is {apart_s.min():.3f} s from" if apart_s.min() > 0 else "meets"
            limit = f"; burn_quiet_s is {quiet_s:g}" * bool(quiet_s)
            faults.add(line, Rule.QUIET, f"this {noun} {near} the burn of line {burns[apart_s.argmin()].line}{limit}")
    free = burns[len(satellite.past.frozen) if satellite.past else 0 :]
    for line, noun, from_s, to_s in [*events, *((own.line, "burn", own.row.time_s, own.end.time_s) for own in free)]:
        for first_s, last_s in satellite.unavailable_s:
            if from_s < last_s and to_s > first_s:
                when = f"from {moment(scenario, first_s)} to {moment(scenario, last_s)}"
                faults.add(line, Rule.UNAVAILABLE, f"this {noun} falls in the time {when}")
                break

"""The rule on the battery. The charge is worked out from the rows alone, with a cylinder for the Earth's shadow."""

import functools
import math
from collections.abc import Sequence

import numpy as np

from overflight.models.constants import DAY_S, Floats
from overflight.models.power import Power
from overflight.models.spans import NO_SPANS
from overflight.models.sun import sun_mod_km
from overflight.problems.inputs.keys import SettingError
from overflight.problems.observation.satellites import FreeOrbit, Satellite
from overflight.problems.observation.scenario import Scenario
from overflight.problems.observation.solution.events import Directory, transmission_ends_s
from overflight.problems.observation.solution.file import ListedRow
from overflight.problems.observation.solution.rows import Action, Row
from overflight.problems.observation.solution.wording import moment
from overflight.problems.observation.targets.geometry import angle_between_rad
from overflight.problems.observation.verifier.agility import shifted
from overflight.problems.observation.verifier.burns import burns_in
from overflight.problems.observation.verifier.faults import Faults, Rule
from overflight.problems.observation.verifier.flight import states_after
from overflight.problems.observation.verifier.looks import known_looks

_SAMPLE_S, _SUN_STEP_S, _FLIGHT_STEP_S = 20.0, 1800.0, 10.0
_ROUNDING_WH = 1e-6


def check_battery(directory: Directory, satellite: Satellite, rows: Sequence[ListedRow], faults: Faults) -> None:
    """For rows that keep every other rule."""
    if satellite.power is None:
        return
    times_s, levels_wh = charges_wh(directory, [entry.row for entry in rows])
    if levels_wh.min() < satellite.power.min_wh - _ROUNDING_WH:
        time_s = times_s[(levels_wh < satellite.power.min_wh - _ROUNDING_WH).argmax()]
        line = max((entry for entry in rows if entry.row.time_s <= time_s), key=lambda entry: entry.row.time_s).line
        when = moment(directory.scenario, time_s, up=True)
        cause = f"the charge of {satellite.name} is below {satellite.power.min_wh:g} Wh by {when}"
        faults.add(line, Rule.BATTERY, f"{cause}, and falls to {levels_wh.min():.3f} Wh")


def refuse_flat_batteries(scenario: Scenario) -> None:
    """Raises `SettingError` if idling alone drains one, as no plan could then be valid."""
    directory = Directory(scenario)
    for number, own in enumerate(scenario.satellites, 1):
        if own.power and not isinstance(own.start, FreeOrbit) and _may_run_flat(own.power, scenario.tasks[-1].end_s):
            start = Row(
                number, Action.START, 0.0, own.start[:3], own.start[3:], (0.0, 0.0, 0.0), own.dry_kg + own.fuel_kg, 0
            )
            times_s, levels_wh = charges_wh(directory, [start])
            if (is_flat := levels_wh < own.power.min_wh).any():
                when = moment(scenario, times_s[is_flat][0], up=True)
                cause = f"with no look at all, the charge of {own.name} is below {own.power.min_wh:g} Wh by {when}"
                raise SettingError(("satellites",), f"{cause}. Check its power: charge_w comes only in sunlight")


def _may_run_flat(power: Power, end_s: float) -> bool:
    """No low orbit is in the shadow for half its time, or for an hour on end."""
    return power.start_wh - power.min_wh < power.idle_w + max(power.idle_w - 0.5 * power.charge_w, 0.0) * end_s / 3600


def charges_wh(directory: Directory, rows: Sequence[Row]) -> tuple[Floats, Floats]:
    """Times to the mission's end, between which the power is steady, and one satellite's charge at each."""
    scenario = directory.scenario
    power, end_s = scenario.satellites[rows[0].satellite - 1].power, scenario.tasks[-1].end_s
    assert power
    dwells_s, slews_s = _dwells_and_slews_s(directory, rows)
    spans = (
        ([(0.0, end_s)], power.charge_w - power.idle_w),
        (_shadows_s(scenario, rows), -power.charge_w),
        (dwells_s, -power.imaging_w),
        (slews_s, -power.slew_w),
        ([(row.time_s, own_s) for row, own_s in transmission_ends_s(scenario, rows).items()], -power.downlink_w),
        ([(own.row.time_s, own.end.time_s) for own in burns_in(rows)], -power.thrust_w),
    )
    edges_s = np.clip(np.concatenate([np.ravel(own_s) for own_s, _ in spans]), 0.0, end_s)
    changes_w = np.concatenate([np.tile([watts, -watts], len(own_s)) for own_s, watts in spans])
    order, levels_wh = np.argsort(edges_s, kind="stable"), [power.start_wh]
    for gain_wh in (np.cumsum(changes_w[order])[:-1] * np.diff(edges_s[order]) / 3600).tolist():
        levels_wh.append(min(levels_wh[-1] + gain_wh, power.capacity_wh))
    return edges_s[order], np.array(levels_wh)


def _dwells_and_slews_s(directory: Directory, rows: Sequence[Row]) -> tuple[Floats, Floats]:
    """A slew and its settling come just before the dwell. The first starts from the nadir."""
    scenario, listed = directory.scenario, [ListedRow(line, line, row) for line, row in enumerate(rows)]
    sensor, looks = scenario.satellites[rows[0].satellite - 1].sensor, known_looks(directory, listed, Faults())
    if looks is None or sensor.agility is None:
        return NO_SPANS, NO_SPANS
    half_s = looks.half_dwells_s(sensor)
    starts, ends = (shifted(scenario, listed, looks, shifts_s) for shifts_s in (-half_s, half_s))
    leaving_km = np.concatenate([-starts.satellite_km[:1], (ends.place_km - ends.satellite_km)[:-1]])
    angles_rad, (_, rate, acceleration, settle_s) = (
        angle_between_rad(leaving_km, starts.place_km - starts.satellite_km),
        sensor.agility,
    )
    turns_s = angles_rad / rate
    if acceleration < math.inf:
        top_rad_s = np.maximum(np.minimum(rate, np.sqrt(angles_rad * acceleration)), 1e-12)
        turns_s = angles_rad / top_rad_s + top_rad_s / acceleration
    return np.column_stack([starts.times_s, ends.times_s]), np.column_stack(
        [starts.times_s - turns_s - settle_s, starts.times_s]
    )


def _shadows_s(scenario: Scenario, rows: Sequence[Row]) -> Floats:
    end_s, firsts = (
        scenario.tasks[-1].end_s,
        [rows[0], *(row for own in burns_in(rows) for row in dict.fromkeys(own[1:]))],
    )
    times_s = np.linspace(0.0, end_s, math.ceil(end_s / _SAMPLE_S) + 1)
    parts = np.split(times_s, np.searchsorted(times_s, [row.time_s for row in firsts[1:]]))
    flown = zip(firsts, parts, strict=True)
    positions_km = np.concatenate(
        [states_after(scenario, row, own_s - row.time_s, _FLIGHT_STEP_S)[:, :3] for row, own_s in flown]
    )
    coarse_s, suns = _sun_directions(scenario)
    sunwards_km = sum(positions_km[:, axis] * np.interp(times_s, coarse_s, suns[:, axis]) for axis in range(3))
    lit_km = (
        np.sqrt(np.maximum((positions_km**2).sum(axis=1) - np.minimum(sunwards_km, 0.0) ** 2, 0.0))
        - scenario.planet.radius_km
    )
    lit_km = np.nan_to_num(lit_km, nan=1.0)  # It has come down, which is another matter.
    before = np.flatnonzero((lit_km[:-1] < 0) != (lit_km[1:] < 0))
    edges_s = times_s[before] + np.diff(times_s)[before] * lit_km[before] / (lit_km[before] - lit_km[before + 1])
    return np.concatenate([times_s[:1][lit_km[:1] < 0], edges_s, times_s[-1:][lit_km[-1:] < 0]]).reshape(-1, 2)


@functools.lru_cache(maxsize=2)
def _sun_directions(scenario: Scenario) -> tuple[Floats, Floats]:
    times_s = np.arange(0.0, scenario.tasks[-1].end_s + _SUN_STEP_S, _SUN_STEP_S)
    suns_km = sun_mod_km(scenario.epoch_jd + times_s / DAY_S)
    return times_s, suns_km / np.linalg.norm(suns_km, axis=1, keepdims=True)

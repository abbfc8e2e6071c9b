"""The rules on an agile satellite: it holds each target for the whole dwell, and has the time to turn to the next."""

import math
from collections.abc import Sequence

import numpy as np

from overflight.models.constants import Floats
from overflight.models.sensors.agility import Agility
from overflight.problems.observation.satellites import Sensor
from overflight.problems.observation.scenario import Scenario
from overflight.problems.observation.solution.events import transmission_ends_s
from overflight.problems.observation.solution.file import ListedRow
from overflight.problems.observation.solution.rows import Action
from overflight.problems.observation.solution.wording import named
from overflight.problems.observation.targets.geometry import angle_between_rad, positions_and_normals
from overflight.problems.observation.verifier.faults import Faults, Rule
from overflight.problems.observation.verifier.flight import coast_from
from overflight.problems.observation.verifier.sights import Looks, outside_view


def check_agility(scenario: Scenario, sensor: Sensor, rows: Sequence[ListedRow], looks: Looks, faults: Faults) -> None:
    if sensor.agility is None:
        return
    half_s = looks.half_dwells_s(sensor)
    starts, ends = (shifted(scenario, rows, looks, shifts_s) for shifts_s in (-half_s, half_s))
    if not sensor.field_of_view.sweeps:
        reported = {index for index, _, _ in outside_view(sensor, looks)}
        for word, instants in (("start", starts), ("end", ends)):
            for index, _, cause in outside_view(sensor, instants):
                if index not in reported:
                    faults.add(looks.lines[index], Rule.DWELL, f"at the {word} of the dwell, {cause}")
                    reported.add(index)
    _check_undisturbed(scenario, rows, looks, half_s, faults)
    _check_slews(sensor.agility, starts, ends, scenario.rounding_s, faults)


def shifted(scenario: Scenario, rows: Sequence[ListedRow], looks: Looks, shifts_s: Floats) -> Looks:
    by_line = {line: row for line, _, row in rows}
    pairs = zip(looks.lines, shifts_s.tolist(), strict=True)
    states = np.array([coast_from(scenario, by_line[line], shift_s)[0] for line, shift_s in pairs])
    times_s = looks.times_s + shifts_s
    place_km, up = positions_and_normals(scenario, looks.places, times_s)
    return Looks(looks.lines, looks.places, times_s, states[:, :3], states[:, 3:], place_km, up)


def _check_undisturbed(
    scenario: Scenario, rows: Sequence[ListedRow], looks: Looks, half_s: Floats, faults: Faults
) -> None:
    """A look that itself falls in a transmission breaks a rule of the downlink, and is not reported here too."""
    ends_s = transmission_ends_s(scenario, (entry.row for entry in rows))
    for line, _, row in rows:
        if row.action == Action.TRANSMIT or (row.action == Action.IMPULSE and any(row.impulse_km_s)):
            noun, length_s = (
                ("transmission", ends_s[row] - row.time_s) if row.action == Action.TRANSMIT else ("burn", 0.0)
            )
            apart_s = np.maximum(row.time_s - looks.times_s, looks.times_s - row.time_s - length_s)
            broken = (apart_s < half_s - scenario.rounding_s) & ((apart_s > 0) | (noun == "burn"))
            cause = f"the {noun} of line {line} falls in the dwell on {{place}}, {{value:.3f}} s from its middle"
            looks.report(faults, Rule.DWELL, broken, apart_s, cause)


def _check_slews(agility: Agility, starts: Looks, ends: Looks, rounding_s: float, faults: Faults) -> None:
    leaving_km, arriving_km = (ends.place_km - ends.satellite_km)[:-1], (starts.place_km - starts.satellite_km)[1:]
    angles_rad, pauses_s = (
        angle_between_rad(leaving_km, arriving_km),
        starts.times_s[1:] - ends.times_s[:-1] + rounding_s,
    )
    for index, (angle_rad, pause_s) in enumerate(zip(angles_rad.tolist(), pauses_s.tolist(), strict=True)):
        before, own = named(ends.places[index]), named(starts.places[index + 1])
        if pause_s < 0:
            cause = f"the dwell on {own} starts {-pause_s:.3f} s before that on {before} ends"
            faults.add(starts.lines[index + 1], Rule.SLEW, cause)
        elif pause_s < agility.settle_s or angle_rad > _widest_turn_rad(agility, pause_s - agility.settle_s):
            most_deg = math.degrees(_widest_turn_rad(agility, max(pause_s - agility.settle_s, 0.0)))
            cause = f"from {before} to {own} is a turn of {math.degrees(angle_rad):.3f}°; in the {pause_s:.3f} s "
            cause += f"between the dwells, the satellite can turn by {most_deg:.3f}° and settle"
            faults.add(starts.lines[index + 1], Rule.SLEW, cause)


def _widest_turn_rad(agility: Agility, time_s: float) -> float:
    """From rest to rest: the area under a trapezium of rate against time."""
    if agility.acceleration_rad_s2 == math.inf:
        return agility.rate_rad_s * time_s if agility.rate_rad_s < math.inf else math.inf
    top_rad_s = min(agility.rate_rad_s, 0.5 * time_s * agility.acceleration_rad_s2)
    return top_rad_s * (time_s - top_rad_s / agility.acceleration_rad_s2)

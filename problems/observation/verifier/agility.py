"""The rules on an agile satellite: it holds each target for the whole dwell, and has the time to turn to the next."""

import math
from collections.abc import Sequence

import numpy as np

from overflight.models.sensors.agility import Agility
from overflight.problems.observation.scenario import Scenario, Sensor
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
    half_s = 0.5 * sensor.dwell_s
    starts, ends = (_shifted(scenario, rows, looks, shift_s) for shift_s in (-half_s, half_s))
    if not sensor.field_of_view.sweeps:
        reported = {index for index, _, _ in outside_view(sensor, looks)}
        for word, instants in (("start", starts), ("end", ends)):
            for index, _, cause in outside_view(sensor, instants):
                if index not in reported:
                    faults.add(looks.lines[index], Rule.DWELL, f"at the {word} of the dwell, {cause}")
                    reported.add(index)
    _check_undisturbed(scenario, rows, looks, half_s, faults)
    _check_slews(sensor.agility, starts, ends, faults)


def _shifted(scenario: Scenario, rows: Sequence[ListedRow], looks: Looks, shift_s: float) -> Looks:
    by_line = {line: row for line, _, row in rows}
    states = np.array([coast_from(scenario, by_line[line], shift_s)[0] for line in looks.lines])
    times_s = looks.times_s + shift_s
    place_km, up = positions_and_normals(scenario, looks.places, times_s)
    return Looks(looks.lines, looks.places, times_s, states[:, :3], states[:, 3:], place_km, up)


def _check_undisturbed(
    scenario: Scenario, rows: Sequence[ListedRow], looks: Looks, half_s: float, faults: Faults
) -> None:
    """A look that itself falls in a transmission breaks a rule of the downlink, and is not reported here too."""
    sending_s = scenario.downlink.duration_s if scenario.downlink else 0.0
    for line, _, row in rows:
        if row.action == Action.TRANSMIT or (row.action == Action.IMPULSE and any(row.impulse_km_s)):
            noun, length_s = ("transmission", sending_s) if row.action == Action.TRANSMIT else ("burn", 0.0)
            apart_s = np.maximum(row.time_s - looks.times_s, looks.times_s - row.time_s - length_s)
            broken = (apart_s < half_s) & ((apart_s > 0) | (noun == "burn"))
            cause = f"the {noun} of line {line} falls in the dwell on {{place}}, {{value:.3f}} s from its middle"
            looks.report(faults, Rule.DWELL, broken, apart_s, cause)


def _check_slews(agility: Agility, starts: Looks, ends: Looks, faults: Faults) -> None:
    leaving_km, arriving_km = (ends.place_km - ends.satellite_km)[:-1], (starts.place_km - starts.satellite_km)[1:]
    angles_rad, pauses_s = angle_between_rad(leaving_km, arriving_km), starts.times_s[1:] - ends.times_s[:-1]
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

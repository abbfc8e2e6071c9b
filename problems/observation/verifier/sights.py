"""One satellite's looks as arrays, and the test of where each target lies in the sensor's view."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from overflight.models.constants import Floats
from overflight.models.sensors.cone import Cone
from overflight.models.sensors.field_of_view import Sight
from overflight.problems.observation.places import Route, Site
from overflight.problems.observation.satellites import Sensor
from overflight.problems.observation.solution.wording import named
from overflight.problems.observation.targets.geometry import elevation_rad
from overflight.problems.observation.verifier.faults import Faults, Rule


class Looks(NamedTuple):
    """Vectors are inertial."""

    lines: Sequence[int]
    places: Sequence[Site | Route]
    times_s: Floats
    satellite_km: Floats
    velocity_km_s: Floats
    place_km: Floats
    up: Floats

    def half_dwells_s(self, sensor: Sensor) -> Floats:
        return 0.5 * np.array([sensor.dwell_on_s(place) for place in self.places])

    def report(self, faults: Faults, rule: Rule, broken: np.ndarray, values: Floats, cause: str) -> None:
        """`cause` has fields for the look's `place` and its `value`."""
        for index in np.flatnonzero(broken).tolist():
            faults.add(self.lines[index], rule, cause.format(place=named(self.places[index]), value=values[index]))


def outside_view(sensor: Sensor, looks: Looks) -> Iterator[tuple[int, Rule, str]]:
    """The index, the rule and the cause of each look that the sensor or the target's own limit does not allow."""
    # A field of view goes on through the Earth, and comes out again on the far side.
    hidden = elevation_rad(looks.satellite_km, looks.place_km, looks.up) <= 0.0
    view, sight = sensor.field_of_view, Sight.of(looks.satellite_km, looks.velocity_km_s, looks.place_km)
    rule = Rule.CONE if isinstance(view, Cone) else Rule.FIELD_OF_VIEW
    for index in np.flatnonzero(hidden | ~view.contains(sight)).tolist():
        cause = "is beyond the satellite's horizon" if hidden[index] else view.why_outside(sight, index)
        yield index, rule, f"{named(looks.places[index])} {cause}"
    angles_rad, limits_rad = sight.off_nadir_rad, [place.max_off_nadir_rad for place in looks.places]
    for index in np.flatnonzero(angles_rad > limits_rad).tolist():
        cause = (
            f"is {math.degrees(angles_rad[index]):.5f}° off nadir; its limit is {math.degrees(limits_rad[index]):g}°"
        )
        yield index, Rule.OFF_NADIR, f"{named(looks.places[index])} {cause}"

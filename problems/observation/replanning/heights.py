"""Limits on the height that a satellite will break before any new burn can help. No plan could hold to those."""

import math
from collections.abc import Iterator

import numpy as np

from overflight.models.propagator.burns import burns_at
from overflight.problems.observation.planning.model import model_of
from overflight.problems.observation.planning.plan import Plan
from overflight.problems.observation.scenario import Scenario

_TO_MEND_S = 3 * 3600.0  # after the first free burn: two revolutions
_STEP_S, _ROOM_KM = 20.0, 1.0


def eased_limits(scenario: Scenario) -> Iterator[tuple[int, str, float, str]]:
    """A satellite's index, the key of its limit, the value that it can hold to, and a warning."""
    if scenario.follows_sgp4:
        return
    no_burns = [burns_at(np.zeros(0), np.zeros((0, 3)))] * len(scenario.satellites)
    flights = Plan.of_burns(model_of(scenario), np.zeros(0), no_burns).trajectories
    for index, (satellite, flight) in enumerate(zip(scenario.satellites, flights, strict=True)):
        limits, free_s = (
            satellite.limits,
            max(satellite.limits.first_burn_s, flight.spacecraft.commitments.last_frozen_s),
        )
        times_s = np.arange(0.0, min(free_s + _TO_MEND_S, flight.end_s, flight.ephemeris.times_s[-1]), _STEP_S)
        heights_km = np.linalg.norm(flight.states(times_s)[:, :3], axis=1) - scenario.planet.radius_km
        for key, side, verb, height_km in (
            ("min_height_km", -1, "dips", heights_km.min()),
            ("max_height_km", 1, "climbs", heights_km.max()),
        ):
            if side * (height_km - (limit_km := getattr(limits, key))) > -0.1 * _ROOM_KM:
                eased_km = side * math.ceil(side * height_km + _ROOM_KM)
                fact = f"{satellite.name} {verb} to {height_km:.1f} km before a new burn can help"
                yield index, key, eased_km, f"{fact}, so its {key} is {eased_km:g} from now on, and not {limit_km:g}."

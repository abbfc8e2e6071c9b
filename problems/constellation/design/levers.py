"""A satellite's phase, height and date as three angles, in which one size of step suits all: phase, drift and node."""

from typing import Any, NamedTuple

import numpy as np

from overflight.models.constants import Floats
from overflight.models.secular import secular_rates
from overflight.problems.constellation.design.catalogue import catalogue_of
from overflight.problems.constellation.design.fleet import Fleet, mid_service_s, orbits_of
from overflight.problems.constellation.scenario import Scenario

_LEAST_RATE_RAD_S = 1e-12  # stands for zero in a divisor: a polar orbit's node does not drift


class Levers(NamedTuple):
    """Steps and slopes have a row for each of the three angles, and a column for each satellite."""

    climbs: Any
    arm_s: float
    """The typical time from the middle of service to a sample."""
    km_per_rad: Floats
    """The change of height that shifts the phase by a radian over that time."""
    node_rad_s: Floats
    """What a later climb does to the node."""
    cos_i: Floats

    def moved(self, fleet: Fleet, steps_rad: Floats) -> Fleet:
        """The fleet after the steps, as far as its climbs allow.

        The phase is set back as the node moves, so that the satellite goes across its track.
        """
        phase_rad, drift_rad, node_rad = steps_rad
        a_km, date_s = fleet.a_km + drift_rad * self.km_per_rad, fleet.date_s + node_rad / self.node_rad_s
        a_km = np.minimum(np.maximum(a_km, self.climbs["low_km"]), self.climbs["top_km"])
        date_s = np.minimum(np.maximum(date_s, self.climbs["earliest_s"]), self.climbs["latest_s"])
        set_back_rad = self.cos_i * self.node_rad_s * (date_s - fleet.date_s)
        return Fleet(fleet.climb, a_km, date_s, fleet.phase_rad + phase_rad - set_back_rad)

    def room_rad(self, fleet: Fleet) -> Floats:
        """The least and the greatest steps that the climbs allow."""
        phase = np.full((2, fleet.size), [[-np.inf], [np.inf]])
        drift = (np.array([self.climbs["low_km"], self.climbs["top_km"]]) - fleet.a_km) / self.km_per_rad
        node = (np.array([self.climbs["earliest_s"], self.climbs["latest_s"]]) - fleet.date_s) * self.node_rad_s
        return np.sort(np.stack([phase, drift, node], axis=1), axis=0)

    def slopes(self, gradient: Any, fleet: Fleet) -> Floats:
        """From the `GRADIENT` records of a sweep."""
        drift = gradient["drift"] / self.arm_s + gradient["scale"] * self.km_per_rad / fleet.a_km
        return np.array([gradient["phase"], drift, gradient["node"] - self.cos_i * gradient["phase"]])


def levers_of(scenario: Scenario, fleet: Fleet) -> Levers:
    climbs, final = catalogue_of(scenario).climbs[fleet.climb], orbits_of(scenario, fleet)
    node_before, _, _ = np.transpose([secular_rates(scenario.planet, *orbit[:3]) for orbit in climbs["parking"]])
    node_after, _, motion_rad_s = np.transpose([secular_rates(scenario.planet, *orbit[:3]) for orbit in final])
    arm_s = float(np.sqrt(np.mean((scenario.sample_times_s - mid_service_s(scenario)) ** 2)))
    node_rad_s = node_before - node_after
    node_rad_s[abs(node_rad_s) <= _LEAST_RATE_RAD_S] = _LEAST_RATE_RAD_S
    return Levers(climbs, arm_s, -fleet.a_km / (1.5 * motion_rad_s * arm_s), node_rad_s, np.cos(final[:, 2]))

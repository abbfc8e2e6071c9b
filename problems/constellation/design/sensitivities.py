"""The sensitivities that turn a satellite's phase, height and date into three angles, so one step size suits all."""

from typing import NamedTuple

import numpy as np

from overflight.models.constants import Floats
from overflight.models.secular import secular_rates
from overflight.problems.constellation.design.arrays import Records
from overflight.problems.constellation.design.catalogue import catalogue_of
from overflight.problems.constellation.design.fleet import Fleet, mid_service_s, orbits_of
from overflight.problems.constellation.scenario import Scenario

_LEAST_RATE_RAD_S = 1e-12  # stands for zero in a divisor: a polar orbit's node does not drift


class Sensitivities(NamedTuple):
    """Steps and derivatives have a row for each angle (phase, drift and node), and a column for each satellite."""

    transfers: Records
    rms_time_s: float
    """The root mean square time from the middle of service to a sample."""
    km_per_rad: Floats
    """The change of height that shifts the phase by a radian over that time."""
    node_rad_s: Floats
    """What a later transfer does to the node."""
    cos_i: Floats

    def moved(self, fleet: Fleet, steps_rad: Floats) -> Fleet:
        """The fleet after the steps, as far as its transfers allow.

        The phase is set back as the node moves, so that the satellite goes across its track.
        """
        phase_rad, drift_rad, node_rad = steps_rad
        a_km, date_s = fleet.a_km + drift_rad * self.km_per_rad, fleet.date_s + node_rad / self.node_rad_s
        a_km = np.minimum(np.maximum(a_km, self.transfers["min_a_km"]), self.transfers["max_a_km"])
        date_s = np.minimum(np.maximum(date_s, self.transfers["earliest_s"]), self.transfers["latest_s"])
        set_back_rad = self.cos_i * self.node_rad_s * (date_s - fleet.date_s)
        return Fleet(fleet.transfer, a_km, date_s, fleet.phase_rad + phase_rad - set_back_rad)

    def step_bounds_rad(self, fleet: Fleet) -> Floats:
        """The least and the greatest steps that the transfers allow."""
        phase = np.full((2, fleet.size), [[-np.inf], [np.inf]])
        drift = (np.array([self.transfers["min_a_km"], self.transfers["max_a_km"]]) - fleet.a_km) / self.km_per_rad
        node = (np.array([self.transfers["earliest_s"], self.transfers["latest_s"]]) - fleet.date_s) * self.node_rad_s
        return np.sort(np.stack([phase, drift, node], axis=1), axis=0)

    def by_angle(self, gradient: Records, fleet: Fleet) -> Floats:
        """The violation's derivatives by the three angles, from the `GRADIENT` records of a sweep."""
        drift = gradient["drift"] / self.rms_time_s + gradient["scale"] * self.km_per_rad / fleet.a_km
        return np.array([gradient["phase"], drift, gradient["node"] - self.cos_i * gradient["phase"]])


def sensitivities_of(scenario: Scenario, fleet: Fleet) -> Sensitivities:
    transfers, final = catalogue_of(scenario).transfers[fleet.transfer], orbits_of(scenario, fleet)
    node_before, _, _ = np.transpose([secular_rates(scenario.planet, *orbit[:3]) for orbit in transfers["parking"]])
    node_after, _, motion_rad_s = np.transpose([secular_rates(scenario.planet, *orbit[:3]) for orbit in final])
    rms_time_s = float(np.sqrt(np.mean((scenario.sample_times_s - mid_service_s(scenario)) ** 2)))
    node_rad_s = node_before - node_after
    node_rad_s[abs(node_rad_s) <= _LEAST_RATE_RAD_S] = _LEAST_RATE_RAD_S
    return Sensitivities(
        transfers, rms_time_s, -fleet.a_km / (1.5 * motion_rad_s * rms_time_s), node_rad_s, np.cos(final[:, 2])
    )

"""What a trajectory alone does to a battery: sunlight, idling and thrust."""

import math

import numpy as np

from overflight.models.constants import Floats
from overflight.models.detector.detector import Detector
from overflight.models.power import Power
from overflight.models.propagator.shadows import SPARE_KM, shadows_s
from overflight.models.propagator.trajectory import Trajectory
from overflight.models.spans import merged, touches


def power_steps(
    detector: Detector, trajectory: Trajectory, power: Power, from_s: float, durations_s: Floats
) -> tuple[Floats, Floats]:
    """Times until the mission's end, those of the periods' ends among them, and the net power (W) before each."""
    ends_s = [period.end_s for period in detector.periods]
    dark_s = np.array([[-math.inf, math.inf]])
    if len(trajectory.ephemeris.times_s):
        dark_s = shadows_s(trajectory.ephemeris, detector.sky.sun, detector.forces.planet.radius_km + SPARE_KM)
    burns_s = np.column_stack([trajectory.burns["time_s"], trajectory.burns["time_s"] + durations_s])
    burns_s = merged(trajectory.spacecraft.commitments.frozen_s, burns_s)
    edges_s = np.unique(
        np.clip(np.concatenate([[from_s], dark_s.ravel(), burns_s.ravel(), ends_s]), from_s, ends_s[-1])
    )
    middles_s = 0.5 * (edges_s[:-1] + edges_s[1:])
    is_dark, is_burning = (touches(spans_s, middles_s, middles_s) for spans_s in (dark_s, burns_s))
    return edges_s[1:], power.charge_w * ~is_dark - power.idle_w - power.thrust_w * is_burning


def least_charge_wh(power: Power, from_s: float, until_s: Floats, net_w: Floats) -> float:
    """On these steps, from the battery's `start_wh`."""
    uncapped_wh = power.start_wh + np.cumsum(net_w * np.diff(until_s, prepend=from_s)) / 3600
    spilt_wh = np.maximum.accumulate(np.maximum(uncapped_wh - power.capacity_wh, 0.0))
    return float((uncapped_wh - spilt_wh).min(initial=power.start_wh))


def shortfall_wh(detector: Detector, trajectory: Trajectory, power: Power, durations_s: Floats) -> float:
    """By how much the charge falls below its least with no look at all, if the burns last so long."""
    return max(
        power.min_wh - least_charge_wh(power, 0.0, *power_steps(detector, trajectory, power, 0.0, durations_s)), 0.0
    )

"""When an agile satellite makes its looks: each in view for its whole dwell, and clear of burns and transmissions."""

import math

import numpy as np

from overflight.models.constants import Floats, Ints
from overflight.models.detector.leg_passes import Pass
from overflight.models.detector.margins import times_within_margins_s
from overflight.models.detector.visibility import visibilities
from overflight.models.records import Records, zeros
from overflight.models.scheduler.slews import Dwell, sequence_dwells
from overflight.models.scheduler.table import AccessTable
from overflight.models.sensors.agility import least_gap_s

_SPARE_RAD = 1e-4
_CLEAR_S = 0.05  # between a dwell and a burn, a transmission, or the end of a period


def dwell_times_s(accesses: AccessTable, looks: Ints, satellite: int) -> Floats:
    """Of one satellite's `looks`, which come in the order of their importance; NaN for those that don't fit."""
    own, period = accesses.fleet[satellite], accesses.orders.period
    detector, sensor, dispersion = own.detector, own.detector.instrument, own.trajectory.dispersion
    assert sensor.agility
    viewing = detector.viewing(own.ephemeris, period, own.ephemeris.times_s[-1], _SPARE_RAD)
    passes, dwells, half_s = zeros(Pass, len(looks)), zeros(Dwell, len(looks)), 0.5 * sensor.dwell_s
    passes["time_s"] = dwells["best_s"] = accesses.time_s[looks]
    passes["site"] = dwells["site"] = accesses.target[looks]
    if sensor.field_of_view.sweeps:
        spans = viewing.track.sites.spans[dwells["site"]]
        dwells["first_s"] = np.maximum(dwells["best_s"], spans["from_s"] + half_s)
        dwells["last_s"] = np.minimum(dwells["best_s"], spans["until_s"] - half_s)
    else:
        seen = visibilities(viewing, passes)
        seen = seen[np.argsort(seen["end_s"] - seen["start_s"], kind="stable")]  # so that the longest is kept
        dwells["first_s"] = np.inf
        dwells["first_s"][seen["of_pass"]] = seen["start_s"] + half_s
        dwells["last_s"][seen["of_pass"]] = seen["end_s"] - half_s
        if dispersion and any(dispersion.margins):
            first_s, last_s = times_within_margins_s(dispersion, viewing, passes)
            dwells["first_s"], dwells["last_s"] = (
                np.maximum(dwells["first_s"], first_s),
                np.minimum(dwells["last_s"], last_s),
            )
    # The period before may end with a look in any direction.
    opens_s = accesses.period.start_s + (least_gap_s(sensor.agility, math.pi) - sensor.dwell_s if period else 0.0)
    dwells["first_s"] = np.maximum(dwells["first_s"], opens_s + half_s + _CLEAR_S)
    _keep_clear(dwells, half_s, np.array([viewing.track.to_s]), math.inf)
    _keep_clear(dwells, half_s, own.trajectory.burns["time_s"], 0.0)
    _keep_clear(dwells, half_s, own.trajectory.busy_s[:, 0], np.diff(own.trajectory.busy_s).ravel())
    if detector.has_downlink:
        contacts_s = own.contacts["time_s"]
        used = np.unique(accesses.contact[looks])
        _keep_clear(dwells, half_s, contacts_s[used[used < len(contacts_s)]], detector.receivers.duration_s)
    sequence_dwells(viewing.track, sensor.agility, dwells)
    times_s: Floats = dwells["time_s"]
    return times_s


def _keep_clear(dwells: Records[Dwell], half_s: float, starts_s: Floats, length_s: Floats | float) -> None:
    """Hold each dwell to the gap between events in which its best time lies."""
    after = np.searchsorted(starts_s, dwells["best_s"])
    ends_s = np.append(-np.inf, starts_s + length_s)
    dwells["first_s"] = np.maximum(dwells["first_s"], ends_s[after] + half_s + _CLEAR_S)
    dwells["last_s"] = np.minimum(dwells["last_s"], np.append(starts_s, np.inf)[after] - half_s - _CLEAR_S)

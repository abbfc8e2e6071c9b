"""From when to when a satellite can send to each receiver, with every margin held."""

import itertools
import math

import numpy as np

from overflight.models.compilation import kernel
from overflight.models.constants import Floats
from overflight.models.detector.ephemeris_accesses import RELAY_SPARE_KM, station_spans
from overflight.models.detector.leg_contacts import ARC_HALF_S, Contact, Receivers, RelayArc
from overflight.models.detector.links import relay_clearance_km
from overflight.models.detector.margins import relay_margins
from overflight.models.propagator.ephemeris import Ephemeris
from overflight.models.propagator.trajectory import Trajectory
from overflight.models.records import Records
from overflight.models.spans import between, merged

LONGEST_LINK_S = 1800.0
"""A longer one, as to a geostationary relay, is cut into parts."""
_RELAY_STEP_S = 5.0


def link_spans(trajectory: Trajectory, receivers: Receivers, masks_rad: Floats, ground_km: float) -> Floats:
    """Rows of a start, an end and a receiver."""
    parts = [_relay_spans(trajectory, receivers, ground_km)]
    if len(masks_rad):
        spans_s, numbers = station_spans(trajectory, receivers, masks_rad)
        parts.append(np.column_stack([spans_s, numbers]))
    return np.concatenate(parts)


def spans_of_contacts(contacts: Records[Contact], duration_s: float) -> Floats:
    """The same for transmissions at fixed times."""
    return np.column_stack([contacts["time_s"], contacts["time_s"] + duration_s, contacts["receiver"]])


def free_parts(spans: Floats, busy_s: Floats, from_s: float, to_s: float) -> Floats:
    """Of such rows, what lies between two times and outside the merged `busy_s`, in order of time."""
    rows = []
    for start_s, end_s, receiver in spans[(spans[:, 1] > from_s) & (spans[:, 0] < to_s)].tolist():
        for first_s, last_s in between(busy_s, max(start_s, from_s), min(end_s, to_s)).tolist():
            edges_s = np.linspace(first_s, last_s, math.ceil((last_s - first_s) / LONGEST_LINK_S) + 1).tolist()
            rows += [(*own_s, receiver) for own_s in itertools.pairwise(edges_s)]
    return np.reshape(sorted(rows), (-1, 3))


def _relay_spans(trajectory: Trajectory, receivers: Receivers, ground_km: float) -> Floats:
    arcs, dispersion = (
        receivers.arcs[receivers.arcs["middle_s"] - ARC_HALF_S < trajectory.up_until_s],
        trajectory.dispersion,
    )
    if not len(arcs):
        return np.zeros((0, 3))
    times_s = arcs["middle_s"][:, None] + np.arange(-ARC_HALF_S, ARC_HALF_S + 1, _RELAY_STEP_S)
    delays_s, asked_km = np.zeros((2, len(arcs)))
    if dispersion and any(dispersion.margins):  # They swing round the orbit, so the greatest nearby counts.
        near_s = (arcs["middle_s"][:, None] + np.linspace(-1, 1, 9) * (LONGEST_LINK_S + ARC_HALF_S)).ravel()
        order, found = np.argsort(near_s), np.zeros((2, len(near_s)))
        found[:, order] = relay_margins(dispersion, trajectory.ephemeris, near_s[order])
        delays_s, asked_km = found.reshape(2, len(arcs), -1).max(axis=2)
    _fill_clearances(trajectory.ephemeris, arcs, times_s, delays_s, ground_km, clearances_km := np.zeros(times_s.shape))
    holds = (clearances_km >= RELAY_SPARE_KM + asked_km[:, None]) & (times_s <= trajectory.up_until_s)
    arc, sample = np.nonzero(holds[:, :-1] & holds[:, 1:])
    steps_s, parts = np.column_stack([times_s[arc, sample], times_s[arc, sample + 1]]), []
    for relay in range(receivers.relay_count):
        spans_s = merged(steps_s[arcs["relay"][arc] == relay])
        parts.append(np.column_stack([spans_s, np.full(len(spans_s), relay)]))
    return np.concatenate(parts)


@kernel
def _fill_clearances(
    ephemeris: Ephemeris, arcs: Records[RelayArc], times_s: Floats, delays_s: Floats, ground_km: float, found_km: Floats
) -> None:
    for arc in range(len(arcs)):
        for sample in range(times_s.shape[1]):
            time_s, least_km = times_s[arc, sample], math.inf
            for sign in range(-(delays_s[arc] > 0), 1 + (delays_s[arc] > 0)):
                own_s = min(max(time_s - sign * delays_s[arc], ephemeris.times_s[0]), ephemeris.times_s[-1])
                least_km = min(least_km, relay_clearance_km(ephemeris, arcs[arc], time_s, own_s, ground_km))
            found_km[arc, sample] = least_km

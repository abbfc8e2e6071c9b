"""The conditions on a satellite's orbit, whatever it looks at: its heights, and its returns."""

import math

import numpy as np

from overflight.models.constants import Floats
from overflight.models.mean_orbit import mean_shape
from overflight.models.orbits import offsets_from_km
from overflight.models.propagator.ephemeris import fill_motions
from overflight.models.propagator.linearized import Condition, conditions_at
from overflight.models.propagator.spacecraft import SLOT_HELD_S
from overflight.models.records import Records, joined, zeros
from overflight.problems.observation.search.exact.linear_flight import LinearFlight

_HEIGHT_PLACES, _HEIGHT_EPOCHS, _HEIGHT_SPARE_KM, _CEILING_SPARE_KM = 6, 6, 0.3, 0.7
_RETURN_PLACES, _RETURN_SPARE_KM = 12, 0.02
_SLOT_PLACES = 8
_SLOT_SHARES = np.array([0.25, 0.86, 0.25])  # of the limit, upwards, ahead and to the left: a box within its sphere


def orbit_conditions(linear: LinearFlight) -> Records[Condition]:
    limits = linear.body.limits
    edges = [(-1.0, limits.min_height_km + _HEIGHT_SPARE_KM), (1.0, limits.max_height_km - _CEILING_SPARE_KM)]
    heights = [_height_conditions(linear, sign, height_km) for sign, height_km in edges if height_km < math.inf]
    return joined([*heights, _return_conditions(linear), _slot_conditions(linear)])


def _height_conditions(linear: LinearFlight, sign: float, limit_km: float) -> Records[Condition]:
    """Round a revolution at a few epochs and beside each burn, and where each of those comes nearest to the limit."""
    nodes_s, period_s, burns_s = linear.trajectory.ephemeris.times_s, linear.period_s, linear.burns["time_s"]
    last_s = max(linear.end_s - period_s, 0.0)
    epochs_s = last_s * np.linspace(0, 1, _HEIGHT_EPOCHS + 1)[1:] ** 2
    starts_s = np.unique(
        np.clip(np.concatenate([epochs_s, burns_s + linear.durations_s, burns_s - period_s]), 0.0, last_s)
    )
    spans = zip(*np.searchsorted(nodes_s, [starts_s, starts_s + period_s]), strict=True)
    nearest_s = nodes_s[[first + int(np.argmax(sign * linear.radii_km[first:last])) for first, last in spans]]
    times_s = np.append(starts_s[:, None] + period_s * (np.arange(_HEIGHT_PLACES) + 0.5) / _HEIGHT_PLACES, nearest_s)
    edge_km = linear.scenario.planet.radius_km + limit_km
    rooms_km = sign * (edge_km - linear.points(times_s)["radius_km"])
    # A satellite that starts within the spare distance of the limit may stay there.
    return conditions_at(times_s, rooms_km - min(sign * (edge_km - linear.radii_km[0]), 0.0), rise=sign)


def _return_conditions(linear: LinearFlight) -> Records[Condition]:
    """The mean radius round the orbit after the last burn lies between the limits, and comes near both.

    A change shows at places after the mission's end, since the last burn's time is not yet known.
    """
    if (limit_km := linear.spacecraft.return_within_km) == math.inf:
        return zeros(Condition, 0)
    (perigee_km, apogee_km), (lowest_km, highest_km) = linear.trajectory.mean_apsides_km
    anomalies_rad = np.arange(_RETURN_PLACES) * math.tau / _RETURN_PLACES
    times_s = _times_after_end_s(linear, anomalies_rad)
    radii_km = 0.5 * (highest_km + lowest_km) - 0.5 * (highest_km - lowest_km) * np.cos(anomalies_rad)
    limit_km, top = limit_km - _RETURN_SPARE_KM, _RETURN_PLACES // 2
    return joined(
        [
            conditions_at(times_s, apogee_km + limit_km - radii_km, rise=1.0),
            conditions_at(times_s, radii_km - perigee_km + limit_km, rise=-1.0),
            conditions_at(times_s[:1], perigee_km + limit_km - lowest_km, rise=1.0),
            conditions_at(times_s[top : top + 1], highest_km - apogee_km + limit_km, rise=-1.0),
        ]
    )


def _times_after_end_s(linear: LinearFlight, anomalies_rad: Floats) -> Floats:
    """When the satellite is at those angles from its mean perigee, taken as uniform in time."""
    nodes_s, states = linear.trajectory.ephemeris
    node = int(np.searchsorted(nodes_s, linear.end_s))
    position, velocity = states[node, :3], states[node, 3:]
    towards = mean_shape(states[node], linear.scenario.forces).offset_km
    ahead = np.cross(np.cross(position, velocity), position)
    to_perigee_rad = math.atan2(
        sum(towards * ahead) / math.hypot(*ahead), sum(towards * position) / math.hypot(*position)
    )
    times_s: Floats = nodes_s[node] + linear.period_s * ((to_perigee_rad + anomalies_rad) / math.tau % 1)
    return times_s


def _slot_conditions(linear: LinearFlight) -> Records[Condition]:
    """Round the revolution after the end, and round the last of the days for which the slot is held."""
    if (limit_km := linear.spacecraft.return_to_slot_km) == math.inf:
        return zeros(Condition, 0)
    round_s = linear.period_s * np.arange(_SLOT_PLACES) / _SLOT_PLACES
    times_s, twin = linear.end_s + np.append(round_s, SLOT_HELD_S - round_s), linear.trajectory.twin
    own, twins, points, lead_s = (
        np.zeros((len(times_s), 6)),
        np.zeros((len(times_s), 6)),
        linear.points(times_s),
        np.zeros(len(times_s)),
    )
    fill_motions(linear.trajectory.ephemeris, times_s, own)
    for _ in range(4):  # The twin is taken where it passes the same place.
        fill_motions(twin, np.clip(times_s + lead_s, 0.0, twin.times_s[-1]), twins)
        offsets_km = np.nan_to_num(offsets_from_km(twins, own[:, :3]))
        lead_s += offsets_km[:, 1] / points["along_km_s"]
    offsets_km[:, 1] = lead_s * points["along_km_s"]
    # The delay less the shift is the node's move, which carries the satellite ahead and aside.
    node_km_s = points["radius_km"] * (linear.drift.rotation_rad_s - linear.drift.node_rate_rad_s)
    axes = conditions_at(times_s, rise=1.0), conditions_at(times_s), conditions_at(times_s, left=1.0)
    axes[1]["shift"], axes[2]["shift"] = -node_km_s * points["cos_i"], node_km_s * points["ahead_z"]
    axes[1]["delay"], axes[2]["delay"] = -axes[1]["shift"] - points["along_km_s"], -axes[2]["shift"]
    conditions = joined([*axes, *axes])
    signs = np.repeat([1.0, -1.0], 3 * len(times_s))
    for name in ("shift", "delay", "left", "rise"):
        conditions[name] *= signs
    conditions["room"] = np.tile(np.repeat(limit_km * _SLOT_SHARES, len(times_s)), 2) - signs * np.tile(
        offsets_km.T.ravel(), 2
    )
    return conditions

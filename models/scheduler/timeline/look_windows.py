"""The times at which a satellite's looks can start: in view for the whole dwell, and clear of burns."""

import functools
import math

import numpy as np

from overflight.models.compilation import kernel
from overflight.models.constants import Floats
from overflight.models.detector.detector import Accesses
from overflight.models.detector.ephemeris_passes import GroundTrack, site_position
from overflight.models.detector.leg_passes import Pass
from overflight.models.detector.margins import times_within_margins_s
from overflight.models.detector.visibility import Viewing, visibilities
from overflight.models.linear import least_squares
from overflight.models.propagator.ephemeris import motion_at
from overflight.models.propagator.trajectory import Trajectory
from overflight.models.records import Records, zeros
from overflight.models.scheduler.orders import Equipment, Orders
from overflight.models.scheduler.timeline.tables import SIGHT_DEGREE, LookWindow
from overflight.models.sensors.agility import least_gap_s
from overflight.models.spans import free_around, merged
from overflight.models.vectors import dot, minus, unit

CLEAR_S = 0.05
"""Between an event and a burn, a transmission, or the end of a period."""
_VIEW_SPARE_RAD, _SIGHT_SPARE_RAD = 2e-5, 1e-5  # the ephemeris and the verifier's flight differ by metres
_NODES = np.cos((np.arange(SIGHT_DEGREE + 1) + 0.5) * math.pi / (SIGHT_DEGREE + 1))
_FIT_KM, _FASTEST_RAD_S = 0.35, 1.25e-3  # the fit is off by the first times the sixth power of the angle flown


def look_windows(
    accesses: Accesses[Trajectory], passes: Records[Pass], orders: Orders, equipment: Equipment, step_s: float
) -> Records[LookWindow]:
    """One for each of the `passes`. One that the clouds rule out has no chance."""
    windows, sensor, sites = zeros(LookWindow, len(passes)), accesses.detector.instrument, passes["site"]
    if not len(passes):
        return windows
    viewing = accesses.detector.viewing(
        accesses.ephemeris, orders.period, accesses.ephemeris.times_s[-1], _VIEW_SPARE_RAD
    )
    dwells_s = np.full(len(passes), sensor.dwell_s)
    if sensor.agility and orders.dwells_s is not None:
        dwells_s = np.where(np.isnan(orders.dwells_s[sites]), dwells_s, orders.dwells_s[sites])
    first_s = last_s = best_s = passes["time_s"] - 0.5 * dwells_s
    if sensor.agility or step_s:
        first_s, last_s = _starts_s(accesses, viewing, passes, dwells_s, orders.period)
    if step_s:
        first_s, last_s = step_s * np.ceil(first_s / step_s - 1e-9), step_s * np.floor(last_s / step_s + 1e-9)
        best_s = step_s * np.rint(best_s / step_s)
    is_usable = first_s <= last_s
    windows["first_s"], windows["last_s"] = (
        np.where(is_usable, first_s, best_s),
        np.where(is_usable, last_s, best_s - 1),
    )
    windows["best_s"] = np.clip(best_s, windows["first_s"], np.maximum(windows["last_s"], windows["first_s"]))
    windows["target"], windows["dwell_s"], windows["chance"], windows["size"] = sites, dwells_s, 1.0, 1.0
    if equipment.storage_gb is not None:
        sizes_gb = np.full(len(passes), math.nan) if orders.sizes_gb is None else orders.sizes_gb[sites]
        windows["size"] = np.where(np.isnan(sizes_gb), equipment.imaging_gb_s * dwells_s, sizes_gb)
    if orders.forecast:
        _set_chances(windows, orders)
    if sensor.agility:
        _fit_sights(windows, viewing.track, passes)
    return windows


def _starts_s(
    accesses: Accesses[Trajectory], viewing: Viewing, passes: Records[Pass], dwells_s: Floats, period: int
) -> tuple[Floats, Floats]:
    """The first and the last, each within the gap between burns in which its pass lies."""
    sensor, trajectory, times_s = accesses.detector.instrument, accesses.trajectory, passes["time_s"]
    if sensor.field_of_view.sweeps:
        spans = viewing.track.sites.spans[passes["site"]]
        from_s, to_s = (
            np.maximum(times_s - 0.5 * dwells_s, spans["from_s"]),
            np.minimum(times_s + 0.5 * dwells_s, spans["until_s"]),
        )
    else:
        seen = visibilities(viewing, passes)
        seen = seen[np.argsort(seen["end_s"] - seen["start_s"], kind="stable")]  # so that the longest is kept
        from_s, to_s = times_s + 1.0, times_s - 1.0
        from_s[seen["of_pass"]], to_s[seen["of_pass"]] = seen["start_s"], seen["end_s"]
        if trajectory.dispersion and any(trajectory.dispersion.margins):
            first_s, last_s = times_within_margins_s(trajectory.dispersion, viewing, passes)
            from_s, to_s = np.maximum(from_s, first_s - 0.5 * dwells_s), np.minimum(to_s, last_s + 0.5 * dwells_s)
    opens_s = accesses.detector.periods[period].start_s
    if period and sensor.agility:  # The period before may end with a look in any direction.
        opens_s += least_gap_s(sensor.agility._replace(dwell_s=0.0), math.pi)
    burns_s = np.repeat(trajectory.burns["time_s"][:, None], 2, axis=1)
    free_from_s, free_to_s = free_around(merged(trajectory.busy_s, burns_s), times_s)
    from_s = np.maximum(from_s, np.maximum(free_from_s, opens_s) + CLEAR_S)
    to_s = np.minimum(to_s, np.minimum(free_to_s, viewing.track.to_s) - CLEAR_S)
    last_s = to_s - dwells_s
    return from_s, np.where(np.abs(last_s - from_s) < 1e-9, from_s, last_s)


def _set_chances(windows: Records[LookWindow], orders: Orders) -> None:
    assert orders.forecast
    targets, half_s = windows["target"], 0.5 * windows["dwell_s"]
    windows["chance"] = 1 - orders.forecast.cloud(targets, windows["best_s"] + half_s)
    if orders.most_cloud is not None:
        most = orders.forecast.most_cloud(targets, windows["first_s"] + half_s, windows["last_s"] + half_s)
        windows["chance"] *= most <= orders.most_cloud[targets] + 1e-12


def _fit_sights(windows: Records[LookWindow], track: GroundTrack, passes: Records[Pass]) -> None:
    """A moving target may turn a corner, which no polynomial follows."""
    half_s = np.maximum(0.5 * (windows["last_s"] + windows["dwell_s"] - windows["first_s"]), 1e-3)
    windows["middle_s"], windows["per_s"] = windows["first_s"] + half_s, 1 / half_s
    off_km = track.sites.spans["speed_km_s"][passes["site"]] * half_s + _FIT_KM * (_FASTEST_RAD_S * half_s) ** 6
    windows["spare_rad"] = _SIGHT_SPARE_RAD + off_km / passes["depth_km"]
    _fill_sights(windows, track, _NODES, _terms_per_sample())


@functools.cache
def _terms_per_sample() -> Floats:
    return np.ascontiguousarray(least_squares(np.vander(_NODES, increasing=True), np.eye(len(_NODES))))


@kernel
def _fill_sights(windows: Records[LookWindow], track: GroundTrack, nodes: Floats, terms: Floats) -> None:
    """The samples are taken less the one in the middle, so that single precision loses nothing in the sums."""
    for own in windows:
        middle_km = (0.0, 0.0, 0.0, 0.0)
        for node in range(-1, len(nodes) * (own.last_s >= own.first_s) - (own.last_s < own.first_s)):
            time_s = own.middle_s + (nodes[node] / own.per_s if node >= 0 else 0.0)
            position = motion_at(track.ephemeris, time_s)[0]
            x, y, z = sight = minus(site_position(track, own.target, time_s, 0.0), position)
            parts_km = (x, y, z, -dot(sight, unit(position)))
            middle_km = parts_km if node < 0 else middle_km
            for axis in range(4):
                if node < 0:
                    own.sight_km[0, axis] = parts_km[axis]
                for power in range(len(nodes) * (node >= 0)):
                    own.sight_km[power, axis] += terms[power, node] * (parts_km[axis] - middle_km[axis])

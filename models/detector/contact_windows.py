"""Contacts as stretches of time, for a user who asks when a station or a relay is in view."""

import math

import numpy as np

from overflight.models.constants import Floats
from overflight.models.detector.ephemeris_passes import FARTHEST_KM, GroundTrack, motions_at, passes_within
from overflight.models.detector.leg_passes import Pass
from overflight.models.detector.links import station_windows
from overflight.models.detector.sites import Sites
from overflight.models.earth import sight_line_radius_km
from overflight.models.propagator.trajectory import Trajectory
from overflight.models.records import Record, Records, zeros

_RELAY_STEP_S, _BISECTIONS = 10.0, 12  # a link that is shorter than the step may go unseen
_PEAK_SAMPLES, _PEAK_PASSES = 9, 6


class ContactWindow(Record):
    receiver: int
    """Among the stations, or among the relays."""
    start_s: float
    end_s: float
    max_elevation_rad: float
    """NaN for a relay."""


def windows_of_stations(trajectory: Trajectory, stations: Sites, masks_rad: Floats) -> Records[ContactWindow]:
    """While the satellite is above each station's mask."""
    track = GroundTrack(trajectory.ephemeris, stations, 0.0, trajectory.up_until_s, True)
    passes = passes_within(track, FARTHEST_KM)
    station_windows(track, np.sin(masks_rad)[passes["site"]], passes, spans_s := np.zeros((len(passes), 2)))
    is_above = spans_s[:, 1] > spans_s[:, 0]
    windows = zeros(ContactWindow, int(is_above.sum()))
    windows["receiver"], (windows["start_s"], windows["end_s"]) = passes["site"][is_above], spans_s[is_above].T
    windows["max_elevation_rad"] = _peaks_rad(track, windows)
    return windows


def windows_of_relay(
    trajectory: Trajectory, relay: Trajectory, number: int, range_km: float, ground_km: float
) -> Records[ContactWindow]:
    """While the relay is in range, and the line to it clears the ground."""

    def is_linked(times_s: Floats) -> np.ndarray:
        own_km = Trajectory.states(trajectory, times_s)[:, :3]  # interpolated
        relay_km = Trajectory.states(relay, times_s)[:, :3]
        is_near = np.linalg.norm(relay_km - own_km, axis=1) <= range_km
        linked: np.ndarray = is_near & (sight_line_radius_km(own_km, relay_km) >= ground_km)
        return linked

    times_s = np.linspace(0.0, trajectory.up_until_s, math.ceil(trajectory.up_until_s / _RELAY_STEP_S) + 1)
    linked = is_linked(times_s)
    changes = np.flatnonzero(linked[1:] != linked[:-1])
    before_s, after_s = times_s[changes], times_s[changes + 1]
    for _ in range(_BISECTIONS):
        is_before = is_linked(middle_s := 0.5 * (before_s + after_s)) == linked[changes]
        before_s, after_s = np.where(is_before, middle_s, before_s), np.where(is_before, after_s, middle_s)
    inner_s = np.where(linked[changes], before_s, after_s)
    edges_s = np.concatenate([times_s[:1][linked[:1]], inner_s, times_s[-1:][linked[-1:]]])
    windows = zeros(ContactWindow, len(edges_s) // 2)
    windows["start_s"], windows["end_s"] = edges_s[::2], edges_s[1::2]
    windows["receiver"], windows["max_elevation_rad"] = number, math.nan
    return windows


def _peaks_rad(track: GroundTrack, windows: Records[ContactWindow]) -> Floats:
    """Each pass samples about the highest point of the one before."""
    from_s, to_s, rows = windows["start_s"], windows["end_s"], np.arange(len(windows))
    samples, sines = zeros(Pass, _PEAK_SAMPLES * len(windows)), np.zeros((len(windows), _PEAK_SAMPLES))
    samples["site"] = np.repeat(windows["receiver"], _PEAK_SAMPLES)
    for _ in range(_PEAK_PASSES):
        samples["time_s"] = (times_s := np.linspace(from_s, to_s, _PEAK_SAMPLES, axis=1)).ravel()
        positions_km, _, places_km = motions_at(track, samples)
        ups, sights = places_km * (1.0, 1.0, track.sites.normal_stretch), positions_km - places_km
        lengths = np.linalg.norm(ups, axis=1) * np.linalg.norm(sights, axis=1)
        sines = ((ups * sights).sum(axis=1) / lengths).reshape(times_s.shape)
        highest = sines.argmax(axis=1)
        from_s, to_s = (times_s[rows, np.clip(highest + side, 0, _PEAK_SAMPLES - 1)] for side in (-1, 1))
    peaks_rad: Floats = np.arcsin(np.minimum(sines.max(axis=1), 1.0))
    return peaks_rad

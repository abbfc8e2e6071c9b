"""Whether looks and downlinks hold on other flights than the planned one. Arrays are by flight and event.

An operator times an event from the latest orbit, so each may move by up to `RETIMING_S`. The burns stay as planned.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple
from warnings import catch_warnings

import numpy as np

from overflight.models.constants import DAY_S, Flags, Floats, Ints
from overflight.models.dates import OutsideTableWarning
from overflight.models.earth import sight_line_radius_km
from overflight.models.field import field_strength_nt
from overflight.models.moon import moon_elevation_rad, moon_lit_share
from overflight.models.sensors.field_of_view import Sight
from overflight.models.sensors.ground import mask_margin_km
from overflight.models.sidereal import earth_fixed_from_mod, mod_from_earth_fixed
from overflight.models.sun import sun_elevation_rad
from overflight.problems.observation.places import Route, Site
from overflight.problems.observation.refly.flights import Tracks
from overflight.problems.observation.satellites import Satellite
from overflight.problems.observation.scenario import RelaySatellite, Scenario, Station
from overflight.problems.observation.targets.geometry import (
    elevation_rad,
    positions_and_normals,
    sidereal_rad,
)

RETIMING_S = 300.0
CAUSES = (None, "out of view", "below the horizon", "too high", "wrong light", "weak field", "out of reach", "down")
_OUT_OF_VIEW, _HIDDEN, _TOO_HIGH, _LIGHT, _FIELD, _OUT_OF_REACH, _DOWN = range(1, len(CAUSES))
_NEWTON_STEPS = 3
_ROUNDING_KM = 1e-6
_RETIMING_STEPS_S = (30.0, 6.0, 1.2, 0.24)
_INSTANTS_OF_A_TRANSMISSION = 3


class Findings(NamedTuple):
    margin_km: Floats
    late_s: Floats
    cause: Ints
    """An index into `CAUSES`: 0 where the event holds."""

    @property
    def holds(self) -> Flags:
        holds: Flags = self.cause == 0
        return holds


class ReflownLooks:
    """The looks of one satellite. A margin is measured through the target, square to the direction of the nadir."""

    def __init__(self, scenario: Scenario, satellite: Satellite, places: Sequence[Site | Route], times_s: Floats):
        sensor, self._top_km = satellite.sensor, satellite.limits.max_look_height_km
        self._scenario, self._sensor, self.times_s = scenario, sensor, times_s
        self._view = sensor.field_of_view.cross_track()
        self._max_tan = np.tan(np.minimum([place.max_off_nadir_rad for place in places], np.pi / 2))
        first_s, last_s = np.array([place.window_s for place in places]).T
        half_dwell_s = self._half_dwell_s = 0.5 * np.array([sensor.dwell_on_s(place) for place in places])
        self._earliest_s = np.maximum(np.maximum(times_s - RETIMING_S, first_s + half_dwell_s), 0.0)
        self._latest_s = np.minimum(times_s + RETIMING_S, last_s - half_dwell_s)
        (self._fixed_km, self._up), (later_km, _) = (self._earth_fixed(places, times_s + s) for s in (0.0, 1.0))
        self._sailing_km_s = later_km - self._fixed_km

    def on(self, tracks: Tracks, planned: Tracks) -> Findings:
        """Each is tried at its own place in the pass and, unless other dwells are in its way, at the pass's best."""
        best_s = self._best_s(tracks)
        own = self._at(tracks, self.times_s + best_s - self._best_s(planned))
        if self._sensor.agility:
            return own
        best = self._at(tracks, best_s)
        is_better = np.where(best.holds == own.holds, best.margin_km >= own.margin_km, best.holds)
        return Findings(*(np.where(is_better, *pair) for pair in zip(best, own, strict=True)))

    def _earth_fixed(self, places: Sequence[Site | Route], times_s: Floats) -> list[Floats]:
        angles_rad = sidereal_rad(self._scenario, times_s)
        return [earth_fixed_from_mod(own, angles_rad) for own in positions_and_normals(self._scenario, places, times_s)]

    def _place_km(self, times_s: Floats) -> Floats:
        fixed_km = self._fixed_km + (times_s - self.times_s)[..., np.newaxis] * self._sailing_km_s
        return mod_from_earth_fixed(fixed_km, sidereal_rad(self._scenario, times_s))

    def _sight(self, tracks: Tracks, times_s: Floats) -> Sight:
        states = tracks.at(times_s)
        return Sight.of(states[..., :3], states[..., 3:], self._place_km(times_s))

    def _best_s(self, tracks: Tracks) -> Floats:
        """When the target is abeam; or nearest to the nadir, in a cone."""
        times_s = np.broadcast_to(self.times_s, (len(tracks.states), len(self.times_s)))
        for step in range(_NEWTON_STEPS + 2 * self._view.is_round):
            now, later = self._sight(tracks, times_s), self._sight(tracks, times_s + 0.1)
            if step < _NEWTON_STEPS:
                tenths = now.ahead / (now.ahead - later.ahead)
            else:
                here, there = (np.stack([one.ahead, one.left], -1) / one.down[..., np.newaxis] for one in (now, later))
                tenths = np.vecdot(here, here - there) / np.vecdot(here - there, here - there)
            moved_s = times_s + 0.1 * np.nan_to_num(tenths)
            times_s = np.clip(moved_s, np.maximum(self.times_s - 2 * RETIMING_S, 0.0), self.times_s + 2 * RETIMING_S)
        return times_s

    def _at(self, tracks: Tracks, times_s: Floats) -> Findings:
        times_s = np.clip(times_s, self._earliest_s, self._latest_s)
        half_s = self._half_dwell_s * (not self._sensor.field_of_view.sweeps)
        ends_s = (-half_s, half_s) if half_s.any() else (half_s,)
        margin_km = np.min([self._margin_km(self._sight(tracks, times_s + s)) for s in ends_s], axis=0)
        cause = np.where(np.isnan(margin_km), _DOWN, np.where(margin_km < -_ROUNDING_KM, _OUT_OF_VIEW, 0))
        for number, is_broken in self._conditions(np.nan_to_num(tracks.at(times_s)[..., :3], nan=1e4), times_s):
            cause = np.where((cause == 0) & is_broken, number, cause)
        return Findings(margin_km, times_s - self.times_s, cause)

    def _margin_km(self, sight: Sight) -> Floats:
        view, aside_km = self._view, np.hypot(sight.ahead, sight.left)
        beside_km = aside_km if view.is_round else sight.left
        sides_km = (
            np.minimum(beside_km - low * sight.down, high * sight.down - beside_km)
            for low, high in zip(view.low, view.high, strict=True)
        )
        margin_km: Floats = np.minimum(np.maximum(*sides_km), self._max_tan * sight.down - aside_km)
        if view.is_round:
            return margin_km
        along_km = view.along * sight.down - np.abs(sight.ahead)  # it counts only where retiming can't mend it
        return np.where(along_km < 0, np.minimum(along_km, margin_km), margin_km)

    def _conditions(self, satellite_km: Floats, times_s: Floats) -> Iterator[tuple[int, Flags]]:
        scenario, sensor = self._scenario, self._sensor
        angles_rad, jd = sidereal_rad(scenario, times_s), scenario.epoch_jd + times_s / DAY_S
        up = mod_from_earth_fixed(self._up, angles_rad)
        yield _HIDDEN, elevation_rad(satellite_km, self._place_km(times_s), up) <= 0
        heights_km = np.linalg.norm(satellite_km, axis=-1) - scenario.planet.radius_km
        yield _TOO_HIGH, heights_km > self._top_km
        if sensor.min_sun_elevation_rad is not None:
            yield _LIGHT, sun_elevation_rad(jd, up) < sensor.min_sun_elevation_rad
        if sensor.max_sun_elevation_rad is not None:
            yield _LIGHT, sun_elevation_rad(jd, up) > sensor.max_sun_elevation_rad
        if sensor.min_moon_elevation_rad is not None:
            yield _LIGHT, moon_elevation_rad(jd, up) < sensor.min_moon_elevation_rad
        if sensor.min_moon_lit_share is not None:
            yield _LIGHT, moon_lit_share(jd) < sensor.min_moon_lit_share
        if sensor.min_field_nt is not None:
            with catch_warnings(action="ignore", category=OutsideTableWarning):  # loading gives that warning
                field_nt = field_strength_nt(scenario.epoch_jd, earth_fixed_from_mod(satellite_km, angles_rad))
            yield _FIELD, field_nt < sensor.min_field_nt


class ReflownDownlinks:
    """The transmissions of one satellite. Their margins are those of the key `margins`."""

    def __init__(
        self, scenario: Scenario, receivers: Sequence[RelaySatellite | Station], times_s: Floats, ends_s: Floats
    ):
        self._scenario, self.times_s, self._lengths_s = scenario, times_s, ends_s - times_s
        self._columns = {one: np.flatnonzero([one is other for other in receivers]) for one in receivers}

    def on(self, tracks: Tracks, relays: Mapping[int, Tracks]) -> Findings:
        """Each is moved to where its margin is greatest. `relays` has their flights, by id."""
        late_s = np.zeros((len(tracks.states), len(self.times_s)))
        reach = RETIMING_S / _RETIMING_STEPS_S[0]
        for step_s in _RETIMING_STEPS_S:
            tried_s = late_s + step_s * np.arange(-reach, reach + 1)[:, np.newaxis, np.newaxis]
            tried_s = np.clip(tried_s, np.maximum(-RETIMING_S, -self.times_s), RETIMING_S)
            margins_km = np.array([self._margin_km(tracks, relays, self.times_s + own_s) for own_s in tried_s])
            best = np.nan_to_num(margins_km, nan=-np.inf).argmax(axis=0)[np.newaxis]
            late_s, margin_km = (np.take_along_axis(values, best, 0)[0] for values in (tried_s, margins_km))
            reach = 4
        cause = np.where(np.isnan(margin_km), _DOWN, np.where(margin_km < -_ROUNDING_KM, _OUT_OF_REACH, 0))
        return Findings(margin_km, late_s, cause)

    def _margin_km(self, tracks: Tracks, relays: Mapping[int, Tracks], starts_s: Floats) -> Floats:
        scenario, margin_km = self._scenario, np.full(starts_s.shape, np.inf)
        for offset_s in np.linspace(0.0, self._lengths_s, _INSTANTS_OF_A_TRANSMISSION):
            positions_km = tracks.at(starts_s + offset_s)[..., :3]
            for receiver, columns in self._columns.items():
                times_s, own_km = starts_s[:, columns] + offset_s[columns], positions_km[:, columns]
                if isinstance(receiver, RelaySatellite):
                    relay_km = relays[receiver.id].at(times_s.ravel())[0, :, :3].reshape(own_km.shape)
                    kept_km = np.minimum(
                        receiver.max_range_km - np.linalg.norm(own_km - relay_km, axis=-1),
                        sight_line_radius_km(own_km, relay_km) - scenario.planet.radius_km,
                    )
                else:
                    fixed_km, site = earth_fixed_from_mod(own_km, sidereal_rad(scenario, times_s)), receiver.site
                    rise_rad = elevation_rad(fixed_km, np.array(site.position_km), np.array(site.up))
                    radii_km = np.linalg.norm(own_km, axis=-1), np.array(np.linalg.norm(site.position_km))
                    kept_km = mask_margin_km(rise_rad, receiver.min_elevation_rad, *radii_km)
                margin_km[:, columns] = np.minimum(margin_km[:, columns], kept_km)
        return margin_km

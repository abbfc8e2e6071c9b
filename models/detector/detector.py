"""The detector's entry point: what one satellite could see and send on a trajectory of any propagator."""

import functools
import math
from dataclasses import dataclass, replace
from typing import Generic, NamedTuple, Self, TypeVar

import numpy as np

from overflight.models.constants import Floats
from overflight.models.detector.ephemeris_accesses import SPARE_KM, contacts_on_ephemeris, looks_on_ephemeris
from overflight.models.detector.ephemeris_passes import GroundTrack
from overflight.models.detector.leg_accesses import Environment, accesses_on_legs
from overflight.models.detector.leg_contacts import Contact, Receivers
from overflight.models.detector.leg_passes import Pass, SensorModel
from overflight.models.detector.link_spans import link_spans, spans_of_contacts
from overflight.models.detector.sites import POLAR_RADIUS_SHARE, Sites
from overflight.models.detector.visibility import LONGEST_HALF_PASS_S, Viewing
from overflight.models.detector.windows import AccessWindow, windows_of
from overflight.models.forces import ForceModel
from overflight.models.propagator.ephemeris import Ephemeris, top_radius_km
from overflight.models.propagator.mean_element import MeanTrajectory
from overflight.models.propagator.trajectory import Trajectory
from overflight.models.records import Records, joined, zeros
from overflight.models.sensors.agility import Agility
from overflight.models.sensors.field_of_view import CrossTrack, FieldOfView, half_swath_km
from overflight.models.sky import SensorLimits, Sky
from overflight.models.spans import touches

INSIDE_PERIOD_S = 1e-3
"""A pass that the start or the end of a period cuts is taken this far inside it."""

Flown = TypeVar("Flown", bound=Trajectory, covariant=True)
Given = TypeVar("Given", bound=Trajectory)


class Instrument(NamedTuple):
    """A sensor with its true limits."""

    field_of_view: FieldOfView
    limits: SensorLimits
    max_radius_km: float = math.inf
    agility: Agility | None = None

    @property
    def dwell_s(self) -> float:
        return self.agility.dwell_s if self.agility else 0.0


class Period(NamedTuple):
    """A stretch of time with targets of its own. Looks are made by `due_s`, and sent by `end_s`."""

    start_s: float
    due_s: float
    end_s: float
    targets: Sites


@dataclass(frozen=True, eq=False)
class Detector:
    """Of one satellite."""

    forces: ForceModel
    sky: Sky
    periods: tuple[Period, ...]
    """Each starts where the one before ends. No slot of a mean-element trajectory may lie in two."""
    instrument: Instrument
    sensor: SensorModel
    """The instrument a margin inside each limit, which covers the error of a mean-element trajectory."""
    receivers: Receivers
    """Likewise."""
    station_masks_rad: Floats
    """The true ones."""

    def find_accesses(
        self, trajectory: Given, known: "Accesses[MeanTrajectory] | None" = None, from_slot: int = 0
    ) -> "Accesses[Given]":
        """A mean-element trajectory may be searched `from_slot` on, and take what lies before from the `known`."""
        if not isinstance(trajectory, MeanTrajectory):
            return Accesses(self, trajectory)
        edges_s, looks, contacts = trajectory.propagator.edges_s, [zeros(Pass, 0)], [zeros(Contact, 0)]
        if known:
            looks = [known.looks[known.looks["time_s"] < edges_s[from_slot]]]
            contacts = [known.contacts[known.contacts["time_s"] + 0.5 * self.receivers.duration_s < edges_s[from_slot]]]
        for environment, period in zip(self.environments, self.periods, strict=True):
            first, stop = edges_s.searchsorted((max(period.start_s, edges_s[from_slot]), period.end_s))
            for seen, met in accesses_on_legs(environment, edges_s[first:], trajectory.legs[first : stop + 1]):
                looks.append(seen)
                contacts.append(met)
        return Accesses(self, trajectory, self._while_free(trajectory, joined(looks), joined(contacts)))

    def find_windows(
        self, trajectory: Trajectory, sites: Sites, dwells_s: Floats | None = None
    ) -> Records[AccessWindow]:
        """From when to when each site is in view for its dwell, by the true limits, in any period and in no order."""
        instrument, view = self.instrument, self.instrument.field_of_view.cross_track()
        # A rectangle's corner can pass over a site that is not in view when abeam.
        circle = view._replace(widest=view.widest if view.is_round else math.hypot(view.widest, view.along))
        track = GroundTrack(trajectory.ephemeris, sites, 0.0, trajectory.up_until_s, view.is_round)
        viewing = Viewing(track, view, self.sky, instrument.limits, instrument.max_radius_km, 0.0)
        windows = windows_of(viewing, self._reach_km(circle, trajectory))
        windows = windows[~touches(trajectory.busy_s, windows["nearest_s"], windows["nearest_s"])]
        is_long_enough = windows["end_s"] - windows["start_s"] >= (
            instrument.dwell_s if dwells_s is None else dwells_s[windows["target"]]
        )
        return windows if instrument.field_of_view.sweeps else windows[is_long_enough]

    def widened(self, by_km: float, higher_km: float = 0.0) -> "Detector":
        """One that also finds, on a mean-element trajectory, the passes that miss or are too high by that much."""
        top_km = self.sensor.max_radius_km + higher_km
        return replace(self, sensor=self.sensor._replace(margin_km=-by_km, max_radius_km=top_km))

    @property
    def has_downlink(self) -> bool:
        return bool(self.receivers.relay_count or len(self.receivers.masks))

    @functools.cached_property
    def environments(self) -> tuple[Environment, ...]:
        """Per period, the tables that the kernels take."""
        return tuple(
            Environment(self.forces, self.sky, own.targets, self.receivers, self.sensor) for own in self.periods
        )

    def viewing(self, ephemeris: Ephemeris, period: int, until_s: float, spare_rad: float = 0.0) -> Viewing:
        """One period's targets from a flight, a little inside every limit."""
        (start_s, due_s, _, targets), view = self.periods[period], self.instrument.field_of_view.cross_track()
        # The sky's limits lie halfway between the cautious and the true ones: the tables need some margin too.
        limits = SensorLimits(*(0.5 * (a + b) for a, b in zip(self.sensor.limits, self.instrument.limits, strict=True)))
        from_s, to_s = start_s + INSIDE_PERIOD_S, min(due_s, until_s) - INSIDE_PERIOD_S
        track = GroundTrack(ephemeris, targets, from_s, to_s, view.is_round)
        return Viewing(track, view, self.sky, limits, self.instrument.max_radius_km - SPARE_KM, spare_rad)

    def _on_ephemeris(self, trajectory: Trajectory) -> tuple[Records[Pass], Records[Contact]]:
        view, parts = self.instrument.field_of_view, [zeros(Pass, 0)]
        reach_km = self._reach_km(view.cross_track(), trajectory)
        for period in range(len(self.periods)):
            viewing = self.viewing(trajectory.ephemeris, period, trajectory.up_until_s)
            if viewing.track.to_s > viewing.track.from_s:
                parts.append(looks_on_ephemeris(viewing, view, trajectory.dispersion, reach_km))
        looks, half_s = joined(parts), 0.5 * self.instrument.dwell_s
        if not self.has_downlink or trajectory.up_until_s <= 0:
            return self._while_free(trajectory, looks, zeros(Contact, 0))
        busy_s = np.concatenate([looks["time_s"] - half_s, looks["time_s"] + half_s]) if half_s else looks["time_s"]
        ends_s, ground_km = np.array([own.end_s for own in self.periods]), self.forces.planet.radius_km
        busy_s = np.append(busy_s, trajectory.busy_s)
        contacts = contacts_on_ephemeris(trajectory, self.receivers, self.station_masks_rad, ground_km, busy_s, ends_s)
        return self._while_free(trajectory, looks, contacts)

    def _while_free(
        self, trajectory: Trajectory, looks: Records[Pass], contacts: Records[Contact]
    ) -> tuple[Records[Pass], Records[Contact]]:
        """Without those that a burn, or a time out of service, is in the way of."""
        if not trajectory.spacecraft.is_restricted:
            return looks, contacts
        busy_s, half_s, sent_s = trajectory.busy_s, 0.5 * self.instrument.dwell_s, contacts["time_s"]
        looks = looks[~touches(busy_s, looks["time_s"] - half_s, looks["time_s"] + half_s)]
        return looks, contacts[~touches(busy_s, sent_s, sent_s + self.receivers.duration_s)]

    def _reach_km(self, view: CrossTrack, trajectory: Trajectory) -> float:
        ground_km = POLAR_RADIUS_SHARE * self.forces.planet.radius_km
        return 1.01 * half_swath_km(view, top_radius_km(trajectory.ephemeris), ground_km) + 1.0


@dataclass(frozen=True, eq=False)
class Accesses(Generic[Flown]):
    """One satellite's. Those of an ephemeris are found when first read, since a search flies more than it looks at."""

    detector: Detector
    trajectory: Flown
    found: tuple[Records[Pass], Records[Contact]] | None = None

    @property
    def looks(self) -> Records[Pass]:
        """The passes on which the sensor sees a target of their period, in time order."""
        return self._tables[0]

    @property
    def contacts(self) -> Records[Contact]:
        """The transmissions that it could make, in time order."""
        return self._tables[1]

    @functools.cached_property
    def link_spans(self) -> Floats:
        """When it could send: rows of a start, an end and a receiver. Mean elements give only their `contacts`."""
        detector, trajectory, receivers = self.detector, self.trajectory, self.detector.receivers
        if isinstance(trajectory, MeanTrajectory) or not detector.has_downlink or trajectory.up_until_s <= 0:
            return spans_of_contacts(self.contacts, receivers.duration_s)
        spans = link_spans(trajectory, receivers, detector.station_masks_rad, detector.forces.planet.radius_km)
        # A relay may pass so briefly that only the best transmission fits.
        brief = spans_of_contacts(
            self.contacts[self.contacts["receiver"] < receivers.relay_count], receivers.duration_s
        )
        for start_s, end_s, receiver in spans[spans[:, 2] < receivers.relay_count].tolist():
            brief = brief[(brief[:, 2] != receiver) | (brief[:, 0] < start_s) | (brief[:, 1] > end_s)]
        return np.concatenate([spans, brief])

    @functools.cached_property
    def ephemeris(self) -> Ephemeris:
        """It holds at least while a target is in view."""
        return self.trajectory.ephemeris_about(self.looks["time_s"], LONGEST_HALF_PASS_S)

    def without_look(self, time_s: float, site: int) -> Self:
        is_other = (self.looks["time_s"] != time_s) | (self.looks["site"] != site)
        return replace(self, found=(self.looks[is_other], self.contacts))

    @functools.cached_property
    def _tables(self) -> tuple[Records[Pass], Records[Contact]]:
        return self.found or self.detector._on_ephemeris(self.trajectory)

"""A solution as a flight: the trajectories, events and places that the map and every export are made from."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from overflight.models.constants import Floats, Planet, Vector
from overflight.models.earth import geodetic_latitude_rad
from overflight.models.linear import product
from overflight.models.sidereal import earth_fixed_from_mod, j2000_from_mod
from overflight.models.tle import mod_from_teme
from overflight.report.clock import epoch_on, utc_stamps

INTERPOLATION_DEGREE = 7
"""Of the Lagrange polynomial that readers of an export are told to use. Every arc has enough samples for it."""
_INSTANT_S = 1e-3
_UNEVEN_RADIUS_RATIO = 1.5
"""An orbit whose apogee is this many times its perigee is sampled at uneven steps: even ones would mostly be wasted."""


@dataclass(frozen=True)
class Arc:
    """A coast from one burn to the next, or a finite burn. Times are seconds from the flight's epoch."""

    start_s: float
    end_s: float
    states: Callable[[Floats], Floats]
    """Inertial position (km) and velocity (km/s), a row for each of the ascending times within the arc."""
    is_burn: bool = False

    @property
    def is_instant(self) -> bool:
        """Too short for samples with distinct epochs, as before a burn at the very start. Exports leave it out."""
        return self.end_s - self.start_s < _INSTANT_S


@dataclass(frozen=True)
class ArcChain:
    """A satellite's named trajectory, as the map and the exports read it from any family."""

    name: str
    arcs: tuple[Arc, ...]
    """In order of time, without overlap."""
    catalogue_number: int | None = None
    designator: str = ""
    drag: tuple[float, float] | None = None
    """The area (m²) and the drag coefficient."""

    def states(self, times_s: Floats) -> Floats:
        """The states at ascending times: after the burn at a burn's own time, and NaN outside the arcs."""
        states = np.full((len(times_s), 6), np.nan)
        for arc in self.arcs:
            within = slice(np.searchsorted(times_s, arc.start_s), np.searchsorted(times_s, arc.end_s, "right"))
            if within.stop > within.start:
                states[within] = arc.states(times_s[within])
        return states


Trajectory = ArcChain
"""Its released name, which reporters of other packages use."""


@dataclass(frozen=True)
class Place:
    """Something on the ground. `kind` is a singular noun, such as target, ship, station or city."""

    kind: str
    id: int
    name: str
    lon_deg: float
    lat_deg: float
    moves: Callable[[Floats], tuple[Floats, Floats]] | None = None
    """If it moves: its longitudes and latitudes, in degrees, at given times."""
    span_s: tuple[float, float] | None = None
    """From when to when it is there, if not always."""
    region: Any = field(default=None, compare=False)
    """Of an area or a cell of one: shapely's polygons, in degrees."""
    whole: "Place | None" = None
    """The area that a cell belongs to. Cells are partners of events, and are not among a flight's places."""
    share: float = 1.0
    """Of that area."""

    def lon_lat_deg(self, time_s: float) -> tuple[float, float]:
        if self.moves is None:
            return self.lon_deg, self.lat_deg
        lon_deg, lat_deg = self.moves(np.array([time_s]))
        return float(lon_deg[0]), float(lat_deg[0])


@dataclass(frozen=True)
class Event:
    """Something that a satellite does. `kind` is a noun, such as start, burn, observation or downlink."""

    kind: str
    time_s: float
    satellite: int
    """An index into the flight's satellites."""
    position_km: Vector
    velocity_km_s: Vector
    """After an impulse, and at the ignition of a burn that has a duration."""
    mass_kg: float
    """After either."""
    impulse_km_s: Vector | None = None
    """A finite burn's delta-v, along its direction at ignition."""
    partner: "Place | Relay | None" = None
    """What is observed, or what receives the data."""
    details: Mapping[str, str | float] = field(default_factory=dict)
    """Further columns of the CSV, by names that carry their units."""
    view: Mapping[str, str | float] = field(default_factory=dict)
    """How a look sees its target, by the names in its flight's `view_columns`."""
    duration_s: float = 0.0
    remark: str = ""
    """For the details of the timeline."""

    @property
    def impulse_rtn_m_s(self) -> Floats:
        """The impulse in the radial, along-track and cross-track axes of the orbit before it.

        Radial points away from the Earth's centre, cross-track along r × v, and along-track completes the triad.
        """
        impulse_km_s = np.array(self.impulse_km_s or (0.0, 0.0, 0.0))
        normal = np.cross(self.position_km, np.subtract(self.velocity_km_s, impulse_km_s * (not self.duration_s)))
        axes = np.array([self.position_km, np.cross(normal, self.position_km), normal])
        return 1e3 * (axes @ impulse_km_s) / np.maximum(np.linalg.norm(axes, axis=1), np.finfo(float).tiny)


class Footprint(NamedTuple):
    """The ground in a sensor's view during a look, or during one pass over an area."""

    satellite: str
    target: str
    utc: str
    region: Any
    """shapely's polygons, in degrees and split at the date line."""


class ContactRow(NamedTuple):
    """A transmission, and the pass that it lies in."""

    satellite: str
    station: str
    start_utc: str
    end_utc: str
    aos_utc: str
    los_utc: str
    max_elevation_deg: float | None
    volume_gb: float | None


@dataclass(frozen=True)
class Relay:
    """A satellite that is given, not planned."""

    id: int
    name: str
    trajectory: ArcChain


@dataclass(frozen=True)
class Flight:
    """States are in the mean equator and equinox of `epoch`. The Earth turns uniformly from `sidereal_rad` there."""

    epoch: datetime
    sidereal_rad: float
    planet: Planet
    satellites: tuple[ArcChain, ...]
    events: tuple[Event, ...] = ()
    """In order of time."""
    places: tuple[Place, ...] = ()
    relays: tuple[Relay, ...] = ()
    flattening: float = 0.0
    """Of the surface on which latitudes are measured."""
    view_columns: tuple[str, ...] = ()
    """The last columns of the CSV."""
    service_s: float = 0.0
    """When the satellites have reached their orbits, if that is fixed."""
    is_teme: bool = False
    """Whether its states are in SGP4's frame instead."""

    def j2000(self, vectors: Floats) -> Floats:
        """Inertial vectors, along the last axis, in EME2000. The model's axes stand still at the epoch."""
        epoch = epoch_on(self.epoch, "tt")
        if self.is_teme:
            turn = mod_from_teme(float(epoch.day), float(epoch.fraction)).T
            vectors = product(np.reshape(vectors, (-1, 3)), turn).reshape(np.shape(vectors))
        return j2000_from_mod(vectors, epoch)

    @property
    def span_s(self) -> tuple[float, float]:
        """The first and last instant at which any satellite flies."""
        arcs = [arc for satellite in self.satellites for arc in satellite.arcs]
        return min((arc.start_s for arc in arcs), default=0.0), max((arc.end_s for arc in arcs), default=0.0)

    def earth_fixed(self, times_s: Floats, positions_km: Floats) -> Floats:
        """Inertial positions, one a row, in the axes that turn with the Earth."""
        return earth_fixed_from_mod(positions_km, self.sidereal_rad + self.planet.rotation_rad_s * times_s)

    def beneath_deg(self, events: Sequence[Event]) -> tuple[Floats, Floats]:
        """The longitudes and latitudes at which the lines from the events to the Earth's centre meet the ground."""
        positions_km = np.reshape([event.position_km for event in events], (-1, 3))
        return self.lon_lat_deg(self.earth_fixed(np.array([event.time_s for event in events]), positions_km))

    def lon_lat_deg(self, earth_fixed: Floats) -> tuple[Floats, Floats]:
        """Of the ground in each row's direction from the Earth's centre."""
        x, y, z = earth_fixed.T
        lat_rad = geodetic_latitude_rad(np.arctan2(z, np.hypot(x, y)), self.flattening)
        return np.degrees(np.arctan2(y, x)), np.degrees(lat_rad)

    def height_km(self, event: Event) -> float:
        return math.hypot(*event.position_km) - self.planet.radius_km

    def utc(self, times_s: ArrayLike, decimals: int = 0) -> list[str]:
        """The UTC of each time, as in 2020-01-31T23:59:59."""
        return utc_stamps(self.epoch, times_s, decimals)

    def quickest_turn_s(self, state: Floats) -> float:
        """How long a revolution would take at the angular rate of the perigee, or of the ground if that is higher."""
        perigee_km = max(apsides_km(self.planet.mu_km3_s2, state)[0], self.planet.radius_km)
        momentum_km2_s = float(np.linalg.norm(np.cross(state[:3], state[3:])))
        # A closed orbit lies between the circular and the escape speed. The bounds keep an invalid file's state sane.
        circular_km2_s = math.sqrt(self.planet.mu_km3_s2 * perigee_km)
        return math.tau * perigee_km**2 / min(max(momentum_km2_s, circular_km2_s), math.sqrt(2) * circular_km2_s)

    def sample(self, arc: Arc, per_turn: int) -> tuple[Floats, Floats]:
        """Times and states over `arc`, both ends included, about `per_turn` to a revolution and fit to interpolate."""
        first = arc.states(np.array([arc.start_s]))[0]
        perigee_km, apogee_km = apsides_km(self.planet.mu_km3_s2, first)
        turns = (arc.end_s - arc.start_s) / self.quickest_turn_s(first)
        times_s = np.linspace(arc.start_s, arc.end_s, _sample_count(turns * per_turn))
        states = arc.states(times_s)
        if apogee_km < _UNEVEN_RADIUS_RATIO * perigee_km:
            return times_s, states
        # Keep the perigee's step there, and let it grow with the time scale of gravity, r^(3/2).
        steps_needed = (perigee_km / np.linalg.norm(states[:, :3], axis=1)) ** 1.5
        progress = np.append(0.0, np.cumsum(steps_needed[1:] + steps_needed[:-1]) / 2)
        times_s = np.interp(np.linspace(0.0, progress[-1], _sample_count(progress[-1])), progress, times_s)
        return times_s, arc.states(times_s)


def apsides_km(mu_km3_s2: float, state: Floats) -> tuple[float, float]:
    """The osculating radii of perigee and apogee. The apogee of an open orbit is infinite."""
    position_km, velocity_km_s = state[:3], state[3:]
    momentum = np.cross(position_km, velocity_km_s)
    semi_latus_km = float(momentum @ momentum) / mu_km3_s2
    e = float(np.linalg.norm(np.cross(velocity_km_s, momentum) / mu_km3_s2 - position_km / np.linalg.norm(position_km)))
    return semi_latus_km / (1 + e), semi_latus_km / (1 - e) if e < 1 else math.inf


def _sample_count(steps: float) -> int:
    return max(math.ceil(steps), INTERPOLATION_DEGREE) + 1

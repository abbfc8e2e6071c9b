"""A smooth pygmo problem for polishing: some burns of one satellite, with all its listed looks and contacts kept.

The decision vector has four numbers per burn, the fields of `Change` in units of `_UNITS`. Fitness is minus the
points gained, then the equalities that hand the old orbit on to the rest of the plan, then the inequalities in km.
"""

import math
from typing import NamedTuple

import numpy as np

from overflight.models.compilation import inlined, kernel
from overflight.models.constants import Floats, Vector
from overflight.models.detector.leg_accesses import Environment
from overflight.models.detector.leg_contacts import link_sights_km, sin_elevation
from overflight.models.detector.sites import abeam_geometry
from overflight.models.propagator.leg import Leg, apsides_km, elements_at, shape_at
from overflight.models.propagator.leg_margins import link_margin_km, swath_margin_km
from overflight.models.propagator.spacecraft import Spacecraft, earliest_burn_s
from overflight.models.records import Record, Records, viewed
from overflight.models.rocket import mass_after
from overflight.models.sensors.field_of_view import interval_km, narrowed
from overflight.models.vectors import dot
from overflight.problems.observation.planning.lifetime import raising_m_s
from overflight.problems.observation.search.polish.closed_loop import Change, ReferenceFlight, SlotFlight, follow

SETTLING_BURNS = 2
"""Unchanged burns at a window's end, which bring the period back to the old plan's."""
TOLERANCE_KM = 0.02
PER_BURN = PER_LOOK = 3
"""Inequalities. A look has one more for each limit on its time."""
_SPARE_KM = 3 * TOLERANCE_KM
_UNITS = np.array([150.0, 12.0, 6.0, 6.0])  # each moves the score about as much
_MOST_UNITS = 12.0
_DIFFERENCE_STEP = 1e-4
_SMOOTH_M_S = 0.3  # rounds off the kink of |Δv| at zero
_HANDED_ON = 4  # ex, ey, i and the node
_INCLINATION_WEIGHT = 10.0  # an error in i makes the node drift ever after
KM_PER_S, _KM_PER_SINE = 0.1, 1000.0  # put times and elevations on the scale of the other constraints


class LookConstraint(Record):
    time_s: float
    site: int
    side: int
    """Which of the sensor's intervals sees it."""
    per_km: float
    per_s: float
    """The points that it loses per km of height, and per second."""
    earliest_s: float
    latest_s: float


class ContactConstraint(Record):
    """The middle of a transmission, to a relay on an arc or else (the arc being -1) to a station."""

    time_s: float
    arc: int
    station: int


class BurnWindow(NamedTuple):
    first: int
    changed: int
    last: int
    """Burns `first` to `last` − 1 are flown, and the first `changed` of them vary."""
    hands_on: bool
    looks: Records[LookConstraint]
    contacts: Records[ContactConstraint]
    per_m_s: float
    min_mass_kg: float
    outlasts_s: float
    """The last orbit must stay up this long after the plan's end, until a burn that is yet to be planned."""
    needed_radius_km: float
    """Lifting the last orbit to this counts as delta-v that is spent."""


class WindowProblem:
    def __init__(
        self, environment: Environment, spacecraft: Spacecraft, reference: ReferenceFlight, window: BurnWindow
    ):
        self.environment, self.reference, self.window = environment, reference, window
        self._flown, self._fleet = reference.copy(), (spacecraft, spacecraft.unlimited())
        timed = np.isfinite(window.looks["earliest_s"]).sum() + np.isfinite(window.looks["latest_s"]).sum()
        limits = PER_BURN * (window.last - window.first) + 1
        self._size = 1 + self.get_nec() + limits + PER_LOOK * len(window.looks) + int(timed) + 2 * len(window.contacts)
        self._last: tuple[bytes, Floats] = (b"", np.zeros(0))

    def __deepcopy__(self, memo: dict[int, object]) -> "WindowProblem":
        return self  # pygmo copies a problem often, and the tables are large

    @property
    def first_slot(self) -> int:
        return int(self.reference.burns[self.window.first])

    def get_nec(self) -> int:
        return _HANDED_ON * self.window.hands_on

    def get_nic(self) -> int:
        return self._size - 1 - self.get_nec()

    def get_bounds(self) -> tuple[Floats, Floats]:
        slots = self.reference.burns[self.window.first : self.window.first + self.window.changed]
        low, high = (viewed(Change, np.tile(sign * _MOST_UNITS * _UNITS, len(slots))) for sign in (-1, 1))
        delay_s = self.reference.manoeuvres["delay_s"][slots]
        low["delay_s"] = np.maximum(low["delay_s"], -delay_s)
        high["delay_s"] = np.clip(np.diff(self.reference.edges_s)[slots] - delay_s - 1, 0, high["delay_s"])
        units = np.tile(_UNITS, len(slots))
        return low.view(np.float64) / units, high.view(np.float64) / units

    def changes(self, x: Floats) -> Records[Change]:
        return viewed(Change, (x.reshape(-1, len(_UNITS)) * _UNITS).reshape(x.shape))

    def fitness(self, x: Floats) -> Floats:
        return self._values(x[None, :])[0][0]

    def gradient(self, x: Floats) -> Floats:
        # pygmo asks once for the objective and once for each kind of constraint.
        if self._last[0] != x.tobytes():
            self._last = x.tobytes(), _slopes(self._values(_steps_from(x))[0]).ravel()
        return self._last[1]

    def linearized(self) -> tuple[Floats, Floats, Floats, Floats]:
        """With no change: the fitness, its slopes, some vectors, and theirs.

        The vectors are each burn's impulse and the eccentricity (km) that follows, each look's time and radius,
        and each contact's two lines of sight.
        """
        values, vectors = self._values(_steps_from(np.zeros(len(_UNITS) * self.window.changed)))
        return values[0], _slopes(values), vectors[0], _slopes(np.nan_to_num(vectors))

    def _values(self, points: Floats) -> tuple[Floats, Floats]:
        window, changes, values = self.window, self.changes(points), np.zeros((len(points), self._size))
        vectors = np.zeros(
            (len(points), 2 * (window.last - window.first) + len(window.looks) + 2 * len(window.contacts), 3)
        )
        _evaluate_all(self.environment, *self._fleet, self.reference, window, changes, self._flown, values, vectors)
        return np.nan_to_num(values, nan=1e6, posinf=1e6, neginf=-1e6), vectors


def _steps_from(x: Floats) -> Floats:
    return np.vstack([x, x + _DIFFERENCE_STEP * np.eye(len(x))])


def _slopes(values: Floats) -> Floats:
    """From the values at `_steps_from` a point. The variable is the last axis."""
    return np.ascontiguousarray(np.moveaxis((values[1:] - values[0]) / _DIFFERENCE_STEP, 0, -1))


@kernel
def _evaluate_all(
    environment: Environment,
    spacecraft: Spacecraft,
    unlimited: Spacecraft,
    reference: ReferenceFlight,
    window: BurnWindow,
    changes: Records[Change],
    flown: SlotFlight,
    values: Floats,
    vectors: Floats,
) -> None:
    """The first row of `changes` is a point, and any others are `_steps_from` it.

    A step leaves the flight before its burn as it is, so the steps are taken from the last burn to the first.
    """
    legs, burns = flown.legs, 2 * (window.last - window.first)
    for turn in range(len(changes)):
        row = len(changes) - turn if turn else 0
        kept = max(row - 1, 0) // len(_UNITS)
        follow(environment.forces, unlimited, reference, window.first + kept, window.last, changes[row, kept:], flown)
        out, since_s = values[row], reference.edges_s[reference.burns[window.first + kept]] if row else -math.inf
        count = _hand_on(reference, window, legs, out)
        count = _burn_limits(spacecraft, reference, window, flown, out, count, vectors[row])
        first = values[0], vectors[0, burns:]
        count = _look_limits(environment, reference, window, legs, out, count, vectors[row, burns:], first, since_s)
        _contact_limits(environment, reference, window, legs, out, count, vectors[row, burns + len(window.looks) :])


@inlined
def _write(vector: Vector, place: Floats) -> None:
    place[0], place[1], place[2] = vector


@kernel
def _hand_on(reference: ReferenceFlight, window: BurnWindow, legs: Records[Leg], out: Floats) -> int:
    if not window.hands_on:
        return 1
    slot = reference.burns[window.last]
    new = elements_at(legs[slot], reference.edges_s[slot])
    old = elements_at(reference.legs[slot], reference.edges_s[slot])
    out[1], out[2] = old.a_km * (new.ex - old.ex), old.a_km * (new.ey - old.ey)
    out[3], out[4] = old.a_km * (new.i_rad - old.i_rad), old.a_km * (new.raan_rad - old.raan_rad)
    out[3] *= _INCLINATION_WEIGHT
    return 1 + _HANDED_ON


@kernel
def _burn_limits(
    spacecraft: Spacecraft,
    reference: ReferenceFlight,
    window: BurnWindow,
    flown: SlotFlight,
    out: Floats,
    count: int,
    vectors: Floats,
) -> int:
    legs, manoeuvres = flown
    for index in range(window.first, window.last):
        slot, next_slot = reference.burns[index], reference.burns[index + 1]
        own, final = manoeuvres[slot], next_slot == len(manoeuvres)
        _write((own.radial_m_s, own.along_m_s, own.cross_m_s), vectors[2 * (index - window.first)])
        size2 = own.radial_m_s**2 + own.along_m_s**2 + own.cross_m_s**2
        next_s = reference.edges_s[next_slot] + window.outlasts_s
        if not final:
            next_s = (legs if index + 1 < window.last else reference.legs)[next_slot + 1].start_s
        a_km, ex, ey = shape_at(legs[next_slot], next_s)
        _write((a_km * ex, a_km * ey, 0.0), vectors[2 * (index - window.first) + 1])
        out[0] += window.per_m_s * math.sqrt(size2 + _SMOOTH_M_S**2)
        out[count] = math.sqrt(size2 + 1e-12) - spacecraft.max_impulse_m_s + TOLERANCE_KM
        out[count + 1] = spacecraft.min_radius_km + _SPARE_KM - apsides_km(legs[next_slot], next_s)[0]
        out[count + 2] = (
            KM_PER_S * (earliest_burn_s(spacecraft, legs[slot].last_impulse_s, -math.inf) - legs[slot + 1].start_s)
            + TOLERANCE_KM
        )
        out[count + 2] = max(out[count + 2], -1e4)
        count += 3
    leg, end_s = legs[reference.burns[window.last]], reference.edges_s[reference.burns[window.last]]
    perigee_km, apogee_km = apsides_km(leg, end_s)
    lift_m_s = raising_m_s(leg.phase_rate, perigee_km, apogee_km, window.needed_radius_km)
    out[0] += window.per_m_s * lift_m_s
    left_kg = mass_after(leg.mass_kg, 1e-3 * lift_m_s, spacecraft.exhaust_km_s)
    out[count] = 10 * (window.min_mass_kg - left_kg) + TOLERANCE_KM
    return count + 1


@kernel
def _leg_at(reference: ReferenceFlight, legs: Records[Leg], slot: int, last_slot: int, time_s: float) -> int:
    """The index, from `slot` on, of the leg that is flown at a time."""
    while slot < last_slot and legs[slot + 1].start_s <= time_s:
        slot += 1
    return slot


@kernel
def _look_limits(
    environment: Environment,
    reference: ReferenceFlight,
    window: BurnWindow,
    legs: Records[Leg],
    out: Floats,
    count: int,
    places: Floats,
    unchanged: tuple[Floats, Floats],
    since_s: float,
) -> int:
    """Looks before `since_s` are taken from the `unchanged` flight's `out` and `places`."""
    sensor, slot = environment.sensor, reference.burns[window.first]
    for index, look in enumerate(window.looks):
        slot, time_s = _leg_at(reference, legs, slot, reference.burns[window.last], look.time_s), look.time_s
        if look.time_s < since_s:
            time_s, radius_km = unchanged[1][index, 0], unchanged[1][index, 1]
            out[count], out[count + 1] = unchanged[0][count], unchanged[0][count + 1]
        else:
            for _ in range(2):
                abeam = abeam_geometry(legs[slot], environment.targets, look.site, time_s)
                step_s = abeam.wait_s * abeam.wait_factor
                time_s += step_s
            cross_km, radius_km = abeam.cross_km + abeam.cross_rate_km_s * step_s, abeam.radius_km
            view = narrowed(sensor.cross_track, environment.targets.spans[look.site].max_tan)
            margin_km = sensor.margin_km + swath_margin_km(legs[slot], time_s, sensor.cross_track.widest)
            low_km, high_km = interval_km(view, look.side, radius_km - abeam.in_plane_km, margin_km)
            out[count], out[count + 1] = cross_km - (high_km - _SPARE_KM), low_km + _SPARE_KM - cross_km
        places[index, 0], places[index, 1] = time_s, radius_km
        out[0] += look.per_km * (radius_km - environment.forces.planet.radius_km) + look.per_s * (time_s - look.time_s)
        out[count + 2] = max(0.1 * (radius_km - sensor.max_radius_km) + _SPARE_KM, -1e3)
        count += 3
        for excess_s in (look.earliest_s - time_s, time_s - look.latest_s):
            if excess_s > -math.inf:
                out[count], count = KM_PER_S * excess_s, count + 1
    return count


@kernel
def _contact_limits(
    environment: Environment,
    reference: ReferenceFlight,
    window: BurnWindow,
    legs: Records[Leg],
    out: Floats,
    count: int,
    sights_km: Floats,
) -> None:
    arcs, _, stations, masks, duration_s, margin_km = environment.receivers
    slot = reference.burns[window.first]
    for index, contact in enumerate(window.contacts):
        slot, time_s = _leg_at(reference, legs, slot, reference.burns[window.last], contact.time_s), contact.time_s
        if contact.arc >= 0:
            allowed_km = arcs[contact.arc].range_km - margin_km - link_margin_km(legs[slot], time_s) - 5 * _SPARE_KM
            for end, sight_km in enumerate(link_sights_km(legs[slot], arcs[contact.arc], time_s, duration_s)):
                out[count + end] = math.sqrt(dot(sight_km, sight_km)) - allowed_km
                _write(sight_km, sights_km[2 * index + end])
        else:
            abeam = abeam_geometry(legs[slot], stations, contact.station, time_s)
            time_s += abeam.wait_s * abeam.wait_factor - 0.5 * duration_s
            for end in range(2):
                sine = sin_elevation(legs[slot], stations, contact.station, time_s + end * duration_s)
                out[count + end] = _KM_PER_SINE * (masks[contact.station] - sine) + 5 * _SPARE_KM
        count += 2

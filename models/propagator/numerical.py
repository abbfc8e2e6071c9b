"""The numerical propagator: the equations of motion are integrated from each burn to the next."""

import functools
import itertools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from overflight.models.atmosphere import density_kg_km3
from overflight.models.constants import DAY_S, Floats
from overflight.models.forces import ForceModel
from overflight.models.linear import length
from overflight.models.mean_orbit import mean_shape
from overflight.models.orbits import elements_from_state, orbit_axes
from overflight.models.propagator.burns import Burn, burns_at, capped
from overflight.models.propagator.dispersion import Dispersion, FlownBurn
from overflight.models.propagator.ephemeris import NODE_STEP_S, Ephemeris, joined_ephemeris, node_times_s
from overflight.models.propagator.integrator import sample, tabulate
from overflight.models.propagator.spacecraft import Spacecraft, earliest_burn_s, largest_burn_m_s
from overflight.models.propagator.trajectory import Propagator, Trajectory
from overflight.models.records import Records
from overflight.models.rocket import mass_after

STEP_S = 5.0
"""Short enough for the rows of a file: the density table's kinks defeat a longer step at a low perigee."""
LONGEST_GAP_S = 2 * DAY_S
"""Between rows. Over more, two good integrators differ by a metre at a low perigee."""
INSIDE_LIMIT = 1 - 1e-9
_LIGHT_DRAG_KM_S2, _LIGHT_DRAG_STEP_S = 5e-10, 15.0  # under this deceleration the kinks don't matter
_HEAVY_DRAG_KM_S2, _LONGEST_LIGHT_GAP_S = 1.5e-7, 30 * DAY_S  # the first is what `LONGEST_GAP_S` is for
_BEYOND_END_S = 8000.0  # an ephemeris runs on by a revolution, for passes that an impulse could bring forward
REENTRY_KM = 130.0
_DIP_KM = 0.5  # how far the height can dip or rise between two nodes of an ephemeris

Guidance = Callable[[int, Floats, float], Floats]
"""From a span's number, and the state and the mass at its start, to an impulse (km/s) in the orbit's own axes."""


class CoastSpan(NamedTuple):
    start_s: float
    end_s: float
    may_burn: bool = True
    """Whether an impulse at `start_s` keeps the gap to all others."""
    density_factor: float = 1.0


class CoastArc(NamedTuple):
    """Unpowered flight from just after an impulse, which may be zero."""

    start_s: float
    end_s: float
    state: Floats
    impulse_km_s: Floats
    """Inertial."""
    mass_kg: float
    drag_km2_kg: float
    step_s: float
    longest_gap_s: float = LONGEST_GAP_S
    may_burn: bool = True


@dataclass(frozen=True, eq=False)
class NumericalTrajectory(Trajectory):
    """Its ephemeris may end early, as that of a satellite which re-enters does. A `WholeTrajectory`'s does not."""

    forces: ForceModel
    arcs: Sequence[CoastArc]
    table: Ephemeris | None = None
    """The ephemeris, if it was made in flight."""
    asked: Records[Burn] | None = None
    """The burns before the rules were applied, if they were given as a list."""

    @functools.cached_property
    def ephemeris(self) -> Ephemeris:
        if self.table is not None:
            return self.table
        return joined_ephemeris([_tabulated(self.forces, arc)[0] for arc in self.arcs if arc.end_s > arc.start_s])

    def states(self, times_s: Floats) -> Floats:
        """Integrated, and not interpolated."""
        return states_along(self.forces, self.arcs, times_s)

    @functools.cached_property
    def powered(self) -> list[CoastArc]:
        """The arcs that start with a burn."""
        return [arc for arc in self.arcs if arc.impulse_km_s.any()]

    @functools.cached_property
    def burns(self) -> Records[Burn]:
        impulses = [1e3 * (orbit_axes(_before_burn(arc)) * arc.impulse_km_s).sum(axis=1) for arc in self.powered]
        return burns_at(np.array([arc.start_s for arc in self.powered]), np.array(impulses))

    @property
    def asked_burns(self) -> Records[Burn]:
        return self.burns if self.asked is None else self.asked

    @property
    def has_fired(self) -> bool:
        return bool(self.powered)

    def mass_before_kg(self, time_s: float) -> float:
        return min((arc.mass_kg for arc in self.powered if arc.start_s < time_s), default=self.spacecraft.mass_kg)

    @functools.cached_property
    def dispersion(self) -> Dispersion:
        spacecraft = self.spacecraft
        burns = [FlownBurn(arc.start_s, arc.state, arc.impulse_km_s) for arc in self.powered]
        return Dispersion(spacecraft.margins, self.forces, spacecraft.drag_area_km2 / spacecraft.mass_kg, burns)

    @functools.cached_property
    def excess_km(self) -> float:
        spacecraft, excess_km = self.spacecraft, 0.0
        if spacecraft.return_within_km < math.inf and self.powered:
            first, last = self.mean_apsides_km
            excess_km += max(np.abs(np.subtract(last, first)).max() - INSIDE_LIMIT * spacecraft.return_within_km, 0.0)
        if spacecraft.max_radius_km < math.inf:
            positions_km = self.ephemeris.states[self.ephemeris.times_s <= self.end_s + NODE_STEP_S, :3]
            top_km = math.sqrt((positions_km**2).sum(axis=1).max(initial=0))
            excess_km += max(top_km + _DIP_KM - spacecraft.max_radius_km, 0.0)
        return float(excess_km)

    @functools.cached_property
    def mean_apsides_km(self) -> tuple[tuple[float, float], tuple[float, float]]:
        """The radii of the mean perigee and apogee: at the start, and after the last burn."""
        first = mean_shape(_before_burn(self.arcs[0]), self.forces).apsides_km
        return first, mean_shape(self.powered[-1].state, self.forces).apsides_km if self.powered else first


class WholeTrajectory(NumericalTrajectory):
    """Its ephemeris runs to its end and a revolution beyond. It may still sink below the least radius."""


@dataclass(frozen=True, eq=False)
class NumericalPropagator(Propagator[Floats]):
    forces: ForceModel
    end_s: float
    step_s: float | None = None
    """By default, each arc has the longest that keeps the rows of a solution file true."""
    beyond_s: float = _BEYOND_END_S

    def propagate(self, spacecraft: Spacecraft, start: Floats, burns: Records[Burn]) -> NumericalTrajectory:
        """A burn that comes too soon is left out. Long coasts are split where a row of a solution file could stand."""
        allowed_m_s = allowed_impulses_m_s(spacecraft, burns, self.end_s)
        spans, none = self._spans(spacecraft, list(allowed_m_s)), np.zeros(3)
        flown = self.fly(spacecraft, start, spans, lambda span, *_: 1e-3 * allowed_m_s.get(spans[span].start_s, none))
        return replace(flown, asked=burns)

    def fly(
        self, spacecraft: Spacecraft, start: Floats, spans: Sequence[CoastSpan], guidance: Guidance
    ) -> NumericalTrajectory:
        """Each span starts with the impulse that `guidance` asks for, cut to the engine and the tank.

        The flight is whole unless it re-enters, or climbs so far that its revolutions outlast the ephemeris.
        """
        planet, state, mass_kg = self.forces.planet, start, spacecraft.mass_kg
        arcs, parts, mean_km = list[CoastArc](), list[Ephemeris](), 0.0
        up_until_s = spans[-1].end_s if spans else 0.0
        is_whole, floor_km = up_until_s == self.end_s, spacecraft.min_radius_km - planet.radius_km
        for number, span in enumerate(spans):
            local = capped(
                guidance(number, state, mass_kg), INSIDE_LIMIT * 1e-3 * largest_burn_m_s(spacecraft, mass_kg)
            )
            impulse = (local * orbit_axes(state).T).sum(axis=1)
            state = np.concatenate([state[:3], state[3:] + impulse])
            mass_kg = max(mass_after(mass_kg, length(impulse), spacecraft.exhaust_km_s), spacecraft.min_mass_kg)
            drag_km2_kg = span.density_factor * spacecraft.drag_area_km2 / mass_kg
            precision = self._precision(state, drag_km2_kg)
            arcs.append(CoastArc(*span[:2], state, impulse, mass_kg, drag_km2_kg, *precision, span.may_burn))
            part, lowest_km = _tabulated(self.forces, arcs[-1], self.beyond_s * (span.end_s == self.end_s))
            heights_km = np.linalg.norm(part.states[:, :3], axis=1) - planet.radius_km
            if not lowest_km >= floor_km:
                low = np.argmin(heights_km >= floor_km + _DIP_KM)
                up_until_s = min(up_until_s, float(part.times_s[max(int(low) - 1, 0)]))
            if not (heights_km > REENTRY_KM).all():
                kept = max(int(np.argmin(heights_km > REENTRY_KM)), 2)
                parts.append(Ephemeris(part.times_s[:kept], part.states[:kept]))
                up_until_s, is_whole = min(up_until_s, float(part.times_s[kept - 1])), False
                break
            parts.append(part)
            state, mean_km = part.states[-1], max(mean_km, float(heights_km.mean()))
        period_s = math.tau * math.sqrt((planet.radius_km + mean_km) ** 3 / planet.mu_km3_s2)
        kind = WholeTrajectory if is_whole and period_s < self.beyond_s else NumericalTrajectory
        return kind(spacecraft, self.end_s, up_until_s, self.forces, arcs, joined_ephemeris(parts))

    def _spans(self, spacecraft: Spacecraft, burns_s: list[float]) -> list[CoastSpan]:
        gap_s, spans = spacecraft.min_impulse_gap_s, []
        for start_s, stop_s in itertools.pairwise([*sorted({0.0, *burns_s}), self.end_s]):
            cuts_s = np.arange(start_s, stop_s - 1.0, max(0.5 * LONGEST_GAP_S, gap_s)).tolist() or [start_s]
            for cut_s, next_s in itertools.pairwise([*cuts_s, stop_s]):
                is_clear = cut_s > start_s and (stop_s == self.end_s or stop_s - cut_s >= gap_s)
                spans.append(CoastSpan(cut_s, next_s, cut_s in burns_s or is_clear))
        return spans

    def _precision(self, state: Floats, drag_km2_kg: float) -> tuple[float, float]:
        """The step of an arc, and the longest gap between its rows."""
        if self.step_s:
            return self.step_s, LONGEST_GAP_S
        a_km, e, *_ = elements_from_state(self.forces.planet.mu_km3_s2, state)
        braking_km_s2 = drag_km_s2(self.forces, max(a_km * (1 - e), self.forces.planet.radius_km), drag_km2_kg)
        gap_s = LONGEST_GAP_S * max(math.sqrt(_HEAVY_DRAG_KM_S2 / (braking_km_s2 + 1e-30)) / 3, 1.0)
        return _LIGHT_DRAG_STEP_S if braking_km_s2 < _LIGHT_DRAG_KM_S2 else STEP_S, min(gap_s, _LONGEST_LIGHT_GAP_S)


def allowed_impulses_m_s(spacecraft: Spacecraft, burns: Records[Burn], end_s: float) -> dict[float, Floats]:
    """By time, without those that the rules forbid then."""
    allowed, last_s = {}, -math.inf
    for time_s, *impulse_m_s in burns.tolist():
        if any(impulse_m_s) and last_s < time_s < end_s and 0 <= earliest_burn_s(spacecraft, last_s, time_s) <= time_s:
            allowed[time_s], last_s = np.array(impulse_m_s), time_s
    return allowed


def states_along(forces: ForceModel, arcs: Sequence[CoastArc], times_s: Floats) -> Floats:
    """At ascending times, each flown from the start of the last arc before it."""
    parts = zip(arcs, np.split(times_s, np.searchsorted(times_s, [arc.start_s for arc in arcs[1:]])), strict=False)
    flown = [
        sample(arc.state, own_s - arc.start_s, forces, arc.drag_km2_kg, arc.step_s)
        for arc, own_s in parts
        if len(own_s)
    ]
    return np.vstack([np.zeros((0, 6)), *flown])


def drag_km_s2(forces: ForceModel, radius_km: float, drag_km2_kg: float) -> float:
    """The deceleration on a circular orbit."""
    density = float(density_kg_km3(forces.atmosphere, radius_km - forces.planet.radius_km))
    return 0.5 * drag_km2_kg * density * forces.planet.mu_km3_s2 / radius_km


def _before_burn(arc: CoastArc) -> Floats:
    return np.append(arc.state[:3], arc.state[3:] - arc.impulse_km_s)


def _tabulated(forces: ForceModel, arc: CoastArc, beyond_s: float = 0.0) -> tuple[Ephemeris, float]:
    """The arc's ephemeris, and its lowest height."""
    times_s, stride = node_times_s(arc.start_s, arc.end_s + beyond_s), round(NODE_STEP_S / arc.step_s)
    span_s = arc.end_s + beyond_s - arc.start_s
    states, lowest_km = tabulate(arc.state, span_s, forces, arc.drag_km2_kg, len(times_s) - 1, stride)
    return Ephemeris(times_s, states), lowest_km

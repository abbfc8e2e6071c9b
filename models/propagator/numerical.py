"""The numerical propagator: the equations of motion are integrated from each burn to the next."""

import functools
import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from overflight.models.atmosphere import density_kg_km3
from overflight.models.constants import DAY_S, Floats
from overflight.models.forces import ForceModel, Thrust
from overflight.models.linear import length
from overflight.models.mean_orbit import mean_shape
from overflight.models.orbits import elements_from_state, orbit_axes
from overflight.models.propagator.burns import Burn, burns_at, capped
from overflight.models.propagator.dispersion import Dispersion, FlownBurn
from overflight.models.propagator.ephemeris import NODE_STEP_S, Ephemeris, fill_motions, joined_ephemeris, node_times_s
from overflight.models.propagator.finite_burns import LONGEST_SHADOW_S, lit_span_s, thrust_along
from overflight.models.propagator.integrator import sample, tabulate
from overflight.models.propagator.spacecraft import (
    SLOT_HELD_S,
    Spacecraft,
    earliest_burn_s,
    largest_burn_m_s,
    least_burn_m_s,
)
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
_INSIDE_SLOT, _ACROSS_THE_ORBIT_KM = 0.99, 15_000.0
_ROUNDED_DOWN = 1 - 1e-6  # a burn that is this near to the least is raised to it
_DIP_KM = 0.5  # how far the height can dip or rise between two nodes of an ephemeris

Guidance = Callable[[int, Floats, float], Floats]
"""From a span's number, and the state and the mass at its start, to a delta-v (km/s) in the orbit's own axes."""


class CoastSpan(NamedTuple):
    start_s: float
    end_s: float
    may_burn: bool = True
    """Whether an impulse at `start_s` keeps the gap to all others."""
    density_factor: float = 1.0
    is_filled: bool = False
    """Whether its burn lasts just as long, at whatever thrust that takes."""


class FlownArc(NamedTuple):
    """A coast from just after an impulse, which may be zero; or a finite burn."""

    start_s: float
    end_s: float
    state: Floats
    impulse_km_s: Floats
    """Inertial."""
    mass_kg: float
    """At its start. Drag acts on this mass throughout."""
    drag_km2_kg: float
    step_s: float
    longest_gap_s: float = LONGEST_GAP_S
    may_burn: bool = True
    thrust: Thrust = Thrust()

    @property
    def burn_s(self) -> float:
        return self.end_s - self.start_s if self.thrust.flow_per_s else 0.0

    @property
    def end_mass_kg(self) -> float:
        return self.mass_kg * (1 - self.thrust.flow_per_s * self.burn_s)

    @property
    def delta_v_km_s(self) -> Floats:
        """In the orbit's own axes."""
        if self.burn_s:
            return self.thrust.delta_v_km_s(self.burn_s)
        parts_km_s: Floats = (orbit_axes(_before_burn(self)) * self.impulse_km_s).sum(axis=1)
        return parts_km_s

    def under(self, forces: ForceModel) -> ForceModel:
        return forces._replace(thrust=self.thrust) if self.burn_s else forces


@dataclass(frozen=True, eq=False)
class NumericalTrajectory(Trajectory):
    """Its ephemeris may end early, as that of a satellite which re-enters does. A `WholeTrajectory`'s does not."""

    forces: ForceModel
    arcs: Sequence[FlownArc]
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
    def fired(self) -> list[FlownArc]:
        """The arcs that start with a burn."""
        return [arc for arc in self.arcs if arc.burn_s or arc.impulse_km_s.any()]

    @functools.cached_property
    def powered(self) -> list[FlownArc]:
        """Those of the plan's own burns, which are all but the frozen ones."""
        return self.fired[len(self.spacecraft.commitments.frozen) :]

    @functools.cached_property
    def burns(self) -> Records[Burn]:
        impulses = [1e3 * arc.delta_v_km_s for arc in self.powered]
        return burns_at(np.array([arc.start_s for arc in self.powered]), np.array(impulses))

    @functools.cached_property
    def durations_s(self) -> Floats:
        return np.array([arc.burn_s for arc in self.powered])

    @property
    def asked_burns(self) -> Records[Burn]:
        return self.burns if self.asked is None else self.asked

    @property
    def has_fired(self) -> bool:
        return bool(self.powered)

    def mass_before_kg(self, time_s: float) -> float:
        return min((arc.end_mass_kg for arc in self.powered if arc.start_s < time_s), default=self.spacecraft.mass_kg)

    @functools.cached_property
    def dispersion(self) -> Dispersion:
        spacecraft = self.spacecraft
        burns = [FlownBurn.of_numbers(own) for own in spacecraft.commitments.unmeasured.tolist()]
        burns += [FlownBurn(arc.start_s, arc.state, arc.impulse_km_s, arc.thrust, arc.burn_s) for arc in self.fired]
        return Dispersion(spacecraft.margins, self.forces, spacecraft.drag_area_km2 / spacecraft.mass_kg, burns)

    @functools.cached_property
    def excess_km(self) -> float:
        spacecraft, excess_km = self.spacecraft, 0.0
        if spacecraft.return_within_km < math.inf and (self.fired or spacecraft.commitments.has_left_orbit):
            first, last = self.mean_apsides_km
            excess_km += max(np.abs(np.subtract(last, first)).max() - INSIDE_LIMIT * spacecraft.return_within_km, 0.0)
        if spacecraft.max_radius_km < math.inf:
            positions_km = self.ephemeris.states[self.ephemeris.times_s <= self.end_s + NODE_STEP_S, :3]
            top_km = math.sqrt((positions_km**2).sum(axis=1).max(initial=0))
            excess_km += max(top_km + _DIP_KM - spacecraft.max_radius_km, 0.0)
        if spacecraft.return_to_slot_km < math.inf and (self.fired or spacecraft.commitments.has_left_slot):
            excess_km += max(self._farthest_from_twin_km() - _INSIDE_SLOT * spacecraft.return_to_slot_km, 0.0)
        return float(excess_km)

    @functools.cached_property
    def twin(self) -> Ephemeris:
        """The flight with no burn, until the slot has been held and a revolution beyond."""
        start, mass_kg, bound = _before_burn(self.arcs[0]), self.spacecraft.mass_kg, self.spacecraft.commitments
        start, mass_kg = (bound.homes[1], bound.slot_mass_kg) if len(bound.homes) else (start, mass_kg)
        drag_km2_kg, step_s = self.spacecraft.drag_area_km2 / mass_kg, self.arcs[0].step_s
        arc = FlownArc(0.0, self.end_s + SLOT_HELD_S + _BEYOND_END_S, start, np.zeros(3), mass_kg, drag_km2_kg, step_s)
        return _tabulated(self.forces, arc)[0]

    def _farthest_from_twin_km(self) -> float:
        times_s, states = self.ephemeris
        held = (times_s > self.end_s - NODE_STEP_S) & (times_s < self.end_s + SLOT_HELD_S + NODE_STEP_S)
        fill_motions(self.twin, times_s[held], twins := np.zeros((np.count_nonzero(held), 6)))
        apart_km = float(np.linalg.norm(states[held, :3] - twins[:, :3], axis=1).max(initial=0.0))
        return apart_km if times_s[-1] >= self.end_s + SLOT_HELD_S and apart_km < math.inf else _ACROSS_THE_ORBIT_KM

    @functools.cached_property
    def mean_apsides_km(self) -> tuple[tuple[float, float], tuple[float, float]]:
        """The radii of the mean perigee and apogee: at the start, and after the last burn."""
        first = mean_shape([*self.spacecraft.commitments.homes, _before_burn(self.arcs[0])][0], self.forces).apsides_km
        last = (self.fired or self.arcs[:1])[-1]
        state = self.states(np.array([last.end_s]))[0] if last.burn_s else last.state
        return first, mean_shape(state, self.forces).apsides_km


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
        spans, none = self._spans(spacecraft, allowed_m_s), np.zeros(3)
        flown = self.fly(spacecraft, start, spans, lambda span, *_: 1e-3 * allowed_m_s.get(spans[span].start_s, none))
        return replace(flown, asked=burns)

    def fly(
        self, spacecraft: Spacecraft, start: Floats, spans: Sequence[CoastSpan], guidance: Guidance
    ) -> NumericalTrajectory:
        """Each span starts with the burn that `guidance` asks for, cut to the engine and the tank.

        The flight is whole unless it re-enters, or climbs so far that its revolutions outlast the ephemeris.
        """
        planet, state, mass_kg = self.forces.planet, start, spacecraft.mass_kg + spacecraft.commitments.frozen_kg
        arcs, parts, mean_km = list[FlownArc](), list[Ephemeris](), 0.0
        up_until_s = spans[-1].end_s if spans else 0.0
        is_whole, floor_km = up_until_s == self.end_s, spacecraft.min_radius_km - planet.radius_km
        beyond_s = self.beyond_s + SLOT_HELD_S * (spacecraft.return_to_slot_km < math.inf)
        stretches = self._stretches(spacecraft, spans, guidance, lambda: (state, mass_kg))
        for span, local, thrust in stretches:
            impulse = (local * orbit_axes(state).T).sum(axis=1)
            state = np.concatenate([state[:3], state[3:] + impulse])
            mass_kg = max(mass_after(mass_kg, length(impulse), spacecraft.exhaust_km_s), spacecraft.min_mass_kg)
            drag_km2_kg = span.density_factor * spacecraft.drag_area_km2 / mass_kg
            step_s, gap_s = self._precision(state, drag_km2_kg)
            if thrust.flow_per_s and span.end_s - span.start_s > gap_s and not self.step_s:
                step_s = 0.5 * STEP_S  # no row can stand within a burn
            arcs.append(FlownArc(*span[:2], state, impulse, mass_kg, drag_km2_kg, step_s, gap_s, span.may_burn, thrust))
            part, lowest_km = _tabulated(self.forces, arcs[-1], beyond_s * (span.end_s == self.end_s))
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
            state, mass_kg, mean_km = part.states[-1], arcs[-1].end_mass_kg, max(mean_km, float(heights_km.mean()))
        period_s = math.tau * math.sqrt((planet.radius_km + mean_km) ** 3 / planet.mu_km3_s2)
        kind = WholeTrajectory if is_whole and period_s < self.beyond_s else NumericalTrajectory
        return kind(spacecraft, self.end_s, up_until_s, self.forces, arcs, joined_ephemeris(parts))

    def _stretches(
        self,
        spacecraft: Spacecraft,
        spans: Sequence[CoastSpan],
        guidance: Guidance,
        now: Callable[[], tuple[Floats, float]],
    ) -> Iterator[tuple[CoastSpan, Floats, Thrust]]:
        """Each with its impulse and its thrust. `now` gives the state and the mass that those so far have led to."""
        count, last_s, none = 0, -math.inf, (np.zeros(3), Thrust())
        frozen_s = spacecraft.commitments.last_frozen_s
        for number, span in enumerate(spans):
            if span.start_s <= frozen_s:
                yield from _frozen_stretches(spacecraft, span.end_s, now) if span.end_s > frozen_s else ()
                continue
            state, mass_kg = now()
            local = _within_limits(spacecraft, mass_kg, guidance(number, state, mass_kg))
            if count >= spacecraft.max_burns or not local.any():
                yield span, *none
            elif span.is_filled:
                yield span, none[0], Thrust.giving(local, span.end_s - span.start_s, spacecraft.exhaust_km_s)
            elif not spacecraft.has_thruster:
                count += 1
                yield span, local, none[1]
            elif lit_s := lit_span_s(self.forces, spacecraft, state, mass_kg, local, (last_s, *span[:2])):
                (ignition_s, last_s), count = lit_s, count + 1
                if ignition_s > span.start_s:
                    yield span._replace(end_s=ignition_s), *none
                yield CoastSpan(*lit_s, False, span.density_factor), none[0], thrust_along(spacecraft, mass_kg, local)
                yield span._replace(start_s=last_s, may_burn=False), *none
            else:
                yield span, *none

    def _spans(self, spacecraft: Spacecraft, burns_m_s: dict[float, Floats]) -> list[CoastSpan]:
        gap_s, spans = spacecraft.min_impulse_gap_s, []
        for start_s, stop_s in itertools.pairwise([*sorted({0.0, *burns_m_s}), self.end_s]):
            cuts_s = np.arange(start_s, stop_s - 1.0, max(0.5 * LONGEST_GAP_S, gap_s)).tolist() or [start_s]
            if spacecraft.has_thruster and start_s in burns_m_s:
                longest_s = gap_s + LONGEST_SHADOW_S + spacecraft.burn_s(spacecraft.mass_kg, length(burns_m_s[start_s]))
                cuts_s[1:] = [cut_s for cut_s in cuts_s if cut_s > start_s + longest_s]
            for cut_s, next_s in itertools.pairwise([*cuts_s, stop_s]):
                is_clear = cut_s > start_s and (
                    stop_s == self.end_s or stop_s - cut_s >= gap_s or spacecraft.has_thruster
                )
                is_clear &= cut_s >= spacecraft.commitments.last_frozen_s + gap_s
                spans.append(CoastSpan(cut_s, next_s, cut_s in burns_m_s or is_clear))
        return spans

    def _precision(self, state: Floats, drag_km2_kg: float) -> tuple[float, float]:
        """The step of an arc, and the longest gap between its rows."""
        if self.step_s:
            return self.step_s, LONGEST_GAP_S
        a_km, e, *_ = elements_from_state(self.forces.planet.mu_km3_s2, state)
        braking_km_s2 = drag_km_s2(self.forces, max(a_km * (1 - e), self.forces.planet.radius_km), drag_km2_kg)
        gap_s = LONGEST_GAP_S * max(math.sqrt(_HEAVY_DRAG_KM_S2 / (braking_km_s2 + 1e-30)) / 3, 1.0)
        return _LIGHT_DRAG_STEP_S if braking_km_s2 < _LIGHT_DRAG_KM_S2 else STEP_S, min(gap_s, _LONGEST_LIGHT_GAP_S)


def _frozen_stretches(
    spacecraft: Spacecraft, until_s: float, now: Callable[[], tuple[Floats, float]]
) -> Iterator[tuple[CoastSpan, Floats, Thrust]]:
    """From the start, through the frozen burns."""
    frozen, none = spacecraft.commitments.frozen, np.zeros(3)
    if frozen[0, 0] > 0:
        yield CoastSpan(0.0, float(frozen[0, 0]), False), none, Thrust()
    for (time_s, duration_s, *delta_v_m_s), next_s in zip(frozen.tolist(), [*frozen[1:, 0], until_s], strict=True):
        local, cutoff_s = 1e-3 * np.array(delta_v_m_s), time_s + duration_s
        if duration_s:
            yield CoastSpan(time_s, cutoff_s, False), none, thrust_along(spacecraft, now()[1], local)
        yield CoastSpan(cutoff_s, float(next_s), False), local * (not duration_s), Thrust()


def _within_limits(spacecraft: Spacecraft, mass_kg: float, delta_v_km_s: Floats) -> Floats:
    """Cut to the largest burn, and nothing if it is then below the least."""
    if not delta_v_km_s.any():
        return delta_v_km_s
    most_km_s = INSIDE_LIMIT * 1e-3 * largest_burn_m_s(spacecraft, mass_kg)
    local = capped(delta_v_km_s, most_km_s)
    if not (spacecraft.min_impulse_m_s or spacecraft.min_burn_s):
        return local
    size_km_s, least_km_s = length(local), 1e-3 * least_burn_m_s(spacecraft, mass_kg)
    return (
        local * max(least_km_s / size_km_s, 1.0)
        if _ROUNDED_DOWN * least_km_s <= size_km_s and least_km_s <= most_km_s
        else 0 * local
    )


def allowed_impulses_m_s(spacecraft: Spacecraft, burns: Records[Burn], end_s: float) -> dict[float, Floats]:
    """By time, without those that the rules forbid then."""
    allowed, last_s = {}, -math.inf
    for time_s, *impulse_m_s in burns.tolist():
        if any(impulse_m_s) and last_s < time_s < end_s and 0 <= earliest_burn_s(spacecraft, last_s, time_s) <= time_s:
            allowed[time_s], last_s = np.array(impulse_m_s), time_s
    return allowed


def states_along(forces: ForceModel, arcs: Sequence[FlownArc], times_s: Floats) -> Floats:
    """At ascending times, each flown from the start of the last arc before it."""
    parts = zip(arcs, np.split(times_s, np.searchsorted(times_s, [arc.start_s for arc in arcs[1:]])), strict=False)
    flown = [
        sample(arc.state, own_s - arc.start_s, arc.under(forces), arc.drag_km2_kg, arc.step_s)
        for arc, own_s in parts
        if len(own_s)
    ]
    return np.vstack([np.zeros((0, 6)), *flown])


def drag_km_s2(forces: ForceModel, radius_km: float, drag_km2_kg: float) -> float:
    """The deceleration on a circular orbit."""
    density = float(density_kg_km3(forces.atmosphere, radius_km - forces.planet.radius_km))
    return 0.5 * drag_km2_kg * density * forces.planet.mu_km3_s2 / radius_km


def _before_burn(arc: FlownArc) -> Floats:
    return np.append(arc.state[:3], arc.state[3:] - arc.impulse_km_s)


def _tabulated(forces: ForceModel, arc: FlownArc, beyond_s: float = 0.0) -> tuple[Ephemeris, float]:
    """The arc's ephemeris, and its lowest height."""
    times_s, stride = node_times_s(arc.start_s, arc.end_s + beyond_s), round(NODE_STEP_S / arc.step_s)
    span_s = arc.end_s + beyond_s - arc.start_s
    states, lowest_km = tabulate(arc.state, span_s, arc.under(forces), arc.drag_km2_kg, len(times_s) - 1, stride)
    return Ephemeris(times_s, states), lowest_km

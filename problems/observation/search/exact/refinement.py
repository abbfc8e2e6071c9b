"""From chosen passes to burns that make them: a linear program is repeated about each new numerical flight."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from overflight.models.constants import Flags, Floats
from overflight.models.detector.swath import CERTAIN, RELAY, SPARE_KM, NearAccess
from overflight.models.detector.visibility import LONGEST_HALF_PASS_S
from overflight.models.propagator.burns import Burn, impulses_m_s
from overflight.models.propagator.linearized import conditions_at
from overflight.models.propagator.spacecraft import earliest_burn_s
from overflight.models.records import Records
from overflight.problems.observation.planning.layout import TIME_DECIMALS
from overflight.problems.observation.planning.model import GAP_MARGIN_S
from overflight.problems.observation.planning.plan import NumericalPlan
from overflight.problems.observation.search.exact.arc_columns import ArcColumns
from overflight.problems.observation.search.exact.burn_columns import BurnColumns
from overflight.problems.observation.search.exact.burn_grid import fine_grid, turning_grid
from overflight.problems.observation.search.exact.burn_program import BurnProgram, UnsolvedError
from overflight.problems.observation.search.exact.burn_timing import GrowingColumns, event_spans_s
from overflight.problems.observation.search.exact.goal import Goal
from overflight.problems.observation.search.exact.linear_flight import LinearFlight
from overflight.problems.observation.search.exact.placement import Placement
from overflight.problems.observation.search.exact.program import Effort
from overflight.problems.observation.search.exact.relay_passes import relay_passes
from overflight.problems.observation.search.exact.strips import last_cells, swept_areas

_PLACEMENTS, _PASSES_TOGETHER, _MOST_GIVEN_UP = 3, 24, 4
_SLIDES_S = (400.0, 200.0, 100.0, 40.0, 0.0, 0.0, 0.0, 0.0, 0.0)
_DAMPING = (0.0, 40.0, 100.0, 400.0), (0.2, 0.02, 0.005, 0.0)  # slides, and the damping at each
_TURN_RAD_PER_S, _LEAST_TURN_RAD = 2e-4, 2e-3  # a burn may turn as far as it may slide
_LEAST_SLIDE_S = 3.0  # of a burn that must keep clear of looks, which move with it
_HOPE = 0.03  # the share of its cost that moving the burns off the grid might save
_SETTLED = 3e-4
_ROUNDING_S = 0.49 * 10**-TIME_DECIMALS
_KEPT_KM, _BROKEN_KM = 0.7 * SPARE_KM, 1e-3
_FLIGHT_COST_S_PER_S, _SATELLITE_COST_S = 1.2e-8, 3e-3


class Refined(NamedTuple):
    plan: NumericalPlan | None
    """None if it could not be of use."""
    binding: Flags
    """Of the passes, those that set the cost, or that can't be had together."""


class Refinement:
    def __init__(self, goal: Goal, effort: Effort, to_beat: float):
        self._goal, self._effort, self._to_beat = goal, effort, to_beat
        self._given_up = 0

    def run(self, plan: NumericalPlan, passes: Records[NearAccess], burns_s: Mapping[int, Floats]) -> Refined:
        """Plan anew the satellites in `burns_s`, which says roughly when each burns. A large plan goes one by one."""
        try:
            return self._in_turn(plan, passes, burns_s)
        except UnsolvedError:
            return Refined(None, np.zeros(len(passes), bool))

    def _in_turn(self, plan: NumericalPlan, passes: Records[NearAccess], burns_s: Mapping[int, Floats]) -> Refined:
        held = passes[passes["interval"] != CERTAIN]
        if len(burns_s) < 2 or len(np.unique(last_cells(held, swept_areas(plan.model, held)))) <= _PASSES_TOGETHER:
            return self._together(plan, passes, burns_s)
        about, binding, expected = plan, np.zeros(len(passes), bool), passes.copy()
        for satellite in burns_s:
            plan = plan.with_burns(satellite, about.trajectories[satellite].asked_burns[:0])
        expected["time_s"] = np.clip(passes["time_s"] + passes["shift_s"], passes["first_s"], passes["last_s"])
        expected["interval"] = CERTAIN
        for satellite, near_s in burns_s.items():
            own, is_own = expected.copy(), passes["satellite"] == satellite
            own[is_own] = passes[is_own]
            refined = self._together(
                plan.with_burns(satellite, about.trajectories[satellite].asked_burns), own, {satellite: near_s}
            )
            binding |= refined.binding
            if refined.plan is None:
                return Refined(None, binding)
            is_lost = refined.plan.trajectories[satellite].lost
            plan = plan.with_burns(satellite, about.trajectories[satellite].asked_burns) if is_lost else refined.plan
        return Refined(plan, binding)

    def _together(self, plan: NumericalPlan, passes: Records[NearAccess], burns_s: Mapping[int, Floats]) -> Refined:
        at_fault = np.zeros(len(passes), bool)
        for _ in range(_PLACEMENTS):
            fleet = [self._on_fine_grid(plan, satellite, passes, near_s) for satellite, near_s in burns_s.items()]
            while True:
                burn_program = BurnProgram(plan, passes, fleet, self._goal, self._effort)
                most_cost = (burn_program.points - self._to_beat) * (1 + _HOPE)
                cost = Placement(burn_program).solve(math.inf if self._may_give_up(burn_program) else most_cost)
                if burn_program.breaches_km.max(initial=0.0) <= _BROKEN_KM or not self._may_give_up(burn_program):
                    break
                at_fault |= self._at_fault(burn_program)
                passes = self._without_worst(burn_program, passes)
            if cost > most_cost or cost == math.inf or burn_program.breaches_km.max(initial=0.0) > _BROKEN_KM:
                return Refined(None, self._at_fault(burn_program))
            if (flown := self._flown(plan, burn_program, on_grid=True)) is None:
                return Refined(None, self._at_fault(burn_program))
            plan, passes = flown
            burns_s = {satellite: plan.trajectories[satellite].burns["time_s"] for satellite in burns_s}
            burn_program = self._about_own_burns(plan, passes, list(burns_s), _SLIDES_S[0])
            if burn_program.solve() <= cost * (1 + _HOPE):
                break
        refined = self._settled(plan, burn_program)
        return refined._replace(binding=at_fault) if at_fault.any() else refined

    def _may_give_up(self, burn_program: BurnProgram) -> bool:
        """Whether a plan could still be a gain without one more of its passes."""
        held = np.count_nonzero(burn_program.passes["interval"] != CERTAIN)
        return bool(held and not self._goal.least_points.any() and self._given_up < _MOST_GIVEN_UP)

    def _settled(self, plan: NumericalPlan, burn_program: BurnProgram) -> Refined:
        """Let the burns slide and turn by less and less, until a flight keeps every condition."""
        satellites, cost = [burns.satellite for burns in burn_program.fleet], burn_program.solve()
        binding, slides_s = self._at_fault(burn_program), list(_SLIDES_S[1:])
        while slides_s:
            if (flown := self._flown(plan, burn_program, on_grid=False)) is None:
                break
            (plan, passes), slide_s = flown, slides_s.pop(0)
            burn_program = self._about_own_burns(plan, passes, satellites, slide_s)
            before, cost = cost, burn_program.solve()
            if cost == math.inf:
                break
            binding = self._at_fault(burn_program)
            if (
                not slide_s
                and burn_program.breaches_km.max(initial=0.0) > _BROKEN_KM
                and self._may_give_up(burn_program)
            ):
                burn_program = self._about_own_burns(
                    plan, self._without_worst(burn_program, passes), satellites, slide_s
                )
                cost, slides_s = burn_program.solve(), [*slides_s, 0.0]
            elif abs(before - cost) <= _SETTLED * cost or not slide_s:
                if burn_program.broken_km <= _KEPT_KM:
                    break
                slides_s = [0.0] * len(slides_s)
        return Refined(plan, binding)

    def _on_fine_grid(
        self, plan: NumericalPlan, satellite: int, passes: Records[NearAccess], near_s: Floats
    ) -> BurnColumns:
        linear = LinearFlight(plan, satellite)
        until_s = passes["time_s"][passes["satellite"] == satellite].max(initial=near_s.max(initial=0.0) + 1.0)
        if linear.spacecraft.must_return:
            until_s = linear.end_s
        if linear.spacecraft.is_restricted:
            own = passes[passes["satellite"] == satellite]
            most_m_s = self._goal.most_kg / linear.kg_per_m_s
            return ArcColumns(linear, until_s, near_s, event_spans_s(linear, own, own["time_s"]), most_m_s)
        return BurnColumns(linear, fine_grid(linear, min(until_s, linear.end_s), near_s))

    def _about_own_burns(
        self, plan: NumericalPlan, passes: Records[NearAccess], satellites: list[int], slide_s: float
    ) -> BurnProgram:
        angle_rad = max(_TURN_RAD_PER_S * slide_s, _LEAST_TURN_RAD)
        flights = [LinearFlight(plan, satellite) for satellite in satellites]
        kinds = [GrowingColumns if linear.spacecraft.has_thruster else BurnColumns for linear in flights]
        fleet = [kind(linear, turning_grid(linear, angle_rad)) for kind, linear in zip(kinds, flights, strict=True)]
        least_s = _LEAST_SLIDE_S * any(linear.spacecraft.is_restricted for linear in flights)
        burn_program = BurnProgram(plan, passes, fleet, self._goal, self._effort, max(slide_s, least_s))
        burn_program.damp(float(np.interp(slide_s, *_DAMPING)))
        for burns, sizes in zip(fleet, burn_program.sizes, strict=True):
            burns.add_caps(burn_program.program, sizes, 1.0)
        return burn_program

    def _flown(
        self, plan: NumericalPlan, burn_program: BurnProgram, on_grid: bool
    ) -> tuple[NumericalPlan, Records[NearAccess]] | None:
        """None if the solution's burns end a flight early, so that there is nothing to linearize about."""
        passes = burn_program.moved_passes()
        passes["time_s"] = np.clip(passes["time_s"], 0.0, plan.model.scenario.tasks[-1].end_s + LONGEST_HALF_PASS_S)
        for index, columns in enumerate(burn_program.fleet):
            linear, burns = columns.linear, burn_program.burns(index)
            if on_grid:
                burns["time_s"] += _delays_s(linear, burns)
            plan = plan.with_burns(columns.satellite, _spaced(linear, burns))
            self._effort.spent_s += _SATELLITE_COST_S + _FLIGHT_COST_S_PER_S * linear.end_s
            if not plan.is_whole(columns.satellite):
                return None
            _find_links_again(plan, columns.satellite, passes)
        return plan, passes

    def _without_worst(self, burn_program: BurnProgram, passes: Records[NearAccess]) -> Records[NearAccess]:
        """The pass that is missed by most is no longer held."""
        passes, self._given_up = passes.copy(), self._given_up + 1
        passes["interval"][np.argmax(np.where(passes["interval"] == CERTAIN, -1.0, burn_program.breaches_km))] = CERTAIN
        return passes

    @staticmethod
    def _at_fault(burn_program: BurnProgram) -> Flags:
        binding, broken = burn_program.binding(), burn_program.breaches_km > _BROKEN_KM
        if broken.any() and len(satellites := np.unique(burn_program.passes["satellite"][broken])) == 1:
            binding &= (burn_program.passes["satellite"] == satellites[0]) | (
                burn_program.passes["interval"] == CERTAIN
            )
        return binding


def _delays_s(linear: LinearFlight, burns: Records[Burn]) -> Floats:
    """The grid's times stand for places on the linearized flight, which the new one reaches this much later."""
    places = conditions_at(burns["time_s"], delay=1.0)
    durations_s = np.linalg.norm(impulses_m_s(burns), axis=1) / linear.acceleration_m_s2
    delays_s: Floats = linear.effects(places, burns["time_s"], impulses_m_s(burns), durations_s).sum(axis=1)
    return delays_s - linear.own_effect(places)


def _spaced(linear: LinearFlight, burns: Records[Burn]) -> Records[Burn]:
    """Each burn is put off until the rules allow it, with room for the rounding of its time."""
    last_s = -math.inf
    for index, time_s in enumerate(burns["time_s"].tolist()):
        time_s = earliest_burn_s(linear.spacecraft, last_s + 0.5 * GAP_MARGIN_S, max(time_s - _ROUNDING_S, 0.0))
        burns["time_s"][index] = last_s = round(time_s + _ROUNDING_S, TIME_DECIMALS)
    return burns[burns["time_s"] < linear.end_s]


def _find_links_again(plan: NumericalPlan, satellite: int, passes: Records[NearAccess]) -> None:
    """A link to a relay is held by its delays, which each flight has anew. One that is gone is left to the verdict."""
    own = np.flatnonzero(
        (passes["satellite"] == satellite) & (passes["kind"] == RELAY) & (passes["interval"] != CERTAIN)
    )
    if len(own):
        linear = LinearFlight(plan, satellite)
        for index in own:
            link = relay_passes(linear, passes["site"][index : index + 1], np.array([0.5 * linear.period_s]))
            passes["interval"][index] = 0 if len(link) else CERTAIN
            for name in ("time_s", "first_s", "low_shift_s", "high_shift_s") if len(link) else ():
                passes[name][index] = link[name][0]

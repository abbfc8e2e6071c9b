"""The exact search as a pygmo algorithm."""

import math
import zlib
from typing import Any

import numpy as np

from overflight.models.constants import Floats
from overflight.models.detector.ephemeris_passes import GroundTrack
from overflight.models.detector.near_accesses import compile_kernels
from overflight.models.detector.swath import sensor_swath
from overflight.models.propagator.burns import Manoeuvre
from overflight.models.propagator.ephemeris import Ephemeris
from overflight.models.propagator.linearized import compile_sensitivities
from overflight.models.records import zeros
from overflight.problems.errors import InputError
from overflight.problems.family import NOMINEE, SETTLED
from overflight.problems.observation.claims.bounds import BOUNDS, Quantity, as_rows, bounds_in, judged
from overflight.problems.observation.claims.misses import REACH
from overflight.problems.observation.decoding.correction import corrected
from overflight.problems.observation.objectives.preference import leaves_fuel_unpriced
from overflight.problems.observation.objectives.registry import objective_of
from overflight.problems.observation.planning.layout import layout_of
from overflight.problems.observation.planning.mission import model_behind
from overflight.problems.observation.planning.model import MissionModel, model_of
from overflight.problems.observation.planning.plan import NumericalPlan, Plan
from overflight.problems.observation.scenario import Scenario
from overflight.problems.observation.search.burn_search import BurnSearch
from overflight.problems.observation.search.exact.goal import Goal
from overflight.problems.observation.search.exact.neighbourhoods import (
    may_anneal,
    search_about,
    search_by_annealing,
    search_neighbourhood,
)
from overflight.problems.observation.search.exact.planner import Planner
from overflight.problems.observation.search.exact.program import Effort
from overflight.problems.observation.search.exact.proof import ProofEffort, figures_of, fuel_bounds, score_bounds
from overflight.problems.observation.search.exact.sooner import search_sooner
from overflight.problems.observation.search.exact.tuning import ExactOptions, ExactTuning
from overflight.problems.observation.search.exact.whole_fleet import search_whole_fleet

_REMEMBERED = 16
_ONE_STEP_S = 1e-6


class ExactSearch(BurnSearch):
    """It tries the whole fleet while that can be solved, and spends the rest of a round on neighbourhoods."""

    options_model = ExactOptions
    tuning = ExactTuning()
    claims = (SETTLED, BOUNDS)

    @classmethod
    def check(cls, scenario: Scenario) -> None:
        super().check(scenario)
        for number, task in enumerate(scenario.tasks, 1):
            if objective_of(scenario, task).linear_score() is None:
                raise InputError(f"'exact' can't plan task {number}: its objective, {task.objective}, is not linear")

    @classmethod
    def first_vectors(cls, scenario: Scenario, count: int) -> Floats | None:
        """With no orbit to choose, it starts from coasting. In open loop, that needs no mean-element kernel."""
        layout = layout_of(scenario)
        coasting = layout.pack(np.zeros(0), zeros(Manoeuvre, (len(scenario.satellites), layout.slot_count)), True)
        return None if layout.element_count else np.tile(coasting, (count, 1))

    @classmethod
    def prepare(cls, scenario: Scenario) -> None:
        model, no_flight = model_of(scenario), Ephemeris(np.zeros(0), np.zeros((0, 6)))
        compile_kernels(GroundTrack(no_flight, model.sites(0), 0.0, 0.0, True), sensor_swath(model.detectors[0], 0))
        compile_sensitivities()

    def evolve(self, population: Any) -> Any:
        if self.state.get(SETTLED, False):
            return population
        model, effort_s = model_behind(population), self._effort_s
        planner = self._planner(model, population)
        goal, saves_fuel = planner.score_goal, leaves_fuel_unpriced(model.scenario)
        self._provable: set[str] = set()
        is_closed = self._search(planner, goal, "score", effort_s * (self.tuning.score_share if saves_fuel else 1))
        if saves_fuel and planner.leader.fuel_kg:
            is_closed &= self._save_fuel(planner, effort_s, is_closed)
        is_final = self._proved_final(planner) and (is_closed or not planner.plans[0].fuel_kg)
        self.state[SETTLED] = np.array(is_final)
        if (
            REACH not in self.state
            and _is_all_in_model(planner)
            and any(own.missing for own in planner.leader.outcomes)
        ):
            self.state[REACH] = np.concatenate(planner.reach(planner.leader.elements))
        return self._with_plans_of(planner, population)

    @property
    def _effort_s(self) -> float:
        return float(self.options.effort * (self.round_index + 1) ** self.options.growth)

    def _with_plans_of(self, planner: Planner, population: Any) -> Any:
        self.state["plans"] = np.array([plan.vector() for plan in planner.plans])
        self.state[NOMINEE] = self.state["plans"][0]
        return _with_plans(population, planner.plans)

    def _proved_final(self, planner: Planner) -> bool:
        """Add the bounds that this round's programs have put within reach. Returns whether they leave no gain."""
        scenario, bounds, preferred = planner.model.scenario, bounds_in(self.state), planner.plans[0]
        if preferred.penalty or scenario.has_resources or scenario.past:  # The programs have those only roughly.
            return False
        plan, (passes, nodes) = figures_of(preferred), self._whole_fleet_limits()
        if self._provable and not judged(scenario, plan, bounds).is_final:
            tuning = self.tuning
            limits = ProofEffort(
                tuning.proof_passes * passes, tuning.proof_nodes * nodes, tuning.proof_share * self._effort_s
            )
            bounds += score_bounds(planner.leader, limits) if "score" in self._provable else []
            bounds += fuel_bounds(planner.leader, preferred, limits) if "fuel" in self._provable else []
            self.state |= {BOUNDS: as_rows(bounds)} if bounds else {}
        return judged(scenario, plan, bounds).is_final

    def _whole_fleet_limits(self) -> tuple[int, int]:
        """On its passes and its nodes."""
        rounds = self.round_index + 1
        return round(self.tuning.whole_fleet_passes * math.sqrt(rounds)), self.options.nodes * rounds

    def _is_proven(self, planner: Planner, goal: Goal) -> bool:
        plan, quantity = figures_of(planner.plans[0]), Quantity.TOTAL if goal.scale else Quantity.FUEL_KG
        bound = judged(planner.model.scenario, plan, bounds_in(self.state)).bounds.get(quantity)
        return bound is not None and bound.is_met_by(plan)

    def _save_fuel(self, planner: Planner, effort_s: float, is_score_closed: bool) -> bool:
        """While the score may still rise, this gets little of the effort."""
        goal, spent_s = planner.score_goal.least_fuel_like(planner.leader), planner.effort.spent_s
        before, terms = self.state.get("fuel_aim"), np.append(goal.dues_s, goal.least_points)
        near = np.repeat([self.tuning.near_finish_s, 0.0], len(goal.dues_s))
        is_rising = before is not None and (np.abs(terms - before) > near).any()
        if before is None or not np.array_equal(before, terms):
            self.state = {name: own for name, own in self.state.items() if not name.startswith("fuel_")}
            self.state["fuel_aim"] = terms
            planner.tidy(planner.plans[0], goal)
        if is_score_closed or (planner.is_complete(planner.leader) and not is_rising):
            return self._search(planner, goal, "fuel", spent_s + effort_s * (1 if is_score_closed else 0.5))
        self._search_neighbourhoods(planner, goal, "fuel", spent_s + (1 - self.tuning.score_share) * effort_s)
        return False

    def _planner(self, model: MissionModel, population: Any) -> Planner:
        """With the island's open-loop plans."""
        layout, members = model.layout, population.get_x()[np.argsort(population.get_f()[:, 0], kind="stable")]
        own = [*self.state.get("plans", ()), *(vector for vector in members if layout.is_open_loop(vector))]
        coasting = Plan.coasting(model, layout.unpack(members[0])[0])
        plans = [*(Plan.from_vector(model, vector) for vector in own), coasting]
        effort = Effort(longest_solve_s=self.tuning.solve_share * self._effort_s)
        planner = Planner(plans, effort, np.random.default_rng(self.seed), self.tuning, self.offer)
        self._others = [vector for vector in members if not layout.is_open_loop(vector)]
        # A first population's plans are seldom worth the work, unless they choose the orbits.
        if self.round_index or layout.element_count:
            self._adopt_one(planner)
        return planner

    def _adopt_one(self, planner: Planner) -> None:
        """The best plan of another search that was not met before is flown numerically, and tidied."""
        met = self.state.get("met", np.zeros(0, np.int64)).tolist()
        for vector in self._others:
            if (
                vector[planner.model.layout.element_count : planner.model.layout.schedule_place.start].any()
                and (digest := zlib.crc32(vector.tobytes())) not in met
            ):
                met.append(digest)
                if _adopt(planner, vector):
                    break
        self.state["met"] = np.array(met[-_REMEMBERED:], np.int64)

    def _search(self, planner: Planner, goal: Goal, name: str, until_s: float) -> bool:
        """Returns whether its programs have no more to give. What is learnt goes into the state, under `name`."""
        tuning = self.tuning
        state = self.state
        if state.get(f"{name}_closed", False):
            if not self._is_proven(planner, goal):  # Programs about the plan itself reach farther than about coasting.
                before = planner.best_for(goal)
                self._search_neighbourhoods(planner, goal, name, until_s)
                has_gained = goal.value(planner.best_for(goal)) > goal.value(before) + goal.tolerance(before)
                state[f"{name}_closed"] = np.array(not has_gained)
            return bool(state[f"{name}_closed"])
        # After a try at the whole fleet, the neighbourhoods get a few times its effort before the next.
        started_s, waiting_s = planner.effort.spent_s, float(state.get(f"{name}_waiting_s", 0.0))
        if waiting_s <= 0:
            passes, nodes = self._whole_fleet_limits()
            halfway_s = 0.5 * (planner.effort.spent_s + until_s)
            fleet = search_whole_fleet(
                planner, goal, float(state.get(f"{name}_budget_kg", 0)), passes, nodes, halfway_s
            )
            if fleet.next_kg < math.inf and not fleet.is_closed:
                failures = 0
                while failures < tuning.annealing_failures:
                    failures += not search_by_annealing(planner, goal, tuning.annealing_s, whole_fleet=True)
                    if planner.effort.spent_s > until_s + (until_s - started_s) * (not failures):
                        break
                if goal.scale and planner.narrowed(goal) is not goal:
                    fleet = search_whole_fleet(planner, goal, math.inf, passes, nodes, until_s)
            state[f"{name}_budget_kg"] = np.array(fleet.next_kg)
            waiting_s, started_s = tuning.patience * (planner.effort.spent_s - started_s), planner.effort.spent_s
            if _is_all_in_model(planner):
                self._provable |= {name} if fleet.is_whole else set()
                if fleet.is_closed:
                    state[f"{name}_closed"] = np.array(True)
                    return True
        if goal.scale and not self.round_index:
            self._adopt_one(planner)
        search_sooner(planner, goal, planner.effort.spent_s + tuning.leap_share * self._effort_s)
        self._search_neighbourhoods(planner, goal, name, until_s)
        state[f"{name}_waiting_s"] = np.array(max(waiting_s - (planner.effort.spent_s - started_s), 0.0))
        return False

    def _search_neighbourhoods(self, planner: Planner, goal: Goal, name: str, until_s: float) -> None:
        """Annealing and branching take turns. After a gain by annealing, branching gets only one step."""
        tuning, effort = self.tuning, planner.effort
        passes = float(self.state.get(f"{name}_passes", tuning.first_passes))
        branching_s = float(self.state.get(f"{name}_branching_s", 0.0))
        while (started_s := effort.spent_s) < until_s:
            if branching_s > 0 or not may_anneal(planner.model):
                passes = search_neighbourhood(planner, goal, passes)
                branching_s = max(branching_s - (effort.spent_s - started_s), 0.0)
            else:
                has_gained = search_by_annealing(planner, goal, tuning.annealing_s * math.sqrt(self.round_index + 1))
                branching_s = _ONE_STEP_S + tuning.branching_share * (effort.spent_s - started_s) * (not has_gained)
        self.state[f"{name}_passes"], self.state[f"{name}_branching_s"] = np.array(passes), np.array(branching_s)


def _is_all_in_model(planner: Planner) -> bool:
    """Free elements are not among the program's variables, nor the burns of a satellite that would sink."""
    satellites, coasting = planner.model.scenario.satellites, planner.coasting
    with_fuel = sum(satellite.may_burn for satellite in satellites)
    return not planner.model.layout.element_count and len(planner.movable(coasting)) == with_fuel


def _adopt(planner: Planner, vector: Floats) -> bool:
    """Returns whether the plan was good enough to try. One that breaks only the limit on the return may be."""
    tuning = planner.tuning
    found = Plan.from_vector(planner.model, vector)
    score = sum(outcome.score for outcome in found.outcomes)
    if found.penalty_on_the_way or score <= max(
        -planner.coasting.fitness, -tuning.promising_share * planner.leader.fitness
    ):
        return False
    burns = [own.burns[: found.model.layout.slot_count] for own in corrected(found).trajectories]
    plan = Plan.of_burns(planner.model, found.elements, burns)
    planner.consider(plan)
    planner.tidy(plan, planner.score_goal)
    if plan.penalty and -planner.leader.fitness < tuning.promising_share * score:
        search_about(planner, plan, planner.score_goal, 0, tuning.repair_nodes)
    return True


def _with_plans(population: Any, plans: list[NumericalPlan]) -> Any:
    """The best plan takes the place of the open-loop ones, or else of the worst member."""
    layout, leader = plans[-1].model.layout, plans[-1]
    rows = [row for row, vector in enumerate(population.get_x()) if layout.is_open_loop(vector)]
    fitness = population.get_f()[:, 0]
    row = min(rows, key=lambda row: fitness[row]) if rows else int(np.argmax(fitness))
    if rows or leader.fitness <= fitness[row] or len(population) > 1:
        population.set_x(row, leader.vector())
    return population

"""The search of orbits as a pygmo algorithm."""

import math
from typing import Any

import numpy as np

from overflight.models.constants import Floats
from overflight.problems.family import SETTLED
from overflight.problems.observation.planning.mission import model_behind
from overflight.problems.observation.planning.plan import Plan
from overflight.problems.observation.search.burn_search import BurnSearch
from overflight.problems.observation.search.exact.gap_rows import tasks_with_gaps
from overflight.problems.observation.search.exact.goal import linear_scores
from overflight.problems.observation.search.orbits.annealing import COST, FUEL, POINTS
from overflight.problems.observation.search.orbits.cycles import Cycle, is_complete, run_cycle, set_deadlines
from overflight.problems.observation.search.orbits.fleet import OrbitFleet
from overflight.problems.observation.search.orbits.patterns import search_elements, search_patterns
from overflight.problems.observation.search.orbits.requirements import REPEAT
from overflight.problems.observation.search.orbits.station_keeping import keep_station
from overflight.problems.observation.search.orbits.tuning import OrbitOptions, OrbitTuning

_SAME_POINTS = 1e-3
_AIMS = {"orbit_deadlines_s": "until_s", "orbit_gaps_s": "span_s"}
"""What each better plan tightens: its name in the state, and its field of a requirement."""


class OrbitSearch(BurnSearch):
    """Cycles of annealing, which start afresh or from a pool of the best that earlier ones ended with."""

    options_model = OrbitOptions
    tuning = OrbitTuning()

    def evolve(self, population: Any) -> Any:
        tuning = self.tuning
        if self.state.get(SETTLED, False):
            return population
        model, self._random, self._population = model_behind(population), np.random.default_rng(self.seed), population
        members = population.get_x()[np.argsort(population.get_f()[:, 0], kind="stable")]
        fleet = self._fleet = OrbitFleet(model, tuning.weights, members[0])
        fuels_kg = [satellite.fuel_kg for satellite in model.scenario.satellites]
        self._tank_kg = min(sum(fuels_kg), model.max_total_fuel_kg)
        if not (model.layout.free or self._tank_kg):
            return population
        self._pool = [model.layout.resized(own) for own in self.state.get("orbit_pool", ())]
        self._least_kg, self._share = self.state.get("orbit_best", np.array([math.inf, 0.0])).tolist()
        for name, field in _AIMS.items():
            fleet.table.requirements[field] = self.state.get(name, fleet.table.requirements[field])
        for vector in members[:2] if self.round_index else ():
            self._keep(vector)
        growth = (self.round_index + 1) ** self.options.growth
        until_s, flight_s = self.options.effort * growth, fleet.flight_s()
        cycle_s = min(tuning.moves_per_satellite * len(model.steered) * flight_s * growth, tuning.most_share * until_s)
        while fleet.spent_s < until_s - 0.3 * cycle_s and not self.state.get(SETTLED, False):
            self._run(self._next_cycle(min(cycle_s, until_s - fleet.spent_s), flight_s))
        self.state["orbit_pool"] = np.array(self._pool)
        self.state |= {name: fleet.table.requirements[field].copy() for name, field in _AIMS.items()}
        self.state["orbit_best"] = np.array([self._least_kg, self._share])
        return population

    def _next_cycle(self, effort_s: float, flight_s: float) -> Cycle:
        """This also puts the fleet where the cycle starts."""
        tuning = self.tuning
        fleet, random, seed = self._fleet, self._random, int(self._random.integers(2**30))
        has_orbits = bool(fleet.model.layout.free)
        is_exploring = has_orbits and self._share < 1 and self._least_kg == math.inf
        is_fresh = not self._pool or random.random() < (
            tuning.first_fresh_chance if is_exploring else tuning.fresh_chance
        )
        burns = self._tank_kg > 0 and (not has_orbits or (not is_fresh and random.random() < tuning.burn_chance))
        if is_fresh:
            fleet.scatter(random)
            if not has_orbits and tasks_with_gaps(fleet.model) and not self._pool and keep_station(fleet):
                self._hand_over(fleet.vector())
                is_fresh = False
            if has_orbits and random.random() < tuning.pattern_chance:
                fleet.reweigh(tuning.weights)
                search_patterns(
                    fleet, round(tuning.pattern_share * effort_s / (3 * flight_s * len(fleet.model.layout.free))), seed
                )
        else:
            fleet.load(self._pool[int(len(self._pool) * random.random() ** 2)])
            burns = burns or bool(fleet.manoeuvres["along_m_s"].any())
        hot, cold = tuning.fresh if is_fresh else tuning.burning if burns else tuning.reheated
        temperatures = self._between(*hot), cold
        if fleet.shares_elements:
            fleet.reweigh(tuning.weights)
            search_elements(fleet, temperatures, round(0.5 * effort_s / (4 * flight_s)), seed)
            temperatures, effort_s = (max(0.5 * temperatures[0], cold), cold), 0.5 * effort_s
        weights = tuning.weights._replace(
            near_km=tuning.weights.near_km * self._between(0.5, 1.3), undone=float(random.choice([0.0, 0.2]))
        )
        if self._share < tuning.far_from_all and self._pool:
            weights = weights._replace(undone=self._between(0.1, 1.0), hope=self._between(0.5, 3.0))
        return Cycle(
            weights,
            temperatures,
            effort_s,
            0.5 * burns,
            self._per_kg() * self._between(*(tuning.thrift if self._least_kg < math.inf else tuning.first_thrift)),
        )

    def _run(self, cycle: Cycle) -> None:
        fleet = self._fleet
        for vector in run_cycle(fleet, cycle, self.tuning, self._random):
            if self._hand_over(vector):
                self.state[SETTLED] = np.array(True)
                return
        if is_complete(fleet, fleet.standings[1]):
            self._least_kg = min(self._least_kg, fleet.standings[1, FUEL])
        self._share = max(
            self._share, fleet.standings[1, POINTS] / fleet.table.requirements["price"].sum(), bool(fleet.has_deadlines)
        )
        self._keep(fleet.vector())

    def _hand_over(self, vector: Floats) -> bool:
        """Put a plan into the population, unless all there are better. Returns whether no plan could be better."""
        model, population, is_best = self._fleet.model, self._population, False
        elements, manoeuvres = model.layout.unpack(vector)
        if not manoeuvres["along_m_s"].any():
            plan = Plan.coasting(model, elements)
            vector = plan.vector()
            counts = np.concatenate([own.counts[own.objective.needed] for own in plan.outcomes])
            is_capped = (
                None not in linear_scores(model) and not (self._fleet.table.requirements["demand"] == REPEAT).any()
            )
            is_best = is_capped and bool(counts.all()) and not (self._fleet.timed_tasks or plan.penalty)
        elif tasks_with_gaps(model):  # The decoder's trims would add a burn to most slots of a long watch.
            flown = Plan.from_vector(model, vector)
            untrimmed = Plan.of_burns(model, elements, [own.burns for own in flown.trajectories])
            vector = untrimmed.vector() if untrimmed.fitness <= flown.fitness + _SAME_POINTS else vector
        self._fleet.charge(len(model.fleet) * 100 * self._fleet.flight_s())
        fitness, others = float(population.problem.fitness(vector)[0]), population.get_f()[:, 0]
        # A plan with burns has yet to be refined, so it is let in beside one that has been.
        if fitness < others.max() or (len(others) > 2 and not model.layout.is_open_loop(vector)):
            population.set_xf(int(np.argmax(others)), vector, [fitness])
        self.offer(population.get_x()[population.best_idx()].copy)
        return is_best

    def _keep(self, vector: Floats) -> None:
        """The pool is in order of cost. Of plans that cost about the same, which are mostly one plan, it keeps one."""
        fleet, costs = self._fleet, []
        fleet.weights = self.tuning.weights
        for own in (*self._pool, vector):
            fleet.load(own)
            standing = fleet.standing(afresh=True)
            if fleet.timed_tasks and is_complete(fleet, standing):
                set_deadlines(fleet, own)
            costs.append(standing[COST] + self._per_kg() * standing[FUEL])
        order = np.unique(np.round(costs, 3), return_index=True)[1]
        self._pool = [(*self._pool, vector)[index] for index in order[: self.tuning.pool]]

    def _per_kg(self) -> float:
        by_tank = self.tuning.tank_cost / self._tank_kg if self._tank_kg else 0.0
        return max(by_tank, self.tuning.fuel_cost / self._least_kg) if self._least_kg else by_tank

    def _between(self, least: float, most: float) -> float:
        return math.exp(self._random.uniform(math.log(least), math.log(most)))

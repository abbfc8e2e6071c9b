"""The search for a design that keeps watch after its task has ended, from the best Walker patterns on.

1. Every Walker pattern is flown on a grid of inclinations and heights. A gap that a short watch has, a longer one has
   too, so only the pattern that is ahead is flown further. A long task therefore costs little more than a short one.
2. The best four patterns take random steps, and are annealed on a few days with a narrower swath.
3. A change is kept only if it is better over the task and also beyond it: for three times the task, at least 30 days
   in all and at most a year more. Where the gap is the score, the gap may grow by 9.5% in that time.

So a pattern with a shorter gap in the task is passed over if it fails soon after. The summary names it all the same.
"""

import contextlib
import itertools
import math
from typing import Any

import numpy as np

from overflight.models.constants import DAY_S, YEAR_S, Floats
from overflight.models.scheduler.chains import longest_gaps_s
from overflight.models.walker import WalkerPattern
from overflight.problems.family import NOMINEE, SETTLED, SearchAlgorithm
from overflight.problems.inputs.keys import SettingError
from overflight.problems.observation.claims.designs import WALKER, BestWalker
from overflight.problems.observation.loading.common_drift import with_common_drift
from overflight.problems.observation.loading.scenario import lasting_until, revised
from overflight.problems.observation.objectives.base import GapObjective
from overflight.problems.observation.planning.mission import model_behind
from overflight.problems.observation.planning.model import MissionModel, model_of
from overflight.problems.observation.planning.plan import Plan
from overflight.problems.observation.search.orbits.cycles import Cycle, run_cycle
from overflight.problems.observation.search.orbits.fleet import OrbitFleet
from overflight.problems.observation.search.orbits.flights import NODE
from overflight.problems.observation.search.orbits.horizons import Horizons, coasting_fleet
from overflight.problems.observation.search.orbits.tuning import OrbitOptions, OrbitTuning
from overflight.problems.observation.search.orbits.walker_sweep import walker_designs

_ELEMENTS = "lasting_elements"
_LOOKED_AT = 15  # of the best designs, for each further kind that is wanted


class WalkerSweep(SearchAlgorithm):
    """It only notes the best pattern, for the summary of a design that may drift as it likes."""

    def evolve(self, population: Any) -> Any:
        scenario = model_behind(population).scenario
        with contextlib.suppress(SettingError):  # Its orbits may have no height or inclination in common.
            common = model_of(revised(scenario, satellites=with_common_drift(scenario.satellites)))
            self._sweep(common, Horizons(common, must_last=False), 1)
        return population

    def _sweep(self, model: MissionModel, horizons: Horizons, count: int) -> list[Floats]:
        """The elements of up to so many of the best designs, which differ in their pattern or their direction."""
        fleet = horizons.fleets[0]
        designs = walker_designs(fleet, count > 1, 0.5 * (self.island % 2))
        elements = [own.elements(fleet) for own in designs]
        kinds: dict[tuple[WalkerPattern, bool], int] = {}
        for number, _ in itertools.islice(horizons.best_first(elements), _LOOKED_AT * (count - 1) + 1):
            kinds.setdefault((designs[number].pattern, designs[number].i_rad > 0.5 * math.pi), number)
        best = list(kinds.values())[:count]
        if best:
            outcome = Plan.coasting(model, free_elements(fleet, elements[best[0]])).outcomes[0]
            table, objective = outcome.accesses, outcome.objective.seen_as(GapObjective)
            gap_s = longest_gaps_s(table.target, table.time_s, objective.watches)[objective.needed].max()
            pattern, height_km, i_rad = designs[best[0]]
            self.state[WALKER] = np.array(BestWalker(*pattern, height_km, i_rad, gap_s, len(designs)))
        return [elements[number] for number in best]


class LastingSearch(WalkerSweep):
    """Random steps and annealing propose designs, and `Horizons` keeps one only if it is better for good."""

    options_model = OrbitOptions
    tuning = OrbitTuning()

    def evolve(self, population: Any) -> Any:
        model, random, tuning = model_behind(population), np.random.default_rng(self.seed), self.tuning
        horizons = self._horizons = Horizons(model, must_last=True)
        self._model, self._population, self._random = model, population, random
        members = population.get_x()[np.argsort(population.get_f()[:, 0], kind="stable")]
        starts = [*self.state.get(_ELEMENTS, ())] or self._sweep(model, horizons, tuning.patterns_kept)
        starts.append(self._elements_of(members[0]))
        self._pool = sorted(((horizons.rank(own), number, own) for number, own in enumerate(starts)))
        self._hand_over()
        annealed = self._annealed_fleet()
        until_s = horizons.spent_s + self.options.effort * (self.round_index + 1) ** self.options.growth
        while horizons.spent_s + annealed.spent_s < until_s and not self.state.get(SETTLED, False):
            place = int(len(self._pool) * random.random() ** 2)
            self._step_randomly(place, horizons.spent_s + tuning.stepping_s)
            if len(model.layout.free) > 1 and not self.state.get(SETTLED, False):
                self._anneal(annealed, place)
            self._pool.sort(key=lambda own: own[0])
        self.state[_ELEMENTS] = np.array([own for _, _, own in self._pool[: tuning.patterns_kept]])
        return population

    def _step_randomly(self, place: int, until_s: float) -> None:
        """In the height and the inclination, the whole pattern's place or spacing, or one satellite's place."""
        fleet, random, free = self._horizons.fleets[0], self._random, list(self._model.layout.free)
        least, most = (np.array([getattr(own, name) for own in fleet.members]) for name in ("least", "most"))
        while self._horizons.spent_s < until_s and not self.state.get(SETTLED, False):
            elements, kind = self._pool[place][2].copy(), random.random()
            steps = random.standard_normal(4) * self.tuning.step_sizes * 10 ** random.uniform(-1.5, 0.0)
            if kind < 0.4:
                elements[free, :NODE] += steps[:NODE]
            elif kind < 0.5:
                elements[free, NODE:] += random.uniform(0, math.tau, 2)
            elif kind < 0.75:
                elements[free, NODE:] += np.outer(np.linspace(-1, 1, len(free)), steps[NODE:])
            else:
                elements[random.choice(free), NODE:] += steps[NODE:]
            elements[:, NODE:] %= math.tau
            self._try(place, np.clip(elements, least, most))

    def _annealed_fleet(self) -> OrbitFleet:
        """On a short watch, with a narrower swath, so that it can't rest on passes that only just come off."""
        scenario, tuning = self._model.scenario, self.tuning
        spare_km = min(tuning.spare_km, tuning.spare_share * self._model.half_swath_km(self._model.layout.free[0]))
        margins = scenario.margins._replace(swath_km=scenario.margins.swath_km + spare_km)
        end_s = max(tuning.annealed_days * DAY_S, tuning.annealed_gaps * float(self._aims_s(0).max()))
        return coasting_fleet(lasting_until(revised(scenario, margins=margins), min(end_s, YEAR_S)), tuning.weights)

    def _aims_s(self, place: int) -> Floats:
        fleet = self._horizons.fleets[-1]
        spans_s: Floats = fleet.table.requirements["span_s"]
        return np.minimum(spans_s, self._pool[place][0][0]) if self._model.objective(0).shortens_gaps else spans_s

    def _anneal(self, fleet: OrbitFleet, place: int) -> None:
        tuning, random = self.tuning, self._random
        fleet.elements[:] = self._pool[place][2]
        shorter = random.uniform(*tuning.shorter_gaps) if self._model.objective(0).shortens_gaps else 1.0
        fleet.table.requirements["span_s"] = shorter * self._aims_s(place)
        hot = math.exp(random.uniform(*np.log(tuning.lasting[0])))
        cycle = Cycle(tuning.weights, (hot, min(hot, tuning.lasting[1])), tuning.lasting_cycle_s, 0.0, 0.0)
        for vector in run_cycle(fleet, cycle, tuning, random):
            self._try(place, self._elements_of(vector))
        self._try(place, fleet.elements.copy())

    def _elements_of(self, vector: Floats) -> Floats:
        """Of a vector for any horizon."""
        fleet = self._horizons.fleets[0]
        own, count = fleet.vector(), fleet.model.layout.element_count
        own[:count] = vector[:count]
        fleet.load(own)
        return fleet.elements.copy()

    def _try(self, place: int, elements: Floats) -> None:
        to_beat, best = self._pool[place][0], min(own[0] for own in self._pool)
        if (rank := self._horizons.rank(elements, to_beat)) < to_beat:
            self._pool[place] = rank, self._pool[place][1], elements
            if rank < best:
                self._hand_over()

    def _hand_over(self) -> None:
        rank, _, elements = min(self._pool, key=lambda own: own[0])
        plan = Plan.coasting(self._model, free_elements(self._horizons.fleets[0], elements))
        vector, population = plan.vector(), self._population
        population.set_x(int(population.get_f().argmax()), vector)
        self.state[NOMINEE] = vector
        self.offer(vector.copy)
        objective = plan.outcomes[0].objective
        if not objective.shortens_gaps and not any(rank[:2]) and plan.outcomes[0].counts[objective.needed].all():
            self.state[SETTLED] = np.array(True)


def free_elements(fleet: OrbitFleet, elements: Floats) -> Floats:
    """As a decision vector has them."""
    fleet.elements[:] = elements
    return fleet.vector()[: fleet.model.layout.element_count]

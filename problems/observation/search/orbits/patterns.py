"""Free orbits as pygmo problems: all their elements, or the few numbers of a Walker pattern or a repeating track."""

import math
from typing import Any

import numpy as np
import pygmo

from overflight.models.constants import Floats
from overflight.models.secular import secular_rates
from overflight.problems.observation.search.orbits.annealing import COST
from overflight.problems.observation.search.orbits.fleet import OrbitFleet
from overflight.problems.observation.search.orbits.flights import HEIGHT, INCLINATION, NODE, PHASE

_POPULATION, _LEAST_GENERATIONS = 24, 2
_REPEAT_DAYS = (1, 2, 3)
_TEMPERATURE_STEPS, _MOVES_PER_RANGE = 10, 4


class _FleetProblem:
    """The fitness is the fleet's cost, for which only the satellites that have moved are flown again."""

    def __init__(self, fleet: OrbitFleet):
        self.fleet = fleet

    def __deepcopy__(self, memo: dict[int, object]) -> Any:
        return self  # pygmo copies a problem often, and the tables are large

    def place(self, x: Floats) -> None:
        raise NotImplementedError

    def fitness(self, x: Floats) -> list[float]:
        self.place(x)
        return [float(self.fleet.standing()[COST])]


class ElementsProblem(_FleetProblem):
    """A variable for each element that has a range."""

    def __init__(self, fleet: OrbitFleet):
        super().__init__(fleet)
        layout, self._vector = fleet.model.layout, fleet.vector()
        self._places = np.flatnonzero(np.less(*layout.bounds)[: layout.element_count])

    def get_bounds(self) -> tuple[Floats, Floats]:
        least, most = self.fleet.model.layout.bounds
        return least[self._places], most[self._places]

    def start(self) -> Floats:
        return self._vector[self._places]

    def place(self, x: Floats) -> None:
        self._vector[self._places] = x
        self.fleet.load(self._vector)


class PatternProblem(_FleetProblem):
    """All satellites have one height and inclination, as far as their limits allow, and are evenly spaced.

    The variables run from 0 to 1. They are the four elements of the first satellite, the number of planes, the arc that
    their nodes span, and the phasing between planes. A phasing in its upper half asks for one repeating ground track.
    """

    def get_bounds(self) -> tuple[Floats, Floats]:
        return np.zeros(7), np.ones(7)

    def place(self, x: Floats) -> None:
        fleet, planet = self.fleet, self.fleet.model.scenario.planet
        first = fleet.members[fleet.planes[0][0]]
        height_km, i_rad, node_rad, phase_rad = first.least + x[:4] * (first.most - first.least)
        count, repeats = len(fleet.planes), x[6] > 0.5
        planes = count if repeats or any(len(own) > 1 for own in fleet.planes) else min(1 + int(x[4] * count), count)
        step_rad, phasing_rad = math.pi * (1 + min(2 * x[5], 1.0)) / planes, math.tau * int(2 * x[6] * planes) / count
        if repeats:
            heights_km = np.linspace(first.least[HEIGHT], first.most[HEIGHT], 2)
            per_day = [
                _revolutions_per_day(secular_rates(planet, planet.radius_km + own, 0.0, i_rad), planet.rotation_rad_s)
                for own in heights_km
            ]
            days = _REPEAT_DAYS[min(int(x[4] * len(_REPEAT_DAYS)), len(_REPEAT_DAYS) - 1)]
            revolutions = round(np.interp(height_km, heights_km, per_day) * days) / days
            height_km = np.interp(revolutions, per_day[::-1], heights_km[::-1])
            step_rad, phasing_rad = days * step_rad, -days * step_rad * revolutions
        for number, own in enumerate(fleet.planes):
            plane, share = number % planes, (number // planes) / math.ceil(count / planes)
            for place, satellite in enumerate(own):
                elements, member = fleet.elements[satellite], fleet.members[satellite]
                elements[HEIGHT], elements[INCLINATION] = height_km, i_rad
                elements[NODE] = (node_rad + plane * step_rad) % math.tau
                elements[PHASE] = (phase_rad + plane * phasing_rad + math.tau * (share + place / len(own))) % math.tau
                elements[:] = np.clip(elements, member.least, member.most)


def search_patterns(fleet: OrbitFleet, evaluations: int, seed: int) -> None:
    """By self-adaptive differential evolution. The fleet is left in the best pattern."""
    problem, generations = PatternProblem(fleet), max(evaluations // _POPULATION - 1, _LEAST_GENERATIONS)
    population = pygmo.population(problem, _POPULATION, seed=seed)
    problem.place(pygmo.algorithm(pygmo.sade(generations, ftol=0, seed=seed)).evolve(population).champion_x)


def search_elements(fleet: OrbitFleet, temperatures: tuple[float, float], evaluations: int, seed: int) -> None:
    """By pygmo's simulated annealing, which moves one element at a time, and so also a plane that several share."""
    problem = ElementsProblem(fleet)
    population = pygmo.population(problem, seed=seed)
    population.push_back(problem.start())
    ranges = max(evaluations // (_TEMPERATURE_STEPS * _MOVES_PER_RANGE * len(problem.start())), 1)
    annealing = pygmo.simulated_annealing(*temperatures, _TEMPERATURE_STEPS, ranges, _MOVES_PER_RANGE, 0.3, seed)
    problem.place(pygmo.algorithm(annealing).evolve(population).champion_x)


def _revolutions_per_day(rates: Any, rotation_rad_s: float) -> float:
    """A day is one turn of the Earth under the plane."""
    node_rad_s, perigee_rad_s, anomaly_rad_s = rates
    return float((perigee_rad_s + anomaly_rad_s) / (rotation_rad_s - node_rad_s))

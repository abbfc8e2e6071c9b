"""The whole mission as one pygmo problem: the tasks' impulse sequences end to end, and the sum of their scores."""

from typing import Any

import numpy as np

from overflight.models.constants import Floats
from overflight.models.rocket import delta_v_between
from overflight.problems.batch import BatchFitness
from overflight.problems.errors import InputError
from overflight.problems.observation.planning.flying import find_accesses, propagate
from overflight.problems.observation.planning.layout import layout_of
from overflight.problems.observation.planning.model import MissionModel, model_of
from overflight.problems.observation.planning.planes import draw_elements
from overflight.problems.observation.planning.scheduling import mission_schedules, preferred_in
from overflight.problems.observation.planning.scoring import fuel_charge, penalty_of, scored
from overflight.problems.observation.scenario import Scenario

_FIRST_IMPULSE_SHARE = 0.5  # of the fuel that it may use, which a satellite's random first sequence burns


class MissionProblem(BatchFitness):
    """The decision vector is laid out in `layout`."""

    def __init__(self, scenario: Scenario):
        self.scenario = scenario

    def get_bounds(self) -> tuple[Floats, Floats]:
        return layout_of(self.scenario).bounds

    def fitness(self, x: Floats) -> list[float]:
        model, vector = model_of(self.scenario), np.clip(x, *self.get_bounds())
        trajectories = propagate(model, vector)
        accesses = find_accesses(model, trajectories)
        schedules = mission_schedules(model, accesses, preferred_in(model, vector))
        costs = penalty_of(model, trajectories) + fuel_charge(model, trajectories)
        return [costs - sum(scored(model, own).value for own in schedules)]

    def get_name(self) -> str:
        return "observation mission"


def model_behind(population: Any) -> MissionModel:
    """That of a `pygmo.population`'s problem."""
    problem = population.problem.extract(MissionProblem)
    if problem is None:
        raise InputError("this algorithm plans observation campaigns only")
    return model_of(problem.scenario)


def coasting_vector(scenario: Scenario) -> Floats:
    """No impulse at all. Free satellites get an arbitrary plane and phase that reach the targets."""
    layout = layout_of(scenario)
    vector = np.zeros(layout.schedule_place.stop)
    vector[: layout.element_count] = draw_elements(scenario, np.random.default_rng(0))
    return vector


def first_vectors(scenario: Scenario, count: int, seed: int) -> Floats:
    """Sequences that a search can start from: the one that it must beat, which coasts, and small random impulses."""
    layout, random = layout_of(scenario), np.random.default_rng(seed)
    vectors = [coasting_vector(scenario)]
    fuel_kg = sum(satellite.fuel_kg for satellite in scenario.satellites)
    allowed = min(scenario.limits.max_total_fuel_kg / fuel_kg, 1.0) if fuel_kg else 0.0
    while len(vectors) < count:
        _, manoeuvres = layout.unpack(vectors[0])
        for own, satellite in zip(manoeuvres, scenario.satellites, strict=True):
            burnt_share = allowed * satellite.fuel_kg / (satellite.fuel_kg + satellite.dry_kg)
            whole_m_s = abs(delta_v_between(1 - burnt_share, 1.0, 1e3 * satellite.exhaust_km_s))
            size_m_s = min(2 * _FIRST_IMPULSE_SHARE * whole_m_s / len(own), layout.max_impulse_m_s)
            own["delay_s"] = random.uniform(0, 0.05, len(own)) * np.diff(layout.edges_s)
            own["along_m_s"] = random.uniform(-0.5, 1, len(own)) * size_m_s  # more often up than down, against drag
        vectors.append(layout.pack(draw_elements(scenario, random), manoeuvres))
    return np.array(vectors[:count])

"""Thrusters whose burns are over within a minute. Such a fleet is planned with impulses, which then become burns."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
import pygmo

from overflight.models.constants import Floats
from overflight.models.propagator.burns import Burn, impulses_m_s
from overflight.models.propagator.spacecraft import Spacecraft, earliest_burn_s, largest_burn_m_s
from overflight.models.records import Records
from overflight.models.rocket import mass_after
from overflight.problems.family import NOMINEE, SETTLED, SearchAlgorithm
from overflight.problems.observation.decoding.correction import corrected
from overflight.problems.observation.loading.scenario import revised
from overflight.problems.observation.planning.layout import TIME_DECIMALS
from overflight.problems.observation.planning.mission import MissionProblem, model_behind
from overflight.problems.observation.planning.model import GAP_MARGIN_S, MissionModel
from overflight.problems.observation.planning.plan import NumericalPlan, Plan
from overflight.problems.observation.satellites import Thruster
from overflight.problems.observation.search.exact.goal import linear_scores
from overflight.problems.observation.search.exact.made_passes import made_passes
from overflight.problems.observation.search.exact.planner import Planner
from overflight.problems.observation.search.exact.program import Effort
from overflight.problems.observation.search.exact.tuning import ExactTuning
from overflight.problems.observation.search.nesting import state_under, take_if_better, with_state_under

IS_OUTGROWN = "impulses_outgrown"
"""In the state: true once the impulses have no more to give, or their plan can't be flown as it is."""
_PREFIX = "impulses/"
_LONGEST_BURN_S, _LATER_S = 60.0, 0.2
_SAME_SCORE, _KEPT_SCORE = 1e-4, 0.99


def burns_like_impulses(model: MissionModel) -> bool:
    """Whether the fleet has thrusters, and each is strong and has no rule beyond its thrust."""
    pairs = zip(model.numerical_fleet, model.scenario.satellites, strict=True)
    engines = [(own, body) for own, body in pairs if own.has_thruster]
    return bool(engines) and all(
        own.burn_s(own.mass_kg, largest_burn_m_s(own, own.mass_kg)) <= _LONGEST_BURN_S
        and body.thruster == Thruster(own.thrust_n)
        and not body.power
        for own, body in engines
    )


class WithImpulses(SearchAlgorithm):
    """A round of the search `options` on the same job with no thruster. It keeps that job's population in its state."""

    has_stages = True

    def evolve(self, population: Any) -> Any:
        model, state = model_behind(population), state_under(_PREFIX, self.state)
        satellites = tuple(replace(own, thruster=None) for own in model.scenario.satellites)
        others = pygmo.population(MissionProblem(revised(model.scenario, satellites=satellites)), 0, seed=self.seed)
        for vector in state.pop("vectors", population.get_x()):
            others.push_back(vector)
        if population.get_f().min() < state.pop("fitness", -math.inf):  # a migrant
            take_if_better(others, population.get_x()[population.get_f().argmin()])
        search = self.options(state)
        search.stage_runner = self.stage_runner
        others = search.evolve(others)
        impulsive, best = model_behind(others), others.get_x()[others.get_f().argmin()]
        plans = [self._with_burns(model, impulsive, own) for own in (*search.state.get("plans", ()), best)]
        for plan in plans:
            take_if_better(population, plan.vector())
        least_score = -others.get_f().min() - (1 - _KEPT_SCORE) * abs(others.get_f().min())
        is_outgrown = search.state.get(SETTLED, False) or -population.get_f().min() < least_score
        own = {"vectors": others.get_x(), "fitness": population.get_f().min(keepdims=True)}
        self.state = with_state_under(_PREFIX, self.state, search.state | own) | {IS_OUTGROWN: np.array(is_outgrown)}
        if "plans" in search.state:
            self.state |= {"plans": np.array([plan.vector() for plan in plans]), NOMINEE: plans[0].vector()}
        return population

    def _with_burns(self, model: MissionModel, impulsive: MissionModel, vector: Floats) -> NumericalPlan:
        """If the burns lose a look that the impulses made, they are planned anew for the same passes."""
        given = Plan.from_vector(impulsive, vector)
        given = given if impulsive.layout.is_open_loop(vector) else corrected(given)
        pairs = zip(model.numerical_fleet, given.trajectories, strict=True)
        burns = [_centred(own, flight.burns[: model.layout.slot_count]) for own, flight in pairs]
        plan = replace(Plan.of_burns(model, given.elements, burns), preferred=given.preferred)
        if plan.fitness <= given.fitness + _SAME_SCORE * abs(given.fitness) or None in linear_scores(model):
            return plan
        planner = Planner([plan], Effort(), np.random.default_rng(self.seed), ExactTuning())
        dues_s = np.minimum([own.finish_s + _LATER_S for own in given.outcomes], planner.score_goal.dues_s)
        planner.hold(plan, made_passes(given), range(len(burns)), dues_s)
        return planner.leader


def _centred(spacecraft: Spacecraft, impulses: Records[Burn]) -> Records[Burn]:
    """Each burn has its middle at its impulse, or as soon after as the rules allow."""
    burns, mass_kg, last_s = impulses.copy(), spacecraft.mass_kg, -math.inf
    for index, size_m_s in enumerate(np.linalg.norm(impulses_m_s(burns), axis=1).tolist()):
        duration_s = spacecraft.burn_s(mass_kg, size_m_s)
        time_s = earliest_burn_s(spacecraft, last_s, max(burns["time_s"][index] - 0.5 * duration_s, 0.0))
        burns["time_s"][index] = time_s = round(time_s + 10.0**-TIME_DECIMALS, TIME_DECIMALS)
        mass_kg, last_s = (
            mass_after(mass_kg, 1e-3 * size_m_s, spacecraft.exhaust_km_s),
            time_s + duration_s + GAP_MARGIN_S,
        )
    return burns

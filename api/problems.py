"""A campaign as pygmo problems, for searches of your own."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

import pygmo
from numpy.typing import ArrayLike

from overflight.api.arguments import SolutionSource, files_of, known_vector, mission_vector, smooth_encoding, within
from overflight.api.solutions import Solution
from overflight.models.constants import Floats
from overflight.optim.campaign import Campaign, CampaignSource, as_campaign
from overflight.optim.decoding import attempt_vector
from overflight.optim.derived_problems import DerivedProblem, Term, figure_problem
from overflight.problems.errors import InputError

if TYPE_CHECKING:
    from overflight.problems.observation.planning.figures import Evaluation


def problem(
    campaign: CampaignSource,
    task: int | None = None,
    *,
    mission: ArrayLike | None = None,
    objectives: Sequence[Term] = (),
    constraints: Sequence[Term] = (),
    smooth: bool = False,
) -> Any:
    """The `pygmo.problem` of the mission, or of one task, counted from 1. Raises `InputError`.

    A task starts where the tasks before it in the vector `mission` end. By default they only coast. Objectives and
    constraints are fields of what `evaluate` gives, or functions of that. `smooth` gives genes that search better.
    """
    loaded, goals, limits = as_campaign(campaign), _terms(objectives), _terms(constraints)
    if task is not None:
        if goals or limits or smooth:
            raise InputError("objectives, constraints and smooth are for the whole mission, and not for one task")
        return pygmo.problem(_task_problem(loaded, task, mission))
    own = loaded.family.problem(loaded.scenario)
    if goals or limits:
        own = figure_problem(loaded.family, loaded.scenario, goals or ["score"], limits)
    if smooth and (encoding := smooth_encoding(loaded)):
        own = DerivedProblem.of(own).in_genes(encoding)
    return pygmo.problem(own)


def decode(
    campaign: CampaignSource, vector: ArrayLike, task: int | None = None, *, mission: ArrayLike | None = None
) -> Solution:
    """Turn a vector of `problem(campaign, task, mission=mission)` into a solution, and verify it."""
    loaded = as_campaign(campaign)
    if task is None:
        whole = mission_vector(loaded, "vector", vector)
    else:
        of_task = _task_problem(loaded, task, mission)
        whole = of_task.mission_vector(within("vector", vector, pygmo.problem(of_task).get_bounds()))
    outcome = attempt_vector(loaded.family, loaded.scenario, whole)
    return Solution(outcome.files, outcome.verdict, loaded, whole)


def encode(campaign: CampaignSource, solution: SolutionSource) -> Floats:
    """The vector of `problem(campaign)` that `decode` turns back into this solution. Raises `InputError`."""
    loaded = as_campaign(campaign)
    if (vector := known_vector(loaded, solution)) is not None:
        return vector
    verdict = loaded.family.verify(loaded.scenario, files := files_of(loaded, solution))
    if not verdict.valid:
        raise InputError(f"solution: it is not valid under this campaign: {verdict.faults[0]}")
    return loaded.family.encode(loaded.scenario, files)


def evaluate(campaign: CampaignSource, vector: ArrayLike) -> "Evaluation":
    """A vector's figures in the search's own model. They are estimates: `decode` gives the verified ones."""
    loaded = as_campaign(campaign)
    evaluation: Evaluation = loaded.family.figures(loaded.scenario).estimated(mission_vector(loaded, "vector", vector))
    return evaluation


def _terms(terms: Sequence[Term] | Term | None) -> list[Term]:
    return list(terms) if isinstance(terms, Iterable) and not isinstance(terms, str) else [terms] if terms else []


def _task_problem(campaign: Campaign, task: int, mission: ArrayLike | None) -> Any:
    family, scenario = campaign.family, campaign.scenario
    family.check_task(scenario, task)
    if mission is None:
        return family.task_problem(scenario, task - 1, family.first_vectors(scenario, 1, 0)[0])
    return family.task_problem(scenario, task - 1, mission_vector(campaign, "mission", mission))

"""A campaign as pygmo problems, for searches of your own."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pygmo
from numpy.typing import ArrayLike

from overflight.models.constants import Floats
from overflight.optim.campaign import Campaign, as_campaign
from overflight.optim.decoding import attempt
from overflight.problems.errors import InputError
from overflight.problems.family import SolutionFiles, Verdict


@dataclass(frozen=True)
class Solution:
    files: SolutionFiles | None
    """The text of each solution file, by name. None if the vector can't be flown."""
    verdict: Verdict


def problem(campaign: Campaign | str | Path, task: int | None = None, *, mission: ArrayLike | None = None) -> Any:
    """The `pygmo.problem` of the mission, or of one task, counted from 1. Raises `InputError`.

    A task starts where the tasks before it in the vector `mission` end. By default they only coast.
    """
    loaded = as_campaign(campaign)
    if task is None:
        return pygmo.problem(loaded.family.problem(loaded.scenario))
    return pygmo.problem(_task_problem(loaded, task, mission))


def decode(
    campaign: Campaign | str | Path, vector: ArrayLike, task: int | None = None, *, mission: ArrayLike | None = None
) -> Solution:
    """Turn a vector of `problem(campaign, task, mission=mission)` into a solution, and verify it."""
    loaded = as_campaign(campaign)
    checked = _checked("vector", vector, problem(loaded, task, mission=mission))
    if task is not None:
        checked = _task_problem(loaded, task, mission).mission_vector(checked)
    family, scenario = loaded.family, loaded.scenario
    files, verdict, _ = attempt(family, scenario, lambda: family.decode(scenario, checked))
    return Solution(files, verdict)


def _task_problem(campaign: Campaign, task: int, mission: ArrayLike | None) -> Any:
    family, scenario = campaign.family, campaign.scenario
    family.check_task(scenario, task)
    if mission is None:
        return family.task_problem(scenario, task - 1, family.first_vectors(scenario, 1, 0)[0])
    return family.task_problem(scenario, task - 1, _checked("mission", mission, problem(campaign)))


def _checked(name: str, vector: ArrayLike, of_problem: Any) -> Floats:
    """Some of pygmo's algorithms step outside the bounds, and such a vector stands for the nearest one inside."""
    try:
        numbers = np.array(vector, np.float64)
    except (TypeError, ValueError):
        raise InputError(f"{name}: expected a sequence of numbers") from None
    if numbers.shape != (of_problem.get_nx(),):
        raise InputError(f"{name}: expected {of_problem.get_nx():,} numbers in a row, and its shape is {numbers.shape}")
    if not np.isfinite(numbers).all():
        raise InputError(f"{name}: entry {np.argmin(np.isfinite(numbers))} is not a finite number")
    inside: Floats = np.clip(numbers, *of_problem.get_bounds())
    return inside

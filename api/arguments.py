"""The forms in which a caller may give a folder, a solution or a vector."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pygmo
from numpy.typing import ArrayLike

from overflight.api.solutions import Solution
from overflight.models.constants import Floats
from overflight.optim.campaign import Campaign
from overflight.optim.derived_problems import DerivedProblem
from overflight.optim.errors import NoSolutionError
from overflight.optim.run import Run
from overflight.optim.solution_files import read_solution
from overflight.problems.encoding import Encoding
from overflight.problems.errors import InputError
from overflight.problems.family import SolutionFiles
from overflight.problems.inputs.old_formats import LAST_OLD_FORMAT

SolutionSource = Solution | Run | SolutionFiles | str | Path


def as_path(name: str, value: Any) -> Path:
    if isinstance(value, Run):
        return value.folder
    if not isinstance(value, str | os.PathLike):
        raise InputError(f"{name}: expected a path, and not a {type(value).__name__}")
    return Path(value)


def solution_of_run(run: Run) -> Solution:
    if not (solutions := run.state.result.solutions):
        raise NoSolutionError(f"{run.folder} has no verified solution after {run.rounds_done} rounds")
    return Solution(solutions[0].files, solutions[0].verdict, run.campaign, solutions[0].vector)


def files_of(campaign: Campaign, solution: SolutionSource) -> SolutionFiles:
    names = campaign.family.solution_names
    if isinstance(solution, str | os.PathLike):
        return read_solution(campaign.family, Path(solution))
    files: Any = solution_of_run(solution) if isinstance(solution, Run) else solution
    if isinstance(files, Solution) and (files := files.files) is None:
        raise InputError("solution: it has no files, as its vector can't be flown")
    if not isinstance(files, Mapping):
        raise InputError(f"solution: expected a Solution, a Run, their files or a path, not a {type(files).__name__}")
    if not all(isinstance(files.get(name), str) for name in names):
        raise InputError(f"solution: the {campaign.family.name} problem needs the text of {' and '.join(names)}")
    return files


def known_vector(campaign: Campaign, solution: SolutionSource) -> Floats | None:
    """The one that it was decoded from, if that was under the same scenario."""
    own = solution_of_run(solution) if isinstance(solution, Run) else solution
    if not isinstance(own, Solution) or own._vector is None or not own.campaign:
        return None
    return own._vector.copy() if _is_same(own.campaign.scenario, campaign.scenario) else None


def smooth_encoding(campaign: Campaign) -> Encoding | None:
    lowest = DerivedProblem.of(campaign.family.problem(campaign.scenario)).bounds[0]
    return campaign.family.encoding(campaign.scenario, lowest, slice(None))


def mission_vector(campaign: Campaign, name: str, vector: ArrayLike) -> Floats:
    """Its length tells a vector of the smooth problem from one of the plain."""
    bounds, numbers = pygmo.problem(campaign.family.problem(campaign.scenario)).get_bounds(), _numbers(name, vector)
    encoding = smooth_encoding(campaign) if numbers.shape != bounds[0].shape else None
    if encoding and numbers.shape == encoding.bounds[0].shape:
        return encoding.vector(within(name, numbers, encoding.bounds))
    if numbers.ndim == 1 and len(numbers) < len(bounds[0]):  # an earlier release's has no schedule
        numbers = campaign.family.upgraded(campaign.scenario, numbers[None], LAST_OLD_FORMAT)[0]
    return within(name, numbers, bounds)


def within(name: str, vector: ArrayLike, bounds: tuple[Floats, Floats]) -> Floats:
    """Some of pygmo's algorithms step outside the bounds, and such a vector stands for the nearest one inside."""
    numbers = _numbers(name, vector)
    if numbers.shape != bounds[0].shape:
        raise InputError(f"{name}: expected {len(bounds[0]):,} numbers in a row, and its shape is {numbers.shape}")
    if not np.isfinite(numbers).all():
        raise InputError(f"{name}: entry {np.argmin(np.isfinite(numbers))} is not a finite number")
    inside: Floats = np.clip(numbers, *bounds)
    return inside


def _numbers(name: str, vector: ArrayLike) -> Floats:
    try:
        return np.array(vector, np.float64)
    except (TypeError, ValueError):
        raise InputError(f"{name}: expected a sequence of numbers, and not a {type(vector).__name__}") from None


def _is_same(scenario: Any, other: Any) -> bool:
    try:
        return scenario is other or bool(scenario == other)
    except ValueError:  # it holds arrays
        return False

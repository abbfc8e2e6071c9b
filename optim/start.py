"""What a run starts from. An earlier run, a solution and a vector all become a checkpoint, which the new run keeps."""

import logging
from dataclasses import replace
from pathlib import Path

import numpy as np
import pygmo

from overflight.models.constants import Floats
from overflight.optim.campaign import Campaign, load_campaign
from overflight.optim.checkpoint_format import FORMAT, DamagedCheckpointError, decode, encode, is_checkpoint
from overflight.optim.checkpoints import FOLDER_NAME, newest_checkpoint
from overflight.optim.decoding import plain_verdict
from overflight.optim.input_paths import MANIFEST_NAME
from overflight.optim.run_folder import read_manifest
from overflight.optim.solution_files import read_solution
from overflight.optim.state import IslandState, RunState, VerifiedSolution
from overflight.problems.errors import InputError
from overflight.problems.family import SolutionFiles
from overflight.problems.inputs.memory import MemoryInput, content_in_memory

log = logging.getLogger(__name__)


def with_start_checked(campaign: Campaign) -> Campaign:
    """The campaign, with `search.start_from` naming the checkpoint that a new run will copy.

    Its settings are those that the checkpoint's vectors need.
    """
    if (path := campaign.search.start_from) is None:
        return campaign
    try:
        return starting_from_path(campaign, path)
    except InputError as error:
        raise campaign.document.error(("search", "start_from"), str(error)) from None


def starting_from_path(campaign: Campaign, path: Path) -> Campaign:
    """A run folder, a checkpoint, or a solution."""
    if _is_solution(campaign, path):
        return starting_from_solution(campaign, read_solution(campaign.family, path), None, str(path))
    folder = None if path.is_file() or content_in_memory(path) else path
    path = _checkpoint_in(folder, campaign.family.name) if folder else path
    earlier = read_start(path)
    islands = fitted_start(campaign, earlier).islands
    ours = pygmo.problem(campaign.family.problem(campaign.scenario)).get_nx()
    if islands and (length := islands[0].vectors.shape[1]) != ours:
        raise InputError(f"that run's decision vectors have {length} entries, and this scenario's have {ours}")
    needed = dict(campaign.family.settings_of_format(earlier.written_format or FORMAT))
    if (own_folder := folder or path.parent.parent).joinpath(MANIFEST_NAME).is_file():
        # Its campaign has them even if it only started from an old run.
        keys = {key for old in range(1, FORMAT) for key in campaign.family.settings_of_format(old)}
        theirs = load_campaign(own_folder).settings if keys else None
        needed = {key: getattr(theirs, key) for key in keys}
    settings = campaign.settings.model_copy(update=needed)
    return replace(campaign, settings=settings, search=campaign.search.model_copy(update={"start_from": path}))


def fitted_start(campaign: Campaign, earlier: RunState) -> RunState:
    """A vector's length may depend on what the campaigns differ in, so the family may fit even those of today."""
    state, problem = earlier.upgraded(campaign.family, campaign.scenario), campaign.family.problem(campaign.scenario)
    if state.islands and state.islands[0].vectors.shape[1] != len(problem.get_bounds()[0]):
        return replace(state, written_format=FORMAT).upgraded(campaign.family, campaign.scenario)
    return state


def starting_from_solution(campaign: Campaign, files: SolutionFiles, vector: Floats | None, name: str) -> Campaign:
    """With no vector that can hold it, the solution only stands until it is beaten."""
    verdict = campaign.family.verify(campaign.scenario, files)
    if not verdict.valid:
        raise InputError(f"{name} is no valid solution of this campaign: {verdict.faults[0]}")
    try:
        vector = campaign.family.encode(campaign.scenario, files) if vector is None else vector
    except InputError as error:
        log.warning("the search can't build on %s, which stands until it is beaten: %s", name, error)
    return starting_from(campaign, vector, VerifiedSolution(dict(files), plain_verdict(verdict), vector=vector))


def starting_from(campaign: Campaign, vector: Floats | None, solution: VerifiedSolution | None) -> Campaign:
    islands = () if vector is None else (IslandState(vector[np.newaxis], np.zeros(1), ()),)
    path = MemoryInput.of("the start", "start.npz", encode(RunState(islands, solution), ""))
    return replace(campaign, search=campaign.search.model_copy(update={"start_from": path}))


def read_start(path: Path) -> RunState:
    try:
        return decode(content_in_memory(path) or path.read_bytes(), path)[0]
    except DamagedCheckpointError as error:
        raise InputError(f"{path} is neither a run folder nor a whole checkpoint ({error})") from None


def _is_solution(campaign: Campaign, path: Path) -> bool:
    if path.is_dir():
        is_run = (path / MANIFEST_NAME).exists() or (path / FOLDER_NAME).exists()
        return not is_run and any((path / name).is_file() for name in campaign.family.solution_names)
    return path.is_file() and path.suffix.lower() not in (".npz", ".yaml", ".yml") and not is_checkpoint(path)


def _checkpoint_in(folder: Path, problem: str) -> Path:
    if (theirs := read_manifest(folder).problem) != problem:
        raise InputError(f"{folder} is a run of the {theirs} problem, not of {problem}")
    checkpoint = newest_checkpoint(folder)
    if checkpoint is None:
        raise InputError(f"{folder} has no checkpoint yet")
    return checkpoint.path

"""The front of a search with several objectives: its verified solutions, and a run folder for each."""

import hashlib
import shutil
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from overflight.optim.campaign import Campaign
from overflight.optim.checkpoints import FOLDER_NAME, write_checkpoint
from overflight.optim.decoding import concluded
from overflight.optim.input_paths import CAMPAIGN_NAME, MANIFEST_NAME
from overflight.optim.run import Run
from overflight.optim.run_folder import INPUTS, StopRule, created, read_manifest
from overflight.optim.settings import SearchSettings
from overflight.optim.solution_files import write_result
from overflight.optim.start import starting_from
from overflight.optim.state import RunState, VerifiedSolution
from overflight.optim.storage import LOCK_NAME
from overflight.problems.family import Verdict

FRONT_NAME, REPORT_NAME = "front", "report.html"


class FrontPoint(NamedTuple):
    folder: str
    """Its run, from the folder of the front's page."""
    verdict: Verdict
    figures: dict[str, float]
    """What is traded, by name."""

    @property
    def numbers(self) -> dict[str, float]:
        """For a table: those, and the delta-v where the family has one."""
        return self.figures | {name: value for name, value in self.verdict.figures.items() if name == "dv_m_s"}


def front_points(run: Run) -> list[FrontPoint]:
    """In order of the first objective, the best first."""
    if not run.state.front:
        return []
    campaign, count = run.campaign, len(run.state.front[0].objectives)
    names = campaign.search.objectives or tuple(f"objective_{number}" for number in range(1, count + 1))
    maximised = campaign.family.figures(campaign.scenario).maximised if campaign.search.objectives else ()
    signs = [-1 if name in maximised else 1 for name in names]
    return [
        FrontPoint(
            f"{FRONT_NAME}/{_name(own)}",
            own.verdict,
            {name: sign * value for name, sign, value in zip(names, signs, own.objectives, strict=True)},
        )
        for own in run.state.front
    ]


def write_front_runs(run: Run) -> None:
    """Each is a run of the default search that starts from its solution, and has had no round yet."""
    folder, wanted = run.folder / FRONT_NAME, {_name(own): own for own in run.state.front}
    for stale in folder.glob("*/") if wanted else ():
        if stale.name not in wanted and _is_untouched(stale, run.campaign):
            shutil.rmtree(stale, ignore_errors=True)
    for name, solution in wanted.items():
        _write_run(folder / name, run, solution)


def _write_run(folder: Path, run: Run, solution: VerifiedSolution) -> None:
    campaign = run.campaign
    if not (folder / MANIFEST_NAME).exists():
        search = SearchSettings.model_validate(dict(campaign.family.default_search))
        own = starting_from(replace(campaign, search=search), solution.vector, solution)
        with created(folder, own, StopRule(rounds=search.rounds, wall_s=search.budget)):
            pass
    if not (folder / FOLDER_NAME).exists():
        state = concluded(campaign, RunState(best=solution, baseline=run.baseline))
        write_result(state, folder)
        write_checkpoint(folder, state, read_manifest(folder).digest)


def _name(solution: VerifiedSolution) -> str:
    """It stays the same while other points come and go."""
    digest = hashlib.sha256("".join(solution.files.values()).encode()).hexdigest()[:6]
    return "-".join([*(f"{abs(value):.4g}" for value in solution.objectives[:2]), digest])


def _is_untouched(folder: Path, campaign: Campaign) -> bool:
    """Whether nobody has searched on in it, or left a file there."""
    ours = {
        MANIFEST_NAME,
        CAMPAIGN_NAME,
        LOCK_NAME,
        INPUTS.name,
        FOLDER_NAME,
        REPORT_NAME,
        *campaign.family.solution_names,
    }
    rounds = [path.name for path in (folder / FOLDER_NAME).glob("*")]
    return {path.name for path in folder.iterdir()} <= ours and rounds == ["round-000000.npz"]

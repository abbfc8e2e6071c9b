"""A run folder as its readers see it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cache, partial
from pathlib import Path
from typing import Any

from overflight.optim.campaign import Campaign, load_campaign
from overflight.optim.checkpoints import newest_checkpoint
from overflight.optim.failures import Failure
from overflight.optim.run_folder import CAMPAIGN_NAME, Manifest, check_unedited, read_manifest
from overflight.optim.state import RoundRecord, RunState
from overflight.optim.storage import is_locked
from overflight.problems.errors import InputError
from overflight.problems.family import SolutionFiles, Verdict
from overflight.problems.inputs.names import one_line
from overflight.problems.registry import family_named, family_names


@dataclass(frozen=True, eq=False)
class Run:
    """A run as it stood at its newest checkpoint when it was opened."""

    folder: Path
    manifest: Manifest = field(repr=False)
    state: RunState = field(repr=False)
    _load_campaign: Callable[[], Campaign] = field(repr=False)

    @property
    def campaign(self) -> Campaign:
        """The folder's own copy of the campaign. Raises `InputError` if that or an input was edited."""
        return self._load_campaign()

    @property
    def rounds_done(self) -> int:
        return self.state.rounds_done

    @property
    def files(self) -> SolutionFiles | None:
        """The best verified solution: the text of each of its files, by name."""
        return next((own.files for own in self.state.result.solutions), None)

    @property
    def verdict(self) -> Verdict | None:
        """Of the best verified solution."""
        return next((own.verdict for own in self.state.result.solutions), None)

    @property
    def baseline(self) -> Verdict | None:
        """Of doing nothing, where the family has such a solution."""
        return self.state.baseline

    @property
    def bound(self) -> Mapping[str, Any]:
        """The figures that no solution within `scope` beats, up to `error_percent`. Empty where none is known."""
        own = self.state.result.conclusion
        return {**own.bound, "scope": own.scope, "error_percent": own.error_percent} if own.bound else {}

    @property
    def failures(self) -> tuple[Failure, ...]:
        """The stages that failed, and whose work was lost."""
        return self.state.failures

    @property
    def history(self) -> tuple[RoundRecord, ...]:
        return self.state.history

    @property
    def is_finished(self) -> bool:
        """Whether it has nothing left to gain, or has reached its goal. A budget that is used up sets that goal."""
        rounds = self.manifest.goal.rounds
        return self.state.is_settled or (rounds is not None and self.rounds_done >= rounds)

    @property
    def running(self) -> bool:
        """Whether a process is searching in the folder now."""
        return is_locked(self.folder)


def open_run(folder: str | Path) -> Run:
    """Read a run folder, changing nothing in it. This works while the run goes on. Raises `InputError`."""
    folder = Path(folder)
    manifest = read_manifest(folder)
    checkpoint = newest_checkpoint(folder)
    if checkpoint and checkpoint.run_digest != manifest.digest:
        raise InputError(f"{checkpoint.path} belongs to another run: its campaign or inputs differ from this folder's")
    state = _with_claims_upgraded(checkpoint.state, manifest.problem) if checkpoint else RunState()
    return Run(folder, manifest, state, cache(partial(_own_campaign, folder.absolute(), manifest)))


def _with_claims_upgraded(state: RunState, problem: str) -> RunState:
    """A folder opens even where its family is not installed."""
    if (written := state.written_format) is None or problem not in family_names():
        return state
    family = family_named(problem)
    state = state.with_states(lambda own: family.upgraded_state(own, written))
    return replace(state, conclusion=family.upgraded_conclusion(state.conclusion, written))


def _own_campaign(folder: Path, manifest: Manifest) -> Campaign:
    check_unedited(folder, manifest)
    return replace(load_campaign(folder / CAMPAIGN_NAME), name=one_line(manifest.campaign))

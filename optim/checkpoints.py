"""The checkpoints of a run folder: the newest, and the one before it to fall back on."""

import logging
import re
from pathlib import Path
from typing import NamedTuple

from overflight.optim.checkpoint_format import DamagedCheckpointError, decode, encode
from overflight.optim.state import RunState
from overflight.optim.storage import write_atomically
from overflight.problems.errors import InputError

FOLDER_NAME = "checkpoints"
_FILE_NAME = re.compile(r"round-(\d+)\.npz")

log = logging.getLogger(__name__)


class Checkpoint(NamedTuple):
    path: Path
    state: RunState
    run_digest: str


def write_checkpoint(run_folder: Path, state: RunState, run_digest: str) -> None:
    """Older checkpoints go only once this one is on the disk, so a failure at any point leaves a good one."""
    folder = run_folder / FOLDER_NAME
    folder.mkdir(exist_ok=True)
    write_atomically({folder / f"round-{state.rounds_done:06d}.npz": encode(state, run_digest)})
    for number, path in _paths_by_round(folder).items():
        if number not in (state.rounds_done, state.rounds_done - 1):
            path.unlink()


def newest_checkpoint(run_folder: Path) -> Checkpoint | None:
    """The newest checkpoint that is whole, or None if the run has none yet. Safe while the run goes on."""
    folder = run_folder / FOLDER_NAME
    while True:
        paths = _paths_by_round(folder)
        try:
            return _first_whole([paths[number] for number in sorted(paths, reverse=True)], folder)
        except FileNotFoundError:
            if _paths_by_round(folder) == paths:
                raise


def _first_whole(paths: list[Path], folder: Path) -> Checkpoint | None:
    damage: list[str] = []
    for path in paths:
        try:
            state, run_digest = decode(path.read_bytes(), path)
        except DamagedCheckpointError as error:
            damage.append(f"{path} is damaged ({error})")
        else:
            for message in damage:
                log.warning("%s; falling back to %s", message, path.name)
            return Checkpoint(path, state, run_digest)
    if damage:
        raise InputError(
            f"{'; '.join(damage)}. No checkpoint is whole: remove {folder} to repeat the run from its start."
        )
    return None


def _paths_by_round(folder: Path) -> dict[int, Path]:
    return {int(match[1]): path for path in folder.glob("*.npz") if (match := _FILE_NAME.fullmatch(path.name))}

"""Making a self-contained run folder, and its manifest `run.json`."""

import contextlib
import hashlib
import json
import os
import shutil
from collections.abc import Iterable, Iterator
from datetime import datetime
from importlib.metadata import version
from itertools import count
from pathlib import Path

from pydantic import BaseModel, ValidationError

from overflight.optim.campaign import Campaign
from overflight.optim.checkpoint_format import FORMAT, check_format
from overflight.optim.input_paths import CAMPAIGN_NAME, MANIFEST_NAME, with_paths
from overflight.optim.machine import Machine, this_machine
from overflight.optim.storage import LOCK_NAME, locked, naming, sync_folder, write_atomically
from overflight.problems.errors import InputError
from overflight.problems.inputs.keys import KeyPath
from overflight.problems.inputs.memory import content_in_memory
from overflight.problems.inputs.sidecars import names_of_copies
from overflight.problems.inputs.yaml_file import dump_yaml

INPUTS = Path("inputs")


class StopRule(BaseModel, frozen=True):
    """When a run stops: at whichever of these comes first. Both count from the run's first start."""

    rounds: int | None = None
    wall_s: float | None = None


class Manifest(BaseModel, frozen=True):
    format: int
    release: str
    campaign: str
    problem: str
    seed: int
    goal: StopRule
    sha256: dict[str, str]
    """Of the campaign and of each input, by its path within the folder."""
    machine: Machine | None = None

    @property
    def digest(self) -> str:
        return _sha256(json.dumps(self.sha256, sort_keys=True).encode())


def default_folder(campaign: Campaign) -> Path:
    stem = f"run-{campaign.name}-{datetime.now():%Y%m%d-%H%M%S}"
    return Path("results") / _unused_name(stem, {path.name for path in Path("results").glob("run-*")})


def check_free(folder: Path) -> None:
    if (folder / MANIFEST_NAME).exists():
        raise InputError(
            f"{folder} already holds a run. Choose another folder, or go on with: overflight resume {folder}"
        )
    if folder.exists() and (not folder.is_dir() or any(path.name != LOCK_NAME for path in folder.iterdir())):
        raise InputError(f"{folder} exists and is not an empty folder. A run overwrites nothing: choose another.")


@contextlib.contextmanager
def created(folder: Path, campaign: Campaign, goal: StopRule) -> Iterator[None]:
    """Make the run folder, and hold its lock. A new folder appears whole or not at all."""
    check_free(folder)
    contents = _contents(campaign, goal)
    draft = folder if folder.exists() else folder.with_name(f".{folder.name}.{os.getpid()}.partial")
    with contextlib.ExitStack() as stack:
        with naming(folder), _removed_unless(draft == folder, draft):
            draft.mkdir(parents=True, exist_ok=True)
            stack.enter_context(locked(draft))
            check_free(folder)
            (draft / INPUTS).mkdir(exist_ok=True)
            for path, content in contents.items():
                write_atomically({draft / path: content})
            if draft != folder:
                draft.rename(folder)
                sync_folder(folder.parent)
        yield


@contextlib.contextmanager
def _removed_unless(is_kept: bool, draft: Path) -> Iterator[None]:
    try:
        yield
    finally:
        if not is_kept:
            shutil.rmtree(draft, ignore_errors=True)


def read_manifest(folder: Path) -> Manifest:
    path = folder / MANIFEST_NAME
    if not path.is_file():
        cause = f"it holds no {MANIFEST_NAME}" if folder.is_dir() else "there is no such folder"
        raise InputError(f"{folder} is not a run folder: {cause}")
    try:
        fields = json.loads(path.read_bytes())
        check_format(fields["format"], path)
        return Manifest.model_validate(fields)
    except (json.JSONDecodeError, UnicodeDecodeError, KeyError, TypeError, ValidationError) as error:
        raise InputError(f"{path} is damaged: {str(error).splitlines()[0]}") from error


def write_manifest(folder: Path, manifest: Manifest) -> None:
    write_atomically({folder / MANIFEST_NAME: _as_bytes(manifest)})


def check_unedited(folder: Path, manifest: Manifest) -> None:
    for name, digest in manifest.sha256.items():
        path = folder / name
        if not path.is_file() or _sha256(path.read_bytes()) != digest:
            raise InputError(
                f"{path} was {'edited' if path.is_file() else 'removed'} after the run began, so the run's results no"
                f" longer belong to it. Restore it, or begin a new run with --set search.start_from={folder}"
            )


def check_not_own_file(folder: Path, manifest: Manifest, path: Path, also: Iterable[str] = ()) -> None:
    """Refuse to write over something that the run needs, or a file of the folder that is named in `also`."""
    own = [folder / name for name in (MANIFEST_NAME, LOCK_NAME, *manifest.sha256, *also)]
    if path.resolve() in [file.resolve() for file in (*own, *folder.glob("checkpoints/*"))]:
        raise InputError(f"{path} is part of the run itself: choose another name")


def _contents(campaign: Campaign, goal: StopRule) -> dict[Path, bytes]:
    """Every file of a new run folder, the manifest last."""
    derived = campaign.family.derived_inputs(campaign.scenario)
    contents = {INPUTS / name: text.encode() for name, text in derived.items()}
    copies: dict[Path, Path] = {}

    def copied(key: KeyPath, path: Path) -> Path:
        if path not in copies:
            names = names_of_copies(path, {taken.name for taken in contents})
            copies[path] = INPUTS / next(iter(names))
            contents.update({INPUTS / name: content_in_memory(own) or own.read_bytes() for name, own in names.items()})
        return copies[path]

    resolved = {
        "problem": campaign.family.name,
        "description": campaign.description,
        "scenario": with_paths(campaign.settings, copied).model_dump(mode="json", by_alias=True),
        "search": with_paths(campaign.search, copied).model_dump(mode="json"),
        "executor": campaign.executor.model_dump(mode="json", exclude_unset=True),
    }
    contents[Path(CAMPAIGN_NAME)] = dump_yaml(resolved).encode()
    manifest = Manifest(
        format=FORMAT,
        release=version("overflight"),
        campaign=campaign.name,
        problem=campaign.family.name,
        seed=campaign.search.seed,
        goal=goal,
        sha256={path.as_posix(): _sha256(content) for path, content in contents.items()},
        machine=this_machine(),
    )
    return contents | {Path(MANIFEST_NAME): _as_bytes(manifest)}


def _unused_name(stem: str, taken: set[str]) -> str:
    """A name that differs from those taken by more than case, as the folder may move to a system that ignores it."""
    folded = {name.casefold() for name in taken}
    names = (stem if number == 1 else f"{stem}-{number}" for number in count(1))
    return next(name for name in names if name.casefold() not in folded)


def _as_bytes(manifest: Manifest) -> bytes:
    return (manifest.model_dump_json(indent=2) + "\n").encode()


def _sha256(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()

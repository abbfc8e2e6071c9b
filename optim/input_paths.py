"""The input files that a block of settings names: its values of type `Path`, at any depth."""

import json
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel

from overflight.problems.inputs.keys import KeyPath
from overflight.problems.inputs.old_formats import LAST_OLD_FORMAT, OldFolder

Block = TypeVar("Block", bound=BaseModel)

MANIFEST_NAME = "run.json"
CAMPAIGN_NAME = "campaign.yaml"


def input_paths(settings: BaseModel) -> dict[KeyPath, Path]:
    """Every input file, by its key within `settings`."""
    found: dict[KeyPath, Path] = {}
    with_paths(settings, found.setdefault)
    return found


def old_folder_of(campaign_path: Path | None) -> OldFolder | None:
    """If this is the campaign of a run folder whose inputs are read as they once were."""
    if campaign_path is None or campaign_path.name != CAMPAIGN_NAME:
        return None
    try:
        manifest = json.loads(campaign_path.with_name(MANIFEST_NAME).read_bytes())
        inputs = {campaign_path.absolute().parent / name for name in manifest["sha256"]}
        return OldFolder(manifest["format"], inputs) if manifest["format"] <= LAST_OLD_FORMAT else None
    except (OSError, ValueError, LookupError, TypeError):
        return None


def with_paths(settings: Block, change: Callable[[KeyPath, Path], Path]) -> Block:
    """A copy of `settings` in which each path is `change(key, path)`."""
    changed: Block = _changed(settings, (), change)
    return changed


def _changed(value: Any, key: KeyPath, change: Callable[[KeyPath, Path], Path]) -> Any:
    if isinstance(value, Path):
        return change(key, value)
    if isinstance(value, BaseModel):
        old = {name: getattr(value, name) for name in type(value).model_fields}
        new = _changed(old, key, change)
        return value.model_copy(update={name: new[name] for name in old if new[name] != old[name]})
    if isinstance(value, dict):
        return {name: _changed(item, (*key, name), change) for name, item in value.items()}
    if type(value) in (list, tuple):
        return type(value)(_changed(item, (*key, index), change) for index, item in enumerate(value))
    return value

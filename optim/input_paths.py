"""The input files that a block of settings names: its values of type `Path`, at any depth."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel

from overflight.problems.inputs.keys import KeyPath

Block = TypeVar("Block", bound=BaseModel)


def input_paths(settings: BaseModel) -> dict[KeyPath, Path]:
    """Every input file, by its key within `settings`."""
    found: dict[KeyPath, Path] = {}
    with_paths(settings, found.setdefault)
    return found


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

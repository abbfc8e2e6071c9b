"""A campaign as plain values that remember where each was written."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from copy import deepcopy
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from overflight.problems.errors import InputError
from overflight.problems.inputs.keys import KeyPath, SettingError, dotted
from overflight.problems.inputs.validation import explain, flags_taken_as_numbers, keys_wanting_text

ModelT = TypeVar("ModelT", bound=BaseModel)

_MOST_FAULTS_SHOWN = 8


@dataclass(frozen=True)
class Document:
    path: Path
    data: dict[str, Any]
    """Only dict, list, str, int, float, bool and None."""
    lines: Mapping[KeyPath, int] = field(default_factory=dict)
    """The line, from 1, of every key and list item."""
    spellings: Mapping[KeyPath, str] = field(default_factory=dict)
    """How each number and truth value was written, for where text turns out to be wanted."""
    overridden: tuple[KeyPath, ...] = ()
    """The keys that `--set` gave."""
    from_python: tuple[KeyPath, ...] = ()
    """The blocks that were given as Python's values. The empty key is the whole campaign."""
    working_folder: Path = field(default_factory=Path.cwd)
    """When it was read."""

    def is_from_python(self, key: KeyPath) -> bool:
        return any(key[: len(block)] == block for block in self.from_python)

    def is_overridden(self, key: KeyPath) -> bool:
        return any(key[: len(override)] == override for override in self.overridden)

    def folder_of(self, key: KeyPath) -> Path:
        """The folder that a relative path at `key` starts from."""
        return self.working_folder if self.is_overridden(key) else (self.working_folder / self.path).parent

    def where(self, key: KeyPath) -> str:
        """The file, line and key. A key that is absent gets the line of the nearest block around it."""
        if self.is_overridden(key) or (key not in self.lines and self._holds_override(key)):
            return f"{'the override' if self.is_from_python(key) else '--set'} {dotted(key)}"
        for length in range(len(key), 0, -1):
            if key[:length] in self.lines:
                return f"{self.path}, line {self.lines[key[:length]]}, {dotted(key)}"
        return f"{self.path}, {dotted(key)}" if key else str(self.path)

    def error(self, key: KeyPath, cause: str) -> InputError:
        return InputError(f"{self.where(key)}: {cause}")

    @contextmanager
    def locating(self, at: KeyPath = ()) -> Iterator[None]:
        """Give a `SettingError`, whose key starts from the block `at`, its file and line."""
        try:
            yield
        except SettingError as error:
            raise self.error((*at, *error.key), error.cause) from None

    def validate(self, model: type[ModelT], at: KeyPath = ()) -> ModelT:
        """The block at `at` as a `model`. An absent or empty block leaves every default."""
        block = deepcopy(_value_at(self.data, at))
        block = {} if block is None else block
        while True:
            try:
                settings = model.model_validate(block)
            except ValidationError as error:
                if self._restore_text(block, at, keys_wanting_text(error, block)):
                    continue
                faults = explain(error, model, block)
            else:
                faults = list(flags_taken_as_numbers(settings, block))
                if not faults:
                    return settings
            messages = [f"{self.where((*at, *fault.key))}: {fault.cause}" for fault in faults[:_MOST_FAULTS_SHOWN]]
            if len(faults) > _MOST_FAULTS_SHOWN:
                messages.append(f"There are {len(faults) - _MOST_FAULTS_SHOWN} more faults.")
            raise InputError("\n".join(messages))

    def _holds_override(self, key: KeyPath) -> bool:
        return bool(key) and any(override[: len(key)] == key for override in self.overridden)

    def _restore_text(self, block: Any, at: KeyPath, keys: set[KeyPath]) -> bool:
        """Put back the spelling of numbers where text is wanted, as in `name: 007`. Returns whether there were any."""
        restored = False
        for key in keys:
            spelling = self.spellings.get((*at, *key))
            if key and spelling is not None and isinstance(_value_at(block, key), int | float):
                _value_at(block, key[:-1])[key[-1]] = spelling
                restored = True
        return restored


def _value_at(value: Any, key: KeyPath) -> Any:
    for part in key:
        try:
            value = value[part]
        except (LookupError, TypeError):
            return None
    return value

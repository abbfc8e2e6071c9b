"""`--set KEY=VALUE`: changes to a campaign, from the command line or from Python."""

import re
from collections.abc import Iterable, Mapping
from copy import deepcopy
from dataclasses import replace
from typing import Any, NamedTuple, cast

from overflight.problems.errors import InputError
from overflight.problems.inputs.document import Document
from overflight.problems.inputs.keys import KeyPath, dotted, quoted
from overflight.problems.inputs.python_values import plain
from overflight.problems.inputs.yaml_file import MAX_DEPTH, YamlNode, compose, unfold

_KEY = re.compile(r"[\w-]+(\.[\w-]+|\[[0-9]+\])*")
_INDEX = re.compile(r"[0-9]{1,9}")

Overrides = str | Iterable[str] | Mapping[str, Any]
"""Text as for `--set`, or values by their keys."""


class Override(NamedTuple):
    key: KeyPath
    value: Any
    spellings: Mapping[KeyPath, str] | None = None
    """None if Python gave the value."""


def parse_override(assignment: str) -> tuple[KeyPath, Any]:
    """The key and value of `KEY=VALUE`. List items count from 0, as in `tasks.0.days` or `tasks[0].days`."""
    return _of_text(assignment)[:2]


def parsed_overrides(overrides: Overrides | None) -> list[Override]:
    if isinstance(overrides, Mapping):
        return [_of_value(name, value) for name, value in overrides.items()]
    if overrides is None or isinstance(overrides, str):
        return [_of_text(overrides)] if overrides else []
    items = list(overrides) if isinstance(overrides, Iterable) else [overrides]
    if strays := [item for item in items if not isinstance(item, str | Override)]:
        raise InputError(f"overrides: expected text such as 'search.seed=2', or a mapping, and not {strays[0]!r:.60}")
    return [item if isinstance(item, Override) else _of_text(item) for item in items]


def apply_overrides(document: Document, overrides: Overrides | Iterable[Override]) -> Document:
    """A copy of the document with each applied in turn. The index after a list's last adds an item."""
    document = replace(document, data=deepcopy(document.data))
    for key, value, spellings in parsed_overrides(cast(Overrides, overrides)):
        _assign(document.data, key, deepcopy(value))
        kept = {other: text for other, text in document.spellings.items() if other[: len(key)] != key}
        from_python = (*document.from_python, key) if spellings is None else document.from_python
        overridden, spellings = (*document.overridden, key), {**kept, **(spellings or {})}
        document = replace(document, spellings=spellings, overridden=overridden, from_python=from_python)
    return document


def _of_text(assignment: str) -> Override:
    name, equals, value = (part.strip() for part in assignment.partition("="))
    if not equals or not (key := _key(name)):
        raise InputError(f"--set {quoted(assignment)}: expected KEY=VALUE, such as scenario.tasks[0].days=3.")
    # Only brackets and quotes are YAML's syntax here, so that a path may hold '#', ': ' or '*'.
    node = compose(value, f"--set {name}") if value.startswith(("[", "{", '"', "'")) else None
    spellings: dict[KeyPath, str] = {}
    return Override(key, unfold(node or YamlNode(value, is_plain=True), key, {}, spellings), spellings)


def _of_value(name: object, value: Any) -> Override:
    if not isinstance(name, str) or not (key := _key(name)):
        raise InputError(f"overrides: {name!r:.60} is not a key such as 'scenario.tasks[0].days'")
    return Override(key, plain(value, key))


def _key(name: str) -> KeyPath:
    """Empty if the name is no key."""
    parts = re.findall(r"[\w-]+", name) if _KEY.fullmatch(name) else []
    return tuple(int(part) if _INDEX.fullmatch(part) else part for part in parts) if len(parts) <= MAX_DEPTH else ()


def _assign(block: Any, key: KeyPath, value: Any) -> None:
    for depth, part in enumerate(key):
        fault = f"--set {dotted(key)}: {dotted(key[:depth]) or 'the campaign'}"
        if isinstance(block, list):
            if not isinstance(part, int):
                raise InputError(
                    f"{fault} is a list. Say which item, from 0: {dotted((*key[:depth], 0, *key[depth:]))}."
                )
            if part > len(block):
                raise InputError(f"{fault} has {len(block)} items in the file, and they count from 0.")
            if part == len(block):
                block.append(None)
        elif not isinstance(block, dict):
            raise InputError(f"{fault} is a single value, with no keys or items in it.")
        elif isinstance(part, int):
            raise InputError(f"{fault} is a block of keys, not a list.")
        else:
            block.setdefault(part, None)
        if depth == len(key) - 1:
            block[part] = value
        elif block[part] is None:
            block[part] = [] if isinstance(key[depth + 1], int) else {}
        block = block[part]

"""`--set KEY=VALUE`: changes to a campaign from the command line."""

import re
from collections.abc import Iterable
from copy import deepcopy
from dataclasses import replace
from typing import Any

from overflight.problems.errors import InputError
from overflight.problems.inputs.document import Document
from overflight.problems.inputs.keys import KeyPath, dotted, quoted
from overflight.problems.inputs.yaml_file import MAX_DEPTH, YamlNode, compose, unfold

_KEY = re.compile(r"[\w-]+(\.[\w-]+|\[[0-9]+\])*")
_INDEX = re.compile(r"[0-9]{1,9}")


def parse_override(assignment: str) -> tuple[KeyPath, Any]:
    """The key and value of `KEY=VALUE`. List items count from 0, as in `tasks.0.days` or `tasks[0].days`."""
    key, node = _parse(assignment)
    return key, unfold(node, key, {}, {})


def apply_overrides(document: Document, assignments: Iterable[str]) -> Document:
    """A copy of the document with each `KEY=VALUE` applied in turn. The index after a list's last adds an item."""
    data, spellings, overridden = deepcopy(document.data), dict(document.spellings), document.overridden
    for assignment in assignments:
        key, node = _parse(assignment)
        spellings = {other: text for other, text in spellings.items() if other[: len(key)] != key}
        _assign(data, key, unfold(node, key, {}, spellings))
        overridden = (*overridden, key)
    return replace(document, data=data, spellings=spellings, overridden=overridden)


def _parse(assignment: str) -> tuple[KeyPath, YamlNode]:
    name, equals, value = (part.strip() for part in assignment.partition("="))
    parts = re.findall(r"[\w-]+", name)
    if not equals or not _KEY.fullmatch(name) or len(parts) > MAX_DEPTH:
        raise InputError(f"--set {quoted(assignment)}: expected KEY=VALUE, such as scenario.tasks[0].days=3.")
    key = tuple(int(part) if _INDEX.fullmatch(part) else part for part in parts)
    # Only brackets and quotes are YAML's syntax here, so that a path may hold '#', ': ' or '*'.
    node = compose(value, f"--set {name}") if value.startswith(("[", "{", '"', "'")) else None
    return key, node or YamlNode(value, is_plain=True)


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

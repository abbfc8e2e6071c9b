"""YAML that means what it looks like.

ruamel.yaml parses the syntax. Values are built here from its events, by the core schema of YAML 1.2 (section 10.3), so
that no tag makes an object, every key keeps its line, and the limits apply before an alias is expanded.
"""

import io
import json
import logging
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML, events
from ruamel.yaml.error import MarkedYAMLError, YAMLError

from overflight.problems.errors import InputError
from overflight.problems.inputs.document import Document
from overflight.problems.inputs.keys import KeyPath, quoted
from overflight.problems.inputs.text import MEGABYTE, decode, read_bytes

MAX_YAML_BYTES = MEGABYTE
MAX_VALUES = 50_000
"""With aliases expanded. A run folder's campaign, which spells out every default, has about 60 for a satellite."""
MAX_DEPTH = 32

_LONGEST_NUMBER = 100
_NULL = re.compile(r"|~|null|Null|NULL")
_TRUTH = re.compile(r"true|True|TRUE|false|False|FALSE")
_INTEGER = re.compile(r"[-+]?[0-9]+(_[0-9]{3})*")
_PREFIXED_INTEGER = re.compile(r"0x[0-9a-fA-F]+|0o[0-7]+")
_FLOAT = re.compile(r"[-+]?(\.[0-9]+|[0-9]+(_[0-9]{3})*(\.[0-9]*)?)([eE][-+]?[0-9]+)?")
_NOT_FINITE = re.compile(r"[-+]?\.(inf|Inf|INF)|\.(nan|NaN|NAN)")
_STANDARD_TAG = "tag:yaml.org,2002:"
_HARMLESS_TAGS = {_STANDARD_TAG + name for name in ("str", "int", "float", "bool", "null", "map", "seq", "timestamp")}
_MERGE_KEY = "<<"
_FILE_NAME = re.compile(r"[^\W\d][\w-]*\.\w+")
"""Text that needs no quotes."""


@dataclass
class YamlNode:
    """A value as written. An alias is the very node of its anchor, so it takes no room until `unfold`."""

    content: "str | list[YamlNode] | dict[str, YamlNode]"
    is_plain: bool = False
    """A scalar without quotes, which may be a number."""
    lines: dict[str | int, int] = field(default_factory=dict)
    """The line of each key or item."""


def read_yaml(path: Path | str) -> Document:
    text, warnings = decode(read_bytes(path, MAX_YAML_BYTES), str(path))
    for warning in warnings:
        logging.getLogger(__name__).warning(warning)
    return parse_yaml(text, path)


def parse_yaml(text: str, path: Path | str) -> Document:
    """The document in `text`, which must be a block of keys. `path` is for messages and for relative paths."""
    root = compose(text, str(path))
    if root is None or root.content == "":
        raise InputError(f"{path}: the file is empty.")
    if not isinstance(root.content, dict):
        found = "a list" if isinstance(root.content, list) else quoted(root.content)
        raise InputError(f"{path}: expected keys such as 'problem: observation', found {found}.")
    lines: dict[KeyPath, int] = {}
    spellings: dict[KeyPath, str] = {}
    return Document(Path(path), unfold(root, (), lines, spellings), lines, spellings)


def dump_yaml(data: Any) -> str:
    """Plain values as YAML that `parse_yaml` reads back unchanged."""
    writer = YAML(typ="safe", pure=True)
    writer.default_flow_style = False
    writer.width = MAX_YAML_BYTES
    writer.representer.sort_base_mapping_type_on_output = False
    writer.representer.ignore_aliases = lambda _: True
    writer.representer.represent_data = _quoting_lookalikes(writer.representer)
    stream = io.StringIO()
    writer.dump(data, stream)
    return stream.getvalue().replace("\xa0", "\\_")  # within double quotes, as all unprintable text is


def _quoting_lookalikes(representer: Any) -> Any:
    """The representer's `represent_data`, but with escapes for text that this reader alone would take otherwise."""
    represent = representer.represent_data

    def represent_data(value: Any) -> Any:
        if isinstance(value, str) and (_resolve(value) != value or not value.isprintable()):
            return representer.represent_scalar(_STANDARD_TAG + "str", value, style='"')
        return represent(value)

    return represent_data


def with_texts_replaced(text: str, replacements: Mapping[str, str]) -> str:
    """Valid YAML with some scalars replaced, and its comments and layout kept."""
    text = _with_plain_blanks(text)
    scalars = [event for event in YAML(typ="safe", pure=True).parse(text) if isinstance(event, events.ScalarEvent)]
    for event in reversed(scalars):
        if (new := replacements.get(event.value, event.value)) != event.value:
            start, end = event.start_mark.index, event.end_mark.index
            anchor = f"&{event.anchor} " if event.anchor else ""
            spelling = new if _FILE_NAME.fullmatch(new) else json.dumps(new, ensure_ascii=False)
            line_end = "\n" if event.style in ("|", ">") else ""
            text = text[:start] + anchor + spelling + line_end + text[end:]
    return text


def compose(text: str, source: str) -> YamlNode | None:
    """The one document in `text`, checked against the limits; None if there is none."""
    text = _with_plain_blanks(text)
    try:
        return _Composer(YAML(typ="safe", pure=True).parse(text), source).document()
    except MarkedYAMLError as error:
        raise _syntax_error(error, text, source) from None
    except InputError:
        raise
    except (YAMLError, AssertionError, ValueError, OverflowError) as error:  # the last three: bad directives or escapes
        raise InputError(f"{source}: this is not valid YAML: {str(error).splitlines()[0]}.") from None


def unfold(node: YamlNode, key: KeyPath, lines: dict[KeyPath, int], spellings: dict[KeyPath, str]) -> Any:
    """The node as plain values. Notes, below `key`, every line and the spelling of what is not text."""
    lines.update({(*key, part): line for part, line in node.lines.items()})
    if isinstance(node.content, dict):
        return {name: unfold(inner, (*key, name), lines, spellings) for name, inner in node.content.items()}
    if isinstance(node.content, list):
        return [unfold(inner, (*key, index), lines, spellings) for index, inner in enumerate(node.content)]
    value = _resolve(node.content) if node.is_plain else node.content
    if isinstance(value, int | float):
        spellings[key] = node.content
    return value


def _resolve(spelling: str) -> str | int | float | bool | None:
    """A plain scalar's value. Beyond the core schema, `10_000` and a typographic minus make numbers too."""
    if len(spelling) > _LONGEST_NUMBER:
        return spelling
    if _NULL.fullmatch(spelling):
        return None
    if _TRUTH.fullmatch(spelling):
        return spelling.lower() == "true"
    number = spelling.replace("−", "-").replace("–", "-")
    if _INTEGER.fullmatch(number):
        return int(number)
    if _PREFIXED_INTEGER.fullmatch(number):
        return int(number, 0)
    if _FLOAT.fullmatch(number):
        return float(number)
    return float(number.replace(".", "")) if _NOT_FINITE.fullmatch(number) else spelling


class _Composer:
    def __init__(self, stream: Iterator[Any], source: str):
        self._stream = stream
        self._source = source
        self._values = 0
        self._anchors: dict[str, tuple[YamlNode, int, int]] = {}
        """Each with the count of values in it, and how deep they go."""
        self._deepest = 0

    def document(self) -> YamlNode | None:
        root = None
        for event in self._stream:
            if isinstance(event, events.DocumentStartEvent):
                node = self._node(next(self._stream), depth=0)
                if root is None or root.content == "":
                    root = node
                elif node.content != "":
                    raise self._error(event, "a second document starts here, and a file holds one. Remove the '---'.")
        return root

    def _error(self, event: Any, cause: str) -> InputError:
        return InputError(f"{self._source}, line {_line(event)}: {cause}")

    def _count(self, event: Any, values: int, depth: int) -> None:
        self._values += values
        self._deepest = max(self._deepest, depth)
        if self._values > MAX_VALUES:
            raise self._error(
                event, f"the file passes the limit of {MAX_VALUES:,} values, counting what aliases repeat."
            )
        if depth > MAX_DEPTH:
            raise self._error(event, f"blocks and lists are nested deeper than the limit of {MAX_DEPTH}.")

    def _node(self, event: Any, depth: int) -> YamlNode:
        if isinstance(event, events.AliasEvent):
            if event.anchor not in self._anchors:
                raise self._error(event, f"no finished block above has the anchor {quoted('&' + event.anchor)}.")
            node, values, height = self._anchors[event.anchor]
            self._count(event, values, depth + height)
            return node
        if event.tag is not None and event.tag not in _HARMLESS_TAGS:
            raise self._error(event, f"the tag {quoted(event.tag)} is not supported. Quote text that starts with '!'.")
        values_before, deepest_before, self._deepest = self._values, self._deepest, depth
        self._count(event, 1, depth)
        if isinstance(event, events.MappingStartEvent):
            node = self._mapping(depth)
        elif isinstance(event, events.SequenceStartEvent):
            node = self._sequence(depth)
        else:
            is_plain = event.style is None if event.tag is None else event.tag != _STANDARD_TAG + "str"
            node = YamlNode(_with_whole_characters(event.value), is_plain)
        if event.anchor:
            self._anchors[event.anchor] = (node, self._values - values_before, self._deepest - depth)
        self._deepest = max(self._deepest, deepest_before)
        return node

    def _sequence(self, depth: int) -> YamlNode:
        items: list[YamlNode] = []
        lines: dict[str | int, int] = {}
        while not isinstance(event := next(self._stream), events.SequenceEndEvent):
            lines[len(items)] = _line(event)
            items.append(self._node(event, depth + 1))
        return YamlNode(items, lines=lines)

    def _mapping(self, depth: int) -> YamlNode:
        entries: dict[str, YamlNode] = {}
        lines: dict[str | int, int] = {}
        while not isinstance(event := next(self._stream), events.MappingEndEvent):
            name = self._node(event, depth + 1).content
            if not isinstance(name, str):
                raise self._error(event, "a key must be a word, not a list or a block.")
            if name in entries:
                raise self._error(event, f"the key {quoted(name)} is given twice: first on line {lines[name]}.")
            entries[name], lines[name] = self._node(next(self._stream), depth + 1), _line(event)
        if _MERGE_KEY in entries:
            merged, line = entries.pop(_MERGE_KEY), lines.pop(_MERGE_KEY)
            for block in merged.content if isinstance(merged.content, list) else [merged]:
                if not isinstance(block.content, dict):
                    raise InputError(f"{self._source}, line {line}: '<<' takes a block of keys, or a list of them.")
                entries, lines = block.content | entries, block.lines | lines
        return YamlNode(entries, lines=lines)


def _line(event: Any) -> int:
    return int(event.start_mark.line) + 1


def _with_whole_characters(text: str) -> str:
    """Join the escaped surrogate pairs that JSON writers make of rare characters."""
    return text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")


def _with_plain_blanks(text: str) -> str:
    """Make spaces of no-break spaces, as pasted from web pages, and of all tabs but those that indent a line."""
    lines = []
    for line in text.replace("\xa0", " ").split("\n"):
        content = line.lstrip(" \t")
        indent = line[: len(line) - len(content)]
        lines.append((indent if content[:1] not in ("", "#") else indent.expandtabs()) + content.replace("\t", " "))
    return "\n".join(lines)


def _syntax_error(error: MarkedYAMLError, text: str, source: str) -> InputError:
    lines = text.split("\n")
    mark, problem, context = error.problem_mark or error.context_mark, error.problem or "", error.context or ""
    index = min(mark.line, len(lines) - 1)
    start = error.context_mark.line if error.context_mark else index
    if "\t" in lines[index]:
        cause = "this line is indented with a tab, which YAML forbids. Indent with spaces."
    elif "escape" in problem:
        cause = "a backslash within double quotes starts an escape. Put a Windows path in single quotes, or in none."
    elif "quoted scalar" in context:
        index, cause = start, "the quote that opens here is never closed."
    elif "flow" in context and "expected ','" in problem:
        index, cause = start, "the bracket that opens here is not closed, or a comma is missing within it."
    elif "simple key" in context:
        index, cause = start, "expected 'key: value', with a blank after the colon."
    elif "mapping values" in problem:
        cause = (
            "a key can't start here. Check the indentation, and that this line and the one above have a blank after "
            "the key's colon. Quote text that holds ': '."
        )
    elif "block" in context:
        cause = "the indentation does not match the lines above, or something follows a closing quote or bracket."
    else:
        cause = f"this is not valid YAML: {problem}."
    return InputError(f"{source}, line {index + 1}: {cause}")

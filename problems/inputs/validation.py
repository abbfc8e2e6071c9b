"""pydantic's errors, retold as the key at fault and a cause in a user's words."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from overflight.problems.inputs.keys import KeyPath, SettingError, closest, did_you_mean, dotted, quoted

_WANTED_BY_ERROR_TYPE = {
    error_type: wanted
    for wanted, error_types in {
        "a number": ("float_type", "float_parsing"),
        "a finite number": ("finite_number",),
        "a whole number": ("int_type", "int_parsing", "int_from_float"),
        "text": ("string_type",),
        "the path of a file": ("path_type",),
        "true or false": ("bool_type", "bool_parsing"),
        "a list": ("list_type", "tuple_type"),
        "a block of keys": ("dict_type", "model_type", "model_attributes_type"),
        "a date and time such as 2026-03-01T00:00:00Z": ("datetime_type", "datetime_from_date_parsing"),
    }.items()
    for error_type in error_types
}
_DEEPEST_HINT = 4
"""How many blocks down a misplaced key is looked for."""


class _Located(NamedTuple):
    key: KeyPath
    branches: tuple[tuple[KeyPath, str], ...]
    """For each union on the way: its key, and pydantic's label of the member that was tried."""
    details: ErrorDetails


def explain(error: ValidationError, model: type[BaseModel], data: Any) -> list[SettingError]:
    """The faults of `data`, unknown keys first: a misspelt key is often the cause of the others."""
    errors = _likeliest_branches([_locate(details, data) for details in error.errors()])
    unknown = [located.key for located in errors if located.details["type"] == "extra_forbidden"]
    meant = {(*key[:-1], closest(str(key[-1]), _keys_of(_models_at(model, key[:-1])))) for key in unknown}
    faults = [SettingError(key, _unknown_key_cause(model, key)) for key in unknown]
    for key, _, details in errors:
        if details["type"] == "extra_forbidden" or (details["type"] == "missing" and key in meant):
            continue
        if details["type"] == "too_short" and any(_is_inside(other.key, key) for other in errors):
            continue  # pydantic counts only the items that were valid
        raised = details.get("ctx", {}).get("error")
        if isinstance(raised, SettingError):
            faults.append(SettingError((*key, *raised.key), raised.cause))
        else:
            faults.append(SettingError(key, _cause(details)))
    return list({str(fault): fault for fault in faults}.values())


def keys_wanting_text(error: ValidationError, data: Any) -> set[KeyPath]:
    """Keys whose only fault is that they don't hold text."""
    error_types = defaultdict(set)
    for details in error.errors():
        error_types[_locate(details, data).key].add(details["type"])
    return {key for key, types in error_types.items() if types <= {"string_type", "path_type"}}


def flags_taken_as_numbers(validated: Any, data: Any, key: KeyPath = ()) -> Iterator[SettingError]:
    """pydantic takes `fuel_kg: true` for 1 kg, which nobody means."""
    if isinstance(data, bool) and type(validated) in (int, float):
        yield SettingError(key, f"expected a number, found {_describe(data)}.")
    elif isinstance(data, dict) and isinstance(validated, BaseModel | Mapping):
        for name, value in dict(validated).items():
            yield from flags_taken_as_numbers(value, data.get(name), (*key, name))
    elif isinstance(data, list) and isinstance(validated, list | tuple):
        for index, (value, written) in enumerate(zip(validated, data, strict=False)):
            yield from flags_taken_as_numbers(value, written, (*key, index))


def _is_inside(key: KeyPath, outer: KeyPath) -> bool:
    return len(key) > len(outer) and key[: len(outer)] == outer


def _locate(details: ErrorDetails, data: Any) -> _Located:
    """Follow pydantic's location through the data. The parts that lead nowhere label members of unions."""
    key: KeyPath = ()
    branches = []
    for position, part in enumerate(details["loc"], start=1):
        in_list = isinstance(data, list) and isinstance(part, int) and part < len(data)
        if in_list or (isinstance(data, dict) and part in data):
            key, data = (*key, part), data[part]
        elif details["type"] == "missing" and position == len(details["loc"]):
            key = (*key, part)
        else:
            branches.append((key, str(part)))
    return _Located(key, tuple(branches), details)


def _likeliest_branches(errors: list[_Located]) -> list[_Located]:
    """Of each union, keep the errors of the member that fits best: the right kind of value, then the fewest faults."""
    misfit: dict[KeyPath, dict[str, float]] = defaultdict(lambda: defaultdict(float))
    for key, branches, details in errors:
        for union, label in branches:
            wrong_kind = key == union and details["type"].endswith(("_type", "literal_error"))
            unknown_key = details["type"] == "extra_forbidden"
            misfit[union][label] += 1000 if wrong_kind else 2 if unknown_key else 1
    best = {union: min(members, key=members.__getitem__) for union, members in misfit.items()}
    return [error for error in errors if all(best[union] == label for union, label in error.branches)] or errors


def _models_in(annotation: Any) -> list[type[BaseModel]]:
    if isinstance(annotation, type) and not get_args(annotation) and issubclass(annotation, BaseModel):
        return [annotation]
    return [model for argument in get_args(annotation) for model in _models_in(argument)]


def _models_at(model: type[BaseModel], key: KeyPath) -> list[type[BaseModel]]:
    """The models that the block at `key` may be."""
    models = [model]
    for part in key:
        if isinstance(part, str):
            fields = [model.model_fields[part] for model in models if part in model.model_fields]
            models = [inner for field in fields for inner in _models_in(field.annotation)]
    return models


def _keys_of(models: list[type[BaseModel]]) -> list[str]:
    return list(dict.fromkeys(field.alias or name for model in models for name, field in model.model_fields.items()))


def _blocks_with(name: str, model: type[BaseModel], key: KeyPath = ()) -> Iterator[KeyPath]:
    keys = _keys_of(_models_at(model, key))
    if name in keys:
        yield key
    if len(key) < _DEEPEST_HINT:
        for inner in keys:
            yield from _blocks_with(name, model, (*key, inner))


def _unknown_key_cause(model: type[BaseModel], key: KeyPath) -> str:
    name, known = str(key[-1]), _keys_of(_models_at(model, key[:-1]))
    if name.isdigit():
        return "unknown key. If these are the decimals of the number before, write it with a point, not a comma."
    if ":" in name:
        return "unknown key. Put a blank after the colon."
    if name in known:
        return "this key does not go with the others in its block."
    homes = list(_blocks_with(name, model))
    if len(homes) == 1:
        home = f"under {dotted(homes[0])!r}" if homes[0] else "further out"
        return f"unknown key here. It belongs {home}: check the indentation."
    return "unknown key." + (did_you_mean(name, known) or (f" The keys here are: {', '.join(known)}." if known else ""))


def _cause(details: ErrorDetails) -> str:
    error_type, found, context = details["type"], details["input"], details.get("ctx", {})
    if error_type == "missing":
        return "this is required, but missing."
    if error_type in ("value_error", "assertion_error"):
        return str(context["error"]).rstrip(".") + ("" if str(context["error"]).endswith("?") else ".")
    if error_type in ("literal_error", "enum"):
        choices = re.findall(r"'([^']*)'", context["expected"])
        return f"expected {context['expected']}, found {_describe(found)}.{did_you_mean(str(found), choices)}"
    if error_type == "union_tag_invalid":
        choices = re.findall(r"'([^']*)'", context["expected_tags"])
        cause = f"{context['discriminator']} must be one of {context['expected_tags']}, not {quoted(context['tag'])}."
        return cause + did_you_mean(context["tag"], choices)
    if error_type == "union_tag_not_found":
        return f"the key {context['discriminator']} is required, but missing."
    if error_type == "too_short":
        return f"the list has {context['actual_length']} items, and needs at least {context['min_length']}."
    if error_type == "too_long":
        return f"the list has {len(found)} items, and the limit is {context['max_length']}."
    if error_type in _WANTED_BY_ERROR_TYPE:
        return f"expected {_WANTED_BY_ERROR_TYPE[error_type]}, found {_describe(found)}.{_hint(error_type, found)}"
    message = details["msg"].replace("Input should", "must").rstrip(".")
    message = message[0].lower() + message[1:]
    return f"{message}." if isinstance(found, dict | list) else f"{message}, found {_describe(found)}."


def _hint(error_type: str, found: Any) -> str:
    if error_type in ("list_type", "tuple_type") and isinstance(found, dict):
        return " Start each item with a dash."
    if not isinstance(found, str):
        return ""
    if error_type in ("float_parsing", "int_parsing"):
        if re.fullmatch(r"[-+]?[\d.]+,[\d,.]+", found):
            return " Write decimals with a point, and no thousands separator."
        if re.match(r"[-+]?[\d.]+ ?[^\W\d]|[-+]?[\d.]+ ?°", found):
            return " Write the number alone: the key's name gives its unit."
    return " Put a blank after the colon." if error_type == "model_type" and re.match(r"\w+:\S", found) else ""


def _describe(value: Any) -> str:
    if value is None:
        return "nothing"
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, dict):
        return "a block of keys"
    if isinstance(value, list | tuple):
        return "a list"
    return quoted(value) if isinstance(value, str) else str(value)

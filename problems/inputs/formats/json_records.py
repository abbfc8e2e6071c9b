"""Plain JSON as a table: a list of objects, as web services give it, bare or wrapped in another object."""

import json
from collections.abc import Iterator
from typing import Any, NamedTuple

from overflight.problems.errors import InputError
from overflight.problems.inputs.features import as_text

_WRAPPERS = ("attributes", "properties", "fields", "tags")
"""Members whose own members count as the object's."""
_COORDINATES = frozenset({"lat", "latitude", "lon", "lng", "long", "longitude", "x", "y"})
_POSITIONS = _COORDINATES | {"coordinates", "geometry", "position", "location"}
_DEEPEST = 4


class Records(NamedTuple):
    items: list[tuple[int, dict[str, str]]]
    """Each with its number in the list, from 1. An object that holds a list of positions comes once for each."""
    ignored: tuple[str, ...]
    """The members beside the list."""
    crs: str | None


def read_records(root: Any, source: str) -> Records:
    items, beside = _find_list(root, source, 0)
    records = []
    for number, item in enumerate(items, start=1):
        if not isinstance(item, dict):
            raise InputError(f"{source}, item {number}: expected an object with keys such as 'lat' and 'lon'.")
        records += [(number, _flattened(member)) for member in _for_each_position(item)]
    system = root.get("spatialReference") if isinstance(root, dict) else None
    code = system.get("latestWkid") or system.get("wkid") or system.get("wkt") if isinstance(system, dict) else None
    return Records(records, tuple(key for key in beside if key != "spatialReference"), as_text(code) or None)


def _find_list(root: Any, source: str, depth: int) -> tuple[list[Any], list[str]]:
    if isinstance(root, list):
        return root, []
    if _has_position(root):
        return [root], []
    if root and all(map(_has_position, root.values())):  # by name or code
        return [item if "name" in item else {"name": key} | item for key, item in root.items()], []
    lists = [key for key, value in root.items() if _is_list_of_objects(value)]
    lists = [key for key in lists if any(map(_holds_positions, root[key]))] or lists
    blocks = [
        key for key, value in root.items() if isinstance(value, dict) and any(map(_is_list_of_objects, value.values()))
    ]
    if len(lists) > 1:
        raise InputError(f"{source}: the JSON holds several lists ({', '.join(map(repr, lists[:5]))}). Keep one.")
    if not lists and (len(blocks) != 1 or depth >= _DEEPEST):
        raise InputError(f"{source}: this is JSON, but neither GeoJSON nor a list of objects with coordinates.")
    (key,) = lists or blocks
    items, beside = _find_list(root[key], source, depth + 1)
    if lists and "name" in root and not any("name" in item for item in items):  # one route, and its waypoints
        return [root], []
    return items, [*(other for other in root if other != key), *beside]


def _is_list_of_objects(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(item, dict) for item in value)


def _has_position(item: Any) -> bool:
    return isinstance(item, dict) and any(
        key.lower() in _POSITIONS and not _is_list_of_objects(value) for key, value in item.items()
    )


def _lists_of_positions(item: dict[str, Any]) -> list[str]:
    return [key for key, value in item.items() if _is_list_of_objects(value) and all(map(_has_position, value))]


def _holds_positions(item: dict[str, Any]) -> bool:
    return _has_position(item) or bool(_lists_of_positions(item))


def _for_each_position(item: dict[str, Any]) -> Iterator[dict[str, Any]]:
    lists = [] if _has_position(item) else _lists_of_positions(item)
    if len(lists) != 1:
        yield item
        return
    # Flattened once, so that the rows share one copy of a long value.
    shared = _flattened({key: value for key, value in item.items() if key != lists[0]})
    for inner in item[lists[0]]:
        own = {f"waypoint {key}" if key in shared else key: value for key, value in inner.items()}
        if _is_geometry(inner):
            own["geometry"] = {"type": inner["type"], "coordinates": own.pop("coordinates", None)}
            own.pop("type", None)
        yield shared | own


def _is_geometry(value: dict[str, Any]) -> bool:
    return "type" in value and isinstance(value.get("coordinates"), list)


def _flattened(item: dict[str, Any]) -> dict[str, str]:
    """A member of a member is titled by its path, but a coordinate by its own name where that is free."""
    cells: dict[str, str] = {}
    for path, value in sorted(_leaves(item, ()), key=lambda leaf: len(leaf[0])):
        is_own = path[-1].lower() in _COORDINATES or (len(path) == 2 and path[0] in _WRAPPERS)
        title = path[-1] if is_own and path[-1] not in cells else ".".join(path)
        cells[title] = json.dumps(value) if isinstance(value, list | dict) else as_text(value)
    return cells


def _leaves(item: dict[str, Any], path: tuple[str, ...]) -> Iterator[tuple[tuple[str, ...], Any]]:
    for key, value in item.items():
        if isinstance(value, dict) and not _is_geometry(value) and len(path) < _DEEPEST:
            yield from _leaves(value, (*path, key))
        else:
            yield (*path, key), value

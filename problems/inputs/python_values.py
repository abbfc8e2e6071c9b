"""A campaign's values as Python gives them: NumPy's numbers, dates, paths, and tables of pandas or polars."""

import csv
import io
import math
import numbers
import os
from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Annotated, Any, get_args, get_origin

import numpy as np
from pydantic import BaseModel

from overflight.problems.errors import InputError
from overflight.problems.inputs.document import Document
from overflight.problems.inputs.keys import KeyPath, dotted
from overflight.problems.inputs.memory import MemoryInput
from overflight.problems.inputs.yaml_file import MAX_DEPTH

_MISSING_TYPES = ("NAType", "NaTType")  # of pandas, which need not be installed
_LONGITUDE_AND_LATITUDE = "EPSG:4326"


def plain(value: Any, key: KeyPath = ()) -> Any:
    """A copy that is made of what a YAML file holds. A DataFrame becomes a list of its rows."""
    if len(key) > MAX_DEPTH:
        raise InputError(f"{dotted(key[:4])}: it holds itself, or is nested more than {MAX_DEPTH} deep")
    if value is None or type(value).__name__ in _MISSING_TYPES:
        return None
    if isinstance(value, np.datetime64):
        return None if np.isnat(value) else str(value)
    if isinstance(value, bool | np.bool_):
        return bool(value)
    if isinstance(value, numbers.Number):
        return int(value) if isinstance(value, numbers.Integral) else float(value)  # type: ignore[arg-type]
    if isinstance(value, str | os.PathLike):
        return str(os.fspath(value))
    if isinstance(value, date):
        return value.isoformat()
    if hasattr(value, "columns"):
        rows = (plain(row, (*key, index)) for index, row in enumerate(_rows_of_frame(value, key)))
        return [{name: cell for name, cell in row.items() if not _is_blank(cell)} for row in rows]
    if hasattr(value, "_asdict"):
        return plain(value._asdict(), key)
    if isinstance(value, Mapping):
        return {str(name): plain(item, (*key, str(name))) for name, item in value.items()}
    if isinstance(value, np.ndarray) and not value.ndim:
        return plain(value[()], key)
    if isinstance(value, list | tuple | range | np.ndarray):
        return [plain(item, (*key, index)) for index, item in enumerate(value)]
    if hasattr(value, "wkt"):  # a geometry of shapely
        return str(value.wkt)
    raise InputError(f"{dotted(key)}: a campaign can't hold a {type(value).__name__}. Give text, a number or a table")


def with_tables_as_inputs(document: Document, model: type[BaseModel]) -> tuple[Document, dict[KeyPath, MemoryInput]]:
    """Each list of rows that Python gave in place of a file becomes a CSV file in memory, by its key."""
    tables: dict[KeyPath, MemoryInput] = {}

    def replaced(value: Any, annotation: Any, key: KeyPath) -> Any:
        kinds = list(_kinds(annotation))
        fields = {name: own.annotation for kind in _models(kinds) for name, own in kind.model_fields.items()}
        if isinstance(value, dict):
            return {name: replaced(item, fields.get(name), (*key, name)) for name, item in value.items()}
        if not isinstance(value, list):
            return value
        if annotation == tuple[Path, ...]:  # Each item is a file or a table.
            items = [value] if value and isinstance(value[0], dict) and document.is_from_python(key) else value
            return [replaced(item, Path, (*key, index)) for index, item in enumerate(items)]
        is_table = Path in kinds and document.is_from_python(key) and all(isinstance(row, dict) for row in value)
        if not is_table or (fields and all(row.keys() <= fields.keys() for row in value)):
            return [replaced(item, annotation, (*key, index)) for index, item in enumerate(value)]
        if not value:
            raise document.error(key, "the table has no rows")
        tables[key] = MemoryInput.of(f"{dotted(key)} (as CSV)", f"{key[-1]}.csv", _as_csv(document, key, value))
        return tables[key].file_name

    if not document.from_python:
        return document, tables
    scenario = replaced(document.data.get("scenario"), model, ("scenario",))
    return replace(document, data=document.data | {"scenario": scenario}), tables


def _rows_of_frame(frame: Any, key: KeyPath) -> list[dict[Any, Any]]:
    if len(set(map(str, frame.columns))) < len(frame.columns):
        raise InputError(f"{dotted(key)}: two columns of the table have the same name")
    if hasattr(frame, "to_dicts"):
        return list(frame.to_dicts())
    if not hasattr(frame, "reset_index"):
        raise InputError(f"{dotted(key)}: expected a DataFrame of pandas or polars, not a {type(frame).__name__}")
    if hasattr(frame, "to_crs") and frame.crs:
        frame = frame.to_crs(_LONGITUDE_AND_LATITUDE)
    is_column = all(name is not None and name not in frame.columns for name in frame.index.names)
    return list((frame.reset_index() if is_column else frame).to_dict("records"))


def _is_blank(cell: Any) -> bool:
    return cell is None or (isinstance(cell, float) and math.isnan(cell))


def _kinds(annotation: Any) -> Iterator[Any]:
    """The types within unions and tuples."""
    parts = get_args(annotation)[:1] if get_origin(annotation) is Annotated else get_args(annotation)
    yield from (kind for part in parts for kind in _kinds(part)) if parts else [annotation]


def _models(kinds: list[Any]) -> list[type[BaseModel]]:
    return [kind for kind in kinds if isinstance(kind, type) and issubclass(kind, BaseModel)]


def _as_csv(document: Document, key: KeyPath, rows: list[dict[str, Any]]) -> bytes:
    """Text is in quotes, or a name such as #1 would begin a comment."""
    text, names = io.StringIO(), list(dict.fromkeys(name for row in rows for name in row))
    writer = csv.writer(text, quoting=csv.QUOTE_NONNUMERIC, lineterminator="\n")
    writer.writerow(names)
    for index, row in enumerate(rows):
        if nested := [name for name, cell in row.items() if isinstance(cell, list | dict)]:
            raise document.error((*key, index, nested[0]), "a cell of a table holds one number, text, time or geometry")
        writer.writerow(["" if _is_blank(row.get(name)) else row[name] for name in names])
    return text.getvalue().encode(errors="replace")

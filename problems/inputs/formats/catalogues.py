"""Published tables that have no header and are known by their rows: GeoNames dumps, HURDAT2 and ATCF best tracks."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

from overflight.problems.errors import InputError
from overflight.problems.inputs.keys import quoted
from overflight.problems.inputs.numerals import is_number
from overflight.problems.inputs.tables import MAX_CELLS, MAX_LINE_CHARACTERS, MAX_ROWS, InputTable, TableRow

_GEONAMES = (
    *("id", "name", "asciiname", "alternatenames", "latitude", "longitude", "feature class", "feature code"),
    *("country code", "cc2", "admin1 code", "admin2 code", "admin3 code", "admin4 code", "population"),
    *("height_m", "timezone", "modification date"),
)
_POSTAL_CODES = (
    *("country code", "postal code", "name", "admin name1", "admin code1", "admin name2", "admin code2"),
    *("admin name3", "admin code3", "latitude", "longitude", "accuracy"),
)
_STORM = ("storm_id", "name", "time", "latitude", "longitude", "status", "wind", "pressure", "wind radii")
_ELEVATION, _TERRAIN, _NO_TERRAIN = 15, 16, "-9999"
_STORM_ID = re.compile(r"[A-Z]{2}[0-9]{6}")
_TENTHS = re.compile(r"([0-9]{0,3})([0-9])([NSEW])")
_ATCF_NAME = 27
_MOST_TITLES = 100


class CatalogueDump(NamedTuple):
    titles: tuple[str, ...]
    table: InputTable


def read_dump(text: str, source: str) -> CatalogueDump | None:
    """Cells between tabs, if they are one of these. A dump has no quoting: a name may start with a lone quote."""
    top = [line.split("\t") for line in text[:MAX_LINE_CHARACTERS].split("\n", _MOST_TITLES)[:_MOST_TITLES]]
    titles = next((index for index, cells in enumerate(top) if any(map(str.strip, cells[1:]))), 0)
    if not (_is_geonames(top[titles]) or _is_postal_code(top[titles])):
        return None
    if text.count("\n") > MAX_ROWS or text.count("\t") > MAX_CELLS:
        raise InputError(f"{source}: the table has more rows than the limit of {MAX_ROWS:,}.")
    lines = enumerate(text.split("\n")[titles:], start=titles + 1)
    rows = (TableRow(number, tuple(map(str.strip, line.split("\t")))) for number, line in lines if line.strip())
    return read_catalogue(InputTable(source, tuple(rows)))


def starts_a_catalogue(cells: Sequence[str]) -> int:
    """A test for the table reader, which tells it the separator."""
    return any(starts(cells) for starts, _ in _CATALOGUES)


def read_catalogue(table: InputTable) -> CatalogueDump | None:
    """The table under titles of its own, if it is one of these."""
    return next((read(table) for starts, read in _CATALOGUES if table.rows and starts(table.rows[0].cells)), None)


def _is_geonames(cells: Sequence[str]) -> bool:
    """One coordinate is enough, so that a fault in the other is named as that."""
    has_position = len(cells) >= len(_GEONAMES) and (is_number(cells[4]) or is_number(cells[5]))
    return has_position and cells[0][:1].isdecimal() and re.fullmatch("[A-Z]?", cells[6]) is not None


def _read_geonames(table: InputTable) -> CatalogueDump:
    """The height is the place's own, or else that of the terrain model."""
    rows = []
    for row in table.rows:
        if not _is_geonames(row.cells):
            raise InputError(f"{table.where(row.line)}: this is not a row of a GeoNames dump, as the first is.")
        height = row.cells[_ELEVATION] or ("" if row.cells[_TERRAIN] == _NO_TERRAIN else row.cells[_TERRAIN])
        rows.append(TableRow(row.line, (*row.cells[:_ELEVATION], height, *row.cells[_TERRAIN + 1 :])))
    return CatalogueDump(_GEONAMES, replace(table, rows=tuple(rows)))


def _is_postal_code(cells: Sequence[str]) -> bool:
    has_position = len(cells) == len(_POSTAL_CODES) and is_number(cells[9]) and is_number(cells[10])
    return has_position and re.fullmatch("[A-Z]{2}", cells[0]) is not None and len(cells[11]) <= 1


def _is_hurdat(cells: Sequence[str]) -> bool:
    return len(cells) >= 3 and _STORM_ID.fullmatch(cells[0]) is not None and cells[2].isdecimal() and not any(cells[3:])


def _read_hurdat(table: InputTable) -> CatalogueDump:
    """A line with a storm's id, name and count of fixes, and then a line for each fix."""
    rows: list[TableRow] = []
    firsts: list[tuple[TableRow, int]] = []
    for row in table.rows:
        if _is_hurdat(row.cells):
            firsts.append((row, len(rows)))
            continue
        if len(row.cells) < 6 or not re.fullmatch(r"[0-9]{8} [0-9]{1,4}", " ".join(row.cells[:2])):
            raise InputError(f"{table.where(row.line)}: this is neither a storm nor a fix of HURDAT2.")
        day, clock, _, status, lat, lon, wind, pressure, radii = (*row.cells, "", "", "")[:9]
        cells = (*firsts[-1][0].cells[:2], f"{day} {clock.zfill(4)}", lat, lon, status, wind, pressure, radii)
        rows.append(TableRow(row.line, cells))
    ends = [first for _, first in firsts[1:]] + [len(rows)]
    warnings = [
        f"{table.where(head.line)}: {quoted(head.cells[1])} should have {head.cells[2]} fixes, and has {end - first}."
        for (head, first), end in zip(firsts, ends, strict=True)
        if head.cells[2].lstrip("0") != str(end - first).lstrip("0")
    ]
    return CatalogueDump(_STORM, replace(table, rows=tuple(rows), warnings=(*table.warnings, *warnings[:5])))


def _is_atcf(cells: Sequence[str]) -> bool:
    has_position = len(cells) >= 8 and all(map(_TENTHS.fullmatch, cells[6:8]))
    return has_position and re.fullmatch(r"[A-Z]{2} [0-9]{1,2} [0-9]{10}", " ".join(cells[:3])) is not None


def _read_atcf(table: InputTable) -> CatalogueDump:
    """Positions are in tenths of a degree. A storm is named only as it grows, so its last name counts."""
    for row in table.rows:
        if not _is_atcf(row.cells) or row.cells[4] != "BEST":
            raise InputError(f"{table.where(row.line)}: of ATCF files, only the lines of a best track (BEST) are read.")
    names = {row.cells[:2]: name for row in table.rows if (name := "".join(row.cells[_ATCF_NAME : _ATCF_NAME + 1]))}
    rows = []
    for row in table.rows:
        basin, number, hour, minute, _, _, lat, lon, wind, pressure, status, radii = (*row.cells, "", "", "", "")[:12]
        position = [_TENTHS.sub(r"0\1.\2\3", angle) for angle in (lat, lon)]
        storm = (basin + number.zfill(2), names.get((basin, number), ""), f"{hour[:8]} {hour[8:]}{minute.zfill(2)}")
        rows.append(TableRow(row.line, (*storm, *position, status, wind, pressure, radii)))
    return CatalogueDump(_STORM, replace(table, rows=tuple(rows)))


_CATALOGUES: tuple[tuple[Callable[[Sequence[str]], bool], Callable[[InputTable], CatalogueDump]], ...] = (
    (_is_geonames, _read_geonames),
    (_is_postal_code, lambda table: CatalogueDump(_POSTAL_CODES, table)),
    (_is_hurdat, _read_hurdat),
    (_is_atcf, _read_atcf),
)

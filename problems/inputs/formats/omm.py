"""Orbit mean-elements messages (CCSDS 502.0) as JSON, XML, KVN or a table. Each becomes keywords with their text."""

import re
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import Any

from overflight.models.tle import ElementSet, Omm, revolutions_per_day
from overflight.problems.errors import InputError
from overflight.problems.inputs.features import as_text
from overflight.problems.inputs.formats.catalogue_entry import CatalogueEntries, Entry, catalogue_number
from overflight.problems.inputs.formats.json_text import is_json, load_json
from overflight.problems.inputs.formats.tle_text import tle_entry
from overflight.problems.inputs.formats.xml_tree import Element, is_xml, parse_xml
from overflight.problems.inputs.keys import quoted
from overflight.problems.inputs.listing import is_value
from overflight.problems.inputs.names import one_line
from overflight.problems.inputs.numerals import parse_number
from overflight.problems.inputs.tables import MAX_CELLS, MAX_ROWS, table_from_bytes
from overflight.problems.inputs.times import has_date, parse_time, time_format
from overflight.problems.inputs.unused import likeness, unused_warning

_Message = tuple[str, dict[str, str]]
"""Where it stands, and its values by their keywords as written."""

_ANGLES = ("INCLINATION", "RA_OF_ASC_NODE", "ARG_OF_PERICENTER", "MEAN_ANOMALY")
_DRAG_TERMS = ("BSTAR", "MEAN_MOTION_DOT", "MEAN_MOTION_DDOT")
_UNITS = dict.fromkeys(_ANGLES, "deg") | {"MEAN_MOTION": "rev/day", "SEMI_MAJOR_AXIS": "km"}
_WHAT_SGP4_NEEDS = {
    "CENTER_NAME": ("EARTH",),
    "REF_FRAME": ("TEME", "TEME OF DATE"),
    "TIME_SYSTEM": ("UTC",),
    "MEAN_ELEMENT_THEORY": ("SGP4", "SGP/SGP4", "SGP4/SDP4", "SGP", "SDP4", "TLE"),
}
_TLE_KEYWORDS = (("TLE_LINE0", "TLE_LINE1", "TLE_LINE2"), ("TLE0", "TLE1", "TLE2"), ("NAME", "LINE1", "LINE2"))
_USED = {"OBJECT_NAME", "OBJECT_ID", "NORAD_CAT_ID", "EPOCH", "MEAN_MOTION", "ECCENTRICITY", "EPHEMERIS_TYPE"}
_USED |= {*_ANGLES, *_DRAG_TERMS, *_WHAT_SGP4_NEEDS}
_HARMLESS = ("CREATION_DATE", "LAUNCH_DATE", "REV_AT_EPOCH")
_OF_THE_SPACECRAFT = ("MASS", "DRAG_AREA", "DRAG_COEFF")
_KVN_START = re.compile(r"^[ \t]*(CCSDS_\w+_VERS|MEAN_MOTION|RA_OF_ASC_NODE)[ \t]*=", re.MULTILINE | re.IGNORECASE)
_KVN_ASIDE = re.compile(r"COMMENT\b|#|\w+_(START|STOP)$", re.IGNORECASE)
_NEITHER = "this holds neither TLEs nor OMMs, which have keywords such as EPOCH and MEAN_MOTION."


def read_omm_text(text: str, source: str) -> CatalogueEntries | None:
    """None unless the text is JSON, XML or KVN."""
    if is_json(text):
        return _catalogue(list(_json_messages(load_json(text, source), source)), source)
    if is_xml(text) and not re.match(r"\s*<(html|body|pre)>", text, re.IGNORECASE):
        return _catalogue(list(_xml_messages(parse_xml(text, source), source)), source)
    return _catalogue(_kvn_messages(text, source), source) if _KVN_START.search(text) else None


def read_omm_table(content: bytes, source: str) -> CatalogueEntries:
    table = table_from_bytes(content, source, _count_keywords)
    header = next((row for row in table.head() if _count_keywords(row.cells)), None)
    if header is None:
        start = f" It starts {quoted(' '.join(table.rows[0].cells))}." if table.rows else ""
        raise InputError(f"{source}: {_NEITHER}{start}")
    keywords = [_keyword(title) for title in header.cells if title]
    if twice := next((keyword for keyword in _USED if keywords.count(keyword) > 1), None):
        raise InputError(f"{table.where(header.line)}: two columns are headed {twice}. Remove one.")
    messages, warnings = [], list(table.warnings)
    for row in (row for row in table.rows if row.line > header.line and row.cells != header.cells):
        if sum(map(bool, row.cells)) == 1:
            warnings.append(f"{table.where(row.line)}: left out, as a note.")
        elif any(row.cells[len(header.cells) :]) or (table.separator and len(row.cells) < len(keywords)):
            raise InputError(
                f"{table.where(row.line)}: {len(row.cells)} cells, but the header has {len(header.cells)}."
            )
        else:
            messages.append((table.where(row.line), dict(zip(header.cells, row.cells, strict=False))))
    warnings += [
        f"{table.where(row.line)}: left out as a comment."
        for row in table.comments
        if row.line > header.line and len(row.cells) == len(header.cells)
    ]
    catalogue = _catalogue(messages, source)
    return catalogue._replace(warnings=(*warnings[:5], *catalogue.warnings))


def _count_keywords(cells: Sequence[str]) -> int:
    keywords = set(map(_keyword, cells))
    is_header = {"EPOCH", "INCLINATION"} <= keywords or any(set(lines[1:]) <= keywords for lines in _TLE_KEYWORDS)
    return len(keywords & _USED) + 1 if is_header else 0


def _keyword(title: str) -> str:
    return "_".join(title.upper().replace("-", " ").split()).replace("SEMIMAJOR", "SEMI_MAJOR")


def _json_messages(root: Any, source: str) -> Iterator[_Message]:
    if isinstance(root, dict):
        lists = [value for value in root.values() if isinstance(value, list) and value and isinstance(value[0], dict)]
        root = lists[0] if len(lists) == 1 and not _count_keywords(list(root)) else [root]
    for number, item in enumerate(root, start=1):
        if not isinstance(item, dict):
            raise InputError(f"{source}, item {number}: {_NEITHER}")
        yield f"{source}, item {number}", {key: as_text(value) for key, value in item.items()}


def _xml_messages(root: Element, source: str) -> Iterator[_Message]:
    for segment in root.all("segment"):
        values = {}
        for leaf in segment.leaves():
            unit = leaf.attributes.get("units")
            values[leaf.attributes.get("parameter", leaf.tag)] = f"{leaf.text} [{unit}]" if unit else leaf.text
        yield f"{source}, line {segment.line}", values


def _kvn_messages(text: str, source: str) -> list[_Message]:
    """A message ends where one of its keywords comes again."""
    if text.count("\n") > MAX_CELLS:
        raise InputError(f"{source}: the file has more lines than the limit of {MAX_CELLS:,}.")
    messages: list[_Message] = []
    for number, line in enumerate(map(str.strip, text.split("\n")), start=1):
        if not line or _KVN_ASIDE.match(line):
            continue
        keyword, equals, value = (part.strip() for part in line.partition("="))
        if not equals:
            raise InputError(f"{source}, line {number}: expected KEYWORD = value of an OMM, found {quoted(line)}.")
        if not messages or keyword in messages[-1][1]:
            messages.append((f"{source}, line {number}", {}))
        messages[-1][1][keyword] = value
    return messages


def _catalogue(messages: Sequence[_Message], source: str) -> CatalogueEntries:
    if len(messages) > MAX_ROWS:
        raise InputError(f"{source}: the file has more element sets than the limit of {MAX_ROWS:,}.")
    keywords = {title: _keyword(title) for title in dict.fromkeys(title for _, values in messages for title in values)}
    known = set(keywords.values())
    is_state = (
        {"X", "X_DOT"} <= known and not {"MEAN_ANOMALY", "MEAN_ELEMENT_THEORY"} <= known and "MEAN_MOTION" not in known
    )
    if is_state or not _count_keywords(list(keywords)):
        advice = " Give a state vector under the key `state`, or this file under `opm` or `oem`." if is_state else ""
        raise InputError(f"{source}: {_NEITHER if messages else 'the file holds no element sets.'}{advice}")
    entries, used, dragless = [], set(_USED), 0
    for where, values in messages:
        fields = {keywords[title]: text for title, text in values.items() if is_value(text)}
        lines = next((lines for lines in _TLE_KEYWORDS if lines[1] in fields), None)
        if lines and "RA_OF_ASC_NODE" not in fields:
            name, first, second = (fields.get(keyword, "") for keyword in lines)
            entries.append(tle_entry(name or fields.get("OBJECT_NAME", ""), first, second, where))
            used.update(lines)
            continue
        used |= set() if "MEAN_MOTION" in fields else {"SEMI_MAJOR_AXIS"}
        dragless += "BSTAR" not in fields
        name = next((text for title, text in values.items() if keywords[title] == "OBJECT_NAME"), "")
        number = catalogue_number(fields.get("NORAD_CAT_ID", ""))
        entries.append(Entry(one_line(name), number, fields.get("OBJECT_ID", ""), where, partial(_elements, fields)))
    ignored = [title for title, keyword in keywords.items() if title and keyword not in used]
    warnings = [f"{source}: BSTAR is missing from {dragless:,} of its element sets, and counts as 0."] * bool(dragless)
    return CatalogueEntries(
        tuple(entries), (*warnings, *_warnings_of_unused(ignored, messages, source)), tuple(ignored)
    )


def _warnings_of_unused(titles: Sequence[str], messages: Sequence[_Message], source: str) -> list[str]:
    by_likeness: dict[str, list[str]] = {}
    for title in titles:
        cells = [values[title] for _, values in messages[:100] if is_value(values.get(title, ""))]
        kind = "a key of the satellite" if _keyword(title) in _OF_THE_SPACECRAFT else likeness(title, cells)
        if cells and kind and _keyword(title) not in _HARMLESS:
            by_likeness.setdefault(kind, []).append(title)
    return [unused_warning(source, kind, titles) for kind, titles in by_likeness.items()]


def _elements(fields: Mapping[str, str]) -> ElementSet:
    for keyword, allowed in _WHAT_SGP4_NEEDS.items():
        if fields.get(keyword, allowed[0]).upper() not in allowed:
            raise ValueError(f"its {keyword} is {quoted(fields[keyword])}, and only {allowed[0]} is read")
    size = "SEMI_MAJOR_AXIS" if "SEMI_MAJOR_AXIS" in fields and "MEAN_MOTION" not in fields else "MEAN_MOTION"
    required = (size, "ECCENTRICITY", *_ANGLES)
    if missing := [keyword for keyword in ("EPOCH", *required) if keyword not in fields]:
        raise ValueError(f"the OMM has no {' and no '.join(missing)}")
    given = [keyword for keyword in (*required, *_DRAG_TERMS, "EPHEMERIS_TYPE") if keyword in fields]
    values = {keyword: _number(keyword, fields[keyword]) for keyword in given}
    bounds = dict.fromkeys(_ANGLES, (-360.0, 360.0)) | {"INCLINATION": (0.0, 180.0), "ECCENTRICITY": (0.0, 0.999)}
    bounds |= {"MEAN_MOTION": (0.01, 20.0), "SEMI_MAJOR_AXIS": (6000.0, 1e6), "EPHEMERIS_TYPE": (0.0, 9.0)}
    for keyword, (low, high) in bounds.items():
        if not low <= values.get(keyword, low) <= high:
            raise ValueError(f"its {keyword} is {values[keyword]:g}, not from {low:g} to {high:g}")
    if size != "MEAN_MOTION":
        values["MEAN_MOTION"] = revolutions_per_day(values.pop(size))
    epoch = fields["EPOCH"]
    # A spreadsheet that cuts the seconds off moves a satellite by hundreds of kilometres.
    if has_date(epoch) and not re.search(r":\d\d:\d\d", epoch):
        raise ValueError(f"its EPOCH, {quoted(epoch)}, has lost its seconds. Use the file as it was published")
    return Omm(parse_time(epoch, time_format([epoch], "EPOCH", None)), values)


def _number(keyword: str, text: str) -> float:
    number, _, unit = (part.strip(" ]") for part in text.partition("["))
    if unit and unit.lower() != _UNITS.get(keyword, unit.lower()):
        raise ValueError(f"its {keyword} is in {quoted(unit)}, and must be in {_UNITS[keyword]}")
    try:
        return parse_number(number, "," if "," in number and "." not in number else ".")
    except ValueError as error:
        raise ValueError(f"its {keyword}: {str(error).rstrip('.')}") from None

"""Files of TLEs: pairs of lines, each with or without a line of its name in front."""

import re
from functools import partial

from overflight.models.tle import Tle
from overflight.problems.errors import InputError
from overflight.problems.inputs.formats.catalogue_entry import CatalogueEntries, Entry, catalogue_number
from overflight.problems.inputs.keys import quoted
from overflight.problems.inputs.names import one_line
from overflight.problems.inputs.tables import MAX_ROWS

_ELEMENT_LINE = re.compile(r"[12] [ \dA-Z]{0,4}\d[A-Z ].{30,}")
_ANY_ELEMENT_LINE = re.compile(r"^[^\S\n]*\"?[12][^\S\n]{1,5}[A-Z]?\d{1,5}[A-Z ].{30}", re.MULTILINE)
_MARK_UP = re.compile(r"(#|//|%|</?(pre|html|body)>$).*", re.IGNORECASE)


def has_tle_lines(text: str) -> bool:
    return _ANY_ELEMENT_LINE.search(text) is not None


def is_element_line(line: str) -> bool:
    return _ELEMENT_LINE.fullmatch(_bare(line)) is not None


def read_tles(text: str, source: str) -> CatalogueEntries:
    if text.count("\n") > 6 * MAX_ROWS:
        raise InputError(f"{source}: the file has more lines than the limit of {6 * MAX_ROWS:,}.")
    lines = [(number, bare) for number, line in enumerate(text.split("\n"), start=1) if (bare := _bare(line))]
    lines = [(number, line) for number, line in lines if not _MARK_UP.fullmatch(line)]
    entries: list[Entry] = []
    stray: list[tuple[int, str]] = []
    names: list[tuple[int, str]] = []
    index = 0
    while index < len(lines):
        number, line = lines[index]
        following = lines[index + 1][1] if index + 1 < len(lines) else ""
        if not (_ELEMENT_LINE.fullmatch(line) or (line.startswith("1 ") and following.startswith("2 "))):
            names.append((number, line))
            index += 1
            continue
        if not (line.startswith("1 ") and following.startswith("2 ")):
            missing = "line 2 of this TLE does not follow" if line[0] == "1" else "line 1 of this TLE does not precede"
            raise InputError(f"{source}, line {number}: {missing} it.")
        entries.append(tle_entry(names.pop()[1] if names else "", line, following, f"{source}, line {number}"))
        stray += names
        names, index = [], index + 2
    stray += names
    if not stray:
        return CatalogueEntries(tuple(entries))
    more = f", and so are {len(stray) - 1:,} more lines" if len(stray) > 1 else ""
    warning = f"{source}, line {stray[0][0]}: {quoted(stray[0][1])} is left out, as no TLE follows it{more}."
    return CatalogueEntries(tuple(entries), (warning,))


def tle_entry(name_line: str, first: str, second: str, where: str) -> Entry:
    """Space-Track puts a 0 in front of the name."""
    name, columns = one_line(name_line).removeprefix("0 "), _bare(first)
    return Entry(name, catalogue_number(columns[2:7]), columns[9:17].strip(), where, partial(Tle, first, second))


def _bare(line: str) -> str:
    """Without the quotes and the empty cells that a spreadsheet adds."""
    line = line.replace("\N{NO-BREAK SPACE}", " ").strip().rstrip(",;\t")
    return line[1:-1].strip() if len(line) > 1 and line[0] == line[-1] == '"' else line

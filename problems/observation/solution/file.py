"""The 15-column solution file. docs/reference/solution-file.md describes it."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from overflight.problems.errors import InputError
from overflight.problems.inputs.numeric import parse_number_rows
from overflight.problems.observation.solution.rows import Action, Row

SOLUTION_NAME = "solution.txt"
COLUMNS = 15
FORMAT = 2
"""It has actions beyond 3, and says so in its first line. A file without them is of format 1, and has no such line."""
_FORMAT_LINE = re.compile(r"#\s*Overflight solution, format (\d{1,6})\b[^\n]*\n")


class ListedRow(NamedTuple):
    line: int
    """Where it stands in the file, which a header or a blank line sets apart from `number`."""
    number: int
    """What its first column says."""
    row: Row


def write_rows(rows: Sequence[Row]) -> str:
    """The file's text: numbered from 1, separated by blanks, with every float written so that it reads back exactly."""
    lines = [f"# Overflight solution, format {FORMAT}\n"] * any(row.action > Action.TRANSMIT for row in rows)
    for number, row in enumerate(rows, 1):
        floats = (row.time_s, *row.position_km, *row.velocity_km_s, *row.impulse_km_s, row.mass_kg)
        middle = " ".join(repr(float(value)) for value in floats)
        lines.append(f"{number} {int(row.satellite)} {int(row.action)} {middle} {int(row.target)}\n")
    return "".join(lines)


def read_rows(text: str, source: str = SOLUTION_NAME) -> list[Row]:
    """The rows of any program's file. An `InputError` names the line that can't be read."""
    return [listed.row for listed in read_listed_rows(text, source)]


def read_listed_rows(text: str, source: str = SOLUTION_NAME) -> list[ListedRow]:
    listed, head = [], _FORMAT_LINE.match(text)
    if head and int(head[1]) > FORMAT:
        raise InputError(f"{source}, line 1: this is format {head[1]}, and this release reads up to {FORMAT}")
    for line, values in parse_number_rows(
        text[head.end() :] if head else text, source, width=COLUMNS, first_line=1 + bool(head)
    ):
        number, satellite, action, time_s, x, y, z, vx, vy, vz, dvx, dvy, dvz, mass_kg, target = values
        for name, value in (("row number", number), ("satellite", satellite), ("action", action), ("target", target)):
            if not value.is_integer():
                raise InputError(f"{source}, line {line}: the {name} must be a whole number, not {value!r}")
        row = Row(int(satellite), int(action), time_s, (x, y, z), (vx, vy, vz), (dvx, dvy, dvz), mass_kg, int(target))
        listed.append(ListedRow(line, int(number), row))
    return listed

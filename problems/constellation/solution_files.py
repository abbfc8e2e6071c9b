"""constellation.txt and transfer.txt, in the format of CTOC9 problem B."""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from overflight.models.secular import MeanOrbit
from overflight.problems.constellation.solution import (
    CarrierTask,
    Coast,
    ConstellationSolution,
    Impulse,
    Point,
    Slot,
    Transfer,
)
from overflight.problems.errors import InputError
from overflight.problems.family import SolutionFiles
from overflight.problems.inputs.numerals import is_number, parse_number
from overflight.problems.inputs.numeric import parse_number_rows

CONSTELLATION_NAME = "constellation.txt"
TRANSFER_NAME = "transfer.txt"

_PARKING = "State of parking orbit"
_LEAVING = "State of satellite at leaving epoch"
_LABEL_WIDTH = 15


def write_solution(solution: ConstellationSolution) -> SolutionFiles:
    """The two files. Numbers read back to the same bits."""
    slots = [f"{slot.number} {_row(slot.epoch, *slot.orbit)}" for slot in solution.slots]
    transfers = [line for number, task in enumerate(solution.tasks, 1) for line in _task_lines(number, task)]
    return {CONSTELLATION_NAME: "\n".join(slots) + "\n", TRANSFER_NAME: "\n".join(transfers) + "\n"}


def read_solution(files: SolutionFiles) -> ConstellationSolution:
    """Raises `InputError`, with the file and line, for text that is not in the format. Checks no rule."""
    slots = read_slots(files[CONSTELLATION_NAME], CONSTELLATION_NAME)
    reader = _Reader(files[TRANSFER_NAME])
    tasks = []
    while not reader.finished:
        tasks.append(_read_task(reader))
    return ConstellationSolution(slots, tuple(tasks))


def read_slots(text: str, source: str) -> tuple[Slot, ...]:
    rows = parse_number_rows(text, source, width=8)
    return tuple(Slot(_whole(own[0], source, line), own[1], MeanOrbit(*own[2:]), line) for line, own in rows)


def _task_lines(number: int, task: CarrierTask) -> Iterator[str]:
    yield from (_labelled("Task", number), _labelled("Type", task.kind))
    yield from (_PARKING, _row(task.epoch, *task.parking, task.mass_kg))
    for seat, transfer in enumerate(task.transfers, 1):
        yield from (_labelled("From SubTask", seat), _labelled("To ConsIndex", transfer.slot))
        yield from (_LEAVING, _point_row(transfer.leaving))
        for step in transfer.steps:
            if isinstance(step, Impulse):
                yield from ("Impulse", _row(step.epoch, *step.state_before, *step.delta_v_km_s, step.mass_after_kg))
            else:
                yield from ("Coast", _point_row(step.start), _point_row(step.end))
        yield from ("Injection", _point_row(transfer.injection))


def _labelled(label: str, value: int | str) -> str:
    return f"{label:<{_LABEL_WIDTH}}{value}"


def _point_row(point: Point) -> str:
    return _row(point.epoch, *point.state, point.mass_kg)


def _row(*values: float) -> str:
    return " ".join(np.format_float_positional(value + 0.0, min_digits=15) for value in values)


class _Line(NamedTuple):
    number: int
    words: list[str]

    def starts_with(self, keywords: str) -> bool:
        wanted = keywords.casefold().split()
        return [word.casefold() for word in self.words[: len(wanted)]] == wanted


class _Reader:
    """The lines of transfer.txt that are neither empty nor comments, one after another."""

    def __init__(self, text: str):
        self._lines = list(_split(text.splitlines()))
        self._next = 0

    @property
    def finished(self) -> bool:
        return self._next == len(self._lines)

    def sees(self, keywords: str) -> bool:
        return not self.finished and self._lines[self._next].starts_with(keywords)

    def keyword(self, keywords: str, expected: str = "") -> _Line:
        if not self.sees(keywords):
            raise self._unexpected(expected or f"'{keywords}'")
        self._next += 1
        return self._lines[self._next - 1]

    def labelled_number(self, label: str) -> tuple[int, int]:
        """The whole number after `label`, and the line."""
        line = self.keyword(label)
        rest = line.words[len(label.split()) :]
        if len(rest) != 1 or not is_number(rest[0]):
            raise InputError(f"{TRANSFER_NAME}, line {line.number}: '{label}' must be followed by one number")
        return _whole(_number(rest[0], line), TRANSFER_NAME, line.number), line.number

    def numbers(self, count: int) -> tuple[list[float], int]:
        """A row of `count` numbers, and the line."""
        if self.finished or not is_number(self._lines[self._next].words[0]):
            raise self._unexpected(f"a row of {count} numbers")
        line = self._lines[self._next]
        if len(line.words) != count:
            raise InputError(f"{TRANSFER_NAME}, line {line.number}: {len(line.words)} numbers, where {count} belong")
        self._next += 1
        return [_number(word, line) for word in line.words], line.number

    def point(self) -> Point:
        (epoch, *state, mass_kg), line = self.numbers(8)
        return Point(epoch, np.array(state), mass_kg, line)

    def _unexpected(self, expected: str) -> InputError:
        if self.finished:
            return InputError(f"{TRANSFER_NAME}: the file ends where {expected} belongs")
        line = self._lines[self._next]
        return InputError(
            f"{TRANSFER_NAME}, line {line.number}: expected {expected}, not {' '.join(line.words)[:40]!r}"
        )


def _split(lines: Iterable[str]) -> Iterator[_Line]:
    for number, line in enumerate(lines, 1):
        words = re.findall(r'[^\s;"]+', line)
        # Commas separate cells, unless they stand one to a word between blanks: then they are decimal marks.
        if len(words) == 1 or any(word.count(",") > 1 or word.endswith(",") for word in words):
            words = re.findall(r'[^\s;",]+', line)
        if words and not words[0].startswith(("#", "%")):
            yield _Line(number, words)


def _number(word: str, line: _Line) -> float:
    try:
        return parse_number(word, "," if "," in word else ".")
    except ValueError as error:
        raise InputError(f"{TRANSFER_NAME}, line {line.number}: {error}") from None


def _whole(value: float, name: str, line: int) -> int:
    if value != int(value):
        raise InputError(f"{name}, line {line}: the index {value:g} is not a whole number")
    return int(value)


def _read_task(reader: _Reader) -> CarrierTask:
    reader.labelled_number("Task")
    launched = reader.sees("Type Launch")
    reader.keyword("Type Launch" if launched else "Type Carry", "'Type Launch' or 'Type Carry'")
    reader.keyword(_PARKING)
    (epoch, *elements, mass_kg), line = reader.numbers(8)
    transfers = [_read_transfer(reader)]
    while reader.sees("From"):
        transfers.append(_read_transfer(reader))
    return CarrierTask("Launch" if launched else "Carry", epoch, MeanOrbit(*elements), mass_kg, tuple(transfers), line)


def _read_transfer(reader: _Reader) -> Transfer:
    reader.labelled_number("From SubTask")
    slot, slot_line = reader.labelled_number("To ConsIndex")
    reader.keyword(_LEAVING)
    leaving = reader.point()
    steps: list[Impulse | Coast] = []
    while not reader.sees("Injection"):
        if reader.sees("Coast"):
            reader.keyword("Coast")
            steps.append(Coast(reader.point(), reader.point()))
        else:
            reader.keyword("Impulse", "'Impulse', 'Coast' or 'Injection'")
            (epoch, *vectors, mass_kg), line = reader.numbers(11)
            steps.append(Impulse(epoch, np.array(vectors[:6]), np.array(vectors[6:]), mass_kg, line))
    reader.keyword("Injection")
    return Transfer(slot, leaving, tuple(steps), reader.point(), slot_line)

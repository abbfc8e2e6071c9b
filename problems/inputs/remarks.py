"""What a user should hear about the input files of one campaign."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple


class IgnoredColumn(NamedTuple):
    file: str
    heading: str


@dataclass
class Remarks:
    warnings: list[str] = field(default_factory=list)
    ignored_columns: list[IgnoredColumn] = field(default_factory=list)

    def add(self, path: Path, warnings: Sequence[str], ignored_headings: Sequence[str]) -> None:
        """A file that is named twice is spoken of once."""
        self.warnings += [warning for warning in warnings if warning not in self.warnings]
        known = set(self.ignored_columns)
        columns = (IgnoredColumn(path.name, heading) for heading in ignored_headings)
        self.ignored_columns += [column for column in columns if column not in known]


def ignored_headings(columns: Sequence[IgnoredColumn]) -> list[str]:
    return list(dict.fromkeys(column.heading for column in columns))


def ignored_lines(columns: Sequence[IgnoredColumn]) -> list[str]:
    """A line of a summary for each file."""
    by_file: dict[str, list[str]] = {}
    for file, heading in columns:
        by_file.setdefault(file, []).append(heading)
    return [f"Ignored in {file}: {', '.join(headings)}" for file, headings in by_file.items()]

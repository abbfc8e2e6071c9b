"""Fleets as catalogues publish them: TLEs or OMMs, told apart by their content, and the choice among them."""

import re
from collections.abc import Sequence
from datetime import datetime
from fnmatch import fnmatchcase
from pathlib import Path
from typing import TypeVar

from overflight.problems.inputs.formats.catalogue_entry import CatalogueEntries, Entry, catalogue_number
from overflight.problems.inputs.formats.omm import read_omm_table, read_omm_text
from overflight.problems.inputs.formats.state_messages import StateMessage, is_state_message, read_state_messages
from overflight.problems.inputs.formats.tle_text import has_tle_lines, read_tles
from overflight.problems.inputs.formats.xml_tree import decode_marked_up
from overflight.problems.inputs.keys import did_you_mean, quoted
from overflight.problems.inputs.text import read_bytes
from overflight.problems.inputs.workbook import ZIP_SIGNATURE

_MOST_NAMES_SHOWN = 8

Named = TypeVar("Named", bound=Entry | StateMessage)


def read_messages(path: Path | str) -> list[StateMessage]:
    return read_state_messages(decode_marked_up(read_bytes(path), str(path))[0], str(path))


def read_orbits(path: Path | str) -> Sequence[Entry | StateMessage]:
    """From a file of TLEs, OMMs, OPMs or OEMs."""
    content = read_bytes(path)
    is_message = not content.startswith(ZIP_SIGNATURE) and is_state_message(decode_marked_up(content, str(path))[0])
    return read_messages(path) if is_message else read_catalogue(path).entries


def by_satellite(messages: Sequence[StateMessage], moment: datetime) -> list[StateMessage]:
    """Of each satellite's messages, the first of those that come nearest to a moment."""
    groups: dict[tuple[str, int | None, str], list[StateMessage]] = {}
    for own in messages:
        groups.setdefault((own.name, own.number, own.designator), []).append(own)
    return [min(group, key=lambda own: own.distance_from(moment)) for group in groups.values()]


def full_designator(text: str) -> str:
    """A TLE has 98067A where an OMM has 1998-067A. Empty for what stands for none."""
    if match := re.fullmatch(r"(\d\d)(\d{3}[A-Z]{1,3})", text := text.strip()):
        return f"{19 if match[1] >= '57' else 20}{match[1]}-{match[2]}"
    return "" if text.upper() in ("UNKNOWN", "TBA") else text


def read_catalogue(path: Path | str) -> CatalogueEntries:
    content, source = read_bytes(path), str(path)
    if content.startswith(ZIP_SIGNATURE):
        return read_omm_table(content, source)
    text, warnings = decode_marked_up(content, source)
    catalogue = parse_catalogue(text, source)
    return catalogue._replace(warnings=(*warnings, *catalogue.warnings))


def parse_catalogue(text: str, source: str) -> CatalogueEntries:
    """The elements of an entry are checked only when it is used, so that one bad set does not spoil a catalogue."""
    if catalogue := read_omm_text(text, source):
        return catalogue
    return read_tles(text, source) if has_tle_lines(text) else read_omm_table(text.encode(), source)


def selected(entries: Sequence[Named], choices: Sequence[str]) -> list[Named]:
    """Those of these names, catalogue numbers or designators, in the order asked. Raises ValueError for a miss."""
    found: dict[int, Named] = {}
    names = [_folded(entry.name) for entry in entries]
    for choice in choices:
        number, pattern = catalogue_number(choice), _folded(choice).replace("[", "[[]")
        own = [index for index, entry in enumerate(entries) if number is not None and entry.number == number]
        own = own or [index for index, name in enumerate(names) if name and fnmatchcase(name, pattern)]
        own = own or [index for index, entry in enumerate(entries) if _is_designated(entry, choice)]
        if not own:
            raise ValueError(f"no satellite has the name or number {quoted(choice)}.{_advice(choice, entries)}")
        found |= {index: entries[index] for index in own}
    return list(found.values())


def _folded(name: str) -> str:
    return " ".join(name.casefold().split())


def _is_designated(entry: Entry | StateMessage, choice: str) -> bool:
    own, asked = (full_designator(text.upper()) for text in (entry.designator, choice))
    return bool(own) and own == asked


def _advice(choice: str, entries: Sequence[Named]) -> str:
    known = list(dict.fromkeys(entry.name or str(entry.number) for entry in entries))
    starting = [name for name in known if _folded(name).startswith(_folded(choice))]
    if starting:
        return f" Did you mean {starting[0]!r}, or {choice + '*'!r} for all that start so?"
    more = f" and {len(known) - _MOST_NAMES_SHOWN:,} more" if len(known) > _MOST_NAMES_SHOWN else ""
    return did_you_mean(choice, known) or f" There are {', '.join(map(quoted, known[:_MOST_NAMES_SHOWN]))}{more}."

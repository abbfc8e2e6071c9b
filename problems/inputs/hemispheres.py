"""Coordinates that a table spreads over columns, and hemispheres in the usual languages."""

import re
from collections.abc import Sequence

from overflight.problems.inputs.angles import HEMISPHERES, is_angle, parse_angle
from overflight.problems.inputs.headers import words
from overflight.problems.inputs.keys import quoted
from overflight.problems.inputs.listing import Listing, is_value
from overflight.problems.inputs.numerals import tidy
from overflight.problems.inputs.old_formats import is_of_format
from overflight.problems.inputs.tables import TableRow

_EITHER = "O"
"""East in German and Dutch, and west in French, Spanish, Italian and Portuguese."""
_SPELLINGS = {
    "N": "n north northern nord norte noord nb с сш 北 北纬",
    "S": "s south southern sud sued sur sul syd zuid z zb ю юш 南 南纬",
    "E": "e east eastern est este leste l ost oost ol ø øst в вд 东 东经",
    "W": "w west western ouest oeste ovest vest vast v wl з зд 西 西经",
    _EITHER: "o",
}
_LETTERS = {word: letter for letter, spellings in _SPELLINGS.items() for word in spellings.split()}
_ENGLISH = {"longitude": ("e", "w", "east", "west"), "latitude": ("n", "s", "north", "south")}
_OF_AXIS = {"longitude": (*HEMISPHERES["longitude"], _EITHER), "latitude": HEMISPHERES["latitude"]}
_O_BY_HEADING = {"E": ("lange", "laenge", "langengrad", "laengengrad"), "W": ("longitud", "longitudine")}
_MAY_BE_TITLE = re.compile(r"hem|^lat|^lon|^ns$|^ew$")
_TITLE = re.compile(r"(dir|direction|ref|hem\w*|sign|ns|ew|cardinal)$|^hem|halbkugel|半球")
_WORD_BESIDE = re.compile(r"(?P<before>[^\W\d_º]+\.?)? ?(?P<angle>[-+\d].*?) ?(?P<after>(?:[^\W\d_º]+\.? ?){1,2})?")
_LONGEST_ANGLE = 60


def gather_split_angle(listing: Listing, key: str) -> None:
    """Rewrite a coordinate's cells, so that each holds its minutes, its seconds and its hemisphere in English."""
    parts = _number_columns(listing, key)
    angles = [" ".join(cells).strip() if cells[0] else "" for cells in zip(*map(listing.cells_at, parts), strict=True)]
    column = _hemisphere_column(listing, key, parts[-1] + 1)
    marks = [""] * len(angles) if column is None else list(listing.cells_at(column))
    listing.also_used |= {*parts, *([] if column is None else [column])}
    if is_of_format(1):
        angles = [f"{angle} {mark}".strip() if angle else "" for angle, mark in zip(angles, marks, strict=True)]
    else:
        angles = _with_hemispheres(listing, key, angles, marks, column)
    for index, (row, angle) in enumerate(zip(listing.rows, angles, strict=True)):
        if angle and angle != row.cells[parts[0]]:
            listing.rows[index] = row._replace(cells=(*row.cells[: parts[0]], angle, *row.cells[parts[0] + 1 :]))


def _number_columns(listing: Listing, key: str) -> list[int]:
    """The column of the degrees, and those of minutes and seconds that follow it."""
    parts = [listing.headings[key].position]
    for endings in (("min", "mins", "minutes", "m"), ("sec", "secs", "seconds", "s")):
        title = words(listing.titles[parts[-1] + 1]) if parts[-1] + 1 < len(listing.titles) else ()
        is_own = len(title) == 1 or (len(title) == 2 and title[0][:2] == key[:2])
        if is_own and title[-1] in endings and all(cell.lstrip("-+").isdigit() for cell in listing.cells_at(parts[-1])):
            parts.append(parts[-1] + 1)
    return parts


def _hemisphere_column(listing: Listing, key: str, next_position: int) -> int | None:
    """One odd cell must not hide the column, so a heading that says so, or most of the cells, are enough."""
    taken = {heading.position for heading in listing.headings.values()}
    likely = []
    for position, title in enumerate(listing.titles):
        is_titled = _is_titled(title, key)
        if not (is_titled or position == next_position or _MAY_BE_TITLE.search("".join(words(title)))):
            continue
        cells = list(filter(None, listing.cells_at(position)))
        is_plain = position == next_position or _MAY_BE_TITLE.search("".join(words(title)))
        if is_plain and cells and all(cell.lower() in _ENGLISH[key] for cell in cells):
            return position
        if not is_of_format(1) and position not in taken and _holds_hemispheres(cells, key, is_titled):
            likely.append((not is_titled, position))
    return min(likely)[1] if likely else None


def _is_titled(title: str, key: str) -> bool:
    """As N/S, E/O, lat_dir and hemisphere are."""
    parts = words(title)
    joined = "".join(parts)
    sides = [_LETTERS.get(part) for part in (parts if len(parts) > 1 else joined)]
    if len(sides) == 2 and sides[0] != sides[1] and all(side in _OF_AXIS[key] for side in sides):
        return True
    own, other = (r"lon|lng", "lat") if key == "longitude" else ("lat", r"lon|lng")
    is_about_it = re.search(own, joined) or (re.search("hem|halbkugel|半球", joined) and not re.search(other, joined))
    return bool(is_about_it and _TITLE.search(joined))


def _holds_hemispheres(cells: Sequence[str], key: str, is_titled: bool) -> bool:
    filled = list(filter(is_value, cells))
    if is_titled:
        return any(_letter(cell, key) for cell in filled) or _are_signs(cells)
    other = next(axis for axis in _ENGLISH if axis != key)
    # Single letters of other languages are too often codes of something else.
    is_clear = any(word in _ENGLISH[key] or len(word) > 2 for word in map(_word, filled) if _letter(word, key))
    is_compass = any(_letter(cell, other) and _word(cell)[:1] in "nsew" for cell in filled)
    return is_clear and not is_compass and 2 * sum(bool(_letter(cell, key)) for cell in filled) >= len(filled)


def _are_signs(cells: Sequence[str]) -> bool:
    return "+" in cells and all(tidy(cell) in ("", "+", "-") for cell in cells)


def _word(text: str) -> str:
    return "".join(words(text))


def _letter(text: str, key: str) -> str | None:
    """The side that a text names on this axis. It may name both axes, as NW does."""
    word = _word(text)
    quadrant = re.fullmatch(r"(north|south|n|s)(east|west|e|w|o)", word)
    letter = _LETTERS.get(quadrant[2 if key == "longitude" else 1] if quadrant else word)
    return letter if letter in _OF_AXIS[key] else None


def _split(angle: str, key: str) -> tuple[str, str | None]:
    """An angle, and the hemisphere that stands in its own cell in a language that `parse_angle` lacks."""
    is_plain = len(angle) > _LONGEST_ANGLE or not any(map(str.isalpha, angle)) or is_angle(angle)
    match = None if is_plain else _WORD_BESIDE.fullmatch(angle)
    if match and bool(match["before"]) != bool(match["after"]):
        letter = _letter(match["before"] or match["after"], key)
        return (match["angle"], letter) if letter else (angle, None)
    return angle, None


def _with_hemispheres(listing: Listing, key: str, angles: list[str], marks: list[str], column: int | None) -> list[str]:
    split = [_split(angle, key) for angle in angles]
    if column is None and not any(letter for _, letter in split):
        return angles
    if _are_signs(marks):
        marks = [{"+": HEMISPHERES[key][0], "-": HEMISPHERES[key][1]}.get(tidy(mark), "") for mark in marks]
    position = listing.headings[key].position if column is None else column
    named = {_letter(mark, key) for mark in set(marks)} | {letter or _own_letter(angle) for angle, letter in split}
    o_means = _meaning_of_o(named, listing.titles[position] if listing.titles else "", listing.headings[key].title)
    joined: list[str] = []
    unmarked: list[TableRow] = []
    for row, (angle, own), mark in zip(listing.rows, split, marks, strict=True):
        letter = _letter(mark, key)
        if _EITHER in (letter, own) and not o_means:
            cause = "O is east in German and Dutch, but west in French and Spanish. Write E and W."
            raise listing.error_at(row, position, cause)
        letter, own = (o_means if side == _EITHER else side for side in (letter, own))
        angle = f"{angle} {own}" if own else angle
        if letter and angle and _own_letter(angle) != letter:
            angle = f"{angle} {letter}"
        elif not letter and column is not None and _needs_a_side(angle):
            if is_value(mark) or tidy(mark) == "-":
                sides = " or ".join(HEMISPHERES[key])
                raise listing.error_at(row, column, f"{quoted(mark)} is not a hemisphere of a {key}. Write {sides}.")
            unmarked.append(row)
        joined.append(angle)
    positive = "east" if key == "longitude" else "north"
    listing.warn(unmarked, f"the {key} has no hemisphere, and was read as {positive}.")
    return joined


def _own_letter(angle: str) -> str:
    return parse_angle(angle).hemisphere if is_angle(angle) else ""


def _needs_a_side(angle: str) -> bool:
    """Whether an angle neither shows its side nor lies between the two."""
    return is_angle(angle) and not _own_letter(angle) and 0 < parse_angle(angle).degrees != 180


def _meaning_of_o(named: set[str | None], title: str, angle_title: str) -> str | None:
    """The side that the column does not name otherwise, or else the one that its heading leaves."""
    parts = words(title)
    parts = parts if len(parts) > 1 or len("".join(parts)) > 2 else tuple("".join(parts))
    for evidence in (named, {_LETTERS.get(part) for part in parts if not part.startswith("o")}):
        if sides := evidence & {"E", "W"}:
            return None if len(sides) > 1 else "W" if "E" in sides else "E"
    return next((side for side, names in _O_BY_HEADING.items() if set(words(angle_title)) & set(names)), None)

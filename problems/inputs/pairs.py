"""Both coordinates in one cell: `-19.84, 34.84`, `19°50'S 34°50'E` or `(30.0; 31.2)`."""

import re
from collections.abc import Sequence

from overflight.problems.inputs.angles import HEMISPHERES, Angle, is_angle, parse_angle
from overflight.problems.inputs.keys import quoted

_LONGEST_PAIR = 120
_GAPS = tuple(map(re.compile, (r"[;/|]", r",\s", r"\s+", ",", r"(?<=[NSEW])(?=\d)|(?<=[\d°'\"])(?=[-+NSEW])")))
"""From the surest to the vaguest: a comma may be a decimal mark, and a blank may stand before minutes."""
_LATITUDE_WORD = re.compile(r"lat|breite|纬|\by|(?<=\bx)y", re.IGNORECASE)
_LONGITUDE_WORD = re.compile(r"lon|lng|länge|经|\bx|(?<=\by)x", re.IGNORECASE)


def parse_pair(text: str) -> tuple[Angle, Angle]:
    """The two angles, in the order written. Raises ValueError unless the text splits in just one way."""
    bare = text.removeprefix("geo:").strip("()[]{} /") if len(text) <= _LONGEST_PAIR else ""
    for gap in _GAPS:
        splits = [(bare[: found.start()].strip(" ,"), bare[found.end() :].strip()) for found in gap.finditer(bare)]
        pairs = {(parse_angle(a), parse_angle(b)) for a, b in splits if is_angle(a) and is_angle(b)}
        if len(pairs) == 1:
            return pairs.pop()
        if pairs:
            break
    raise ValueError(f"{quoted(text)} is not a pair of coordinates such as '-19.84, 34.84' or '19.84 S 34.84 E'.")


def is_pair(text: str) -> bool:
    try:
        parse_pair(text)
    except ValueError:
        return False
    return True


def latitude_first_by_title(title: str) -> bool | None:
    latitude, longitude = _LATITUDE_WORD.search(title), _LONGITUDE_WORD.search(title)
    return latitude.start() < longitude.start() if latitude and longitude else None


def latitude_first_by_letters(pair: tuple[Angle, Angle]) -> bool | None:
    """Raises ValueError if both are of one axis."""
    first, second = (angle.hemisphere in HEMISPHERES["latitude"] if angle.hemisphere else None for angle in pair)
    if first is not None and first == second:
        raise ValueError(f"both coordinates are {'latitudes' if first else 'longitudes'}.")
    return first if first is not None or second is None else not second


def latitude_first_by_size(pairs: Sequence[tuple[Angle, Angle]]) -> bool | None:
    first, second = (any(abs(pair[side].degrees) > 90 for pair in pairs) for side in (0, 1))
    return None if first == second else second

"""Longitudes and latitudes as people write them: -23.5, 23.5°S, S 23 30.0, 23°30′00″S."""

import re
from typing import NamedTuple

from overflight.problems.inputs.keys import quoted
from overflight.problems.inputs.numerals import is_number, parse_number, tidy

_LONGEST_ANGLE = 60
# These go before Unicode's normalisation, which would make º the letter o.
_SIGNS = str.maketrans("º˚′’‘´`″”“", "°°'''''\"\"\"")
_WORDS = {
    "north": "N", "south": "S", "east": "E", "west": "W",
    "北纬": "N", "南纬": "S", "东经": "E", "西经": "W", "度": "°", "分": "'", "秒": '"',
    "degrees": "°", "deg": "°", "''": '"',
}  # fmt: skip
_WORD = re.compile("|".join(_WORDS), re.IGNORECASE)
_NUMBER = r"[0-9]+(?:[.,][0-9]+)?"
_ANGLE = re.compile(
    rf"""(?P<before>[NSEW])?\ ?(?P<sign>[-+])?\ ?
    (?P<degrees>{_NUMBER})
    (?:
        (?:\ ?[°d:]\ ?|[ -])(?P<minutes>{_NUMBER})
        (?:(?:\ ?['m:]\ ?|[ -])(?P<seconds>{_NUMBER})(?:\ ?"|(?<=[0-9])(?-i:s)(?=\ ?[NSEW]))?|\ ?['m])?
        |\ ?[°d]
    )?
    \ ?(?P<after>[NSEW])?""",
    re.VERBOSE | re.IGNORECASE,
)
_SIXTY = 60
HEMISPHERES = {"longitude": ("E", "W"), "latitude": ("N", "S")}


class Angle(NamedTuple):
    degrees: float
    """Negative to the south and west."""
    hemisphere: str = ""
    """N, S, E or W, if the text named one."""


def parse_angle(text: str) -> Angle:
    """Raises ValueError with the cause. No angle runs into thousands, so a comma is always a decimal mark."""
    if is_number(text):
        return Angle(parse_number(text.replace(",", "."), "."))
    match = _match(text)
    if not match or (match["before"] and match["after"]):
        raise ValueError(f"{quoted(text)} is not an angle such as -23.5, 23.5°S or 23°30'00\"S.")
    hemisphere = (match["before"] or match["after"] or "").upper()
    if match["after"] == "s" and match["seconds"] and "m" in match[0] and not match[0].endswith(" s"):
        hemisphere = ""  # 23d30m00s ends in seconds, not in south
    if match["sign"] == "-" and hemisphere in ("N", "E"):
        raise ValueError(f"{quoted(text)} has a minus sign, but its letter says {hemisphere}. Keep one of them.")
    if not hemisphere and "-" in match[0][1:]:
        raise ValueError(f"{quoted(text)} may be a range or a date. As an angle, it needs N, S, E or W.")
    parts = [float(part.replace(",", ".")) for part in match.group("degrees", "minutes", "seconds") if part]
    if any(part >= _SIXTY for part in parts[1:]):
        raise ValueError(f"{quoted(text)} has 60 or more minutes or seconds.")
    if not all(part.is_integer() for part in parts[:-1]):
        raise ValueError(f"{quoted(text)} is not one angle: only the last of its parts may have decimals.")
    degrees = sum(part / _SIXTY**place for place, part in enumerate(parts))
    return Angle(-degrees if match["sign"] == "-" or hemisphere in ("S", "W") else degrees, hemisphere)


def parse_coordinate(text: str, axis: str) -> Angle:
    """An angle that can be the "longitude" or the "latitude", by its letter. Raises ValueError with the cause."""
    if not text:
        raise ValueError(f"the {axis} is empty.")
    angle = parse_angle(text)
    if angle.hemisphere and angle.hemisphere not in HEMISPHERES[axis]:
        raise ValueError(f"{quoted(text)} is not a {axis}. Latitude and longitude look swapped.")
    return angle


def is_angle(text: str) -> bool:
    try:
        parse_angle(text)
    except ValueError:
        return False
    return True


def _match(text: str) -> re.Match[str] | None:
    if len(text) > _LONGEST_ANGLE:
        return None
    spelled = _WORD.sub(lambda word: _WORDS.get(word[0].lower(), word[0]), tidy(text.translate(_SIGNS)))
    return _ANGLE.fullmatch(" ".join(spelled.split()))
